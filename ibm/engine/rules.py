"""A harvest rule, as the kernels read it: bands of length, each treated alike throughout."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibm.engine.kernel import layout
from ibm.engine.kernel.layout import Record
from ibm.scenario import Population
from ibm.scenario.rules import GearCurve, Rule

CERTAIN = 1e30  # the hazard when cf is 1: finite, so that no time in a band still means no hazard


class Regulation(NamedTuple):
    rule: Record
    bands: np.ndarray
    cf: float  # NaN where it varies by age or zone


def regulation_of(population: Population, harvest: Rule, f: np.ndarray | None = None) -> Regulation:
    """`f`, by age, replaces the harvest's own rate."""
    zones = [
        (zone.from_mm, zone.to_mm, population.fishing_rate(harvest, zone.rate) if f is None else f)
        for zone in harvest.zones
    ]
    limits = [harvest.min_length_mm, harvest.max_length_mm, *harvest.protected_mm]
    pieces = []
    for low, high, rate in sorted(zones, key=lambda zone: zone[0]):
        low = max(low, harvest.gear_min_length_mm)
        edges = sorted({low, high, *(mm for mm in limits if mm and low < mm < high)})
        pieces += [(*piece, rate) for piece in pairwise(edges) if low < high]

    rule, bands = _rule(harvest), layout.records(layout.BAND, len(pieces))
    for band, (low, high, rate) in zip(bands, pieces, strict=True):
        legal = _is_legal(harvest, low)
        kept = np.array([harvest.illegal_kept, 1.0 if legal else harvest.illegal_kept])
        fatal = kept + (1 - kept) * harvest.release_mortality
        band["low_mm"], band["high_mm"] = low, high
        band["kept"] = np.divide(kept, fatal, out=np.ones(2), where=fatal > 0)
        band["hazard"][:, population.ages] = _hazard(rate, fatal[:, None], harvest)
        band["strips"] = legal and harvest.strips_roe
    return Regulation(
        rule, bands, math.nan if harvest.has_zones else _cf(population, harvest, zones[0][2])
    )


def _rule(harvest: Rule) -> Record:
    rule = layout.records(layout.RULE)[0]
    rule["before_spawning"] = harvest.timing == "before_spawning"
    rule["any_sex"] = harvest.target == "all"
    rule["any_phase"] = harvest.target != "gravid_females"
    rule["nonlethal_survival"] = harvest.nonlethal_survival
    rule["by_chance"] = bool(harvest.gear or harvest.release_mortality or harvest.strips_roe)
    if gear := harvest.gear:
        rule["selectivity"] = layout.LOGISTIC if gear.model == "logistic" else layout.DOME
        rule["middle_mm"], rule["steepness_per_mm"] = gear.middle_mm, steepness_per_mm(gear)
    return rule


def steepness_per_mm(gear: GearCurve) -> float:
    return (math.log(19) if gear.model == "logistic" else 1) / gear.width_mm


def _is_legal(harvest: Rule, length_mm: float) -> bool:
    protected_from, protected_to = harvest.protected_mm
    in_slot = harvest.min_length_mm <= length_mm < harvest.max_length_mm
    return in_slot and not protected_from <= length_mm < protected_to


def _hazard(f: np.ndarray, fatal: np.ndarray, harvest: Rule) -> np.ndarray:
    if harvest.timing == "year_round":
        return np.minimum(f, CERTAIN) * fatal
    with np.errstate(divide="ignore"):  # in one instant, a fish is caught at most once
        return np.minimum(-np.log1p(np.expm1(-f) * fatal), CERTAIN)


def _cf(population: Population, harvest: Rule, f: np.ndarray) -> float:
    ages = np.array(population.ages)
    fished = np.unique(f[(ages >= harvest.min_age) & (ages <= harvest.max_age)])
    if len(fished) > 1:
        return math.nan
    return round(-math.expm1(-fished.sum()), 14)  # so that 0.3 comes back as 0.3
