"""Going through a run's futures, a few replicates at a time, so that memory stays flat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.judging import COLLAPSE, TIE
from ibm.results.reading import Results
from ibm.results.statistics import t_975

Floats = NDArray[np.float64]

LAST_YEARS = 10  # over which a future's eggs are averaged, to see whether it has collapsed
WATCHED = ("relative_eggs", "cf", "recruit_linf_mm")


@dataclass(frozen=True)
class FutureCounts:
    """An entry a case."""

    count: NDArray[np.int64]
    passing: NDArray[np.int64]
    collapsed: NDArray[np.int64]
    trends: dict[str, Floats]  # each of WATCHED: the run's last quarter over the quarter before


class RunningMean:
    """Of arrays whose first axis is the replicate, with NaN where there is no value."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.count, self._total, self._squares = np.zeros((3, *shape))

    def add(self, values: Floats) -> None:
        self.count += np.isfinite(values).sum(axis=0)
        self._total += np.nansum(values, axis=0)
        self._squares += np.nansum(values**2, axis=0)

    @np.errstate(invalid="ignore", divide="ignore")
    def interval(self) -> tuple[Floats, Floats, Floats]:
        """The low end of the 95% interval, the mean, and the high end."""
        mean = self._total / self.count
        variance = np.maximum(self._squares / self.count - mean**2, 0)
        half = t_975(self.count.astype(int) - 1) * np.sqrt(variance / (self.count - 1))
        return mean - half, mean, mean + half


def grids(
    results: Results, table: str, columns: Sequence[str], years: int = 0
) -> Iterator[tuple[int, dict[str, Floats]]]:
    """Each column by replicate and case, and by year if `years` is given, with the number of the
    first of those replicates. What an unfinished run lacks is NaN."""
    keys = ["replicate", "case", "year"] if years else ["replicate", "case"]
    cases = len(results.scenario)
    for rows in _whole_replicates(results.stream(table, columns=[*keys, *columns])):
        first = int(rows["replicate"].iloc[0])
        place = [rows["replicate"].to_numpy() - first, rows["case"].to_numpy()]
        shape = [place[0][-1] + 1, cases]
        if years:
            place.append(rows["year"].to_numpy() - 1)
            shape.append(years)
        found = {name: np.full(shape, np.nan) for name in columns}
        for name, grid in found.items():
            grid[tuple(place)] = rows[name].to_numpy(float, na_value=np.nan)
        yield first, found


def _whole_replicates(pieces: Iterator[pd.DataFrame]) -> Iterator[pd.DataFrame]:
    """A piece's last replicate may go on in the next piece, so it waits for that."""
    waiting: list[pd.DataFrame] = []
    for rows in filter(len, pieces):
        is_last = rows["replicate"] == rows["replicate"].iloc[-1]
        begins_anew = waiting and waiting[-1]["replicate"].iloc[-1] != rows["replicate"].iloc[-1]
        if begins_anew or not is_last.all():
            yield pd.concat([*waiting, rows[~is_last]])
            waiting = []
        waiting.append(rows[is_last])
    if waiting:
        yield pd.concat(waiting)


@np.errstate(invalid="ignore", divide="ignore")
def count_futures(results: Results, thresholds: Floats, run_years: Floats) -> FutureCounts:
    """`thresholds` and `run_years` have an entry a case."""
    cases, years = len(thresholds), int(run_years.max())
    has_enough_spr = _has_enough_spr(results, thresholds)
    years_left = run_years[:, None] - np.arange(1, years + 1)  # by case and year
    quarter = quarter_of(run_years)[:, None]
    last_years = (years_left >= 0) & (years_left < LAST_YEARS)
    quarters = [years_left // quarter == 1, years_left // quarter == 0]

    count, passing, collapsed = np.zeros((3, cases), np.int64)
    sums = {name: np.zeros((2, cases)) for name in WATCHED}
    known = {name: np.zeros((2, cases)) for name in WATCHED}
    for first, annual in grids(results, "annual", ["abundance", *WATCHED], years):
        is_done = np.isfinite(annual["abundance"][..., 0])
        final_eggs = annual["relative_eggs"].sum(axis=-1, where=last_years) / last_years.sum(-1)
        no_fish_left = ((annual["abundance"] == 0) & (years_left == 0)).any(axis=-1)
        has_collapsed = (final_eggs < COLLAPSE) | no_fish_left
        count += is_done.sum(axis=0)
        collapsed += has_collapsed.sum(axis=0)
        passing += (has_enough_spr[first : first + len(is_done)] & ~has_collapsed).sum(axis=0)
        for name in WATCHED:
            total, present = np.nansum(annual[name], axis=0), np.isfinite(annual[name]).sum(axis=0)
            sums[name] += [total.sum(axis=-1, where=chosen) for chosen in quarters]
            known[name] += [present.sum(axis=-1, where=chosen) for chosen in quarters]
    means = {name: sums[name] / known[name] for name in WATCHED}
    trends = {name: later / earlier for name, (earlier, later) in means.items()}
    return FutureCounts(count, passing, collapsed, trends)


def quarter_of(run_years: Floats) -> Floats:
    return np.maximum(run_years // 4, 1)


def _has_enough_spr(results: Results, thresholds: Floats) -> NDArray[np.bool_]:
    """By replicate and case. A future with no SPR has lost its stock."""
    enough = np.zeros((results.info["replicates"], len(thresholds)), bool)
    for first, found in grids(results, "replicates", ["spr"]):
        if (missing := first + len(found["spr"]) - len(enough)) > 0:  # added since it was opened
            enough = np.pad(enough, ((0, missing), (0, 0)))
        enough[first : first + len(found["spr"])] = found["spr"] >= thresholds - TIE
    return enough
