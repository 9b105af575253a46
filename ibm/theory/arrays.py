"""Populations whose numbers may be arrays, with an entry for each case or each fish.

In this package such arrays run along the last axis, and age along the one before it. An axis of
length 1 stands for all ages or all fish alike.
"""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass, replace
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel

from ibm.scenario.rates import ByAge, Floats, by_age

T = TypeVar("T")
Places = NDArray[np.intp]
Flags = NDArray[np.bool_]
Number = float | Floats  # one for all, or one for each case or fish


def take(thing: T, places: Places | slice) -> T:
    """A copy with only these entries of every array in it. What was shared is still shared."""
    copies: dict[int, object] = {}

    def copy(value: object) -> object:
        if isinstance(value, np.ndarray):
            return value[..., places] if value.ndim and value.shape[-1] > 1 else value
        if not (parts := _parts(value)):
            return value
        if id(value) not in copies:
            new = {name: copy(part) for name, part in parts.items()}
            unchanged = all(new[name] is part for name, part in parts.items())
            copies[id(value)] = value if unchanged else _rebuilt(value, new)
        return copies[id(value)]

    return cast(T, copy(thing))


def arrays_in(thing: object) -> Iterator[Floats]:
    if isinstance(thing, np.ndarray) and thing.ndim:
        yield thing
    for part in _parts(thing).values():
        yield from arrays_in(part)


def count(*things: object) -> int:
    """How many cases their arrays hold: 1 if they have none."""
    return max((array.shape[-1] for array in arrays_in(things)), default=1)


def _parts(value: object) -> Mapping[str, object]:
    if value is None or isinstance(value, float | int | str):
        return {}
    if isinstance(value, tuple):
        holds_numbers = not value or isinstance(value[-1], float | int)
        return {} if holds_numbers else {str(place): part for place, part in enumerate(value)}
    if is_dataclass(value):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    if isinstance(value, BaseModel):
        return vars(value)
    return value if isinstance(value, dict) else {}


def _rebuilt(value: object, parts: dict[str, object]) -> object:
    if isinstance(value, tuple):
        return tuple(parts.values())
    if isinstance(value, BaseModel):
        return value.model_copy(update=parts)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **parts)
    return parts


def as_float(values: Floats) -> float:
    """For the type checker only: any float in a `Population` may be an array."""
    return cast(float, values)


def in_rows(value: ByAge, ages: range) -> Floats:
    """A row for each age if it is given by age, and else one row for all."""
    if isinstance(value, tuple):
        return by_age(value, len(ages))[:, None]
    return np.reshape(value, (1, -1)).astype(float)


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.equal(bottom, 0), otherwise, np.divide(top, bottom))
