"""What large batches cost: `python -m benchmarks.batches [NAME ...]`. Each figure is a ratio of
measurements made in this run."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import ibm
from benchmarks.measuring import QUIET, ROOT, command, main, watched

SMALL = {"recruitment.r0": 150, "output.fish_replicates": 0}


def replicates(folder: Path) -> None:
    """Peak memory for 2,000 and 20,000 replicates of a small stock."""
    flags = (f"--replicates={count}" for count in (2_000, 20_000))
    _print_peaks(*(command("umr_685mm", folder, SMALL, flag) for flag in flags))


def cases(folder: Path) -> None:
    """Peak memory for 400 and 10,000 cases of a small stock, two replicates each."""
    commands = []
    for count in (400, 10_000):
        rates = {"from": 0.5 / count, "to": 0.5, "step": 0.5 / count}
        settings = SMALL | {"growth.linf_cv": 0, "sweep": {"harvest.cf": rates}}
        commands.append(command("umr_685mm", folder, settings, "--replicates=2"))
    _print_peaks(*commands)


def _print_peaks(small: list[str], large: list[str]) -> None:
    few, many = (watched(words).peak_megabytes for words in (small, large))
    print(f"  {few:.0f} MB and {many:.0f} MB: x {many / few:.2f}")


def pairing(folder: Path) -> None:
    """How many times more replicates independent runs need for the same standard error."""
    cases = [
        {"name": "685 mm"},
        {"name": "710 mm", "harvest.min_length_mm": 710},
        {"name": "Illinois slot", "harvest.min_length_mm": 610, "harvest.max_length_mm": 813},
        {"name": "Iowa-Wisconsin slot", "harvest.max_length_mm": 864},
    ]
    settings = {"cases": cases, "output.fish_replicates": 0}
    one, other = (
        ibm.run("umr_685mm", settings, seed=seed, out=folder, overwrite=True).replicates.pivot(
            index="replicate", columns="case"
        )
        for seed in (1, 2)
    )
    for case in range(1, len(cases)):
        gains = {
            name: (other[name][case] - one[name][0]).var() / (one[name][case] - one[name][0]).var()
            for name in ("yield_kg", "abundance", "spr")
        }
        words = ", ".join(f"{name} x {gain:,.1f}" for name, gain in gains.items())
        print(f"  {ibm.open_results(folder).cases['name'][case]} less 685 mm: {words}")


def interrupt(folder: Path) -> None:
    """The seconds from Ctrl-C to the prompt."""
    if sys.platform == "win32":
        print("  Not measured on Windows.")
        return
    for recruits in (15_000, 1_500_000):
        out = folder / str(recruits)
        settings = {"recruitment.r0": recruits, "output.fish_replicates": 0}
        words = command("umr_685mm", out, settings, "--replicates=100000")
        signal.signal(signal.SIGINT, signal.default_int_handler)  # even in a background job
        with subprocess.Popen(words, cwd=ROOT, stdout=QUIET, stderr=QUIET) as process:
            while process.poll() is None and not any(out.glob("annual/*.parquet")):
                time.sleep(0.05)
            time.sleep(0.7)
            began = time.perf_counter()
            process.send_signal(signal.SIGINT)
            status = process.wait()
        print(f"  r0 {recruits:,}: {time.perf_counter() - began:.2f} s, status {status}")


if __name__ == "__main__":
    main(__doc__, replicates, cases, pairing, interrupt)
