"""Where a run's CPU time goes: `python -m benchmarks.shares`."""

import tempfile
import time
from collections import Counter
from pathlib import Path

import ibm
from benchmarks import peers
from ibm.batch import job, tasks
from ibm.engine.stock import SimulatedStock
from ibm.results.parts import PartWriter

JOBS = {
    "one case": ("umr_685mm", peers.SETTINGS, 150),
    "1,000 fish": ("umr_685mm", peers.SETTINGS | {"recruitment.r0": 150}, 2000),
    "umr_compare": ("umr_compare", {}, 100),
}
# Each of the first three calls the one before it, whose time is taken off its own.
STEPS = {
    "the compiled kernel": (SimulatedStock, "advance"),
    "the engine's Python": (tasks, "simulate_cases"),
    "cases, theory and measures": (job, "perform"),
    "writing Parquet": (PartWriter, "add"),
    "summaries": (job, "write_summaries"),
    "verdicts": (job, "write_verdicts"),
}
seconds: Counter[str] = Counter()


def time_calls(step: str, owner: object, name: str) -> None:
    function = getattr(owner, name)

    def timed(*arguments: object, **options: object) -> object:
        began = time.thread_time()
        result = function(*arguments, **options)
        seconds[step] += time.thread_time() - began
        return result

    setattr(owner, name, timed)


def main(folder: Path) -> None:
    ibm.run("umr_685mm", replicates=1, out=folder)  # loads the kernels and the libraries
    for step, (owner, name) in STEPS.items():
        time_calls(step, owner, name)
    for name, (scenario, settings, replicates) in JOBS.items():
        seconds.clear()
        began = time.process_time()
        ibm.run(scenario, settings, replicates=replicates, out=folder, overwrite=True, workers=1)
        total = time.process_time() - began
        kernel, engine, task, *_ = STEPS
        seconds[task] -= seconds[engine]
        seconds[engine] -= seconds[kernel]
        print(f"{name}: {total:.1f} s")
        for step in STEPS:
            print(f"  {step:28} {seconds[step] / total:4.0%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
