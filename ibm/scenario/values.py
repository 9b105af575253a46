"""The kinds of value that a key may hold, and the words for a wrong one."""

import json
import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal, get_origin

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic_core import core_schema

from ibm.model.curves import MAX_AGE

MAX_YEARS = 10_000

Role = Literal["fact", "regulation", "setting"]


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _read_words(cls, keys: object) -> object:
        """A key that takes one of a few words takes it in any case, and with spaces or hyphens."""
        if not isinstance(keys, dict):
            return keys
        words = {
            name: re.sub(r"[\s–-]+", "_", value.strip().lower())
            for name, value in keys.items()
            if isinstance(value, str)
            and name in cls.model_fields
            and get_origin(cls.model_fields[name].annotation) is Literal
        }
        return keys | words


@dataclass(frozen=True)
class About:
    """What a key says of itself, beside its type."""

    role: Role
    label: str
    help: str


def fact(label: str, help: str, default: object = ...) -> Any:
    """Declare a key that describes the fish or the gear. With no default, it is required."""
    return _declare(About("fact", label, help), default)


def regulation(label: str, help: str, default: object = ...) -> Any:
    """Declare a key that a manager chooses."""
    return _declare(About("regulation", label, help), default)


def setting(label: str, help: str, default: object = ...) -> Any:
    """Declare a key that changes what is simulated or shown, but not the stock."""
    return _declare(About("setting", label, help), default)


def _declare(about: About, default: Any) -> Any:
    field = Field(default)
    field.metadata.append(about)
    return field


def shown(value: Any) -> str:
    """A value as the user would have typed it."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, float):
        return f"{value:.10g}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:56]} ..."


def as_text(value: object) -> str:
    """A swept value for a name or a text column."""
    if value is False:
        return "none"
    if isinstance(value, dict):
        return " ".join(f"{key}={as_text(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return value if isinstance(value, str) else shown(value)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class Check:
    """An annotation that validates by being called, so that every message is in our words."""

    def __call__(self, value: Any) -> Any:
        return value

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self)


@dataclass(frozen=True)
class NumberRange(Check):
    """A finite number in a range, which includes its ends unless they are open."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    fraction: bool = False
    unit: str = ""

    def __call__(self, value: Any) -> float:
        if not (is_number(value) and self.holds(value)):
            raise ValueError(f"is {shown(value)}, but it must be {self}.{self._hint(value)}")
        return int(value) if self.whole else float(value) + 0.0  # -0.0 and 0.0 are one input

    def holds(self, value: float) -> bool:
        above = value > self.low if self.open_low else value >= self.low
        below = value < self.high if self.open_high else value <= self.high
        return above and below and (not self.whole or value == int(value))

    def __str__(self) -> str:
        kind = "a fraction" if self.fraction else "a whole number" if self.whole else "a number"
        low, high = (f"{x:,.0f}" if x == int(x) else f"{x:g}" for x in (self.low, self.high))
        if self.open_low:
            return f"{kind} above {low} and {'below' if self.open_high else 'at most'} {high}"
        return f"{kind} from {low} to {'below ' if self.open_high else ''}{high}"

    def _hint(self, value: Any) -> str:
        if isinstance(value, str):
            try:
                number = float(value.strip(" %").replace(",", "."))
            except ValueError:
                return ""
            if "%" not in value:
                return " Write it without quotes, and with a point for decimals."
            value = number
        if isinstance(value, list) and len(value) == 1:
            return " Write it without the brackets."
        if isinstance(value, list):
            return " To compare several values, list them under [sweep]."
        if self.fraction and is_number(value) and 1 < value <= 100 and self.holds(value / 100):
            return f" For {value:g}%, write {value / 100:g}."
        return ""


@dataclass(frozen=True)
class NumberList(Check):
    """A list of numbers; or one number alone, or a given word, where that is allowed."""

    each: NumberRange
    or_one: bool = False
    or_word: str | None = None
    may_be_empty: bool = False
    at_most: float = math.inf

    def __call__(self, value: Any) -> Any:
        if not isinstance(value, list):
            if self.or_one:
                return self.each(value)
            if self.or_word and value == self.or_word:
                return value
            word = f', or "{self.or_word}"' if self.or_word else ""
            raise ValueError(f"is {shown(value)}, but it must be a list in square brackets{word}.")
        if not value and not self.may_be_empty:
            raise ValueError("is an empty list, but it needs at least one number.")
        if len(value) > self.at_most:
            raise ValueError(f"has {len(value):,} entries; the limit is {self.at_most}.")
        for place, item in enumerate(value, 1):
            try:
                self.each(item)
            except ValueError as error:
                raise ValueError(f"has an entry (number {place}) that {error}") from None
        return [self.each(item) for item in value]


class Text(Check):
    def __call__(self, value: Any) -> str:
        if not isinstance(value, str) or not value.strip():
            raise ValueError(f"is {shown(value)}, but it must be some text in quotes.")
        return value


FRACTION = NumberRange(0, 1, fraction=True)
LENGTH = NumberRange(0, 100_000, unit="mm")
YEAR = NumberRange(1, MAX_YEARS, whole=True, unit="years")

Fraction = Annotated[float, FRACTION]
Length = Annotated[float, LENGTH]
PositiveLength = Annotated[float, NumberRange(0, LENGTH.high, open_low=True, unit="mm")]
Age = Annotated[int, NumberRange(0, MAX_AGE, whole=True, unit="years")]
PositiveAge = Annotated[int, NumberRange(1, MAX_AGE, whole=True, unit="years")]
Year = Annotated[int, YEAR]
Years = Annotated[list[int] | str, NumberList(YEAR, or_word="all", may_be_empty=True)]
ErrorCv = Annotated[float, NumberRange(0, 2, fraction=True)]
Words = Annotated[str, Text()]
