"""A case's harvest rules in plain words."""

import math
from collections.abc import Iterator, Sequence

from ibm.messages import listed
from ibm.model.curves import MAX_AGE
from ibm.model.fishery import Fishery, FishingRate, Quota, Rule, StoredPolicy
from ibm.model.population import Population
from ibm.numerals import level
from ibm.units import Units

WHO = {"all": "Fish", "females": "Females", "gravid_females": "Gravid females"}
WHEN = {
    "year_round": "",
    "before_spawning": " just before spawning",
    "after_spawning": " just after spawning",
}
MOST_CHANGES = 3


def rule_words(
    population: Population, units: Units, *, swept: str | None = None, uncertain: Sequence[str] = ()
) -> str:
    """The rate that the key `swept` names is left out. `uncertain` holds the keys that are drawn,
    which `population` has at their medians."""
    parts = []
    for fishery in population.fisheries:
        section = "harvest." if fishery.name == "harvest" else f"fisheries.{fishery.name}."
        with_rate = not (swept or "").startswith(section)
        words = _fishery(fishery, units, with_rate)
        if drawn := [key.removeprefix(section) for key in uncertain if key.startswith(section)]:
            words += f" Its {listed(drawn)} {'is' if len(drawn) == 1 else 'are'} uncertain"
            words += ", and given here at the median."
        parts.append(
            f"Fishery “{fishery.name}”: {words}" if len(population.fisheries) > 1 else words
        )
    return " ".join(parts)


def short_rule_name(population: Population, units: Units) -> str:
    """Such as "A minimum length of 685 mm". Empty unless length limits are all that is chosen."""
    rule, *others = population.rules
    is_plain = rule.target == "all" and not (rule.min_age or rule.max_age < MAX_AGE)
    if others or rule.is_closed or rule.has_zones or rule.control or not is_plain:
        return ""
    if rule.protected_mm[1] or not rule.min_length_mm:
        return ""
    if math.isfinite(rule.max_length_mm):
        return f"A harvest slot {_span(rule.min_length_mm, rule.max_length_mm, units)}"
    return f"A minimum length of {units.length(rule.min_length_mm)}"


def _fishery(fishery: Fishery, units: Units, with_rate: bool) -> str:
    spoken = {year: " ".join(_rule(rule, units, with_rate)) for year, rule in fishery.changes}
    years = list(spoken)
    if len(years) == 1:
        return spoken[1]
    shown = [year for year in years if year in (*years[: MOST_CHANGES - 1], years[-1])]
    words = " ".join(f"From year {year}: {spoken[year]}" for year in shown)
    return words if shown == years else f"{words} ({len(years)} rules in all.)"


def _rule(rule: Rule, units: Units, with_rate: bool) -> Iterator[str]:
    if rule.is_closed:
        yield "No fishing."
        return
    who, when = WHO[rule.target], WHEN[rule.timing]
    if rule.has_zones:
        sizes = [f"{_span(z.from_mm, z.to_mm, units)} at {_rate(z.rate)}" for z in rule.zones]
        yield f"{who} are taken{when}: {listed(sizes)}."
    else:
        size = _span(rule.min_length_mm, rule.max_length_mm, units)
        if rule.protected_mm[1]:
            size += f", except those {_span(*rule.protected_mm, units)},"
        at = ", at up to" if rule.control else ", at"
        rate = f"{at} {_rate(rule.zones[0].rate)}" if with_rate else ""
        yield f"{who} {size} are taken{when}{rate}."
    if rule.min_age or rule.max_age < MAX_AGE:
        last = f"to {rule.max_age}" if rule.max_age < MAX_AGE else "and older"
        yield f"Only ages {rule.min_age} {last} are fished."
    if rule.gear_min_length_mm:
        yield f"The gear misses fish under {units.length(rule.gear_min_length_mm)}."
    if rule.gear:
        yield "The gear catches some sizes less well."
    if rule.legal_released:
        yield f"{level(rule.legal_released)} of the legal fish caught are put back."
    if rule.release_mortality:
        yield f"{level(rule.release_mortality)} of released fish die."
    if rule.illegal_kept:
        yield f"{level(rule.illegal_kept)} of the illegal fish caught are kept."
    if rule.strips_roe:
        yield f"They are stripped of roe and put back; {level(rule.nonlethal_survival)} survive."
    if rule.control:
        yield f"Each year's rate is set by {_control(rule, units)}."


def _span(low_mm: float, high_mm: float, units: Units) -> str:
    low, has_end = units.length(low_mm), math.isfinite(high_mm)
    if not has_end:
        return f"of {low} and longer" if low_mm else "of any length"
    return f"from {low} to {units.length(high_mm)}" if low_mm else f"under {units.length(high_mm)}"


def _rate(rate: FishingRate) -> str:
    if isinstance(rate.value, tuple):
        return "a rate that depends on age"
    return f"a fishing rate ({'F' if rate.spelling == 'f' else rate.spelling}) of {rate.value:.4g}"


def _control(rule: Rule, units: Units) -> str:
    if isinstance(rule.control, StoredPolicy):
        return "a stored policy"
    if not isinstance(rule.control, Quota):
        return "the size of the stock"
    if rule.control.unit == "fish":
        return f"a quota of {rule.control.amount:,.0f} fish"
    return f"a quota of {units.convert(rule.control.amount, 'kg'):,.6g} {units.name('kg')} of roe"
