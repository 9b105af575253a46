"""One case's verdict from its evidence, given no more firmly than the numbers allow.

Theory comes first: a rule that fails in the long run, or on the way there, fails, however good
the simulated years look. How far theory can be trusted depends on the `Effect` of whatever it
leaves out of the case. docs/verdicts.md gives the same rules in words.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from ibm.advice.evidence import DrawCounts, RunEvidence, TheoryEvidence
from ibm.advice.fates import DEPLETED_YEARS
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
    OnTheWay,
    PassesOnlyThrough,
    PlainReason,
    Reason,
    ReplicatesThatPass,
    StockFate,
    TheoryIsRough,
    Trouble,
    is_of_depletion,
)
from ibm.model.standard import TIE, Standard, has_collapsed
from ibm.results.statistics import Z_975
from ibm.theory.omissions import Effect

MOST_COLLAPSING = 0.1  # with a greater chance of collapse than this, no word of passing is used
# The shares of replicates or draws that a verdict takes. The user's confidence gives a firm pass.
FIRMLY_FAILING = 0.9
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
        chance: The chance of passing. NaN where theory cannot say.
        is_counted: Whether the verdict rests on that share of the replicates or draws.
        collapse: The chance that the stock collapses, likewise.
    """

    verdict: Verdict
    reasons: tuple[Reason, ...]
    chance: float = math.nan
    is_counted: bool = False
    collapse: float = math.nan

    @property
    def often_collapses(self) -> bool:
        """Whether the stock collapses too often for any word of passing."""
        return self.collapse > MOST_COLLAPSING

    @property
    def does_not_recover(self) -> bool:
        """Whether that is only because it starts collapsed."""
        return Trouble.STILL_COLLAPSED in self._troubles

    @property
    def is_held_back(self) -> bool:
        """Whether it is uncertain only because of the stock or the rules that came before."""
        is_of_the_past = self.does_not_recover or Trouble.TOO_LITTLE_SPR in self._troubles
        return self.verdict is Verdict.UNCERTAIN and is_of_the_past

    @property
    def _troubles(self) -> list[Trouble]:
        return [reason.trouble for reason in self.reasons if isinstance(reason, OnTheWay)]

    def revised(self, verdict: Verdict, *further_reasons: Reason) -> "Judgement":
        """The judgement after more has been weighed. The chances stay as they were."""
        return replace(self, verdict=verdict, reasons=self.reasons + further_reasons)


def judge(standard: Standard, theory: TheoryEvidence, run: RunEvidence | None = None) -> Judgement:
    """One case's judgement. Without a `run`, it is by theory alone."""
    if run is None:
        judgement = _by_theory(standard, theory)
    else:
        judgement = _by_theory_and_run(standard, theory, run)
    if judgement.verdict is Verdict.NOT_JUDGED:
        return judgement

    # A collapse weighs more than a near miss.
    judgement = replace(judgement, collapse=_chance_of_collapse(theory, run))
    if judgement.often_collapses:
        weightier = [reason for reason in judgement.reasons if not is_of_depletion(reason)]
        verdict = _worse(judgement.verdict, Verdict.UNCERTAIN)
        return replace(judgement, verdict=verdict, reasons=tuple(weightier))

    # A sample cannot tell natural deaths from fishing, so the share is only as good as the guess.
    rests_on_guess = theory.draws is not None and theory.draws.mortality_is_guessed
    is_likely_pass = judgement.verdict in ENOUGH_SPR and judgement.verdict is not Verdict.PASSES
    if rests_on_guess and is_likely_pass and judgement.chance != 1:
        return judgement.revised(Verdict.UNCERTAIN, PlainReason.MORTALITY_IS_GUESSED)
    return judgement


def _chance_of_collapse(theory: TheoryEvidence, run: RunEvidence | None) -> float:
    """The share of a run's replicates, unless theory shows that more would follow in time."""
    in_theory = float(theory.collapses)
    if theory.draws:
        in_theory = theory.draws.collapsed / theory.draws.count
    if run is None:
        return in_theory

    in_run = run.collapsed / run.count
    if in_theory <= in_run:
        return in_run
    if theory.omission_with(Effect.NO_THEORY) and not theory.quota_too_high:
        return in_run
    _, highest_in_run = _wilson_interval(run.collapsed, run.count)
    if in_theory > highest_in_run or in_theory > MOST_COLLAPSING >= in_run:
        return in_theory
    return in_run


# By theory.


def _by_theory(standard: Standard, theory: TheoryEvidence) -> Judgement:
    """Theory's verdict, as firm as what it leaves out allows."""
    if math.isnan(theory.spr):
        if theory.dies_out:
            return Judgement(Verdict.FAILS, (PlainReason.LAYS_NO_EGGS,), chance=0.0)
        return Judgement(Verdict.NOT_JUDGED, (PlainReason.NO_SPR,))
    beyond_theory = theory.omission_with(Effect.NO_THEORY)
    if beyond_theory:
        return Judgement(Verdict.NOT_JUDGED, (OnlyARunCanJudge(beyond_theory, theory.spr),))
    judgement = _at_face_value(standard, theory)
    approximated = theory.omission_with(Effect.APPROXIMATE)
    if approximated and not theory.dies_out:
        verdict = _LESS_FIRM.get(judgement.verdict, judgement.verdict)
        if not judgement.is_counted:
            judgement = replace(judgement, chance=math.nan)
        return judgement.revised(verdict, TheoryIsRough(approximated))
    return judgement


def _at_face_value(standard: Standard, theory: TheoryEvidence) -> Judgement:
    """The verdict of theory's figures, as if it left nothing out."""
    if theory.draws:
        return _over_draws(standard, theory, theory.draws)

    judgement = _at_equilibrium(standard, theory)
    if theory.on_the_way:
        verdict = _worse(judgement.verdict, _BEST_DESPITE[theory.on_the_way.trouble])
        if verdict is not judgement.verdict or theory.collapses:
            judgement = judgement.revised(verdict, theory.on_the_way)
    return replace(judgement, chance=float(judgement.verdict in ENOUGH_SPR))


# A stock that has not yet recovered from the past is no proof against the rule.
_BEST_DESPITE = {
    Trouble.COLLAPSES: Verdict.FAILS,
    Trouble.STILL_COLLAPSED: Verdict.UNCERTAIN,
    Trouble.TOO_LITTLE_SPR: Verdict.UNCERTAIN,
    Trouble.DEPLETED: Verdict.PASSES_BUT_DEPLETED,
}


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


def _over_draws(standard: Standard, theory: TheoryEvidence, draws: DrawCounts) -> Judgement:
    """The draws have no luck in them, so they are judged by their plain share."""
    share = draws.passing / draws.count
    failing = draws.count - draws.passing - draws.held_back
    verdict = _verdict_of_shares(standard, share, failing / draws.count)
    reasons: tuple[Reason, ...] = (
        DrawsThatPass(draws.count, draws.passing, draws.collapsed, draws.median_spr),
    )
    if draws.held_back > failing and verdict is not Verdict.PASSES:
        reasons = _why_held_back(theory, draws)
    judgement = Judgement(verdict, reasons, share, is_counted=True)
    if theory.dies_out:
        return judgement.revised(Verdict.FAILS, PlainReason.MEDIAN_DIES_OUT)
    if verdict not in ENOUGH_SPR:
        return judgement
    if theory.collapses:
        return judgement.revised(Verdict.UNCERTAIN, PlainReason.MEDIAN_COLLAPSES)
    if draws.are_too_often_depleted:
        return judgement.revised(Verdict.PASSES_BUT_DEPLETED, DepletedDraws(draws.depleted))
    return judgement


def _why_held_back(theory: TheoryEvidence, draws: DrawCounts) -> tuple[Reason, ...]:
    trouble = Trouble.STILL_COLLAPSED
    count = draws.still_collapsed
    if count < draws.held_back / 2:
        trouble = Trouble.TOO_LITTLE_SPR
        count = draws.held_back - draws.still_collapsed
    return (
        AtEquilibrium(draws.median_spr, theory.relative_eggs, StockFate.NO_CONCERN),
        OnTheWay(trouble, draws=(count, draws.count)),
    )


# By a run, held to what theory knows.


def _by_theory_and_run(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> Judgement:
    if run.count == 0:
        return Judgement(Verdict.NOT_JUDGED, (PlainReason.NO_REPLICATES_YET,))
    by_theory = _by_theory(standard, theory)
    if math.isnan(theory.spr):
        return by_theory
    if by_theory.verdict is Verdict.FAILS:
        return _failed_in_theory(by_theory, run)
    if by_theory.is_held_back:  # which the replicates would only bear out
        return by_theory
    if run.differ_beyond_chance:
        by_run = _held_to_long_run(_by_share(standard, run), standard, theory, run)
    else:
        by_run = _by_mean(standard, theory, run)
    return _with_depletion(by_run, standard, theory, run)


def _failed_in_theory(by_theory: Judgement, run: RunEvidence) -> Judgement:
    """Whatever the years simulated show, the rule fails in the end."""
    judgement = by_theory
    if not (run.settled or math.isnan(run.spr)):
        judgement = by_theory.revised(Verdict.FAILS, MeanOfFailingRun(run.spr))
    return replace(judgement, chance=min(run.passing / run.count, by_theory.chance))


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
    verdict = _VERDICT_OF_READING[reading]

    # Where the rule's SPR is known to be enough, only a collapse can spoil a replicate.
    passing = run.count - run.collapsed if verdict in ENOUGH_SPR else run.passing
    judgement = Judgement(verdict, (reason,), passing / run.count)
    if not run.collapsed:
        return judgement
    by_survival = share_verdict(standard, run.count - run.collapsed, run.count)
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


def _by_share(standard: Standard, run: RunEvidence) -> Judgement:
    """For replicates that differ in more than chance, so that no one SPR is theirs."""
    reason = ReplicatesThatPass(run.count, run.passing, run.collapsed)
    verdict = share_verdict(standard, run.passing, run.count)
    return Judgement(verdict, (reason,), run.passing / run.count, is_counted=True)


def _held_to_long_run(
    by_run: Judgement, standard: Standard, theory: TheoryEvidence, run: RunEvidence
) -> Judgement:
    """The years simulated must not promise more than the long run holds, nor rule it out."""
    by_theory = _at_face_value(standard, theory)
    passes_in_theory = by_theory.verdict in ENOUGH_SPR
    beyond_theory = theory.omission_with(Effect.NO_THEORY)
    approximated = theory.omission_with(Effect.APPROXIMATE)

    if theory.quota_too_high and not passes_in_theory:
        verdict = Verdict.FAILS
        if theory.draws or approximated:
            verdict = _worse(by_run.verdict, Verdict.UNCERTAIN)
        reasons = (*by_run.reasons, PlainReason.QUOTA_TOO_HIGH, *by_theory.reasons)
        return Judgement(verdict, reasons, min(by_run.chance, by_theory.chance))
    if not (beyond_theory or approximated):
        return _held_to_exact_theory(by_run, by_theory, standard, run)
    if approximated and not beyond_theory and not passes_in_theory:
        # For instance, a rule does not pass by making the fish evolve too small to catch.
        verdict = _worse(by_run.verdict, Verdict.UNCERTAIN)
        return by_run.revised(verdict, PassesOnlyThrough(approximated), *by_theory.reasons)
    # Theory fishes at the full rate, which no year exceeds. What stands that needs no wait.
    is_safe_anyway = by_theory.verdict is Verdict.PASSES and not approximated
    if run.settled or (is_safe_anyway and by_run.verdict in ENOUGH_SPR):
        return by_run
    by_survival = share_verdict(standard, run.count - run.collapsed, run.count)
    if by_survival is Verdict.FAILS and not passes_in_theory:
        return by_run
    verdict = Verdict.LIKELY_FAILS if by_run.verdict in FAILING else Verdict.UNCERTAIN
    return replace(by_run.revised(verdict, PlainReason.NOT_SETTLED), is_counted=False)


def _held_to_exact_theory(
    by_run: Judgement, by_theory: Judgement, standard: Standard, run: RunEvidence
) -> Judgement:
    """Where theory is right for each draw, a run can neither beat it nor firmly fail against it."""
    of_theory = (PlainReason.IN_THE_LONG_RUN, *by_theory.reasons)
    if by_theory.verdict in ENOUGH_SPR and by_run.verdict in FAILING:
        verdict = Verdict.LIKELY_FAILS if run.settled else Verdict.UNCERTAIN
        return by_run.revised(verdict, *of_theory)
    ceiling = by_theory.verdict
    if ceiling is Verdict.PASSES_BUT_DEPLETED:  # depletion is weighed later, with the run's own
        ceiling = _verdict_of_shares(standard, by_theory.chance, 1 - by_theory.chance)
    if ceiling.rank > by_run.verdict.rank:
        return replace(by_run.revised(ceiling, *of_theory), chance=by_theory.chance)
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
    if has_theory and theory.on_the_way:
        return judgement.revised(Verdict.PASSES_BUT_DEPLETED, OnTheWay(Trouble.DEPLETED))
    return judgement


def _is_depleted_in_long_run(standard: Standard, theory: TheoryEvidence, run: RunEvidence) -> bool:
    if theory.draws and not run.settled:  # a settled run has already counted its own draws
        return theory.draws.are_too_often_depleted
    return bool(standard.is_depleted(theory.relative_eggs))


# From a count to a verdict.


def share_verdict(standard: Standard, passing: int, count: int) -> Verdict:
    """The verdict when so many of a run's replicates pass, by Wilson's 95% interval."""
    lowest_share, highest_share = _wilson_interval(passing, count)
    return _verdict_of_shares(standard, lowest_share, 1 - highest_share)


def replicates_for_a_pass(confidence: float) -> int:
    """The fewest replicates whose Wilson's bound reaches this chance, if every one passes."""
    return math.ceil(Z_975**2 * confidence / (1 - confidence))


def is_close_call(judgement: Judgement, confidence: float, count: int) -> bool:
    """Whether the share of so many draws that pass is within a standard error of the confidence."""
    standard_error = math.sqrt(confidence * (1 - confidence) / count)
    is_near = abs(judgement.chance - confidence) <= standard_error + TIE
    return judgement.is_counted and is_near and not judgement.often_collapses


@cache
def _wilson_interval(hits: int, count: int) -> tuple[float, float]:
    from scipy.stats import binomtest  # slow to import, and only a run needs it

    interval = binomtest(hits, count).proportion_ci(method="wilson")
    return interval.low, interval.high


def _verdict_of_shares(standard: Standard, passing_share: float, failing_share: float) -> Verdict:
    if passing_share >= standard.confidence - TIE:
        return Verdict.PASSES
    if passing_share >= LIKELY - TIE:
        return Verdict.LIKELY_PASSES
    if failing_share >= FIRMLY_FAILING - TIE:
        return Verdict.FAILS
    if failing_share >= LIKELY - TIE:
        return Verdict.LIKELY_FAILS
    return Verdict.UNCERTAIN


def _worse(first: Verdict, second: Verdict) -> Verdict:
    return first if first.rank >= second.rank else second
