"""The change from today: what a new rule costs at first, and when that is made good."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.findings import Findings
from ibm.advice.futures import RunningMean, grids
from ibm.arrays import Floats
from ibm.measures import risk_name
from ibm.numerals import counted
from ibm.theory.omissions import Effect
from ibm.theory.projection import project_population

FIRST_YEARS = 5  # over which the loss is totalled
HELD_YEARS = 5  # a recovery lasts to the end of the run, and at least this long
SAME = 1e-9  # of the reference's yield: rounding, and no loss


@dataclass(frozen=True)
class Paths:
    """By case and year, averaged over the futures. A gain is the case less its reference."""

    reference_yield: RunningMean
    gain: RunningMean
    total_gain: RunningMean  # since year 1
    eggs: RunningMean


def product_of(found: Findings) -> str:
    """Roe where the fishery is for roe, and otherwise the fish."""
    return "roe_kg" if found.products[:1] == ["roe_kg"] else "yield_kg"


def first_years(found: Findings) -> str:
    return counted(int(min(FIRST_YEARS, found.run_years.min())), "year")


def eggs_column(threshold: float) -> str:
    return risk_name(threshold).replace("risk_below", "year_eggs_above")


@np.errstate(invalid="ignore", divide="ignore")
def changes_of(found: Findings, cases: Sequence[int]) -> pd.DataFrame:
    """A row for each of these cases. A year that does not come within the run is NaN."""
    chosen = np.array(cases)
    references, years = found.cases.references[chosen], found.run_years[chosen].astype(int)
    paths = _paths(found, chosen, references)
    fifth = np.arange(len(chosen)), np.minimum(FIRST_YEARS, years) - 1
    reference_total = np.cumsum(paths.reference_yield.interval()[1], axis=1)
    margin = SAME * np.nanmax(reference_total, axis=1, initial=0)[:, None]

    low, mean, high = (0.0 - gain[fifth] for gain in paths.total_gain.interval()[::-1])
    compared = _with_interval("yield_lost_kg", low, mean, high)
    compared["yield_lost_share"] = np.where(
        reference_total[fifth] > 0, mean / reference_total[fifth], np.nan
    )
    compared |= _years("year_yield_back", paths.gain, -margin, years)
    compared |= _years("year_loss_repaid", paths.total_gain, -margin, years)
    columns = {name: np.where(references == chosen, np.nan, x) for name, x in compared.items()}
    for threshold in found.egg_thresholds:
        columns |= _years(eggs_column(threshold), paths.eggs, threshold - SAME, years)
    about = {
        "case": chosen,
        "name": [found.scenario.case_name(case) for case in cases],
        "reference_case": references,
        "measure": product_of(found),
    }
    return pd.DataFrame(about | columns)


def year_from_which(holds: NDArray[np.bool_], years: NDArray[np.int64]) -> Floats:
    """For each row, the first year from which it holds to the last of its `years`."""
    year = np.arange(1, holds.shape[1] + 1)
    last_miss = np.where(~holds & (year <= years[:, None]), year, 0).max(axis=1)
    is_held = (last_miss == 0) | (years - last_miss >= HELD_YEARS)
    return np.where(is_held, last_miss + 1, np.nan)


def _years(
    name: str, path: RunningMean, level: float | Floats, years: NDArray[np.int64]
) -> dict[str, Floats]:
    """The top of the mean's 95% band gives the earliest year, and its bottom the latest."""
    latest, year, earliest = (year_from_which(x >= level, years) for x in _band(path))
    return _with_interval(name, earliest, year, latest)


def _band(path: RunningMean) -> tuple[Floats, Floats, Floats]:
    """A single future, or the projection, has no width."""
    low, mean, high = path.interval()
    return np.where(path.count > 1, low, mean), mean, np.where(path.count > 1, high, mean)


def _with_interval(name: str, low: Floats, value: Floats, high: Floats) -> dict[str, Floats]:
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def _paths(found: Findings, cases: NDArray[np.int64], references: NDArray[np.int64]) -> Paths:
    years, product = int(found.run_years.max()), product_of(found)
    paths = Paths(*(RunningMean((len(cases), years)) for _ in range(4)))
    for annual in _annual(found, np.union1d(cases, references), [product, "relative_eggs"]):
        gain = annual[product][:, cases] - annual[product][:, references]
        paths.reference_yield.add(np.where(np.isnan(gain), np.nan, annual[product][:, references]))
        paths.gain.add(gain)
        paths.total_gain.add(np.cumsum(gain, axis=-1))
        paths.eggs.add(annual["relative_eggs"][:, cases])
    return paths


def _annual(
    found: Findings, cases: NDArray[np.int64], columns: list[str]
) -> Iterator[dict[str, Floats]]:
    """By replicate, case and year. The projection is one replicate, of only these cases."""
    years = int(found.run_years.max())
    if found.results:
        yield from grids(found.results, "annual", columns, years)
        return
    annual = {name: np.full((1, len(found.cases), years), np.nan) for name in columns}
    for case in cases[~found.omissions.with_effect(Effect.NO_THEORY)[cases]]:
        projected = project_population(found.scenario.typical().population(case)).annual
        for name in columns:
            annual[name][0, case, : len(projected[name])] = projected[name]
    yield annual
