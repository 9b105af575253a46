"""The kinds of value that a key may hold, and the words for a wrong one."""

import json
import math
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict
from pydantic_core import core_schema

MAX_AGE = 200
MAX_YEARS = 10_000


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def shown(value: Any) -> str:
    """A value as the user would have typed it."""
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, float):
        return f"{value:.10g}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:56]} ..."


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


class Check:
    """An annotation that validates by being called, so that every message is in our words."""

    def __call__(self, value: Any) -> Any:
        return value

    def __get_pydantic_core_schema__(self, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self)


@dataclass(frozen=True)
class Number(Check):
    """A finite number in a range, which includes its ends unless they are open."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False
    whole: bool = False
    fraction: bool = False

    def __call__(self, value: Any) -> float:
        if not (is_number(value) and self.holds(value)):
            raise ValueError(f"is {shown(value)}, but it is {self}.{self._hint(value)}")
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
        if self.fraction and is_number(value) and 1 < value <= 100 and self.holds(value / 100):
            return f" For {value:g}%, write {value / 100:g}."
        return ""


@dataclass(frozen=True)
class Numbers(Check):
    """A list of numbers; or one number alone, or a given word, where that is allowed."""

    each: Number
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
            raise ValueError(f"is {shown(value)}, but it is a list in square brackets{word}.")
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
            raise ValueError(f"is {shown(value)}, but it is some text in quotes.")
        return value


def lognormal_sd(cv: Any) -> Any:
    """The standard deviation of the log of a lognormal with this CV."""
    return math.sqrt(math.log1p(cv * cv))


FRACTION = Number(0, 1, fraction=True)
LENGTH = Number(0, 100_000)
YEAR = Number(1, MAX_YEARS, whole=True)

Fraction = Annotated[float, FRACTION]
Length = Annotated[float, LENGTH]
PositiveLength = Annotated[float, Number(0, LENGTH.high, open_low=True)]
Age = Annotated[int, Number(0, MAX_AGE, whole=True)]
PositiveAge = Annotated[int, Number(1, MAX_AGE, whole=True)]
Year = Annotated[int, YEAR]
Years = Annotated[list[int] | str, Numbers(YEAR, or_word="all", may_be_empty=True)]
ErrorCv = Annotated[float, Number(0, 2, fraction=True)]
Words = Annotated[str, Text()]
