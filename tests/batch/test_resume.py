"""Nothing is lost, and nothing is mixed."""

import errno
import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd
import pytest

import ibm
from ibm.batch import job
from ibm.results import parts

# The real command line, except that its tasks from unit 20 on never end. It is then certain to be
# midway when the signal comes, on a machine of any speed.
STALLING = """
import signal
from ibm import cli
from ibm.batch import job
from ibm.results import parts

def perform(plan, units, stop, perform=job.perform):
    if units.start >= 20:
        stop.wait()
    return perform(plan, units, stop)

signal.signal(signal.SIGINT, signal.default_int_handler)
job.perform, parts.PART_SECONDS = perform, (0, 0)
job.split = lambda gaps, *_: (gaps[0][first : first + 5] for first in range(0, 48, 5))
cli.main()
"""


def record(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def stalled(folder, *arguments):
    command = [sys.executable, "-c", STALLING, "run", *map(str, arguments), "--out", str(folder)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            while not (folder / "run.json").exists() or len(record(folder)["parts"]) < 4:
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


@pytest.fixture
def performed(monkeypatch):
    """The units that get simulated."""
    units, perform = [], job.perform
    monkeypatch.setattr(job, "perform", lambda p, u, s: units.extend(u) or perform(p, u, s))
    return units


@pytest.mark.slow
def test_two_workers_give_the_tables_of_one(cli, full, unbroken, tmp_path, assert_same):
    done = cli("run", full, "--out", "two", "--workers", 2, "--no-report")
    assert done.returncode == 0, done.stderr
    assert_same(tmp_path / "two", unbroken)


@pytest.mark.slow
def test_a_killed_run_with_a_drawn_seed_resumes(cli, full, tmp_path, assert_same):
    folder, arguments = tmp_path / "killed", (full, "--set", "run.seed=false", "--no-report")
    with stalled(folder, *arguments), pytest.raises(ibm.InputError, match="in use by another run"):
        ibm.run(full, {"run.seed": False}, out=folder, overwrite=True)
    seed = record(folder)["seed"]
    with pytest.warns(ibm.InputWarning, match="unfinished: 5 of its 12"):
        unfinished = ibm.open_results(folder)
    assert not unfinished.complete
    assert "unfinished" in str(unfinished)
    assert len(unfinished.annual) == len(pd.read_parquet(folder / "annual")) == 20 * 24
    assert set(unfinished.summary.query("measure == 'abundance'")["replicates"]) == {5}

    resumed = cli("run", *arguments, "--out", folder)
    assert resumed.returncode == 0, resumed.stderr
    assert "Going on from the 5 replicates" in resumed.stderr
    assert f"seed {seed}" in resumed.stdout
    assert_same(folder, ibm.run(full, seed=seed, out=tmp_path / "whole").folder)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_keeps_what_is_finished(full, unbroken, tmp_path, assert_same, performed):
    with stalled(tmp_path / "out", full, "--overwrite") as process:
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert "The same command goes on" in said
    assert "Traceback" not in said
    assert_same(ibm.run(full, out=tmp_path / "out", overwrite=True).folder, unbroken)
    assert sorted(performed) == list(range(20, 48))


def test_an_interruption_keeps_the_open_part(full, tmp_path, monkeypatch, many_parts):
    def interrupted(plan, units, stop, perform=job.perform):
        if units.start >= 10:
            raise KeyboardInterrupt
        return perform(plan, units, stop)

    monkeypatch.setattr(job, "perform", interrupted)
    monkeypatch.setattr(parts, "PART_SECONDS", (1e9, 1e9))
    with pytest.raises(KeyboardInterrupt):
        ibm.run(full, out=tmp_path)
    assert [(part["start"], part["stop"]) for part in record(tmp_path)["parts"]] == [(0, 10)]


@pytest.mark.slow
@pytest.mark.parametrize("failing_write", [3, 20])
def test_a_full_disk(failing_write, full, unbroken, tmp_path, monkeypatch, many_parts, assert_same):
    writes = iter(range(1000))

    def write(self, *arguments, write=parts.pq.ParquetWriter.write_table, **options):
        if next(writes) >= failing_write:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(self, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(parts.pq.ParquetWriter, "write_table", write)
        with pytest.raises(OSError, match="No space"):
            ibm.run(full, out=tmp_path)
    assert not list(tmp_path.rglob("*.tmp"))
    assert_same(ibm.run(full, out=tmp_path).folder, unbroken)


@pytest.mark.slow
def test_more_replicates_add_to_the_run(
    full, unbroken, tmp_path, monkeypatch, assert_same, performed
):
    monkeypatch.chdir(tmp_path)
    first = ibm.run(full, replicates=1)
    (first.folder / "report.html").write_text("of one replicate", encoding="utf-8")
    assert ibm.run(full).folder == first.folder
    assert sorted(performed) == list(range(48))
    assert not (first.folder / "report.html").exists()
    with pytest.warns(ibm.InputWarning, match="already holds 12 replicates"):
        ibm.run(full, replicates=3)
    assert_same(first.folder, unbroken)


@pytest.mark.slow
def test_damaged_parts_are_redone(full, unbroken, tmp_path, many_parts, assert_same, performed):
    ibm.run(full, out=tmp_path)
    annual = sorted((tmp_path / "annual").iterdir())
    flipped = bytearray(annual[2].read_bytes())
    flipped[len(flipped) // 3] ^= 1
    annual[2].write_bytes(flipped)
    annual[4].write_bytes(annual[4].read_bytes()[:100])
    min((tmp_path / "fish").iterdir()).unlink()
    (tmp_path / "annual" / "part-00000099-000000.parquet").write_bytes(annual[0].read_bytes())
    with pytest.raises(ibm.InputError, match="damaged or missing"):
        ibm.open_results(tmp_path).table("annual")
    performed.clear()
    with pytest.warns(ibm.InputWarning, match="being redone"):
        ibm.run(full, out=tmp_path)
    assert sorted(performed) == [*range(5), *range(10, 15), *range(20, 25)]
    assert_same(tmp_path, unbroken)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "edit", "words"),
    [
        ({"harvest.cf": 0.31}, {}, "other inputs"),
        ({"run.seed": 2}, {}, "seed 1"),
        ({"run.seed": False}, {}, "seed 1"),
        ({}, {"draws_version": 0}, "draws other fish"),
        ({}, {"format_version": 2}, "newer ibm"),
        ({}, {"parts": 7}, "run.json is damaged"),
    ],
)
def test_another_run_is_never_mixed_in(small, tmp_path, settings, edit, words):
    ibm.run(small, out=tmp_path, replicates=1)
    (tmp_path / "run.json").write_text(json.dumps(record(tmp_path) | edit), encoding="utf-8")
    before = files(tmp_path)
    with pytest.raises(ibm.InputError, match=words):
        ibm.run(small, settings, out=tmp_path)
    assert files(tmp_path) == before
