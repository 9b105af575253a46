"""Finding each reference point, or the reason why there is none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ibm.arrays import Floats, Number
from ibm.theory.effort import HIGHEST_CF, HIGHEST_F, Effort, slope
from ibm.theory.per_recruit import females_of, per_recruit
from ibm.theory.year import eggs_only

ANY_RATE = f"at any cf up to {HIGHEST_CF}"
NOT_SO_LOW = f"SPR is not this low {ANY_RATE}."
NEEDS_A_CURVE = 'Needs "beverton_holt" or "ricker" recruitment.'
EGGS = ("maturity", "fecundity")


@dataclass(frozen=True)
class Point:
    """A harvest for each case. F is NaN where there is none, and `absent` then says why."""

    name: str
    f: Number
    absent: ArrayLike = ""
    min_length_mm: Floats | None = None


def points_of(effort: Effort, has_own_rate: bool) -> Iterator[Point]:
    population = effort.population
    asked = population.reference_points
    highest_f = -np.log1p(-asked.up_to_cf) + 0.0 * effort.cases
    unfished_eggs = per_recruit(females_of(population), (), year=eggs_only)["eggs"]

    def of_eggs(point: Point) -> Point:
        barren = "No female lays eggs, even unfished."
        return replace(point, absent=np.where(unfished_eggs == 0, barren, point.absent))

    yield Point("unfished", 0.0)
    if has_own_rate:
        yield Point("current", effort.own_f)
    yield Point("up_to_cf", highest_f)
    for spr in asked.spr:
        yield of_eggs(_at_spr(effort, f"spr_{100 * spr:g}", spr, NOT_SO_LOW))
    yield from _yield_points(effort)
    if population.recruitment.needs_eggs:
        yield from map(of_eggs, _stock_points(effort, unfished_eggs))
    else:
        yield from (Point(name, np.nan, NEEDS_A_CURVE) for name in ("msy", "collapse"))
    for spr in asked.spr:
        yield of_eggs(_lowest_limit(effort, f"min_length_spr_{100 * spr:g}", spr, highest_f))
    for loss in asked.age0_survival_losses if has_own_rate else []:
        needed = effort.spr(effort.own_f, effort.cases) / (1 - loss)
        why = np.where(needed > 1, "Even a closure does not offset it.", NOT_SO_LOW)
        yield of_eggs(_at_spr(effort, f"offset_{100 * loss:g}", needed, why))


def _at_spr(effort: Effort, name: str, spr: Number, absent: ArrayLike) -> Point:
    if lacking := _lacks(effort, *EGGS):
        return Point(name, np.nan, lacking)
    return Point(name, effort.crossing(effort.spr, spr), absent)


def _yield_points(effort: Effort) -> Iterator[Point]:
    if lacking := _lacks_for_yield(effort):
        yield from (Point(name, np.nan, lacking) for name in ("peak_yield", "f0.1"))
        return
    grams = effort.product_per_recruit
    at_first = slope(grams)(np.zeros(len(effort.cases)), effort.cases)
    why = _why_no_peak(effort, at_first)
    yield Point("peak_yield", effort.peak(grams), why)
    yield Point("f0.1", effort.crossing(slope(grams), at_first / 10), why)


def _stock_points(effort: Effort, unfished_eggs: Floats) -> Iterator[Point]:
    recruitment = effort.population.recruitment
    spr = recruitment.replacement_spr(unfished_eggs)
    why = np.where(spr > 1, "It dies out even unfished.", f"It does not collapse {ANY_RATE}.")
    collapse = _at_spr(effort, "collapse", spr, why)
    lacking = _lacks_for_yield(effort, *EGGS)
    if lacking or recruitment.model == "proportional":
        yield Point("msy", np.nan, lacking or NEEDS_A_CURVE)
    else:
        grams, last_f = effort.product_of_stock, np.fmin(collapse.f, HIGHEST_F)
        why = np.where(spr > 1, why, _why_no_peak(effort, grams(last_f / 2, effort.cases)))
        yield Point("msy", effort.peak(grams, last_f), why)
    yield collapse


def _why_no_peak(effort: Effort, some_yield: Floats) -> ArrayLike:
    if effort.yields_roe:
        return np.where(some_yield > 0, f"Roe still rises at cf {HIGHEST_CF}.", "No roe is taken.")
    rising = f"Yield still rises at cf {HIGHEST_CF}."
    return np.where(some_yield > 0, rising, "No fish is harvested.")


def _lowest_limit(effort: Effort, name: str, spr: float, f: Floats) -> Point:
    if lacking := _lacks(effort, "growth", *EGGS):
        return Point(name, np.nan, lacking)
    if any(len(fishing.rule.zones) > 1 for fishing in effort.pattern):
        return Point(name, np.nan, "Zones replace the minimum length.")
    limit_mm = effort.lowest_limit(f, spr)
    why = "No limit is enough: too many fish under it die."
    return Point(name, np.where(np.isnan(limit_mm), np.nan, f), why, np.nan_to_num(limit_mm))


def _lacks_for_yield(effort: Effort, *sections: str) -> str:
    if effort.yields_roe and not effort.population.knows("roe"):
        return "Needs fecundity.roe_fraction."
    return _lacks(effort, "growth", "weight", *sections)


def _lacks(effort: Effort, *sections: str) -> str:
    missing = [f"[{section}]" for section in sections if not effort.population.knows(section)]
    return f"Needs {' and '.join(missing)}." if missing else ""
