"""A harvest rule in plain words."""

from collections.abc import Iterator
from typing import Any

from ibm.report.numerals import level, listed
from ibm.report.words import Lengths
from ibm.scenario.fishery import RATES, Control, Harvest, Rate


def rule_words(rules: dict[int, Harvest], lengths: Lengths, *, rate: bool = True) -> str:
    """A case's harvest rules, each in a sentence or two. A swept `rate` is left out."""
    spoken = {year: " ".join(_rule(rule, lengths, rate)) for year, rule in rules.items()}
    if len(spoken) == 1:
        return spoken[1]
    years = list(spoken)
    parts = [
        f"From year {year}: {spoken[year]}" for year in years if year in (*years[:2], years[-1])
    ]
    return " ".join(parts) + (f" ({len(years)} rules in all.)" if len(years) > 3 else "")


def is_closed(rule: Harvest) -> bool:
    rates: list[Rate] = [*rule.zones] if rule.zones else [rule]
    return not any(
        any(value) if isinstance(value, list) else value
        for rate in rates
        for value in (getattr(rate, name) for name in RATES)
    )


def _rule(rule: Harvest, lengths: Lengths, with_rate: bool) -> Iterator[str]:
    if is_closed(rule):
        yield "No fishing."
        return
    who = {"all": "Fish", "females": "Females", "gravid_females": "Gravid females"}[rule.target]
    when = " just before spawning" if rule.timing == "before_spawning" else ""
    if rule.zones:
        sizes = [f"{_span(z.from_mm, z.to_mm, lengths)} at {_rate(z)}" for z in rule.zones]
        yield f"{who} are taken{when}: {listed(sizes)}."
    else:
        size = _span(rule.min_length_mm, rule.max_length_mm, lengths)
        if rule.protected_mm:
            size += f", except those {_span(rule.protected_mm[0], rule.protected_mm[1], lengths)},"
        rate = f", at {'up to ' * bool(rule.control)}{_rate(rule)}" * with_rate
        yield f"{who} {size} are taken{when}{rate}."
    if rule.min_age or rule.max_age is not None:
        last = "and older" if rule.max_age is None else f"to {rule.max_age}"
        yield f"Only ages {rule.min_age or 0} {last} are fished."
    if rule.gear_min_length_mm:
        yield f"The gear misses fish under {lengths(rule.gear_min_length_mm)}."
    if rule.selectivity:
        yield "The gear catches some sizes less well."
    if rule.release_mortality:
        yield f"{level(rule.release_mortality)} of released fish die."
    if rule.illegal_kept:
        yield f"{level(rule.illegal_kept)} of the illegal fish caught are kept."
    if rule.nonlethal_survival is not None:
        yield f"They are stripped of roe and put back; {level(rule.nonlethal_survival)} survive."
    if rule.control:
        yield f"Each year's rate is set by {_control(rule.control)}."


def _span(low: Any, high: Any, lengths: Lengths) -> str:
    if high is None:
        return f"of {lengths(low)} and longer" if low else "of any length"
    return f"from {lengths(low)} to {lengths(high)}" if low else f"under {lengths(high)}"


def _rate(rate: Rate) -> str:
    name, value = next((n, v) for n in RATES if (v := getattr(rate, n)) is not None)
    if isinstance(value, list):
        return "a rate that depends on age"
    return f"a fishing rate ({'F' if name == 'f' else name}) of {value:g}"


def _control(control: Control) -> str:
    if control.model == "quota":
        fish, roe_kg = control.quota_fish, control.quota_roe_kg
        return "a quota of " + (f"{roe_kg:,g} kg of roe" if fish is None else f"{fish:,.0f} fish")
    return "a stored policy" if control.model == "policy" else "the size of the stock"
