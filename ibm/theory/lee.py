"""Lee's phenomenon: how length at age 1 is expected to fall with age in a survey.

A length limit takes the fast growers first, so the old fish that remain were small when young. For
a survey in some year, this file works out the expected number sampled at each age, and their mean
length at age 1. A straight line is fitted to those means against age by least squares, twice:
weighted by the numbers, which is the slope fish by fish, and with every age counting alike.

The sample is a very large one of both sexes, of age 1 and up. It is taken with the survey's gear,
but is free of error in measuring, ageing and back-calculation. All of it is for one case.

From other theory files it uses:

- `HarvestHistory`: `follow` sums any amounts over fish of known growth, through the rules that
  each cohort met, per recruit and by year and age. `cohorts` gives the recruits to multiply by.
- `whole_year` and the quicker `eggs_only`: the `Amounts` that a living fish adds in a year, by
  kind, age and fish. They take the `RepresentativeFish`, their `FishKinds` (by sex and spawning
  cycle), the year's `Fisheries`, and `LengthCounters`, of which there are none here.
- `selectivity`: a gear's curve, or 1 where there is none.
- `LengthCut` and `gear_cuts`: lengths at which the chance of being sampled changes abruptly.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ibm.arrays import Floats, ratio
from ibm.model.observation import SurveyDesign
from ibm.model.population import Population
from ibm.theory.fish import LengthCut, RepresentativeFish
from ibm.theory.fishing import Fisheries, gear_cuts, selectivity
from ibm.theory.kinds import FishKinds
from ibm.theory.projection import HarvestHistory
from ibm.theory.year import Amounts, LengthCounters, eggs_only, whole_year

TOO_RARE = 1e-9  # an age that makes up less of a sample is never seen


def lee_slopes(population: Population, survey_years: Sequence[int]) -> Floats:
    """The slope fish by fish, and that over unweighted age-class means, in two columns.

    There is a row for each year of the run, and the unit is mm for each year of age.
    They are NaN in a year that has no survey, or in which fewer than two ages are seen.
    """
    slopes = np.full((population.years, 2), np.nan)
    if not (survey_years and population.knows("growth")):
        return slopes
    survey = population.survey or SurveyDesign(sample_size=1)
    history = HarvestHistory.of(population)
    cuts = [LengthCut(survey.min_length_mm), *gear_cuts(survey.gear)]
    tables = history.follow(partial(_sampled_year, survey), cuts=cuts)

    # These two are by year and age.
    mean_at_age_1_mm = ratio(tables["length_at_age_1_mm"], tables["sampled"])
    sampled = tables["sampled"] * history.cohorts()
    ages = np.array(population.ages, float)
    for year in survey_years:
        row = year - 1
        is_seen = sampled[row] > TOO_RARE * sampled[row].sum()
        if is_seen.sum() >= 2:
            means_mm = mean_at_age_1_mm[row, is_seen]
            slopes[row, 0] = _slope(ages[is_seen], means_mm, weights=sampled[row, is_seen])
            slopes[row, 1] = _slope(ages[is_seen], means_mm, weights=np.ones(is_seen.sum()))
    return slopes


def _sampled_year(
    survey: SurveyDesign,
    fish: RepresentativeFish,
    kinds: FishKinds,
    fisheries: Fisheries,
    length_counters: LengthCounters,
) -> Amounts:
    """A fish's survival, its relative chance of being sampled, and that × its length at age 1."""
    is_old_enough = fish.age >= 1
    if survey.source == "catch":
        year = whole_year(fish, kinds, fisheries, length_counters)
        available = year["harvested"] * is_old_enough
        length_mm = ratio(year["harvest_length_mm"], year["harvested"], otherwise=0)
    else:
        year = eggs_only(fish, kinds, fisheries, length_counters)
        available = 1.0 * is_old_enough
        length_mm = fish.length_mm
    is_long_enough = length_mm >= survey.min_length_mm
    sampled = available * is_long_enough * selectivity(survey.gear, length_mm)
    return {
        "survival": year["survival"],
        "sampled": sampled,
        "length_at_age_1_mm": sampled * fish.growth.length_at(1.0),
    }


def _slope(ages: Floats, lengths_mm: Floats, weights: Floats) -> float:
    """The weighted least-squares slope of length on age, in mm a year."""
    years_from_mean = ages - np.average(ages, weights=weights)
    rise_mm = lengths_mm - lengths_mm[0]  # so that equal lengths give exactly 0
    weighted_years = weights * years_from_mean
    return float(weighted_years @ rise_mm / (weighted_years @ years_from_mean))
