"""Inputs that are valid but look like a slip.

Many cases may be checked at once, so any number here may be an array with an entry for each case.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

import numpy as np

from ibm.arrays import Flags, Floats, Number
from ibm.messages import KeyName, Message, Millimetres, SectionName, UsersText
from ibm.model import MAX_AGE
from ibm.model.fishery import Rule, is_between
from ibm.model.population import LIFESPAN_HORIZON, LifeHistory, Population, lifespan
from ibm.model.reproduction import LogisticByAge, MatureByAge
from ibm.scenario.biology import Mortality
from ibm.scenario.checks import in_any_case, in_first_case
from ibm.scenario.fishery import RATES, Zone
from ibm.scenario.inputs import CaseInputs, fishery_key, rules_of
from ibm.scenario.populate import population_of
from ibm.scenario.values import USE_A_SWEEP, Section

# Fulton's K, in 100 g per cm³, runs from about 0.1 in eels and gars to 3 in sunfishes.
CONDITION_RANGE = (0.05, 8)
CONDITION_SCALE = 1e5  # from grams per mm³ to Fulton's K
HIGHEST_LIKELY_STEEPNESS = 2
LOWEST_LIKELY_LINF_MM = 60
HIGHEST_LIKELY_K = 3  # per year
HIGHEST_LIKELY_EGGS = 5e8  # in one spawning
# These three are multiples of L∞.
SHORTEST_LIKELY = 0.12  # a length in inches or centimetres falls under it
NARROWEST_LIKELY = 0.015  # the same for a dome's width
LONGEST_LIKELY = 3  # for a length that may lie a little out of any fish's reach
SDS_TO_THE_LONGEST_FISH = 4  # one fish in 30,000 is further above the mean

# What follows if no fish reaches a length. Other lengths may lie a little out of reach.
IF_UNREACHED = {
    "min_length_mm": "none is taken",
    "gear_min_length_mm": "none is caught",
    "l50_mm": "few are caught",
    "peak_mm": "few are caught",
    "protected_mm": "it protects none",
    "stock_mm": "there is no PSD",
    "female_length_mm": "none matures",
    "female_l50_mm": "few mature",
    "male_l50_mm": "few mature",
    "zones": "none is taken",
}
MAY_BE_ENDLESS = ("max_length_mm", "to_mm")
NOT_A_FISH_LENGTH = ("linf_mm", "length_sd_mm", "class_width_mm", "radius_intercept_mm")


class SlipKind(Enum):
    """What sort of slip an input looks like."""

    STEEPNESS_LIKE_A_RATIO = auto()
    FISH_OUTLIVE_THE_MODEL = auto()
    LIST_LIKE_A_SWEEP = auto()
    CHANGE_AFTER_THE_RUN = auto()
    NO_AGE_IS_FISHED = auto()
    SLOT_AT_THE_MINIMUM = auto()
    AGE_0_KEPT = auto()
    AGE_0_HARMED = auto()
    FISHED_WITH_NO_LENGTH = auto()
    MATURE_WITH_NO_LENGTH = auto()
    LINF_LIKE_INCHES = auto()
    FAST_GROWTH = auto()
    IDLE_HERITABILITY = auto()
    ODD_WEIGHT_IN_GRAMS = auto()
    ODD_WEIGHT_IN_POUNDS = auto()
    ODD_EGGS = auto()
    LENGTH_LIKE_INCHES = auto()
    LENGTH_UNREACHED = auto()  # and the run's result follows from that
    LENGTH_FAR_TOO_LONG = auto()


class Doubt(NamedTuple):
    """An input that looks like a slip.

    Attributes:
        key: Its dotted key, in mm.
        kind: What sort of slip.
        words: The rest of the sentence that starts with the key, with the first such case's values.
        in_doubt: Whether it holds in each of the cases, or one answer for them all.
    """

    key: str
    kind: SlipKind
    words: str
    in_doubt: bool | Flags = True


class GivenLength(NamedTuple):
    """A length that is meant to be a fish's.

    Attributes:
        key: Its dotted key.
        length_mm: The length.
        is_first: Whether it is the key's only length, or the first of several.
    """

    key: str
    length_mm: Number
    is_first: bool


Doubts: TypeAlias = Iterator[Doubt]


def doubts(inputs: CaseInputs) -> Doubts:
    """Every doubt about inputs that have no faults."""
    population = population_of(inputs)
    if inputs.recruitment and inputs.recruitment.steepness is not None:
        yield from _steepness(population)
    if inputs.mortality and not population.knows("max_age"):
        yield from _lifespan(population)
        yield from _lists_by_age(inputs.mortality, inputs)
    yield from _fisheries(population)
    if not inputs.growth:
        return
    yield from _growth("growth", population.females)
    if inputs.growth.male:
        yield from _growth("growth.male", population.males)
    yield from _heritability(population)
    if inputs.weight:
        yield from _weight("weight", population.females, inputs.weight.units)
        if inputs.weight.male:
            yield from _weight("weight.male", population.males, inputs.weight.units)
    yield from _fecundity(population)
    for length in _given_lengths(inputs):
        yield from _length(length, population)


def _number(values: Number, in_doubt: bool | Flags) -> UsersText:
    """The value in the first doubtful case, for a message."""
    return UsersText(f"{in_first_case(values, in_doubt):g}")


def _millimetres(lengths_mm: Number, in_doubt: bool | Flags) -> Millimetres:
    """The length in the first doubtful case, for a message."""
    return Millimetres(in_first_case(lengths_mm, in_doubt))


# The fish.


def _steepness(population: Population) -> Doubts:
    steepness = population.recruitment.steepness
    too_high = steepness > HIGHEST_LIKELY_STEEPNESS
    if in_any_case(too_high):
        words = Message(
            "is ",
            _number(steepness, too_high),
            ", far above that of most stocks. Was a compensation ratio meant? Then write ",
            KeyName("recruitment.compensation_ratio"),
            ".",
        )
        yield Doubt("recruitment.steepness", SlipKind.STEEPNESS_LIKE_A_RATIO, words, too_high)


def _lifespan(population: Population) -> Doubts:
    oldest_age = lifespan(population.life_histories, population.fecundity, population.recruit_age)
    live_on = oldest_age >= LIFESPAN_HORIZON - 1
    if in_any_case(live_on):
        words = Message(
            "is left out, but natural mortality is so low that many fish reach the age of ",
            f"{MAX_AGE}, where the model ends. Give it, or check ",
            SectionName("mortality"),
            ".",
        )
        yield Doubt("stock.max_age", SlipKind.FISH_OUTLIVE_THE_MODEL, words, live_on)


def _lists_by_age(mortality: Mortality, inputs: CaseInputs) -> Doubts:
    """With no oldest age a list may have any length, so one meant for a sweep would pass."""
    rates_by_key = {}
    for name in ("cm", "m"):
        rates = getattr(mortality, name)
        # Natural mortality by age seldom rises at every step, but a sweep does.
        if isinstance(rates, list) and rates == sorted(set(rates)):
            rates_by_key[f"mortality.{name}"] = rates
    for fishery_name, harvest in inputs.all_fisheries().items():
        for name in RATES:
            rates_by_key[f"{fishery_key(fishery_name)}.{name}"] = getattr(harvest, name)

    for key, rates in rates_by_key.items():
        if isinstance(rates, list) and 0 not in rates:
            words = Message(
                "is a list, so it is read as a value for each age, the last holding from then on. ",
                USE_A_SWEEP,
            )
            yield Doubt(key, SlipKind.LIST_LIKE_A_SWEEP, words)


def _growth(key: str, life_history: LifeHistory) -> Doubts:
    growth = life_history.growth
    too_short = growth.linf_mm < LOWEST_LIKELY_LINF_MM
    if in_any_case(too_short):
        linf = _millimetres(growth.linf_mm, too_short)
        words = Message("is only ", linf, ". For inches, write ", KeyName("linf_in"), ".")
        yield Doubt(f"{key}.linf_mm", SlipKind.LINF_LIKE_INCHES, words, too_short)

    too_fast = growth.k > HIGHEST_LIKELY_K
    if in_any_case(too_fast):
        words = Message("is ", _number(growth.k, too_fast), " a year; few fish grow faster than 2.")
        yield Doubt(f"{key}.k", SlipKind.FAST_GROWTH, words, too_fast)

    match life_history.maturity:
        case MatureByAge(first_age=age) | LogisticByAge(a50=age):
            has_no_length = growth.t0 >= age
            if in_any_case(has_no_length):
                words = _no_length_yet(growth.t0, age, "they mature", has_no_length)
                yield Doubt(f"{key}.t0", SlipKind.MATURE_WITH_NO_LENGTH, words, has_no_length)


def _no_length_yet(t0: float, age: float, what_happens: str, in_doubt: bool | Flags) -> Message:
    """The words for a t0 that is no lower than an age at which something happens to the fish."""
    return Message(
        "is ",
        _number(t0, in_doubt),
        f", so fish of age {in_first_case(age, in_doubt):g} have no length, ",
        f"yet {what_happens}. Check its sign.",
    )


def _heritability(population: Population) -> Doubts:
    is_idle = np.greater(population.heritability, 0) & ~population.linf_varies
    if in_any_case(is_idle):
        words = Message("has no effect while ", KeyName("growth.linf_cv"), " is 0.")
        yield Doubt("growth.heritability", SlipKind.IDLE_HERITABILITY, words, is_idle)


def _weight(key: str, life_history: LifeHistory, units: str) -> Doubts:
    """A fish of length L∞ should be neither thinner than an eel nor rounder than a sunfish."""
    length_mm = life_history.growth.linf_mm
    weight_g = life_history.weight.weight_at(length_mm)
    condition = weight_g / length_mm**3 * CONDITION_SCALE
    thinnest, roundest = CONDITION_RANGE
    is_odd = (condition < thinnest) | (condition > roundest)
    if not in_any_case(is_odd):
        return
    units_key = KeyName("weight.units")
    if units == "in_lb":
        kind = SlipKind.ODD_WEIGHT_IN_POUNDS
        advice = Message(
            "It is read in inches and pounds. For mm and grams, write ", units_key, ' = "mm_g".'
        )
    else:
        kind = SlipKind.ODD_WEIGHT_IN_GRAMS
        advice = Message(
            "The equation must be in grams, millimetres and base-10 logs; ",
            "for inches and pounds, write ",
            units_key,
            ' = "in_lb".',
        )
    length = _millimetres(np.round(length_mm), is_odd)
    weight = f"{in_first_case(weight_g, is_odd):,.3g} g"
    words = Message("makes a ", length, f" fish weigh {weight}. ", advice)
    yield Doubt(f"{key}.log10_a", kind, words, is_odd)


def _fecundity(population: Population) -> Doubts:
    """A female of length L∞ should lay a number of eggs that some fish does."""
    if population.fecundity.model not in ("power", "linear"):
        return
    females = population.females
    length_mm = females.growth.linf_mm
    eggs = population.fecundity.eggs_at(population.max_age, length_mm, females.weight)
    is_odd = (eggs < 1) | (eggs > HIGHEST_LIKELY_EGGS)
    if in_any_case(is_odd):
        odd_eggs = in_first_case(eggs, is_odd)
        how_many = f"{odd_eggs:,.3g}" if odd_eggs else "no"
        words = Message(
            "gives a ",
            _millimetres(np.round(length_mm), is_odd),
            f" female {how_many} eggs. Lengths must be in mm.",
        )
        yield Doubt("fecundity.a", SlipKind.ODD_EGGS, words, is_odd)


# The fishing.


def _fisheries(population: Population) -> Doubts:
    for fishery in population.fisheries:
        key = fishery_key(fishery.name)
        for year, rule in fishery.changes:
            if year > population.years:
                words = f"has year {year}, after the run's last year."
                yield Doubt(f"{key}.changes", SlipKind.CHANGE_AFTER_THE_RUN, words)
            yield from _rule(key, rule, population)
        if population.knows("today"):
            yield from _rule(fishery_key(fishery.name, "today"), fishery.before, population)


def _rule(key: str, rule: Rule, population: Population) -> Doubts:
    if rule.min_age > population.max_age:
        words = "is above the oldest age, so there is no harvest."
        yield Doubt(f"{key}.min_age", SlipKind.NO_AGE_IS_FISHED, words)
    yield from _protected_slot(key, rule)
    if population.knows("growth") and not rule.gear:
        yield from _smallest_fish(key, rule, population)


def _protected_slot(key: str, rule: Rule) -> Doubts:
    slot_start_mm, slot_end_mm = rule.protected_mm
    if slot_end_mm == 0:
        return
    minimum_mm = rule.min_length_mm
    covers_minimum = is_between(minimum_mm, slot_start_mm, slot_end_mm) & (minimum_mm > 0)
    if in_any_case(covers_minimum):
        words = Message(
            "starts at or under the minimum length of ",
            _millimetres(minimum_mm, covers_minimum),
            ", so it is only a higher minimum, of ",
            Millimetres(slot_end_mm),
            ". To let smaller fish be kept, lower ",
            KeyName(f"{key}.min_length_mm"),
            ".",
        )
        yield Doubt(f"{key}.protected_mm", SlipKind.SLOT_AT_THE_MINIMUM, words, covers_minimum)


def _smallest_fish(key: str, rule: Rule, population: Population) -> Doubts:
    """A gear with no least length catches fish that have only just hatched."""
    fished_zones = [zone for zone in rule.zones if np.any(zone.rate.value)]
    if not fished_zones:
        return
    lowest_zone = fished_zones[0]
    youngest_age = max(rule.min_age, population.recruit_age)
    if rule.timing == "before_spawning":  # the year's young have not hatched yet
        youngest_age = max(youngest_age, 1)
    if isinstance(lowest_zone.rate.value, tuple):
        unfished_years = int(np.flatnonzero(lowest_zone.rate.value)[0])
        youngest_age = max(youngest_age, population.recruit_age + unfished_years)

    catches_smallest = (rule.gear_min_length_mm == 0) & (lowest_zone.from_mm == 0)
    slot_start_mm, slot_end_mm = rule.protected_mm
    slot_covers_smallest = slot_start_mm == 0 and slot_end_mm > 0
    may_be_kept = rule.target != "gravid_females" and not slot_covers_smallest
    keeps_smallest = catches_smallest & (rule.min_length_mm == 0) & may_be_kept
    if youngest_age == 0:
        yield from _age_0(key, rule, catches_smallest, keeps_smallest)

    t0 = population.females.growth.t0
    has_no_length = keeps_smallest & (t0 >= max(youngest_age, 1))
    if in_any_case(has_no_length):
        words = _no_length_yet(t0, youngest_age, "they are fished", has_no_length)
        yield Doubt("growth.t0", SlipKind.FISHED_WITH_NO_LENGTH, words, has_no_length)


def _age_0(key: str, rule: Rule, are_caught: bool | Flags, are_kept: bool | Flags) -> Doubts:
    """Age-0 fish may be kept, or else be killed although they are illegal."""
    gear_key = KeyName(f"{key}.gear_min_length_mm")
    remedy = Message(" Give ", gear_key, ": the smallest fish that the gear takes.")
    if in_any_case(are_kept):
        harm = "has no minimum length, so age-0 fish are kept from the day they hatch."
        yield Doubt(key, SlipKind.AGE_0_KEPT, Message(harm, remedy), are_kept)
    caught_but_illegal = are_caught & np.logical_not(are_kept)
    for name in ("release_mortality", "illegal_kept"):
        are_harmed = caught_but_illegal & (getattr(rule, name) > 0)
        if in_any_case(are_harmed):
            words = Message("reaches age-0 fish from the day they hatch.", remedy)
            yield Doubt(f"{key}.{name}", SlipKind.AGE_0_HARMED, words, are_harmed)


# Every length, against the size of the fish.


def _given_lengths(inputs: CaseInputs) -> Iterator[GivenLength]:
    """The lengths in all sections and in every rule of every fishery, the last section first."""
    sections = []
    for name, section in inputs:
        if isinstance(section, Section) and name != "harvest":
            sections.append((name, section))
    for name, harvest in inputs.all_fisheries().items():
        for rule in rules_of(harvest).values():
            sections.append((fishery_key(name), rule))
    for key, section in reversed(sections):
        yield from _lengths_in(key, section)


def _lengths_in(key: str, section: Section) -> Iterator[GivenLength]:
    """A section's own lengths, and then those of the sections inside it."""
    inner_sections = []
    for name, value in section:
        if value is None:
            continue
        if name == "zones":
            yield from _zone_ends(f"{key}.zones", value)
        elif name == "fisheries":
            for fishery_name, fishery in value.items():
                inner_sections.append((f"{key}.fisheries.{fishery_name}", fishery))
        elif isinstance(value, Section):
            inner_sections.append((f"{key}.{name}", value))
        elif name.endswith("_mm") and name not in NOT_A_FISH_LENGTH:
            lengths_mm = value if isinstance(value, list) else [value]
            for position, length_mm in enumerate(lengths_mm):
                yield GivenLength(f"{key}.{name}", length_mm, is_first=position == 0)
    for inner_key, inner_section in reversed(inner_sections):
        yield from _lengths_in(inner_key, inner_section)


def _zone_ends(key: str, zones: list[Zone]) -> Iterator[GivenLength]:
    """The lengths at which zones start or end, but for the last, which may stand for no end."""
    starts_mm = {zone.from_mm for zone in zones}
    ends_mm = {zone.to_mm for zone in zones if zone.to_mm is not None}
    lengths_mm = sorted(starts_mm | ends_mm)
    if len(lengths_mm) > 1:
        lengths_mm.pop()
    for position, length_mm in enumerate(lengths_mm):
        yield GivenLength(key, length_mm, is_first=position == 0)


def _length(length: GivenLength, population: Population) -> Doubts:
    """A length may be so short that it is surely in inches, or longer than any fish."""
    key, length_mm, is_first = length
    name = key.rpartition(".")[2]
    if name.startswith("female_"):
        life_histories = [population.females]
    elif name.startswith("male_"):
        life_histories = [population.males]
    else:
        life_histories = [population.females, population.males]
    linf_mm = life_histories[0].growth.linf_mm

    least_share = NARROWEST_LIKELY if name == "sd_mm" else SHORTEST_LIKELY
    too_short = (length_mm > 0) & (length_mm < linf_mm * least_share)
    if in_any_case(too_short):
        advice = ". For inches, end the key in _in, not _mm."
        words = Message("is only ", _millimetres(length_mm, too_short), advice)
        yield Doubt(key, SlipKind.LENGTH_LIKE_INCHES, words, too_short)
    if name in MAY_BE_ENDLESS:
        return

    longest_mm = _longest_fish_mm(life_histories, population.max_age)
    if is_first and name in IF_UNREACHED:
        kind = SlipKind.LENGTH_UNREACHED
        too_long = np.greater(length_mm, longest_mm)
        consequence = f", so {IF_UNREACHED[name]}"
    else:
        kind = SlipKind.LENGTH_FAR_TOO_LONG
        too_long = np.greater(length_mm, LONGEST_LIKELY * linf_mm)
        consequence = ""
    if in_any_case(too_long):
        words = Message(
            "is ",
            _millimetres(length_mm, too_long),
            ", which no fish reaches (the longest grow to about ",
            _millimetres(np.round(longest_mm), too_long),
            f"){consequence}.",
        )
        yield Doubt(key, kind, words, too_long)


def _longest_fish_mm(life_histories: list[LifeHistory], max_age: int) -> Floats:
    """About the length, at the oldest age, of a fish with a very high L∞ and K."""
    longest_mm = np.zeros(())
    for life_history in life_histories:
        growth = life_history.growth
        fastest_growth = replace(
            growth,
            linf_mm=growth.linf_mm * np.exp(SDS_TO_THE_LONGEST_FISH * growth.linf_cv),
            k=growth.k * np.exp(SDS_TO_THE_LONGEST_FISH * growth.k_cv),
        )
        longest_mm = np.maximum(longest_mm, fastest_growth.length_at(max_age))
    return longest_mm
