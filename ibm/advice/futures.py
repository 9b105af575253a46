"""Going through a run's futures, a few replicates at a time, so that memory stays flat."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice.judging import COLLAPSE, TIE
from ibm.arrays import Floats
from ibm.results.reading import StoredRun
from ibm.results.statistics import t_975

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
    results: StoredRun, table: str, columns: Sequence[str], years: int = 0
) -> Iterator[dict[str, Floats]]:
    """Each column by replicate and case, and by year if `years` is given, for a few whole
    replicates at a time. What an unfinished run lacks is NaN."""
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
        yield found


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
def count_futures(results: StoredRun, thresholds: Floats, run_years: Floats) -> FutureCounts:
    """`thresholds` and `run_years` have an entry a case."""
    cases = len(thresholds)
    # By replicate and case, in one row. A future with no SPR has lost its stock.
    final_eggs = np.zeros(results.record.units, np.float32)
    is_done, enough_spr, no_fish_left = np.zeros((3, results.record.units), bool)
    for future, rows in _rows_by_future(results, "replicates", ["spr"]):
        is_done[future], enough_spr[future] = True, rows["spr"] >= thresholds[future % cases] - TIE
    # By quarter (the last, and the one before it) and case.
    sums, known = np.zeros((2, len(WATCHED), 2 * cases))
    for future, rows in _rows_by_future(results, "annual", ["year", "abundance", *WATCHED]):
        case = future % cases
        years_left = run_years[case] - rows["year"]
        share = rows["relative_eggs"] / np.minimum(run_years[case], LAST_YEARS)
        np.add.at(final_eggs, future[years_left < LAST_YEARS], share[years_left < LAST_YEARS])
        no_fish_left[future[(years_left == 0) & (rows["abundance"] == 0)]] = True
        quarter = (years_left // quarter_of(run_years)[case]).astype(int)
        for row, name in enumerate(WATCHED):
            counts = (quarter < 2) & np.isfinite(rows[name])
            place = (quarter * cases + case)[counts]
            sums[row] += np.bincount(place, rows[name][counts], 2 * cases)
            known[row] += np.bincount(place, minlength=2 * cases)
    collapsed = is_done & ((final_eggs < COLLAPSE) | no_fish_left)
    later, earlier = np.split(sums / known, 2, axis=1)
    outcomes = (is_done, enough_spr & ~collapsed, collapsed)
    count, passing, collapses = (flags.reshape(-1, cases).sum(axis=0) for flags in outcomes)
    return FutureCounts(count, passing, collapses, dict(zip(WATCHED, later / earlier, strict=True)))


def quarter_of(run_years: Floats) -> Floats:
    return np.maximum(run_years // 4, 1)


def _rows_by_future(
    results: StoredRun, table: str, columns: Sequence[str]
) -> Iterator[tuple[NDArray[np.int64], dict[str, Floats]]]:
    """Pieces of a table, with each row's future. Those added since it was opened are left out."""
    for rows in results.stream(table, columns=["replicate", "case", *columns]):
        rows = rows[rows["replicate"] < results.record.replicates]
        future = (rows["replicate"] * results.record.cases + rows["case"]).to_numpy()
        yield future, {name: rows[name].to_numpy(float, na_value=np.nan) for name in columns}
