"""A result folder and a fitted scenario that were written at commit b0ddc24 still work.

The folder is the run of `second_release/scenario.toml`. The fit is of the simulated sturgeon in
`scenarios/samples`. `expected.json` holds what that version made of each. None is ever rewritten.
"""

import json
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import ibm
from ibm.results.folder import SUMMARIES, TABLES

STORED = Path(__file__).parent / "second_release"
FITTED = STORED / "fitted.toml"
EXPECTED = json.loads((STORED / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "run", tmp_path / "run")


def assert_has(table, expected_rows, tolerance=1e-9):
    """The table has these rows, in the columns that they name. None is a missing value."""
    assert len(table) == len(expected_rows)
    for row, expected in zip(table.to_dict("records"), expected_rows, strict=True):
        for name, value in expected.items():
            if value is None:
                assert pd.isna(row[name]), name
            elif isinstance(value, float):
                assert row[name] == pytest.approx(value, rel=tolerance), name
            else:
                assert row[name] == value, name


def test_every_table_opens(folder):
    results = ibm.open_results(folder)
    assert results.complete
    for name in TABLES:
        assert len(results.table(name)) > 0
        pd.testing.assert_frame_equal(results.table(name), pd.read_parquet(folder / name))
    assert len(results.annual) == 2 * 10 * 3
    assert list(results.cases["name"]) == ["Keep", "Raise"]
    assert results.scenario["growth.male.linf_mm"] == 720


def test_its_numbers_are_read_as_they_were(folder):
    results = ibm.open_results(folder)
    expected = EXPECTED["run"]
    assert_has(results.summary, expected["summary"])
    assert_has(ibm.verdicts(results), expected["verdicts"])
    assert_has(ibm.change_from_today(results), expected["change_from_today"])
    assert_has(ibm.equilibrium(results.scenario), expected["equilibrium"])


@pytest.mark.parametrize("kind", SUMMARIES)
def test_todays_statistics_give_its_summaries(folder, kind):
    stored = getattr(ibm.open_results(folder), kind)
    (folder / f"{kind}.parquet").unlink()
    again = getattr(ibm.open_results(folder), kind)
    assert len(stored) > 10
    pd.testing.assert_frame_equal(again, stored, rtol=1e-9)


def test_its_stored_verdicts_still_stand_and_are_printed(folder):
    stored = pd.read_parquet(folder / "verdicts.parquet")
    again = ibm.verdicts(folder)
    assert again[["name", "verdict", "best"]].equals(stored[["name", "verdict", "best"]])
    printed = " ".join(str(ibm.open_results(folder)).split())
    assert "10 replicates" in printed and printed.count("Uncertain") == 2


@pytest.mark.slow
def test_its_report(folder):
    page = ibm.write_report(folder).read_text(encoding="utf-8")
    assert "Stored by b0ddc24" in page
    assert list((folder / "figures").glob("*.png"))


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != ".ibm.lock"]
    return {path: path.read_bytes() for path in files}


def test_adding_to_it_is_refused_for_the_true_reason_and_loses_nothing(folder):
    before = contents(folder)
    with pytest.raises(ibm.InputError, match=r"an earlier version of ibm.* draws other fish"):
        ibm.run(STORED / "scenario.toml", out=folder, replicates=12)
    assert contents(folder) == before
    assert ibm.open_results(folder).complete


@pytest.mark.slow
def test_its_seed_still_gives_its_fish_since_it_has_no_control_rule(folder, tmp_path):
    stored = ibm.open_results(folder)
    anew = ibm.run(STORED / "scenario.toml", out=tmp_path / "anew")
    assert stored.info["draws_version"] == 2
    for name in TABLES:
        pd.testing.assert_frame_equal(stored.table(name), anew.table(name), rtol=1e-6, obj=name)


def test_the_fitted_scenario_gives_its_equilibrium_and_verdict():
    scenario = ibm.load(FITTED)
    assert_has(ibm.verdicts(scenario), EXPECTED["fitted"]["verdicts"])
    with pytest.warns(ibm.InputWarning):  # that theory takes each drawn key at its median
        table = ibm.equilibrium(scenario)
    assert_has(table, EXPECTED["fitted"]["equilibrium"])


def test_the_fitted_scenario_runs_with_its_joint_draws(tmp_path):
    results = ibm.run(FITTED, out=tmp_path, **EXPECTED["fitted"]["run_with"])
    joint = tomllib.loads(FITTED.read_text(encoding="utf-8"))["uncertainty"]["joint"]
    assert all(row in joint["rows"] for row in results.draws[joint["keys"]].to_numpy().tolist())
    assert_has(results.draws, EXPECTED["fitted"]["draws"])
    assert_has(results.summary, EXPECTED["fitted"]["summary"], tolerance=1e-6)
