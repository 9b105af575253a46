"""What a plot was asked to draw: a run or a scenario, and one of its cases."""

from collections.abc import Sequence

import numpy as np

from ibm.display.names import NamedCases
from ibm.errors import InputError
from ibm.measures import choose_units
from ibm.plots.axes import shortened
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.units import Units

MOST_SUGGESTED = 6  # names of cases, in an error


def cases_of_run(results: StoredRun, units: str | Units | None, inches: bool = False) -> NamedCases:
    """A run's cases, in the reader's units. It refuses what a plot of a run cannot draw."""
    if not isinstance(results, StoredRun):
        raise InputError("This plot takes what ibm.run or ibm.open_results returns.")
    if not results.record.parts:
        raise InputError(f"{results.folder} holds no finished replicate yet.")
    return cases_of(results.scenario, units, inches)


def cases_of(scenario: Scenario, units: str | Units | None, inches: bool = False) -> NamedCases:
    """A scenario's cases, in the reader's units."""
    return NamedCases(scenario, choose_units(units, inches, scenario.output.units))


def case_number(cases: NamedCases, case: int | str) -> int:
    """The case that is meant: by its number, its stored `label` or `name`, or a legend's name.

    In that last, a share may be a fraction and a key its last part, as in a file: "685 mm, cf 0.3".
    """
    if isinstance(case, int | np.integer) and 0 <= case < len(cases):
        return int(case)
    if not isinstance(case, str):
        raise InputError(
            f"case is {case!r}, but it must be a case's name, or a number from 0 to "
            f"{len(cases) - 1}: see results.cases."
        )
    matches = _cases_called(case, cases)
    if len(matches) == 1:
        return matches[0]
    candidates = matches or range(len(cases))
    suggested = [repr(cases.scenario.case_name(number)) for number in candidates[:MOST_SUGGESTED]]
    more = " and others" if len(candidates) > MOST_SUGGESTED else ""
    raise InputError(
        f"case is {case!r}, but it must name one case of results.cases: "
        f"{', '.join(suggested)}{more}."
    )


def _cases_called(name: str, cases: NamedCases) -> list[int]:
    """The cases whose whole label this is, with any spaces. Or else those with this `name`."""
    as_written = NamedCases(cases.scenario, cases.units, as_written=True)
    matches = []
    for number in range(len(cases)):
        labels = (cases.scenario.case_name(number), cases.label(number), as_written.label(number))
        if any(name.split() == label.split() for label in labels):
            matches.append(number)
    return matches or np.flatnonzero(cases.columns["name"] == name).tolist()


def name_among_several(cases: NamedCases, case: int) -> str:
    """A case's name, as a legend's title. The only case needs none."""
    if len(cases) == 1:
        return ""
    return shortened(cases.label(case), 40)


def require_one_of(argument: str, given: str, known: Sequence[str]) -> None:
    """Refuse an argument that is none of the known words."""
    if given not in known:
        raise InputError(f"{argument} is {given!r}, but it must be one of {', '.join(known)}.")
