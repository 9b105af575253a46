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
    few = command("umr_685mm", folder, SMALL, "--replicates=2000")
    many = command("umr_685mm", folder, SMALL, "--replicates=20000")
    _print_peaks(few, many)


def cases(folder: Path) -> None:
    """Peak memory for 400 and 10,000 cases of a small stock, two replicates each."""
    _print_peaks(_sweep_command(folder, 400), _sweep_command(folder, 10_000))


def _sweep_command(folder: Path, case_count: int) -> list[str]:
    rates = {"from": 0.5 / case_count, "to": 0.5, "step": 0.5 / case_count}
    settings = SMALL | {"growth.linf_cv": 0, "sweep": {"harvest.cf": rates}}
    return command("umr_685mm", folder, settings, "--replicates=2")


def _print_peaks(small: list[str], large: list[str]) -> None:
    """Run a small command and a large one, and compare their peak memory."""
    small_mb = watched(small).peak_megabytes
    large_mb = watched(large).peak_megabytes
    print(f"  {small_mb:.0f} MB and {large_mb:.0f} MB: x {large_mb / small_mb:.2f}")


def pairing(folder: Path) -> None:
    """How many times more replicates independent runs need for the same standard error."""
    cases = [
        {"name": "685 mm"},
        {"name": "710 mm", "harvest.min_length_mm": 710},
        {"name": "Illinois slot", "harvest.min_length_mm": 610, "harvest.max_length_mm": 813},
        {"name": "Iowa-Wisconsin slot", "harvest.max_length_mm": 864},
    ]
    settings = {"cases": cases, "output.fish_replicates": 0}
    by_seed = {}
    for seed in (1, 2):
        results = ibm.run("umr_685mm", settings, seed=seed, out=folder, overwrite=True)
        by_seed[seed] = results.replicates.pivot(index="replicate", columns="case")
    for case in range(1, len(cases)):
        gains = []
        for name in ("yield_kg", "abundance", "spr"):
            reference = by_seed[1][name][0]
            paired = by_seed[1][name][case] - reference
            independent = by_seed[2][name][case] - reference
            gains.append(f"{name} x {independent.var() / paired.var():,.1f}")
        print(f"  {cases[case]['name']} less 685 mm: {', '.join(gains)}")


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
