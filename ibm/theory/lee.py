"""Lee's phenomenon: how length at age 1 is expected to fall with age in a survey."""

from collections.abc import Sequence

import numpy as np

from ibm.scenario import Model
from ibm.scenario.fishery import Harvest, Survey
from ibm.theory.arrays import age_column, changed, ratio
from ibm.theory.body import length_at
from ibm.theory.gear import selected, selectivity_lengths
from ibm.theory.kinds import Kinds
from ibm.theory.per_recruit import Measures, measures_of
from ibm.theory.projection import follow_cohorts, project_model
from ibm.theory.spread import Fish

RARE = 1e-9  # an age that makes up less of a sample is never seen


def expected_lee_slopes(model: Model, year: int) -> tuple[float, float]:
    """The slope fish by fish, and over unweighted age-class means, in mm a year."""
    fish_by_fish, class_means = lee_slopes(model, [year])[year - 1]
    return float(fish_by_fish), float(class_means)


def lee_slopes(model: Model, years: Sequence[int]) -> np.ndarray:
    """Both slopes in each year of the run: NaN but in these years, or with fewer than two ages.

    They are those of a very large sample, taken with the survey's gear but free of error in
    measuring, ageing and back-calculation.
    """
    slopes = np.full((model.run.years, 2), np.nan)
    if not (years and model.growth):
        return slopes
    survey, model = model.survey or Survey(sample_size=1), changed(model, size_classes=None)

    def sampled(fish: Fish, kinds: Kinds, rule: Harvest) -> Measures:
        found = measures_of(fish, kinds, rule)
        number, length = found["older"], found["length_mm"]
        if survey.source == "catch":
            length = ratio(found["harvest_length_mm"], found["harvested"], 0)
            number = number * found["harvested"]
        number = number * (length >= survey.min_length_mm) * selected(survey.selectivity, length)
        first_mm = number * length_at(fish.model, 1.0)
        return {"survival": found["survival"], "number": number, "first_mm": first_mm}

    lengths = [survey.min_length_mm, *selectivity_lengths(survey.selectivity)]
    measure = follow_cohorts(model, sampled, lengths)
    means = ratio(measure("first_mm"), measure("number"))
    numbers, ages = measure("number") * project_model(model).cohorts, age_column(model)[:, 0]
    for row in np.subtract(years, 1):
        seen = numbers[row] > RARE * numbers[row].sum()
        if seen.sum() >= 2:
            weights = (numbers[row, seen], np.ones(seen.sum()))
            slopes[row] = [_slope(ages[seen], means[row, seen], weight) for weight in weights]
    return slopes


def _slope(x: np.ndarray, y: np.ndarray, weight: np.ndarray) -> float:
    x = x - np.average(x, weights=weight)
    return float((weight * x) @ (y - y[0]) / ((weight * x) @ x))
