"""Faults that lie between keys. A number here may be an array of cases."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ibm.model.observation import PSD_COLUMNS
from ibm.scenario.biology import Fecundity, MaleMortality, Maturity, Recruitment
from ibm.scenario.fishery import LENGTH_LIMITS, RATES, Control, Harvest, Rate, Selectivity
from ibm.scenario.inputs import MAIN_FISHERY, CaseInputs, fishery_key
from ibm.scenario.messages import Fault
from ibm.scenario.values import Section

Faults = Iterator[Fault]

NEEDS = {
    "power": ("a", "b"),
    "linear": ("a", "b"),
    "weight": ("a", "b"),
    "age": ("eggs",),
    "beverton_holt": ("r0",),
    "ricker": ("r0",),
    "proportional": ("r0", "egg_survival"),
    "constant": ("r0",),
    "series": ("recruits",),
    "logistic": ("l50_mm", "l95_mm"),
    "dome": ("peak_mm", "sd_mm"),
    "threshold": ("closed_below", "full_above"),
    "quota": (),
    "policy": ("policy_file",),
}


def model_faults(model: CaseInputs) -> Faults:
    yield from _life_history(model)
    if model.mortality:
        yield from _mortality(model.mortality, model.mortality.male, model)
    if model.maturity:
        yield from _maturity(model.maturity, model)
    if model.fecundity:
        yield from _fecundity(model.fecundity, model)
    if model.recruitment:
        yield from _recruitment(model.recruitment, model)
    yield from _years(model)
    if model.survey and model.survey.selectivity:
        yield from _selectivity("survey.selectivity", model.survey.selectivity)
    if MAIN_FISHERY in (model.fisheries or {}):
        yield Fault("fisheries.harvest", "has the name of [harvest]'s own fishery. Rename it.")
    for name, harvest in model.all_fisheries().items():
        yield from rule_faults(fishery_key(name), harvest, model)
    yield from _today(model)


def rule_faults(key: str, rule: Harvest, model: CaseInputs, needs_rate: bool = True) -> Faults:
    if rule.zones is not None:
        yield from _zones(key, rule, model)
    elif needs_rate:
        yield from _rate(key, rule, model)
    yield from _ordered(key, rule, "min_length_mm", "max_length_mm")
    yield from _ordered(key, rule, "min_age", "max_age", or_equal=True)
    if (slot := rule.protected_mm) and (len(slot) != 2 or slot[0] >= slot[1]):
        words = f"is {slot}, but it must be two lengths, the lower first."
        yield Fault(f"{key}.protected_mm", words)
    for name in (*LENGTH_LIMITS, "gear_min_length_mm", "zones", "selectivity"):
        if np.any(getattr(rule, name)):
            yield from _uses(f"{key}.{name}", model, "growth")
    if rule.target == "gravid_females":
        yield from _uses(f"{key}.target", model, "maturity")
    if rule.selectivity:
        yield from _selectivity(f"{key}.selectivity", rule.selectivity)
        rates: list[Rate] = [*rule.zones] if rule.zones else [rule]
        too_high = any(share > 0.999 for rate in rates for share in _given(rate, "cf", "u"))
        if too_high and rule.timing == "year_round":
            yield Fault(f"{key}.selectivity", "needs a cf or u of at most 0.999.")
    ripe = (rule.target, rule.timing) == ("gravid_females", "before_spawning")
    if rule.nonlethal_survival is not None and not ripe:
        yield Fault(
            f"{key}.nonlethal_survival",
            'takes ripe eggs, so it needs target = "gravid_females" and '
            'timing = "before_spawning".',
            (f"{key}.target", f"{key}.timing"),
        )
    if rule.control:
        yield from _control(f"{key}.control", rule.control, rule, model)


def _today(model: CaseInputs) -> Faults:
    if not (today := model.today):
        return
    if model.run.start == "empty":
        yield Fault("run.start", 'is "empty", but [today] starts from a fished stock. Keep one.')
    rate_is_found = today.relative_eggs is not None
    if rate_is_found:
        yield from _uses("today.relative_eggs", model, "maturity", "fecundity", "recruitment")
    fisheries = model.todays_fisheries()
    has_limits = any(getattr(today, name) is not None for name in (*LENGTH_LIMITS, "min_age"))
    if has_limits and MAIN_FISHERY not in fisheries:
        yield Fault(
            "today",
            "describes the past of [harvest], and there is none. Give it a rate, or put a "
            "further fishery's past under [today.fisheries.NAME].",
        )
    elif not rate_is_found and not model.fisheries and "harvest" not in model.model_fields_set:
        yield from _one_of("today", today, *RATES, "zones", "relative_eggs")
    for name, given in (today.fisheries or {}).items():
        if name not in model.all_fisheries() and not given.zones:
            yield from _one_of(fishery_key(name, "today"), given, *RATES)
    for name, rule in fisheries.items():
        for fault in rule_faults(fishery_key(name, "today"), rule, model, not rate_is_found):
            yield fault._replace(about=(*fault.about, fishery_key(name)))


def _life_history(model: CaseInputs) -> Faults:
    max_age, growth = model.stock.max_age, model.growth
    for key, curve in {"growth": growth, "growth.male": growth and growth.male}.items():
        if max_age and curve and curve.t0 is not None and np.any(curve.t0 >= max_age):
            yield Fault(f"{key}.t0", "is not below stock.max_age, so no fish would ever grow.")
    if growth and np.any(growth.heritability):
        yield from _uses("growth.heritability", model, "maturity", "fecundity")
    if classes := model.size_classes:
        given = [n for n in ("stock_mm", *PSD_COLUMNS.values()) if getattr(classes, n) is not None]
        for lower, upper in pairwise(given):
            yield from _ordered("size_classes", classes, lower, upper)


def _mortality(both: MaleMortality, male: MaleMortality | None, model: CaseInputs) -> Faults:
    yield from _one_of("mortality", both, "cm", "m")
    for key, own in {"mortality": both, "mortality.male": male}.items():
        if not own:
            continue
        yield from _by_age(key, own, model, "cm", "m")
        if own.reference_length_mm is not None:
            yield from _uses(f"{key}.reference_length_mm", model, "growth")
        elif own.length_power is not None and both.reference_length_mm is None:
            needed = f"{key}.reference_length_mm"
            words = f"needs {needed}: the length at which cm or m holds."
            yield Fault(f"{key}.length_power", words, (needed, "mortality.reference_length_mm"))


def _maturity(maturity: Maturity, model: CaseInputs) -> Faults:
    ways = ("female_age", "female_length_mm", "female_l50_mm", "female_a50")
    if not _given(maturity, "female_l95_mm", "female_a95"):
        yield from _one_of("maturity", maturity, *ways)
    yield from _ordered("maturity", maturity, "female_age", "female_full_age", or_equal=True)
    for sex in ("female", "male"):
        for half, most in (("l50_mm", "l95_mm"), ("a50", "a95")):
            yield from _both("maturity", maturity, f"{sex}_{half}", f"{sex}_{most}")
            yield from _ordered("maturity", maturity, f"{sex}_{half}", f"{sex}_{most}")
    for name in ("female_length_mm", "female_l50_mm", "male_l50_mm"):
        if _given(maturity, name):
            yield from _uses(f"maturity.{name}", model, "growth")
    age, max_age = maturity.female_age, model.stock.max_age
    if age and max_age and age > max_age:
        words = f"is {age}, above stock.max_age ({max_age}), so no female would spawn."
        yield Fault("maturity.female_age", words)


def _fecundity(fecundity: Fecundity, model: CaseInputs) -> Faults:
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
            yield Fault("fecundity.b", "is the exponent in a L^b, so it must be from 0 to 10.")


def _recruitment(recruitment: Recruitment, model: CaseInputs) -> Faults:
    yield from _model_keys("recruitment", recruitment)
    if recruitment.model in ("beverton_holt", "ricker"):
        yield from _one_of("recruitment", recruitment, "steepness", "compensation_ratio")
    steepest = max(_given(recruitment, "steepness"), default=0)
    if recruitment.model == "beverton_holt" and steepest > 1:
        yield Fault(
            "recruitment.steepness",
            f"is {steepest:g}, but under Beverton-Holt it must be at most 1. If it is a "
            "compensation ratio, write recruitment.compensation_ratio.",
        )
    yield from _both("recruitment", recruitment, "strong_year_chance", "strong_year_multiplier")
    if model.run.start == "empty" and recruitment.needs_eggs:
        yield Fault(
            "run.start",
            'is "empty", which needs recruitment.model "constant" or "series": '
            "an empty stock lays no eggs.",
            ("recruitment.model",),
        )


def _years(model: CaseInputs) -> Faults:
    years = model.run.years
    for key, listed in {
        "output.record_ages_at": model.output.record_ages_at,
        "output.record_fish_at": model.output.record_fish_at,
        "output.summary_last_years": [model.output.summary_last_years or 1],
        "survey.years": model.survey and model.survey.years,
    }.items():
        if isinstance(listed, list) and max(listed, default=0) > years:
            yield Fault(key, f"goes to {max(listed)}, but run.years is {years}.", ("run.years",))


def _zones(key: str, rule: Harvest, model: CaseInputs) -> Faults:
    if not rule.zones:
        yield Fault(f"{key}.zones", "is empty. To remove the zones, write zones = false.")
        return
    for name in (*RATES, *LENGTH_LIMITS):
        if getattr(rule, name) is not None:
            yield Fault(
                f"{key}.{name}",
                f"would be ignored, because {key}.zones replace the rate and the length limits. "
                "Remove it, or write zones = false.",
            )
    for place, zone in enumerate(rule.zones, 1):
        yield from _rate(f"{key}.zones[{place}]", zone, model)
        yield from _ordered(f"{key}.zones[{place}]", zone, "from_mm", "to_mm")
    for lower, upper in pairwise(sorted(rule.zones, key=lambda zone: zone.from_mm)):
        if lower.to_mm is None or lower.to_mm > upper.from_mm:
            yield Fault(
                f"{key}.zones",
                f"overlap: the one from {lower.from_mm:g} mm runs past {upper.from_mm:g} mm, "
                "where another starts.",
            )


def _control(key: str, control: Control, rule: Harvest, model: CaseInputs) -> Faults:
    yield from _model_keys(key, control)
    if rule.zones or any(isinstance(getattr(rule, name), list) for name in RATES):
        yield Fault(key, "sets one rate a year, so it cannot go with zones or rates by age.")
    if control.model == "threshold":
        yield from _ordered(key, control, "closed_below", "full_above", or_equal=True)
        if control.measure == "relative_eggs":
            yield from _uses(f"{key}.measure", model, "maturity", "fecundity")
            if max(_given(control, "full_above"), default=0) > 2:
                words = "is of relative_eggs, so it must be a fraction: 0.4 for 40%."
                yield Fault(f"{key}.full_above", words, (f"{key}.measure",))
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


def _rate(key: str, rate: Rate, model: CaseInputs) -> Faults:
    yield from _one_of(key, rate, *RATES)
    yield from _by_age(key, rate, model, *RATES)


def _given(section: Section, *names: str) -> list[Any]:
    """The largest value of each of these keys that is set."""
    values = (getattr(section, name) for name in names)
    return [x if isinstance(x, float) else np.max(x) for x in values if x is not None]


def _one_of(key: str, section: Section, *names: str) -> Faults:
    if all(getattr(section, name) is None for name in names):
        choices = f"{', '.join(names[:-1])} or {names[-1]}"
        yield Fault(key, f"needs one of {choices}.", tuple(f"{key}.{name}" for name in names))


def _both(key: str, section: Section, one: str, other: str) -> Faults:
    for given, lacking in ((one, other), (other, one)):
        if getattr(section, given) is not None and getattr(section, lacking) is None:
            yield Fault(f"{key}.{lacking}", f"is missing: it goes with {key}.{given}.")


def _model_keys(key: str, section: Fecundity | Recruitment | Selectivity | Control) -> Faults:
    for name in NEEDS[section.model]:
        if getattr(section, name) is None:
            yield Fault(f"{key}.{name}", f'is missing: the "{section.model}" model needs it.')


def _uses(key: str, model: CaseInputs, *sections: str) -> Faults:
    for section in sections:
        if getattr(model, section) is None:
            yield Fault(key, f"needs a [{section}] section.", (section,))


def _by_age(key: str, section: Section, model: CaseInputs, *names: str) -> Faults:
    if not model.stock.max_age:
        return
    first, last = model.stock.recruit_age, model.stock.max_age
    for name in names:
        value = getattr(section, name)
        if isinstance(value, list) and len(value) != last - first + 1:
            yield Fault(
                f"{key}.{name}",
                f"has {len(value)} entries, but it needs {last - first + 1}: one for each age "
                f"from {first} to {last}. To compare several values, list them under [sweep].",
                ("stock",),
            )


def _ordered(key: str, section: Section, lower: str, upper: str, or_equal: bool = False) -> Faults:
    low, high = getattr(section, lower), getattr(section, upper)
    if low is None or high is None:
        return
    wrong = low > high if or_equal else low >= high
    if wrong is not False and np.any(wrong):
        low, high, wrong = map(np.ravel, np.broadcast_arrays(low, high, wrong))
        yield Fault(
            f"{key}.{upper}",
            f"is {high[wrong][0]:g}, but it must be {'at least' if or_equal else 'above'} "
            f"{key}.{lower} ({low[wrong][0]:g}).",
        )
