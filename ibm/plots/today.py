"""The years after a change of rule, with every rule starting from today's stock."""

import warnings
from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes

from ibm import measures
from ibm.advice.cases import spread
from ibm.display.names import NamedCases
from ibm.errors import InputError, InputWarning
from ibm.plots.axes import legend, shortened
from ibm.plots.choosing import cases_of, cases_of_run
from ibm.plots.style import COLOURS, DASHES, axes_or_new, style
from ibm.plots.years import Years, label_years
from ibm.results.reading import StoredRun
from ibm.scenario import Source, load
from ibm.theory.tables import project
from ibm.units import Units

MOST_RULES = 5


@style()
def change_from_today(
    source: StoredRun | Source,
    measure: str = "yield_kg",
    *,
    units: str | Units | None = None,
    inches: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A measure by year under each rule, from the stock that `[today]` leaves.

    The reference case is black. Where more than the rule varies, the rules are shown at the
    scenario's own fishing rate and facts, which the legend names.

    Args:
        source: StoredRun, whose means are drawn, or a scenario, whose deterministic stock is.
        measure: A column of `annual`.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> ibm.plot.change_from_today("umr_raise_the_limit", "relative_eggs").get_xlabel()
    'Years from today'
    """
    measures.measure(measure)
    if isinstance(source, StoredRun):
        cases = cases_of_run(source, units, inches)
    else:
        cases = cases_of(load(source), units, inches)
    chosen = rules_to_follow(cases)
    if not cases.scenario.population(chosen[0]).knows("today"):
        raise InputError(f"{cases.scenario.label}: this plot needs [today], the rule until now.")
    paths = paths_of(source if isinstance(source, StoredRun) else None, cases, chosen, [measure])
    ax = axes_or_new(ax)
    draw_paths(ax, cases, paths[measure], measure)
    legend(ax, shared_label(cases, chosen))
    return ax


def rules_to_follow(cases: NamedCases) -> list[int]:
    """The reference case, and then a few of the cases that are compared with it."""
    rules = cases.panels[cases.usual_panel][:, cases.usual_rate].tolist()
    reference = int(cases.references[rules[0]])
    return [reference, *spread([case for case in rules if case != reference], MOST_RULES)]


def paths_of(
    results: StoredRun | None, cases: NamedCases, chosen: Sequence[int], names: Sequence[str]
) -> dict[str, dict[int, pd.Series]]:
    """By measure, case and year: a run's means, or else the projection."""
    if results:
        years = Years(results, cases, chosen, names)
        return {name: {case: years.mean(case, name) for case in chosen} for name in names}
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        table = project(cases.scenario).set_index("year")
    if missing := [name for name in names if name not in table]:
        raise InputError(f"The projection has no column {missing[0]}. It has: {', '.join(table)}.")
    return {name: {c: table.loc[table["case"] == c, name] for c in chosen} for name in names}


def shared_label(cases: NamedCases, chosen: Sequence[int]) -> str:
    """What these cases have in common, such as "cf 0.3"."""
    shared = shared_keys(cases, chosen)
    return cases.label(chosen[0], [key for key in cases.keys if key not in shared])


def draw_paths(ax: Axes, cases: NamedCases, paths: Mapping[int, pd.Series], name: str) -> None:
    """The first path is the reference case's."""
    measure, shared = measures.measure(name), shared_keys(cases, list(paths))
    for place, (case, path) in enumerate(paths.items()):
        look = sorted(paths).index(case)  # as in the other figures
        colour, dash = (COLOURS[look], DASHES[look]) if place else ("black", "-")
        label = shortened(cases.label(case, shared), 30)
        ax.plot(measure.convert(path, cases.units), color=colour, linestyle=dash, label=label)
    label_years(ax, cases.scenario.population(next(iter(paths))), name, cases.units)
    ax.set_xlabel("Years from today")


def shared_keys(cases: NamedCases, chosen: Sequence[int]) -> list[str]:
    return [key for key in cases.keys if len({str(cases.columns[key][c]) for c in chosen}) == 1]
