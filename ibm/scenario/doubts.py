"""Inputs that are valid but look like a slip. A number here may be an array of cases."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ibm.scenario.fishery import Harvest
from ibm.scenario.messages import Fault
from ibm.scenario.model import Model

# Fulton's K, in 100 g per cm³, runs from about 0.1 in eels and gars to 3 in sunfishes.
CONDITION_RANGE = (0.05, 8)


def doubts(model: Model) -> Iterator[Fault]:
    for year, rule in model.rules().items():
        if year > model.run.years:
            yield Fault("harvest.changes", f"has year {year}, after the run's last year.")
        if model.stock and (rule.min_age or 0) > model.stock.max_age:
            yield Fault("harvest.min_age", "is above stock.max_age, so there is no harvest.")
        yield from _limits(model, rule)
    if not (growth := model.growth):
        return
    linf = growth.linf_mm
    if np.any(linf < 60):
        yield Fault("growth.linf_mm", f"is only {np.min(linf):g} mm. For inches, write linf_in.")
    if np.any(growth.k > 3):
        yield Fault("growth.k", f"is {np.max(growth.k):g} a year; few fish grow faster than 2.")
    if np.any((growth.heritability > 0) & (growth.linf_cv == 0)):
        yield Fault("growth.heritability", "has no effect while growth.linf_cv is 0.")
    if model.weight:
        grams = 10.0**model.weight.log10_a * linf**model.weight.b
        condition = grams / linf**3 * 1e5
        if found := _first(
            (condition < CONDITION_RANGE[0]) | (condition > CONDITION_RANGE[1]), linf, grams
        ):
            yield Fault(
                "weight.log10_a",
                "makes a {:,.0f} mm fish weigh {:,.3g} g. ".format(*found)
                + "The equation must be in grams, millimetres and base-10 logs.",
            )
    fecundity = model.fecundity
    if fecundity and fecundity.model in ("power", "linear"):
        a: Any = fecundity.a
        b: Any = fecundity.b
        eggs = a * linf**b if fecundity.model == "power" else a + b * linf
        if found := _first((eggs < 1) | (eggs > 5e8), linf, eggs):
            yield Fault(
                "fecundity.a",
                "gives a {:,.0f} mm female {:,.3g} eggs. Lengths must be in mm.".format(*found),
            )
    if model.maturity and (length := model.maturity.female_length_mm) is not None:
        yield from _length("maturity.female_length_mm", length, model, "none matures")


def _limits(model: Model, rule: Harvest) -> Iterator[Fault]:
    lengths = {
        "min_length_mm": rule.min_length_mm,
        "gear_min_length_mm": rule.gear_min_length_mm,
        "zones": min(zone.from_mm for zone in rule.zones) if rule.zones else None,
    }
    for name, length in lengths.items():
        if length is not None:
            yield from _length(f"harvest.{name}", length, model, "there is no harvest")
    if rule.max_length_mm is not None:
        yield from _length("harvest.max_length_mm", rule.max_length_mm, model)
    if rule.protected_mm:
        yield from _length("harvest.protected_mm", rule.protected_mm[1], model)


def _length(key: str, length: Any, model: Model, if_unreached: str = "") -> Iterator[Fault]:
    if not (model.growth and model.stock):
        return
    growth = model.growth
    if found := _first((length > 0) & (length < 0.12 * growth.linf_mm), length):
        yield Fault(key, f"is only {found[0]:g} mm. For inches, end the key in _in, not _mm.")
    # Four standard deviations above the mean: one fish in 30,000.
    linf, k = growth.linf_mm * np.exp(4 * growth.linf_cv), growth.k * np.exp(4 * growth.k_cv)
    longest = linf * -np.expm1(-k * (model.stock.max_age - growth.t0))
    if if_unreached and (found := _first(length > longest, length, longest)):
        yield Fault(
            key,
            f"is {found[0]:g} mm, which no fish reaches (the longest grow to about "
            f"{found[1]:.0f} mm), so {if_unreached}.",
        )


def _first(wrong: Any, *values: Any) -> list[float]:
    """The values in the first case that is wrong; none if all are right."""
    wrong, *arrays = map(np.ravel, np.broadcast_arrays(wrong, *values))
    return [array[wrong][0] for array in arrays] if wrong.any() else []
