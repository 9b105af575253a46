"""Harvest rules that set each year's rate from the stock."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ibm.engine.contract import Case
from ibm.scenario import population_of
from tests.engine.stocks import case_of, errors_off, model_of, run, run_together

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

    constants = replace(case_of(model_of("shovelnose", keys)).constants, policy=policy)
    (tables,) = run_together([Case(population_of(model), constants)])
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
