"""The faults that lie between keys, each of which is sound by itself.

Many cases may be checked at once, so any number here may be an array with an entry for each case.
"""

import difflib
from collections.abc import Iterator
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from ibm.arrays import Flags, Number
from ibm.measures import find_measure, objective_names
from ibm.messages import KeyName, Message, Millimetres, SectionName, UsersText, listed
from ibm.model.observation import SIZE_CLASSES
from ibm.model.recruitment import DENSITY_DEPENDENT_MODELS
from ibm.scenario.biology import (
    Fecundity,
    Growth,
    MaleGrowth,
    MaleMortality,
    Maturity,
    Mortality,
    Recruitment,
    SizeClasses,
)
from ibm.scenario.faults import Fault, FaultKind
from ibm.scenario.fishery import LENGTH_LIMITS, RATES, Control, Harvest, Rate, Selectivity, Today
from ibm.scenario.inputs import MAIN_FISHERY, CaseInputs, fishery_key
from ibm.scenario.settings import Output
from ibm.scenario.values import USE_A_SWEEP, Section, as_typed

Faults: TypeAlias = Iterator[Fault]

HIGHEST_RATE_WITH_SELECTIVITY = 0.999  # a cf of 1 is an infinite F, which no curve can scale
HIGHEST_FECUNDITY_POWER = 10.0
HIGHEST_RELATIVE_EGGS = 2  # anything higher is surely a percentage

# The keys that each `model` of [fecundity], [recruitment], a gear or a control rule needs.
KEYS_OF_MODEL = {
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


def faults_between_keys(inputs: CaseInputs) -> Faults:
    """Every such fault of a case, apart from those in its changes of rule."""
    if inputs.growth:
        yield from _growth(inputs.growth, inputs)
    if inputs.size_classes:
        yield from _size_classes(inputs.size_classes)
    if inputs.mortality:
        yield from _mortality(inputs.mortality, inputs)
    if inputs.maturity:
        yield from _maturity(inputs.maturity, inputs)
    if inputs.fecundity:
        yield from _fecundity(inputs.fecundity, inputs)
    if inputs.recruitment:
        yield from _recruitment(inputs.recruitment, inputs)
    yield from _years(inputs)
    yield from _objective(inputs.output)
    if inputs.survey and inputs.survey.selectivity:
        yield from _selectivity("survey.selectivity", inputs.survey.selectivity)
    if inputs.fisheries and MAIN_FISHERY in inputs.fisheries:
        words = Message("has the name of ", SectionName("harvest"), "'s own fishery. Rename it.")
        yield Fault("fisheries.harvest", words)
    for name, harvest in inputs.all_fisheries().items():
        yield from rule_faults(fishery_key(name), harvest, inputs)
    if inputs.today:
        yield from _today(inputs.today, inputs)


def in_any_case(is_wrong: bool | Flags) -> bool:
    """Like `np.any`, but quick for a single case."""
    if isinstance(is_wrong, bool):
        return is_wrong
    return bool(np.any(is_wrong))


def in_first_case(values: Number, is_wrong: bool | Flags) -> float:
    """The value in the first of the cases that are wrong."""
    every_value, every_flag = np.broadcast_arrays(values, is_wrong)
    wrong_values = np.ravel(every_value)[np.ravel(every_flag)]
    return float(wrong_values[0])


# The fish.


def _growth(growth: Growth, inputs: CaseInputs) -> Faults:
    yield from _t0("growth", growth, inputs.stock.max_age)
    if growth.male:
        yield from _t0("growth.male", growth.male, inputs.stock.max_age)
    if in_any_case(growth.heritability > 0):
        yield from _needs_sections("growth.heritability", inputs, "maturity", "fecundity")


def _t0(key: str, growth: Growth | MaleGrowth, max_age: int | None) -> Faults:
    if max_age and growth.t0 is not None and in_any_case(growth.t0 >= max_age):
        words = Message("is not below ", KeyName("stock.max_age"), ", so no fish would ever grow.")
        yield Fault(f"{key}.t0", words)


def _size_classes(size_classes: SizeClasses) -> Faults:
    given_names = [name for name in SIZE_CLASSES if _is_given(size_classes, name)]
    for shorter, longer in pairwise(given_names):
        yield from _in_order("size_classes", size_classes, shorter, longer)


def _mortality(mortality: Mortality, inputs: CaseInputs) -> Faults:
    yield from _needs_one_of("mortality", mortality, "cm", "m")
    has_shared_length = mortality.reference_length_mm is not None
    yield from _mortality_of_sex("mortality", mortality, has_shared_length, inputs)
    if mortality.male:
        yield from _mortality_of_sex("mortality.male", mortality.male, has_shared_length, inputs)


def _mortality_of_sex(
    key: str, mortality: MaleMortality, has_shared_length: bool, inputs: CaseInputs
) -> Faults:
    """`has_shared_length` is whether [mortality] gives a reference length for both sexes."""
    yield from _one_for_each_age(key, mortality, inputs, "cm", "m")
    length_key = f"{key}.reference_length_mm"
    if mortality.reference_length_mm is not None:
        yield from _needs_sections(length_key, inputs, "growth")
    elif mortality.length_power is not None and not has_shared_length:
        rates = listed([KeyName("cm"), KeyName("m")], last="or")
        words = Message("needs ", KeyName(length_key), ": the length at which ", rates, " holds.")
        about = (length_key, "mortality.reference_length_mm")
        yield Fault(f"{key}.length_power", words, FaultKind.NEEDS_KEY, about)


def _maturity(maturity: Maturity, inputs: CaseInputs) -> Faults:
    # Half of a logistic curve has a fault of its own, below.
    if not _is_given(maturity, "female_l95_mm", "female_a95"):
        ways = ("female_age", "female_length_mm", "female_l50_mm", "female_a50")
        yield from _needs_one_of("maturity", maturity, *ways)
    yield from _in_order("maturity", maturity, "female_age", "female_full_age", or_equal=True)
    for half_mature, most_mature in (
        ("female_l50_mm", "female_l95_mm"),
        ("female_a50", "female_a95"),
        ("male_l50_mm", "male_l95_mm"),
        ("male_a50", "male_a95"),
    ):
        yield from _both_or_neither("maturity", maturity, half_mature, most_mature)
        yield from _in_order("maturity", maturity, half_mature, most_mature)
    for name in ("female_length_mm", "female_l50_mm", "male_l50_mm"):
        if _is_given(maturity, name):
            yield from _needs_sections(f"maturity.{name}", inputs, "growth")

    max_age = inputs.stock.max_age
    if maturity.female_age and max_age and maturity.female_age > max_age:
        words = Message(
            "is ",
            as_typed(maturity.female_age),
            ", above ",
            _key_and_value("stock.max_age", max_age),
            ", so no female would spawn.",
        )
        yield Fault("maturity.female_age", words)


def _fecundity(fecundity: Fecundity, inputs: CaseInputs) -> Faults:
    yield from _needs_keys_of_model("fecundity", fecundity)
    if fecundity.model == "age":
        yield from _one_for_each_age("fecundity", fecundity, inputs, "eggs")
    else:
        yield from _needs_sections("fecundity.model", inputs, "growth")
    if fecundity.model == "weight":
        yield from _needs_sections("fecundity.model", inputs, "weight")
    if fecundity.model != "power":
        return
    if fecundity.a is not None and in_any_case(fecundity.a <= 0):
        yield Fault("fecundity.a", "must be above 0 in a L^b. If it is a log, write 10^a.")
    power = fecundity.b
    if power is not None and in_any_case((power < 0) | (power > HIGHEST_FECUNDITY_POWER)):
        words = f"is the exponent in a L^b, so it must be from 0 to {HIGHEST_FECUNDITY_POWER:g}."
        yield Fault("fecundity.b", words)


def _recruitment(recruitment: Recruitment, inputs: CaseInputs) -> Faults:
    yield from _needs_keys_of_model("recruitment", recruitment)
    if recruitment.model in DENSITY_DEPENDENT_MODELS:
        yield from _needs_one_of("recruitment", recruitment, "steepness", "compensation_ratio")
    steepness = _highest(recruitment, "steepness")
    if recruitment.model == "beverton_holt" and steepness > 1:
        words = Message(
            "is ",
            _number(steepness),
            ", but under Beverton-Holt it must be at most 1. If it is a compensation ratio, write ",
            KeyName("recruitment.compensation_ratio"),
            ".",
        )
        yield Fault("recruitment.steepness", words, FaultKind.WRONG_VALUE)
    yield from _both_or_neither(
        "recruitment", recruitment, "strong_year_chance", "strong_year_multiplier"
    )
    if inputs.run.start == "empty" and recruitment.needs_eggs:
        words = Message(
            'is "empty", which needs ',
            KeyName("recruitment.model"),
            ' "constant" or "series": an empty stock lays no eggs.',
        )
        yield Fault("run.start", words, about=("recruitment.model",))


def _objective(output: Output) -> Faults:
    """It must name a measure that this scenario's results have, and that can be better or worse."""
    if output.objective is None:
        return
    key = "output.objective"
    given = Message("is ", as_typed(output.objective))
    names = objective_names(output.lengths_of_interest_mm, output.egg_thresholds)
    if output.objective in names:
        return

    declared = find_measure(output.objective)
    if declared and declared.length_mm:
        lengths = KeyName("output.lengths_of_interest_mm")
        advice = Message(", so ", lengths, " must list ", Millimetres(declared.length_mm), ".")
    elif declared and declared.threshold:
        thresholds = KeyName("output.egg_thresholds")
        advice = Message(", so ", thresholds, f" must list {declared.threshold:g}.")
    else:
        advice = Message(', but it must be a measure such as "yield_kg" or "harvested".')
        for close_name in difflib.get_close_matches(output.objective, names, n=1):
            advice += f' Did you mean "{close_name}"?'
    yield Fault(key, given + advice)


def _years(inputs: CaseInputs) -> Faults:
    """No key may name a year after the run's last."""
    years_by_key = {
        "output.record_ages_at": inputs.output.record_ages_at,
        "output.record_fish_at": inputs.output.record_fish_at,
        "output.summary_last_years": [inputs.output.summary_last_years or 1],
    }
    if inputs.survey:
        years_by_key["survey.years"] = inputs.survey.years
    for key, years in years_by_key.items():
        if isinstance(years, list) and max(years, default=0) > inputs.run.years:
            run_length = Message(KeyName("run.years"), " is ", as_typed(inputs.run.years))
            words = Message("goes to ", as_typed(max(years)), ", but ", run_length, ".")
            yield Fault(key, words, about=("run.years",))


# The fishing.


def rule_faults(key: str, rule: Harvest, inputs: CaseInputs, needs_rate: bool = True) -> Faults:
    """The faults of one fishery's rule.

    Args:
        key: Where its keys stand in the file, such as "harvest".
        rule: Its keys.
        inputs: The whole case.
        needs_rate: False where the rate is to be found from today's eggs.
    """
    if rule.zones is not None:
        yield from _zones(key, rule, inputs)
    elif needs_rate:
        yield from _rate(key, rule, inputs)
    yield from _limits(key, rule, inputs)
    if rule.selectivity:
        yield from _selectivity(f"{key}.selectivity", rule.selectivity)
        yield from _rate_suits_selectivity(key, rule)
    takes_ripe_eggs = rule.target == "gravid_females" and rule.timing == "before_spawning"
    if rule.nonlethal_survival is not None and not takes_ripe_eggs:
        words = Message(
            "takes ripe eggs, so it needs ",
            KeyName("target"),
            ' = "gravid_females" and ',
            KeyName("timing"),
            ' = "before_spawning".',
        )
        yield Fault(f"{key}.nonlethal_survival", words, about=(f"{key}.target", f"{key}.timing"))
    if rule.control:
        yield from _control(f"{key}.control", rule.control, rule, inputs)


def _rate(key: str, rate: Rate, inputs: CaseInputs) -> Faults:
    yield from _needs_one_of(key, rate, *RATES)
    yield from _one_for_each_age(key, rate, inputs, *RATES)


def _limits(key: str, rule: Harvest, inputs: CaseInputs) -> Faults:
    """The faults in the keys that say which fish are caught and kept."""
    yield from _in_order(key, rule, "min_length_mm", "max_length_mm")
    yield from _in_order(key, rule, "min_age", "max_age", or_equal=True)
    slot_mm = rule.protected_mm
    if slot_mm and (len(slot_mm) != 2 or slot_mm[0] >= slot_mm[1]):
        slot = UsersText(str(slot_mm))
        words = Message("is ", slot, ", but it must be two lengths, the lower first.")
        yield Fault(f"{key}.protected_mm", words, FaultKind.WRONG_VALUE)
    if inputs.growth is None:
        for name in (*LENGTH_LIMITS, "gear_min_length_mm", "zones", "selectivity"):
            if np.any(getattr(rule, name)):
                yield from _needs_sections(f"{key}.{name}", inputs, "growth")
    if rule.target == "gravid_females":
        yield from _needs_sections(f"{key}.target", inputs, "maturity")


def _zones(key: str, rule: Harvest, inputs: CaseInputs) -> Faults:
    zones_key = f"{key}.zones"
    write_false = Message("write ", KeyName("zones"), " = false.")
    if not rule.zones:
        yield Fault(zones_key, "is empty. To remove the zones, " + write_false)
        return
    for name in (*RATES, *LENGTH_LIMITS):
        if _is_given(rule, name):
            words = Message(
                "would be ignored, because ",
                KeyName(zones_key),
                " replace the rate and the length limits. Remove it, or ",
                write_false,
            )
            yield Fault(f"{key}.{name}", words)
    for position, zone in enumerate(rule.zones, 1):
        yield from _rate(f"{zones_key}[{position}]", zone, inputs)
        yield from _in_order(f"{zones_key}[{position}]", zone, "from_mm", "to_mm")
    shortest_first = sorted(rule.zones, key=lambda zone: zone.from_mm)
    for zone, next_zone in pairwise(shortest_first):
        if zone.to_mm is None or zone.to_mm > next_zone.from_mm:
            words = Message(
                "overlap: the one from ",
                Millimetres(zone.from_mm),
                " runs past ",
                Millimetres(next_zone.from_mm),
                ", where another starts.",
            )
            yield Fault(zones_key, words)


def _selectivity(key: str, selectivity: Selectivity) -> Faults:
    yield from _needs_keys_of_model(key, selectivity)
    if selectivity.model == "logistic":
        yield from _in_order(key, selectivity, "l50_mm", "l95_mm")


def _rate_suits_selectivity(key: str, rule: Harvest) -> Faults:
    if rule.timing != "year_round":
        return
    rates: list[Rate] = list(rule.zones) if rule.zones else [rule]
    highest_share = max(_highest(rate, "cf", "u") for rate in rates)
    if highest_share > HIGHEST_RATE_WITH_SELECTIVITY:
        shares = listed([KeyName("cf"), KeyName("u")], last="or")
        words = Message("needs a ", shares, f" of at most {HIGHEST_RATE_WITH_SELECTIVITY}.")
        yield Fault(f"{key}.selectivity", words)


def _control(key: str, control: Control, rule: Harvest, inputs: CaseInputs) -> Faults:
    yield from _needs_keys_of_model(key, control)
    has_rates_by_age = any(isinstance(getattr(rule, name), list) for name in RATES)
    if rule.zones or has_rates_by_age:
        yield Fault(key, "sets one rate a year, so it cannot go with zones or rates by age.")
    if control.model == "threshold":
        yield from _threshold(key, control, inputs)
    elif control.model == "quota":
        yield from _quota(key, control, inputs)
    else:
        yield from _needs_sections(key, inputs, "maturity")


def _threshold(key: str, control: Control, inputs: CaseInputs) -> Faults:
    yield from _in_order(key, control, "closed_below", "full_above", or_equal=True)
    measure_key = f"{key}.measure"
    if control.measure == "mature_females":
        yield from _needs_sections(measure_key, inputs, "maturity")
    elif control.measure == "relative_eggs":
        yield from _needs_sections(measure_key, inputs, "maturity", "fecundity")
        if _highest(control, "full_above") > HIGHEST_RELATIVE_EGGS:
            words = "is of relative_eggs, so it must be a fraction: 0.4 for 40%."
            yield Fault(f"{key}.full_above", words, about=(measure_key,))


def _quota(key: str, control: Control, inputs: CaseInputs) -> Faults:
    yield from _needs_one_of(key, control, "quota_fish", "quota_roe_kg")
    roe_is_known = inputs.fecundity is not None and inputs.fecundity.roe_fraction is not None
    if control.quota_roe_kg is not None and not roe_is_known:
        words = Message("needs ", KeyName("fecundity.roe_fraction"), ".")
        yield Fault(f"{key}.quota_roe_kg", words, FaultKind.NEEDS_KEY, about=("fecundity",))


def _today(today: Today, inputs: CaseInputs) -> Faults:
    if inputs.run.start == "empty":
        words = Message(
            'is "empty", but ', SectionName("today"), " starts from a fished stock. Keep one."
        )
        yield Fault("run.start", words)
    rate_is_found = today.relative_eggs is not None
    if rate_is_found:
        sections = ("maturity", "fecundity", "recruitment")
        yield from _needs_sections("today.relative_eggs", inputs, *sections)

    past_rules = inputs.todays_fisheries()
    has_limits = _is_given(today, *LENGTH_LIMITS, "min_age")
    case_has_fishery = bool(inputs.fisheries) or "harvest" in inputs.model_fields_set
    if has_limits and MAIN_FISHERY not in past_rules:
        words = Message(
            "describes the past of ",
            SectionName("harvest"),
            ", and there is none. Give it a rate, or put a further fishery's past under ",
            SectionName("today.fisheries.NAME"),
            ".",
        )
        yield Fault("today", words)
    elif not rate_is_found and not case_has_fishery:
        yield from _needs_one_of("today", today, *RATES, "zones", "relative_eggs")

    for name, past in (today.fisheries or {}).items():
        if name not in inputs.all_fisheries() and not past.zones:
            yield from _needs_one_of(fishery_key(name, "today"), past, *RATES)
    for name, rule in past_rules.items():
        key = fishery_key(name, "today")
        for fault in rule_faults(key, rule, inputs, needs_rate=not rate_is_found):
            # The past borrows from the case's own fishery, so a bad key there may be the cause.
            yield fault._replace(about=(*fault.about, fishery_key(name)))


# The checks that several sections share. In each, `key` is where the section stands in the file.


def _is_given(section: Section, *names: str) -> bool:
    """Whether any of these keys is given."""
    return any(getattr(section, name) is not None for name in names)


def _highest(section: Section, *names: str) -> float:
    """The highest value of these keys at any age and in any case, or 0 if none is given."""
    highest = 0.0
    for name in names:
        value = getattr(section, name)
        if isinstance(value, float):
            highest = max(highest, value)
        elif value is not None:
            highest = max(highest, float(np.max(value)))
    return highest


def _number(value: float) -> UsersText:
    return UsersText(f"{value:g}")


def _key_and_value(key: str, value: float) -> Message:
    """Such as: stock.max_age (17)."""
    return Message(KeyName(key), " (", _number(value), ")")


def _needs_one_of(key: str, section: Section, *names: str) -> Faults:
    if not _is_given(section, *names):
        choices = listed([KeyName(name) for name in names], last="or")
        about = tuple(f"{key}.{name}" for name in names)
        yield Fault(key, Message("needs one of ", choices, "."), FaultKind.NEEDS_KEY, about)


def _both_or_neither(key: str, section: Section, first: str, second: str) -> Faults:
    for name, partner in ((first, second), (second, first)):
        if _is_given(section, name) and not _is_given(section, partner):
            words = Message("is missing: it goes with ", KeyName(f"{key}.{name}"), ".")
            yield Fault(f"{key}.{partner}", words, FaultKind.MISSING)


def _needs_keys_of_model(
    key: str, section: Fecundity | Recruitment | Selectivity | Control
) -> Faults:
    for name in KEYS_OF_MODEL[section.model]:
        if not _is_given(section, name):
            words = Message("is missing: the ", as_typed(section.model), " model needs it.")
            yield Fault(f"{key}.{name}", words, FaultKind.MISSING)


def _needs_sections(key: str, inputs: CaseInputs, *sections: str) -> Faults:
    for section in sections:
        if getattr(inputs, section) is None:
            words = Message("needs a ", SectionName(section), " section.")
            yield Fault(key, words, FaultKind.NEEDS_SECTION, about=(section,))


def _one_for_each_age(key: str, section: Section, inputs: CaseInputs, *names: str) -> Faults:
    """Where the oldest age is known, a list by age must have an entry for every age."""
    youngest = inputs.stock.recruit_age
    oldest = inputs.stock.max_age
    if not oldest:
        return
    age_count = oldest - youngest + 1
    for name in names:
        value = getattr(section, name)
        if isinstance(value, list) and len(value) != age_count:
            words = Message(
                "has ",
                as_typed(len(value)),
                f" entries, but it needs {age_count}: ",
                f"one for each age from {youngest} to {oldest}. ",
                USE_A_SWEEP,
            )
            yield Fault(f"{key}.{name}", words, FaultKind.WRONG_VALUE, about=("stock",))


def _in_order(
    key: str, section: Section, lower_name: str, upper_name: str, or_equal: bool = False
) -> Faults:
    """Where both keys are given, the upper one must be above the lower."""
    lower = getattr(section, lower_name)
    upper = getattr(section, upper_name)
    if lower is None or upper is None:
        return
    if or_equal:
        is_wrong = lower > upper
        relation = "at least"
    else:
        is_wrong = lower >= upper
        relation = "above"
    if in_any_case(is_wrong):
        words = Message(
            "is ",
            _number(in_first_case(upper, is_wrong)),
            f", but it must be {relation} ",
            _key_and_value(f"{key}.{lower_name}", in_first_case(lower, is_wrong)),
            ".",
        )
        yield Fault(f"{key}.{upper_name}", words, FaultKind.WRONG_VALUE)
