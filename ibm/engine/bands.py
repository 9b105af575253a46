"""Sorting the fish by what the fisheries do to them: into bands, each treated alike throughout."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ibm.engine.jump import layout
from ibm.model.fishery import GearCurve, Rule

STEP_OF = {
    "before_spawning": layout.BEFORE_SPAWNING,
    "after_spawning": layout.AFTER_SPAWNING,
    "year_round": layout.SEASON,
}
# When cf is 1 all year, a fish that so few releases kill is as good as caught without end.
RARELY_FATAL = 0.001


@dataclass(frozen=True)
class Rates:
    """Where the F of one zone of a rule stands in `World.rates`."""

    row: int
    rows_a_year: int
    highest_f: float


@dataclass(frozen=True)
class Fishing:
    """One fishery's rule, with the rates of its zones."""

    rule: Rule
    rates: tuple[Rates, ...]


@dataclass(frozen=True)
class Gear:
    """One fishery in one band."""

    fishery: int
    rates: Rates
    curve: GearCurve | None
    shares: tuple[float, float, float, float]  # of its captures: the first four outcomes
    follows_all: bool  # whether harmless captures too are followed one by one

    @property
    def followed(self) -> float:
        return 1.0 if self.follows_all else min(sum(self.shares), 1.0)


@dataclass(frozen=True)
class Band:
    step: int
    who: int
    low_mm: float
    high_mm: float
    gears: tuple[Gear, ...]


def bands_of(fisheries: Sequence[Fishing], sex: int) -> list[Band]:
    """By step, and then in the order in which a fish grows through them."""
    bands: list[Band] = []
    for timing, step in STEP_OF.items():
        fishing = {place: one for place, one in enumerate(fisheries) if one.rule.timing == timing}
        edges = sorted({mm for one in fishing.values() for mm in _edges_mm(one.rule)})
        for low_mm, high_mm in pairwise(edges):
            gravid, others = (_gears(fishing, low_mm, sex, gravid) for gravid in (True, False))
            by_whom = {layout.GRAVID: gravid, layout.NOT_GRAVID: others}
            for who, gears in (
                {layout.EVERY_FISH: others} if gravid == others else by_whom
            ).items():
                band = Band(step, who, low_mm, high_mm, gears)
                if bands and bands[-1] == Band(step, who, bands[-1].low_mm, low_mm, gears):
                    band = replace(bands.pop(), high_mm=high_mm)  # nothing changes at this length
                if gears:
                    bands.append(band)
    return bands


def _edges_mm(rule: Rule) -> Iterator[float]:
    yield from (rule.gear_min_length_mm, rule.min_length_mm, rule.max_length_mm, *rule.protected_mm)
    for zone in rule.zones:
        yield from (zone.from_mm, zone.to_mm)


def _gears(fishing: dict[int, Fishing], mm: float, sex: int, gravid: bool) -> tuple[Gear, ...]:
    """Those that catch such a fish, the ones that can harm it first."""
    gears = []
    for place, one in fishing.items():
        rule = one.rule
        for zone, rates in zip(rule.zones, one.rates, strict=True):
            if rates.highest_f and max(zone.from_mm, rule.gear_min_length_mm) <= mm < zone.to_mm:
                shares = _shares(rule, _is_legal(rule, mm, sex, gravid))
                # With no time between captures, there is no exposure to count them from.
                at_once = not rule.is_instant and rates.highest_f >= layout.CERTAIN
                follows_all = at_once and sum(shares) >= RARELY_FATAL
                gears.append(Gear(place, rates, rule.gear, shares, follows_all))
    is_instant = any(one.rule.is_instant for one in fishing.values())
    if is_instant and len(gears) > 1 and any(gear.curve for gear in gears):
        # A harmless capture saves a fish from the others, by as much as its length decides.
        gears = [replace(gear, follows_all=True) for gear in gears]
    return tuple(sorted(gears, key=lambda gear: gear.followed == 0))


def _is_legal(rule: Rule, mm: float, sex: int, gravid: bool) -> bool:
    if rule.target != "all" and sex != layout.FEMALE:
        return False
    if rule.target == "gravid_females" and not gravid:
        return False
    protected_from, protected_to = rule.protected_mm
    return rule.min_length_mm <= mm < rule.max_length_mm and not protected_from <= mm < protected_to


def _shares(rule: Rule, legal: bool) -> tuple[float, float, float, float]:
    """Kept; released, and dies; stripped of its roe, and dies; stripped, and lives."""
    taken = 1 - rule.legal_released if legal else rule.illegal_kept
    released_dead = (1 - taken) * rule.release_mortality
    if legal and rule.strips_roe:
        survival = rule.nonlethal_survival
        return 0.0, released_dead, taken * (1 - survival), taken * survival
    return taken, released_dead, 0.0, 0.0


def steepness_per_mm(curve: GearCurve) -> float:
    """With x = (L - middle) × steepness, the shares are 1 / (1 + e^-x) and exp(-x² / 2)."""
    return (math.log(19) if curve.model == "logistic" else 1) / curve.width_mm
