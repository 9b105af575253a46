"""One row of `estimates/`: what a biologist would make of one simulated sample."""

import math

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods import growth, mortality, rings
from ibm.estimate.methods.base import Reasons
from ibm.estimate.methods.key import Key, age_length_key, catch_at_age

COLUMNS: dict[str, type] = {
    "n": int,  # fish measured
    "n_aged": int,
    "linf_mm": float,
    "k": float,
    "t0": float,
    "z": float,  # weighted catch curve
    "lee_slope": float,  # Dahl-Lea length at age 1 on age, fish by fish, in mm a year
    "lee_p": float,
    "lee_class_slope": float,  # the same through the age classes' means
    "lee_class_p": float,
    "fraser_lee_slope": float,  # as lee_slope, with the true intercept; NaN where that is 0
    "fraser_lee_p": float,
    "reason": str,  # why any estimate is missing; empty if none is
}


def estimate_sample(
    length_mm: Floats,
    age: Floats,
    radius: Floats,
    annuli: Floats,
    *,
    from_age: int | None,
    class_width_mm: float,
    intercept_mm: float,
) -> dict[str, float | str]:
    """A value for each of `COLUMNS`. An estimate that fails is NaN, and `reason` says why.

    `age` is NaN for a fish that was not aged; the aged fish then stand for their length classes.
    `annuli` has a row a fish, padded with NaN. With no `from_age`, the catch curve starts at the
    age with the most fish.
    """
    length_mm, age, radius, annuli = (
        np.asarray(values, float) for values in (length_mm, age, radius, annuli)
    )
    first_ring = annuli[:, :1] if annuli.size else np.full((len(age), 1), np.nan)
    row: dict[str, float | str] = dict.fromkeys(COLUMNS, math.nan)
    reasons = Reasons()

    if key := reasons.attempt("ages", age_length_key, length_mm, age, class_width_mm):
        if curve := reasons.attempt("growth", growth.von_bertalanffy, age, length_mm, key):
            row |= {"linf_mm": float(curve.linf_mm), "k": float(curve.k), "t0": float(curve.t0)}
        if total := reasons.attempt("z", _catch_curve, age, key, from_age):
            row["z"] = float(total.z)
        tests = {"lee": (rings.lee_by_fish, 0.0), "lee_class": (rings.lee_by_class, 0.0)}
        if intercept_mm:
            tests["fraser_lee"] = (rings.lee_by_fish, intercept_mm)
        for name, (test, intercept) in tests.items():
            first_mm = rings.back_calculate(length_mm, age, radius, first_ring, intercept)[:, 0]
            if line := reasons.attempt(name, test, age, first_mm, key):
                row |= {f"{name}_slope": float(line.slope), f"{name}_p": line.p}
    reason = " ".join(f"{name}: {why}" for name, why in reasons.items())
    return row | {"n": len(age), "n_aged": int(np.isfinite(age).sum()), "reason": reason}


def _catch_curve(age: Floats, key: Key, from_age: int | None) -> mortality.CatchCurve:
    limb = mortality.descending_limb(*catch_at_age(age, key), from_age)
    return mortality.weighted_catch_curve(*limb)
