"""Lee's slope in each case's last survey: how steep it is, and how often a sample shows it."""

from dataclasses import dataclass

import numpy as np

from ibm.advice.findings import Findings
from ibm.advice.futures import RunningMean, grids

SIGNIFICANT = 0.05


@dataclass(frozen=True)
class LeeSlope:
    """In mm of back-calculated length at age 1, for each year of age."""

    case: int
    year: int
    samples: int
    mean: float
    low: float  # the mean's 95% interval
    high: float
    showing: int  # the samples with a significant fall

    @property
    def falls(self) -> bool:
        return self.high < 0


def lee_slopes(found: Findings) -> list[LeeSlope]:
    last_years = np.zeros(len(found.cases), int)
    for cases, population in found.populations:
        if population.survey:
            last_years[cases] = population.years_listed(population.survey.years)[-1]
    if not (found.results and last_years.any()):
        return []
    slopes, showing = RunningMean(last_years.shape), np.zeros(len(last_years), int)
    last = slice(None), np.arange(len(last_years)), last_years - 1
    years = int(found.run_years.max())
    for estimates in grids(found.results, "estimates", ["lee_slope", "lee_p"], years):
        slope, p = estimates["lee_slope"][last], estimates["lee_p"][last]
        slopes.add(slope)
        showing += ((slope < 0) & (p < SIGNIFICANT)).sum(axis=0)
    low, mean, high = slopes.interval()
    return [
        LeeSlope(c, last_years[c], int(slopes.count[c]), mean[c], low[c], high[c], showing[c])
        for c in np.flatnonzero(slopes.count).tolist()
    ]
