"""The reader of a run in pieces gives what pandas makes of the whole table."""

import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import stats

import ibm
from ibm.batch import job
from ibm.results import parts
from ibm.results.pieces import ROW_COUNT, ChosenRows, RunningMean, whole_replicates
from ibm.results.reading import StoredRun

SETTINGS = {
    "recruitment.r0": 300,
    "run.replicates": 5,
    "run.seed": 1,
    "cases": [
        {"name": "closed", "run.years": 12, "harvest.cf": 0},
        {"name": "long", "run.years": 20},
        {"name": "short", "run.years": 8},
    ],
}
SOMETIMES_MISSING = "mean_harvest_length_mm"


def in_twos(gaps, *_):
    for gap in gaps:
        for first in range(0, len(gap), 2):
            yield gap[first : first + 2]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A run whose parts are cut in the middle of replicates."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "split", in_twos)
        patch.setattr(parts, "PART_SECONDS", (0, 0))
        folder = ibm.run(
            "umr_685mm", SETTINGS, out=tmp_path_factory.mktemp("cut"), workers=1
        ).folder
    run = StoredRun.in_folder(folder)
    assert len(run.record.parts) == 8
    return run


def with_first_parts(results, count):
    record = results.record
    return StoredRun(
        results.folder, record.model_copy(update={"parts": record.parts[:count], "complete": False})
    )


@pytest.mark.parametrize(
    ("choice", "query"),
    [
        ({}, "year > 0"),
        ({"cases": [2, 0]}, "case != 1"),
        ({"first_replicates": 3}, "replicate < 3"),
        (
            {"year_by_case": {1: 15, 2: 3}},
            "(case == 1 and year == 15) or (case == 2 and year == 3)",
        ),
        (
            {"in_summary_years": True, "cases": range(1, 3)},
            "(case == 1 and year > 10) or (case == 2 and year > 4)",
        ),
    ],
)
def test_rows_are_chosen_by_case_replicate_and_year(results, choice, query):
    expected = results.annual.query(query).reset_index(drop=True)
    rows = ChosenRows(results, "annual", **choice)
    pd.testing.assert_frame_equal(rows.frame(), expected)
    pieces = list(rows.pieces(["abundance"]))
    assert all(len(piece) for piece in pieces)
    pd.testing.assert_frame_equal(pd.concat(pieces, ignore_index=True), expected[["abundance"]])


def test_means_skip_missing_values_and_are_in_order(results):
    means = ChosenRows(results, "annual").means(by=["year", "case"])
    assert {"yield_kg", SOMETIMES_MISSING} < set(means)
    assert "replicate" not in means
    expected = results.annual.groupby(["year", "case"])[list(means.columns[2:])].mean()
    pd.testing.assert_frame_equal(means, expected.reset_index(), rtol=1e-12)
    assert means.query("case == 0")[SOMETIMES_MISSING].isna().all()


def test_totals_count_the_rows(results):
    totals = ChosenRows(results, "annual").totals(by=["case"], columns=["harvested"])
    assert list(totals[ROW_COUNT]) == [60, 100, 40]
    assert list(totals["harvested"]) == list(results.annual.groupby("case")["harvested"].sum())


def test_means_are_the_same_to_the_last_digit_however_the_run_was_cut(results, tmp_path):
    uncut = ibm.run("umr_685mm", SETTINGS, out=tmp_path, workers=1)
    assert len(uncut.record.parts) < len(results.record.parts)
    pd.testing.assert_frame_equal(
        ChosenRows(uncut, "annual").means(by=["case"]),
        ChosenRows(results, "annual").means(by=["case"]),
        check_exact=True,
    )


def test_grids_have_nan_for_what_an_unfinished_run_lacks(results):
    unfinished = with_first_parts(results, 4)  # two replicates, and two cases of the third
    grids = ChosenRows(unfinished, "annual").grids(["abundance"], years=20)
    abundance = np.concatenate([grid["abundance"] for grid in grids])
    expected = np.full((3, 3, 20), np.nan)
    for row in unfinished.annual.itertuples():
        expected[row.replicate, row.case, row.year - 1] = row.abundance
    np.testing.assert_array_equal(abundance, expected)
    assert np.isnan(abundance[2, 2]).all()


def test_a_run_with_nothing_stored_gives_empty_answers(results):
    rows = ChosenRows(with_first_parts(results, 0), "annual")
    assert rows.means(by=["case"]).empty
    assert list(rows.totals(by=["case"], columns=["cf"])) == ["case", "cf", ROW_COUNT]
    assert list(rows.frame(["cf"])) == ["cf"]
    assert list(rows.grids(["cf"], years=20)) == []


def test_replicates_added_after_opening_are_left_out(results, tmp_path):
    opened = StoredRun.in_folder(shutil.copytree(results.path, tmp_path / "run"))
    ibm.run("umr_685mm", SETTINGS | {"run.replicates": 7}, out=opened.path, workers=1)
    grids = ChosenRows(opened, "replicates").grids(["yield_kg"])
    assert np.concatenate([grid["yield_kg"] for grid in grids]).shape == (5, 3)


def test_pieces_are_cut_again_between_replicates():
    pieces = [[0, 0], [0], [0, 1, 2], [2], [3], [4, 4, 5]]
    recut = whole_replicates(pa.table({"replicate": piece}) for piece in pieces)
    replicates = [rows["replicate"].to_pylist() for rows in recut]
    assert replicates == [[0, 0, 0, 0, 1], [2, 2], [3, 4, 4], [5]]


def test_a_running_mean_has_students_interval():
    values = np.array([1.0, 4.0, np.nan, 2.0, 7.0])
    mean = RunningMean(())
    mean.add(values[:3])
    mean.add(values[3:])
    low, high = stats.ttest_1samp(values, 0, nan_policy="omit").confidence_interval()
    assert mean.interval() == pytest.approx((low, 3.5, high))
