"""Lee's phenomenon: how length at age 1 is expected to fall with age in a survey."""

from collections.abc import Sequence

import numpy as np

from ibm.arrays import Floats, ratio
from ibm.model.observation import SurveyDesign
from ibm.model.population import Population
from ibm.theory.fish import Fish
from ibm.theory.fishing import Fisheries, gear_cuts, selected
from ibm.theory.kinds import Kinds
from ibm.theory.projection import History
from ibm.theory.spread import Cut
from ibm.theory.year import Amounts, Marks, eggs_only, whole_year

RARE = 1e-9  # an age that makes up less of a sample is never seen


def expected_lee_slopes(population: Population, year: int) -> tuple[float, float]:
    """The slope fish by fish, and over unweighted age-class means, in mm a year."""
    fish_by_fish, class_means = lee_slopes(population, [year])[year - 1]
    return float(fish_by_fish), float(class_means)


def lee_slopes(population: Population, years: Sequence[int]) -> Floats:
    """Both slopes in each year of the run: NaN but in these years, or with fewer than two ages.

    They are those of a very large sample of both sexes, taken with the survey's gear but free of
    error in measuring, ageing and back-calculation.
    """
    slopes = np.full((population.years, 2), np.nan)
    if not (years and population.knows("growth")):
        return slopes
    survey = population.survey or SurveyDesign(sample_size=1)
    gear = survey.gear

    def sampled(fish: Fish, kinds: Kinds, fisheries: Fisheries, marks: Marks) -> Amounts:
        if survey.source == "catch":
            year = whole_year(fish, kinds, fisheries, marks)
            number = year["harvested"] * (fish.age >= 1)
            length_mm = ratio(year["harvest_length_mm"], year["harvested"], 0)
        else:
            year = eggs_only(fish, kinds, fisheries, marks)
            number, length_mm = 1.0 * (fish.age >= 1), fish.length_mm
        number = number * (length_mm >= survey.min_length_mm) * selected(gear, length_mm)
        first_mm = number * fish.growth.length_at(1.0)
        return {"survival": year["survival"], "number": number, "first_mm": first_mm}

    history = History.of(population)
    tables = history.follow(sampled, cuts=[Cut(survey.min_length_mm), *gear_cuts(gear)])
    means = ratio(tables["first_mm"], tables["number"])
    numbers, ages = tables["number"] * history.cohorts(), np.array(population.ages, float)
    for row in np.subtract(years, 1):
        seen = numbers[row] > RARE * numbers[row].sum()
        if seen.sum() >= 2:
            weights = (numbers[row, seen], np.ones(seen.sum()))
            slopes[row] = [_slope(ages[seen], means[row, seen], weight) for weight in weights]
    return slopes


def _slope(ages: Floats, lengths_mm: Floats, weight: Floats) -> float:
    from_mean = ages - np.average(ages, weights=weight)
    rise = lengths_mm - lengths_mm[0]  # so that equal lengths give exactly 0
    return float((weight * from_mean) @ rise / ((weight * from_mean) @ from_mean))
