"""Between the text in a field and the value of a scenario key.

A field takes shares in percent, and lengths in the user's units. A scenario has fractions and mm.
Typed numbers are kept as decimals until they are converted, so that 7% is exactly 0.07.
"""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from ibm.app.limits import MAX_VALUES
from ibm.scenario.keys import Key
from ibm.scenario.values import NumberRange
from ibm.units import METRIC, MM_PER_INCH, Units

NUMBER = r"[-+]?(?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,2})?"  # 12, -.2 or 5e-7
RANGE = re.compile(rf"({NUMBER})(?: to |\s*[-–]\s*)({NUMBER})(?: by ({NUMBER}))?")  # 0 to 50 by 10
LIST_WITHOUT_SPACES = re.compile(r"[\d.]+(,[\d.]+){2,}")  # 10,20,30

INCH_DECIMALS = 2
SHOWN_WHOLE_FROM = 10_000  # a number this large is shown with no decimals and no exponent
MOST_CHARACTERS_QUOTED = 30


@dataclass(frozen=True)
class Typed:
    """What the user typed in a field.

    Attributes:
        text: Exactly as it was typed.
        units: The units that the page was in at the time.
    """

    text: str
    units: Units = METRIC


BLANK = Typed("")


@dataclass(frozen=True)
class FieldUnit:
    """The unit in which a field is typed and shown.

    Attributes:
        name: What stands beside the field, such as "%" or "in". Empty for a plain number.
        size: How many of the key's own unit make one of it, such as 25.4 for an inch.
    """

    name: str
    size: Decimal = Decimal(1)

    def after(self, number: str) -> str:
        """A number and then this unit: 30%, or 27 in."""
        if self.name in ("", "%"):
            return f"{number}{self.name}"
        return f"{number} {self.name}"


PERCENT = FieldUnit("%", Decimal("0.01"))
INCH = FieldUnit("in", Decimal(str(MM_PER_INCH)))


def unit_of(key: Key, units: Units) -> FieldUnit:
    """The unit of a key's field, on a page that is in these units."""
    limits = key.limits
    if limits and limits.fraction and limits.low >= 0 and limits.high <= 1:
        return PERCENT
    if key.unit == "mm" and units.inches:
        return INCH
    return FieldUnit(key.unit)


def read(key: Key, typed: Typed, several: bool = False) -> list[float]:
    """The different numbers in a field, in the key's own unit. A blank field has none.

    Args:
        key: The key that the field is for.
        typed: What is in the field.
        several: Whether the field takes a list or a range.

    Raises:
        ValueError: If the text will not do. It is worded for the user.
    """
    unit = unit_of(key, typed.units)
    numbers = _numbers_in(typed.text, unit, several)
    if len(numbers) > 1 and not several:
        raise ValueError("Type one number.")
    numbers = list(dict.fromkeys(numbers))
    values = [float(number * unit.size) for number in numbers]
    if not key.limits:
        return values
    for value in values:
        if not key.limits.holds(value):
            raise ValueError(f"It must be {_range_in_words(key.limits, unit)}.")
    if key.limits.whole:
        return [int(number) for number in numbers]  # a seed may have more digits than a float
    return values


def show(key: Key, values: list[float], units: Units) -> str:
    """The text for these values. It may be rounded, so it is read back only once it is edited."""
    if key.limits and key.limits.whole:
        return ", ".join(str(int(value)) for value in values)
    unit = unit_of(key, units)
    return ", ".join(_rounded_text(value, unit) for value in values)


def show_typed(key: Key, typed: Typed, units: Units) -> str:
    """What was typed, converted if the page has changed its units since."""
    if unit_of(key, typed.units) == unit_of(key, units):
        return typed.text
    try:
        return show(key, read(key, typed, several=True), units)
    except ValueError:
        return typed.text


def doubt(key: Key, typed: Typed) -> str:
    """A question for a share under 1%, or else nothing.

    A scenario file wants 0.3 where the app wants 30, and 0.3% is a valid share too.
    """
    if unit_of(key, typed.units) != PERCENT:
        return ""
    for percent in _numbers_in(typed.text, PERCENT, several=True):
        if 0 < percent < 1:
            likely_meant = float(percent * 100)
            return f"This is {percent}%. For {likely_meant:g}%, type {likely_meant:g}."
    return ""


def _rounded_text(value: float, unit: FieldUnit) -> str:
    """One of a key's values in its field's unit, to five significant digits."""
    number = value / float(unit.size)
    if unit == INCH:
        number = round(number, INCH_DECIMALS)
    if abs(number) >= SHOWN_WHOLE_FROM:
        return f"{number:.0f}"
    return f"{number:.5g}".replace("e-0", "e-")


def _range_in_words(limits: NumberRange, unit: FieldUnit) -> str:
    """Such as "a number from 0 to 100%"."""
    low = float(f"{limits.low / float(unit.size):.4g}")
    high = float(f"{limits.high / float(unit.size):.4g}")
    in_field = replace(limits, low=low, high=high, fraction=False)
    return unit.after(str(in_field))


def _numbers_in(text: str, unit: FieldUnit, several: bool) -> list[Decimal]:
    """The numbers as they were typed, in the field's unit. Each may be followed by that unit."""
    text = text.replace("\N{MINUS SIGN}", "-").lower()
    text = " ".join(text.split())
    if unit.name:
        text = re.sub(rf"(?<=\d) ?{re.escape(unit.name)}(?![a-z])", "", text)
    if not text:
        return []

    typed_range = RANGE.fullmatch(text)
    if several and typed_range:
        low, high, step = typed_range.groups()
        return _steps(Decimal(low), Decimal(high), Decimal(step) if step else None)

    _refuse_comma_in_number(text, several)
    words = re.split(r"[,; ]+", text.strip(",; "))
    for word in words:
        if not re.fullmatch(NUMBER, word):
            slip = word or text
            raise ValueError(f"“{slip[:MOST_CHARACTERS_QUOTED]}” is not a number.")
    if len(words) > MAX_VALUES:
        raise ValueError(f"Give at most {MAX_VALUES} values.")
    return [Decimal(word) for word in words]


def _refuse_comma_in_number(text: str, several: bool) -> None:
    """Only three or more numbers, as in 10,20,30, can be told from a decimal comma or thousands."""
    if not re.search(r"\d,\d", text):
        return
    if several and LIST_WITHOUT_SPACES.fullmatch(text) and ",000" not in text:
        return
    fault = "A comma cannot stand in a number: type 0.25 or 15000."
    if several:
        fault += " Between two values, put a space after it."
    raise ValueError(fault)


def _steps(low: Decimal, high: Decimal, step: Decimal | None) -> list[Decimal]:
    """The values of a range. With no step, they are its two ends and its middle."""
    if low >= high:
        raise ValueError("Put the lower end of the range first.")
    if step is None:
        step = (high - low) / 2
    if step <= 0 or (high - low) / step >= MAX_VALUES:
        raise ValueError(f"Give a step that makes at most {MAX_VALUES} values.")
    whole_steps = int((high - low) / step)
    return [low + steps * step for steps in range(whole_steps + 1)]
