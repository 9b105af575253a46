"""What the commands print, and what a notebook shows."""

import io
import re

import pandas as pd
import pytest
from scipy import stats

import ibm

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

SMALL = ("--set", "recruitment.r0=1500", "--set", "run.years=40", "--seed", 1, "--workers", 1)
RUN = (*SMALL, "--replicates", 6, "--out", "run", "--no-report")
LIMITS = ("--set", "sweep.harvest.min_length_mm=[609.6, 711.2]")
POUND = 0.45359237


def line(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def numbers(text):
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*\.?\d*", text)]


def flowing(text):
    return " ".join(text.split())


def half_interval(values):
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    return (interval.high - interval.low) / 2


@pytest.mark.parametrize("command", ["equilibrium", "project", "run"])
def test_each_command_ends_with_the_verdict_and_its_cautions(screen, command):
    text = flowing(screen(command, "umr_685mm", *(RUN if command == "run" else ())))
    row = ibm.verdicts("run" if command == "run" else "umr_685mm").iloc[0]
    assert (
        f"passes the 40% SPR threshold, but not if fish live past age 17. {row['reason']}" in text
    )
    assert text.partition("Cautions: ")[2].replace("- ", "").startswith(row["cautions"])


def test_one_cases_interval_is_the_95_percent_one(screen):
    text = screen("run", "umr_685mm", *RUN)
    yields = ibm.open_results("run").replicates["yield_kg"]
    mean, low, high = numbers(line(text, "Yield"))[:3]
    half = half_interval(yields)
    assert (mean, low, high) == pytest.approx(
        yields.mean() + half * pd.Series([0, -1, 1]), abs=0.51
    )


def test_many_cases_show_verdicts_and_95_percent_margins_in_pounds(screen):
    text = screen("run", "umr_685mm", *RUN, *LIMITS, "--units", "us")
    values = ibm.open_results("run").replicates.pivot(index="replicate", columns="case")
    pounds = values["yield_kg"] / POUND
    short, long, gap = (row for row in text.splitlines() if row.startswith(("24 in", "28 in")))
    assert short.split()[:3] == ["24", "in", "fails"] and long.split()[2] == "passes"
    spr, spr_margin, mean, margin = numbers(long)[1:5]
    assert (mean, margin) == pytest.approx((pounds[1].mean(), half_interval(pounds[1])), abs=0.51)
    expected = (100 * values["spr"][1].mean(), 100 * half_interval(values["spr"][1]))
    assert (spr, spr_margin) == pytest.approx(expected, abs=0.051)
    difference = pounds[1] - pounds[0]
    size, margin, higher = numbers(gap)[1:4]
    assert (size, margin) == pytest.approx(
        (abs(difference.mean()), half_interval(difference)), abs=0.51
    )
    assert higher == pytest.approx(100 * (difference > 0).mean(), abs=0.51)
    assert ("+" in gap.split()[2]) == (difference.mean() > 0)
    assert " kg" not in text


def test_a_higher_risk_is_never_better(run):
    settings = {"recruitment.r0": 300, "sweep": {"harvest.min_length_mm": [710, 535]}}
    differences = run(settings=settings, replicates=3).differences.set_index("measure")
    assert differences.loc["risk_below_20pct", "mean"] > 0.5
    assert differences.loc["risk_below_20pct", "share_better"] == 0


def test_units_change_the_screen_and_never_the_csv(screen):
    row = ibm.equilibrium("umr_685mm").iloc[0]
    for flags in (("--units", "us"), ("--set", "output.units=us")):
        text = screen("equilibrium", "umr_685mm", *flags)
        assert numbers(line(text, "Yield (lb a year)")) == [round(row["yield_kg"] / POUND)]
        csv = pd.read_csv(io.StringIO(screen("equilibrium", "umr_685mm", *flags, "--csv", "-")))
        assert csv["yield_kg"].tolist() == pytest.approx([row["yield_kg"]])
    text = screen("equilibrium", "umr_685mm", "--inches")
    assert "Yield (kg a year)" in text
    assert numbers(line(text, "Mean length of fish kept (in)")) == [28.3]
    swept = screen("equilibrium", "umr_685mm", *LIMITS, "--units", "us").splitlines()
    assert [row.split()[:2] for row in swept[1:3]] == [["24", "fails"], ["28", "passes"]]
    assert "Yield lb" in screen("project", "umr_685mm", "--units", "us").splitlines()[0]


def test_the_split_by_fishery_and_by_sex(screen):
    iowa = ("--set", "fisheries.iowa.cf=0.05", "--set", "fisheries.iowa.min_length_mm=610")
    iowa += ("--set", "growth.male.linf_mm=700")
    text = screen("equilibrium", "umr_685mm", *iowa, "--by", "fishery")
    assert numbers(line(text, "iowa"))[0] == 0.05
    assert "Sex" in screen("project", "umr_685mm", *iowa, "--by", "sex").splitlines()[0]
    text, results = screen("run", "umr_685mm", *RUN, *iowa), ibm.open_results("run")
    by_fishery = results.by_fishery.query("year > 20 and fishery == 'iowa'")
    expected = by_fishery[["caught", "released", "harvested", "yield_kg"]].mean()
    assert numbers(line(text, "iowa"))[:4] == pytest.approx(expected.tolist(), rel=0.006)
    males = results.by_sex.query("year > 20 and sex == 'M'")["abundance"].mean()
    assert numbers(line(text, "M  "))[0] == pytest.approx(males, abs=0.51)
    assert "count even the smallest fry" in text


def test_the_catch_is_shown_only_where_it_means_something(screen):
    assert "Released" not in screen("equilibrium", "umr_685mm")
    with_gear = screen("equilibrium", "umr_685mm", "--set", "harvest.gear_min_length_mm=400")
    assert "Released" in with_gear and "fry" not in with_gear
    put_back = screen("run", "umr_685mm", *RUN, "--set", "harvest.legal_released=0.5")
    assert "Released" in put_back and "fry" in put_back


def test_project_prints_the_change_from_today(screen):
    text = screen("project", "umr_raise_the_limit")
    row = ibm.change_from_today("umr_raise_the_limit").iloc[1]
    shown = line(text.partition("The change from today")[2], row["name"])
    assert f"{row['yield_lost_kg']:,.0f}" in shown and f"year {row['year_yield_back']:.0f}" in shown


@pytest.mark.slow
def test_workbooks_and_figures_are_written(screen, tmp_path):
    screen("equilibrium", "umr_685mm", "--xlsx", "a.xlsx", "--figures", "figures")
    screen("run", "umr_685mm", *RUN, "--xlsx", "b.xlsx")
    assert {path.suffix for path in (tmp_path / "figures").iterdir()} >= {".png", ".svg"}
    for name in ("a.xlsx", "b.xlsx"):
        first_sheet = pd.read_excel(tmp_path / name, header=None).to_string()
        assert "passes the 40% SPR threshold" in first_sheet


def test_a_notebook_shows_the_stored_verdict_or_says_that_it_has_none(run, fault):
    results = run(fault("passes_but_dies"), {"run.years": 30, "recruitment.r0": 500}, replicates=2)
    for shown in (str(results), results._repr_html_()):
        assert "650 mm at cf 0.3 fails." in flowing(shown) and "Caution: " in shown
    (results.folder / "verdicts.parquet").write_bytes(b"damaged")
    assert "These are not verdicts" in str(results) and "fails" not in str(results)
