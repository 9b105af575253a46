"""The user's own standard: the confidence that a rule needs, and what makes one the best."""

import numpy as np
import pytest

import ibm
from ibm.report.brief.brief import brief_of

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

KOCH = "stocks/umr_pooled"
RATES = {"distribution": "uniform", "low": 0.1, "high": 0.25}
UNCERTAIN = {"harvest.min_length_mm": 610, "uncertainty": {"harvest.cf": RATES}, "harvest.cf": 0.2}
LIMITS = {"harvest.cf": 0.2, "sweep": {"harvest.min_length_mm": [500, 580, 620, 700]}}
LIMITS |= {"output.spr_threshold": 0.3, "output.lengths_of_interest_mm": [720]}


@pytest.fixture(scope="module")
def share():
    """Of the scenario's 100 draws, those under the rate that leaves an SPR of 40%."""
    scenario = ibm.load(KOCH, UNCERTAIN)
    limit = ibm.reference_points(scenario).set_index("point").loc["spr_40", "cf"]
    (rate,) = scenario.uncertain
    return np.mean(np.array(rate.draws(0, range(100))) <= limit)


def test_draws_are_judged_by_their_plain_share(share):
    assert 0.6 < share < 0.9
    for confidence, verdict in ((share, "passes"), (share + 0.005, "likely_passes")):
        settings = UNCERTAIN | {"output.confidence": float(confidence)}
        (row,) = ibm.verdicts(KOCH, settings).itertuples()
        assert (row.verdict, row.chance_of_passing, row.chance_of_collapse) == (verdict, share, 0)


def test_replicates_are_judged_by_wilsons_bound(run):
    """36 of 36 give a bound of 36 / (36 + 1.96²), which is 90.4%."""
    safe = {"harvest.cf": 0.1, "uncertainty": {"mortality.cm": [0.1, 0.12]}, "recruitment.r0": 300}
    for confidence, verdict in ((0.9, "passes"), (0.95, "likely_passes")):
        results = run(KOCH, UNCERTAIN | safe | {"output.confidence": confidence}, replicates=36)
        (row,) = ibm.verdicts(results).itertuples()
        assert (row.verdict, row.chance_of_passing) == (verdict, 1)
    assert "Run 73 or more" in row.cautions


def test_with_nothing_uncertain_the_chances_are_all_or_none():
    table = ibm.verdicts("umr_685mm", {"sweep": {"harvest.min_length_mm": [500, 630, 685]}})
    assert table["chance_of_passing"].tolist() == [0, 0, 1]
    assert table["chance_of_collapse"].tolist() == [1, 0, 0]
    quota = {"harvest.control": {"model": "quota", "quota_fish": 10}}
    assert ibm.verdicts("umr_685mm", quota).filter(like="chance").isna().all(axis=None)


@pytest.mark.parametrize(
    ("objective", "best_of"),
    [
        ("harvested", "idxmax"),
        ("yield_kg", "idxmax"),
        ("number_reaching_720_mm", "idxmax"),
        ("mean_harvest_weight_g", "idxmax"),
        ("release_deaths", "idxmin"),
    ],
)
def test_the_best_rule_meets_the_objective(objective, best_of):
    settings = LIMITS | {"output.objective": objective, "harvest.release_mortality": 0.02}
    table = ibm.verdicts(KOCH, settings)
    passing = ibm.equilibrium(KOCH, settings)[table["verdict"] == "passes"]
    assert 1 < len(passing) < len(table)
    assert table.index[table["best"]].tolist() == [getattr(passing[objective], best_of)()]
    shown = brief_of(KOCH, settings).first_screen.table.rows[0]
    assert objective in [cell.measure.name for cell in shown if cell.measure]


def test_an_objective_that_only_a_run_has_chooses_nothing_and_says_so():
    table = ibm.verdicts(KOCH, LIMITS | {"output.objective": "yield_cv"})
    assert not table["best"].any()
    assert table["cautions"].str.contains("cannot choose the best rule").all()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"output.confidence": 80}, "write 0.8"),
        ({"output.confidence": 1}, "output.confidence"),
        ({"output.objective": "harvest"}, 'Did you mean "harvested"'),
        ({"output.objective": "released"}, "must be a measure"),
        ({"output.objective": "number_reaching_700_mm"}, "lengths_of_interest_mm must list 700"),
        ({"sweep": {"output.objective": ["spr", "harvested"]}}, "output.objective"),
    ],
)
def test_a_wrong_standard_is_refused(settings, words):
    with pytest.raises(ibm.InputError, match=words):
        ibm.load(KOCH, settings)


def test_progress_counts_every_case_in_every_draw():
    calls = []
    limits = {"sweep": {"harvest.min_length_mm": [610, 685]}}
    ibm.verdicts(
        KOCH,
        {"harvest.cf": 0.2, "uncertainty": {"harvest.cf": RATES}} | limits,
        progress=calls.append,
    )
    done = [call.done for call in calls]
    assert done == sorted(done) and len(set(done)) > 100
    assert done[-1] == calls[-1].total == 2 * 101
