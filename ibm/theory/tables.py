"""`ibm.equilibrium` and `ibm.project`: the deterministic results as tables."""

from collections.abc import Mapping
from typing import get_args

import numpy as np
import pandas as pd

from ibm.errors import InputError, warn
from ibm.messages import Message
from ibm.model.population import Population
from ibm.progress import OnProgress, tracking
from ibm.scenario import Scenario, Source, load
from ibm.scenario.populate import population_of
from ibm.theory.cases import Rows, blocks, joined
from ibm.theory.columns import Split, parts_of
from ibm.theory.equilibrium import long_run, long_run_split
from ibm.theory.fishing import last_fisheries
from ibm.theory.lee import lee_slopes
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.projection import Columns, project_ages, project_population, project_split

MAX_ROWS = 5_000_000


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
    parts: list[Rows] = []
    for cases, population in blocks(typical, 10_000, progress):
        if by:
            parts += [{"case": cases, **part} for part in long_run_split(population, by)]
        else:
            parts.append({"case": cases, **long_run(population, last_fisheries(population))})
    table = joined(scenario, parts)
    models = {model.recruitment.model for _, model in typical.case_blocks if model.recruitment}
    if "proportional" in models and table["harvested"].isna().any():
        warn(
            f'{scenario.label}: under "proportional" recruitment a stock that replaces itself '
            "has no equilibrium size, so its totals are null. `ibm project` shows its growth."
        )
    return table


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
        raise InputError("`by=` and `by_age=True` cannot go together. Ask for one at a time.")
    scenario = load(scenario, settings)
    typical = scenario.typical()
    typical.require_recruitment("a projection")
    _check_size(typical, by_age, by)
    warn_of_omissions(scenario)
    any_survey = any(model.survey for _, model in typical.case_blocks)
    parts: list[Rows] = []
    with tracking(progress, len(scenario), "cases") as tracker:
        for case in range(len(scenario)):
            try:
                columns = _one_case(typical.population(case), by_age, by, any_survey)
            except InputError as error:
                raise _placed(error, scenario, case) from None
            parts.append({"case": np.full(len(columns["year"]), case), **columns})
            tracker.advance()
    return joined(scenario, parts)


def _one_case(population: Population, by_age: bool, by: Split | None, any_survey: bool) -> Columns:
    if by:
        columns = project_split(population, by)
    elif by_age:
        columns = project_ages(population)
    else:
        columns = project_population(population).annual
    if not np.isfinite(columns.get("abundance", columns["harvested"])).all():
        key = "recruitment.egg_survival"
        raise InputError(
            Message(f"the stock grows past any number. Lower {key} or run.years.", key=key)
        )
    if any_survey and not (by or by_age):
        years = population.years_listed(population.survey.years) if population.survey else []
        columns["lee_slope"], columns["lee_class_slope"] = lee_slopes(population, years).T
    return columns


def _placed(error: InputError, scenario: Scenario, case: int) -> InputError:
    place = scenario.label + (f', case "{scenario.case_name(case)}"' if len(scenario) > 1 else "")
    faults = zip(error.args, error.keys, strict=True)
    return InputError(*(Message(f"{place}: {fault}", key=key) for fault, key in faults))


def _check_split(by: object) -> None:
    if by is not None and by not in get_args(Split):
        hint = " For ages, a projection takes `by_age=True`." if by == "age" else ""
        raise InputError(f'`by=` is {by!r}, but it must be "sex" or "fishery".{hint}')


def _check_size(scenario: Scenario, by_age: bool, by: Split | None) -> None:
    rows = 0
    for cases, model in scenario.case_blocks:
        population = population_of(model)
        parts = len(list(parts_of(population, by))) if by else 1
        rows += len(cases) * population.years * parts * (len(population.ages) if by_age else 1)
    if rows > MAX_ROWS:
        raise InputError(
            f"{scenario.label}: the projection would have {rows:,} rows; the limit is "
            f"{MAX_ROWS:,}. Lower run.years, or sweep fewer values."
        )
