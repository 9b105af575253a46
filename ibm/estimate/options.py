"""The choices that `ibm fit` offers about the estimates, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ibm.errors import InputError
from ibm.estimate.field.headings import UNITS
from ibm.scenario.values import MAX_AGE, Number, shown

GROWTH_FROM = ("capture", "annuli", "last-annulus")
DEFAULT_CLASS_MM = 10.0

_AGE = Number(0, MAX_AGE, whole=True)
_RANGES = {
    "bin_width": Number(0.001, 10_000),
    "from_age": _AGE,
    "to_age": _AGE,
    "linf_mm": Number(1, 20_000),
    "t0": Number(-50, 20),
    "intercept_mm": Number(-1000, 1000),
}
_CHOICES = {
    "length_unit": tuple(UNITS["length"]),
    "weight_unit": tuple(UNITS["weight"]),
    "growth_from": GROWTH_FROM,
}


@dataclass(frozen=True)
class Options:
    """As `ibm.fit` describes them."""

    length_unit: str | None
    weight_unit: str | None
    bin_width: float | None
    from_age: int | None
    to_age: int | None
    growth_from: str
    linf_mm: float | None
    t0: float | None
    intercept_mm: float | None
    size_classes_mm: Sequence[float] | None
    standard_weight: Sequence[float] | None

    def __post_init__(self) -> None:
        faults = []
        for name, value in vars(self).items():
            try:
                if value is not None:
                    _check(name, value)
            except ValueError as error:
                faults.append(f"--{name.replace('_', '-')} {error}")
        if not faults and self.to_age is not None and self.to_age <= (self.from_age or 0):
            faults.append(f"--to-age is {self.to_age}, but it is above --from-age.")
        if faults:
            raise InputError(*faults)


def _check(name: str, value: Any) -> None:
    if name in _RANGES:
        _RANGES[name](value)
    elif name in _CHOICES:
        if value not in _CHOICES[name]:
            raise ValueError(f"is {shown(value)}, but it is one of {', '.join(_CHOICES[name])}.")
    elif name == "size_classes_mm":
        if not (_within(value, [(1, 20_000)] * 5) and all(a < b for a, b in pairwise(value))):
            raise ValueError(
                f"is {shown(value)}, but it is 2 to 5 rising lengths in mm, for stock, quality, "
                "preferred, memorable and trophy: 250,380,510,640,810."
            )
    elif not _within(value, [(-20, 0), (1, 6), (0, 20_000)]):
        raise ValueError(
            f"is {shown(value)}, but it is log10 a and b for grams and mm, and optionally the "
            "shortest length in mm: -6.287,3.330,120."
        )


def _within(values: Any, ranges: list[tuple[float, float]]) -> bool:
    """Whether these are two or more numbers, each in its range."""
    try:
        pairs = zip(values, ranges, strict=False)
        return 2 <= len(values) <= len(ranges) and all(a <= x <= b for x, (a, b) in pairs)
    except TypeError:
        return False
