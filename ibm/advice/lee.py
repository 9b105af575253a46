"""Lee's slope in each case's last survey: how steep it is, and how often a sample shows it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ibm.advice.cases import Cases
from ibm.advice.findings import Findings
from ibm.model.population import Population
from ibm.results.pieces import ChosenRows, RunningMean

SIGNIFICANT = 0.05  # the p under which one sample shows a slope


@dataclass(frozen=True)
class SurveyedSlope:
    """One case's slope, in mm of back-calculated length at age 1 for each year of age.

    Attributes:
        case: The case.
        year: The year of its last survey.
        samples: How many replicates' samples gave a slope.
        mean: Their mean slope.
        low: The low end of that mean's 95% interval.
        high: Its high end.
        showing: How many of the samples have a significant fall.
        is_unfished: Whether nothing fishes the stock, so that each of those is a false alarm.
    """

    case: int
    year: int
    samples: int
    mean: float
    low: float
    high: float
    showing: int
    is_unfished: bool

    @property
    def power(self) -> float:
        """The chance that one sample shows Lee's phenomenon."""
        return self.showing / self.samples


def lee_slopes(findings: Findings) -> list[SurveyedSlope]:
    """The slope of each case that has one. Only a run with a survey has any."""
    case_count = len(findings.cases)
    last_years = np.zeros(case_count, int)
    for cases, population in findings.populations:
        if population.survey:
            last_years[cases] = population.years_listed(population.survey.years)[-1]
    if not findings.results or not last_years.any():
        return []

    slopes = RunningMean((case_count,))
    showing = np.zeros(case_count, int)
    every_case = np.arange(case_count)
    estimates = ChosenRows(findings.results, "estimates")
    for grids in estimates.grids(["lee_slope", "lee_p"], int(findings.run_years.max())):
        slope = grids["lee_slope"][:, every_case, last_years - 1]
        p_value = grids["lee_p"][:, every_case, last_years - 1]
        slopes.add(slope)
        showing += ((slope < 0) & (p_value < SIGNIFICANT)).sum(axis=0)
    low, mean, high = slopes.interval()
    return [
        SurveyedSlope(
            case=case,
            year=int(last_years[case]),
            samples=int(slopes.count[case]),
            mean=mean[case],
            low=low[case],
            high=high[case],
            showing=int(showing[case]),
            is_unfished=_is_never_fished(findings.scenario.typical().population(case)),
        )
        for case in np.flatnonzero(slopes.count).tolist()
    ]


def _is_never_fished(population: Population) -> bool:
    return all(rule.is_closed for rule in [*population.rules_in(0), *population.rules])


def power_curves(cases: Cases, slopes: Sequence[SurveyedSlope]) -> list[list[SurveyedSlope]]:
    """The slopes, in lists within which only the survey's swept key differs."""
    other_keys = [key for key in cases.keys if key != cases.survey_axis]
    curves: dict[tuple[int, ...], list[SurveyedSlope]] = {}
    for slope in slopes:
        other_places = tuple(int(cases.places[key][slope.case]) for key in other_keys)
        curves.setdefault(other_places, []).append(slope)
    return list(curves.values())
