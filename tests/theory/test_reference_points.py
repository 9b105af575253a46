"""Each point is checked by fishing there, and a little to either side, with `ibm.equilibrium`."""

import numpy as np
import pytest

import ibm
from tests.theory.options import ZONES, scenario

STOCK = {"extends": "umr_685mm", "harvest": {"min_length_mm": 610}}


def points(source=STOCK, settings=None):
    return ibm.reference_points(source, settings).set_index("point")


def fished(*rates, settings=None):
    return ibm.equilibrium(STOCK, {"sweep.harvest.f": list(rates), **(settings or {})})


@pytest.fixture(scope="module")
def found():
    return points(settings={"reference_points.age0_survival_losses": [0.2, 0.9]})


def test_spr_thresholds(found):
    rates = found["f"][["spr_20", "spr_30", "spr_40", "spr_50"]]
    assert fished(*rates)["spr"].tolist() == pytest.approx([0.2, 0.3, 0.4, 0.5])


@pytest.mark.parametrize(
    ("point", "column"), [("peak_yield", "yield_per_recruit_g"), ("msy", "yield_kg")]
)
def test_peaks(found, point, column):
    yields = fished(*found["f"][point] * np.array([0.999, 1, 1.001]))[column]
    assert yields.idxmax() == 1
    assert found[column][point] == pytest.approx(yields[1])


def test_f01_has_a_tenth_of_the_first_slope(found):
    f = found["f"]["f0.1"]
    first, below, above = fished(1e-5, f - 5e-6, f + 5e-6)["yield_per_recruit_g"]
    assert above - below == pytest.approx(first / 10, rel=1e-3)


@pytest.mark.parametrize("model", ["beverton_holt", "ricker"])
def test_collapse(model):
    keys = {"recruitment.model": model, "growth.linf_cv": 0}
    f = points(settings=keys)["f"]["collapse"]
    before, after = fished(f * 0.9999, f * 1.0001, settings=keys)["recruits"]
    assert before > 0 == after


def test_the_lowest_limit_is_the_lowest(found):
    limit = found["min_length_mm"]["min_length_spr_40"]
    keys = {"harvest.cf": 0.9, "sweep.harvest.min_length_mm": [limit - 1, limit]}
    too_low, enough = ibm.equilibrium(STOCK, keys)["spr"]
    assert too_low < 0.4 <= enough


def test_offsets_and_verdicts(found):
    assert 0.8 * found["spr"]["offset_20"] == pytest.approx(found["spr"]["current"])
    assert "Even a closure" in found["note"]["offset_90"]
    verdicts = found[["growth_overfishing", "recruitment_overfishing"]]
    assert verdicts.loc["current"].tolist() == [False, True]
    assert verdicts.loc["up_to_cf"].tolist() == [True, True]
    assert verdicts.loc["spr_40"].tolist() == [False, False]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ibm.InputWarning")
@pytest.mark.parametrize(
    ("settings", "point", "words"),
    [
        ({"harvest.min_length_mm": 710}, "spr_40", "not this low"),
        ({"harvest.min_length_mm": 710}, "peak_yield", "still rises"),
        ({"harvest.min_length_mm": 900}, "f0.1", "No fish is harvested"),
        ({"recruitment.steepness": 1}, "collapse", "does not collapse"),
        ({"recruitment.model": "constant"}, "msy", "Needs"),
        ({"harvest.release_mortality": 0.5}, "min_length_spr_40", "No limit is enough"),
        ({"maturity.female_length_mm": 900}, "spr_20", "No female lays"),
        ({"fecundity": False}, "msy", r"Needs [fecundity]"),
    ],
)
def test_a_point_that_does_not_exist_says_why(settings, point, words):
    table = points(settings={"growth.linf_cv": 0, **settings})
    assert words in table["note"][point]
    assert table.loc[point, ["cf", "spr", "growth_overfishing"]].isna().all()
    assert (table["note"][table["f"].isna()] != "").all()


def test_zones_keep_their_pattern():
    given = scenario("by length", "zones")
    point = points(given).loc["spr_50"]
    zones = [zone | {"cf": 1 - (1 - zone["cf"]) ** point["f_over_current"]} for zone in ZONES]
    assert zones[1]["cf"] == pytest.approx(point["cf"])
    assert ibm.equilibrium(given, {"harvest.zones": zones})["spr"].item() == pytest.approx(0.5)
    assert point["note"] == "Rates differ by age or zone: this is the highest."


def test_a_swept_rate_gives_each_rule_once():
    table = ibm.reference_points("koch_limits")
    at_40 = table[table["point"] == "spr_40"]
    assert at_40["case"].tolist() == [0, 19, 38, 57, 76]
    assert "current" not in table["point"].tolist()
    alone = points("stocks/umr_pooled", {"harvest": {"cf": 0, "min_length_mm": 610}})
    assert at_40["f"].iloc[2] == pytest.approx(alone["f"]["spr_40"])


def test_a_rate_is_not_read_at_an_age_that_is_never_legal():
    keys = {
        "mortality.cm": [0.9, 0.5, 0.2] + [0.1] * 15,
        "harvest.u": 0.2,
        "reference_points": {"spr": [0.4], "up_to_cf": 0.4},
    }
    table = points(settings=keys)
    assert table["cf"][["current", "spr_40", "msy"]].round(3).tolist() == [0.210, 0.220, 0.122]
    assert table["u"]["current"] == pytest.approx(0.2)
    assert table["min_length_mm"]["min_length_spr_40"] == 659


def test_the_yield_of_a_non_lethal_fishery_is_its_roe():
    alive = {"target": "gravid_females", "timing": "before_spawning", "nonlethal_survival": 0.9}
    keys = {"fecundity.roe_fraction": 0.15, "harvest": alive}
    table = points(settings=keys)
    assert round(table["roe_kg"]["min_length_spr_40"]) == 395
    assert table["yield_kg"]["current"] == 0
    assert not table["note"].str.contains("closure|No fish is harvested").any()
    roe = fished(*table["f"]["msy"] * np.array([0.999, 1, 1.001]), settings=keys)["roe_kg"]
    assert roe.idxmax() == 1
    assert table["roe_kg"]["msy"] == pytest.approx(roe[1])
    assert points(settings={"harvest": alive})["note"]["msy"] == "Needs fecundity.roe_fraction."


@pytest.mark.parametrize(("closed_ages", "is_one_rate"), [(2, True), (10, False)])
def test_closed_ages_are_a_pattern_only_if_their_fish_are_legal(closed_ages, is_one_rate):
    keys = {"growth.linf_cv": 0, "reference_points.spr": [0.6]}
    rates = [0] * closed_ages + [0.3] * (18 - closed_ages)
    point = points(settings=keys | {"harvest.cf": rates}).loc["spr_60"]
    entered = fished(point["f"], settings=keys)["spr"].item()
    assert (entered == pytest.approx(0.6)) == is_one_rate
    assert ("Rates differ" not in point["note"]) == is_one_rate
