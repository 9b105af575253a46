"""What differs on agency laptops and clusters: locks, open files, limits and code pages."""

import errno
import json
import os
import sys
from pathlib import Path

import pandas as pd
import pytest

import ibm
from ibm import files
from ibm.batch import job, size
from ibm.results import folder as result_folder
from ibm.results.folder import save_figures
from ibm.results.spreadsheet import write_csv


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def held_open(monkeypatch):
    """Names that can be neither renamed, replaced nor deleted, like open files on Windows."""
    names = set()

    def guarded(method):
        def call(*paths, **options):
            if names & {Path(path).name for path in paths}:
                raise PermissionError(errno.EACCES, "Access is denied")
            return method(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    monkeypatch.setattr(files, "RETRY_SECONDS", (0,))
    return names


@pytest.mark.parametrize("name", ["yield.png", "summary.csv"])
def test_an_open_file_stops_more_replicates_before_anything_is_lost(
    small, tmp_path, held_open, name
):
    ibm.run(small, out=tmp_path, replicates=2)
    save_figures(tmp_path, {"spr.png": b"1", "yield.png": b"2"})
    before = contents(tmp_path)
    held_open.add(name)
    with pytest.raises(ibm.InputError, match=f"{name} cannot be replaced.* close it"):
        ibm.run(small, out=tmp_path, replicates=3)
    assert contents(tmp_path) == before
    held_open.clear()
    assert ibm.run(small, out=tmp_path, replicates=3).complete


def test_an_open_csv_does_not_fail_a_finished_run(small, tmp_path, held_open):
    ibm.run(small, out=tmp_path, replicates=2)
    held_open.update({"summary.csv", "verdicts.csv"})
    with pytest.warns(ibm.InputWarning, match=r"csv cannot be written.* Excel"):
        assert ibm.run(small, out=tmp_path, replicates=2).complete


def test_a_failed_write_leaves_the_old_file_or_none(tmp_path):
    (tmp_path / "old.toml").write_text("old")
    for name in ("old.toml", "new.toml"):
        with pytest.raises(OSError, match="No space"), files.replacing(tmp_path / name) as draft:
            draft.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")
    assert contents(tmp_path) == {tmp_path / "old.toml": b"old"}
    with pytest.raises(ibm.InputError, match="cannot be written"):
        write_csv(pd.DataFrame(), tmp_path / "old.toml" / "inside.csv")


@pytest.mark.slow
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_disk_without_locks_gives_a_warning_and_a_run(small, tmp_path, monkeypatch, code):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(result_folder, "_lock", refuse)
    for replicates in (1, 2):  # the second finds the first one's lock file
        with pytest.warns(ibm.InputWarning, match="cannot lock files"):
            assert ibm.run(small, out=tmp_path, replicates=replicates).complete


def test_a_run_that_is_turned_away_leaves_the_first_ones_lock(small, tmp_path):
    with result_folder.locked(tmp_path):
        for _ in range(2):
            with pytest.raises(ibm.InputError, match="in use by another run"):
                ibm.run(small, out=tmp_path)


def test_the_record_names_the_versions_that_made_the_replicates(small, tmp_path, monkeypatch):
    first = ibm.run(small, out=tmp_path, replicates=2).info
    monkeypatch.setattr(job, "version", lambda _: "99")
    assert ibm.run(small, out=tmp_path, replicates=2).info == first
    ibm.run(small, out=tmp_path, replicates=3)
    more = ibm.run(small, out=tmp_path, replicates=4).info
    assert more["versions"] == first["versions"]
    assert [later["numpy"] for later in more["later_versions"]] == ["99"]
    assert json.loads((tmp_path / "run.json").read_text()) == more


@pytest.mark.parametrize(
    ("own_groups", "written"),
    [
        (  # Slurm under version 2: the limit is on the job, above the process's own group
            "0::/slurm/job_7/step_0\n",
            {
                "slurm/job_7/step_0/memory.max": "max\n",
                "slurm/job_7/memory.max": "500000000\n",
                "slurm/job_7/memory.stat": "anon 100000000\nfile 390000000\n",
                "slurm/memory.max": "900000000\n",
            },
        ),
        (
            "3:cpu,cpuacct:/other\n2:memory:/slurm/job_7\n",
            {
                "memory/slurm/job_7/memory.limit_in_bytes": "500000000\n",
                "memory/slurm/job_7/memory.stat": "rss 1\ntotal_rss 100000000\n",
                "memory/memory.limit_in_bytes": "9223372036854771712\n",
                "memory/other/memory.limit_in_bytes": "1\n",
            },
        ),
        # A container sees its own group as the root.
        ("2:memory:/docker/abc\n", {"memory/memory.limit_in_bytes": "400000000\n"}),
        ("0::/\n", {"memory.max": "400000000\n"}),
    ],
)
def test_the_memory_limits_of_control_groups(tmp_path, monkeypatch, own_groups, written):
    for name, text in (written | {"own": own_groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(size, "OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(size, "GROUPS", tmp_path)
    assert size.free_memory() == 400e6 - size.ENGINE_BYTES


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
def test_a_job_too_large_for_ulimit_is_refused(small, tmp_path, monkeypatch):
    import psutil

    limit = psutil.Process().memory_info().vms + 300_000_000
    monkeypatch.setattr("resource.getrlimit", lambda _: (limit, limit))
    with pytest.raises(ibm.InputError, match=r"of memory, but this machine has \d+ MB free"):
        ibm.run(small, {"recruitment.r0": 5e6}, out=tmp_path)
