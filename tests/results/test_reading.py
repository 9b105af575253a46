"""Stored results, as a user opens them."""

import codecs
import json
import shutil

import pandas as pd
import pytest

import ibm
from ibm.results import summary
from ibm.results.folder import read_record

SETTINGS = {"recruitment.r0": 400, "run.years": 30, "run.replicates": 12}
NAMES = ["=SUM(A1)", "<script>Rivière</script>"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    varied = {
        "cases": [{"name": NAMES[0]}, {"name": NAMES[1], "harvest.min_length_mm": 610}],
        "sweep": {"harvest.cf": [0, 0.2, 0.4]},
    }
    folder = tmp_path_factory.mktemp("results")
    return ibm.open_results(ibm.run("umr_685mm", SETTINGS | varied, out=folder).folder)


def test_the_summary_is_what_pandas_makes_of_the_annual_table(results):
    window = results.annual.query("year > 15").assign(low=lambda t: t["relative_eggs"] < 0.4)
    for measure, column in {"yield_kg": "yield_kg", "risk_below_40pct": "low"}.items():
        means = window.groupby(["case", "replicate"])[column].mean().groupby("case")
        rows = results.summary[results.summary["measure"] == measure]
        assert list(rows["mean"]) == pytest.approx(list(means.mean()))
        assert list(rows["se"]) == pytest.approx(list(means.sem()))
        assert list(rows["q025"]) == pytest.approx(list(means.quantile(0.025)))
    expected = results.projection.query("year > 15").groupby("case")["yield_kg"].mean()
    found = results.summary.query("measure == 'yield_kg'")["deterministic"]
    assert list(found) == pytest.approx(list(expected))


def test_differences_pair_cases_at_the_same_swept_values(results):
    rows = results.differences.query("measure == 'abundance'").set_index("case")
    assert rows["reference_case"].to_dict() == {3: 0, 4: 1, 5: 2}
    wide = results.replicates.pivot(index="replicate", columns="case", values="abundance")
    assert rows["mean"][5] == pytest.approx((wide[5] - wide[2]).mean())
    assert rows["share_better"][5] == (wide[5] > wide[2]).mean()
    assert rows["se"][5] < rows["se_unpaired"][5]
    assert rows["share_tied"][3] == 1


def test_no_harvest_has_no_harvested_length(results):
    row = results.summary.query("case == 0 and measure == 'mean_harvest_length_mm'").iloc[0]
    assert row["replicates"] == 0
    assert pd.isna(row["mean"])
    assert "roe_kg" not in set(results.summary["measure"])


def test_working_in_small_blocks_changes_nothing(results, monkeypatch, tmp_path):
    copy = shutil.copytree(results.folder, tmp_path / "copy")
    monkeypatch.setattr(summary, "VALUES_AT_ONCE", 30)
    summary.write_summaries(copy, read_record(copy))
    for name in ("summary.csv", "differences.csv"):
        assert (copy / name).read_bytes() == (results.folder / name).read_bytes()


def test_open_results_never_show_a_later_run(tmp_path):
    first = ibm.run("umr_685mm", SETTINGS, replicates=2, out=tmp_path)
    before = first.summary
    ibm.run("umr_685mm", SETTINGS, replicates=3, out=tmp_path)
    pd.testing.assert_frame_equal(first.summary, before)
    ibm.run("umr_685mm", SETTINGS, replicates=2, seed=2, out=tmp_path, overwrite=True)
    with pytest.raises(ibm.InputError, match="no longer holds"):
        str(first)


def test_names_stay_text(results):
    assert "<script>" not in results._repr_html_()
    assert "&lt;script&gt;Rivière" in results._repr_html_()
    path = results.folder / "summary.csv"
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    table = pd.read_csv(path)
    assert set(table["name"]) == {f"'{NAMES[0]}", NAMES[1]}
    pd.testing.assert_series_equal(table["mean"], results.summary["mean"], rtol=1e-12)
    assert set(results.cases["name"]) == set(NAMES)


def test_many_cases_fit_a_screen(tmp_path):
    sweep = {"harvest.cf": {"from": 0, "to": 0.78, "step": 0.02}}
    text = str(ibm.run("umr_685mm", SETTINGS | {"sweep": sweep}, replicates=2, out=tmp_path))
    assert "18 of the 40 cases" in text
    assert len(text.splitlines()) < 70
    assert max(map(len, text.splitlines())) <= 120


def test_plain_refusals(results, tmp_path):
    with pytest.raises(ibm.InputError, match=r"has no \[survey\]"):
        results.table("survey")
    with pytest.raises(ibm.InputError, match="no column 'yield'"):
        results.stream("annual", columns=["yield"])
    assert results.sensitivity.empty
    with pytest.raises(ibm.InputError, match="does not exist"):
        ibm.open_results(tmp_path / "nowhere")
    copy = shutil.copytree(results.folder, tmp_path / "copy")
    with pytest.raises(ibm.InputError, match=r"Did you mean .*copy"):
        ibm.open_results(tmp_path)
    newer = results.info | {"format_version": 2}
    (copy / "run.json").write_text(json.dumps(newer), encoding="utf-8")
    with pytest.raises(ibm.InputError, match=r"format version 2.*upgrade"):
        ibm.open_results(copy)
