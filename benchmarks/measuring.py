"""Timing and watching, for the benchmarks."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from statistics import median

import psutil

RUN = [sys.executable, "-m", "ibm", "run", "umr_685mm", "--no-report", "--overwrite", "--out"]
QUIET = subprocess.DEVNULL


def interleaved(steps: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each step's median seconds, after a round to warm up."""
    seconds: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(rounds + 1):
        for name, step in steps.items():
            began = time.perf_counter()
            step()
            seconds[name].append(time.perf_counter() - began)
    return {name: median(times[1:]) for name, times in seconds.items()}


def watched(command: list[str]) -> tuple[float, float]:
    """A process's seconds and its peak resident megabytes."""
    began, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=QUIET, stderr=QUIET) as process:
        while process.poll() is None:
            try:
                peak = max(peak, process.memory_info().rss)
            except psutil.Error:
                break
            time.sleep(0.005)
        if process.wait():
            raise SystemExit(f"{' '.join(command)} failed.")
    return time.perf_counter() - began, peak / 1e6


def main(description: str, *steps: Callable[[Path], None]) -> None:
    """Run the benchmarks named on the command line, each in a scratch folder."""
    benchmarks = {step.__name__: step for step in steps}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(benchmarks)}; default: all")
    names = parser.parse_args().names
    if unknown := set(names) - set(benchmarks):
        parser.error(f"no benchmark is named {unknown.pop()}")
    for name in names or benchmarks:
        print(f"{name}: {benchmarks[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))
