"""Values by age, and the instantaneous rate behind an exploitation rate."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# One number for all ages, or one for each age from `recruit_age`, the last holding from then on.
ByAge = float | tuple[float, ...]


def by_age(value: ByAge, ages: int) -> Floats:
    if isinstance(value, tuple):
        return np.array(value, float)[np.minimum(np.arange(ages), len(value) - 1)]
    return np.repeat(np.asarray(value, float)[..., None], ages, axis=-1)


def f_from_u(u: Floats, m: Floats) -> Floats:
    """Solve u = F/Z (1 - e^-Z). It is concave in F, so Newton's steps rise to the root."""
    wanted = np.where(u < 1, u, 0.0)
    f = -np.log1p(-wanted) + np.zeros_like(m)
    for _ in range(100):
        z = np.maximum(f + m, 1e-300)
        lived = -np.expm1(-z) / z
        step = (wanted - f * lived) / (lived + f / z * (np.exp(-z) - lived))
        f = f + step
        if np.all(step <= 1e-14 * f):
            break
    return np.where(u < 1, f, np.inf)
