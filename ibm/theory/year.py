"""One year in the life of a fish of known growth: the chance of each fate, at each age."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ibm.scenario import Model
from ibm.scenario.fishery import Harvest
from ibm.scenario.rates import natural_rate
from ibm.theory import gear
from ibm.theory.arrays import age_column, by_age, changed, take
from ibm.theory.body import age_at, length_at, weight_of
from ibm.theory.spread import Fish, gauss_points

NO_HARVEST = Harvest(cf=0.0)

Fates = dict[str, Any]


def fates(fish: Fish, rule: Harvest, in_target: bool, marks: Mapping[str, Any]) -> Fates:
    """What a fish alive at the start of a year can expect of it, by age and fish.

    `unhindered` is its chance of being free to spawn, `stripped_g` the weight from which roe is
    taken alive, and each of `marks` its chance of growing past that length within the year.
    """
    model = changed(fish.model, harvest=rule)
    if rule.timing == "year_round":
        found = _twelve_months(model, len(fish), in_target, marks)
        found |= {"unhindered": 1.0, "stripped_g": 0.0}
    else:
        spared, catch = _pulse(model, in_target)
        after = _twelve_months(changed(model, harvest=NO_HARVEST), len(fish), False, marks)
        found = {name: spared * value for name, value in after.items()} | catch
    oldest = np.arange(len(found["survival"]))[:, None] == len(found["survival"]) - 1
    return found | {"aged_out": found["survival"] * oldest}


def _pulse(model: Model, in_target: bool) -> tuple[np.ndarray, Fates]:
    rule, ages = model.harvest, age_column(model)
    length = length_at(model, ages) if model.growth else np.zeros_like(ages)
    weight = weight_of(model, length) if model.weight else 0.0

    def reached(limit: Any) -> np.ndarray:
        return length >= limit

    caught: Any = sum(-np.expm1(-f) * met for f, met in gear.rates(model, rule, reached))
    caught = caught * gear.selected(rule.selectivity, length) * (ages > 0)
    legal = gear.is_legal(rule, reached) & in_target
    kept, lost = (caught * chance for chance in gear.outcomes(rule, legal))
    unhindered, stripped = 1 - kept - lost, 0.0
    if rule.nonlethal_survival is not None:
        stripped = caught * legal
        kept, lost = kept - stripped, lost + stripped * (1 - rule.nonlethal_survival)
    return np.maximum(1 - kept - lost, 0), {
        "harvested": kept,
        "release_deaths": lost,
        "harvest_length_mm": kept * length,
        "yield_g": kept * weight,
        "stripped_g": stripped * weight,
        "unhindered": np.maximum(unhindered, 0),
    }


def _twelve_months(model: Model, size: int, in_target: bool, marks: Mapping[str, Any]) -> Fates:
    """Cut each life at its birthdays and at the moments when it grows past a length that matters.

    Within each span the rates hold still, but for the gear's selectivity.
    """
    rule, ages = model.harvest, age_column(model)
    lengths = [*gear.rule_lengths(rule), *marks.values()]
    if model.growth and np.any(model.growth.t0 > ages[0]):
        lengths.append(1e-100)  # growth starts at t0
    times = np.empty((len(ages) + len(lengths), size))
    times[: len(ages)] = ages
    for row, length in enumerate(lengths, len(ages)):
        times[row] = np.clip(age_at(model, length), ages[0], ages[-1])
    times.sort(axis=0)
    start, span = times[:-1], np.diff(times, axis=0)
    year = (start - ages[0]).astype(np.intp)
    cell = year * size + np.arange(size)

    def in_spans(rate: np.ndarray) -> np.ndarray:
        return rate[:, 0][year] if rate.shape[1] == 1 else rate.ravel()[cell]

    def in_years(amount: np.ndarray) -> np.ndarray:
        return np.bincount(cell.ravel(), amount.ravel(), len(ages) * size).reshape(-1, size)

    def reached(length: Any) -> np.ndarray:
        return start >= age_at(model, length)

    f = sum(in_spans(f) * met for f, met in gear.rates(model, rule, reached))
    kept, lost = gear.outcomes(rule, gear.is_legal(rule, reached) & in_target)
    m = in_spans(by_age(natural_rate(model)))
    deadly = kept + lost
    hazard, killed, killed_mm, killed_g = _spans(model, start, span, m, f * deadly)

    died = -np.expm1(-hazard)
    spared, alive = np.exp(-hazard), np.ones_like(start)
    for row in range(1, len(start)):  # from the last birthday to the start of each span
        np.multiply(alive[row - 1], spared[row - 1], alive[row], where=year[row] == year[row - 1])
    landed = alive * kept / np.maximum(deadly, 1e-300)
    found = {
        "survival": np.exp(-in_years(hazard)),
        "harvested": in_years(landed * killed),
        "release_deaths": in_years((alive - landed) * killed),
        "natural_deaths": in_years(alive * np.maximum(died - killed, 0) * (m > 0)),
        "harvest_length_mm": in_years(landed * killed_mm),
        "yield_g": in_years(landed * killed_g),
    }
    through = alive * spared * (span > 0)
    for name, length in marks.items():
        found[name] = in_years(through * (times[1:] == age_at(model, length)))
    return found


def _spans(
    model: Model, start: np.ndarray, span: np.ndarray, m: np.ndarray, f: np.ndarray
) -> list[np.ndarray]:
    """Each span's total hazard, and the number, summed length and weight that fishing kills."""
    totals = [m * span, *np.zeros((3, *span.shape))]
    fished = np.flatnonzero((f > 0) & (span > 0))
    if len(fished):
        spans = (array.ravel()[fished] for array in (start, span, m, f))
        follow = _with_selectivity if model.harvest.selectivity else _at_one_rate
        found = follow(take(model, fished % span.shape[1]), *spans)
        for total, values in zip(totals, found, strict=True):
            total.ravel()[fished] = values
    return totals


def _at_one_rate(model: Model, *spans: np.ndarray) -> tuple[Any, ...]:
    start, span, m, f = spans
    z = m + f
    hazard, killed = z * span, f / z * -np.expm1(-z * span)
    if not model.growth:
        return hazard, killed, 0.0, 0.0
    span = np.minimum(span, 36 / z)  # by then, none is left
    millimetres, grams, fall = np.zeros_like(z), np.zeros_like(z), -z * span
    for point, weight in zip(*gauss_points(_points_needed(model, z, span)), strict=True):
        length, dying = length_at(model, start + point * span), weight * np.exp(point * fall)
        millimetres += dying * length
        if model.weight:
            grams += dying * weight_of(model, length)
    return hazard, killed, f * span * millimetres, f * span * grams


def _with_selectivity(model: Model, *spans: np.ndarray) -> tuple[Any, ...]:
    """F changes as the fish grows, so the hazard is an integral too."""
    start, span, m, f = spans
    points, weights = gauss_points(_points_needed(model, m + f, span))
    elapsed = points[:, None] * span
    length = length_at(model, start + elapsed)
    felt = gear.selected(model.harvest.selectivity, length) * (f * span)
    dying = felt * np.exp(-m * elapsed - _running_integral(len(points)) @ felt)
    grams = weights @ (dying * weight_of(model, length)) if model.weight else 0.0
    return m * span + weights @ felt, weights @ dying, weights @ (dying * length), grams


def _points_needed(model: Model, z: np.ndarray, span: np.ndarray) -> int:
    """Enough to follow the fall in numbers, and the growth, to about 11 digits."""
    assert model.growth
    return min(int(6 + 2.5 * np.sqrt(np.max((z + model.growth.k) * span))), 100)


@cache
def _running_integral(number: int) -> np.ndarray:
    """Turns a function's values at the Gauss points into its integral from 0 to each of them."""
    points = 2 * gauss_points(number)[0] - 1
    basis = np.linalg.inv(legendre.legvander(points, number - 1))
    return legendre.legvander(points, number) @ legendre.legint(basis, lbnd=-1) / 2
