"""The form for a scenario, or for a stock that is still to be typed in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

from ibm.app.fields import RATE
from ibm.app.form import Form
from ibm.app.limits import MAX_RULES
from ibm.app.rules import LIMITS, ZONES, Rule
from ibm.errors import InputError
from ibm.scenario import Scenario, variation
from ibm.scenario.files import bundled, read_chain
from ibm.scenario.layers import Layer, flatten, in_mm, overlay, to_mm
from ibm.scenario.resolve import merged
from ibm.units import SYSTEMS

# What the app supplies where a scenario is silent. None changes another result.
DEFAULTS = {"run.seed": 1, "survey.sample_size": 500}  # the sample is for Lee's plot
RATES_TO_TRY = {"harvest.u": [0.1, 0.2, 0.3, 0.4]}
AS_IN_FAMS = {"recruitment.model": "constant", "recruitment.r0": 1000}


def blank_form() -> Form:
    """FAMS's model, with its inputs left to fill in."""
    keys = DEFAULTS | AS_IN_FAMS | {"assumed": ["recruitment.r0"]}
    return Form("My stock", keys, (Rule(1),), 1, starts_from_today=True, sweep=RATES_TO_TRY)


def form_of(scenario: Scenario) -> Form:
    """Its named cases, crossed with any sweep of the length limits, become the rules."""
    scenario.require("the app", "growth", "weight", "mortality")
    table = merged(scenario.layers)
    keys: dict[str, Any] = DEFAULTS | dict(flatten(table))
    keys |= {"assumed": list(scenario.assumed), "cautions": list(scenario.cautions)}
    uncertainty = variation.as_table(scenario.uncertainty)
    if not any(key.startswith("recruitment.") for key in keys):
        keys |= AS_IN_FAMS | {"assumed": [*keys["assumed"], "recruitment.r0"]}
    sweep = {in_mm(k): v if k == in_mm(k) else to_mm(v) for k, v in scenario.sweep.items()}
    if drawn := [key for key in scenario.uncertainty if in_mm(key) in LIMITS]:
        raise InputError(f"{scenario.label}: the app cannot show an uncertain limit, {drawn[0]}.")

    swept_limits = {key: sweep.pop(key) for key in LIMITS if key in sweep}
    count = (len(scenario.cases) or 1) * math.prod(map(len, swept_limits.values()))
    if count > MAX_RULES:
        raise InputError(
            f"{scenario.label} has {count:,} rules, but the app compares at most {MAX_RULES}. "
            "The commands `ibm equilibrium` and `ibm run` take any number."
        )
    inherited = {key: keys.pop(key) for key in (*LIMITS, ZONES) if key in keys}
    rules = list(_rules(scenario.cases, inherited, swept_limits))

    given = [*keys, *sweep, *scenario.uncertainty]
    given += [key for rule in rules for key in rule.other_keys]
    is_unfished = not any(key in (*RATE.keys, ZONES) or "fisheries." in key for key in given)
    if is_unfished:
        sweep = RATES_TO_TRY | sweep
    if not scenario.cases and any(key.startswith("fisheries.") for key in keys):
        rules = [replace(r, name="As in the file") if r.kind == "none" else r for r in rules]
    is_only_a_stock = is_unfished and rules == [Rule(1, kind="none")]
    form = Form(
        scenario.name,
        keys,
        (Rule(1),) if is_only_a_stock else tuple(rules),
        today=1,
        starts_from_today=is_only_a_stock,
        units=SYSTEMS[keys.pop("output.units", "metric")],
        sweep=sweep,
        uncertainty=uncertainty,
    )
    return _with_today_marked(form)


@cache
def examples() -> dict[str, str]:
    """The title of each bundled scenario that has growth, weight and one fishery."""
    titles = {}
    for name, path in bundled().items():
        tables = [table for _, table in read_chain(path)]
        sections = {section for table in tables for section in table}
        if {"growth", "weight"} <= sections and "fisheries" not in sections:
            titles[name] = tables[-1].get("name", name)
    return {name: title for name, title in titles.items() if not name.startswith("samples/")}


def _rules(
    cases: Mapping[str, Mapping[str, Any]],
    inherited: dict[str, Any],
    swept_limits: dict[str, list[Any]],
) -> Iterator[Rule]:
    """Each carries its own limits, so that a change to one leaves the others alone."""
    named = list(cases.items()) or [("", {})]
    for number, ((name, case), *values) in enumerate(product(named, *swept_limits.values()), 1):
        own = dict(flatten(Layer.of(name, case).table)) | dict(
            zip(swept_limits, values, strict=True)
        )
        limits = dict(flatten(overlay(Layer.of("", inherited).table, Layer.of("", own).table)))
        keys = own | {key: limits.get(key, False) for key in (*LIMITS, ZONES)}
        if not keys[ZONES]:
            del keys[ZONES]
        rule = Rule.of(number, name, keys)
        if name in (rule.default_name(units) for units in SYSTEMS.values()):
            rule = replace(rule, name="")  # the app gave it, and it follows the lengths again
        elif name and swept_limits:
            rule = replace(rule, name=f"{name}, {rule.default_name(SYSTEMS['metric'])}")
        yield rule


def _with_today_marked(form: Form) -> Form:
    """Today's rule is the one with the limits of [today], or else the reference case."""
    keys = dict(form.keys)
    reference = keys.pop("output.reference_case", None)
    rules = sorted(form.rules, key=lambda rule: rule.name != reference)
    if not any(key == "today" or key.startswith("today.") for key in keys):
        return replace(form, keys=keys, today=rules[0].number)
    keys.pop("today", None)  # an empty table: no limits
    limits = {key: keys.pop(key.replace("harvest.", "today."), False) for key in LIMITS}
    if zones := keys.pop("today.zones", None):
        limits[ZONES] = zones
    today = Rule.of(len(rules) + 1, "", limits)
    same = [
        rule
        for rule in rules
        if (rule.limits(), rule.other_keys.get(ZONES)) == (today.limits(), zones)
    ]
    return replace(
        form,
        keys=keys,
        rules=form.rules if same else (*form.rules, today),
        today=same[0].number if same else today.number,
        starts_from_today=True,
    )
