"""Tipping points, against the verdicts of scenarios that are set to them."""

import pytest

import ibm
from ibm.advice.tipping import Change, assumed_keys, plausible_range
from ibm.report.brief.brief import brief_of
from ibm.scenario.keys import key_of

CONSTANT = {"recruitment.model": "constant", "recruitment.steepness": False}
FITTED = {
    "keys": ["mortality.cm", "harvest.cf"],
    "fitted": [0.1, 0.3],
    "rows": [[0.09 + row / 1000, 0.28 + row / 500] for row in range(20)],
}


def points_of(settings=None, x="umr_685mm", case=0):
    points = brief_of(x, settings).findings.tipping_points(case)
    return {(point.nudge.key, point.nudge.change): point for point in points}


def keys_of(settings=None, **options):
    return {key for key, _ in points_of(settings, **options)}


def verdicts_around(point, settings, scenario="umr_685mm", case=0):
    """The public verdicts at the last value before the point, and at the point."""
    place = point.nudge.values.index(point.value)
    before = point.nudge.settings(point.nudge.values[place - 1]) if place else {}
    loaded = ibm.load(scenario, settings)
    return [
        brief_of(loaded, change).findings.judgements[case].verdict
        for change in (before, point.nudge.settings(point.value))
    ]


def test_the_main_example_turns_on_its_oldest_age_first():
    first, *others = brief_of("umr_685mm").findings.tipping_points(0)
    assert (first.nudge.change, first.judgement.verdict) == (Change.LIVING_ON, "fails")
    assert first.spr == pytest.approx(ibm.equilibrium("umr_685mm")["spr_no_max_age"][0])
    assert [point.distance for point in others] == sorted(point.distance for point in others)
    for point in others:
        assert verdicts_around(point, {}) == ["passes", point.judgement.verdict]


def test_a_key_that_cannot_matter_is_never_named():
    idle = ["recruitment.r0", "recruitment.sigma", "spawning", "weight", "maturity.male_age"]
    idle += ["fecundity.a", "stock.female_fraction", "size_classes"]
    close_call = {"harvest.min_length_mm": 656, "assumed": idle}
    assert "mortality.cm" in keys_of(close_call)
    assert not {key for key in keys_of(close_call) if key.startswith(tuple(idle))}


@pytest.mark.parametrize(
    "settings",
    [
        {"recruitment.steepness": 0.4545},
        {"sweep": {"recruitment.steepness": [0.4545]}},
        {"uncertainty": {"recruitment.steepness": [0.45, 0.46]}},
        {"cases": [{"name": "Measured", "recruitment.steepness": 0.4545}]},
    ],
)
def test_a_key_that_is_set_or_tried_is_not_nudged(settings):
    assert "recruitment.steepness" in keys_of()
    assert "recruitment.steepness" not in keys_of(settings)


def test_a_list_by_age_is_nudged_as_a_whole():
    settings = {
        "mortality.cm": [0.2, 0.15] + [0.1] * 16,
        "assumed": ["mortality.cm"],
        "harvest.cf": 0.55,
    }
    point = points_of(settings)["mortality.cm", Change.FACTOR]
    assert point.value < 1
    assert verdicts_around(point, settings) == ["passes", "passes_but_depleted"]


def test_another_key_cuts_a_range_short():
    maturity = {"female_age": False, "female_l50_mm": 600, "female_l95_mm": 680}
    settings = {"maturity": maturity, "assumed": ["maturity.female_l50_mm"], "harvest.cf": 0.35}
    assert plausible_range(key_of("maturity.female_l50_mm"), 600)[1] > 680
    point = points_of(settings)["maturity.female_l50_mm", Change.VALUE]
    assert 600 < point.value < 680
    assert verdicts_around(point, settings) == ["passes", "passes_but_depleted"]


def test_a_fitted_stock_assumes_its_zeros_and_its_constant_recruits():
    settings = CONSTANT | {"uncertainty": {"joint": FITTED}, "assumed": ["recruitment.model"]}
    assert "harvest.illegal_kept" not in assumed_keys(ibm.load("umr_685mm"))
    points = points_of(settings)
    for key in ("harvest.release_mortality", "harvest.illegal_kept"):
        before, at_it = verdicts_around(points[key, Change.VALUE], settings)
        assert before == "passes" != at_it
    before, at_it = verdicts_around(points["recruitment.model", Change.FEWER_RECRUITS], settings)
    assert before == "passes" != at_it
    assert "harvest.illegal_kept" not in keys_of(settings | {"harvest.illegal_kept": 0.01})


def test_a_run_that_bad_years_deplete_is_not_promised_more_room_than_it_has(run):
    settings = {"harvest.min_length_mm": 665, "recruitment.sigma": 0.9, "recruitment.r0": 500}
    results = run(settings=settings, replicates=10)
    assert ibm.verdicts(results.scenario)["verdict"][0] == "passes"
    assert ibm.verdicts(results)["verdict"][0] == "passes_but_depleted"
    verdicts = {point.judgement.verdict for point in points_of(x=results).values()}
    assert verdicts == {"fails"}


def test_every_case_of_a_few_has_its_own_points():
    limits = {"sweep": {"harvest.min_length_mm": [630, 685]}}
    low, high = ibm.verdicts("umr_685mm", limits)["cautions"]
    assert "or less (harvest.cf)" in low and "or more (harvest.cf)" in high


def test_nor_is_it_promised_a_pass_that_only_average_years_would_give(run):
    results = run("umr_border_waters", {"recruitment.r0": 500}, replicates=4)
    assert ibm.verdicts(results)["verdict"][0] == "passes_but_depleted"
    for x, offers_a_pass in ((results.scenario, True), (results, False)):
        points = brief_of(x).findings.tipping_points(0)
        assert any(point.judgement.verdict == "passes" for point in points) == offers_a_pass
