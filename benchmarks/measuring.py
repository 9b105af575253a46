"""Timing and watching, for the benchmarks."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import pandas as pd
import psutil

import ibm
from benchmarks import peers

ROOT = Path(__file__).parents[1]
QUIET = subprocess.DEVNULL
Settings = Mapping[str, object]
options = argparse.Namespace(rounds=3, against=None)  # `main` fills them in


def interleaved(
    steps: Mapping[str, Callable[[], object]], clock: Callable[[], float] = time.process_time
) -> dict[str, float]:
    """Each step's median seconds. They take turns, so that a busy spell slows all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(options.rounds):
        for name, step in steps.items():
            began = clock()
            step()
            seconds[name].append(clock() - began)
    return {name: median(times) for name, times in seconds.items()}


@dataclass
class Run:
    """`ibm.run` on the baseline's stock, in this process. It writes and summarises its Parquet."""

    folder: Path
    settings: Settings
    replicates: int
    workers: int = 1

    def __post_init__(self) -> None:
        self.scenario = ibm.load("umr_685mm", {**peers.SETTINGS, **self.settings})

    def __call__(self) -> None:
        sizes = {"replicates": self.replicates, "workers": self.workers}
        ibm.run(self.scenario, out=self.folder, overwrite=True, **sizes)

    def fish_years(self) -> float:
        return float(pd.read_parquet(self.folder / "annual", columns=["abundance"]).sum().item())


def rates(
    runs: Mapping[str, Run],
    others: Mapping[str, Callable[[], float]] | None = None,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """Fish-years a second. What a run costs at any length, to check, project and judge its cases,
    is taken off by timing one replicate of it too. `others` return their fish-years."""
    others = others or {}
    short = {
        name: replace(run, folder=run.folder.with_suffix(".1"), replicates=1)
        for name, run in runs.items()
    }
    for run in short.values():
        run()  # loads the kernels and the libraries
    fish_years = {name: step() for name, step in others.items()}
    steps = {**runs, **{f"short {name}": run for name, run in short.items()}, **others}
    seconds = interleaved(steps, clock)
    for name, run in runs.items():
        fish_years[name] = run.fish_years() - short[name].fish_years()
        seconds[name] -= seconds[f"short {name}"]
    return {name: count / seconds[name] for name, count in fish_years.items()}


def command(scenario: str, folder: Path, settings: Settings, *flags: str) -> list[str]:
    keys = (f"--set={key}={_as_toml(value)}" for key, value in settings.items())
    start = [sys.executable, "-m", "ibm", "run", scenario, "--no-report", "--overwrite"]
    return [*start, f"--out={folder}", *keys, *flags]


def _as_toml(value: object) -> str:
    return json.dumps(value, separators=(", ", " = "))


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def watched(words: list[str], checkout: Path = ROOT, **environment: str) -> Usage:
    """Run a command as a process of its own, with the ibm of this checkout."""
    began, peak, cpu = time.perf_counter(), 0, 0.0
    variables = os.environ | {"PYTHONPATH": str(checkout)} | environment
    with psutil.Popen(words, cwd=checkout, env=variables, stdout=QUIET, stderr=QUIET) as process:
        while process.poll() is None:
            try:
                peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            except psutil.Error:
                break
            time.sleep(0.01)
        if process.wait():
            raise SystemExit(f"{' '.join(words)} failed.")
    return Usage(time.perf_counter() - began, cpu, peak / 1e6)


def main(description: str, *steps: Callable[[Path], None]) -> None:
    """Run the benchmarks named on the command line, each in a scratch folder."""
    benchmarks = {step.__name__: step for step in steps}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(benchmarks)}; default: all")
    parser.add_argument("--rounds", type=int, help="how many timings a median is of; default: 3")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version of ibm")
    names = parser.parse_args(namespace=options).names
    if unknown := set(names) - set(benchmarks):
        parser.error(f"no benchmark is named {unknown.pop()}")
    for name in names or benchmarks:
        print(f"{name}: {benchmarks[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))
