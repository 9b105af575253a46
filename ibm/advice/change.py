"""The change from today: what a new rule costs at first, and when that is made good.

Each case is compared with its reference case, replicate by replicate. Its gain is its own yield
less the reference's, so a loss is a negative gain. The replicates are summed up by their mean.
A brief sums up the draws of uncertain inputs by their median, in a run and in theory alike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TypeAlias

import numpy as np
import pandas as pd

from ibm.advice.fates import remembered
from ibm.advice.findings import Findings
from ibm.arrays import Flags, Floats, Integers, Number
from ibm.measures import risk_name
from ibm.results.pieces import ChosenRows, RunningMean
from ibm.results.statistics import QUANTILES
from ibm.theory.omissions import Effect
from ibm.theory.projection import project_yield

FIRST_YEARS = 5  # over which the loss is totalled
HELD_YEARS = 5  # a recovery lasts to the end of the run, and at least this long
MOST_DRAWS = 1000  # of a run, whose median is taken
ROUNDING = 1e-9  # a shortfall of a smaller share than this is no loss


class MedianOfDraws:
    """Like `RunningMean`, but it gives the median and the middle 95% of what it takes in."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.count = np.zeros(shape)
        self._values = [np.full((1, *shape), np.nan)]

    def add(self, values: Floats) -> None:
        """Take in more draws. The first axis is the draw, and NaN means no value."""
        self.count += np.isfinite(values).sum(axis=0)
        self._values.append(values)

    def interval(self) -> tuple[Floats, Floats, Floats]:
        """The low end of the middle 95%, the median, and the high end."""
        by_draw = np.concatenate(self._values)
        table = pd.DataFrame(by_draw.reshape(len(by_draw), -1))
        low, median, high = table.quantile(list(QUANTILES.values())).to_numpy()
        shape = self.count.shape
        return low.reshape(shape), median.reshape(shape), high.reshape(shape)


Path: TypeAlias = RunningMean | MedianOfDraws


@dataclass(frozen=True)
class YearlyPaths:
    """The replicates or draws summed up, each by case and year.

    Attributes:
        reference_total_kg: The yield of the case's reference since year 1.
        gain_kg: The case's yearly gain.
        total_gain_kg: Its gain since year 1.
        total_gain_share: The same as a share of the reference's yield, in each replicate.
        relative_eggs: Its stock's eggs, as a share of unfished.
    """

    reference_total_kg: Path
    gain_kg: Path
    total_gain_kg: Path
    total_gain_share: Path
    relative_eggs: Path


def product_of(findings: Findings) -> str:
    """The measure that counts as yield: roe where the fishery is for roe, and otherwise fish."""
    return "roe_kg" if findings.products[:1] == ["roe_kg"] else "yield_kg"


def first_year_count(findings: Findings) -> int:
    """The number of years over which the loss is totalled, which a short run cuts down."""
    return int(min(FIRST_YEARS, findings.run_years.min()))


def eggs_column(threshold: float) -> str:
    """The column of the year from which eggs stay above a threshold: year_eggs_above_40pct."""
    return risk_name(threshold).replace("risk_below", "year_eggs_above")


def changes_of(findings: Findings, cases: Sequence[int], *, over_draws: bool) -> pd.DataFrame:
    """The table of `ibm.change_from_today`, for these cases. A year that never comes is NaN.

    Without `over_draws`, it is of a run's means, or of the projection at the median inputs.
    """
    chosen_cases = np.array(cases)
    references = findings.cases.references[chosen_cases]
    run_years = findings.run_years[chosen_cases].astype(int)
    paths = _yearly_paths(findings, chosen_cases, references, over_draws)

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


def yearly_figures(findings: Findings, cases: Sequence[int], names: list[str]) -> dict[str, Floats]:
    """Each measure by case and year, as a mean or else as the median over the draws."""
    paths = {name: _empty_path(findings, len(cases), findings.has_draws) for name in names}
    for annual in _annual(findings, np.array(cases), names, findings.has_draws):
        for name in names:
            paths[name].add(annual[name])
    return {name: path.interval()[1] for name, path in paths.items()}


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
    _, reference_total_kg, _ = paths.reference_total_kg.interval()
    reference_first_kg = reference_total_kg[after_first_years]
    least_gain_kg, gain_kg, most_gain_kg = paths.total_gain_kg.interval()
    lost_kg = 0.0 - gain_kg[after_first_years]  # a bare minus would turn 0 into -0
    lost_share = lost_kg / reference_first_kg
    if isinstance(paths.total_gain_share, MedianOfDraws):
        _, gain_share, _ = paths.total_gain_share.interval()
        lost_share = 0.0 - gain_share[after_first_years]
    columns = {
        "yield_lost_kg": lost_kg,
        "yield_lost_kg_low": 0.0 - most_gain_kg[after_first_years],
        "yield_lost_kg_high": 0.0 - least_gain_kg[after_first_years],
        "yield_lost_share": np.where(reference_first_kg > 0, lost_share, np.nan),
    }
    no_loss_kg = -ROUNDING * np.nanmax(reference_total_kg, axis=1, initial=0, keepdims=True)
    columns |= _year_reached("year_yield_back", paths.gain_kg, no_loss_kg, run_years)
    columns |= _year_reached("year_loss_repaid", paths.total_gain_kg, no_loss_kg, run_years)
    return columns


def _year_reached(name: str, path: Path, level: Number, run_years: Integers) -> dict[str, Floats]:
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


def _empty_path(findings: Findings, case_count: int, over_draws: bool) -> Path:
    shape = (case_count, int(findings.run_years.max()))
    return MedianOfDraws(shape) if over_draws else RunningMean(shape)


@np.errstate(invalid="ignore", divide="ignore")
def _yearly_paths(
    findings: Findings, cases: Integers, references: Integers, over_draws: bool
) -> YearlyPaths:
    paths = YearlyPaths(
        *(_empty_path(findings, len(cases), over_draws) for _ in fields(YearlyPaths))
    )
    product = product_of(findings)
    needed_cases = np.union1d(cases, references)
    own_columns = needed_cases.searchsorted(cases)
    reference_columns = needed_cases.searchsorted(references)
    for annual in _annual(findings, needed_cases, [product, "relative_eggs"], over_draws):
        reference_kg = annual[product][:, reference_columns]
        gain_kg = annual[product][:, own_columns] - reference_kg
        total_gain_kg = np.cumsum(gain_kg, axis=-1)

        # In an unfinished run, the reference counts only where its partner is stored too.
        reference_total_kg = np.where(np.isnan(gain_kg), np.nan, np.cumsum(reference_kg, axis=-1))
        has_yield = reference_total_kg > 0
        paths.reference_total_kg.add(reference_total_kg)
        paths.gain_kg.add(gain_kg)
        paths.total_gain_kg.add(total_gain_kg)
        paths.total_gain_share.add(np.where(has_yield, total_gain_kg / reference_total_kg, np.nan))
        paths.relative_eggs.add(annual["relative_eggs"][:, own_columns])
    return paths


def _annual(
    findings: Findings, cases: Integers, columns: list[str], over_draws: bool
) -> Iterator[dict[str, Floats]]:
    """Yearly values by replicate, each of these cases and year, a few replicates at a time.

    With no run, the projection of each draw stands for a replicate.
    """
    years = int(findings.run_years.max())
    if findings.results:
        first_replicates = MOST_DRAWS if over_draws else None
        rows = ChosenRows(findings.results, "annual", first_replicates=first_replicates)
        for grids in rows.grids(columns, years):
            yield {name: grid[:, cases] for name, grid in grids.items()}
        return

    has_theory = ~findings.omissions.with_effect(Effect.NO_THEORY)
    draws = findings.theory.draws if over_draws else None
    scenarios = draws.scenarios if draws else [findings.scenario.typical()]
    annual = {name: np.full((len(scenarios), len(cases), years), np.nan) for name in columns}
    for row, scenario in enumerate(scenarios):
        for column in np.flatnonzero(has_theory[cases]):
            projected = _project_yield(scenario.population(cases[column]))
            for name in columns:
                annual[name][row, column, : len(projected[name])] = projected[name]
    yield {name: by_row[draws.rows] if draws else by_row for name, by_row in annual.items()}


_project_yield = remembered(project_yield)
