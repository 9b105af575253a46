"""Two shapes that several parts of the model share: a value by age, and the logistic curve."""

from typing import TypeAlias

import numpy as np

from ibm.arrays import Floats, Number

# One number for all ages, or one for each age in turn. The last of several holds from then on.
ByAge: TypeAlias = float | tuple[float, ...]


def value_at_age(value: ByAge, age: Number, first_age: int) -> Floats:
    """A value by age, in the year of age that holds `age`.

    Args:
        value: One number, which is returned as it is, or one for each age.
        age: In years.
        first_age: The age of the first number. Younger fish get that number too.
    """
    if not isinstance(value, tuple):
        return np.asarray(value, float)
    years_since_first = np.floor(age).astype(int) - first_age
    entry = np.clip(years_since_first, 0, len(value) - 1)
    return np.asarray(np.array(value, float)[entry])


def logistic(x: Number, middle: Number, width: Number) -> Floats:
    """1 / (1 + 19^((middle - x) / width)): a half at the middle, and 95% one width above it."""
    log_odds_against = (middle - x) * (np.log(19) / width)
    odds_against = np.exp(np.minimum(log_odds_against, 600))  # any more would overflow
    return np.asarray(1 / (1 + odds_against))
