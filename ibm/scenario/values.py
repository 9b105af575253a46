"""The kinds of value that a key may hold, and how a key is declared.

A key is one field of a `Section`. Its type says which values it takes, and `fact`, `regulation` or
`setting` gives its label, its help and its default:

    class Growth(Section):
        heritability: Fraction = fact(
            label="Heritability",
            help="The heritability of L∞.",
            default=0.0,
        )

The checks of its value, its suggestions, its field in the app and its row in the manual all follow
from that.
"""

import json
import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import core_schema

from ibm.messages import Message, SectionName, UsersText, as_message
from ibm.model import MAX_AGE

MAX_YEARS = 10_000
LONGEST_VALUE_SHOWN = 60  # characters
TOO_LARGE = 1e99  # no sum is done with a number of this size: a check refuses it later
REQUIRED = ...  # pydantic's mark for a key that has no default

USE_A_SWEEP = Message("To compare several values, list them under ", SectionName("sweep"), ".")

Role = Literal["fact", "regulation", "setting"]


# Declaring a key.


class Section(BaseModel):
    """A table of a scenario file, such as [growth]. Each of its fields is a key."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _read_choices(cls, keys: object) -> object:
        """A key that takes one of a few words takes it in any case, and with spaces or hyphens."""
        if not isinstance(keys, dict):
            return keys
        tidied = dict(keys)
        for name, value in keys.items():
            if not isinstance(value, str) or name not in cls.model_fields:
                continue
            if get_origin(cls.model_fields[name].annotation) is Literal:
                tidied[name] = re.sub(r"[\s–-]+", "_", value.strip().lower())
        return tidied


@dataclass(frozen=True)
class About:
    """What a key's declaration says beside its type and its default.

    Attributes:
        role: Whether it is a fact, a regulation or a setting.
        label: What a form or a report calls it.
        help: What it means, in a sentence or two.
    """

    role: Role
    label: str
    help: str


def fact(label: str, help: str, default: object = REQUIRED) -> Any:
    """Declare a key that describes the fish or the gear. With no default, it is required."""
    return _declare(About("fact", label, help), default)


def regulation(label: str, help: str, default: object = REQUIRED) -> Any:
    """Declare a key that a manager chooses."""
    return _declare(About("regulation", label, help), default)


def setting(label: str, help: str, default: object = REQUIRED) -> Any:
    """Declare a key that changes what is simulated or shown, but not the stock."""
    return _declare(About("setting", label, help), default)


def _declare(about: About, default: Any) -> Any:
    field = Field(default)
    field.metadata.append(about)
    return field


# Showing a value.


def is_number(value: object) -> bool:
    """Whether it is a number. Python counts true and false as numbers, but we do not."""
    return isinstance(value, Real) and not isinstance(value, bool)


def shown(value: object) -> str:
    """A value as the user would have typed it, cut short if it is long."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, float):
        return f"{value:.10g}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    if len(text) <= LONGEST_VALUE_SHOWN:
        return text
    ending = " ..."
    return text[: LONGEST_VALUE_SHOWN - len(ending)] + ending


def as_typed(value: object) -> UsersText:
    """The user's value, as a part of a message."""
    return UsersText(shown(value))


def as_text(value: object) -> str:
    """A swept value, for a case's name or a column of text."""
    if value is False:
        return "none"
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        pairs = [f"{key}={as_text(inner)}" for key, inner in value.items()]
        return " ".join(pairs)
    if isinstance(value, list):
        entries = [as_text(entry) for entry in value]
        return f"[{', '.join(entries)}]"
    return shown(value)


def must_be(value: object, wanted: str) -> Message:
    """The words for a wrong value, which follow its key: is 30, but it must be a fraction."""
    return Message("is ", as_typed(value), ", but it must be ", wanted, ".")


# Checking a value.


class Check:
    """A test of a key's value, so that what is wrong is said in our words and not in pydantic's.

    Calling it returns the value, tidied, or raises a `ValueError`. See `refusal_in`.
    """

    def __call__(self, value: Any) -> Any:
        return value

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self)


def refusal_in(error: ValueError) -> Message:
    """Why a `Check` refused a value, in words that follow the key."""
    return as_message(error.args[0])


@dataclass(frozen=True)
class NumberRange(Check):
    """A finite number in a range.

    Attributes:
        low: The lower end.
        high: The upper end.
        open_low: Whether the lower end itself is refused.
        open_high: Whether the upper end itself is refused.
        whole: Whether it must be a whole number.
        fraction: Whether it is a share, which someone might mistake for a percentage.
        unit: Such as "mm" or "years".
    """

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    fraction: bool = False
    unit: str = ""

    def __call__(self, value: Any) -> float:
        if not (is_number(value) and self.holds(value)):
            raise ValueError(must_be(value, str(self)) + self._hint(value))
        if self.whole:
            return int(value)
        return float(value) + 0.0  # adding 0 makes one input of -0.0 and 0.0

    def holds(self, value: float) -> bool:
        """Whether this number is allowed."""
        if not self.low <= value <= self.high:
            return False
        if self.open_low and value == self.low:
            return False
        if self.open_high and value == self.high:
            return False
        return not self.whole or value == int(value)

    def __str__(self) -> str:
        """Such as: a fraction from 0 to 1."""
        if self.fraction:
            kind = "a fraction"
        elif self.whole:
            kind = "a whole number"
        else:
            kind = "a number"
        low = _end_of_range(self.low)
        high = _end_of_range(self.high)
        if self.open_low and self.open_high:
            return f"{kind} above {low} and below {high}"
        if self.open_low:
            return f"{kind} above {low} and at most {high}"
        if self.open_high:
            return f"{kind} from {low} to below {high}"
        return f"{kind} from {low} to {high}"

    def _hint(self, value: Any) -> str:
        """A further sentence, after a space, if it is clear what was meant."""
        if isinstance(value, str):
            return self._hint_for_text(value)
        if isinstance(value, list) and len(value) == 1:
            return " Write it without the brackets."
        if isinstance(value, list):
            return " " + USE_A_SWEEP
        could_be_percent = self.fraction and is_number(value) and 1 < value <= 100
        if could_be_percent and self.holds(value / 100):
            return f" For {value:g}%, write {value / 100:g}."
        return ""

    def _hint_for_text(self, text: str) -> str:
        try:
            number = float(text.strip(" %").replace(",", "."))
        except ValueError:
            return ""
        if "%" in text:
            return self._hint(number)
        return " Write it without quotes, and with a point for decimals."


def _end_of_range(number: float) -> str:
    if number == int(number):
        return f"{number:,.0f}"
    return f"{number:g}"


@dataclass(frozen=True)
class NumberList(Check):
    """A list of numbers.

    Attributes:
        each: The range of each number.
        or_one: Whether one number alone is allowed too.
        or_word: A word that is allowed in place of the list, such as "all".
        may_be_empty: Whether a list of no numbers is allowed.
        at_most: The most numbers that it may hold.
    """

    each: NumberRange
    or_one: bool = False
    or_word: str | None = None
    may_be_empty: bool = False
    at_most: float = math.inf

    def __call__(self, value: Any) -> list[float] | float | str:
        if not isinstance(value, list):
            return self._in_place_of_a_list(value)
        if not value and not self.may_be_empty:
            raise ValueError("is an empty list, but it needs at least one number.")
        if len(value) > self.at_most:
            raise ValueError(f"has {len(value):,} entries; the limit is {self.at_most}.")
        numbers = []
        for position, entry in enumerate(value, 1):
            try:
                numbers.append(self.each(entry))
            except ValueError as error:
                entry_number = Message("has an entry (number ", as_typed(position), ") that ")
                words = entry_number + refusal_in(error)
                raise ValueError(words) from None
        return numbers

    def _in_place_of_a_list(self, value: Any) -> float | str:
        if self.or_one:
            return self.each(value)
        wanted = "a list in square brackets"
        if self.or_word:
            if value == self.or_word:
                return self.or_word
            wanted += f', or "{self.or_word}"'
        raise ValueError(must_be(value, wanted))


class Text(Check):
    """Some text that is not blank."""

    def __call__(self, value: Any) -> str:
        if not isinstance(value, str) or not value.strip():
            raise ValueError(must_be(value, "some text in quotes"))
        return value


# The kinds of value that several sections use.

FRACTION = NumberRange(0, 1, fraction=True)
LENGTH = NumberRange(0, 100_000, unit="mm")
YEAR = NumberRange(1, MAX_YEARS, whole=True, unit="years")
INSTANTANEOUS_RATE = NumberRange(0, 20, unit="a year")

Fraction = Annotated[float, FRACTION]
PositiveFraction = Annotated[float, NumberRange(0, 1, open_low=True, fraction=True)]
Length = Annotated[float, LENGTH]
PositiveLength = Annotated[float, NumberRange(0, LENGTH.high, open_low=True, unit="mm")]
Age = Annotated[int, NumberRange(0, MAX_AGE, whole=True, unit="years")]
PositiveAge = Annotated[int, NumberRange(1, MAX_AGE, whole=True, unit="years")]
Year = Annotated[int, YEAR]
Years = Annotated[list[int] | str, NumberList(YEAR, or_word="all", may_be_empty=True)]
RateByAge = Annotated[float | list[float], NumberList(INSTANTANEOUS_RATE, or_one=True)]
ErrorCv = Annotated[float, NumberRange(0, 2, fraction=True)]
Words = Annotated[str, Text()]
