"""Populations whose numbers may be arrays, with an entry for each case or each fish.

In this package such arrays run along the last axis, and age along the one before it. An axis of
length 1 stands for all ages or all fish alike.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel

from ibm.arrays import Floats, Integers
from ibm.model.curves import ByAge, value_at_age

T = TypeVar("T")
PLAIN = {type(None), bool, int, float, str, range, list, frozenset}


def take(thing: T, places: Integers | slice) -> T:
    """A copy with only these entries of every array in it. What was shared is still shared."""
    copies: dict[int, object] = {}

    def copy(value: object) -> object:
        if isinstance(value, np.ndarray):
            return value[..., places] if value.ndim and value.shape[-1] > 1 else value
        if id(value) not in copies:
            parts = _parts(value)
            new = {name: copy(part) for name, part in parts.items()}
            unchanged = all(new[name] is part for name, part in parts.items())
            copies[id(value)] = value if unchanged else _rebuilt(value, new)
        return copies[id(value)]

    return cast(T, copy(thing))


def arrays_in(thing: object) -> Iterator[Floats]:
    for part in _parts(thing).values():
        if not isinstance(part, np.ndarray):
            yield from arrays_in(part)
        elif part.ndim:
            yield part


def count(*things: object) -> int:
    """How many cases their arrays hold: 1 if they have none."""
    return max((array.shape[-1] for array in arrays_in(things)), default=1)


def _parts(value: object) -> dict[str, object]:
    """Those of its parts that are, or may hold, an array."""
    if isinstance(value, BaseModel):
        parts = vars(value)
    elif isinstance(value, tuple):
        parts = {str(place): part for place, part in enumerate(value) if type(part) not in PLAIN}
    elif isinstance(value, dict):
        parts = value
    else:
        parts = {name: getattr(value, name) for name in getattr(value, "__dataclass_fields__", ())}
    return {name: part for name, part in parts.items() if type(part) not in PLAIN}


def _rebuilt(value: Any, parts: dict[str, object]) -> object:
    if isinstance(value, BaseModel):
        return value.model_copy(update=parts)
    if isinstance(value, tuple):
        return tuple(parts.get(str(place), part) for place, part in enumerate(value))
    return value | parts if isinstance(value, dict) else replace(value, **parts)


def as_float(values: Floats) -> float:
    """For the type checker only: any float in a `Population` may be an array."""
    return cast(float, values)


def in_rows(value: ByAge, ages: range) -> Floats:
    """A row for each age if it is given by age, and else one row for all."""
    return np.atleast_2d(value_at_age(value, age_column(ages), ages[0]))


def age_column(ages: range) -> Floats:
    """The ages, with a row for each."""
    return np.array(ages, float)[:, None]
