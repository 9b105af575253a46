"""Sorting the fish by what the fisheries do to them: into bands, each treated alike throughout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from ibm.engine.jump import layout
from ibm.model.fishery import GearCurve, Rule

# The step of the year in which a fishery works, by its timing.
STEP_OF = {
    "before_spawning": layout.BEFORE_SPAWNING,
    "after_spawning": layout.AFTER_SPAWNING,
    "year_round": layout.SEASON,
}
# When cf is 1 all year, a fish that so few releases kill is as good as caught without end.
RARELY_FATAL = 0.001


@dataclass(frozen=True)
class RateRows:
    """Where the F of one zone of a rule stands in `World.rates`, which has a column an age.

    Attributes:
        row: The row for year 0. A year's own row is this plus the year times `rows_a_year`.
        rows_a_year: 1 if a control rule gives each year a rate of its own, and otherwise 0.
        highest_f: The zone's full F, at the age at which it is highest.
    """

    row: int
    rows_a_year: int
    highest_f: float


@dataclass(frozen=True)
class RuleWithRates:
    """One fishery's rule, with its rates in place.

    Attributes:
        rule: The rule.
        rates: An entry for each of its zones.
    """

    rule: Rule
    rates: tuple[RateRows, ...]


class HarmShares(NamedTuple):
    """The shares of captures that end in each kind of harm, in the kernels' order of outcomes.

    Attributes:
        kept: The fish is harvested.
        released_dead: It is put back, and dies of it.
        stripped_dead: Her roe is taken, and she dies of it.
        stripped: Her roe is taken, and she lives.
    """

    kept: float
    released_dead: float
    stripped_dead: float
    stripped: float

    @property
    def fatal(self) -> float:
        """The share of captures that kill the fish."""
        return self.kept + self.released_dead + self.stripped_dead


@dataclass(frozen=True)
class GearInBand:
    """What one fishery does to the fish of one band.

    Attributes:
        fishery: Its number.
        rates: Its F.
        curve: Its selectivity. None catches all lengths alike.
        shares: What comes of its captures. The rest are harmless.
        follows_all: Whether harmless captures too are followed one by one.
    """

    fishery: int
    rates: RateRows
    curve: GearCurve | None
    shares: HarmShares
    follows_all: bool

    @property
    def followed(self) -> float:
        """The share of its captures that are followed fish by fish. The rest are only counted."""
        if self.follows_all:
            return 1.0
        return min(sum(self.shares), 1.0)


@dataclass(frozen=True)
class LengthBand:
    """The fish of one sex that every fishery treats alike in one step of the year.

    Attributes:
        step: That step.
        who: `layout.EVERY_FISH`, `GRAVID` or `NOT_GRAVID`.
        low_mm: The shortest length in the band.
        high_mm: The length at which it ends.
        gears: The fisheries that catch these fish, those that can harm them first.
    """

    step: int
    who: int
    low_mm: float
    high_mm: float
    gears: tuple[GearInBand, ...]


def bands_of(fisheries: Sequence[RuleWithRates], sex: int) -> list[LengthBand]:
    """The bands in which fish are caught: by step, and then as a fish grows through them."""
    bands: list[LengthBand] = []
    for timing, step in STEP_OF.items():
        at_work = {}  # by the fishery's number
        edges_mm: set[float] = set()
        for fishery, fishing in enumerate(fisheries):
            if fishing.rule.timing == timing:
                at_work[fishery] = fishing
                edges_mm.update(_edges_mm(fishing.rule))
        for low_mm, high_mm in pairwise(sorted(edges_mm)):
            for who, gears in _gears_by_whom(at_work, low_mm, sex).items():
                if not gears:
                    continue
                band = LengthBand(step, who, low_mm, high_mm, gears)
                if bands and _goes_on_from(band, bands[-1]):
                    bands[-1] = replace(bands[-1], high_mm=high_mm)
                else:
                    bands.append(band)
    return bands


def _goes_on_from(band: LengthBand, last: LengthBand) -> bool:
    """Whether nothing changes for a fish that grows out of the last band and into this one."""
    is_same_fish = band.step == last.step and band.who == last.who
    return is_same_fish and band.low_mm == last.high_mm and band.gears == last.gears


def _edges_mm(rule: Rule) -> list[float]:
    """Every length at which a rule may start to treat a fish differently."""
    edges_mm = [rule.gear_min_length_mm, rule.min_length_mm, rule.max_length_mm]
    edges_mm += rule.protected_mm
    for zone in rule.zones:
        edges_mm += [zone.from_mm, zone.to_mm]
    return edges_mm


def _gears_by_whom(
    at_work: dict[int, RuleWithRates], length_mm: float, sex: int
) -> dict[int, tuple[GearInBand, ...]]:
    """The gears for every fish of this length; or for the gravid and the rest, if those differ."""
    for_the_rest = _gears(at_work, length_mm, sex, is_gravid=False)
    if any(fishing.rule.target == "gravid_females" for fishing in at_work.values()):
        for_the_gravid = _gears(at_work, length_mm, sex, is_gravid=True)
        if for_the_gravid != for_the_rest:
            return {layout.GRAVID: for_the_gravid, layout.NOT_GRAVID: for_the_rest}
    return {layout.EVERY_FISH: for_the_rest}


def _gears(
    at_work: dict[int, RuleWithRates], length_mm: float, sex: int, is_gravid: bool
) -> tuple[GearInBand, ...]:
    """The gears that catch such a fish, those that can harm it first."""
    gears = []
    for fishery, fishing in at_work.items():
        rule = fishing.rule
        for zone, rates in zip(rule.zones, fishing.rates, strict=True):
            shortest_caught_mm = max(zone.from_mm, rule.gear_min_length_mm)
            if not rates.highest_f or not shortest_caught_mm <= length_mm < zone.to_mm:
                continue
            shares = _harm_shares(rule, _is_legal(rule, length_mm, sex, is_gravid))
            # With no time between captures, there is no exposure to count them from.
            is_caught_at_once = not rule.is_instant and rates.highest_f >= layout.CERTAIN
            follows_all = is_caught_at_once and sum(shares) >= RARELY_FATAL
            gears.append(GearInBand(fishery, rates, rule.gear, shares, follows_all))
    is_instant = any(fishing.rule.is_instant for fishing in at_work.values())
    if is_instant and len(gears) > 1 and any(gear.curve for gear in gears):
        # A harmless capture saves a fish from the others, by as much as its length decides.
        gears = [replace(gear, follows_all=True) for gear in gears]
    return tuple(sorted(gears, key=lambda gear: gear.followed == 0))


def _is_legal(rule: Rule, length_mm: float, sex: int, is_gravid: bool) -> bool:
    """Whether such a fish is in the rule's target, and of a length that may be kept."""
    if rule.target != "all" and sex != layout.FEMALE:
        return False
    if rule.target == "gravid_females" and not is_gravid:
        return False
    return bool(rule.is_legal_length(length_mm))


def _harm_shares(rule: Rule, is_legal: bool) -> HarmShares:
    """Like `Rule.outcomes`, but the kernels need a stripped fish's death apart from a release's."""
    taken = 1 - rule.legal_released if is_legal else rule.illegal_kept
    released_dead = (1 - taken) * rule.release_mortality
    if is_legal and rule.strips_roe:
        return HarmShares(
            kept=0.0,
            released_dead=released_dead,
            stripped_dead=taken * (1 - rule.nonlethal_survival),
            stripped=taken * rule.nonlethal_survival,
        )
    return HarmShares(kept=taken, released_dead=released_dead, stripped_dead=0.0, stripped=0.0)


def steepness_per_mm(curve: GearCurve) -> float:
    """With x = (length - middle) × steepness, the selectivity is 1 / (1 + e^-x) or e^(-x² / 2)."""
    if curve.model == "logistic":
        return math.log(19) / curve.width_mm
    return 1 / curve.width_mm
