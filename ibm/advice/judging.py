"""One case's verdict from its evidence, given no more firmly than the numbers allow.

Theory comes first: a rule that fails in the long run fails, however good the simulated years look.
How far theory can be trusted depends on the `Effect` of whatever it leaves out of the case.
docs/verdicts.md gives the same rules in words.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from ibm.advice.reasons import (
    AtEquilibrium,
    CollapsesByChance,
    DepletedDraws,
    DepletedYears,
    DrawsThatPass,
    MeanOfFailingRun,
    MeanOfReplicates,
    MeanReading,
    OnlyARunCanJudge,
    PassesOnlyThrough,
    PlainReason,
    Reason,
    ReplicatesThatPass,
    StockFate,
    TheoryIsRough,
)
from ibm.model.standard import Standard, has_collapsed
from ibm.theory.omissions import Effect, Omission

DEPLETED_YEARS = 0.1  # the share of years, or of draws, in which a stock may be depleted
# The share of replicates that must be on one side, at the low end of its 95% interval.
FIRM = 0.9
LIKELY = 0.6
CLOSE = 0.01  # an SPR less than this above the threshold is too close to call


class Verdict(StrEnum):
    """Whether a case leaves enough eggs. They are listed from the best to the worst."""

    PASSES = "passes"
    LIKELY_PASSES = "likely_passes"
    PASSES_BUT_DEPLETED = "passes_but_depleted"
    UNCERTAIN = "uncertain"
    LIKELY_FAILS = "likely_fails"
    FAILS = "fails"
    NOT_JUDGED = "not_judged"

    @property
    def rank(self) -> int:
        """Its place in that list. 0 is the best."""
        return _BEST_FIRST.index(self)


_BEST_FIRST = list(Verdict)
ENOUGH_SPR = (Verdict.PASSES, Verdict.LIKELY_PASSES, Verdict.PASSES_BUT_DEPLETED)
FAILING = (Verdict.LIKELY_FAILS, Verdict.FAILS)
_LESS_FIRM = {Verdict.PASSES: Verdict.LIKELY_PASSES, Verdict.FAILS: Verdict.LIKELY_FAILS}


@dataclass(frozen=True)
class Judgement:
    """What is decided about one case.

    Attributes:
        verdict: The verdict.
        reasons: What decided it, in the order in which to tell it.
        chance: The share of replicates or draws that pass, where the verdict rests on a count.
    """

    verdict: Verdict
    reasons: tuple[Reason, ...]
    chance: float | None = None

    def revised(self, verdict: Verdict, *further_reasons: Reason) -> "Judgement":
        """The judgement after more has been weighed. The chance stays as it was."""
        return Judgement(verdict, self.reasons + further_reasons, self.chance)


@dataclass(frozen=True)
class DrawCounts:
    """How many draws of the uncertain inputs have each outcome in the long run.

    Attributes:
        count: All the draws.
        passing: Those with enough SPR and no collapse.
        collapsed: Those in which the stock collapses.
        depleted: Those in which it is depleted.
        mortality_is_guessed: Whether a fit guessed natural mortality, and fitted the other inputs
            to suit each guess.
    """

    count: int
    passing: int
    collapsed: int = 0
    depleted: int = 0
    mortality_is_guessed: bool = False

    @property
    def are_too_often_depleted(self) -> bool:
        """Whether enough of them are depleted to spoil a pass."""
        return self.depleted > DEPLETED_YEARS * self.count


@dataclass(frozen=True)
class TheoryEvidence:
    """What theory says of one case's long run, with uncertain inputs at their medians.

    Attributes:
        spr: SPR at equilibrium. NaN if theory cannot give it.
        relative_eggs: The whole stock's eggs there, as a share of unfished. It may be NaN too.
        dies_out: Whether the stock cannot replace itself.
        omitted: What theory leaves out of the case, under its last rules.
        quota_too_high: Whether no rate yields its quota for ever. The control rule then ends at
            its full rate, so theory describes the case after all.
        draws: The outcomes over draws of the uncertain inputs, if there are any.
    """

    spr: float
    relative_eggs: float = math.nan
    dies_out: bool = False
    omitted: tuple[Omission, ...] = ()
    quota_too_high: bool = False
    draws: DrawCounts | None = None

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


def judge(standard: Standard, theory: TheoryEvidence, run: RunEvidence | None = None) -> Judgement:
    """One case's judgement. Without a `run`, it is by theory alone."""
    if run is None:
        judgement = _by_theory(standard, theory)
    else:
        judgement = _by_theory_and_run(standard, theory, run)
    # A sample cannot tell natural deaths from fishing, so the share is only as good as the guess.
    rests_on_guess = theory.draws is not None and theory.draws.mortality_is_guessed
    is_weak_pass = judgement.verdict in (Verdict.LIKELY_PASSES, Verdict.PASSES_BUT_DEPLETED)
    if rests_on_guess and is_weak_pass and judgement.chance != 1:
        return judgement.revised(Verdict.UNCERTAIN, PlainReason.MORTALITY_IS_GUESSED)
    return judgement


# By theory.


def _by_theory(standard: Standard, theory: TheoryEvidence) -> Judgement:
    """Theory's verdict, as firm as what it leaves out allows."""
    if math.isnan(theory.spr):
        if theory.dies_out:
            return Judgement(Verdict.FAILS, (PlainReason.LAYS_NO_EGGS,))
        return Judgement(Verdict.NOT_JUDGED, (PlainReason.NO_SPR,))
    beyond_theory = theory.omission_with(Effect.NO_THEORY)
    if beyond_theory:
        return Judgement(Verdict.NOT_JUDGED, (OnlyARunCanJudge(beyond_theory, theory.spr),))
    judgement = _at_face_value(standard, theory)
    approximated = theory.omission_with(Effect.APPROXIMATE)
    if approximated and not theory.dies_out:
        verdict = _LESS_FIRM.get(judgement.verdict, judgement.verdict)
        return judgement.revised(verdict, TheoryIsRough(approximated))
    return judgement


def _at_face_value(standard: Standard, theory: TheoryEvidence) -> Judgement:
    """The verdict of theory's figures, as if it left nothing out."""
    if theory.draws and theory.draws.count:
        return _over_draws(theory, theory.draws)
    return _at_equilibrium(standard, theory)


def _at_equilibrium(standard: Standard, theory: TheoryEvidence) -> Judgement:
    def judged(verdict: Verdict, fate: StockFate) -> Judgement:
        return Judgement(verdict, (AtEquilibrium(theory.spr, theory.relative_eggs, fate),))

    if theory.dies_out:
        return judged(Verdict.FAILS, StockFate.DIES_OUT)
    if has_collapsed(theory.relative_eggs):
        return judged(Verdict.FAILS, StockFate.COLLAPSES)
    if not standard.passes(theory.spr):
        return judged(Verdict.FAILS, StockFate.NO_CONCERN)
    if standard.is_depleted(theory.relative_eggs):
        return judged(Verdict.PASSES_BUT_DEPLETED, StockFate.DEPLETED)
    return judged(Verdict.PASSES, StockFate.NO_CONCERN)


def _over_draws(theory: TheoryEvidence, draws: DrawCounts) -> Judgement:
    verdict = share_verdict(draws.passing, draws.count)
    reason = DrawsThatPass(draws.count, draws.passing, draws.collapsed, theory.spr, theory.dies_out)
    judgement = Judgement(verdict, (reason,), draws.passing / draws.count)
    if theory.dies_out:
        return judgement.revised(Verdict.FAILS)
    if verdict in ENOUGH_SPR and draws.are_too_often_depleted:
        return judgement.revised(Verdict.PASSES_BUT_DEPLETED, DepletedDraws(draws.depleted))
    return judgement


# By a run, held to what theory knows.


def _by_theory_and_run(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> Judgement:
    if run.count == 0:
        return Judgement(Verdict.NOT_JUDGED, (PlainReason.NO_REPLICATES_YET,))
    by_theory = _by_theory(standard, theory)
    if math.isnan(theory.spr):
        return by_theory
    if by_theory.verdict is Verdict.FAILS:
        return _failed_in_theory(by_theory, run)
    if run.differ_beyond_chance:
        by_run = _held_to_long_run(_by_share(run), standard, theory, run)
    else:
        by_run = _by_mean(standard, theory, run)
    return _with_depletion(by_run, standard, theory, run)


def _failed_in_theory(by_theory: Judgement, run: RunEvidence) -> Judgement:
    """Whatever the years simulated show, the rule fails in the end."""
    if math.isnan(run.spr):
        return by_theory
    judgement = by_theory.revised(Verdict.FAILS, MeanOfFailingRun(run.spr, run.settled))
    if run.differ_beyond_chance:
        lower_chance = min(run.passing / run.count, by_theory.chance or 0.0)
        return replace(judgement, chance=lower_chance)
    return judgement


_VERDICT_OF_READING = {
    MeanReading.NO_MEAN: Verdict.UNCERTAIN,
    MeanReading.CLEARLY_ENOUGH: Verdict.PASSES,
    MeanReading.ENOUGH_SO_FAR: Verdict.PASSES,
    MeanReading.TOO_LOW_SO_FAR: Verdict.UNCERTAIN,
    MeanReading.TOO_CLOSE_TO_CALL: Verdict.UNCERTAIN,
    MeanReading.WITHIN_ERROR: Verdict.LIKELY_PASSES,
}


def _by_mean(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> Judgement:
    """For replicates that differ only by chance. Theory's SPR is then exact, and is enough."""
    reading = _read_mean(standard, theory, run)
    reason = MeanOfReplicates(run.spr, theory.spr, reading)
    judgement = Judgement(_VERDICT_OF_READING[reading], (reason,))
    if not run.collapsed:
        return judgement
    by_survival = share_verdict(run.count - run.collapsed, run.count)
    # Bad luck in a small or noisy stock does it, and not the rule alone: so no firm failure.
    if by_survival is Verdict.FAILS:
        by_survival = Verdict.LIKELY_FAILS
    verdict = _worse(judgement.verdict, by_survival)
    return judgement.revised(verdict, CollapsesByChance(run.count, run.collapsed))


def _read_mean(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> MeanReading:
    if math.isnan(run.spr):
        return MeanReading.NO_MEAN
    lowest_spr = run.spr if math.isnan(run.spr_low) else run.spr_low
    if standard.passes(lowest_spr):
        return MeanReading.CLEARLY_ENOUGH if run.settled else MeanReading.ENOUGH_SO_FAR
    if standard.lacks_spr(run.spr) and not run.settled:
        return MeanReading.TOO_LOW_SO_FAR
    if standard.lacks_spr(run.spr_high) or theory.spr < standard.spr + CLOSE:
        return MeanReading.TOO_CLOSE_TO_CALL
    return MeanReading.WITHIN_ERROR


def _by_share(run: RunEvidence) -> Judgement:
    """For replicates that differ in more than chance, so that no one SPR is theirs."""
    reason = ReplicatesThatPass(run.count, run.passing, run.collapsed)
    return Judgement(share_verdict(run.passing, run.count), (reason,), run.passing / run.count)


def _held_to_long_run(
    by_run: Judgement, standard: Standard, theory: TheoryEvidence, run: RunEvidence
) -> Judgement:
    """The years simulated must not promise more than the long run holds, nor rule it out."""
    by_theory = _at_face_value(standard, theory)
    passes_in_theory = by_theory.verdict in ENOUGH_SPR
    beyond_theory = theory.omission_with(Effect.NO_THEORY)
    approximated = theory.omission_with(Effect.APPROXIMATE)

    if theory.quota_too_high and not passes_in_theory:
        reasons = (*by_run.reasons, PlainReason.QUOTA_TOO_HIGH, *by_theory.reasons)
        if theory.draws or approximated:
            return Judgement(_worse(by_run.verdict, Verdict.UNCERTAIN), reasons)
        return Judgement(Verdict.FAILS, reasons)
    if not (beyond_theory or approximated):
        return _held_to_exact_theory(by_run, by_theory, run)
    if approximated and not beyond_theory and not passes_in_theory:
        # For instance, a rule does not pass by making the fish evolve too small to catch.
        verdict = _worse(by_run.verdict, Verdict.UNCERTAIN)
        return by_run.revised(verdict, PassesOnlyThrough(approximated), *by_theory.reasons)
    # Theory fishes at the full rate, which no year exceeds. What stands that needs no wait.
    is_safe_anyway = by_theory.verdict is Verdict.PASSES and not approximated
    if run.settled or (is_safe_anyway and by_run.verdict in ENOUGH_SPR):
        return by_run
    verdict = Verdict.LIKELY_FAILS if by_run.verdict in FAILING else Verdict.UNCERTAIN
    return Judgement(verdict, (*by_run.reasons, PlainReason.NOT_SETTLED))


def _held_to_exact_theory(by_run: Judgement, by_theory: Judgement, run: RunEvidence) -> Judgement:
    """Where theory is right for each draw, a run can neither beat it nor firmly fail against it."""
    if by_theory.verdict in ENOUGH_SPR and by_run.verdict in FAILING:
        verdict = Verdict.LIKELY_FAILS if run.settled else Verdict.UNCERTAIN
        return by_run.revised(verdict, *by_theory.reasons)
    # The share itself is the ceiling, not its interval: a run may have more draws than theory had.
    share = 1.0 if by_theory.chance is None else by_theory.chance
    ceiling = _verdict_of_shares(share, 1 - share)
    if ceiling.rank > by_run.verdict.rank:
        verdict = _worse(by_theory.verdict, by_run.verdict)
        return Judgement(verdict, by_run.reasons + by_theory.reasons, share)
    return by_run


def _with_depletion(
    judgement: Judgement, standard: Standard, theory: TheoryEvidence, run: RunEvidence
) -> Judgement:
    """A pass is spoilt if the stock is depleted, in the years simulated or in the long run."""
    if judgement.verdict not in ENOUGH_SPR:
        return judgement
    has_theory = theory.omission_with(Effect.NO_THEORY) is None
    if run.depleted_years > DEPLETED_YEARS:
        eggs = theory.relative_eggs
        ends_undepleted = not (math.isnan(eggs) or standard.is_depleted(eggs))
        is_recovering = has_theory and ends_undepleted and not run.settled
        reason = DepletedYears(run.depleted_years, eggs if is_recovering else None)
        return judgement.revised(Verdict.PASSES_BUT_DEPLETED, reason)
    if has_theory and _is_depleted_in_long_run(standard, theory, run):
        return judgement.revised(Verdict.PASSES_BUT_DEPLETED, PlainReason.DEPLETED_IN_LONG_RUN)
    return judgement


def _is_depleted_in_long_run(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> bool:
    if theory.draws and not run.settled:  # a settled run has already counted its own draws
        return theory.draws.are_too_often_depleted
    return bool(standard.is_depleted(theory.relative_eggs))


# From a count to a verdict.


@cache
def share_verdict(passing: int, count: int) -> Verdict:
    """The verdict when so many of the replicates or draws pass, by Wilson's 95% interval."""
    from scipy.stats import binomtest  # slow to import, and many scenarios count nothing

    interval = binomtest(passing, count).proportion_ci(method="wilson")
    return _verdict_of_shares(interval.low, 1 - interval.high)


def _verdict_of_shares(passing_share: float, failing_share: float) -> Verdict:
    if passing_share >= FIRM:
        return Verdict.PASSES
    if passing_share >= LIKELY:
        return Verdict.LIKELY_PASSES
    if failing_share >= FIRM:
        return Verdict.FAILS
    if failing_share >= LIKELY:
        return Verdict.LIKELY_FAILS
    return Verdict.UNCERTAIN


def _worse(first: Verdict, second: Verdict) -> Verdict:
    return first if first.rank >= second.rank else second
