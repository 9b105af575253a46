"""The questions about Lee's phenomenon, one a module, and the stock and surveys that they share."""

from collections.abc import Mapping

import pandas as pd

import ibm
from analysis.study import Settings, named, simulate

SCENARIO = "umr_lee"
# Recruits that do not depend on eggs let every rule be surveyed, even one that would empty the
# river. Twenty years replace every fish of the start, so year classes are strong and weak.
STOCK = {
    "recruitment.model": "constant",
    "recruitment.steepness": False,
    "run.start": "equilibrium",
    "run.years": 20,
}
LARGE_SAMPLE = {"survey.sample_size": 2000}

# All assumed, but for the 10 fish aged a centimetre. The paper's nets took few fish under 530 mm,
# and its readers agreed on 75% of ages, as two readers with this CV would at age 8.
NET = {"survey.selectivity": {"model": "logistic", "l50_mm": 480, "l95_mm": 560}}
READING = {
    "survey.aged_per_class": 10,
    "survey.length_sd_mm": 3,
    "survey.ageing_cv": 0.04,
    "survey.radius_cv": 0.1,
}
INTERCEPT = {"survey.radius_intercept_mm": 30}
MISSED_RINGS = {"survey.rings_missed": 0.3, "survey.rings_missed_after_age": 10}
BY_LENGTH = {"mortality.reference_length_mm": 600}  # Lorenzen's M, with the paper's cm at 600 mm
HERITABLE = {"growth.heritability": 0.3}
SURVEYS: dict[str, Settings] = {"Random": {}, "Net": NET | READING}

UNFISHED = {"harvest.cf": 0.0}


def fished(min_length_mm: float, cf: float = 0.3) -> Settings:
    return {"harvest.min_length_mm": min_length_mm, "harvest.cf": cf}


def surveyed(
    cases: Mapping[str, Settings], settings: Settings, replicates: int, *tables: str
) -> list[pd.DataFrame]:
    """The estimates from each sample, and then any other tables."""
    settings = STOCK | settings | {"cases": named(cases)}
    return simulate(SCENARIO, settings, replicates, "estimates", *tables)


def expected(cases: Mapping[str, Settings], settings: Settings) -> pd.DataFrame:
    """Theory's slopes, for a very large sample read without error, in each survey year."""
    table = ibm.project(SCENARIO, STOCK | settings | {"cases": named(cases)})
    return table.dropna(subset="lee_slope")


def falls(estimates: pd.DataFrame, test: str = "lee") -> pd.Series:
    """Whether each sample shows Lee's phenomenon: a negative slope, with two-sided P under 0.05."""
    return (estimates[f"{test}_slope"] < 0) & (estimates[f"{test}_p"] < 0.05)
