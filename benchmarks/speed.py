"""The engine's speed and memory: `python -m benchmarks.speed [NAME ...]`.

Times are CPU time, but for `two_cores` and the clock of `compare`, which need a quiet machine.
"""

import pkgutil
import re
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks import peers
from benchmarks.measuring import ROOT, Run, Settings, Usage, command, main, options, rates, watched

FISH_PER_RECRUIT = 6.6  # alive at once, in the stock that is timed
OPTIONS_PER_PLAIN_RUN = 6
THIRTY_CASES = {
    "sweep": {
        "harvest.min_length_mm": [250, 560, 610, 660, 685, 710],
        "harvest.cf": [0.1, 0.2, 0.3, 0.5, 0.7],
    }
}
# Its values hardly differ, so that only the drawing is timed.
UNCERTAIN = {
    "uncertainty": {"mortality.cm": {"distribution": "uniform", "low": 0.099, "high": 0.101}}
}
OPTIONS: dict[str, Settings] = {
    "no fishing": {"harvest.cf": 0},
    "size classes": {"size_classes": {"stock_mm": 250, "quality_mm": 380}},
    "a length of interest": {"output.lengths_of_interest_mm": [700]},
    "protected slot": {"harvest.protected_mm": [720, 760]},
    "release mortality": {"harvest.release_mortality": 0.05, "harvest.gear_min_length_mm": 250},
    "selectivity": {"harvest.selectivity": {"model": "logistic", "l50_mm": 500, "l95_mm": 600}},
    "gravid females, before spawning": {
        "harvest.target": "gravid_females",
        "harvest.timing": "before_spawning",
    },
    "after spawning": {"harvest.timing": "after_spawning"},
    "legal fish released": {"harvest.legal_released": 0.6},
    "a second fishery": {"fisheries.illinois": {"cf": 0.1, "min_length_mm": 610}},
    "[today]": {"today.min_length_mm": 610},
    "growth by sex": {"growth.male.linf_mm": 700},
    "weight by sex": {"weight.male.log10_a": -6.9},
    "mortality by sex": {"mortality.male.cm": 0.12},
    "mortality by length": {"mortality.reference_length_mm": 600},
    "no oldest age": {"stock.max_age": False},
    "maturity at a length": {"maturity.female_length_mm": 600},
    "logistic maturity by length": {"maturity": {"female_l50_mm": 600, "female_l95_mm": 660}},
    "logistic maturity by age": {"maturity": {"female_a50": 7, "female_a95": 9}},
    "a list of intervals": {"spawning.female_interval": [2, 3, 4]},
    "compensation ratio": {"recruitment.steepness": False, "recruitment.compensation_ratio": 9},
    "strong years": {
        "recruitment.strong_year_chance": 0.2,
        "recruitment.strong_year_multiplier": 8,
    },
    "k_cv": {"growth.k_cv": 0.1},
    "ages/ every year": {"output.record_ages_at": "all"},
    "fish/ of every replicate": {"output.fish_replicates": 10**6},
    "a survey of 300 fish": {"survey.sample_size": 300},
    "[uncertainty]": UNCERTAIN,
    "heritability": {"growth.heritability": 0.3},
    "threshold rule": {
        "harvest.control": {"model": "threshold", "closed_below": 0.1, "full_above": 0.4}
    },
    "quota": {"harvest.control": {"model": "quota", "quota_fish": 2500}},
}


def against_numpy(folder: Path) -> None:
    """Million fish-years a second on one core, with Parquet written and start-up subtracted."""
    runs = {
        "one case": Run(folder / "one", {}, 150),
        "30 cases": Run(folder / "thirty", THIRTY_CASES, 21),
        "30 cases, [uncertainty]": Run(folder / "drawn", THIRTY_CASES | UNCERTAIN, 21),
    }
    numpy = {
        "plain NumPy": lambda: peers.plain_numpy(1),
        "tuned NumPy": lambda: sum(peers.tuned_numpy(seed) for seed in range(10)),
    }
    speeds = rates(runs, numpy)
    for name, speed in speeds.items():
        times_numpy = speed / speeds["tuned NumPy"]
        print(f"  {name:24} {speed / 1e6:6,.0f}   x {times_numpy:.1f} tuned NumPy")


def two_cores(folder: Path) -> None:
    """The speed of two threads over that of one, by the clock, with start-up subtracted."""
    jobs = {
        "one case, 150 replicates": ({}, 150),
        "30 cases, 21 replicates": (THIRTY_CASES, 21),
        "30 cases, [uncertainty], 21 replicates": (THIRTY_CASES | UNCERTAIN, 21),
        "30 cases, 3 replicates of 10 times the fish": (
            THIRTY_CASES | {"recruitment.r0": 130_000},
            3,
        ),
    }
    for name, (settings, replicates) in jobs.items():
        runs = {
            "one": Run(folder / "one", settings, replicates, workers=1),
            "two": Run(folder / "two", settings, replicates, workers=2),
        }
        speeds = rates(runs, clock=time.perf_counter)
        print(f"  {name:44} x {speeds['two'] / speeds['one']:.2f}")


def compare(folder: Path) -> None:
    """The whole of `ibm run umr_compare --no-report`, here and in the checkout of --against."""
    here = _time_umr_compare(ROOT, folder / "here")
    if options.against:
        there = _time_umr_compare(options.against, folder / "there")
        clock_ratio = here.seconds / there.seconds
        cpu_ratio = here.cpu_seconds / there.cpu_seconds
        print(f"  time x {clock_ratio:.2f}, CPU time x {cpu_ratio:.2f}")


def _time_umr_compare(checkout: Path, folder: Path) -> Usage:
    """Time one checkout, after a short run that compiles its kernels."""
    watched(command("umr_685mm", folder / "warm", {}, "--replicates=1"), checkout.resolve())
    usage = watched(command("umr_compare", folder / "timed", {}), checkout.resolve())
    print(f"  {checkout}: {usage.seconds:.1f} s, CPU {usage.cpu_seconds:.1f} s")
    return usage


def sizes(folder: Path) -> None:
    """Million fish-years a second by the size of the stock, for one case."""
    replicates_by_fish = {1_000: 2000, 100_000: 80, 3_000_000: 4}
    runs = {}
    for fish, replicates in replicates_by_fish.items():
        settings = {"recruitment.r0": fish / FISH_PER_RECRUIT}
        runs[str(fish)] = Run(folder / str(fish), settings, replicates)
    speeds = rates(runs)
    for name, run in runs.items():
        live_fish = run.fish_years() / run.replicates / peers.YEARS
        times_usual = speeds[name] / speeds["100000"]
        print(f"  {live_fish:10,.0f} live fish: {speeds[name] / 1e6:5.0f}   x {times_usual:.2f}")


def features(folder: Path) -> None:
    """The time a fish-year with each option, over that without, for one case."""
    runs = {}
    for number, (name, settings) in enumerate(OPTIONS.items()):
        if number % OPTIONS_PER_PLAIN_RUN == 0:  # every ratio rests on it, so it is timed often
            runs[f"plain {number}"] = Run(folder / f"plain{number}", {}, replicates=13)
        runs[name] = Run(folder / str(number), settings, replicates=13)
    speeds = rates(runs)
    plain_speed = median(speed for name, speed in speeds.items() if name not in OPTIONS)
    for name in OPTIONS:
        print(f"  {name:32} x {plain_speed / speeds[name]:.2f}")


def memory(folder: Path) -> None:
    """Peak memory of a process with 10 million unfished fish, less a tiny stock's, a live fish."""
    fished_down = {"harvest.min_length_mm": 250, "harvest.cf": 0.5, "run.start": "equilibrium"}
    stocks: dict[str, Settings] = {
        "this stock": {},
        "fished down, 250 mm at cf 0.5": fished_down,
        "a threshold rule": OPTIONS["threshold rule"],
        "fished down, a threshold rule": fished_down | OPTIONS["threshold rule"],
        "a quota": {"harvest.control": {"model": "quota", "quota_fish": 200_000}},
        "heritability": OPTIONS["heritability"],
        "a survey": OPTIONS["a survey of 300 fish"],
        "with fish/ recorded": {"output.fish_replicates": 1},
    }
    steady = {"recruitment.model": "constant", "recruitment.sigma": 0, "run.years": 20}
    for name, settings in stocks.items():
        peaks = []
        for r0 in (100, 1.2e6):
            keys = {**peers.SETTINGS, **steady, **settings, "recruitment.r0": r0}
            usage = watched(command("umr_685mm", folder, keys, "--replicates=1"))
            peaks.append(usage.peak_megabytes * 1e6)
        live = pd.read_parquet(folder / "annual")["abundance"].max()
        print(f"  {name:32} {max(peaks[1] - peaks[0], 0) / live:5.1f} bytes")


def start_up(folder: Path) -> None:
    """CPU seconds of a first run of one replicate, of a later one, and of --help."""
    # As after an installation, every module has its byte code.
    byte_code = {"PYTHONPYCACHEPREFIX": str(folder / "code"), "PYTHONDONTWRITEBYTECODE": ""}
    run = command("umr_685mm", folder / "run", {}, "--replicates=1")
    watched(run, **byte_code)
    steps = {
        "a first run, which compiles": [sys.executable, "-c", _WITHOUT_CACHE, *run[3:]],
        "a later run": run,
        "importing its libraries": [sys.executable, "-c", "import numba, pandas, pyarrow"],
        "ibm --help": [sys.executable, "-m", "ibm", "--help"],
    }
    for name, words in steps.items():
        print(f"  {name:32} {watched(words, **byte_code).cpu_seconds:5.2f} s")


_WITHOUT_CACHE = "import ibm.cli, ibm.engine.jump.cache as c; c.folders = list; ibm.cli.main()"


def vectors(folder: Path) -> None:
    """The widest vector in each kernel's generated code, in lanes."""
    script = "from benchmarks.speed import print_lanes; print_lanes()"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def print_lanes() -> None:
    """Compile the kernels anew and print their widest vectors. It needs a fresh process."""
    from ibm.engine import jump
    from ibm.engine.jump import cache

    cache.folders = list  # code that comes from the cache cannot be inspected
    from ibm.engine.stock import compile_kernels

    compile_kernels()
    for module in pkgutil.iter_modules(jump.__path__, f"{jump.__name__}."):
        for name, function in vars(import_module(module.name)).items():
            is_compiled = getattr(function, "signatures", None)
            if not is_compiled or function.__module__ != module.name:
                continue
            if not function.targetoptions.get("forceinline"):
                code = function.inspect_llvm(function.signatures[0])
                print(f"  {name:24} {_most_lanes(code)}")


def _most_lanes(llvm_code: str) -> int:
    """The widest vector in the arithmetic of the first function, which is the kernel's own."""
    first_function = re.search(r"^define .*?^}", llvm_code, re.S | re.M)
    if not first_function:
        return 1
    widths = re.findall(r"= f?(?:add|mul|sub|cmp)[a-z ]* <(\d+) x", first_function[0])
    return max((int(width) for width in widths), default=1)


if __name__ == "__main__":
    main(__doc__, against_numpy, two_cores, compare, sizes, features, memory, start_up, vectors)
