"""A whole stock's methods, against values worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ibm.model import MAX_AGE
from ibm.model.fishery import CLOSED, Fishery, FishingRate, RateZone, Rule
from ibm.model.growth import UNKNOWN_GROWTH, GrowthCurve, WeightCurve
from ibm.model.mortality import NaturalMortality
from ibm.model.observation import Observation, ReferenceLevels
from ibm.model.population import LifeHistory, Population, lifespan
from ibm.model.recruitment import RecruitCurve
from ibm.model.reproduction import EggCurve, MatureAtLength, MatureByAge
from ibm.model.standard import Standard

LN_2 = math.log(2)
OPEN = Rule(zones=(RateZone(FishingRate("cf", 0.5)),))
SAME_EGGS_AT_ANY_AGE = EggCurve("age", eggs=(100.0,))
# Half of them die in each year, and all are mature at 3.
FEMALES = LifeHistory(
    sex="F",
    share=0.5,
    growth=GrowthCurve(linf_mm=800, k=LN_2, t0=0),
    weight=WeightCurve(log10_a=-5, b=3),
    mortality=NaturalMortality(LN_2),
    maturity=MatureByAge(3, 3),
    spawning_intervals=(1,),
)
MALES = replace(FEMALES, sex="M")
STOCK = Population(
    recruit_age=1,
    max_age=4,
    life_histories=(FEMALES, MALES),
    fecundity=SAME_EGGS_AT_ANY_AGE,
    recruitment=RecruitCurve("constant", r0=1000),
    heritability=0.0,
    natural_selection="balanced",
    fisheries=(Fishery("harvest", ((1, OPEN),)),),
    start="unfished",
    start_relative_eggs=None,
    years=3,
    summary_years=range(2, 4),
    size_classes_mm={},
    survey=None,
    output=Observation(None, None, 0, [], egg_thresholds=[0.3, 0.1], spr_threshold=0.4),
    reference_points=ReferenceLevels([], 0.9, []),
    known=frozenset({"growth", "mortality", "max_age"}),
)


def with_growth(life_history, **values):
    return replace(life_history, growth=replace(life_history.growth, **values))


def test_the_share_that_spawn_is_the_mean_of_one_over_the_interval():
    assert replace(FEMALES, spawning_intervals=(2, 4, 4)).spawning_share == pytest.approx(1 / 3)


def test_unfished_survival_counts_only_the_earlier_years():
    ages = np.array([[1.0], [2], [3]])
    assert FEMALES.unfished_survival(ages).ravel() == pytest.approx([1, 0.5, 0.25])
    by_age = replace(FEMALES, mortality=NaturalMortality((2 * LN_2, LN_2), first_age=1))
    assert by_age.unfished_survival(ages).ravel() == pytest.approx([1, 0.25, 0.125])


def test_it_knows_parts_only_if_it_knows_them_all():
    assert STOCK.knows("growth", "mortality")
    assert not STOCK.knows("growth", "weight")


@pytest.mark.parametrize(
    ("heritability", "females", "males", "evolves"),
    [
        (0.3, {}, {}, False),
        (0.3, {"k_cv": 0.1}, {"k_cv": 0.1}, False),
        (0.0, {"linf_cv": 0.1}, {"linf_cv": 0.1}, False),
        (0.3, {"linf_cv": 0.1}, {}, True),
        (0.3, {}, {"linf_cv": 0.1}, True),
        (np.array([0, 0.3, 0.3]), {"linf_cv": np.array([0.1, 0.1, 0])}, {}, [False, True, False]),
    ],
)
def test_evolution_needs_both_heritability_and_a_spread(heritability, females, males, evolves):
    life_histories = (with_growth(FEMALES, **females), with_growth(MALES, **males))
    stock = replace(STOCK, heritability=heritability, life_histories=life_histories)
    assert stock.evolves.tolist() == evolves


def test_results_split_by_sex_if_the_sexes_differ_or_one_is_targeted():
    assert STOCK.sexes_grow_and_die_alike
    assert not STOCK.splits_by_sex
    assert replace(STOCK, life_histories=(FEMALES, with_growth(MALES, linf_mm=700))).splits_by_sex
    later_on_females = Fishery("harvest", ((1, OPEN), (3, replace(OPEN, target="females"))))
    assert replace(STOCK, fisheries=(later_on_females,)).splits_by_sex


def test_a_value_by_age_starts_at_the_recruits_age():
    assert STOCK.by_age((5, 6)).tolist() == [5, 6, 6, 6]
    assert STOCK.by_age(5).tolist() == [5, 5, 5, 5]
    assert STOCK.by_age(np.array([5, 6])).tolist() == [[5] * 4, [6] * 4]


@pytest.mark.parametrize(
    ("timing", "rate"),
    [
        ("year_round", FishingRate("f", LN_2)),
        ("year_round", FishingRate("cf", 0.5)),
        ("year_round", FishingRate("u", 0.375)),  # half of the three quarters that die
        ("before_spawning", FishingRate("u", 0.5)),
    ],
)
def test_every_spelling_gives_the_same_f_at_the_fished_ages(timing, rate):
    rule = replace(OPEN, timing=timing, min_age=2, max_age=3)
    assert STOCK.fishing_rate(rule, rate) == pytest.approx([0, LN_2, LN_2, 0])


def test_the_rules_of_several_fisheries_through_the_years():
    sport = Fishery("sport", ((1, CLOSED), (3, OPEN)), before=OPEN)
    stock = replace(STOCK, fisheries=(*STOCK.fisheries, sport))
    assert stock.change_years == [1, 3]
    assert stock.rules == [OPEN, CLOSED, OPEN]
    assert stock.rules_in(0) == (CLOSED, OPEN)
    assert stock.rules_in(2) == (OPEN, CLOSED)


def test_the_standard_takes_the_lowest_egg_threshold():
    assert STOCK.standard == Standard(spr=0.4, eggs=0.1)


@pytest.mark.parametrize(
    ("years", "listed"), [(None, [3]), ("all", [1, 2, 3]), ([3, 1, 3], [1, 3])]
)
def test_the_years_that_are_meant(years, listed):
    assert STOCK.years_listed(years) == listed


# The eggs still to lay halve each year from maturity. Seventeen halvings leave under 1 in 100,000.


@pytest.mark.parametrize("recruit_age", [0, 1])
def test_the_lifespan_is_17_halvings_past_maturity(recruit_age):
    assert lifespan([FEMALES], SAME_EGGS_AT_ANY_AGE, recruit_age).tolist() == [20]


def test_the_lifespan_with_maturity_by_length_or_with_no_growth():
    mature_at_4 = replace(FEMALES, maturity=MatureAtLength(720))  # it is 700 mm at 3, and 750 at 4
    assert lifespan([mature_at_4], SAME_EGGS_AT_ANY_AGE, 1).tolist() == [21]
    no_growth = replace(FEMALES, growth=UNKNOWN_GROWTH)
    assert lifespan([no_growth], EggCurve("power", a=1, b=3), 1).tolist() == [20]


def test_the_lifespan_is_the_longer_lived_sexs_in_each_case():
    males = replace(MALES, mortality=NaturalMortality(np.array([2 * LN_2, LN_2 / 2])))
    assert lifespan([FEMALES, males], SAME_EGGS_AT_ANY_AGE, 1).tolist() == [20, 37]


def test_without_a_max_age_the_fish_live_out_their_span_but_no_less_than_before():
    living_on = STOCK.without_max_age()
    assert living_on.ages == range(1, 21)
    assert not living_on.knows("max_age")
    assert replace(STOCK, max_age=30).without_max_age().max_age == 30
    undying = replace(FEMALES, mortality=NaturalMortality(0.001))
    assert replace(STOCK, life_histories=(undying, MALES)).without_max_age().max_age == MAX_AGE
