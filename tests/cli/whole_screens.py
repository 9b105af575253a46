"""A few commands whose whole output is kept in `screens/`.

After changing what they print, run `python -m tests.cli.whole_screens`, and read the difference.
"""

import tempfile
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from ibm.cli import ibm as command_line

FOLDER = Path(__file__).with_name("screens")
SMALL_RUN = "--set recruitment.r0=500 --set run.years=40 --replicates 4 --seed 1 --workers 1"
COMMANDS = {
    "equilibrium": "equilibrium umr_685mm",
    "equilibrium_from_today": "equilibrium umr_raise_the_limit --units us",
    "equilibrium_of_rules_and_rates": "equilibrium koch_limits",
    "equilibrium_with_details": "equilibrium umr_raise_the_limit --details",
    "run": f"run umr_685mm {SMALL_RUN} --out small_run --no-report",
    "matrix": "matrix wabash_text --set harvest.rate=0.05",
}


def printed(*words: object) -> str:
    """What a command prints to standard output, when it is run in this process."""
    done = CliRunner().invoke(command_line, [str(word) for word in words], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def screen_of(name: str) -> str:
    """One of the commands, and then what it prints."""
    return f"$ ibm {COMMANDS[name]}\n" + printed(*COMMANDS[name].split())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name in COMMANDS:
            (FOLDER / f"{name}.txt").write_text(screen_of(name), encoding="utf-8", newline="\n")
