"""What theory and a run each say of one case. `judging` weighs it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ibm.advice.fates import DEPLETED_YEARS, Fates, collapses, is_held_back
from ibm.advice.reasons import OnTheWay, Trouble
from ibm.arrays import Flags
from ibm.model.standard import Standard, has_collapsed
from ibm.theory.omissions import Effect, Omission


class DrawOutcomes(NamedTuple):
    """For each of one case's draws, whether it has each outcome that `DrawCounts` counts."""

    passes: Flags
    collapsed: Flags
    depleted: Flags
    held_back: Flags


@dataclass(frozen=True)
class DrawCounts:
    """How many draws of the uncertain inputs have each outcome in the long run.

    Attributes:
        count: All the draws.
        passing: Those with enough SPR and no collapse.
        collapsed: Those in which the stock collapses.
        depleted: Those in which it is depleted.
        held_back: Those that would pass, but for the stock or the rules that came before.
        still_collapsed: Those of them that start collapsed, and end the run so.
        median_spr: The median of their SPR.
        mortality_is_guessed: Whether a fit guessed natural mortality, and fitted the other inputs
            to suit each guess.
    """

    count: int
    passing: int
    collapsed: int = 0
    depleted: int = 0
    held_back: int = 0
    still_collapsed: int = 0
    median_spr: float = math.nan
    mortality_is_guessed: bool = False

    @property
    def are_too_often_depleted(self) -> bool:
        """Whether enough of them are depleted to spoil a pass."""
        return self.depleted > DEPLETED_YEARS * self.count


@dataclass(frozen=True)
class TheoryEvidence:
    """What theory says of one case, with uncertain inputs at their medians.

    Attributes:
        spr: SPR at equilibrium. NaN if theory cannot give it.
        relative_eggs: The whole stock's eggs there, as a share of unfished. It may be NaN too.
        dies_out: Whether the stock cannot replace itself.
        on_the_way: What goes wrong within the years of the run, whatever the long run is.
        omitted: What theory leaves out of the case, and so of this evidence.
        quota_too_high: Whether no rate yields its quota for ever. The control rule then ends at
            its full rate, so theory describes the case after all.
        draws: The outcomes over draws of the uncertain inputs, if there are any.
    """

    spr: float
    relative_eggs: float = math.nan
    dies_out: bool = False
    on_the_way: OnTheWay | None = None
    omitted: tuple[Omission, ...] = ()
    quota_too_high: bool = False
    draws: DrawCounts | None = None

    @property
    def collapses(self) -> bool:
        """Whether the stock collapses, in the long run or on the way there."""
        trouble = self.on_the_way.trouble if self.on_the_way else None
        if trouble in (Trouble.COLLAPSES, Trouble.STILL_COLLAPSED):
            return True
        return bool(has_collapsed(self.relative_eggs, self.dies_out))

    def omission_with(self, effect: Effect) -> Omission | None:
        """The first thing left out that has this effect on theory's SPR, if anything has."""
        for omission in self.omitted:
            if omission.effect is effect:
                return omission
        return None


@dataclass(frozen=True)
class RunEvidence:
    """What a run says of one case.

    Attributes:
        count: Its finished replicates.
        passing: Those with enough SPR and no collapse.
        spr: Their mean SPR. NaN if none has one.
        spr_low: The low end of that mean's 95% interval. NaN with only one replicate.
        spr_high: Its high end.
        collapsed: The replicates in which the stock collapses.
        depleted_years: The share of the years averaged in which the stock is depleted.
        settled: Whether those years stand for the long run.
        differ_beyond_chance: Whether the replicates differ in more than good and bad years.
    """

    count: int
    passing: int
    spr: float
    spr_low: float = math.nan
    spr_high: float = math.nan
    collapsed: int = 0
    depleted_years: float = 0.0
    settled: bool = True
    differ_beyond_chance: bool = False


def evidence_of(
    standard: Standard,
    fate: np.void,
    drawn_fates: Fates,
    *,
    omitted_in_long_run: tuple[Omission, ...],
    omitted_in_any_year: tuple[Omission, ...],
    mortality_is_guessed: bool,
) -> TheoryEvidence:
    """One case's evidence, from its fate at the median inputs and its fates in any draws."""
    draws = None
    if len(drawn_fates) and not np.isnan(fate["spr"]):
        outcomes = outcomes_of(standard, drawn_fates)
        draws = DrawCounts(
            count=len(drawn_fates),
            passing=int(outcomes.passes.sum()),
            collapsed=int(outcomes.collapsed.sum()),
            depleted=int(outcomes.depleted.sum()),
            held_back=int(outcomes.held_back.sum()),
            still_collapsed=int(np.sum(outcomes.held_back & outcomes.collapsed)),
            median_spr=float(np.median(np.nan_to_num(drawn_fates["spr"]))),
            mortality_is_guessed=mortality_is_guessed,
        )

    # Theory may be right about the last rules, and yet wrong about what an earlier one does.
    on_the_way = _trouble_on_the_way(fate)
    omitted = omitted_in_any_year if on_the_way else omitted_in_long_run
    return TheoryEvidence(
        float(fate["spr"]),
        float(fate["relative_eggs"]),
        bool(fate["dies_out"]),
        on_the_way,
        omitted,
        draws=draws,
    )


def outcomes_of(standard: Standard, fates: Fates) -> DrawOutcomes:
    """What each of one case's draws comes to, from its fate."""
    collapsed = collapses(fates)
    passes = standard.passes(fates["spr"], collapsed) & ~fates["lacks_spr_on_the_way"]
    depleted = standard.is_depleted(fates["relative_eggs"]) | fates["is_depleted_on_the_way"]
    return DrawOutcomes(passes, collapsed, depleted, is_held_back(standard, fates))


def _trouble_on_the_way(fate: np.void) -> OnTheWay | None:
    """The worst thing that happens within the years of the run."""
    if fate["collapse_year"]:
        return OnTheWay(Trouble.COLLAPSES, int(fate["collapse_year"]))
    if fate["ends_collapsed"]:
        return OnTheWay(Trouble.STILL_COLLAPSED)
    if fate["lacks_spr_on_the_way"]:
        return OnTheWay(Trouble.TOO_LITTLE_SPR)
    if fate["is_depleted_on_the_way"]:
        return OnTheWay(Trouble.DEPLETED)
    return None
