"""What a plot was asked to draw: a run, and one of its cases."""

import numpy as np

from ibm.display.names import NamedCases
from ibm.errors import InputError
from ibm.measures import choose_units
from ibm.plots.axes import shortened
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.units import Units

MOST_SUGGESTED = 6


def cases_of_run(results: StoredRun, units: str | Units | None, inches: bool = False) -> NamedCases:
    """Refuses what a plot of a run cannot draw."""
    if not isinstance(results, StoredRun):
        raise InputError("This plot takes what ibm.run or ibm.open_results returns.")
    if not results.record.parts:
        raise InputError(f"{results.folder} holds no finished replicate yet.")
    return cases_of(results.scenario, units, inches)


def cases_of(scenario: Scenario, units: str | Units | None, inches: bool = False) -> NamedCases:
    return NamedCases(scenario, choose_units(units, inches, scenario.output.units))


def case_number(cases: NamedCases, case: int | str) -> int:
    """From its number, its `label` or `name` in `results.cases`, or its name in a legend."""
    if isinstance(case, int | np.integer) and 0 <= case < len(cases):
        return int(case)
    if not isinstance(case, str):
        raise InputError(
            f"case is {case!r}, but it must be a case's name, or a number from 0 to "
            f"{len(cases) - 1}: see results.cases."
        )
    labels = [cases.scenario.case_name(number) for number in range(len(cases))]
    matches = [
        number
        for number, label in enumerate(labels)
        if case.split() in (label.split(), cases.label(number).split())
    ] or np.flatnonzero(cases.columns["name"] == case).tolist()
    if len(matches) == 1:
        return int(matches[0])
    choices = [repr(labels[number]) for number in matches or range(len(cases))]
    more = " and others" if len(choices) > MOST_SUGGESTED else ""
    raise InputError(
        f"case is {case!r}, but it must name one case of results.cases: "
        f"{', '.join(choices[:MOST_SUGGESTED])}{more}."
    )


def name_among_several(cases: NamedCases, case: int) -> str:
    """A legend's title. The only case needs none."""
    return shortened(cases.label(case), 40) if len(cases) > 1 else ""
