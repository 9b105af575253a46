"""The stock's lengths and ages in its last recorded year, with the limits drawn on."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ibm.errors import InputError
from ibm.report.cases import model_of
from ibm.report.rules import is_closed
from ibm.report.style import COLOURS, axes_or_new, style
from ibm.report.ticks import label_axis
from ibm.report.words import Lengths
from ibm.results.reading import Results
from ibm.scenario import Model
from ibm.scenario.fishery import Harvest
from ibm.theory.body import age_at
from ibm.theory.gear import is_legal

BARS = 40
MOST_REPLICATES = 50  # of individual fish; more would not change the picture


@style()
def length_structure(
    results: Results, *, case: int = 0, inches: bool = False, ax: Axes | None = None
) -> Axes:
    """The recorded fish of age 1 and up by length, with the legal lengths shaded."""
    model, lengths = model_of(results, case), Lengths(inches)
    if not (counts := count_lengths(results, {case: model}, lengths)):
        raise InputError("This case has no recorded fish of age 1 or more: see [output].")
    ax = draw_lengths(axes_or_new(ax), counts[case], model, lengths)
    if ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax


@style()
def age_structure(results: Results, *, case: int = 0, ax: Axes | None = None) -> Axes:
    """The mean number at each age and its harvest, with the age at which fish reach the limits."""
    model = model_of(results, case)
    if not (means := mean_ages(results, {case: model})):
        raise InputError("This case has no recorded ages: see output.record_ages_at.")
    ax = draw_ages(axes_or_new(ax), means[case], model)
    ax.legend()
    return ax


def last_year(model: Model, table: str) -> int:
    asked = model.output.record_fish_at if table == "fish" else model.output.record_ages_at
    return max(model.years_listed(asked), default=0)


def count_lengths(
    results: Results, models: dict[int, Model], lengths: Lengths
) -> dict[int, pd.Series]:
    """Fish a replicate by the lower end of their class, for the cases that have any."""
    longest = max(model.growth.linf_mm for model in models.values() if model.growth) / lengths.mm
    width = float(MaxNLocator(BARS, steps=[1, 2, 2.5, 5, 10]).tick_values(0, longest)[1])
    counts: dict[int, pd.Series] = {}
    replicates: dict[int, set[int]] = {case: set() for case in models}
    for case, rows in _rows(results, "fish", models, ["age", "length_mm"]):
        if rows["replicate"].iloc[0] >= MOST_REPLICATES:
            break
        replicates[case] |= {n for n in rows["replicate"].unique() if n < MOST_REPLICATES}
        rows = rows[(rows["age"] > 0) & (rows["replicate"] < MOST_REPLICATES)]
        if len(rows):
            found = (rows["length_mm"] / lengths.mm // width).value_counts()
            counts[case] = found.add(counts.get(case, 0), fill_value=0) if case in counts else found
    return {
        case: found.reindex(np.arange(found.index.max() + 2), fill_value=0).rename(width.__mul__)
        / len(replicates[case])
        for case, found in counts.items()
    }


def mean_ages(results: Results, models: dict[int, Model]) -> dict[int, pd.DataFrame]:
    sums: dict[int, pd.DataFrame] = {}
    for case, rows in _rows(results, "ages", models, ["age", "abundance", "harvested"]):
        found = rows.assign(rows=1).groupby("age")[["abundance", "harvested", "rows"]].sum()
        sums[case] = found.add(sums[case], fill_value=0) if case in sums else found
    return {case: found / found["rows"].max() for case, found in sums.items()}


def draw_lengths(ax: Axes, counts: pd.Series | None, model: Model, lengths: Lengths) -> Axes:
    assert model.growth
    rule, end = _rule_in(model, last_year(model, "fish")), model.growth.linf_mm / lengths.mm
    if counts is None:
        ax.text(0.5, 0.5, "No fish", ha="center", transform=ax.transAxes)
    else:
        ax.stairs(counts.to_numpy()[:-1], counts.index, fill=True, color=COLOURS[0], zorder=2)
        end = counts.index[-1]
    limits = [limit / lengths.mm for limit in _limits(rule)]
    end = 1.04 * max([end, *(limit for limit in limits if limit < 2 * end)])
    ax.update_datalim([(0, 0), (end, 0)])
    for low, high in pairwise([0, *limits, 100 * end]):
        if _is_fished(rule, (low + high) / 2 * lengths.mm):
            span = ax.axvspan(low, high, color=COLOURS[4], alpha=0.25, linewidth=0, zorder=1)
            span.set_label("Legal lengths")
    for limit in limits:
        ax.axvline(limit, color="black", linewidth=1, linestyle="--", zorder=3, label="Limit")
    _merge_labels(ax)
    label_axis(ax.yaxis, "abundance", lengths)
    siblings = [other for other in ax.get_shared_x_axes().get_siblings(ax) if other is not ax]
    widest = max((other.get_xlim()[1] for other in siblings if other.has_data()), default=0)
    ax.set(xlabel=lengths.label, ylabel="Fish in each length class", xlim=(0, max(end, widest)))
    return ax


def draw_ages(ax: Axes, means: pd.DataFrame | None, model: Model) -> Axes:
    assert model.stock
    if means is not None:
        edges = np.append(means.index, means.index[-1] + 1) - 0.5
        for name, label, colour in (("abundance", "Alive", 0), ("harvested", "Harvested", 4)):
            ax.stairs(means[name], edges, fill=True, color=COLOURS[colour], label=label)
    rule = _rule_in(model, last_year(model, "ages"))
    # A fish that reaches the limit at age 9.5 does so in the middle of the bar for age 9.
    ages = [float(age_at(model, limit)) for limit in _limits(rule)]
    marks = {"Age at the limit": ("--", ages)}
    if not is_closed(rule):
        ends = [rule.min_age or np.inf, np.inf if rule.max_age is None else rule.max_age + 1]
        marks["Ages fished"] = (":", ends)
    for label, (dash, places) in marks.items():
        for age in (age for age in places if model.stock.recruit_age < age <= model.stock.max_age):
            ax.axvline(age - 0.5, color="black", linewidth=1, linestyle=dash, label=label)
    _merge_labels(ax)
    label_axis(ax.yaxis, "abundance", Lengths(False))
    ax.set(xlabel="Age (years)", ylabel="Fish of each age")
    ax.margins(x=0)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    return ax


def _rows(
    results: Results, table: str, models: dict[int, Model], columns: list[str]
) -> Iterator[tuple[int, pd.DataFrame]]:
    years = {case: last_year(model, table) for case, model in models.items()}
    for rows in results.stream(table, columns=["case", "replicate", "year", *columns]):
        rows = rows[rows["year"] == rows["case"].map(years)]
        yield from sorted(rows.groupby("case"), key=lambda pair: pair[1]["replicate"].iloc[0])


def _rule_in(model: Model, year: int) -> Harvest:
    rules = model.rules()
    return rules[max((first for first in rules if first <= year), default=1)]


def _limits(rule: Harvest) -> list[float]:
    if is_closed(rule):
        return []
    ends = [end for zone in rule.zones or [] for end in (zone.from_mm, zone.to_mm)]
    ends += [rule.min_length_mm, rule.max_length_mm, *(rule.protected_mm or [])]
    return sorted({end for end in ends if end})


def _is_fished(rule: Harvest, length_mm: float) -> bool:
    if rule.zones:
        zones = [z for z in rule.zones if z.from_mm <= length_mm < (z.to_mm or np.inf)]
        return not is_closed(rule.model_copy(update={"zones": zones})) if zones else False
    legal = is_legal(rule, lambda limit: np.asarray(length_mm >= limit))
    return bool(legal) and not is_closed(rule)


def _merge_labels(ax: Axes) -> None:
    """Marks that mean the same get one entry in the legend."""
    seen = set()
    for mark, label in zip(*ax.get_legend_handles_labels(), strict=True):
        if label in seen:
            mark.set_label(None)
        seen.add(label)
