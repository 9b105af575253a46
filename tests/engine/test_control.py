"""Harvest rules that set each year's rate from the stock."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ibm
from tests.engine.stocks import errors_off, model_of, run

PULSE = {"harvest.timing": "before_spawning"}
CAVIAR = PULSE | {"harvest.target": "gravid_females"}
NOISY = {"run.years": 25, "recruitment.sigma": 0.6, "harvest.cf": 0.6}


def annual(control, keys=None, replicates=1):
    model = model_of("shovelnose", NOISY | {"harvest.control": control} | (keys or {}))
    return run(model, replicates)["annual"]


def threshold(measure, closed_below, full_above, **more):
    return dict(model="threshold", measure=measure, closed_below=closed_below,
                full_above=full_above, **more)  # fmt: skip


@pytest.mark.parametrize("delay", [0, 3])
@pytest.mark.parametrize(
    ("measure", "low", "high"),
    [("relative_eggs", 0.4, 0.8), ("abundance", 9000, 11_000), ("biomass_kg", 6000, 10_000),
     ("mature_females", 900, 2000)],
)  # fmt: skip
def test_the_rate_follows_the_ramp(measure, low, high, delay):
    table = annual(threshold(measure, low, high, delay_years=delay))
    seen = table[measure].shift(delay, fill_value=table[measure][0])
    assert table.cf.nunique() > 3
    np.testing.assert_allclose(table.cf, 0.6 * ((seen - low) / (high - low)).clip(0, 1), atol=1e-12)
    assert (table.harvested[table.cf == 0] == 0).all()


def test_before_spawning_the_rule_sees_the_eggs_that_the_females_carry():
    first = annual(threshold("relative_eggs", 0, 2), PULSE).iloc[0]
    unfished = annual(False, {"harvest.cf": 0}).iloc[0]
    assert first.cf == pytest.approx(0.6 * unfished.relative_eggs / 2)


@pytest.mark.parametrize("keys", [{}, PULSE])
def test_a_rule_that_is_always_open_changes_no_number(keys):
    always = annual(threshold("abundance", 0, 0), keys)
    pd.testing.assert_frame_equal(always, annual(False, keys), check_exact=True)


@pytest.mark.parametrize("keys", [{}, PULSE, {"harvest.min_length_mm": False}])
def test_a_quota_of_fish_is_filled(keys):
    table = annual({"model": "quota", "quota_fish": 200}, keys)
    assert table.harvested.between(199, 201).all()
    assert table.cf.between(0.001, 0.59).all()


@pytest.mark.parametrize("keys", [CAVIAR, CAVIAR | {"harvest.nonlethal_survival": 0.9}, {}])
def test_a_quota_of_roe_is_filled_to_within_one_fish(keys):
    assert annual({"model": "quota", "quota_roe_kg": 15}, keys).roe_kg.between(14, 16).all()


def test_a_quota_out_of_reach_leaves_the_harvests_own_rate():
    assert (annual({"model": "quota", "quota_fish": 1e7}).cf == 0.6).all()


def test_a_manager_who_sees_too_many_fish_takes_too_few():
    control = {"model": "quota", "quota_fish": 200, "observation_cv": 0.2}
    log_error = np.log(200 / annual(control, replicates=8).harvested)
    assert abs(errors_off(np.exp(log_error), 1)) < 4
    assert abs(errors_off((log_error - log_error.mean()) ** 2, np.log1p(0.04))) < 4


def test_implementation_error_scatters_f_around_the_rules():
    table = annual(threshold("abundance", 0, 0, implementation_cv=0.3), replicates=20)
    error = np.log1p(-table.cf) / np.log(0.4)
    assert abs(errors_off(error, 1)) < 4
    assert abs(errors_off((error - 1) ** 2, 0.09)) < 4


def test_a_rule_can_start_in_a_later_year_and_look_back():
    change = {"year": 6, "control": threshold("abundance", 0, 1e5, delay_years=2)}
    table = annual(False, {"harvest.changes": [change]})
    assert (table.cf[:5] == 0.6).all()
    np.testing.assert_allclose(table.cf[5:], 0.6 * table.abundance[3:-2] / 1e5)


def test_a_policy_is_shown_the_females_by_stage():
    keys = CAVIAR | {"run.years": 1, "output.fish_replicates": 1}
    control = {"model": "policy", "policy_file": "unread"}
    model, shown = model_of("shovelnose", keys | {"harvest.control": control}), []

    def policy(*stages):
        shown.append(stages)
        return 0.05

    tables = run(model, policy=policy)
    females = tables["fish"].query("sex == 'F' and age >= 1")
    assert shown == [((females.age == 1).sum(), (~females.mature).sum(), females.mature.sum())]
    assert tables["annual"].cf[0] == 0.05


NETS = {"model": "logistic", "l50_mm": 550, "l95_mm": 700}


@pytest.mark.parametrize(
    "keys",
    [
        {"harvest.selectivity": NETS},
        {"harvest.legal_released": 0.4, "harvest.release_mortality": 0.2},
        {"harvest.protected_mm": [600, 650], "harvest.illegal_kept": 0.02},
        {"harvest.timing": "after_spawning", "harvest.release_mortality": 0.1},
        {"harvest.cf": 1, "harvest.gear_min_length_mm": 540},
    ],
)
def test_a_quota_is_filled_whatever_else_becomes_of_the_fish(keys):
    assert annual({"model": "quota", "quota_fish": 120}, keys).harvested.between(119, 121).all()


@pytest.mark.parametrize("timing", ["year_round", "before_spawning"])
def test_two_quotas_on_the_same_fish_are_both_filled(timing):
    other = {"cf": 0.5, "min_length_mm": 450, "control": {"model": "quota", "quota_fish": 150}}
    keys = {"harvest.control": {"model": "quota", "quota_fish": 100}, "harvest.timing": timing}
    model = model_of("shovelnose", NOISY | keys | {"fisheries.other": other | {"timing": timing}})
    harvested = run(model)["by_fishery"].pivot(index="year", columns="fishery").harvested
    assert harvested.harvest.between(98, 102).all() and harvested.other.between(148, 152).all()


def test_a_rule_controls_only_its_own_fishery():
    other = {"cf": 0.2, "timing": "after_spawning", "control": threshold("relative_eggs", 0, 2)}
    tables = run(model_of("shovelnose", NOISY | {"fisheries.other": other}))
    cf = tables["by_fishery"].pivot(index="year", columns="fishery").cf
    assert (cf.harvest == 0.6).all()
    np.testing.assert_allclose(cf.other, 0.2 * tables["annual"].relative_eggs / 2, atol=1e-12)


@pytest.mark.parametrize(
    "keys", [{}, CAVIAR, {"harvest.selectivity": NETS}, {"growth.heritability": 0.3}]
)
def test_the_fish_that_a_controlled_run_does_not_store_could_not_have_been_caught(keys):
    control = threshold("abundance", 5000, 12_000, implementation_cv=0.5)
    storing_all = {"output.fish_replicates": 1}
    keys = keys | {"harvest.cf": 0.15}
    pd.testing.assert_frame_equal(
        annual(control, keys), annual(control, keys | storing_all), check_exact=True
    )


# A rule sees what the year's earlier harvests took.

# 100 females of each age from 1 to 4, of 500, 750, 875 and 937.5 mm. Weight in kg is length in m,
# cubed. They mature at 3, and then lay one egg a year. None dies of natural causes.
COUNTABLE = {
    "stock": {"max_age": 4, "recruit_age": 1, "female_fraction": 1},
    "growth": {"linf_mm": 1000, "k": np.log(2), "t0": 0, "linf_cv": 0},
    "weight": {"log10_a": -6, "b": 3},
    "mortality": {"m": 0},
    "maturity": {"female_age": 3},
    "fecundity": {"model": "age", "eggs": [1, 1, 1, 1]},
    "recruitment": {"model": "constant", "r0": 100},
    "run": {"years": 1},
}
KG = {1: 12.5, 2: 42.1875, 3: 66.9921875, 4: 82.3974609375}  # of each age
ALL_OF_AGE_4 = {"cf": 1, "min_age": 4, "timing": "before_spawning"}
ALL_OF_AGE_1 = {"cf": 1, "max_age": 1, "timing": "after_spawning"}
LEFT_BEFORE = {
    "before_spawning": [1, 2, 3, 4],
    "after_spawning": [1, 2, 3],
    "year_round": [2, 3],
}


def among_others(control, timing, keys=None, policy=None):
    """The managed fishery's years. Age 4 is all taken before spawning, and age 1 after it."""
    settings = {
        "harvest": {"cf": 0.5, "timing": timing, "min_length_mm": 800, "control": control},
        "fisheries": {"first": ALL_OF_AGE_4, "second": ALL_OF_AGE_1},
    }
    tables = run(ibm.load(COUNTABLE | settings, keys).inputs(), policy=policy)
    return tables["by_fishery"].query("fishery == 'harvest'")


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("timing", LEFT_BEFORE)
@pytest.mark.parametrize("measure", ["abundance", "biomass_kg", "mature_females", "relative_eggs"])
def test_a_threshold_sees_what_earlier_harvests_left(measure, timing, delay):
    ages = LEFT_BEFORE[timing]
    mature = 100 * sum(age >= 3 for age in ages)
    level = {
        "abundance": 100 * len(ages),
        "biomass_kg": sum(KG[age] for age in ages),
        "mature_females": mature,
        "relative_eggs": mature / 200,
    }[measure]
    control = threshold(measure, 0, 2 * level, delay_years=delay)
    table = among_others(control, timing, {"run.years": 1 + delay})
    assert table.cf.iloc[-1] == pytest.approx(0.5 / 2, rel=1e-5)


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize(
    ("timing", "stages"),
    [
        ("before_spawning", (100, 200, 200)),
        ("after_spawning", (100, 200, 100)),
        ("year_round", (0, 100, 100)),
    ],
)
def test_a_policy_sees_what_earlier_harvests_left(timing, stages, delay):
    shown = []

    def policy(*seen):
        shown.append(seen)
        return 0.1

    control = {"model": "policy", "policy_file": "unread", "delay_years": delay}
    among_others(control, timing, {"run.years": 1 + delay}, policy)
    assert shown == [stages] * (1 + delay)


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize("timing", ["after_spawning", "year_round"])
def test_a_quota_sees_what_earlier_harvests_left(timing, delay):
    """If its fish are all taken before it starts, it fishes at its highest rate, and in vain."""
    control = {"model": "quota", "quota_fish": 5, "delay_years": delay}
    keys = {"run.years": 1 + delay, "harvest.min_age": 3}
    assert among_others(control, timing, keys).harvested.iloc[0] == 5
    table = among_others(control, timing, keys | {"fisheries.first.min_age": 3})
    assert (table.cf == 0.5).all()
    assert (table.harvested == 0).all()


def test_females_that_are_stripped_and_live_are_still_seen_but_not_their_eggs():
    stripping = {"fisheries.first.target": "gravid_females"}
    stripping["fisheries.first.nonlethal_survival"] = 1
    by_females = among_others(threshold("mature_females", 0, 400), "year_round", stripping)
    by_eggs = among_others(threshold("relative_eggs", 0, 2), "year_round", stripping)
    assert by_females.cf.item() == pytest.approx(0.5 * 200 / 400)
    assert by_eggs.cf.item() == pytest.approx(0.5 * 0.5 / 2)


def test_a_spring_harvest_closes_the_fishery_that_follows():
    tables = run(model_of(Path(__file__).with_name("threshold_blind.toml")), replicates=2)
    assert (tables["annual"].query("year == 1").mature_females > 2001).all()
    assert (tables["by_fishery"].query("fishery == 'harvest'").harvested == 0).all()
