"""A run year by year: the mean, the band that holds most replicates, and the deterministic line."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ibm.errors import InputError
from ibm.report.cases import model_of
from ibm.report.numerals import level
from ibm.report.style import COLOURS, GREY, axes_or_new, style
from ibm.report.ticks import label_axis
from ibm.report.words import Lengths
from ibm.results.reading import Results
from ibm.scenario import Model

# The band is of the first replicates, which are a fair sample, so that memory stays flat.
FEWEST_KEPT, MOST_KEPT, VALUES_KEPT = 100, 1000, 4_000_000


class Years:
    """Some measures of some cases, from one pass over `annual`."""

    def __init__(self, results: Results, models: dict[int, Model], measures: Sequence[str]) -> None:
        self.models, self._measures = models, list(dict.fromkeys(measures))
        self._places = pd.Index(list(models))
        shape = (len(models), max(m.run.years for m in models.values()), len(self._measures))
        room = int(np.clip(VALUES_KEPT // np.prod(shape), FEWEST_KEPT, MOST_KEPT))
        self.kept = min(room, results.info["replicates"])
        self._sums, self._counts = np.zeros(shape), np.zeros(shape)
        self._first = np.full((*shape, self.kept), np.nan, np.float32)
        for rows in results.stream(
            "annual", columns=["case", "replicate", "year", *self._measures]
        ):
            self._add(rows[rows["case"].isin(self._places)])
        found = [rows[rows["case"].isin(self._places)] for rows in results.stream("projection")]
        self._projection = pd.concat(found) if found else pd.DataFrame(columns=["case", "year"])

    def replicates(self, case: int, measure: str) -> np.ndarray:
        """A row a year, and a column for each of the first replicates."""
        return self._of(self._first, case, measure)

    def mean(self, case: int, measure: str) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self._of(self._sums, case, measure) / self._of(self._counts, case, measure)

    def deterministic(self, case: int, measure: str) -> pd.Series:
        rows = self._projection[self._projection["case"] == case].set_index("year")
        return rows[measure].dropna() if measure in rows else pd.Series()

    def frame(self, case: int, measures: Sequence[str]) -> pd.DataFrame:
        """The first replicates' rows, as `annual` has them."""
        year, replicate = np.indices((self.models[case].run.years, self.kept)).reshape(2, -1)
        columns = {name: self.replicates(case, name).ravel().astype(float) for name in measures}
        return pd.DataFrame({"replicate": replicate, "year": year + 1, **columns})

    def _of(self, table: np.ndarray, case: int, measure: str) -> np.ndarray:
        years = self.models[case].run.years
        return table[self._places.get_loc(case), :years, self._measures.index(measure)]

    def _add(self, rows: pd.DataFrame) -> None:
        place, year = self._places.get_indexer(rows["case"]), rows["year"].to_numpy() - 1
        values, replicate = rows[self._measures].to_numpy(float), rows["replicate"].to_numpy()
        np.add.at(self._sums, (place, year), np.nan_to_num(values))
        np.add.at(self._counts, (place, year), ~np.isnan(values))
        first = replicate < self.kept
        self._first[place[first], year[first], :, replicate[first]] = values[first]


@style()
def trajectories(
    results: Results,
    measure: str = "abundance",
    *,
    case: int = 0,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A column of `annual` by year: its mean, the middle 95% of replicates, and theory's line."""
    if measure in ("case", "replicate", "year"):
        raise InputError(f"measure is {measure!r}, but it is a measure such as 'abundance'.")
    years = Years(results, {case: model_of(results, case)}, [measure])
    ax = draw_years(axes_or_new(ax), years, case, measure, Lengths(inches))
    ax.legend()
    return ax


def draw_years(ax: Axes, years: Years, case: int, measure: str, lengths: Lengths) -> Axes:
    model = years.models[case]
    x, values = np.arange(1, model.run.years + 1), years.replicates(case, measure)
    dot = "o" if len(x) == 1 else ""
    several = np.isfinite(values).any(axis=0).sum() > 1
    if several:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a year with none
            band = lengths.of_key(measure, np.nanquantile(values, [0.025, 0.975], axis=1))
        ax.fill_between(
            x, *band, color=COLOURS[0], alpha=0.25, linewidth=12 * bool(dot), label="95% of futures"
        )
    mean = lengths.of_key(measure, years.mean(case, measure))
    ax.plot(x, mean, f"{dot}-", color=COLOURS[0], label="Mean" if several else "One future")
    if len(expected := lengths.of_key(measure, years.deterministic(case, measure))):
        ax.plot(expected, f"k{'x' if dot else ''}--", linewidth=1, label="Deterministic")
    if measure == "relative_eggs":
        thresholds = sorted(model.output.egg_thresholds, reverse=True)[:2]
        label = " and ".join(map(level, thresholds))
        ax.hlines(thresholds, 0, len(x) + bool(dot), COLOURS[1], ":", linewidth=1.2, label=label)
    for place, year in enumerate(changes := list(model.rules())[1:]):
        if len(changes) <= 10:
            ax.axvline(year, color=GREY, linewidth=0.6, label=None if place else "Rule changes")
    ax.set(xlabel="Year", xlim=(0, len(x) + bool(dot)))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 2.5, 5, 10]))
    label_axis(ax.yaxis, measure, lengths, from_zero=not measure.endswith("_mm"))
    return ax


def draw_rule(ax: Axes, years: Years, case: int, lengths: Lengths) -> Axes:
    """The rate that a control rule gave, against the true size of the stock."""
    measure = watched(years.models[case])
    x, y = (years.replicates(case, name).T.ravel()[:2000] for name in (measure, "cf"))
    ax.scatter(x, y, s=7, color=COLOURS[0], alpha=0.35, linewidths=0, clip_on=False)
    label_axis(ax.xaxis, measure, lengths)
    label_axis(ax.yaxis, "cf", lengths)
    return ax


def watched(model: Model) -> str:
    """The measure of the stock that its control rule follows most closely."""
    controls = [rule.control for rule in model.rules().values() if rule.control]
    return (
        controls[-1].measure if controls and controls[-1].model == "threshold" else "mature_females"
    )
