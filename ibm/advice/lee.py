"""Lee's slope in each case's last survey: how steep it is, and how often a sample shows it."""

from dataclasses import dataclass

import numpy as np

from ibm.advice.findings import Findings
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
    """

    case: int
    year: int
    samples: int
    mean: float
    low: float
    high: float
    showing: int

    @property
    def falls(self) -> bool:
        """Whether older fish were clearly smaller at age 1, which is Lee's phenomenon."""
        return self.high < 0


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
        )
        for case in np.flatnonzero(slopes.count).tolist()
    ]
