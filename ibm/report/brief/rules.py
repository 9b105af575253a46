"""A case's harvest rules in plain words."""

import math
from collections.abc import Sequence

from ibm.advice.cases import is_fishing_rate
from ibm.display.names import key_in_a_sentence, length
from ibm.messages import Message, UsersText, YearlyRate, joined, listed
from ibm.model import MAX_AGE
from ibm.model.fishery import Fishery, FishingRate, Quota, Rule, StoredPolicy
from ibm.model.population import Population
from ibm.numerals import level
from ibm.report.brief.wording import agreeing, fill, quoted
from ibm.units import Units

WHO = {"all": "Fish", "females": "Females", "gravid_females": "Gravid females"}
WHEN = {
    "year_round": "",
    "before_spawning": " just before spawning",
    "after_spawning": " just after spawning",
}
MOST_CHANGES = 3  # of rule that are told, for one fishery


def rule_words(
    population: Population, units: Units, *, swept: str | None = None, uncertain: Sequence[str] = ()
) -> Message:
    """Every fishery's rules, in whole sentences.

    Args:
        population: One case, with any uncertain keys at their medians.
        units: The reader's units.
        swept: The key of a fishing rate to leave out.
        uncertain: The keys that are drawn.
    """
    descriptions = []
    for fishery in population.fisheries:
        section = "harvest." if fishery.name == "harvest" else f"fisheries.{fishery.name}."
        rate_is_swept = swept is not None and swept.startswith(section)
        drawn_keys = [key for key in uncertain if key.startswith(section)]
        rate_is_drawn = any(is_fishing_rate(key) for key in drawn_keys)
        words = _fishery_words(fishery, units, with_rate=not (rate_is_swept or rate_is_drawn))
        if drawn_keys:
            names = listed([key_in_a_sentence(key) for key in drawn_keys])
            words += Message(
                " The ", names, agreeing(len(drawn_keys), " is", " are"), " uncertain."
            )
        if len(population.fisheries) > 1:
            words = Message("Fishery ", quoted(UsersText(fishery.name)), ": ", words)
        descriptions.append(words)
    return joined(descriptions)


def _further_details(rule: Rule, units: Units) -> list[str]:
    """A sentence for each thing that a rule says beyond which fish are taken, and how hard."""
    sentences = []
    if rule.max_age < MAX_AGE:
        sentences.append(f"Only ages {rule.min_age} to {rule.max_age} are fished.")
    elif rule.min_age:
        sentences.append(f"Only ages {rule.min_age} and older are fished.")
    if rule.gear_min_length_mm:
        smallest = length(rule.gear_min_length_mm, units)
        sentences.append(Message("The gear misses fish under ", smallest, "."))
    if rule.gear:
        sentences.append("The gear catches some sizes less well.")
    if rule.legal_released:
        sentences.append(f"{level(rule.legal_released)} of the legal fish caught are put back.")
    if rule.release_mortality:
        sentences.append(f"{level(rule.release_mortality)} of released fish die.")
    if rule.illegal_kept:
        sentences.append(f"{level(rule.illegal_kept)} of the illegal fish caught are kept.")
    if rule.strips_roe:
        survivors = level(rule.nonlethal_survival)
        sentences.append(f"They are stripped of roe and put back; {survivors} survive.")
    if rule.control:
        sentences.append(f"Each year's rate is set by {_control_words(rule, units)}.")
    return sentences


def _fishery_words(fishery: Fishery, units: Units, with_rate: bool) -> Message:
    """Its rule; or its first rules and its last, each with the year in which it starts."""
    changes = list(fishery.changes)
    if len(changes) == 1:
        return _one_rule(fishery.last_rule, units, with_rate)
    told_changes = changes
    if len(changes) > MOST_CHANGES:
        told_changes = changes[: MOST_CHANGES - 1] + changes[-1:]
    sentences = []
    for year, rule in told_changes:
        sentences.append(Message(f"From year {year}: ", _one_rule(rule, units, with_rate)))
    if len(changes) > MOST_CHANGES:
        sentences.append(Message(f"({len(changes)} rules in all.)"))
    return joined(sentences)


def _one_rule(rule: Rule, units: Units, with_rate: bool) -> Message:
    if rule.is_closed:
        return Message("No fishing.")
    return joined([_who_is_taken(rule, units, with_rate), *_further_details(rule, units)])


def _who_is_taken(rule: Rule, units: Units, with_rate: bool) -> Message:
    who = WHO[rule.target]
    when = WHEN[rule.timing]
    if rule.has_zones:
        zones = []
        for zone in rule.zones:
            sizes = _sizes(zone.from_mm, zone.to_mm, units)
            zones.append(Message(sizes, " at ", _rate_words(zone.rate)))
        return fill("{who} are taken{when}: {zones}.", who=who, when=when, zones=listed(zones))
    sizes = _sizes(rule.min_length_mm, rule.max_length_mm, units)
    protected_from_mm, protected_to_mm = rule.protected_mm
    if protected_to_mm:
        sizes += Message(", except those ", _sizes(protected_from_mm, protected_to_mm, units), ",")
    words = fill("{who} {sizes} are taken{when}", who=who, sizes=sizes, when=when)
    if with_rate:
        words += ", at up to " if rule.control else ", at "
        words += _rate_words(rule.zones[0].rate)
    return words + "."


def _sizes(from_mm: float, to_mm: float, units: Units) -> Message:
    """A range of lengths, to follow "fish". It may start at 0, and have no end."""
    has_end = math.isfinite(to_mm)
    if from_mm and has_end:
        return Message("from ", length(from_mm, units), " to ", length(to_mm, units))
    if from_mm:
        return Message("of ", length(from_mm, units), " and longer")
    if has_end:
        return Message("under ", length(to_mm, units))
    return Message("of any length")


def _rate_words(rate: FishingRate) -> Message:
    """Such as "a fishing rate (cf) of 30%"."""
    if isinstance(rate.value, tuple):
        return Message("a rate that depends on age")
    return Message("a fishing rate (", shown_rate(rate, link=") of "))


def shown_rate(rate: FishingRate, link: str) -> YearlyRate:
    """A rate that is one number, rounded for a reader. `link` goes between its symbol and value."""
    to_four_digits = float(f"{rate.value:.4g}")
    return YearlyRate(rate.spelling, to_four_digits, link=link, in_percent=True)


def _control_words(rule: Rule, units: Units) -> str:
    if isinstance(rule.control, StoredPolicy):
        return "a stored policy"
    if not isinstance(rule.control, Quota):
        return "the size of the stock"
    if rule.control.unit == "fish":
        return f"a quota of {rule.control.amount:,.0f} fish"
    return f"a quota of {units.convert(rule.control.amount, 'kg'):,.6g} {units.name('kg')} of roe"
