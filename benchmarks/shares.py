"""Where a run's CPU time goes: `python -m benchmarks.shares`."""

import tempfile
import time
from collections import Counter
from pathlib import Path

import ibm
from benchmarks import peers
from ibm.api import runs
from ibm.batch import job, tasks
from ibm.engine.stock import SimulatedStock
from ibm.results.parts import PartWriter

# Each job's scenario, settings and replicates.
JOBS = {
    "one case": ("umr_685mm", peers.SETTINGS, 150),
    "1,000 fish": ("umr_685mm", peers.SETTINGS | {"recruitment.r0": 150}, 2000),
    "umr_compare": ("umr_compare", {}, 100),
}
KERNEL = "the compiled kernel"
ENGINE = "the engine's Python"
TASK = "cases, theory and measures"
# What is timed for each step: the module or class, and the name of its function.
STEPS = {
    KERNEL: (SimulatedStock, "advance"),
    ENGINE: (tasks, "simulate_cases"),
    TASK: (job, "perform"),
    "writing Parquet": (PartWriter, "add"),
    "summaries": (job, "write_summaries"),
    "verdicts": (runs, "write_verdicts"),
}
seconds: Counter[str] = Counter()


def time_calls(step: str, owner: object, name: str) -> None:
    """From now on, add the CPU seconds of each call of a function to `seconds[step]`."""
    function = getattr(owner, name)

    def timed(*arguments: object, **options: object) -> object:
        began = time.thread_time()
        result = function(*arguments, **options)
        seconds[step] += time.thread_time() - began
        return result

    setattr(owner, name, timed)


def main(folder: Path) -> None:
    """Print each step's share of each job's CPU time."""
    ibm.run("umr_685mm", replicates=1, out=folder)  # loads the kernels and the libraries
    for step, (owner, name) in STEPS.items():
        time_calls(step, owner, name)
    for name, (scenario, settings, replicates) in JOBS.items():
        seconds.clear()
        began = time.process_time()
        ibm.run(scenario, settings, replicates=replicates, out=folder, overwrite=True, workers=1)
        total = time.process_time() - began
        # A task calls the engine, which calls the kernel.
        seconds[TASK] -= seconds[ENGINE]
        seconds[ENGINE] -= seconds[KERNEL]
        print(f"{name}: {total:.1f} s")
        for step in STEPS:
            print(f"  {step:28} {seconds[step] / total:4.0%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
