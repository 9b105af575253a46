"""Tools for a model whose numbers are arrays, with an entry for each case or each fish.

Theory works out thousands of cases at once. To do so it is given one `Population` in which any
number that differs among the cases, such as a length limit, is an array. Nothing biological is
computed here: these functions count such entries, pick some out, and lay values out by age.

Throughout `ibm.theory`, cases or fish run along an array's last axis, and ages along the axis
before it. An axis of length 1 stands for all ages, or all fish, alike.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np

from ibm.arrays import Floats, Integers
from ibm.model.curves import ByAge, value_at_age

Holder = TypeVar("Holder")  # an array, or a dataclass, tuple or dictionary that may hold some

NEVER_HOLD_ARRAYS = {type(None), bool, int, float, str, range, list, frozenset}


def take(holder: Holder, entries: Integers | slice) -> Holder:
    """A copy that has only these entries of every array in it, however deep the array lies.

    Parts that were one object are still one, so two sexes that shared a curve still share it.
    """
    copies: dict[int, object] = {}

    def copy_of(value: object) -> object:
        if isinstance(value, np.ndarray):
            is_same_for_all = value.ndim == 0 or value.shape[-1] <= 1
            return value if is_same_for_all else value[..., entries]
        if id(value) not in copies:
            parts = _parts_of(value)
            new_parts = {name: copy_of(part) for name, part in parts.items()}
            is_unchanged = all(new_parts[name] is part for name, part in parts.items())
            copies[id(value)] = value if is_unchanged else _with_parts(value, new_parts)
        return copies[id(value)]

    return cast(Holder, copy_of(holder))


def arrays_in(holder: object) -> Iterator[Floats]:
    """Every array that lies within it, at any depth."""
    for part in _parts_of(holder).values():
        if not isinstance(part, np.ndarray):
            yield from arrays_in(part)
        elif part.ndim:
            yield part


def count_cases(*holders: object) -> int:
    """How many cases their arrays hold. It is 1 if they have no arrays."""
    return max((array.shape[-1] for array in arrays_in(holders)), default=1)


def _parts_of(holder: object) -> dict[Any, object]:
    """Those of its parts that are arrays or may hold one, by field, key or position."""
    parts: dict[Any, object]
    if isinstance(holder, tuple):
        parts = dict(enumerate(holder))
    elif isinstance(holder, dict):
        parts = holder
    else:
        field_names = getattr(holder, "__dataclass_fields__", ())
        parts = {name: getattr(holder, name) for name in field_names}
    return {name: part for name, part in parts.items() if type(part) not in NEVER_HOLD_ARRAYS}


def _with_parts(holder: Any, new_parts: dict[Any, object]) -> object:
    """A copy in which these parts are replaced."""
    if isinstance(holder, tuple):
        return tuple(new_parts.get(position, part) for position, part in enumerate(holder))
    if isinstance(holder, dict):
        return holder | new_parts
    return replace(holder, **new_parts)


def as_float(values: Floats) -> float:
    """The same array. It tells the type checker that it may stand for a float of the model."""
    return cast(float, values)


def age_column(ages: range) -> Floats:
    """The ages in years, with a row for each."""
    return np.array(ages, float)[:, None]


def rows_by_age(value: ByAge, ages: range) -> Floats:
    """A value with a row for each age if it is given by age, and otherwise one row for all."""
    return np.atleast_2d(value_at_age(value, age_column(ages), first_age=ages[0]))
