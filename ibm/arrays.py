"""Names for the kinds of array that the package uses, and a division that allows for zero."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]  # yes or no, for each entry
Number: TypeAlias = float | Floats  # one for all, or one for each case or fish


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom, or `otherwise` wherever the bottom is 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.equal(bottom, 0), otherwise, np.divide(top, bottom))
