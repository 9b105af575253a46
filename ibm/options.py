"""Declaring an option once, on a field of a dataclass, as a scenario's keys are declared.

The checks, the help, the command's flag and the app's question all follow from the declaration.
This module loads no heavy library, since `ibm --help` reads the declarations.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import pairwise
from numbers import Real
from typing import Any

from ibm.messages import Message, Option, UsersText


class Takes:
    """The kind of value that an option takes.

    Attributes:
        form: How the value is written after a flag, such as COLUMN or MIN[,MAX].
    """

    form: str

    def holds(self, value: Any) -> bool:
        """Whether the value will do."""
        return True

    def must_be(self) -> str:
        """What would do, to follow the words "it must be"."""
        return ""


class TakesSwitch(Takes):
    """True or False. Its flag stands alone."""

    form = ""

    def holds(self, value: Any) -> bool:
        return not isinstance(value, str)  # "no" would count as true

    def must_be(self) -> str:
        return "True or False"


class TakesSettings(Takes):
    """Scenario keys and their values, which are checked as any scenario's are."""

    form = "KEY=VALUE"

    def holds(self, value: Any) -> bool:
        return isinstance(value, Mapping) or not value

    def must_be(self) -> str:
        return 'keys and their values, as in {"mortality.cm": 0.1}'


class TakesCodes(Takes):
    """Values that may stand in a column's cells."""

    form = "A,B"


@dataclass(frozen=True)
class TakesName(Takes):
    """The name of something in the user's file. Only the file can say whether it is right."""

    form: str


class TakesRows(Takes):
    """Columns, each with the value or values that a row must have."""

    form = "COLUMN=VALUE"

    def holds(self, value: Any) -> bool:
        return isinstance(value, Mapping)

    def must_be(self) -> str:
        return 'a column and its value, as in {"pool": 13}'


class TakesOneOf(Takes):
    """One of a few words."""

    def __init__(self, *words: str) -> None:
        self.words = words
        self.form = "|".join(words)

    def holds(self, value: Any) -> bool:
        return value in self.words

    def must_be(self) -> str:
        return f"one of {', '.join(self.words)}"


@dataclass(frozen=True)
class TakesNumber(Takes):
    """One number.

    Attributes:
        low: The least that will do.
        high: The most.
        whole: Whether it must be a whole number.
        above_low: Whether `low` itself is too little.
        in_words: What would do, where the range alone would not say it well.
    """

    low: float
    high: float
    whole: bool = False
    above_low: bool = False
    in_words: str = ""
    form: str = "NUMBER"

    def holds(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, Real):
            return False
        number: Any = value
        if self.above_low and number == self.low:
            return False
        if not self.low <= number <= self.high:
            return False
        return not self.whole or number == int(number)

    def must_be(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return self.in_words or f"{kind} from {self.low:,g} to {self.high:,g}"


@dataclass(frozen=True)
class TakesNumbers(Takes):
    """A few numbers in order. Where one is enough, it need not be in a list.

    Attributes:
        form: How they are written after a flag.
        each: What the first must be, then the second, and so on.
        fewest: How many must be given.
        in_words: What would do.
        rising: Whether each must be above the one before.
    """

    form: str
    each: tuple[TakesNumber, ...]
    fewest: int
    in_words: str
    rising: bool = True

    def holds(self, value: Any) -> bool:
        numbers = as_list(value)
        if not self.fewest <= len(numbers) <= len(self.each):
            return False
        for number, takes in zip(numbers, self.each, strict=False):
            if not takes.holds(number):
                return False
        return not self.rising or all(first < second for first, second in pairwise(numbers))

    def must_be(self) -> str:
        return self.in_words


@dataclass(frozen=True)
class Declaration:
    """What an option says of itself.

    Attributes:
        label: Its name in a form.
        help: What it means, in whole sentences.
        takes: The kind of value that it takes.
    """

    label: str
    help: str
    takes: Takes


def option(label: str, help: str, takes: Takes, default: object = None) -> Any:
    """Declare an option, as the value of a dataclass's field."""
    return field(default=default, metadata={"declaration": Declaration(label, help, takes)})


def declarations(options: Any) -> dict[str, Declaration]:
    """Every option of a dataclass, by its name in Python, in order."""
    by_name = {}
    for attribute in fields(options):
        if "declaration" in attribute.metadata:
            by_name[attribute.name] = attribute.metadata["declaration"]
    return by_name


def value_faults(options: object) -> list[Message]:
    """A fault for each option that was given a value that will not do."""
    faults = []
    for name, declaration in declarations(options).items():
        value = getattr(options, name)
        if value is not None and not declaration.takes.holds(value):
            faults.append(_wrong_value(name, value, declaration.takes))
    return faults


def _wrong_value(name: str, value: object, takes: Takes) -> Message:
    from ibm.scenario.values import shown  # which loads pydantic

    if isinstance(takes, TakesNumbers):
        numbers = as_list(value)
        value = numbers[0] if len(numbers) == 1 else numbers
    given = UsersText(shown(value))
    return Message(Option(name), " is ", given, f", but it must be {takes.must_be()}.", key=name)


def as_list(values: object) -> list[Any]:
    """Several values as a list, or one alone as a list of one."""
    if isinstance(values, Iterable) and not isinstance(values, str):
        return list(values)
    return [values]
