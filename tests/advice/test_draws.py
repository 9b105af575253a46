"""Draws are summed up in one way, by their median, in theory and in a run."""

import numpy as np
import pandas as pd
import pytest

import ibm
from ibm.advice.change import changes_of
from ibm.report.brief.brief import brief_of

# As in a fitted stock, a high natural mortality goes with a low rate, and yields are skewed.
ROWS = [[0.05, 0.5], [0.08, 0.3], [0.12, 0.12], [0.2, 0.06], [0.3, 0.01]]
STOCK = {
    "today.min_length_mm": 610,
    "harvest.cf": 0.1,
    "recruitment.r0": 4000,
    "run": {"years": 40, "replicates": 100},
    "output.spr_threshold": 0.1,
    "cases": [
        {"name": "Keep", "harvest.min_length_mm": 610},
        {"name": "Raise", "harvest.min_length_mm": 660},
    ],
}
DRAWN = {"uncertainty": {"joint": {"keys": ["mortality.cm", "harvest.cf"], "rows": ROWS}}}
KOCH = "stocks/umr_pooled"


@pytest.fixture(scope="module")
def results(run):
    return run(KOCH, STOCK | DRAWN)


def by_draw(results, table_of):
    """Theory's table for each replicate's own draw, one after another."""
    tables = {cm: table_of(KOCH, STOCK | {"mortality.cm": cm, "harvest.cf": cf}) for cm, cf in ROWS}
    return pd.concat([tables[cm] for cm in results.draws["mortality.cm"]], ignore_index=True)


def test_a_brief_gives_the_median_over_the_draws_with_its_interval(results):
    exact = by_draw(results, ibm.equilibrium).query("case == 1")["yield_kg"]
    simulated = results.replicates.query("case == 1")["yield_kg"]
    assert abs(exact.mean() / exact.median() - 1) > 0.05  # so the mean would not do
    for x, yields in ((results.scenario, exact), (results, simulated)):
        findings = brief_of(x).findings
        assert findings.value(1, "yield_kg") == pytest.approx(yields.median())
        assert findings.statistic("q975", "yield_kg")[1] == pytest.approx(yields.quantile(0.975))
        cells = brief_of(x).first_screen.table.rows[1]
        assert pytest.approx(yields.median()) in [cell.value for cell in cells]


def test_a_change_is_the_median_of_each_draws_own(results):
    yields = by_draw(results, ibm.equilibrium)["yield_kg"].to_numpy().reshape(-1, 2)
    changes = yields[:, 1] / yields[:, 0] - 1
    in_theory = brief_of(results.scenario).findings.change(1, "yield_kg")
    assert in_theory == pytest.approx(np.median(changes))
    assert abs(yields[:, 1].mean() / yields[:, 0].mean() - 1 - in_theory) > 0.05

    simulated = results.replicates["yield_kg"].to_numpy().reshape(-1, 2)
    luck = (simulated[:, 1] / simulated[:, 0] - 1 - changes).std()  # of one replicate
    assert brief_of(results).findings.change(1, "yield_kg") == pytest.approx(
        in_theory, abs=2 * luck
    )


def as_told(x):
    return changes_of(brief_of(x).findings, [1], over_draws=True).iloc[0]


def test_so_is_the_change_from_today(results):
    exact = by_draw(results, ibm.change_from_today).query("case == 1")
    in_theory = as_told(results.scenario)
    assert in_theory["yield_lost_share"] == pytest.approx(exact["yield_lost_share"].median())
    assert in_theory["yield_lost_kg"] == pytest.approx(exact["yield_lost_kg"].median())
    assert in_theory["yield_lost_kg_high"] == pytest.approx(exact["yield_lost_kg"].quantile(0.975))

    first_years = results.annual.query("year <= 5").groupby(["replicate", "case"])["yield_kg"].sum()
    keep, higher = first_years.unstack().T.to_numpy()
    in_run = as_told(results)
    assert in_run["yield_lost_share"] == pytest.approx(np.median(1 - higher / keep))
    sentence = brief_of(results).first_screen.sentences[-1]
    assert f"{in_run['yield_lost_share']:.0%} less yield" in sentence
    assert f"{1 - higher.mean() / keep.mean():.0%}" not in sentence


def test_the_spr_of_a_run_is_not_that_of_its_surviving_stocks_alone(run):
    ruinous = {"uncertainty": {"harvest.cf": [0.05, 0.8, 0.9]}, "harvest.min_length_mm": 400}
    results = run(settings=ruinous | {"recruitment.r0": 200}, replicates=30)
    assert results.replicates["spr"].median() > 0.4
    assert brief_of(results).findings.value(0, "spr") < 0.05
