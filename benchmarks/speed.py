"""The engine's speed and memory: `python -m benchmarks.speed [NAME ...]`.

Things that are compared take turns, and each figure is a median. Use a quiet machine.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import ibm
from benchmarks import peers
from benchmarks.measuring import RUN, interleaved, main, watched

LOGISTIC = {"model": "logistic", "l50_mm": 500, "l95_mm": 600}
FEATURES: dict[str, dict[str, Any]] = {
    "no fishing": {"harvest.cf": 0},
    "size classes": {"size_classes": {"stock_mm": 250, "quality_mm": 380}},
    "protected slot": {"harvest.protected_mm": [720, 760]},
    "release mortality": {"harvest.release_mortality": 0.05, "harvest.gear_min_length_mm": 250},
    "selectivity": {"harvest.selectivity": LOGISTIC},
    "gravid females, before spawning": {
        "harvest.target": "gravid_females",
        "harvest.timing": "before_spawning",
    },
    "maturity by length": {"maturity.female_length_mm": 600},
    "a list of intervals": {"spawning.female_interval": [2, 3, 4]},
    "k_cv": {"growth.k_cv": 0.1},
    "ages/ every year": {"output.record_ages_at": "all"},
    "fish/ of every replicate": {"output.fish_replicates": 10**6},
    "a survey of 300 fish": {"survey.sample_size": 300},
    "[uncertainty]": {"uncertainty.mortality.cm": [0.099, 0.1, 0.101]},
    "heritability": {"growth.heritability": 0.3},
    "threshold rule": {
        "harvest.control": {"model": "threshold", "closed_below": 0.1, "full_above": 0.4}
    },
    "quota": {"harvest.control": {"model": "quota", "quota_fish": 2500}},
}


def command(folder: Path, settings: Mapping[str, Any], *flags: str) -> list[str]:
    keys = (
        f"--set={key}={json.dumps(value)}" for key, value in (peers.SETTINGS | settings).items()
    )
    return [*RUN, str(folder), *keys, *flags]


def fish_years(folder: Path) -> float:
    return pd.read_parquet(folder / "annual", columns=["abundance"])["abundance"].sum()


def in_python(folder: Path, settings: Mapping[str, Any], replicates: int) -> Callable[[], object]:
    scenario = ibm.load("umr_685mm", peers.SETTINGS | settings)
    return lambda: ibm.run(scenario, out=folder, overwrite=True, replicates=replicates, workers=1)


def against_peers(folder: Path) -> None:
    """`ibm run` with Parquet written, less a one-replicate run: million fish-years a second."""

    def run(name: str, replicates: int, workers: int) -> Callable[[], object]:
        flags = f"--replicates={replicates}", f"--workers={workers}"
        return lambda: subprocess.run(
            command(folder / name, {}, *flags), capture_output=True, check=True
        )

    others: dict[str, Callable[[], float]] = {
        "tuned NumPy": lambda: sum(map(peers.tuned_numpy, range(10))),
        "plain NumPy": lambda: sum(map(peers.plain_numpy, range(3))),
        "ceiling": lambda: peers.ceiling(20_000),
    }
    ours = {"start-up": (1, 1), "1 worker": (400, 1), "2 workers": (400, 2)}
    seconds = interleaved({name: run(name, *size) for name, size in ours.items()} | others, 7)
    rates = {name: step() / seconds[name] for name, step in others.items()}
    for name in list(ours)[1:]:
        extra = fish_years(folder / name) - fish_years(folder / "start-up")
        rates[name] = extra / (seconds[name] - seconds["start-up"])
    for name, rate in rates.items():
        print(f"  {name:12} {rate / 1e6:6,.0f}   x {rate / rates['tuned NumPy']:.1f} tuned NumPy")
    print(f"  2 workers over 1: x {rates['2 workers'] / rates['1 worker']:.2f}")


def sizes(folder: Path) -> None:
    """`ibm.run` on one worker, by the size of the stock."""
    replicates = {1_000: 4000, 100_000: 200, 10_000_000: 2}
    steps = {
        str(fish): in_python(folder / str(fish), {"recruitment.r0": fish / 6.6}, count)
        for fish, count in replicates.items()
    }
    rates = {name: fish_years(folder / name) / t for name, t in interleaved(steps, 5).items()}
    for fish, count in replicates.items():
        rate, live = rates[str(fish)], fish_years(folder / str(fish)) / count / peers.YEARS
        print(
            f"  {live:10,.0f} live fish: {rate / 1e6:4.0f} million, x {rate / rates['100000']:.2f}"
        )


def memory(folder: Path) -> None:
    """Peak memory of a process with 20 million fish, less that of a tiny stock, a live fish."""
    cases: dict[str, dict[str, Any]] = {
        "this stock": {},
        "fished down, 250 mm at cf 0.5": {
            "harvest.min_length_mm": 250,
            "harvest.cf": 0.5,
            "run.start": "equilibrium",
            "recruitment.model": "constant",
        },
        "with fish/ recorded": {"output.fish_replicates": 1},
    }
    for name, settings in cases.items():
        peaks = []
        for r0 in (100, 100, 2.4e6):  # the first may compile
            keys = settings | {"recruitment.r0": r0, "recruitment.sigma": 0, "run.years": 20}
            peaks.append(watched(command(folder, keys, "--replicates=1"))[1])
        live = pd.read_parquet(folder / "annual")["abundance"].max()
        print(f"  {name}: {(peaks[2] - peaks[1]) * 1e6 / live:.1f} bytes")


def features(folder: Path) -> None:
    """The time a fish-year with each option, over that without."""
    options = {"plain": {}, **FEATURES}
    slow = ("heritability", "quota")
    steps = {
        name: in_python(folder / str(place), settings, 8 if name in slow else 60)
        for place, (name, settings) in enumerate(options.items())
    }
    seconds = interleaved(steps, 3)
    costs = {name: seconds[name] / fish_years(folder / str(i)) for i, name in enumerate(options)}
    for name in FEATURES:
        print(f"  {name:32} x {costs[name] / costs['plain']:.2f}")


def compiling(folder: Path) -> None:
    """A first run of one replicate, over a second."""
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "cache")
    first, second = (watched(command(folder / "run", {}, "--replicates=1"))[0] for _ in range(2))
    del os.environ["NUMBA_CACHE_DIR"]
    print(f"  {first:.1f} s and {second:.1f} s: x {first / second:.0f}")


def vectors(folder: Path) -> None:
    """The widest vector in each kernel's generated code, in lanes."""
    script = "from benchmarks.speed import print_lanes; print_lanes()"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}  # cached code cannot be inspected
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)


def print_lanes() -> None:
    from ibm.engine.compiling import compile_kernels
    from ibm.engine.kernel import birth, census, draws, exposure, fishing, pages

    compile_kernels()
    for module in (draws, birth, census, exposure, fishing, pages):
        for name, kernel in vars(module).items():
            if getattr(kernel, "signatures", None) and kernel.__module__ == module.__name__:
                code = kernel.inspect_llvm(kernel.signatures[0])
                own = re.search(r"^define .*?^}", code, re.S | re.M)
                lanes = re.findall(
                    r"= f?(?:add|mul|sub|cmp)[a-z ]* <(\d+) x", own[0] if own else ""
                )
                if not kernel.targetoptions.get("forceinline"):
                    print(f"  {name:20} {max(map(int, lanes), default=1)}")


def startup(folder: Path) -> None:
    """A warm run of one replicate against importing its libraries."""
    # As after an installation, every module has its byte code.
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(folder / "code")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def step(*words: str) -> Callable[[], object]:
        return lambda: subprocess.run(words, env=environment, capture_output=True, check=True)

    steps = {
        "imports": step(sys.executable, "-c", "import numba, pandas, pyarrow"),
        "run": step(*RUN, str(folder / "run"), "--replicates=1"),
        "help": step(sys.executable, "-m", "ibm", "--help"),
    }
    imports, run, shown = interleaved(steps, 9).values()
    print(
        f"  imports {imports:.2f} s, run {run:.2f} s: x {run / imports:.2f}; --help {shown:.2f} s"
    )


if __name__ == "__main__":
    main(__doc__, against_peers, sizes, memory, features, compiling, startup, vectors)
