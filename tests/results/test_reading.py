"""Stored results, as a user opens them."""

import codecs
import json
import operator
import shutil

import pandas as pd
import pytest
from scipy import stats

import ibm
from ibm.cli.flags import FLAGS
from ibm.results import summary
from ibm.results.record import StoredNote, read_record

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


@pytest.mark.parametrize(
    ("measure", "is_better"),
    [("risk_below_40pct", operator.lt), ("yield_cv", operator.lt), ("spr", operator.gt)],
)
def test_better_means_less_risk_and_more_eggs(results, measure, is_better):
    wide = results.replicates.pivot(index="replicate", columns="case", values=measure)
    row = results.differences.set_index(["case", "measure"]).loc[5, measure]
    assert row["share_better"] == is_better(wide[5], wide[2]).mean()
    assert row["share_better"] != is_better(wide[2], wide[5]).mean()


def test_no_fishing_rate_is_better_than_another(results):
    assert results.differences.query("measure == 'cf'")["share_better"].isna().all()


@pytest.mark.parametrize("measure", ["risk_below_20pct", "extinct"])
def test_a_risk_never_seen_still_has_an_upper_bound(results, measure):
    row = results.summary.set_index(["case", "measure"]).loc[0, measure]
    wilson = stats.binomtest(0, 12).proportion_ci(method="wilson")
    assert [row["mean"], row["ci_low"], row["ci_high"]] == pytest.approx([0, *wilson])
    assert pd.isna(row["deterministic"])


def test_a_mean_has_students_interval(results):
    row = results.summary.set_index(["case", "measure"]).loc[1, "spr"]
    values = results.replicates.query("case == 1")["spr"]
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert [row["ci_low"], row["ci_high"]] == pytest.approx(interval)
    assert [row["q50"], row["q975"]] == pytest.approx(list(values.quantile([0.5, 0.975])))


def test_no_harvest_has_no_harvested_length(results):
    row = results.summary.query("case == 0 and measure == 'mean_harvest_length_mm'").iloc[0]
    assert row["replicates"] == 0
    assert pd.isna(row["mean"])
    assert "roe_kg" not in set(results.summary["measure"])


def test_working_in_small_blocks_changes_nothing(results, monkeypatch, tmp_path):
    copy = shutil.copytree(results.folder, tmp_path / "copy")
    monkeypatch.setattr(summary, "VALUES_AT_ONCE", 30)
    summary.write_summaries(copy, record := read_record(copy))
    for name in ("summary.csv", "differences.csv"):
        assert (copy / name).read_bytes() == (results.folder / name).read_bytes()
    record.save(copy)
    by_case = ibm.open_results(copy).summary_by_case(["se"])["se"]
    whole = results.summary.pivot(index="case", columns="measure", values="se")
    pd.testing.assert_frame_equal(by_case, whole)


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


@pytest.mark.slow
def test_many_cases_fit_a_screen(tmp_path):
    sweep = {"harvest.cf": {"from": 0, "to": 0.78, "step": 0.02}}
    text = str(ibm.run("umr_685mm", SETTINGS | {"sweep": sweep}, replicates=2, out=tmp_path))
    assert "40 rows in all" in text
    assert len(text.splitlines()) <= 50
    assert max(map(len, text.splitlines())) <= 100


def flip_a_bit_of(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 4
    path.write_bytes(content)


def test_a_flipped_bit_in_the_summary_is_noticed_and_changes_no_number(results, tmp_path):
    copy = shutil.copytree(results.folder, tmp_path / "copy")
    flip_a_bit_of(copy / "summary.parquet")
    with pytest.warns(ibm.InputWarning, match="summary.parquet is damaged"):
        pd.testing.assert_frame_equal(ibm.open_results(copy).summary, results.summary)
    flip_a_bit_of(copy / "cases.parquet")
    with pytest.raises(ibm.InputError, match=r"cases.parquet is damaged.* same command"):
        _ = ibm.open_results(copy).cases
    pd.testing.assert_frame_equal(ibm.run(results.scenario, out=copy).summary, results.summary)


def test_one_year_of_a_table(results):
    expected = results.annual.query("year == 7")[["case", "yield_kg"]].reset_index(drop=True)
    found = results.table("annual", columns=["case", "yield_kg"], year=7)
    pd.testing.assert_frame_equal(found, expected)
    assert len(pd.concat(results.stream("fish", year=30))) == len(results.fish) > 0


@pytest.mark.parametrize(
    ("table", "year", "words"),
    [
        ("fish", 10, "in year 10, only in year 30. Add 10 to output.record_fish_at"),
        ("ages", 10, "Add 10 to output.record_ages_at"),
        ("annual", 0, "only in years 1 to 30"),
        ("replicates", 10, "no column 'year'"),
    ],
)
def test_a_year_that_was_not_recorded_points_to_its_key(results, table, year, words):
    with pytest.raises(ibm.InputError, match=words):
        results.table(table, year=year)


def test_the_folder_is_still_found_from_another_working_folder(results, tmp_path, monkeypatch):
    monkeypatch.chdir(results.path.parent)
    opened = ibm.open_results(results.path.name)
    monkeypatch.chdir(tmp_path)
    assert (opened.folder.is_absolute(), opened.path) == (False, results.path)
    assert len(opened.summary) == len(results.summary)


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


def test_a_stored_note_is_worded_by_whoever_opens_the_run(tmp_path):
    cases = [{"name": "a", "harvest.cf": 0.1}, {"name": "b"}]
    scenario = {"extends": "umr_685mm", "cases": cases, "run": {"years": 2}}
    with pytest.warns(ibm.InputWarning):
        ibm.run(scenario, {"harvest.cf": 0.2}, out=tmp_path, replicates=1)
    [note] = ibm.open_results(tmp_path).scenario.notes
    assert "`settings=`" in note
    assert "--set" in FLAGS.say(note)


@pytest.mark.parametrize("pieces", [[], [{"part": "Newer"}], [{"part": "Option", "newer": 1}]])
def test_a_note_from_another_version_keeps_its_words(pieces):
    assert StoredNote(key="a", text="Its words.", pieces=pieces).message == "Its words."
