"""`ibm.equilibrium` and `ibm.project`: the deterministic results as tables.

Each loads a scenario, puts every uncertain key at its median, checks that the result can be worked
out, and gathers it for every case. The equilibrium is the long run under the last rules, with a row
for each case. The projection is the way there, with a row for each case and year.

The biology is in the other theory files, of which it uses:

- `long_run` and `long_run_split`: a recruit's lifetime totals under the `last_fisheries`, times the
  recruits at which the stock replaces itself; for the whole stock, or by sex or fishery.
- `project_population`, `project_ages` and `project_split`: one case's `Columns` year by year, with
  each year's recruits coming from its eggs; in all, by age, or by sex or fishery.
- `lee_slopes`: how length at age 1 is expected to fall with age in a survey.
- `blocks` and `table_by_case`: give the cases many at a time, and join their `Rows` in order.
- `parts_of`: lists the sexes or the fisheries, as a `Split` asks.
- `warn_of_omissions`: warns of what the scenario has and theory leaves out.
"""

from collections.abc import Mapping
from typing import get_args

import numpy as np
import pandas as pd

from ibm.errors import InputError, warn
from ibm.messages import Command, KeyName, Message, Option, Origin, UsersText
from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Scenario, Source, load, population_of
from ibm.theory.cases import Rows, blocks, table_by_case
from ibm.theory.columns import Split, parts_of
from ibm.theory.equilibrium import long_run, long_run_split
from ibm.theory.fishing import last_fisheries
from ibm.theory.lee import lee_slopes
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.projection import Columns, project_ages, project_population, project_split

CASES_AT_ONCE = 10_000
MAX_ROWS = 5_000_000  # of a projection


def equilibrium(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    by: Split | None = None,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """The long-run deterministic result, a row a case: per recruit, and for the whole stock.

    Where the rules change over the years, it is that of the last rule. Each uncertain key is at
    its median. A column is null where the scenario lacks a section that it needs.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `ibm.load` returned.
        settings: Keys to lay over it, such as `{"harvest.cf": 0.2}`.
        by: "sex" or "fishery" gives the catch of each, with a row for each in every case.
        progress: True shows a bar. A function is told how many cases are done.

    >>> import ibm
    >>> table = ibm.equilibrium("umr_685mm", {"sweep": {"harvest.min_length_mm": [610, 685]}})
    >>> table[["harvest.min_length_mm", "spr", "spr_no_max_age"]].round(2)
       harvest.min_length_mm   spr  spr_no_max_age
    0                    610  0.31            0.19
    1                    685  0.57            0.37
    """
    _check_split(by)
    scenario = load(scenario, settings)
    typical = scenario.typical()
    typical.require("the equilibrium", "mortality")
    warn_of_omissions(scenario)

    pieces: list[Rows] = []
    for cases, population in blocks(typical, CASES_AT_ONCE, progress):
        if by:
            for columns in long_run_split(population, by):
                pieces.append({"case": cases, **columns})
        else:
            pieces.append({"case": cases, **long_run(population, last_fisheries(population))})
    table = table_by_case(scenario, pieces)

    if _has_proportional_recruitment(typical) and table["harvested"].isna().any():
        no_size = Message(
            Origin(scenario.label),
            'under "proportional" recruitment a stock that replaces itself has no equilibrium '
            "size, so its totals are null. ",
            Command("project"),
            " shows its growth.",
        )
        warn(no_size)
    return table


def _has_proportional_recruitment(scenario: Scenario) -> bool:
    for _, inputs in scenario.case_blocks:
        if inputs.recruitment and inputs.recruitment.model == "proportional":
            return True
    return False


def project(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    by_age: bool = False,
    by: Split | None = None,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """The deterministic stock, a row for each case and year.

    It starts from `[today]` or `run.start`. Each uncertain key is at its median.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `ibm.load` returned.
        settings: Keys to lay over it, such as `{"run.years": 20}`.
        by_age: Gives a row for each age in every year.
        by: "sex" or "fishery" gives the catch of each, with a row for each in every year.
        progress: True shows a bar. A function is told how many cases are done.

    >>> import ibm
    >>> table = ibm.project("umr_685mm", {"today.min_length_mm": 650, "run.years": 3})
    >>> table[["year", "relative_eggs"]].round(2)
       year  relative_eggs
    0     1           0.19
    1     2           0.21
    2     3           0.22
    """
    _check_split(by)
    if by and by_age:
        both = Message(Option("by"), " and ", Option("by_age", True))
        raise InputError(both + " cannot go together. Ask for one at a time.")
    scenario = load(scenario, settings)
    typical = scenario.typical()
    typical.require_recruitment("a projection")
    _check_size(typical, by_age, by)
    warn_of_omissions(scenario)

    any_survey = any(inputs.survey for _, inputs in typical.case_blocks)
    pieces: list[Rows] = []
    with tracking(progress, len(scenario), "cases") as tracker:
        for case in range(len(scenario)):
            try:
                columns = _project_case(typical.population(case), by_age, by, any_survey)
            except InputError as error:
                raise _naming_the_case(error, scenario, case) from None
            pieces.append({"case": np.full(len(columns["year"]), case), **columns})
            tracker.advance()
    return table_by_case(scenario, pieces)


def _project_case(
    population: Population, by_age: bool, by: Split | None, any_survey: bool
) -> Columns:
    """One case's rows. If any case has a survey, the yearly table of each has Lee's slopes."""
    if by:
        columns = project_split(population, by)
    elif by_age:
        columns = project_ages(population)
    else:
        columns = project_population(population).annual

    fish = columns.get("abundance", columns["harvested"])  # a table by fishery has no abundance
    if not np.isfinite(fish).all():
        key = "recruitment.egg_survival"
        remedy = Message("Lower ", KeyName(key), " or ", KeyName("run.years"), ".")
        raise InputError(Message("the stock grows past any number. ", remedy, key=key))

    if any_survey and not (by or by_age):
        survey = population.survey
        survey_years = population.years_listed(survey.years) if survey else []
        slopes = lee_slopes(population, survey_years)
        columns["lee_slope"] = slopes[:, 0]
        columns["lee_class_slope"] = slopes[:, 1]
    return columns


def _naming_the_case(error: InputError, scenario: Scenario, case: int) -> InputError:
    """The same faults, each starting with the scenario, and with the case if there are several."""
    within = f'case "{scenario.case_name(case)}"' if len(scenario) > 1 else ""
    origin = Origin(scenario.label, within)
    return InputError(*(fault.with_origin(origin) for fault in error.faults))


def _check_split(by: object) -> None:
    """Refuse a split that is neither by sex nor by fishery."""
    if by is None or by in get_args(Split):
        return
    fault = Message(
        Option("by"), " is ", UsersText(repr(by)), ', but it must be "sex" or "fishery".'
    )
    if by == "age":
        fault += Message(" For ages, a projection takes ", Option("by_age", True), ".")
    raise InputError(fault)


def _check_size(scenario: Scenario, by_age: bool, by: Split | None) -> None:
    """Refuse a projection that would have too many rows, before any work is done."""
    row_count = 0
    for cases, inputs in scenario.case_blocks:
        population = population_of(inputs)
        rows_a_year = 1
        if by:
            rows_a_year = len(parts_of(population, by))
        elif by_age:
            rows_a_year = len(population.ages)
        row_count += len(cases) * population.years * rows_a_year
    if row_count > MAX_ROWS:
        fault = Message(
            Origin(scenario.label),
            f"the projection would have {row_count:,} rows; the limit is {MAX_ROWS:,}. Lower ",
            KeyName("run.years"),
            ", or sweep fewer values.",
        )
        raise InputError(fault)
