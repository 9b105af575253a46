"""One row of a run's `estimates` table: what a biologist would make of one simulated sample."""

import math

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods import growth, mortality, rings
from ibm.estimate.methods.base import Reasons
from ibm.estimate.methods.key import AgeLengthKey, age_length_key, catch_at_age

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

    Args:
        length_mm: Each fish's length.
        age: Its age in years, or NaN if it was not aged. The aged fish then stand for their
            length classes.
        radius: The radius of the structure that was read.
        annuli: The radius at each ring, with a row a fish, padded with NaN.
        from_age: The first age of the catch curve. None starts it at the age with the most fish.
        class_width_mm: The width of the age-length key's classes.
        intercept_mm: The true Fraser-Lee intercept.
    """
    length_mm = np.asarray(length_mm, float)
    age = np.asarray(age, float)
    radius = np.asarray(radius, float)
    annuli = np.asarray(annuli, float)

    row: dict[str, float | str] = dict.fromkeys(COLUMNS, math.nan)
    row["n"] = len(age)
    row["n_aged"] = int(np.isfinite(age).sum())
    reasons = Reasons()
    key = reasons.attempt("ages", age_length_key, length_mm, age, class_width_mm)
    if key:
        row.update(_growth_columns(age, length_mm, key, reasons))
        catch_curve = reasons.attempt("z", _catch_curve, age, key, from_age)
        if catch_curve:
            row["z"] = float(catch_curve.z)

        first_ring = annuli[:, :1] if annuli.size else np.full((len(age), 1), np.nan)
        dahl_lea_mm = rings.back_calculate(length_mm, age, radius, first_ring)[:, 0]
        lee_tests = [
            ("lee", rings.lee_by_fish, dahl_lea_mm),
            ("lee_class", rings.lee_by_class, dahl_lea_mm),
        ]
        if intercept_mm:
            fraser_lee_mm = rings.back_calculate(length_mm, age, radius, first_ring, intercept_mm)
            lee_tests.append(("fraser_lee", rings.lee_by_fish, fraser_lee_mm[:, 0]))
        for name, test, age_1_mm in lee_tests:
            line = reasons.attempt(name, test, age, age_1_mm, key)
            if line:
                row[f"{name}_slope"] = float(line.slope)
                row[f"{name}_p"] = line.p
    row["reason"] = " ".join(f"{name}: {reason}" for name, reason in reasons.items())
    return row


def _growth_columns(
    age: Floats, length_mm: Floats, key: AgeLengthKey, reasons: Reasons
) -> dict[str, float]:
    curve = reasons.attempt("growth", growth.von_bertalanffy, age, length_mm, key)
    if not curve:
        return {}
    return {"linf_mm": float(curve.linf_mm), "k": float(curve.k), "t0": float(curve.t0)}


def _catch_curve(age: Floats, key: AgeLengthKey, from_age: int | None) -> mortality.CatchCurve:
    ages, catch = catch_at_age(age, key)
    recruited_ages, recruited_catch = mortality.descending_limb(ages, catch, from_age)
    return mortality.weighted_catch_curve(recruited_ages, recruited_catch)
