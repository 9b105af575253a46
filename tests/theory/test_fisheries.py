"""Several fisheries, the splits of the catch, and fish that are put back."""

import numpy as np
import pandas as pd
import pytest

import ibm
from tests.theory.options import RULES, STOCKS, scenario

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

MAIN = "umr_685mm"
CURVE = {"recruitment": {"model": "beverton_holt", "r0": 1000, "steepness": 0.8}}
ASKED = {"growth.linf_cv": 0, "reference_points.spr": [0.3, 0.4]}


def numbers(table):
    return table.select_dtypes(["number", "boolean"]).astype(float)


def at_half_f(rule):
    if "zones" in rule:
        return rule | {"zones": [at_half_f(zone) for zone in rule["zones"]]}
    return rule | {"cf": (1 - np.sqrt(1 - np.array(rule["cf"]))).tolist()}


@pytest.mark.slow
@pytest.mark.parametrize("rule", [name for name, rule in RULES.items() if "fisheries" not in rule])
def test_two_fisheries_at_half_the_rate_equal_one(rule):
    whole = scenario("two sexes", rule) | CURVE | {"growth.linf_cv": 0.08, "run.years": 12}
    half = at_half_f(RULES[rule])
    halves = whole | {"harvest": half, "fisheries": {"other": half}}
    for table in (ibm.equilibrium, ibm.project):
        pd.testing.assert_frame_equal(numbers(table(halves)), numbers(table(whole)), rtol=1e-9)
    each = ibm.equilibrium(halves, by="fishery")["caught"]
    assert each.tolist() == pytest.approx([ibm.equilibrium(whole)["caught"].item() / 2] * 2)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["harvest slot", "pulse on gravid"])
def test_two_halves_have_the_reference_points_of_one(rule):
    whole, half = scenario("by length", rule) | CURVE, at_half_f(RULES[rule])
    found = ibm.reference_points(whole | {"harvest": half, "fisheries": {"other": half}})
    pd.testing.assert_frame_equal(numbers(found), numbers(ibm.reference_points(whole)), rtol=1e-5)
    assert "All fisheries together" in found.set_index("point")["note"]["current"]


def test_reference_points_scale_the_fisheries_together():
    def two_states(iowa_f, illinois_f, limits=(685, 610)):
        illinois = {"f": illinois_f, "min_length_mm": limits[1], "max_length_mm": 810}
        iowa = {"f": iowa_f, "min_length_mm": limits[0]}
        return {"extends": MAIN, "harvest": iowa, "fisheries": {"illinois": illinois}} | ASKED

    points = ibm.reference_points(two_states(0.3, 0.1)).set_index("point")
    assert points["f"]["current"] == pytest.approx(0.4)
    assert np.isnan(points["min_length_mm"]["current"])
    times = points["f_over_current"]["spr_30"]
    assert ibm.equilibrium(two_states(0.3 * times, 0.1 * times))["spr"][0] == pytest.approx(0.3)
    f, limit = points.loc["min_length_spr_40", ["f", "min_length_mm"]]
    too_low, enough = (two_states(0.75 * f, 0.25 * f, (mm, mm)) for mm in (limit - 1, limit))
    assert ibm.equilibrium(too_low)["spr"][0] < 0.4 <= ibm.equilibrium(enough)["spr"][0]

    swept = ibm.reference_points(two_states(0.3, 0.1), {"sweep.harvest.f": [0.1, 0.3]})
    assert swept["f"][swept["point"] == "current"].tolist() == pytest.approx([0.2, 0.4])


def test_a_net_that_cannot_catch_a_fish_does_not_shield_it():
    alone = {"harvest.timing": "before_spawning"}
    fry = {"model": "dome", "peak_mm": 20, "sd_mm": 5}
    net = {"fisheries.net": {"cf": 0.95, "timing": "before_spawning", "selectivity": fry}}
    yields = [ibm.equilibrium(MAIN, keys)["yield_kg"].item() for keys in (alone, alone | net)]
    assert yields[1] == pytest.approx(yields[0], rel=1e-6)


def test_certain_capture_leaves_nothing_for_a_fishery_with_a_gear_curve():
    gear = {"model": "logistic", "l50_mm": 600, "l95_mm": 700}
    anglers = {"fisheries.anglers": {"cf": 0.5, "min_length_mm": 685, "selectivity": gear}}
    alone = ibm.equilibrium(MAIN, {"harvest.cf": 1})["yield_per_recruit_g"].item()
    shared = ibm.equilibrium(MAIN, {"harvest.cf": 1} | anglers, by="fishery")
    assert shared["yield_per_recruit_g"].tolist() == pytest.approx([alone, 0], rel=1e-6, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.parametrize("by", ["sex", "fishery"])
def test_the_parts_of_a_projection_add_up_to_the_whole(stock, by):
    given = scenario(stock, "two states") | CURVE | {"growth.linf_cv": 0.05, "run.years": 14}
    given["fisheries.net.changes"] = [{"year": 5, "cf": 0.1, "timing": "after_spawning"}]
    whole, parts = ibm.project(given).set_index("year"), ibm.project(given, by=by)
    names = ["F", "M"] if by == "sex" else ["harvest", "net", "caviar"]
    assert parts[by].tolist() == names * 14
    shared = parts.columns.intersection(whole.columns).drop(["case", "name", "cf"], errors="ignore")
    assert len(shared) >= 5
    np.testing.assert_allclose(parts.groupby("year")[shared].sum(), whole[shared], rtol=1e-6)
    if by == "fishery":
        assert parts["cf"][parts["fishery"] == "net"].tolist() == [0.4] * 4 + [0.1] * 10
        assert whole["cf"][[4, 5]].tolist() == pytest.approx([1 - 0.56 * 0.6, 1 - 0.56 * 0.9])


def test_a_split_that_is_not_offered_is_refused():
    with pytest.raises(ibm.InputError, match=r'must be "sex" or "fishery".*by_age'):
        ibm.equilibrium(MAIN, by="age")
    with pytest.raises(ibm.InputError, match="cannot go together"):
        ibm.project(MAIN, by="sex", by_age=True)


def test_released_fish_that_all_live_only_lower_f():
    released = ibm.equilibrium(MAIN, {"harvest.f": 0.5, "harvest.legal_released": 0.6}).iloc[0]
    lower = ibm.equilibrium(MAIN, {"harvest.f": 0.2}).iloc[0]
    assert released[["spr", "yield_kg"]].tolist() == pytest.approx(
        lower[["spr", "yield_kg"]].tolist()
    )
    assert released["caught"] == pytest.approx(2.5 * lower["caught"])


def test_captures_without_end_are_null():
    certain = {"harvest.cf": 1, "output.lengths_of_interest_mm": [600, 685]}
    row = ibm.equilibrium(MAIN, certain).iloc[0]
    assert row[["caught", "released", "caught_over_600_mm"]].isna().all()
    assert row["caught_over_685_mm"] == pytest.approx(row["harvested"])
    only_legal = {"harvest.gear_min_length_mm": 685, "harvest.legal_released": 0.75}
    row = ibm.equilibrium(MAIN, certain | only_legal).iloc[0]
    assert row["caught"] == pytest.approx(4 * row["harvested"])


@pytest.mark.parametrize(
    "closed", [{"fisheries.net.cf": 0}, {"today": {"fisheries": {"net": {"cf": 0.2}}}}]
)
def test_a_closed_fishery_changes_nothing(closed):
    for table in (ibm.equilibrium, ibm.reference_points):
        pd.testing.assert_frame_equal(table(MAIN, ASKED | closed), table(MAIN, ASKED))
