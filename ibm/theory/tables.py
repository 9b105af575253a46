"""`ibm.equilibrium` and `ibm.project`: the deterministic results as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ibm.errors import InputError, warn
from ibm.scenario import Model, Source, load
from ibm.theory.arrays import age_column, ratio
from ibm.theory.body import age_at
from ibm.theory.cases import blocks, joined, progress
from ibm.theory.gear import is_legal, rates, rule_lengths
from ibm.theory.lee import lee_slopes
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.per_recruit import per_recruit, size_classes, stock_columns
from ibm.theory.projection import project_ages, project_model
from ibm.theory.rates import at_rate, is_one_rate, spellings
from ibm.theory.recruitment import equilibrium_recruits, relative_eggs

MAX_ROWS = 5_000_000
LARGER_CLASSES = ("quality", "preferred", "memorable", "trophy")


def equilibrium(scenario: Source, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The long-run deterministic result, a row a case: per recruit, and for the whole stock.

    Where the rules change over the years, it is that of the last rule. A column is null where the
    scenario lacks a section that it needs.
    """
    scenario = load(scenario, settings)
    scenario.require("the equilibrium", "stock", "mortality")
    warn_of_omissions(scenario)
    parts = [{"case": cases} | _equilibrium(model) for cases, model in blocks(scenario, 10_000)]
    table = joined(scenario, parts)
    kinds = {model.recruitment.model for _, model in scenario.groups if model.recruitment}
    if "proportional" in kinds and table["recruits"].isna().any():
        warn(
            f'{scenario.label}: under "proportional" recruitment a stock that replaces itself '
            "has no equilibrium size, so its totals are null. `ibm project` shows its growth."
        )
    return table


def project(
    scenario: Source, settings: Mapping[str, Any] | None = None, *, by_age: bool = False
) -> pd.DataFrame:
    """The deterministic stock, a row for each case and year; with `by_age`, for each age too."""
    scenario = load(scenario, settings)
    scenario.require_recruitment("a projection")
    rows = sum(
        len(cases) * model.run.years * (len(age_column(model)) if by_age else 1)
        for cases, model in scenario.groups
    )
    if rows > MAX_ROWS:
        raise InputError(
            f"{scenario.label}: the projection would have {rows:,} rows; the limit is "
            f"{MAX_ROWS:,}. Lower run.years, or sweep fewer values."
        )
    warn_of_omissions(scenario)
    parts, surveyed = [], any(model.survey for _, model in scenario.groups)
    with progress(scenario) as bar:
        for case in range(len(scenario)):
            model = scenario.model(case)
            columns = project_ages(model) if by_age else project_model(model).annual
            if not np.isfinite(columns["abundance"]).all():
                raise InputError(
                    f"{scenario.label}: the stock grows past any number. "
                    "Lower recruitment.egg_survival or run.years."
                )
            if surveyed and not by_age:
                years = model.years_listed(model.survey.years) if model.survey else []
                columns["lee_slope"], columns["lee_class_slope"] = lee_slopes(model, years).T
            parts.append({"case": np.full(len(columns["year"]), case)} | columns)
            bar.update()
    return joined(scenario, parts)


def _equilibrium(model: Model) -> dict[str, Any]:
    of_interest = {f"reaching_{x:.10g}_mm": x for x in model.output.lengths_of_interest_mm}
    classes = {f"reaching_{name}": x for name, x in size_classes(model).items()}
    life = per_recruit(model, of_interest | classes)
    recruits = equilibrium_recruits(model.recruitment, life["eggs"], life["unfished_eggs"])
    stock = stock_columns(life.__getitem__, recruits)
    return {
        **spellings(model, model.harvest),
        "entry_age": _entry_age(model),
        "yield_per_recruit_g": life["yield_g"],
        "harvested_per_recruit": life["harvested"],
        "mean_harvest_length_mm": stock.pop("mean_harvest_length_mm"),
        "mean_harvest_weight_g": ratio(life["yield_g"], life["harvested"]),
        "roe_per_recruit_g": life["roe_g"],
        "natural_deaths_per_recruit": life["natural_deaths"],
        "biomass_per_recruit_g": life["biomass_g"],
        "eggs_per_recruit": life["eggs"],
        "spr": ratio(life["eggs"], life["unfished_eggs"]),
        "recruits": recruits,
        "relative_eggs": relative_eggs(model.recruitment, stock["eggs"], life["unfished_eggs"]),
        **stock,
        **{
            f"stock_to_{name}": ratio(life[f"reaching_{name}_mm"], life["reaching_stock_mm"])
            for name in LARGER_CLASSES
        },
        **{f"share_{name}": life[name] for name in of_interest},
        **{f"number_{name}": life[name] * recruits for name in of_interest},
    }


def _entry_age(model: Model) -> np.ndarray:
    """The first age at which a fish with the stated L-infinity and K is legal and in reach."""
    rule, ages = model.harvest, age_column(model)
    pulse = rule.timing == "before_spawning"
    if is_one_rate(model, rule):  # whatever the rate, so that a curve's first point has it too
        rule = at_rate(rule, 1.0)
    entry = np.array(np.inf)
    for length in [0.0, *([] if pulse else rule_lengths(rule))]:
        moment = np.maximum(ages, age_at(model, length))

        def reached(limit: Any, moment: np.ndarray = moment) -> np.ndarray:
            return moment >= age_at(model, limit)

        f = sum(f * met for f, met in rates(model, rule, reached))
        in_year = ages > 0 if pulse else moment < np.minimum(ages + 1, ages[-1])
        fished = in_year & (f > 0) & is_legal(rule, reached)
        entry = np.minimum(entry, np.where(fished, moment, np.inf).min(axis=0))
    return np.where(np.isinf(entry), np.nan, entry)
