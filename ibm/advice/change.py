"""The change from today: what a new rule costs at first, and when that is made good.

Each case is compared with its reference case, replicate by replicate. Its gain is its own yield
less the reference's, so a loss is a negative gain.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ibm.advice.findings import Findings
from ibm.arrays import Flags, Floats, Integers, Number
from ibm.measures import risk_name
from ibm.results.pieces import ChosenRows, RunningMean
from ibm.theory.omissions import Effect
from ibm.theory.projection import project_population

FIRST_YEARS = 5  # over which the loss is totalled
HELD_YEARS = 5  # a recovery lasts to the end of the run, and at least this long
ROUNDING = 1e-9  # a shortfall of a smaller share than this is no loss


@dataclass(frozen=True)
class YearlyPaths:
    """Means over the replicates, each by case and year.

    Attributes:
        reference_yield_kg: The yearly yield of the case's reference.
        gain_kg: The case's yearly gain.
        total_gain_kg: Its gain since year 1.
        relative_eggs: Its stock's eggs, as a share of unfished.
    """

    reference_yield_kg: RunningMean
    gain_kg: RunningMean
    total_gain_kg: RunningMean
    relative_eggs: RunningMean


def product_of(findings: Findings) -> str:
    """The measure that counts as yield: roe where the fishery is for roe, and otherwise fish."""
    return "roe_kg" if findings.products[:1] == ["roe_kg"] else "yield_kg"


def first_year_count(findings: Findings) -> int:
    """The number of years over which the loss is totalled, which a short run cuts down."""
    return int(min(FIRST_YEARS, findings.run_years.min()))


def eggs_column(threshold: float) -> str:
    """The column of the year from which eggs stay above a threshold: year_eggs_above_40pct."""
    return risk_name(threshold).replace("risk_below", "year_eggs_above")


def changes_of(findings: Findings, cases: Sequence[int]) -> pd.DataFrame:
    """The table of `ibm.change_from_today`, for these cases. A year that never comes is NaN."""
    chosen_cases = np.array(cases)
    references = findings.cases.references[chosen_cases]
    run_years = findings.run_years[chosen_cases].astype(int)
    paths = _yearly_paths(findings, chosen_cases, references)

    columns = {
        "case": chosen_cases,
        "name": [findings.scenario.case_name(case) for case in cases],
        "reference_case": references,
        "measure": product_of(findings),
    }
    is_reference = references == chosen_cases
    for name, values in _against_reference(paths, run_years).items():
        columns[name] = np.where(is_reference, np.nan, values)
    for threshold in findings.egg_thresholds:
        name = eggs_column(threshold)
        columns |= _year_reached(name, paths.relative_eggs, threshold - ROUNDING, run_years)
    return pd.DataFrame(columns)


def year_from_which(holds: Flags, run_years: Integers) -> Floats:
    """For each case, the first year from which something holds to the end of its run, or NaN.

    `holds` is by case and year.
    """
    year = np.arange(1, holds.shape[1] + 1)
    is_miss = ~holds & (year <= run_years[:, None])
    last_miss = np.where(is_miss, year, 0).max(axis=1)
    lasts = (last_miss == 0) | (run_years - last_miss >= HELD_YEARS)
    return np.where(lasts, last_miss + 1, np.nan)


@np.errstate(invalid="ignore", divide="ignore")
def _against_reference(paths: YearlyPaths, run_years: Integers) -> dict[str, Floats]:
    """The columns that compare yields: what is lost at first, and when it is back and repaid."""
    after_first_years = (np.arange(len(run_years)), np.minimum(FIRST_YEARS, run_years) - 1)
    _, reference_yield_kg, _ = paths.reference_yield_kg.interval()
    reference_total_kg = np.cumsum(reference_yield_kg, axis=1)
    reference_first_kg = reference_total_kg[after_first_years]
    least_gain_kg, gain_kg, most_gain_kg = paths.total_gain_kg.interval()
    lost_kg = 0.0 - gain_kg[after_first_years]  # a bare minus would turn 0 into -0
    columns = {
        "yield_lost_kg": lost_kg,
        "yield_lost_kg_low": 0.0 - most_gain_kg[after_first_years],
        "yield_lost_kg_high": 0.0 - least_gain_kg[after_first_years],
        "yield_lost_share": np.where(reference_first_kg > 0, lost_kg / reference_first_kg, np.nan),
    }
    no_loss_kg = -ROUNDING * np.nanmax(reference_total_kg, axis=1, initial=0, keepdims=True)
    columns |= _year_reached("year_yield_back", paths.gain_kg, no_loss_kg, run_years)
    columns |= _year_reached("year_loss_repaid", paths.total_gain_kg, no_loss_kg, run_years)
    return columns


def _year_reached(
    name: str, path: RunningMean, level: Number, run_years: Integers
) -> dict[str, Floats]:
    """Three columns: the year from which a mean stays at or above a level, and its interval.

    The top of the mean's 95% band gives the earliest year, and its bottom the latest.
    """
    bottom, mean, top = path.interval()
    has_band = path.count > 1  # the projection has none, and nor has a single replicate
    bottom = np.where(has_band, bottom, mean)
    top = np.where(has_band, top, mean)
    return {
        name: year_from_which(mean >= level, run_years),
        f"{name}_low": year_from_which(top >= level, run_years),
        f"{name}_high": year_from_which(bottom >= level, run_years),
    }


@np.errstate(invalid="ignore")
def _yearly_paths(findings: Findings, cases: Integers, references: Integers) -> YearlyPaths:
    shape = (len(cases), int(findings.run_years.max()))
    paths = YearlyPaths(
        RunningMean(shape), RunningMean(shape), RunningMean(shape), RunningMean(shape)
    )
    product = product_of(findings)
    for annual in _annual(findings, np.union1d(cases, references), [product, "relative_eggs"]):
        reference_yield_kg = annual[product][:, references]
        gain_kg = annual[product][:, cases] - reference_yield_kg
        # In an unfinished run, the reference counts only where its partner is stored too.
        paths.reference_yield_kg.add(np.where(np.isnan(gain_kg), np.nan, reference_yield_kg))
        paths.gain_kg.add(gain_kg)
        paths.total_gain_kg.add(np.cumsum(gain_kg, axis=-1))
        paths.relative_eggs.add(annual["relative_eggs"][:, cases])
    return paths


def _annual(findings: Findings, cases: Integers, columns: list[str]) -> Iterator[dict[str, Floats]]:
    """Yearly values by replicate, case and year, a few replicates at a time.

    With no run, the projection stands for one replicate, and only these cases are projected.
    """
    years = int(findings.run_years.max())
    if findings.results:
        yield from ChosenRows(findings.results, "annual").grids(columns, years)
        return
    annual = {name: np.full((1, len(findings.cases), years), np.nan) for name in columns}
    has_theory = ~findings.omissions.with_effect(Effect.NO_THEORY)
    for case in cases[has_theory[cases]]:
        projected = project_population(findings.scenario.typical().population(case)).annual
        for name in columns:
            annual[name][0, case, : len(projected[name])] = projected[name]
    yield annual
