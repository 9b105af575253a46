from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, qmc

import ibm
from ibm.theory.columns import length_counters_of, stock_columns
from ibm.theory.fish import FINE
from ibm.theory.fishing import last_fisheries
from ibm.theory.per_recruit import all_totals
from tests.theory.options import RULES, STOCKS, scenario
from tests.theory.slow_theory import lifetime

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

MAIN = "umr_685mm"
ALIKE = {"growth.linf_cv": 0}
TOTALS = ["yield_kg", "harvested", "eggs", "roe_kg", "abundance", "biomass_kg", "release_deaths"]


def one(source, settings=None):
    return ibm.equilibrium(source, settings).iloc[0]


def test_the_main_scenario():
    alike = one(MAIN, ALIKE)
    assert round(100 * alike["spr"], 1) == 59.4
    assert round(alike["yield_per_recruit_g"], 2) == 393.83
    varied = one(MAIN)
    assert round(100 * varied["spr"], 1) == 56.7
    assert round(100 * varied["relative_eggs"]) == 38


def test_the_example_in_the_rfams_manual():
    """The help page of yprBH_func."""
    example = {
        "stock": {"max_age": 15},
        "growth": {"linf_mm": 592, "k": 0.2, "t0": -0.3},
        "weight": {"log10_a": -5.528, "b": 3.273},
        "mortality": {"cm": 0.25},
        "recruitment": {"model": "constant", "r0": 100},
        "harvest": {"cf": 0.45, "min_length_mm": 355},
        "output": {"lengths_of_interest_mm": [200, 355]},
    }
    printed = {
        "yield_kg": 19.6065,
        "u": 0.3966366,
        "entry_age": 4.277232,
        "number_reaching_200_mm": 60.2497,
        "number_reaching_355_mm": 29.21514,
    }
    assert one(example)[list(printed)].to_dict() == pytest.approx(printed, rel=3e-6)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("stock", STOCKS)
def test_every_option_matches_the_description_followed_to_the_letter(stock, rule):
    given = scenario(stock, rule)
    row, slow = one(given), lifetime(given)
    unfished = lifetime(given | {"harvest": {"cf": 0}, "fisheries": {}})
    counts = ["abundance", "eggs", "caught", "harvested", "release_deaths", "natural_deaths"]
    expected = {name: slow[name] for name in [*counts, "aged_out"]} | {
        "released": slow["caught"] - slow["harvested"],
        "yield_per_recruit_g": slow["yield_g"],
        "roe_per_recruit_g": slow["roe_g"],
        "biomass_per_recruit_g": slow["biomass_g"],
        "mean_harvest_length_mm": slow["harvest_mm"] / slow["harvested"],
        "spr": slow["eggs"] / unfished["eggs"],
        "spawner_female_share": slow["spawners", "F"] / slow["spawners"],
        **{f"number_reaching_{mm}_mm": slow[f"reaching_{mm}"] for mm in (100, 380)},
        **{f"caught_over_{mm}_mm": slow[f"caught_over_{mm}"] for mm in (100, 380)},
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-7, abs=1e-12)

    splits = {"sex": ["abundance", "spawners"], "fishery": ["release_deaths"]}
    for by, own_counts in splits.items():
        for part in ibm.equilibrium(given, by=by).to_dict("records"):
            expected = {name: slow[name, part[by]] for name in ["caught", "harvested", *own_counts]}
            for name in ("yield", "biomass" if by == "sex" else "roe"):
                expected[f"{name}_kg"] = slow[f"{name}_g", part[by]] / 1000
            found = {name: part[name] for name in expected}
            assert found == pytest.approx(expected, rel=1e-7, abs=1e-12), part[by]


def averaged(given, growths):
    """The plain mean over many fish, each computed with no variation."""
    population = ibm.load(given).population()
    growth = replace(population.females.growth, **growths)
    life_histories = tuple(replace(sex, growth=growth) for sex in population.life_histories)
    population, length_counters = (
        replace(population, life_histories=life_histories),
        length_counters_of(population),
    )
    life = all_totals(population, last_fisheries(population), length_counters)
    means = {name: total.mean() for name, total in life.items()}
    return {name: x.item() for name, x in stock_columns(means, length_counters).items()}


def lognormal(mean, cv, quantile):
    sd = np.sqrt(np.log(1 + cv**2))
    return mean * np.exp(sd * norm.ppf(quantile) - sd**2 / 2)


@pytest.mark.slow
@pytest.mark.parametrize("cvs", [(0.12, 0), (0, 0.3), (0.1, 0.2), (0.005, 0.3)])
@pytest.mark.parametrize("rule", ["minimum", "protected slot", "pulse on gravid", "logistic"])
def test_growth_variation_matches_a_plain_mean_over_many_fish(rule, cvs):
    given = scenario("by length", rule)
    even = qmc.Sobol(2, rng=1).random_base2(14)
    growths = {
        key: lognormal(given["growth"][key], cv, quantile)
        for key, cv, quantile in zip(("linf_mm", "k"), cvs, even.T, strict=True)
    }
    row = one(given, {"growth.linf_cv": cvs[0], "growth.k_cv": cvs[1]})
    expected = averaged(given, growths)
    for name in [*TOTALS, "mean_length_mm"]:
        # The mean's own error: about 1/n with one variable, n^-0.75 with jumps in two.
        assert row[name] == pytest.approx(expected[name], rel=2e-3 if all(cvs) else 3e-4), name
    # Few fish are this long, and each of the n stands for 100/n = 0.006 points.
    assert row["psd_p"] == pytest.approx(expected["psd_p"], rel=2e-3 * all(cvs), abs=0.006)


@pytest.mark.parametrize("rule", ["minimum", "pulse on gravid", "logistic"])
def test_the_growth_quadrature_has_converged(rule, monkeypatch):
    given, spread = scenario("by length", rule), {"growth.linf_cv": 0.1, "growth.k_cv": 0.2}
    row = one(given, spread)
    monkeypatch.setattr("ibm.theory.fish.FINE", replace(FINE, lines=31, widest_for_points=(0,) * 7))
    assert row[TOTALS].tolist() == pytest.approx(one(given, spread)[TOTALS].tolist(), rel=1e-4)


def test_a_sweep_gives_what_its_cases_give_alone():
    sweep = {
        "growth.linf_cv": [0, 0.1],
        "harvest.target": ["all", "gravid_females"],
        "harvest.u": [0.2, 1],
        "harvest.min_length_in": [24, 27],
        "size_classes.preferred_mm": [500, 620],
    }
    keys = {"output.lengths_of_interest_mm": [650]}
    table = ibm.equilibrium(MAIN, {"sweep": sweep, **keys})
    assert table["case"].tolist() == list(range(32))
    alone = pd.concat(
        ibm.equilibrium(MAIN, case | keys) for case in table[list(sweep)].to_dict("records")
    )
    numbers = alone.columns[2:]
    np.testing.assert_allclose(table[numbers], alone[numbers], rtol=1e-6, atol=1e-12)


def test_named_cases_may_differ_in_shape():
    cases = [{"name": "old", "stock.max_age": 22}, {"name": "plain", "fecundity": False}]
    table = ibm.equilibrium("stocks/umr_pooled", {"cases": cases, "sweep.harvest.cf": [0, 0.2]})
    assert table["name"].tolist() == ["old", "old", "plain", "plain"]
    assert table["spr"].isna().tolist() == [False, False, True, True]
    assert table["spr"][0] == pytest.approx(1)


@pytest.mark.parametrize("cv", [0, 0.08])
@pytest.mark.parametrize("rate", [{"harvest.cf": 1}, {"harvest.cf": 0}, {"harvest.f": 20}])
@pytest.mark.parametrize("cm", [0, 0.1])
def test_every_recruit_meets_one_end(cv, rate, cm):
    release = {"harvest.release_mortality": 0.01, "harvest.gear_min_length_mm": 680}
    row = one(
        "stocks/umr_pooled",
        {"growth.linf_cv": cv, "mortality.cm": cm, **rate, **release, "harvest.min_length_mm": 685},
    )
    ends = row[["harvested", "release_deaths", "natural_deaths", "aged_out"]]
    assert ends.min() >= 0
    assert ends.sum() == pytest.approx(1000, rel=1e-12)


def test_at_cf_1_every_fish_is_taken_as_it_reaches_the_limit():
    row = one(MAIN, {**ALIKE, "harvest.cf": 1, "output.lengths_of_interest_mm": [685, 686]})
    age = -0.2016 - np.log(1 - 685 / 767) / 0.219
    assert row["entry_age"] == pytest.approx(age)
    assert row["harvested_per_recruit"] == pytest.approx(0.9**age, rel=1e-12)
    assert row["share_reaching_685_mm"] == pytest.approx(0.9**age, rel=1e-12)
    assert row["share_reaching_686_mm"] == 0
    assert row["mean_harvest_length_mm"] == pytest.approx(685, rel=1e-9)
    assert (row["f"], row["u"]) == (np.inf, 1)


@pytest.mark.parametrize(
    ("rule", "age"),
    [
        ({"harvest.timing": "before_spawning"}, 11),
        ({"harvest.min_age": 12}, 12),
        ({"harvest.min_length_mm": False}, 0),
        ({"harvest.protected_mm": [600, 700]}, -0.2016 - np.log(67 / 767) / 0.219),
        ({"harvest.max_age": 9}, np.nan),
    ],
)
def test_entry_age(rule, age):
    assert one(MAIN, rule)["entry_age"] == pytest.approx(age, nan_ok=True)


def test_rates_in_each_spelling():
    row = one(MAIN, ALIKE)
    assert row["u"] == pytest.approx(np.log(0.7) / np.log(0.63) * 0.37)
    for name in ("f", "u"):
        again = one(MAIN, {**ALIKE, f"harvest.{name}": row[name]})
        assert again[["cf", "f", "u", "spr"]].tolist() == pytest.approx(
            row[["cf", "f", "u", "spr"]].tolist()
        )
    assert one(scenario("ramp", "no limit"))[["cf", "u"]].isna().tolist() == [False, True]
    for rule in ("zones", "ages"):
        assert one(scenario("by length", rule))[["cf", "f", "u"]].isna().all()


def test_size_structure_in_both_senses():
    row = one("stocks/umr_pooled")
    ages = np.arange(18)
    length, alive = 767 * (1 - np.exp(-0.219 * (ages + 0.2016))), 0.9**ages
    assert row["psd_m"] == pytest.approx(
        100 * alive[length >= 640].sum() / alive[length >= 250].sum()
    )
    assert row["stock_to_memorable"] == pytest.approx(0.9 ** (np.log(517 / 127) / 0.219))
    assert row["psd_t"] == row["stock_to_trophy"] == 0


@pytest.mark.parametrize("model", ["beverton_holt", "ricker"])
def test_a_collapsed_stock_gives_zeros(model):
    row = one(MAIN, {"harvest.min_length_mm": 250, "harvest.cf": 0.6, "recruitment.model": model})
    assert row[["recruits", "abundance", "yield_kg", "relative_eggs"]].tolist() == [0, 0, 0, 0]
    assert row["yield_per_recruit_g"] > 0


def test_a_limit_that_no_fish_reaches_means_no_harvest():
    with pytest.warns(ibm.InputWarning, match="no fish reaches"):
        row = one(MAIN, {"harvest.min_length_mm": 2000})
    assert (row["yield_kg"], row["spr"]) == (0, pytest.approx(1))
    assert np.isnan(row["mean_harvest_length_mm"])


def test_it_says_what_it_leaves_out():
    with pytest.warns(ibm.InputWarning, match="leaves out growth.heritability"):
        ibm.equilibrium(MAIN, {"growth.heritability": 0.3})
    growing = {"recruitment.model": "proportional", "recruitment.egg_survival": 0.01}
    with pytest.warns(ibm.InputWarning, match="no equilibrium size"):
        assert np.isnan(one(MAIN, growing)["abundance"])
    with pytest.raises(ibm.InputError, match=r"\[mortality\] is missing"):
        ibm.equilibrium({"stock": {"max_age": 5}})
