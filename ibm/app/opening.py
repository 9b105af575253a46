"""The form for a scenario, or for a stock that is still to be typed in."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

from ibm.app.fields import RATE
from ibm.app.form import UNTITLED, Form
from ibm.app.limits import MAX_RULES
from ibm.app.rules import LIMITS, ZONES, FormRule
from ibm.errors import InputError
from ibm.messages import Command, KeyName, Message, Origin, UsersText
from ibm.scenario import Scenario, variation
from ibm.scenario.files import bundled, read_chain
from ibm.scenario.layers import Layer, flatten, in_mm, overlay, to_mm
from ibm.scenario.resolve import merged
from ibm.units import METRIC, SYSTEMS, US

# What the app supplies where a scenario is silent. None changes another result.
DEFAULTS = {"run.seed": 1, "survey.sample_size": 500}  # the sample is for Lee's plot
RATES_TO_TRY = {"harvest.u": [0.1, 0.2, 0.3, 0.4]}
AS_IN_FAMS = {"recruitment.model": "constant", "recruitment.r0": 1000}


def blank_form() -> Form:
    """FAMS's model, with its inputs left to fill in."""
    keys = DEFAULTS | AS_IN_FAMS | {"assumed": ["recruitment.r0"]}
    rules = (FormRule(1),)
    return Form(UNTITLED, keys, rules, today=1, starts_from_today=True, sweep=RATES_TO_TRY)


def form_of(scenario: Scenario) -> Form:
    """Its named cases, crossed with any sweep of the length limits, become the rules.

    Raises:
        InputError: If the scenario lacks what the app needs, or has what the form cannot show.
    """
    scenario.require("the app", "growth", "weight", "mortality")
    keys = _keys_of(scenario)
    units = SYSTEMS[keys.pop("output.units", "metric")]
    sweep = _sweep_in_mm(scenario)

    # The length limits move out of the keys and the sweep, into the rules.
    swept_limits = {key: sweep.pop(key) for key in LIMITS if key in sweep}
    inherited_limits = {key: keys.pop(key) for key in (*LIMITS, ZONES) if key in keys}
    _refuse_what_cannot_be_shown(scenario, swept_limits)
    rules = _rules_of(scenario.cases, inherited_limits, swept_limits)
    if not scenario.cases and any(key.startswith("fisheries.") for key in keys):
        rules = [_named_for_further_fisheries(rule) for rule in rules]

    is_fished = _gives_a_rate([*keys, *sweep, *scenario.uncertainty], rules)
    if not is_fished:
        sweep = RATES_TO_TRY | sweep
    is_only_a_stock = not is_fished and rules == [FormRule(1, kind="none")]
    if is_only_a_stock:
        rules = [FormRule(1)]  # which asks for today's minimum length

    form = Form(
        scenario.name,
        keys,
        tuple(rules),
        today=1,
        starts_from_today=is_only_a_stock,
        units=units,
        sweep=sweep,
        uncertainty=variation.as_table(scenario.uncertainty),
    )
    return _with_today_marked(form)


@cache
def examples() -> dict[str, str]:
    """The title of each bundled scenario that has growth, weight and one fishery, by its name."""
    titles = {}
    for name, path in bundled().items():
        if name.startswith("samples/"):
            continue
        tables = [table for _, table in read_chain(path)]
        sections: set[str] = set()
        for table in tables:
            sections.update(table)
        if {"growth", "weight"} <= sections and "fisheries" not in sections:
            titles[name] = tables[-1].get("name", name)
    return titles


def _keys_of(scenario: Scenario) -> dict[str, Any]:
    """Its dotted keys in mm, with what the app supplies where it is silent."""
    keys: dict[str, Any] = DEFAULTS | dict(flatten(merged(scenario.layers)))
    keys["assumed"] = list(scenario.assumed)
    keys["cautions"] = list(scenario.cautions)
    if not any(key.startswith("recruitment.") for key in keys):
        keys |= AS_IN_FAMS
        keys["assumed"].append("recruitment.r0")
    return keys


def _sweep_in_mm(scenario: Scenario) -> dict[str, list[Any]]:
    sweep = {}
    for key, values in scenario.sweep.items():
        is_in_inches = key != in_mm(key)
        sweep[in_mm(key)] = to_mm(values) if is_in_inches else values
    return sweep


def _refuse_what_cannot_be_shown(scenario: Scenario, swept_limits: dict[str, list[Any]]) -> None:
    for key in scenario.uncertainty:
        if in_mm(key) in LIMITS:
            words = "the app cannot show an uncertain limit, "
            raise InputError(Message(Origin(scenario.label), words, KeyName(key), ".", key=key))
    named_cases = len(scenario.cases) or 1
    rules = named_cases * math.prod(len(values) for values in swept_limits.values())
    if rules > MAX_RULES:
        raise InputError(
            Message(
                UsersText(scenario.label),
                f" has {rules:,} rules, but the app compares at most {MAX_RULES}. The commands ",
                Command("equilibrium"),
                " and ",
                Command("run"),
                " take any number.",
            )
        )


def _rules_of(
    cases: Mapping[str, Mapping[str, Any]],
    inherited_limits: dict[str, Any],
    swept_limits: dict[str, list[Any]],
) -> list[FormRule]:
    """A rule for each named case at each combination of the swept limits."""
    rules: list[FormRule] = []
    for name, case in (cases or {"": {}}).items():
        for swept_values in product(*swept_limits.values()):
            case_keys = dict(flatten(Layer.of(name, case).table))
            case_keys.update(zip(swept_limits, swept_values, strict=True))
            rule = FormRule.of(len(rules) + 1, name, _with_every_limit(case_keys, inherited_limits))
            if name in (rule.default_name(METRIC), rule.default_name(US)):
                rule = replace(rule, name="")  # the app gave it, and it follows the lengths again
            elif name and swept_limits:
                rule = replace(rule, name=f"{name}, {rule.default_name(METRIC)}")
            rules.append(rule)
    return rules


def _with_every_limit(case_keys: dict[str, Any], inherited: dict[str, Any]) -> dict[str, Any]:
    """Each rule carries its own limits, so that a change to one leaves the others alone."""
    resolved = overlay(Layer.of("", inherited).table, Layer.of("", case_keys).table)
    limits = dict(flatten(resolved))
    keys = dict(case_keys)
    for key in (*LIMITS, ZONES):
        keys[key] = limits.get(key, False)
    if not keys[ZONES]:
        del keys[ZONES]
    return keys


def _named_for_further_fisheries(rule: FormRule) -> FormRule:
    """Further fisheries have limits of their own, so "No length limit" would mislead."""
    return replace(rule, name="As in the file") if rule.kind == "none" else rule


def _gives_a_rate(keys: list[str], rules: list[FormRule]) -> bool:
    """Whether these keys, or any rule's own, say how hard the stock is fished."""
    every_key = list(keys)
    for rule in rules:
        every_key += rule.other_keys
    return any(key in RATE.keys or key == ZONES or "fisheries." in key for key in every_key)


def _with_today_marked(form: Form) -> Form:
    """Today's rule is the one with the limits of [today], or else the reference case."""
    keys = dict(form.keys)
    reference_name = keys.pop("output.reference_case", None)
    reference_first = sorted(form.rules, key=lambda rule: rule.name != reference_name)
    if not any(key == "today" or key.startswith("today.") for key in keys):
        return replace(form, keys=keys, today=reference_first[0].number)

    keys.pop("today", None)  # an empty table, which means no limits
    limits = {key: keys.pop(key.replace("harvest.", "today."), False) for key in LIMITS}
    zones = keys.pop("today.zones", None)
    if zones:
        limits[ZONES] = zones
    todays_rule = FormRule.of(len(form.rules) + 1, "", limits)

    form = replace(form, keys=keys, starts_from_today=True)
    for rule in reference_first:
        if rule.limits() == todays_rule.limits() and rule.other_keys.get(ZONES) == zones:
            return replace(form, today=rule.number)
    return replace(form, rules=(*form.rules, todays_rule), today=todays_rule.number)
