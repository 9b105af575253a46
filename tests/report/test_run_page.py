"""What the report of a run shows. The verdicts themselves are tested with `ibm.advice`."""

import json
import re
import shutil
from pathlib import Path

import pytest
from matplotlib.image import imread

import ibm
from ibm.display.names import without_keys
from ibm.report.brief.brief import brief_of

LB = 0.45359237
NOT_A_VALUE = re.compile(r"\b(nan|inf|None)\b")


def means(results):
    return results.summary.pivot(index="case", columns="measure", values="mean")


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


@pytest.mark.slow
def test_the_first_screen_is_the_whole_brief(read, one_case):
    page, brief = read(ibm.write_report, one_case), brief_of(one_case).first_screen
    assert page.answer == f"✓ {page.words(brief.headline)}"
    for words in (*brief.sentences, *brief.cautions, brief.abbreviations, page.lead.caption):
        assert page.words(words.replace("`", "")) in page.first_screen
    assert f"{means(one_case)['spr'][0]:.1%}" in page.first_screen
    for row in (*brief.table.rows, *brief.tipping.rows):
        assert page.words(" ".join(cell.text for cell in row)) in page.first_screen
    assert "37.2%" in page.first_screen  # if fish live on past age 17
    assert page.headings[-2:] == ["Method and definitions", "Inputs"]
    assert "Seed 1, 6 replicates" in page.text


def test_one_rule_is_drawn_among_other_rates_with_and_without_its_oldest_age(read, one_case):
    ax = read(ibm.write_report, one_case).lead.figure.axes[0]
    for label, column in (
        ("In the long run", "spr"),
        ("If fish had no oldest age", "spr_no_max_age"),
    ):
        cf, spr = lines(ax)[label].get_xydata()[20]
        assert spr == pytest.approx(ibm.equilibrium("umr_685mm", {"harvest.cf": cf})[column][0])
    assert ax.collections[0].get_offsets().tolist() == [[0.3, means(one_case)["spr"][0]]]
    assert lines(ax)["SPR threshold, 40%"].get_ydata() == [0.4, 0.4]


def test_the_simulation_stands_beside_theory(read, one_case):
    page, spr = read(ibm.write_report, one_case), one_case.summary.set_index("measure").loc["spr"]
    interval = f"{100 * spr.ci_low:.1f} to {spr.ci_high:.1%}"
    spread = f"{100 * spr.q025:.1f} to {spr.q975:.1%}"
    assert ["SPR", f"{spr['mean']:.1%}", spread, interval, f"{spr.deterministic:.1%}"] in page.rows


def test_the_inputs_say_which_values_are_assumed(read, one_case):
    page = read(ibm.write_report, one_case)
    assert "cm = 0.1 (assumed)" in page.text
    assert "linf_mm = 767;" in page.text


def test_only_the_marks_of_passing_cases_are_filled(read, limits):
    page, passes = read(ibm.write_report, limits), ibm.verdicts(limits)["verdict"] == "passes"
    assert passes.tolist() == [True, False, False, True, True, True]
    drawn = lines(page.lead.figure.axes[0])
    for name, cases in (("508 mm", slice(0, 3)), ("762 mm", slice(3, 6))):
        assert drawn[name].get_ydata() == pytest.approx(
            brief_of(limits).findings.values("spr")[cases], nan_ok=True
        )
        assert drawn[name].get_markevery().tolist() == passes[cases].tolist()
    assert "762 mm" in page.answer


def test_us_units_throughout(read, limits):
    page = read(ibm.write_report, limits, units="us")
    shown = page.text[page.text.index(page.answer) : page.text.rindex(" Inputs ")]
    assert not re.findall(r"\b(?:mm|kg|g)\b", shown + page.labels())
    assert "30 in" in page.answer
    pounds = lines(page.figures["curves_yield_kg"].figure.axes[0])["30 in"].get_ydata()
    assert pounds == pytest.approx(means(limits)["yield_kg"][3:] / LB)
    change = limits.differences.query("case == 3 and measure == 'yield_kg'")["mean"].item() / LB
    row = next(row for row in page.rows if row[:2] == ["30 in, cf 5%", "20 in, cf 5%"])
    assert float(row[2].split()[0].replace("−", "-")) == pytest.approx(change, rel=0.01)
    assert "min_length_mm = [508, 762] (20, 30 in)" in page.text


def test_inches_leaves_the_weights_metric(read, limits):
    page = read(ibm.write_report, limits, inches=True)
    assert "30 in" in page.answer
    assert "Yield (kg a year)" in page.labels()


def test_a_change_from_today_draws_the_transition_below_the_verdicts(read, simulate):
    cases = [{"name": "Keep", "harvest.min_length_mm": 650}, {"name": "Raise"}]
    results = simulate({"today.min_length_mm": 650, "cases": cases})
    page = read(ibm.write_report, results)
    assert page.lead.name == "cases_spr"
    first_years, whole_run, *_ = page.figures["from_today"].figure.axes
    by_year = results.annual.groupby(["case", "year"])["yield_kg"].mean()
    assert lines(whole_run)["Raise"].get_ydata() == pytest.approx(by_year[1])
    assert lines(first_years)["Keep"].get_ydata() == pytest.approx(by_year[0][:20])
    assert lines(first_years)["Keep"].get_color() == "black"
    assert "repaid" in page.first_screen


@pytest.mark.slow
def test_a_survey_adds_lees_slope_and_names_stay_text(read, everything):
    page = read(ibm.write_report, everything)
    assert "lee_phenomenon" in page.figures
    assert "Lee's phenomenon" in page.first_screen and "Lee's slope" in page.text
    assert {"evolution", "harvest_rule", "years_cf", "lengths", "ages"} <= set(page.figures)
    assert not re.search("<script|<b>=A|<i>", page.html)
    assert '=HYPERLINK("x") <i>`odd`</i>' in page.first_screen
    assert "<code>odd</code>" not in page.html
    for name in everything.cases["name"]:
        assert page.row(name)


def test_uncertain_inputs_show_the_replicates_on_each_side(read, simulate):
    cm = {"distribution": "uniform", "low": 0.03, "high": 0.25}
    settings = {"uncertainty": {"mortality.cm": cm}, "harvest.cf": 0.7, "run.replicates": 20}
    results = simulate(settings)
    page, under = read(ibm.write_report, results), (results.replicates["spr"] < 0.4).sum()
    assert 0 < under < 20
    counts = [sum(bar.get_height() for bar in bars) for bars in page.lead.figure.axes[0].containers]
    assert counts == [under, 20 - under]
    assert "Which unknowns matter" in page.headings


def test_catch_and_stock_by_sex_and_by_fishery(read, simulate):
    results = simulate({"growth.male.linf_mm": 700, "fisheries.south": {"cf": 0.05}})
    page = read(ibm.write_report, results)
    for table, by, value, name in (
        (results.by_sex, "sex", "M", "Males"),
        (results.by_fishery, "fishery", "south", "south"),
    ):
        mean = table[(table[by] == value) & (table["year"] > 20)]["harvested"].mean()
        header = page.row(by.capitalize())
        place = next(n for n, heading in enumerate(header) if heading.startswith("Fish kept"))
        assert float(page.row(name)[place]) == pytest.approx(mean, rel=0.005)


def test_the_terminals_warnings_are_on_the_page_of_a_stored_run(read, tmp_path):
    pounds = {"weight.log10_a": -3.5, "weight.b": 3.0, "recruitment.r0": 100, "run.years": 5}
    with pytest.warns(ibm.InputWarning) as warned:
        ibm.run("umr_685mm", pounds, replicates=2, out=tmp_path)
    page = read(ibm.write_report, tmp_path)
    for warning in warned:
        message = warning.message.args[0]
        assert page.words(without_keys(message.without_origin())) in page.first_screen
    assert "in_lb" in page.first_screen


CONSTANT = {"model": "constant", "steepness": False}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "sign"),
    [
        ({"harvest": {"cf": 0.9, "min_length_mm": 100}, "run.years": 90}, "✗"),
        ({"harvest.cf": 0}, "✓"),
        ({"cases": [{"name": "Its own rate", "harvest.cf": 0.05}]}, "✓"),
        ({"harvest.min_length_mm": 535, "run.years": 1, "run.replicates": 1}, "✗"),
        ({"fecundity": False, "recruitment": CONSTANT}, ""),
        (
            {
                "run": {"start": "empty", "years": 2},
                "recruitment": CONSTANT,
                "output.fish_replicates": 0,
                "survey": {"sample_size": 10, "min_length_mm": 900},
            },
            "",
        ),
    ],
)
def test_stocks_with_little_to_show(read, simulate, settings, sign):
    page = read(ibm.write_report, simulate(settings))
    assert page.answer.startswith(sign)
    assert page.lead
    assert not NOT_A_VALUE.search(page.text)


@pytest.mark.slow
def test_hundreds_of_cases_stay_readable(read, simulate):
    sweep = {
        "harvest.min_length_mm": {"from": 400, "to": 780, "step": 20},
        "harvest.cf": {"from": 0, "to": 0.72, "step": 0.08},
    }
    small = {"recruitment.r0": 100, "run.replicates": 1, "growth.linf_cv": 0}
    page = read(ibm.write_report, simulate({"sweep": sweep} | small))
    assert re.sub("(?s)<details>.*?</details>", "", page.html).count("<tr>") < 90
    assert page.row("780 mm, cf 72%")
    assert "8 of the 20 curves" in page.lead.caption
    assert {"map_yield_kg_1", "yield_against_risk"} <= set(page.figures)


@pytest.mark.parametrize("replicates_done", [0, 1])
def test_an_unfinished_run(read, simulate, replicates_done):
    folder = simulate({"sweep": {"harvest.cf": [0.1, 0.3]}, "run.replicates": 1}).folder
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    record |= {"complete": False, "replicates": 5, "parts": record["parts"] * replicates_done}
    (folder / "run.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.warns(ibm.InputWarning, match="unfinished"):
        page = read(ibm.write_report, folder)
    assert "This run is unfinished" in page.first_screen
    assert not NOT_A_VALUE.search(page.text)


def test_a_folder_of_the_first_release_still_gives_a_report(read, tmp_path):
    old = Path(__file__).parents[1] / "results" / "first_release" / "run"
    page = read(ibm.write_report, shutil.copytree(old, tmp_path / "old"))
    assert "Simulated with ibm 0.1.0" in page.text
    assert page.lead
    assert not NOT_A_VALUE.search(page.text)


@pytest.mark.slow
def test_the_command(command, simulate, tmp_path):
    folder = simulate({"name": "Río 鲟鱼", "run.years": 2}).folder
    (folder / "figures").mkdir()
    (folder / "figures" / "mine.png").write_text("mine")
    command("report", folder, "--units", "us", "--xlsx", tmp_path / "a.xlsx")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "Río 鲟鱼" in page
    assert "Yield (lb a year)" in page
    assert (tmp_path / "a.xlsx").exists()
    assert (folder / "figures" / "mine.png").read_text() == "mine"
    assert len(list((folder / "figures").glob("*.png"))) == 1 + page.count("<img")
    assert imread(folder / "figures" / "ages.png").shape[1] > 900


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--xlsx", "river.toml"], "ends in .xlsx"),
        (["--figures", __file__], "must be a folder"),
        (["--inches", "--units", "metric"], "disagree"),
    ],
)
def test_refusals(command, one_case, flags, words):
    with pytest.raises(ibm.InputError, match=words):
        command("report", one_case.folder, *flags)


def test_a_report_that_cannot_be_written_costs_no_results(simulate, monkeypatch):
    monkeypatch.setattr("ibm.display.document.Picture.png", b"")
    folder = simulate().folder
    (folder / "report.html").mkdir()
    with pytest.raises(ibm.InputError, match="cannot be written"):
        ibm.write_report(folder)
    assert len(ibm.open_results(folder).annual) == 6 * 40
    assert not list(folder.glob(".*.tmp"))
