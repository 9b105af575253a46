"""A folder that ibm 0.1.0 wrote from `first_release/scenario.toml` opens whole, and is kept."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import ibm

STORED = Path(__file__).parent / "first_release"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "run")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*") if path.name != ".ibm.lock"}


def test_its_tables_summary_and_scenario(folder):
    results = ibm.open_results(folder)
    assert results.complete
    for name in (path.name for path in folder.iterdir() if path.is_dir()):
        pd.testing.assert_frame_equal(results.table(name), pd.read_parquet(folder / name))
    assert len(results.annual) == 2 * 10 * 12
    assert results.scenario["harvest.min_length_mm"] == [610, 685]
    assert results.scenario["growth.k"] == 0.219
    assert list(results.cases["case"]) == [0, 1]
    assert "10 replicates of 2 cases" in repr(results)
    assert all(words in str(results) for words in ("10 replicates", "610 mm", "685 mm"))
    with pytest.raises(ibm.InputError, match="has no by_sex table"):
        results.table("by_sex")


@pytest.mark.parametrize("kind", ["summary", "differences", "sensitivity"])
def test_todays_statistics_give_its_summaries(folder, kind):
    stored = getattr(ibm.open_results(folder), kind)
    (folder / f"{kind}.parquet").unlink()
    again = getattr(ibm.open_results(folder), kind)
    assert len(stored) > 10
    pd.testing.assert_frame_equal(again, stored, rtol=1e-4)  # its Student's t was an expansion


@pytest.mark.slow
def test_its_report(folder):
    page = ibm.write_report(folder).read_text(encoding="utf-8")
    assert "Two limits, stored by the first release" in page
    assert list((folder / "figures").glob("*.png"))


def test_running_its_scenario_there_is_refused_for_the_true_reason(folder):
    before = contents(folder)
    with pytest.raises(ibm.InputError, match=r"an earlier version of ibm.* draws other fish"):
        ibm.run(STORED / "scenario.toml", out=folder)
    assert contents(folder) == before


def test_the_same_command_starts_a_new_default_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = shutil.copytree(STORED / "run", tmp_path / "results" / "scenario-4e6ca732")
    before = contents(old)
    results = ibm.run(STORED / "scenario.toml")
    assert results.complete
    assert results.path != old
    assert contents(old) == before
