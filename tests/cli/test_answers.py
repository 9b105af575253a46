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
    return next(line for line in text.splitlines() if line.lstrip().startswith(start))


def line_after(text, start):
    """Where a table is wide, this is the small print of a row."""
    lines = text.splitlines()
    return lines[lines.index(line(text, start)) + 1]


def numbers(text):
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*\.?\d*", text)]


def flowing(text):
    return " ".join(text.split())


def half_interval(values):
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    return (interval.high - interval.low) / 2


@pytest.mark.parametrize("command", ["equilibrium", "project", "run"])
def test_each_command_gives_the_verdict_and_then_what_could_change_it(screen, command):
    own_caution = ("--set", 'cautions=["Ages are rough."]')
    text = screen(command, "umr_685mm", *own_caution, *(RUN if command == "run" else ()))
    row = ibm.verdicts("run" if command == "run" else "umr_685mm").iloc[0]
    _, answer, _, tipping, cautions, *_ = map(flowing, text.split("\n\n"))
    assert answer.startswith("Passes, provided that") and answer.endswith(f"17. {row['reason']}")
    for words in ("fish lived on past 17", "SPR would be 37.2%", "steepness were 0.352"):
        assert words in tipping and words in row["cautions"]
    assert cautions.startswith("Cautions: - Ages are rough.")


def test_one_cases_interval_is_the_95_percent_one(screen):
    first_screen, _, details = screen("run", "umr_685mm", *RUN, "--details").partition("in full")
    yields = ibm.open_results("run").replicates["yield_kg"]
    spread = numbers(line(first_screen, "Yield"))[1:3]
    assert spread == pytest.approx(yields.quantile([0.025, 0.975]).tolist(), abs=0.51)
    mean, _, _, low, high, _ = numbers(line(details, "Yield (kg"))
    half = half_interval(yields)
    assert (mean, low, high) == pytest.approx(
        yields.mean() + half * pd.Series([0, -1, 1]), abs=0.51
    )


def test_many_cases_show_verdicts_and_95_percent_intervals_in_pounds(screen):
    text = screen("run", "umr_685mm", *RUN, *LIMITS, "--units", "us", "--details")
    values = ibm.open_results("run").replicates.pivot(index="replicate", columns="case")
    pounds = values["yield_kg"] / POUND
    assert "Fails" in line(text, "24 in") and "Passes" in line(text, "28 in")
    _, spr, mean, *_ = numbers(line(text, "28 in"))
    assert mean == pytest.approx(pounds[1].mean(), abs=0.51)
    assert spr == pytest.approx(100 * values["spr"][1].mean(), abs=0.051)

    ranges = line_after(text.partition("Case by case")[2], "28 in")
    middle = [0.025, 0.975]
    assert numbers(ranges)[:2] == pytest.approx(100 * values["spr"][1].quantile(middle), abs=0.051)
    assert numbers(ranges)[2:4] == pytest.approx(pounds[1].quantile(middle), abs=0.51)

    differences = text.partition("Replicate by replicate")[2]
    difference = pounds[1] - pounds[0]
    _, _, size, higher, *_ = numbers(line(differences, "28 in"))
    low, high, *_ = numbers(line_after(differences, "28 in"))
    expected = difference.mean() + half_interval(difference) * pd.Series([0, -1, 1])
    assert (size, low, high) == pytest.approx(expected, abs=0.51)
    assert higher == pytest.approx(100 * (difference > 0).mean(), abs=0.51)
    assert f"+{size:.0f}" in line(differences, "28 in")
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
    text = screen("equilibrium", "umr_685mm", "--inches", "--details")
    assert "Yield (kg a year)" in text
    assert numbers(line(text, "Mean length of fish kept (in)")) == [28.3]
    swept = screen("equilibrium", "umr_685mm", *LIMITS, "--units", "us")
    assert "Fails" in line(swept, "24 in") and "Passes" in line(swept, "28 in")
    assert "Yield lb" in line(screen("project", "umr_685mm", "--units", "us"), "Year")


def test_the_split_by_fishery_and_by_sex(screen):
    iowa = ("--set", "fisheries.iowa.cf=0.05", "--set", "fisheries.iowa.min_length_mm=610")
    iowa += ("--set", "growth.male.linf_mm=700")
    text = screen("equilibrium", "umr_685mm", *iowa, "--by", "fishery")
    assert numbers(line(text, "iowa"))[0] == 0.05
    assert "Sex" in line(screen("project", "umr_685mm", *iowa, "--by", "sex"), "Year")
    some_put_back = ("--set", "harvest.legal_released=0.1")  # which makes the catch worth showing
    text = screen("run", "umr_685mm", *RUN, *iowa, *some_put_back, "--details")
    results = ibm.open_results("run")
    by_fishery = results.by_fishery.query("year > 20 and fishery == 'iowa'")
    expected = by_fishery[["cf", "caught", "released", "harvested", "yield_kg"]].mean()
    assert numbers(line(text, "iowa"))[:5] == pytest.approx(expected.tolist(), rel=0.006)
    males = results.by_sex.query("year > 20 and sex == 'M'")["abundance"].mean()
    assert numbers(line(text, "Males"))[0] == pytest.approx(males, abs=0.51)
    assert "count even the smallest fry" in flowing(text)


def test_the_catch_is_shown_only_where_it_means_something(screen):
    details = ("umr_685mm", "--details")
    assert "Released" not in screen("equilibrium", *details)
    with_gear = screen("equilibrium", *details, "--set", "harvest.gear_min_length_mm=400")
    assert "Released" in with_gear and "fry" not in with_gear
    put_back = screen("run", *details, *RUN, "--set", "harvest.legal_released=0.5")
    assert "Released" in put_back and "fry" in put_back


def test_project_prints_the_change_from_today(screen):
    text = screen("project", "umr_raise_the_limit", "--details")
    row = ibm.change_from_today("umr_raise_the_limit").iloc[1]
    first_screen, _, details = text.partition("The change from today")
    assert f"{row['yield_lost_share']:.0%} less yield" in flowing(first_screen)
    shown = line(details, row["name"])
    assert f"{row['yield_lost_kg']:,.0f}" in shown and f"year {row['year_yield_back']:.0f}" in shown


@pytest.mark.slow
def test_workbooks_and_figures_are_written(screen, tmp_path):
    screen("equilibrium", "umr_685mm", "--xlsx", "a.xlsx", "--figures", "figures")
    screen("run", "umr_685mm", *RUN, "--xlsx", "b.xlsx")
    assert {path.suffix for path in (tmp_path / "figures").iterdir()} >= {".png", ".svg"}
    for name in ("a.xlsx", "b.xlsx"):
        first_sheet = pd.read_excel(tmp_path / name, header=None).to_string()
        assert "Passes, provided that" in first_sheet


def test_a_notebook_shows_the_verdict_even_if_the_stored_one_is_damaged(run, fault):
    results = run(fault("passes_but_dies"), {"run.years": 30, "recruitment.r0": 500}, replicates=2)
    (results.folder / "verdicts.parquet").write_bytes(b"damaged")
    opened = ibm.open_results(results.folder)
    for shown in (str(results), str(opened), opened._repr_html_()):
        for words in ("650 mm", "Fails", "the stock dies out", "only 2 replicates"):
            assert words in flowing(shown)
