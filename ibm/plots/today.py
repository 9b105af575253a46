"""The years after a change of rule, with every rule starting from today's stock."""

import warnings
from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.axes import Axes

from ibm import measures
from ibm.display.names import NamedCases, spread
from ibm.errors import InputError, InputWarning
from ibm.messages import Message, Origin, SectionName
from ibm.plots.axes import legend, shortened
from ibm.plots.choosing import cases_of, cases_of_run
from ibm.plots.style import COLOURS, DASHES, axes_or_new, style
from ibm.plots.years import Years, label_years
from ibm.results.reading import StoredRun
from ibm.scenario import Source, load
from ibm.theory.tables import project
from ibm.units import Units

MOST_RULES = 5  # beside the reference case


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
        source: Results, whose means are drawn, or a scenario, whose deterministic stock is.
        measure: A column of `annual`.
        units: "metric", or "us" for inches and pounds. By default, the scenario's.
        inches: Show only the lengths in US units.
        ax: The axes to draw on. By default, new ones.

    >>> import ibm
    >>> ibm.plot.change_from_today("umr_raise_the_limit", "relative_eggs").get_xlabel()
    'Years from today'
    """
    measures.measure(measure)  # which refuses a misspelt name
    results = None
    if isinstance(source, StoredRun):
        results = source
        cases = cases_of_run(source, units, inches)
    else:
        cases = cases_of(load(source), units, inches)
    chosen = rules_to_follow(cases)
    if not cases.scenario.population(chosen[0]).knows("today"):
        needs = Message("this plot needs ", SectionName("today"), ", the rule until now.")
        raise InputError(needs.with_origin(Origin(cases.scenario.label)))
    paths = paths_of(results, cases, chosen, [measure])
    ax = axes_or_new(ax)
    draw_paths(ax, cases, paths[measure], measure)
    legend(ax, shared_label(cases, chosen))
    return ax


def rules_to_follow(cases: NamedCases) -> list[int]:
    """The reference case, and then a few of the cases that are compared with it."""
    rules = cases.panels[cases.usual_panel][:, cases.usual_rate].tolist()
    reference = int(cases.references[rules[0]])
    others = [case for case in rules if case != reference]
    return [reference, *spread(others, MOST_RULES)]


def paths_of(
    results: StoredRun | None, cases: NamedCases, chosen: Sequence[int], names: Sequence[str]
) -> dict[str, dict[int, pd.Series]]:
    """The named measures of the chosen cases, by year: a run's means, or else the projection."""
    paths = {}
    if results:
        years = Years(results, cases, chosen, names)
        for name in names:
            paths[name] = {case: years.mean(case, name) for case in chosen}
        return paths
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        table = project(cases.scenario).set_index("year")
    for name in names:
        if name not in table:
            raise InputError(f"The projection has no column {name}. It has: {', '.join(table)}.")
        paths[name] = {case: table.loc[table["case"] == case, name] for case in chosen}
    return paths


def shared_label(cases: NamedCases, chosen: Sequence[int]) -> str:
    """What these cases have in common, such as "cf 0.3"."""
    return cases.label(chosen[0], without=_keys_that_differ(cases, chosen))


def draw_paths(ax: Axes, cases: NamedCases, paths: Mapping[int, pd.Series], name: str) -> None:
    """Draw one measure of `paths_of`. The first path is the reference case's, and is black."""
    measure = measures.measure(name)
    chosen = list(paths)
    reference = chosen[0]
    differing_keys = _keys_that_differ(cases, chosen)
    shared_keys = [key for key in cases.keys if key not in differing_keys]
    for case, path in paths.items():
        label = shortened(cases.label(case, without=shared_keys), 30)
        heights = measure.convert(path, cases.units)
        if case == reference:
            ax.plot(heights, color="black", linestyle="-", label=label)
        else:
            look = sorted(chosen).index(case)  # as in the other figures
            ax.plot(heights, color=COLOURS[look], linestyle=DASHES[look], label=label)
    label_years(ax, cases.scenario.population(reference), name, cases.units)
    ax.set_xlabel("Years from today")


def _keys_that_differ(cases: NamedCases, chosen: Sequence[int]) -> list[str]:
    """Of the keys that tell all the cases apart, those that tell the chosen ones apart."""
    return [key for key in cases.keys if len(set(cases.places[key][list(chosen)])) > 1]
