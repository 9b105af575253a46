"""The change from today, against the yearly tables that it comes from."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ibm
from ibm.advice.change import year_from_which
from ibm.report.account import change_table
from ibm.report.brief.brief import brief_of

RAISE = {
    "today.min_length_mm": 630,
    "run.years": 80,
    "recruitment.r0": 3000,
    "run.start": False,
    "cases": [
        {"name": "Stay", "harvest.min_length_mm": 630},
        {"name": "Raise", "harvest.min_length_mm": 710},
        {"name": "Lower", "harvest.min_length_mm": 535},
    ],
}


def first_year_to_stay(holds):
    """The slow way."""
    years = [year for year in holds.index[:-4] if holds.loc[year:].all()]
    return years[0] if years else None


def said(brief):
    """The headline and what follows it."""
    first_screen = brief.first_screen
    words = " ".join([first_screen.headline, *first_screen.sentences])
    return words.replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    ("years", "first"),
    [
        ("yyyyyyyy", 1),
        ("nnnyyyyy", 4),
        ("nynyyyyy", 4),  # one lucky year
        ("nnnnyyyy", None),  # too near the end to know
        ("yyyyyyyn", None),
        ("yy", 1),
    ],
)
def test_a_recovery_must_last(years, first):
    holds = np.array([[year == "y" for year in years] + [False]])  # another case runs longer
    assert year_from_which(holds, np.array([len(years)])) == pytest.approx(
        [first or np.nan], nan_ok=True
    )


def test_the_projections_change():
    yearly = ibm.project("umr_685mm", RAISE).pivot(index="year", columns="name")
    gain = yearly["yield_kg", "Raise"] - yearly["yield_kg", "Stay"]
    lost, share = (
        -gain.loc[:5].sum(),
        -gain.loc[:5].sum() / yearly["yield_kg", "Stay"].loc[:5].sum(),
    )
    back, repaid = first_year_to_stay(gain >= 0), first_year_to_stay(gain.cumsum() >= 0)
    eggs = first_year_to_stay(yearly["relative_eggs", "Raise"] >= 0.4)
    assert 1 < back < repaid and lost > 0

    stay, higher, lower = ibm.change_from_today("umr_685mm", RAISE).itertuples()
    assert (higher.yield_lost_kg, higher.yield_lost_share) == pytest.approx((lost, share))
    assert (higher.year_yield_back, higher.year_loss_repaid) == (back, repaid)
    assert higher.year_eggs_above_40pct == eggs
    assert np.isnan([stay.yield_lost_kg, stay.year_yield_back, stay.year_eggs_above_40pct]).all()
    assert lower.yield_lost_kg < 0 and np.isnan(lower.year_yield_back)

    brief = brief_of("umr_685mm", RAISE)
    cost = brief.first_screen.sentences[-1]
    for words in ("“Raise”", f"{share:.0%} less", f"back in year {back}", f"in year {repaid}."):
        assert words in cost
    _, of_raise, of_lower = ([cell.text for cell in row] for row in change_table(brief).rows)
    assert of_raise[0] == "Raise"
    assert of_raise[2:] == [f"year {year}" for year in (back, repaid, eggs)]
    assert of_lower[1].startswith("gains ")

    long_run = ibm.equilibrium("umr_685mm", RAISE)["yield_kg"]
    _, verdict, _, yield_kg, *_ = brief.first_screen.table.rows[1]
    assert verdict.text == "Passes"
    assert yield_kg.detail == f"{long_run[1] / long_run[0] - 1:+.0%}"


def test_the_reference_is_at_the_same_rate_and_facts():
    sweep = {"mortality.cm": [0.1, 0.15], "harvest.min_length_mm": [630, 710]}
    settings = RAISE | {"cases": False, "sweep": sweep | {"harvest.cf": [0.2, 0.3]}, "run.years": 6}
    change = ibm.change_from_today("umr_685mm", settings)
    assert change["reference_case"].tolist() == [0, 1, 0, 1, 4, 5, 4, 5]
    chosen = ibm.change_from_today("umr_685mm", RAISE | {"output.reference_case": "Lower"})
    assert chosen["reference_case"].tolist() == [2, 2, 2]


def test_a_runs_change_is_paired_and_has_intervals(run):
    results = run(settings=RAISE | {"cases": RAISE["cases"][:2]}, replicates=12)
    yields = results.annual.pivot(index="year", columns=["case", "replicate"], values="yield_kg")
    gain = yields[1] - yields[0]
    row = ibm.change_from_today(results.folder).iloc[1]
    lost = stats.ttest_1samp(-gain.loc[:5].sum(), 0).confidence_interval()
    assert (row["yield_lost_kg_low"], row["yield_lost_kg_high"]) == pytest.approx(lost)
    total = gain.cumsum()
    low, high = stats.ttest_1samp(total, 0, axis=1).confidence_interval()
    years = [
        first_year_to_stay(pd.Series(x, total.index) >= 0) for x in (high, total.mean(axis=1), low)
    ]
    assert [row[f"year_loss_repaid{end}"] for end in ("_low", "", "_high")] == years
    assert years[0] < years[2]
    assert f"repaid in year {years[1]}" in said(brief_of(results))
    repaid = change_table(brief_of(results)).rows[1][3]
    assert (repaid.value, repaid.detail) == (years[1], f"{years[0]} to {years[2]}")
    expected = ibm.change_from_today(results.scenario).iloc[1]["yield_lost_kg"]
    error = (lost.high - lost.low) / 2 / stats.t.ppf(0.975, 11)
    assert row["yield_lost_kg"] == pytest.approx(expected, abs=4 * error)


def test_it_asks_for_today():
    with pytest.raises(ibm.InputError, match=r"\[today\] is missing"):
        ibm.change_from_today("umr_685mm")
