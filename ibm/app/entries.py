"""Between the text in a field and the value of a scenario key.

A field takes shares in percent, and lengths in the user's units. A scenario has fractions and mm.
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from ibm.app.limits import MAX_VALUES
from ibm.scenario.keys import Key
from ibm.scenario.values import NumberRange
from ibm.units import METRIC, MM_PER_INCH, Units

NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,2})?"
RANGE = re.compile(rf"({NUMBER})(?: to |\s*[-–]\s*)({NUMBER})(?: by ({NUMBER}))?")


@dataclass(frozen=True)
class Typed:
    """A field's text, with the units that the page was in when it was typed."""

    text: str
    units: Units = METRIC


@dataclass(frozen=True)
class Scale:
    """The unit of a field, and how many of its key's unit make one of it."""

    unit: str
    size: Decimal = Decimal(1)


def scale_of(key: Key, units: Units) -> Scale:
    limits = key.limits
    if limits and limits.fraction and limits.low >= 0 and limits.high <= 1:
        return Scale("%", Decimal("0.01"))
    if key.unit == "mm" and units.inches:
        return Scale("in", Decimal(str(MM_PER_INCH)))
    return Scale(key.unit)


def read(key: Key, typed: Typed, several: bool = False) -> list[float]:
    """The numbers in a field, in the key's own unit. Raises `ValueError`, worded for the user."""
    scale = scale_of(key, typed.units)
    numbers = _numbers(typed.text, scale.unit, several)
    if len(numbers) > 1 and not several:
        raise ValueError("Type one number.")
    numbers = list(dict.fromkeys(numbers))
    values = [float(number * scale.size) for number in numbers]
    limits = key.limits
    if not limits:
        return values
    if not all(map(limits.holds, values)):
        raise ValueError(f"It must be {range_in_words(limits, scale)}.")
    # A seed may have more digits than a float holds.
    return [int(number) for number in numbers] if limits.whole else values


def show(key: Key, values: list[float], units: Units) -> str:
    """The text for these values. It may be rounded, so it is read back only once it is edited."""
    scale = scale_of(key, units)
    if key.limits and key.limits.whole:
        return ", ".join(str(int(value)) for value in values)
    in_field = [value / float(scale.size) for value in values]
    if scale.unit == "in":
        in_field = [round(value, 2) for value in in_field]
    texts = (f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.5g}" for value in in_field)
    return ", ".join(texts).replace("e-0", "e-")


def show_typed(key: Key, typed: Typed, units: Units) -> str:
    """What was typed, converted if the page has changed its units since."""
    if scale_of(key, typed.units) == scale_of(key, units):
        return typed.text
    try:
        return show(key, read(key, typed, several=True), units)
    except ValueError:
        return typed.text


def doubt(key: Key, typed: Typed) -> str:
    """A scenario file wants 0.3 where the app wants 30, and 0.3% is a valid share too."""
    if scale_of(key, typed.units).unit != "%":
        return ""
    for number in _numbers(typed.text, "%", several=True):
        if 0 < number < 1:
            return f"This is {number}%. For {float(number * 100):g}%, type {float(number * 100):g}."
    return ""


def range_in_words(limits: NumberRange, scale: Scale) -> str:
    low, high = (float(f"{end / float(scale.size):.4g}") for end in (limits.low, limits.high))
    words = str(replace(limits, low=low, high=high, fraction=False))
    return f"{words}{'' if scale.unit == '%' else ' '}{scale.unit}".strip()


def _numbers(text: str, unit: str, several: bool) -> list[Decimal]:
    text = " ".join(text.replace("−", "-").lower().split())
    if unit:
        text = re.sub(rf"(?<=\d) ?{re.escape(unit)}(?![a-z])", "", text)
    if several and (span := RANGE.fullmatch(text)):
        return _steps(*(Decimal(part) for part in span.groups() if part))
    # Only three or more numbers can be told from a decimal comma or thousands, as in 10,20,30.
    is_list = several and re.fullmatch(r"[\d.]+(,[\d.]+){2,}", text) and ",000" not in text
    if re.search(r"\d,\d", text) and not is_list:
        between = " Between two values, put a space after it." if several else ""
        raise ValueError(f"A comma cannot stand in a number: type 0.25 or 15000.{between}")
    parts = re.split(r"[,; ]+", text.strip(",; ") or text) if text else []
    for part in parts:
        if not re.fullmatch(NUMBER, part):
            raise ValueError(f"“{(part or text)[:30]}” is not a number.")
    numbers = list(map(Decimal, parts))
    if len(numbers) > MAX_VALUES:
        raise ValueError(f"Give at most {MAX_VALUES} values.")
    return numbers


def _steps(low: Decimal, high: Decimal, step: Decimal | None = None) -> list[Decimal]:
    """With no step, a range is its two ends and its middle."""
    if low >= high:
        raise ValueError("Put the lower end of the range first.")
    step = (high - low) / 2 if step is None else step
    if step <= 0 or (high - low) / step >= MAX_VALUES:
        raise ValueError(f"Give a step that makes at most {MAX_VALUES} values.")
    return [low + place * step for place in range(int((high - low) / step) + 1)]
