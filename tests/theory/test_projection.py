import numpy as np
import pytest

import ibm
from ibm.theory.lee import lee_slopes
from ibm.theory.projection import project_population
from ibm.theory.start import growth_cost, start_of, unfished_eggs_per_recruit
from tests.theory.options import RULES, STOCKS, scenario

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")

MAIN = "umr_685mm"
LEAVING = ["harvested", "release_deaths", "natural_deaths", "aged_out"]


def population(settings=None, source=MAIN):
    return ibm.load(source, settings).population()


def start_stock(population):
    start = start_of(population)
    return start.recruits, start.eggs


@pytest.mark.parametrize("recruit_age", [0, 1])
@pytest.mark.parametrize("kind", ["beverton_holt", "ricker", "constant"])
def test_it_settles_at_the_equilibrium_of_the_last_rule(kind, recruit_age):
    settings = {
        "recruitment.model": kind,
        "stock.recruit_age": recruit_age,
        "run.years": 1500,
        "harvest.changes": [{"year": 30, "target": "gravid_females", "timing": "before_spawning"}],
    }
    last, settled = ibm.project(MAIN, settings).iloc[-1], ibm.equilibrium(MAIN, settings).iloc[0]
    shared = last.index.intersection(settled.index).drop("name")
    assert last[shared].to_dict() == pytest.approx(settled[shared].to_dict(), rel=1e-6, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("stock", STOCKS)
def test_an_equilibrium_start_stays_put(stock, rule):
    settings = {
        "growth.linf_cv": 0.1,
        "run": {"start": "equilibrium", "years": 15},
        "recruitment": {"model": "beverton_holt", "r0": 1000, "steepness": 1},
    }
    found = project_population(population(settings, scenario(stock, rule)))
    settled = ibm.equilibrium(scenario(stock, rule), settings).iloc[0]
    counts = ("abundance", "eggs", "caught", "number_reaching_380_mm", "caught_over_380_mm")
    for name in (*counts, "yield_kg", "roe_kg", "psd", "spawner_female_share"):
        assert found.annual[name] == pytest.approx(settled[name], rel=1e-6)
    assert found.per_recruit == pytest.approx(settled[list(found.per_recruit)].to_dict(), rel=1e-6)


def test_every_fish_is_accounted_for_through_changes():
    changes = [
        {"year": 4, "target": "gravid_females", "release_mortality": 0.2},
        {"year": 9, "timing": "before_spawning", "cf": 1, "nonlethal_survival": 0.5},
        {"year": 40, "cf": 0},
    ]
    years = ibm.project(MAIN, {"harvest.changes": changes})
    left = years["abundance"] - years[LEAVING].sum(axis=1)
    np.testing.assert_allclose((years["abundance"] - years["recruits"])[1:], left[:-1], rtol=1e-10)
    assert years["cf"][[2, 3, 7, 8, 38, 39]].tolist() == [0.3, 0.3, 0.3, 1, 1, 0]
    assert years["harvested"][7] > 0 == years["harvested"][8]


def test_each_cohort_carries_its_own_history():
    rule = {"cf": 0.5, "changes": [{"year": 3, "cf": 0.2}]}
    table = ibm.project("stocks/umr_pooled", {"harvest": rule, "run.years": 5}, by_age=True)
    alive = table.set_index(["year", "age"])["abundance"]
    assert alive[5, 10] == pytest.approx(1000 * 0.9**10 * 0.5**2 * 0.8**2)
    assert alive[5, 3] == pytest.approx(1000 * 0.9**3 * 0.5 * 0.8**2)


@pytest.mark.parametrize("recruit_age", [0, 1])
def test_recruits_come_from_this_years_eggs_or_the_last(recruit_age):
    keys = {"recruitment.model": "proportional", "recruitment.egg_survival": 5e-5}
    one = population(keys | {"stock.recruit_age": recruit_age, "harvest.timing": "before_spawning"})
    annual = project_population(one).annual
    eggs = np.append(start_stock(one)[1], annual["eggs"])
    np.testing.assert_allclose(annual["recruits"], 5e-5 * (eggs[:-1] if recruit_age else eggs[1:]))


def test_what_cannot_be_projected_is_refused():
    with pytest.raises(ibm.InputError, match="grows past any number"):
        ibm.project(
            MAIN, {"recruitment": {"model": "proportional", "egg_survival": 1}, "run.years": 5000}
        )
    with pytest.raises(ibm.InputError, match="rows; the limit"):
        ibm.project("koch_limits", {"run.years": 10_000}, by_age=True)
    with pytest.raises(ibm.InputError, match=r"\[recruitment\] is missing"):
        ibm.project("stocks/boreman_bluefish")


def test_starts():
    unfished = unfished_eggs_per_recruit(population())
    assert unfished == unfished_eggs_per_recruit(population({"harvest.min_length_mm": 610}))
    assert start_stock(population()) == (15000, 15000 * unfished)
    settled = ibm.equilibrium(MAIN).iloc[0]
    later = {"run.start": "equilibrium", "harvest.changes": [{"year": 2, "cf": 0}]}
    assert start_stock(population(later)) == pytest.approx((settled["recruits"], settled["eggs"]))
    assert start_stock(population({"run.start": "equilibrium", "harvest.min_length_mm": 250})) == (
        0,
        0,
    )
    assert start_stock(population({"fecundity": False}, "stocks/umr_pooled")) == (1000, 0)


def test_the_cost_of_growth_balances_its_gain_in_eggs():
    """Eggs go as L-infinity to the power b, which is exp(b sd z)."""
    heritable = {"growth.heritability": 0.3}
    assert growth_cost(population(heritable)) == pytest.approx((3.821 * np.sqrt(np.log(1.0064)), 0))
    assert growth_cost(population(heritable | {"growth.natural_selection": "unopposed"})) == (0, 0)
    by_length = {"maturity.female_length_mm": 600, "maturity.male_age": False}
    mothers, fathers = growth_cost(population(heritable | by_length))
    assert mothers > fathers > 0
    with pytest.raises(ibm.InputError, match="never breed"):
        growth_cost(population(heritable | {"maturity.female_length_mm": 800}))


@pytest.mark.parametrize(
    ("limit", "cf", "fish_by_fish", "class_means"),
    [(685, 0, 0, 0), (685, 0.3, -0.68, -0.99), (610, 0.2, -0.48, -0.53), (250, 0.2, -0.05, -0.01)],
)
def test_lee_slopes(limit, cf, fish_by_fish, class_means):
    keys = {"harvest.min_length_mm": limit, "harvest.cf": cf, "recruitment.model": "constant"}
    slopes = lee_slopes(population(keys), [100])[99]
    assert slopes == pytest.approx((fish_by_fish, class_means), abs=0.005)


def test_survey_gear_alone_makes_a_lee_slope():
    """Of the young, only the fast growers are long enough to be sampled."""
    one = population({"harvest.cf": 0, "survey": {"sample_size": 1, "min_length_mm": 500}})
    rng, sd = np.random.default_rng(1), np.sqrt(np.log(1.0064))
    linf = 767 * rng.lognormal(-(sd**2) / 2, sd, 400_000)
    survivors = 0.9 ** np.arange(17)
    age = rng.choice(np.arange(1, 18), len(linf), p=survivors / survivors.sum())
    seen = linf * -np.expm1(-0.219 * (age + 0.2016)) >= 500
    line, variance = np.polyfit(age[seen], linf[seen] * -np.expm1(-0.219 * 1.2016), 1, cov=True)
    assert lee_slopes(one, [1])[0][0] == pytest.approx(line[0], abs=4 * variance[0, 0] ** 0.5)


def test_a_projection_gives_lee_slopes_in_the_survey_years():
    survey = {"survey": {"sample_size": 100, "years": [1, 100]}, "recruitment.model": "constant"}
    slopes = ibm.project(MAIN, survey).set_index("year")[["lee_slope", "lee_class_slope"]].dropna()
    assert slopes.index.tolist() == [1, 100]
    np.testing.assert_allclose(slopes, [[0, 0], [-0.68, -0.99]], atol=0.005)
