"""What large batches cost: `python -m benchmarks.batches [NAME ...]`. Each figure is a ratio of
measurements made in this run."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import ibm
from benchmarks.measuring import QUIET, RUN, interleaved, main, watched
from ibm.batch.constants import constants_of
from ibm.engine.replicates import simulate

R0 = 15_000  # the main scenario's


def memory(folder: Path) -> None:
    """Peak memory, time and files for 1,000 and 10,000 replicates."""
    command = [*RUN, str(folder), "--set", f"recruitment.r0={R0}", "--replicates"]
    watched([*command, "1"])
    start_up, _ = watched([*command, "1"])
    found = []
    for replicates in (1_000, 10_000):
        seconds, megabytes = watched([*command, str(replicates)])
        found.append((seconds - start_up, megabytes))
        print(
            f"  {replicates:6,} replicates: {megabytes:.0f} MB, {seconds - start_up:.1f} s after "
            f"start-up, {len(list(folder.rglob('*.parquet')))} Parquet files"
        )
    (few_seconds, few_megabytes), (seconds, megabytes) = found
    print(f"  memory x {megabytes / few_megabytes:.2f}, time x {seconds / few_seconds:.1f}")


def cases(folder: Path) -> None:
    """Peak memory for 400 and 4,000 cases of a small stock, two replicates each."""
    keys = [f"recruitment.r0={R0 / 100}", "growth.linf_cv=0", "output.fish_replicates=0"]
    peaks = []
    for count in (400, 4_000):
        sweep = f"sweep.harvest.cf={{from={0.5 / count:f}, to=0.5, step={0.5 / count:f}}}"
        settings = [f"--set={key}" for key in (*keys, sweep)]
        peaks.append(watched([*RUN, str(folder), "--replicates=2", *settings])[1])
    print(f"  {peaks[0]:.0f} MB and {peaks[1]:.0f} MB: x {peaks[1] / peaks[0]:.2f}")


def pairing(folder: Path) -> None:
    """How many times more replicates independent runs need for the same standard error."""
    cases = [
        {"name": "685 mm"},
        {"name": "710 mm", "harvest.min_length_mm": 710},
        {"name": "Illinois slot", "harvest.min_length_mm": 610, "harvest.max_length_mm": 813},
        {"name": "Iowa-Wisconsin slot", "harvest.max_length_mm": 864},
    ]
    settings = {"cases": cases, "recruitment.r0": R0, "output.fish_replicates": 0}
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


def overhead(folder: Path) -> None:
    """The whole of `ibm.run` against the bare engine, and on two threads against one."""
    scenario = ibm.load("umr_685mm", {"recruitment.r0": R0})
    model, replicates = scenario.model(), 400

    def run(workers: int) -> object:
        return ibm.run(scenario, out=folder, overwrite=True, replicates=replicates, workers=workers)

    def engine() -> object:
        return simulate(model, constants_of(model), seed=1, replicates=range(replicates))

    seconds = interleaved({"engine": engine, "one": lambda: run(1), "two": lambda: run(2)}, 5)
    print(f"  {replicates} replicates in the bare engine: {seconds['engine']:.2f} s")
    print(f"  stored and summarised: time x {seconds['one'] / seconds['engine']:.3f}")
    print(f"  on two threads: speed x {seconds['one'] / seconds['two']:.2f}")


def interrupt(folder: Path) -> None:
    """The seconds from Ctrl-C to the prompt."""
    if sys.platform == "win32":
        print("  Not measured on Windows.")
        return
    for recruits in (R0, 100 * R0):
        out = folder / str(recruits)
        command = [*RUN, str(out), f"--set=recruitment.r0={recruits}", "--replicates=100000"]
        signal.signal(signal.SIGINT, signal.default_int_handler)  # even in a background job
        with subprocess.Popen(command, stdout=QUIET, stderr=QUIET) as process:
            while process.poll() is None and not any(out.glob("annual/*.parquet")):
                time.sleep(0.05)
            time.sleep(0.7)
            began = time.perf_counter()
            process.send_signal(signal.SIGINT)
            status = process.wait()
        print(f"  r0 {recruits:,}: {time.perf_counter() - began:.2f} s, status {status}")


if __name__ == "__main__":
    main(__doc__, memory, cases, pairing, overhead, interrupt)
