"""Faults that lie between keys. A number here may be an array of cases."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ibm.scenario.biology import PSD_COLUMNS
from ibm.scenario.fishery import LENGTH_LIMITS, RATES, Control, Harvest, Rate, Selectivity
from ibm.scenario.messages import Fault
from ibm.scenario.model import Model
from ibm.scenario.values import Section

Faults = Iterator[Fault]

NEEDS = {
    "power": ("a", "b"),
    "linear": ("a", "b"),
    "weight": ("a", "b"),
    "age": ("eggs",),
    "beverton_holt": ("r0", "steepness"),
    "ricker": ("r0", "steepness"),
    "proportional": ("r0", "egg_survival"),
    "constant": ("r0",),
    "series": ("recruits",),
    "logistic": ("l50_mm", "l95_mm"),
    "dome": ("peak_mm", "sd_mm"),
    "threshold": ("closed_below", "full_above"),
    "quota": (),
    "policy": ("policy_file",),
}


def model_faults(model: Model) -> Faults:
    yield from _life_history(model)
    yield from _reproduction(model)
    yield from _years(model)
    if model.survey and model.survey.selectivity:
        yield from _selectivity("survey.selectivity", model.survey.selectivity)


def rule_faults(model: Model, rule: Harvest) -> Faults:
    if rule.zones is None:
        yield from _rate("harvest", rule, model)
    else:
        yield from _zones(rule, model)
    yield from _ordered("harvest", rule, "min_length_mm", "max_length_mm")
    yield from _ordered("harvest", rule, "min_age", "max_age", or_equal=True)
    if (slot := rule.protected_mm) and (len(slot) != 2 or slot[0] >= slot[1]):
        yield Fault("harvest.protected_mm", f"is {slot}, but it is two lengths, the lower first.")
    for name in (*LENGTH_LIMITS, "gear_min_length_mm", "zones", "selectivity"):
        if np.any(getattr(rule, name)):
            yield from _uses(f"harvest.{name}", model, "growth")
    if rule.target == "gravid_females":
        yield from _uses("harvest.target", model, "maturity")
    if rule.selectivity:
        yield from _selectivity("harvest.selectivity", rule.selectivity)
        rates: list[Rate] = [*rule.zones] if rule.zones else [rule]
        for rate in rates:
            too_high = any(np.any(np.greater(x or 0, 0.999)) for x in _given(rate, "cf", "u"))
            if too_high and rule.timing == "year_round":
                yield Fault("harvest.selectivity", "needs a cf or u of at most 0.999.")
    ripe = (rule.target, rule.timing) == ("gravid_females", "before_spawning")
    if rule.nonlethal_survival is not None and not ripe:
        yield Fault(
            "harvest.nonlethal_survival",
            'takes ripe eggs, so it needs target = "gravid_females" and '
            'timing = "before_spawning".',
        )
    if rule.control:
        yield from _control(rule.control, rule, model)


def _life_history(model: Model) -> Faults:
    if stock := model.stock:
        if model.growth and np.any(model.growth.t0 >= stock.max_age):
            yield Fault("growth.t0", "is not below stock.max_age, so no fish would ever grow.")
        age = model.maturity and model.maturity.female_age
        if age and age > stock.max_age:
            yield Fault(
                "maturity.female_age",
                f"is {age}, above stock.max_age ({stock.max_age}), so no female would spawn.",
            )
    if model.growth and np.any(model.growth.heritability):
        yield from _uses("growth.heritability", model, "maturity", "fecundity")
    if model.mortality:
        yield from _one_of("mortality", model.mortality, "cm", "m")
        yield from _by_age("mortality", model.mortality, model, "cm", "m")
    if classes := model.size_classes:
        given = [n for n in ("stock_mm", *PSD_COLUMNS.values()) if getattr(classes, n) is not None]
        for lower, upper in pairwise(given):
            yield from _ordered("size_classes", classes, lower, upper)


def _reproduction(model: Model) -> Faults:
    if maturity := model.maturity:
        yield from _one_of("maturity", maturity, "female_age", "female_length_mm")
        yield from _ordered("maturity", maturity, "female_age", "female_full_age", or_equal=True)
        if maturity.female_length_mm is not None:
            yield from _uses("maturity.female_length_mm", model, "growth")
            if maturity.female_full_age:
                yield Fault("maturity.female_full_age", "goes with female_age, not with a length.")
    if fecundity := model.fecundity:
        yield from _model_keys("fecundity", fecundity)
        if fecundity.model == "age":
            yield from _by_age("fecundity", fecundity, model, "eggs")
        else:
            yield from _uses("fecundity.model", model, "growth")
        if fecundity.model == "weight":
            yield from _uses("fecundity.model", model, "weight")
        if fecundity.model == "power":
            if fecundity.a is not None and np.any(fecundity.a <= 0):
                yield Fault("fecundity.a", "must be above 0 in a L^b. If it is a log, write 10^a.")
            if fecundity.b is not None and np.any((fecundity.b < 0) | (fecundity.b > 10)):
                yield Fault("fecundity.b", "is the exponent in a L^b: a number from 0 to 10.")
    if recruitment := model.recruitment:
        yield from _model_keys("recruitment", recruitment)
        steepness = recruitment.steepness
        if recruitment.model == "beverton_holt" and steepness is not None and np.any(steepness > 1):
            yield Fault(
                "recruitment.steepness",
                f"is {np.max(steepness):g}, but under Beverton-Holt it is at most 1.",
            )
        if model.run.start == "empty" and recruitment.needs_eggs:
            yield Fault(
                "run.start",
                'is "empty", which needs recruitment.model "constant" or "series": '
                "an empty stock lays no eggs.",
                ("recruitment.model",),
            )


def _years(model: Model) -> Faults:
    years = model.run.years
    for key, listed in {
        "output.record_ages_at": model.output.record_ages_at,
        "output.record_fish_at": model.output.record_fish_at,
        "output.summary_last_years": [model.output.summary_last_years or 1],
        "survey.years": model.survey and model.survey.years,
    }.items():
        if isinstance(listed, list) and max(listed, default=0) > years:
            yield Fault(key, f"goes to {max(listed)}, but run.years is {years}.", ("run.years",))


def _zones(rule: Harvest, model: Model) -> Faults:
    if not rule.zones:
        yield Fault("harvest.zones", "is empty. To remove the zones, write zones = false.")
        return
    for name in (*RATES, *LENGTH_LIMITS):
        if getattr(rule, name) is not None:
            yield Fault(
                f"harvest.{name}",
                "would be ignored, because harvest.zones replace the rate and the length limits. "
                "Remove it, or write zones = false.",
            )
    for place, zone in enumerate(rule.zones, 1):
        yield from _rate(f"harvest.zones[{place}]", zone, model)
        yield from _ordered(f"harvest.zones[{place}]", zone, "from_mm", "to_mm")
    for lower, upper in pairwise(sorted(rule.zones, key=lambda zone: zone.from_mm)):
        if lower.to_mm is None or lower.to_mm > upper.from_mm:
            yield Fault(
                "harvest.zones",
                f"overlap: the one from {lower.from_mm:g} mm runs past {upper.from_mm:g} mm, "
                "where another starts.",
            )


def _control(control: Control, rule: Harvest, model: Model) -> Faults:
    key = "harvest.control"
    yield from _model_keys(key, control)
    if rule.zones or any(isinstance(getattr(rule, name), list) for name in RATES):
        yield Fault(key, "sets one rate a year, so it cannot go with zones or rates by age.")
    if control.model == "threshold":
        yield from _ordered(key, control, "closed_below", "full_above", or_equal=True)
        if control.measure == "relative_eggs":
            yield from _uses(f"{key}.measure", model, "maturity", "fecundity")
            if np.any(np.greater(_given(control, "full_above"), 2)):
                yield Fault(f"{key}.full_above", "is relative_eggs, a fraction: 0.4 for 40%.")
        elif control.measure == "mature_females":
            yield from _uses(f"{key}.measure", model, "maturity")
    elif control.model == "quota":
        yield from _one_of(key, control, "quota_fish", "quota_roe_kg")
        roe_fraction = model.fecundity and model.fecundity.roe_fraction
        if control.quota_roe_kg is not None and roe_fraction is None:
            yield Fault(f"{key}.quota_roe_kg", "needs fecundity.roe_fraction.", ("fecundity",))
    else:
        yield from _uses(key, model, "maturity")


def _selectivity(key: str, selectivity: Selectivity) -> Faults:
    yield from _model_keys(key, selectivity)
    if selectivity.model == "logistic":
        yield from _ordered(key, selectivity, "l50_mm", "l95_mm")


def _rate(key: str, rate: Rate, model: Model) -> Faults:
    yield from _one_of(key, rate, *RATES)
    yield from _by_age(key, rate, model, *RATES)


def _given(section: Section, *names: str) -> list[Any]:
    """The largest value of each of these keys that is set."""
    return [np.max(value) for name in names if (value := getattr(section, name)) is not None]


def _one_of(key: str, section: Section, *names: str) -> Faults:
    if not _given(section, *names):
        choices = f"{', '.join(names[:-1])} or {names[-1]}"
        yield Fault(key, f"needs one of {choices}.", tuple(f"{key}.{name}" for name in names))


def _model_keys(key: str, section: Any) -> Faults:
    for name in NEEDS[section.model]:
        if getattr(section, name) is None:
            words = f'is missing: the "{section.model}" model needs it.'
            yield Fault(f"{key}.{name}", words, (f"{key}.model",))


def _uses(key: str, model: Model, *sections: str) -> Faults:
    for section in sections:
        if getattr(model, section) is None:
            yield Fault(key, f"needs a [{section}] section.", (section,))


def _by_age(key: str, section: Section, model: Model, *names: str) -> Faults:
    for name in names:
        value = getattr(section, name)
        if model.stock and isinstance(value, list) and len(value) != len(ages := model.stock.ages):
            yield Fault(
                f"{key}.{name}",
                f"has {len(value)} entries, but it needs {len(ages)}: "
                f"one for each age from {ages[0]} to {ages[-1]}.",
                ("stock",),
            )


def _ordered(key: str, section: Section, lower: str, upper: str, or_equal: bool = False) -> Faults:
    low, high = getattr(section, lower), getattr(section, upper)
    if low is None or high is None:
        return
    low, high = map(np.ravel, np.broadcast_arrays(low, high))
    wrong = low > high if or_equal else low >= high
    if wrong.any():
        yield Fault(
            f"{key}.{upper}",
            f"is {high[wrong][0]:g}, but it must be {'at least' if or_equal else 'above'} "
            f"{key}.{lower} ({low[wrong][0]:g}).",
        )
