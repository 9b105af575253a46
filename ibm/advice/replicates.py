"""What a run's replicates show: how many pass or collapse, and whether the run has settled.

A run has settled when the years that are averaged stand for the long run. The tables are read a
piece at a time, so memory does not grow with them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ibm.arrays import Flags, Floats, Integers
from ibm.model.population import Population
from ibm.model.standard import Standard, has_collapsed, is_driven_to_collapse
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun

LAST_YEARS = 10  # over which a replicate's eggs are averaged, to see whether it has collapsed

# How far a settled run's projection may be from the equilibrium.
SPR_STILL_TO_GO = 0.005
EGGS_STILL_TO_GO = 0.05  # of unfished
ABUNDANCE_STILL_TO_GO = 0.05  # of the equilibrium's
# By what share a settled run may change, from one quarter of its years to the next.
EGGS_TREND = 0.05
RATE_TREND = 0.1
LONGEST_WAIT_YEARS = 30  # for the fish that lived under another rule to pass through

EVOLUTION_AHEAD_YEARS = 100  # how far ahead a shrinking of the fish is followed
EGGS_POWER_OF_LENGTH = 3.5  # a rough value for any fish


@dataclass(frozen=True)
class Trends:
    """For each case, a mean over the run's last quarter, divided by that over the quarter before.

    Attributes:
        relative_eggs: Of the whole stock's eggs.
        cf: Of the fishing rate.
        recruit_linf_mm: Of the recruits' L∞. It is NaN where growth does not evolve.
    """

    relative_eggs: Floats
    cf: Floats
    recruit_linf_mm: Floats


@dataclass(frozen=True)
class ReplicateCounts:
    """The outcomes of a run's replicates, each with an entry a case.

    Attributes:
        count: The replicates that are finished.
        passing: Those with enough SPR and no collapse.
        collapsed: Those that fall to next to no eggs, or end so, or end with no fish.
        trends: How the stock is still changing at the end.
    """

    count: Integers
    passing: Integers
    collapsed: Integers
    trends: Trends


def count_replicates(results: StoredRun, standard: Standard, run_years: Floats) -> ReplicateCounts:
    """Go through a run once. The standard's SPR and `run_years` have an entry a case."""
    shape = (results.record.replicates, len(run_years))
    is_finished = np.zeros(shape, bool)
    spr = np.full(shape, np.nan)  # a replicate with no SPR has lost its stock
    for replicate, case, rows in _pieces(results, "replicates", ["spr"]):
        is_finished[replicate, case] = True
        spr[replicate, case] = rows["spr"]

    final_eggs = np.zeros(shape, np.float32)
    has_no_fish_left = np.zeros(shape, bool)
    trends = {name: _Trend(len(run_years)) for name in ("relative_eggs", "cf", "recruit_linf_mm")}
    for replicate, case, rows in _pieces(results, "annual", ["year", "abundance", *trends]):
        years_left = run_years[case] - rows["year"]
        is_late = years_left < LAST_YEARS
        part_of_mean = rows["relative_eggs"] / np.minimum(run_years[case], LAST_YEARS)
        np.add.at(final_eggs, (replicate[is_late], case[is_late]), part_of_mean[is_late])
        ends_empty = (years_left == 0) & (rows["abundance"] == 0)
        has_no_fish_left[replicate[ends_empty], case[ends_empty]] = True
        quarters_left = (years_left // _years_in_quarter(run_years)[case]).astype(int)
        for name, trend in trends.items():
            trend.add(case, quarters_left, rows[name])

    collapsed = is_finished & has_collapsed(final_eggs.astype(float), has_no_fish_left)
    collapsed |= _collapse_on_the_way(results, int(run_years.max()), shape)
    return ReplicateCounts(
        count=is_finished.sum(axis=0),
        passing=standard.passes(spr, collapsed).sum(axis=0),
        collapsed=collapsed.sum(axis=0),
        trends=Trends(**{name: trend.ratio() for name, trend in trends.items()}),
    )


def _collapse_on_the_way(results: StoredRun, years: int, shape: tuple[int, int]) -> Flags:
    """By replicate and case, whether the eggs of any ten years in a row were driven to collapse."""
    collapses = np.zeros(shape, bool)
    if years <= LAST_YEARS:
        return collapses
    for grids in ChosenRows(results, "annual").grids(["relative_eggs", "replicate"], years):
        eggs = grids["relative_eggs"]
        means = sliding_window_view(eggs, LAST_YEARS, axis=-1).mean(axis=-1)
        from_the_start = np.concatenate([eggs[..., :1], means], axis=-1)
        first = int(np.nanmin(grids["replicate"]))
        collapses[first : first + len(eggs)] = is_driven_to_collapse(from_the_start).any(axis=-1)
    return collapses


class _Trend:
    """Adds up one column for each case, over the run's last quarter and the quarter before it."""

    def __init__(self, case_count: int) -> None:
        self._case_count = case_count
        self._totals = np.zeros(2 * case_count)  # the last quarter's come first
        self._counts = np.zeros(2 * case_count)

    def add(self, case: Integers, quarters_left: Integers, values: Floats) -> None:
        """Take in some rows. `quarters_left` is 0 for a year of the last quarter."""
        is_counted = (quarters_left < 2) & np.isfinite(values)
        slots = (quarters_left * self._case_count + case)[is_counted]
        self._totals += np.bincount(slots, values[is_counted], minlength=len(self._totals))
        self._counts += np.bincount(slots, minlength=len(self._counts))

    @np.errstate(invalid="ignore", divide="ignore")
    def ratio(self) -> Floats:
        """Each case's later mean over its earlier one."""
        later, earlier = np.split(self._totals / self._counts, 2)
        return np.asarray(later / earlier)


def _pieces(
    results: StoredRun, table: str, columns: Sequence[str]
) -> Iterator[tuple[Integers, Integers, dict[str, Floats]]]:
    """A table in pieces: each row's replicate, each row's case, and the columns."""
    for rows in ChosenRows(results, table).pieces(["replicate", "case", *columns]):
        values = {name: rows[name].to_numpy(float, na_value=np.nan) for name in columns}
        yield rows["replicate"].to_numpy(), rows["case"].to_numpy(), values


def _years_in_quarter(run_years: Floats) -> Floats:
    return np.maximum(run_years // 4, 1)


# Whether a run has settled.


def is_at_equilibrium(projected: pd.DataFrame, long_run: pd.DataFrame) -> Flags:
    """Whether theory's projection, over the years that are averaged, has reached the equilibrium.

    That shows how far a run has to go, free of its noise. Both tables have a row a case.
    """
    names = ["spr", "relative_eggs", "abundance"]
    spr, eggs, fish = projected.reindex(columns=names).to_numpy(float).T
    final_spr, final_eggs, final_fish = long_run[names].to_numpy(float).T
    is_far = np.abs(spr - final_spr) > SPR_STILL_TO_GO
    is_far |= np.abs(eggs - final_eggs) > EGGS_STILL_TO_GO
    # A stock with no SPR is followed by its numbers.
    is_far |= np.isnan(final_spr) & (np.abs(fish - final_fish) > ABUNDANCE_STILL_TO_GO * final_fish)
    has_no_spr_yet = np.isnan(spr) & ~np.isnan(final_spr) & (final_fish != 0)
    return np.asarray(~(is_far | has_no_spr_yet))


def is_steady(trends: Trends, populations: Sequence[tuple[Integers, Population]]) -> Flags:
    """Whether the replicates themselves have stopped changing, for cases with no projection.

    Each population comes with the numbers of its cases.
    """
    has_waited = np.empty(len(trends.cf), bool)
    for cases, population in populations:
        years_under_last_rule = population.summary_years[0] - population.change_years[-1]
        lifespan_years = len(population.ages) - 1
        has_waited[cases] = years_under_last_rule >= min(lifespan_years, LONGEST_WAIT_YEARS)
    eggs_are_moving = np.abs(trends.relative_eggs - 1) > EGGS_TREND
    rate_is_rising = trends.cf > 1 + RATE_TREND
    return np.asarray(has_waited & ~eggs_are_moving & ~rate_is_rising)


def spr_after_evolving(spr: Floats, trends: Trends, run_years: Floats) -> Floats:
    """Roughly each case's SPR if the fish keep shrinking at their pace, which never settles."""
    length_kept_a_quarter = np.minimum(trends.recruit_linf_mm, 1)
    quarters_ahead = EVOLUTION_AHEAD_YEARS / _years_in_quarter(run_years)
    return np.asarray(spr * length_kept_a_quarter ** (EGGS_POWER_OF_LENGTH * quarters_ahead))
