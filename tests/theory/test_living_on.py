"""Fish with no `max_age`, and the SPR that a stock would have without its own."""

import numpy as np
import pytest

import ibm
from ibm.theory.equilibrium import eggs_left
from ibm.theory.fish import FINE
from tests.theory.options import STOCKS, scenario

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

MAIN = "umr_685mm"
LIVING_ON = {"stock.max_age": False}


def test_the_main_example_passes_only_because_its_fish_vanish():
    row = ibm.equilibrium(MAIN).iloc[0]
    assert (round(100 * row["spr"]), round(100 * row["spr_no_max_age"])) == (57, 37)
    to_200 = ibm.equilibrium(MAIN, {"stock.max_age": 200})["spr"].item()
    living_on = ibm.equilibrium(MAIN, LIVING_ON).iloc[0]
    assert living_on["spr_no_max_age"] == living_on["spr"] == pytest.approx(to_200, rel=1e-4)
    assert row["spr_no_max_age"] == pytest.approx(to_200, rel=1e-4)


def test_with_eggs_that_do_not_grow_it_is_a_geometric_series():
    given = {
        "stock": {"max_age": 3},
        "mortality": {"cm": [0.5, 0.3, 0.2, 0.2]},
        "maturity": {"female_age": 2},
        "fecundity": {"model": "age", "eggs": [0, 0, 7, 7]},
        "harvest": {"cf": [0, 0, 0.25, 0.25]},
    }
    row = ibm.equilibrium(given).iloc[0]
    assert row["spr"] == pytest.approx((1 + 0.6) / (1 + 0.8))
    assert row["spr_no_max_age"] == pytest.approx((1 - 0.8) / (1 - 0.6), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("stock", STOCKS)
@pytest.mark.parametrize("rule", ["protected slot", "ages", "one day", "two states"])
def test_it_is_the_spr_of_the_same_scenario_without_the_key(stock, rule):
    given, spread = scenario(stock, rule), {"growth.linf_cv": 0.06}
    living_on = ibm.equilibrium(given, spread | LIVING_ON)["spr"].item()
    found = ibm.equilibrium(given, spread)["spr_no_max_age"].item()
    assert found == pytest.approx(living_on, rel=1e-4)


def test_each_case_of_a_sweep_lives_to_its_own_age():
    sweep = {"mortality.cm": [0.3, 0.05, 0.1], "growth.k": [0.15, 0.3], "harvest.cf": [0.1, 0.4]}
    table = ibm.equilibrium("stocks/umr_pooled", {"harvest.min_length_mm": 600, "sweep": sweep})
    alone = ibm.equilibrium(
        "stocks/umr_pooled", {"harvest.min_length_mm": 600, "sweep": sweep} | LIVING_ON
    )
    np.testing.assert_allclose(table["spr_no_max_age"], alone["spr"], rtol=1e-9)


@pytest.mark.parametrize("cvs", [(0.08, 0), (0, 0.2), (0.1, 0.3)])
@pytest.mark.parametrize("timing", ["year_round", "before_spawning"])
@pytest.mark.parametrize(("k", "cm"), [(0.219, 0.15), (0.5, 0.4)])
def test_the_quick_quadrature_is_good_to_1_in_1000(k, cm, timing, cvs, monkeypatch):
    growth = {"k": k, "linf_cv": cvs[0], "k_cv": cvs[1]}
    harvest = {"cf": 0.9, "min_length_mm": 720, "timing": timing}
    keys = LIVING_ON | {"growth": growth, "mortality.cm": cm, "harvest": harvest}
    columns = [
        "spr",
        "yield_per_recruit_g",
        "harvested_per_recruit",
        "biomass_per_recruit_g",
        "psd",
    ]
    quick = ibm.equilibrium(MAIN, keys)[columns]
    monkeypatch.setattr("ibm.theory.fish.QUICK", FINE)
    np.testing.assert_allclose(quick, ibm.equilibrium(MAIN, keys)[columns], rtol=1e-3)


def test_the_quick_columns_are_those_of_the_table():
    given = ibm.load(
        MAIN, {"growth.male.linf_mm": 650, "harvest.changes": [{"year": 9, "cf": 0.2}]}
    )
    row, quick = ibm.equilibrium(given).iloc[0], eggs_left(given.population())
    np.testing.assert_allclose(np.ravel(quick), row[list(quick._fields)].astype(float), rtol=1e-7)
