"""The choices that `ibm fit` offers about the estimates, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

from ibm.errors import InputError
from ibm.messages import Message
from ibm.model.curves import MAX_AGE
from ibm.scenario.values import NumberRange, is_number
from ibm.sheets.choices import option_faults

GROWTH_FROM = ("capture", "annuli", "last-annulus")
DEFAULT_CLASS_MM = 10.0

_AGE = NumberRange(0, MAX_AGE, whole=True)
_RANGES = {
    "bin_width": NumberRange(0.001, 10_000),
    "from_age": _AGE,
    "to_age": _AGE,
    "linf_mm": NumberRange(1, 20_000),
    "t0": NumberRange(-50, 20),
    "intercept_mm": NumberRange(-1000, 1000),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """As `ibm.fit` describes them."""

    bin_width: float | None = None
    from_age: int | None = None
    to_age: int | None = None
    growth_from: str = "capture"
    linf_mm: float | None = None
    t0: float | None = None
    intercept_mm: float | None = None
    size_classes_mm: Sequence[float] | None = None
    standard_weight: Sequence[float] | None = None

    def __post_init__(self) -> None:
        faults = option_faults(self, _needed)
        if not faults and self.to_age is not None and self.to_age <= (self.from_age or 0):
            sentence = f"`to_age=` is {self.to_age}, but it must be above `from_age=`."
            faults.append(Message(sentence, key="to_age"))
        if faults:
            raise InputError(*faults)


def _needed(name: str, value: object) -> str:
    """What an option must be; empty if it is that."""
    if name in _RANGES:
        is_right = is_number(value) and _RANGES[name].holds(cast(float, value))
        return "" if is_right else str(_RANGES[name])
    if name == "growth_from":
        return "" if value in GROWTH_FROM else f"one of {', '.join(GROWTH_FROM)}"
    numbers = cast(Sequence[float], value)
    if name == "size_classes_mm":
        if _within(numbers, [(1, 20_000)] * 5) and all(a < b for a, b in pairwise(numbers)):
            return ""
        return (
            "2 to 5 rising lengths in mm, for stock, quality, preferred, memorable and trophy: "
            "250,380,510,640,810"
        )
    if _within(numbers, [(-20, 0), (1, 6), (0, 20_000)]):
        return ""
    return (
        "log10 a and b for grams and mm, and optionally the shortest length in mm: -6.287,3.330,120"
    )


def _within(values: Sequence[float], ranges: list[tuple[float, float]]) -> bool:
    """Whether these are two or more numbers, each in its range."""
    try:
        pairs = zip(values, ranges, strict=False)
        return 2 <= len(values) <= len(ranges) and all(a <= x <= b for x, (a, b) in pairs)
    except TypeError:
        return False
