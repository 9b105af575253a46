"""What must hold exactly, for any stock under any rule."""

import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ibm
from ibm.engine import replicates
from ibm.engine.contract import Stopped
from ibm.engine.stock import SimulatedStock
from tests.engine.stocks import OPTIONS, STOCKS, case_of, model_of, options, run, run_together

examples = settings(deadline=None, derandomize=True, database=None, max_examples=60)


@st.composite
def scenarios(draw):
    """A stock, with up to three options at once and extreme values of the rest."""
    fish = draw(st.sampled_from(["shovelnose", "crappie", "walleye", "anchovy"]))
    keys = {
        "recruitment.r0": draw(st.sampled_from([1, 30, 960, 3000])),
        "growth.linf_cv": draw(st.sampled_from([0, 0.1, 0.5])),
        "run.start": draw(st.sampled_from(["unfished", "equilibrium"])),
        "harvest.cf": draw(st.floats(0, 0.999)),
    }
    scenario = ibm.load(STOCKS[fish], keys)
    for option in draw(st.lists(st.sampled_from(OPTIONS), max_size=3, unique=True)):
        try:
            scenario = ibm.load(scenario, options(STOCKS[fish])[option])
            scenario.require_recruitment("a run")
        except ibm.InputError:  # these options do not go together
            scenario = ibm.load(STOCKS[fish], keys)
    return scenario


pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.mark.slow
@examples
@given(scenarios(), st.integers(0, 2**63 - 1))
def test_every_fish_is_accounted_for(scenario, seed):
    every_year = {"output.record_ages_at": "all", "output.record_fish_at": "all"}
    model = ibm.load(scenario, every_year | {"output.fish_replicates": 1}).inputs()
    tables = run(model, seed=seed)
    a, ages, fish = tables["annual"].set_index("year"), tables["ages"], tables["fish"]
    left = a.abundance - a.harvested - a.release_deaths - a.natural_deaths - a.aged_out
    assert list(left[:-1]) == list((a.abundance - a.recruits)[1:])
    assert list(ages.groupby("year").abundance.sum()) == list(a.abundance)
    assert list(ages.groupby("year").harvested.sum()) == list(a.harvested)

    def by_year(values):
        return values.groupby(fish.year).sum().reindex(a.index, fill_value=0).to_numpy()

    assert list(by_year(fish.age >= 0)) == list(a.abundance)
    assert list(by_year(fish.mature & (fish.sex == "F"))) == list(a.mature_females)
    assert list(by_year(fish.spawned & (fish.sex == "F"))) == list(a.spawning_females)
    assert by_year(fish.weight_g / 1000) == pytest.approx(a.biomass_kg, rel=1e-4, abs=1e-9)
    assert not fish.duplicated(["year", "fish_id"]).any()
    assert (a[["biomass_kg", "eggs", "yield_kg", "roe_kg"]] >= 0).all(axis=None)


def _is_legal(rule, catch):
    def within(low, high):  # lengths are single precision
        return catch.true_length_mm.between(np.float32(low), np.float32(high), inclusive="left")

    return (
        within(max(rule.min_length_mm, rule.gear_min_length_mm), rule.max_length_mm)
        & ~within(*rule.protected_mm)
        & (sum(within(zone.from_mm, zone.to_mm) for zone in rule.zones) > 0)
        & catch.true_age.between(rule.min_age, rule.max_age)
        & ((catch.sex == "F") | (rule.target == "all"))
    )


@pytest.mark.slow
@examples
@given(scenarios())
def test_no_illegal_fish_is_kept(scenario):
    whole_catch = {"survey.source": "catch", "survey.sample_size": 10**6, "survey.years": "all"}
    scenario = ibm.load(scenario, whole_catch | {"harvest.illegal_kept": 0})
    tables, population = run(scenario.inputs()), scenario.population(0)
    assert len(tables["survey"]) == tables["annual"].harvested.sum()
    for year, catch in tables["survey"].groupby("year"):
        assert sum(_is_legal(rule, catch) for rule in population.rules_in(year)).all()
        # The length at capture is one that this fish really had in this year.
        mm, t0 = (
            catch.true_length_mm,
            {group.sex: group.growth.t0 for group in population.life_histories},
        )
        t = catch.true_age - catch.sex.map(t0)
        assert (mm >= catch.linf_mm * -np.expm1(-catch.k * t) - 0.01).all()
        assert (mm <= catch.linf_mm * -np.expm1(-catch.k * (t + 1)) + 0.01).all()


@pytest.mark.slow
@settings(examples, max_examples=10)
@given(scenarios(), st.integers(2, 5))
def test_the_same_seed_gives_the_same_tables_for_any_number_of_workers(
    tmp_path_factory, scenario, workers
):
    scenario = ibm.load(scenario, {"output.fish_replicates": 2})
    one, many = (
        ibm.run(scenario, out=tmp_path_factory.mktemp("run"), replicates=7, seed=3, workers=n)
        for n in (1, workers)
    )
    for name in ("annual", "ages", "fish"):
        pd.testing.assert_frame_equal(one.table(name), many.table(name), check_exact=True)


@pytest.mark.slow
@examples
@given(scenarios())
def test_looking_at_the_fish_changes_no_number(scenario):
    looks = {"survey.sample_size": 50, "survey.years": [2, 3], "survey.length_sd_mm": 5,
             "output.fish_replicates": 1, "output.record_fish_at": [1, 5]}  # fmt: skip
    plain, watched = run(scenario.inputs(), 2), run(ibm.load(scenario, looks).inputs(), 2)
    for name in ("annual", "ages", "per_recruit"):
        pd.testing.assert_frame_equal(plain[name], watched[name], check_exact=True)


@pytest.mark.parametrize("option", ["release", "logistic", "pulse", "varied k"])
@pytest.mark.parametrize(
    "idle", [{"harvest.max_length_mm": 3000}, {"harvest.protected_mm": [2000, 2500]}]
)
def test_a_limit_that_never_binds_changes_no_number(option, idle):
    keys = options(STOCKS["shovelnose"])[option]
    plain, limited = run(model_of("shovelnose", keys)), run(model_of("shovelnose", keys | idle))
    pd.testing.assert_frame_equal(plain["annual"], limited["annual"], check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("fish", ["shovelnose", "walleye"])
def test_a_case_alone_equals_the_same_case_in_a_sweep(fish):
    """Their recruits differ, so they end at different places in the pages that they share."""
    cases = [
        case_of(model_of(fish, keys | {"recruitment.r0": 1900 + 40 * place}))
        for place, keys in enumerate(options(STOCKS[fish]).values())
    ]
    for case, together in zip(cases, run_together(cases, 2), strict=True):
        (alone,) = run_together([case], 2)
        assert list(alone) == list(together)
        for name, table in alone.items():
            pd.testing.assert_frame_equal(table, together[name], check_exact=True)


def test_the_same_fish_live_under_every_regulation():
    keys = {"output.fish_replicates": 1}
    light, heavy = (
        run(model_of("shovelnose", keys | {"harvest.cf": cf}))["fish"].set_index("fish_id")
        for cf in (0.1, 0.5)
    )
    assert 0 < len(heavy) < len(light)
    pd.testing.assert_frame_equal(heavy, light.loc[heavy.index], check_exact=True)


def test_a_stock_that_dies_out_gives_zeros():
    keys = {"harvest.cf": 1, "harvest.min_length_mm": 100, "run.years": 40}
    last = run(model_of("umr_685mm", keys))["annual"].iloc[-1]
    assert (last[["abundance", "recruits", "eggs", "relative_eggs", "yield_kg"]] == 0).all()
    assert np.isnan(last.mean_length_mm)


def test_running_out_of_pages_changes_no_number(monkeypatch):
    model = model_of("shovelnose", {"recruitment.r0": 60_000, "output.fish_replicates": 1})
    roomy = run(model, 2)
    monkeypatch.setattr(SimulatedStock, "_usual_size", lambda _: 1)
    for name, table in run(model, 2).items():
        pd.testing.assert_frame_equal(table, roomy[name], check_exact=True)


def test_a_stock_that_grows_without_bound_is_refused():
    keys = {"recruitment.model": "proportional", "recruitment.egg_survival": 1}
    with pytest.raises(ibm.InputError, match=r"recruitment\.egg_survival"):
        run(model_of("shovelnose", keys | {"fecundity.a": 1e-2}))


def test_the_engine_stops_when_asked():
    model, stop = model_of("shovelnose"), threading.Event()
    stop.set()
    with pytest.raises(Stopped):
        replicates.simulate_cases([case_of(model)], seed=1, replicates=range(1), stop=stop)
