"""A harvest rule, as the kernels read it: bands of length, each treated alike throughout."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ibm.engine.kernel import layout
from ibm.engine.kernel.layout import Record
from ibm.scenario import Model
from ibm.scenario.fishery import Harvest
from ibm.scenario.rates import fishing_rate

CERTAIN = 1e30  # the hazard when cf is 1: finite, so that no time in a band still means no hazard


class Regulation(NamedTuple):
    rule: Record
    bands: np.ndarray
    cf: float  # NaN where it varies by age or zone


def regulation_of(model: Model, harvest: Harvest, f: np.ndarray | None = None) -> Regulation:
    """`f`, by age, replaces the harvest's own rate."""
    assert model.stock
    if harvest.zones:
        zones = [
            (zone.from_mm, zone.to_mm or math.inf, fishing_rate(model, harvest, zone))
            for zone in harvest.zones
        ]
    else:
        zones = [(0.0, math.inf, fishing_rate(model, harvest, harvest) if f is None else f)]
    limits = [harvest.min_length_mm, harvest.max_length_mm, *(harvest.protected_mm or ())]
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
        band["hazard"][:, model.stock.ages] = _hazard(rate, fatal[:, None], harvest)
        band["strips"] = legal and harvest.nonlethal_survival is not None
    return Regulation(rule, bands, math.nan if harvest.zones else _cf(model, harvest, zones[0][2]))


def _rule(harvest: Harvest) -> Record:
    rule = layout.records(layout.RULE)[0]
    rule["before_spawning"] = harvest.timing == "before_spawning"
    rule["any_sex"] = harvest.target == "all"
    rule["any_phase"] = harvest.target != "gravid_females"
    rule["nonlethal_survival"] = harvest.nonlethal_survival or 0
    rule["by_chance"] = bool(
        harvest.selectivity or harvest.release_mortality or harvest.nonlethal_survival is not None
    )
    if gear := harvest.selectivity:
        rule["selectivity"] = layout.LOGISTIC if gear.model == "logistic" else layout.DOME
        rule["middle_mm"], rule["steepness_per_mm"] = gear.middle_and_steepness
    return rule


def _is_legal(harvest: Harvest, length_mm: float) -> bool:
    protected_from, protected_to = harvest.protected_mm or (0, 0)
    in_slot = (harvest.min_length_mm or 0) <= length_mm < (harvest.max_length_mm or math.inf)
    return in_slot and not protected_from <= length_mm < protected_to


def _hazard(f: np.ndarray, fatal: np.ndarray, harvest: Harvest) -> np.ndarray:
    if harvest.timing == "year_round":
        return np.minimum(f, CERTAIN) * fatal
    with np.errstate(divide="ignore"):  # in one instant, a fish is caught at most once
        return np.minimum(-np.log1p(np.expm1(-f) * fatal), CERTAIN)


def _cf(model: Model, harvest: Harvest, f: np.ndarray) -> float:
    assert model.stock
    oldest = model.stock.max_age if harvest.max_age is None else harvest.max_age
    ages = np.array(model.stock.ages)
    fished = np.unique(f[(ages >= (harvest.min_age or 0)) & (ages <= oldest)])
    if len(fished) > 1:
        return math.nan
    return round(-math.expm1(-fished.sum()), 14)  # so that 0.3 comes back as 0.3
