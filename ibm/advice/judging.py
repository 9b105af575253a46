"""One case's verdict from its evidence, said no more firmly than the numbers allow."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache

from ibm.display.tables import Tone
from ibm.numerals import level, percent

TIE = 1e-8  # a rate that was solved for the threshold passes
COLLAPSE = 0.05  # of the unfished stock's eggs
DEPLETED_YEARS = 0.1  # the share of years that may have eggs under the lowest threshold
FIRM, LIKELY = 0.9, 0.6  # the share of futures on one side, at the low end of its 95% interval
CLOSE = 0.01  # in SPR


class Verdict(StrEnum):
    """From the best to the worst."""

    PASSES = "passes"
    LIKELY_PASSES = "likely_passes"
    PASSES_BUT_DEPLETED = "passes_but_depleted"
    UNCERTAIN = "uncertain"
    LIKELY_FAILS = "likely_fails"
    FAILS = "fails"
    NOT_JUDGED = "not_judged"

    @property
    def words(self) -> str:
        return self.value.replace("_", " ").replace(" but", ", but").capitalize()

    @property
    def tone(self) -> Tone:
        return _TONES[self]

    @property
    def rank(self) -> int:
        """0 is the best."""
        return list(_TONES).index(self)


PASSES, LIKELY_PASSES, PASSES_BUT_DEPLETED, UNCERTAIN, LIKELY_FAILS, FAILS, NOT_JUDGED = Verdict
ENOUGH_SPR = (PASSES, LIKELY_PASSES, PASSES_BUT_DEPLETED)
FAILING = (LIKELY_FAILS, FAILS)
_TONES: dict[Verdict, Tone] = {
    PASSES: "pass",
    LIKELY_PASSES: "maybe-pass",
    PASSES_BUT_DEPLETED: "doubt",
    UNCERTAIN: "doubt",
    LIKELY_FAILS: "maybe-fail",
    FAILS: "fail",
    NOT_JUDGED: "",
}
NO_SPR = "There is no SPR to judge: it needs [maturity], [fecundity] and fish that live to spawn."


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    chance: float | None = None  # the share that pass, where futures or draws are counted
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Standard:
    spr: float  # output.spr_threshold
    eggs: float  # the lowest of output.egg_thresholds


@dataclass(frozen=True)
class Draws:
    """How many draws of the uncertain inputs have each outcome in the long run."""

    count: int
    passing: int
    collapsed: int = 0
    depleted: int = 0
    mortality_is_guessed: bool = False  # and the other inputs were fitted to suit each guess


@dataclass(frozen=True)
class LongRun:
    """What theory says. NaN stands for what it does not know."""

    spr: float
    relative_eggs: float = math.nan
    dies_out: bool = False
    controlled: bool = False  # then the three above are those of the full rate
    evolves: bool = False
    quota_too_high: bool = False  # then the control rule ends at its full rate
    draws: Draws | None = None  # then the three above are those of the median inputs


@dataclass(frozen=True)
class Futures:
    """What a run says."""

    count: int
    passing: int  # enough SPR, and no collapse
    spr: float  # the mean
    spr_low: float = math.nan  # its 95% interval
    spr_high: float = math.nan
    collapsed: int = 0
    depleted_years: float = 0.0  # the share with eggs under `Standard.eggs`
    settled: bool = True
    differ_beyond_chance: bool = False


def judge(standard: Standard, long_run: LongRun, futures: Futures | None = None) -> Judgement:
    """Without `futures`, the case is judged by theory alone."""
    found = _weighed(standard, long_run, futures)
    if not (long_run.draws and long_run.draws.mortality_is_guessed):
        return found
    # A sample cannot tell natural deaths from fishing, so the share is only as good as the guess.
    if found.verdict in (LIKELY_PASSES, PASSES_BUT_DEPLETED) and (found.chance or 0) < 1:
        reason = f"{found.reason} That is too few to rely on while natural mortality is a guess."
        return Judgement(UNCERTAIN, reason, found.chance)
    return found


def _weighed(standard: Standard, long_run: LongRun, futures: Futures | None) -> Judgement:
    if futures is None:
        return _in_theory(standard, long_run)
    if futures.count == 0:
        return Judgement(NOT_JUDGED, "No future of this case is finished yet.")
    theory = _in_theory(standard, long_run)
    if math.isnan(long_run.spr):
        return theory
    if theory.verdict is FAILS:
        return _failed_in_theory(theory, standard, futures)
    if futures.differ_beyond_chance:
        simulated = _held_to_long_run(_by_share(standard, futures), standard, long_run, futures)
    else:
        simulated = _by_mean(standard, long_run, futures)
    return _with_depletion(simulated, standard, long_run, futures)


def _in_theory(standard: Standard, long_run: LongRun) -> Judgement:
    if math.isnan(long_run.spr):
        if long_run.dies_out:
            return Judgement(FAILS, "The stock dies out: it lays no eggs.")
        return Judgement(NOT_JUDGED, NO_SPR)
    spr = spr_text(long_run.spr, standard.spr)
    if long_run.controlled:
        reason = f"Only a run can judge a control rule. At its full rate, SPR would be {spr}."
        return Judgement(NOT_JUDGED, reason)
    if long_run.draws and long_run.draws.count:
        found = _over_draws(standard, long_run, long_run.draws)
    else:
        found = _exactly(standard, long_run)
    if long_run.evolves and not long_run.dies_out:
        softer = {PASSES: LIKELY_PASSES, FAILS: LIKELY_FAILS}.get(found.verdict, found.verdict)
        reason = f"{found.reason} That leaves out evolution, which only a run follows."
        return replace(found, verdict=softer, reason=reason)
    return found


def _exactly(standard: Standard, long_run: LongRun) -> Judgement:
    spr = f"Long-run SPR is {_against(long_run.spr, standard)}"
    joint = "and" if long_run.spr < standard.spr - TIE else "but"
    eggs = f"the stock's eggs fall to {spr_text(long_run.relative_eggs, standard.eggs)} of unfished"
    if long_run.dies_out:
        return Judgement(FAILS, f"{spr}, {joint} the stock dies out: it cannot replace itself.")
    if long_run.relative_eggs < COLLAPSE:
        return Judgement(FAILS, f"{spr}, {joint} {eggs}: it collapses.")
    if long_run.spr < standard.spr - TIE:
        return Judgement(FAILS, f"{spr}.")
    if long_run.relative_eggs < standard.eggs - TIE:
        return Judgement(PASSES_BUT_DEPLETED, f"{spr}, but {eggs}.")
    return Judgement(PASSES, f"{spr}.")


def _over_draws(standard: Standard, long_run: LongRun, draws: Draws) -> Judgement:
    verdict = share_verdict(draws.passing, draws.count)
    reason = (
        f"In the long run, {draws.passing:,} of {draws.count:,} draws of the uncertain inputs pass "
        f"the {level(standard.spr)} SPR threshold"
    )
    if draws.collapsed:
        reason += f", and the stock collapses in {draws.collapsed:,}"
    reason += f". At the median inputs, long-run SPR is {spr_text(long_run.spr, standard.spr)}"
    reason += " and the stock dies out." if long_run.dies_out else "."
    if long_run.dies_out:
        verdict = FAILS
    elif verdict in ENOUGH_SPR and draws.depleted > DEPLETED_YEARS * draws.count:
        verdict = PASSES_BUT_DEPLETED
        reason += f" Eggs fall under {level(standard.eggs)} of unfished in {draws.depleted} draws."
    return Judgement(verdict, reason, draws.passing / draws.count)


def _failed_in_theory(theory: Judgement, standard: Standard, futures: Futures) -> Judgement:
    """Whatever the years simulated show, the rule fails in the end."""
    if math.isnan(futures.spr):
        return theory
    spr = spr_text(futures.spr, standard.spr)
    unsettled = "" if futures.settled else " has not settled, and"
    chance = theory.chance
    if futures.differ_beyond_chance:
        chance = min(futures.passing / futures.count, chance or 0.0)
    reason = f"{theory.reason} The run{unsettled} has a mean SPR of {spr}."
    return Judgement(FAILS, reason, chance)


def _by_mean(standard: Standard, long_run: LongRun, futures: Futures) -> Judgement:
    """Futures differ only by chance, and theory, whose SPR is then exact, has enough of it."""
    low = futures.spr if math.isnan(futures.spr_low) else futures.spr_low
    exact = f"the long-run value is {spr_text(long_run.spr, standard.spr)}"
    spr = f"SPR is {_against(futures.spr, standard)}"
    if math.isnan(futures.spr):
        verdict, reason = UNCERTAIN, f"The run has too few fish to give an SPR; {exact}."
    elif low >= standard.spr - TIE:
        verdict, reason = PASSES, f"{spr}." if futures.settled else f"{spr}; {exact}."
    elif futures.spr < standard.spr and not futures.settled:
        verdict, reason = UNCERTAIN, f"{spr}, but the run has not settled: {exact}."
    elif futures.spr_high < standard.spr or long_run.spr < standard.spr + CLOSE:
        verdict, reason = UNCERTAIN, f"{spr}, and {exact}: too close to call."
    else:
        verdict, reason = LIKELY_PASSES, f"{spr}, within the run's margin of error; {exact}."
    if futures.collapsed:
        surviving = share_verdict(futures.count - futures.collapsed, futures.count)
        # Bad luck in a small or noisy stock does it, and not the rule alone: so no firm failure.
        verdict = _worse(verdict, LIKELY_FAILS if surviving is FAILS else surviving)
        reason += f" The stock collapses in {futures.collapsed:,} of {futures.count:,} futures."
    return Judgement(verdict, reason)


def _by_share(standard: Standard, futures: Futures) -> Judgement:
    reason = (
        f"{futures.passing:,} of {futures.count:,} futures pass the {level(standard.spr)} SPR "
        "threshold"
    )
    if futures.collapsed:
        reason += f", and the stock collapses in {futures.collapsed:,}"
    verdict = share_verdict(futures.passing, futures.count)
    return Judgement(verdict, f"{reason}.", futures.passing / futures.count)


def _held_to_long_run(
    simulated: Judgement, standard: Standard, long_run: LongRun, futures: Futures
) -> Judgement:
    """The years simulated must not promise more than the long run holds, nor rule it out."""
    theory = _in_theory(standard, replace(long_run, controlled=False, evolves=False))
    theory_passes = theory.verdict in ENOUGH_SPR
    if long_run.quota_too_high and not theory_passes:
        reason = f"{simulated.reason} But no rate yields this quota for ever, so the rate will rise"
        reason += f" to the full one. {theory.reason}"
        is_exact = not (long_run.draws or long_run.evolves)
        return Judgement(FAILS if is_exact else _worse(simulated.verdict, UNCERTAIN), reason)
    if long_run.controlled or long_run.evolves:
        # A control rule fishes no harder than its full rate, so what stands that needs no wait.
        safe_anyway = theory.verdict is PASSES and not long_run.evolves
        if long_run.evolves and not (long_run.controlled or theory_passes):
            return _needs_evolution(simulated, theory)
        if futures.settled or (safe_anyway and simulated.verdict in ENOUGH_SPR):
            return simulated
        verdict = LIKELY_FAILS if simulated.verdict in FAILING else UNCERTAIN
        reason = f"{simulated.reason} The run has not settled, so the long run may differ."
        return Judgement(verdict, reason)
    both = f"{simulated.reason} {theory.reason}"
    if theory_passes and simulated.verdict in FAILING:
        return Judgement(LIKELY_FAILS if futures.settled else UNCERTAIN, both, simulated.chance)
    # The share itself is the ceiling: a run may well have more draws than theory was given.
    share = 1.0 if theory.chance is None else theory.chance
    if _side(share, 1 - share).rank > simulated.verdict.rank:
        return Judgement(_worse(theory.verdict, simulated.verdict), both, share)
    return simulated


def _needs_evolution(simulated: Judgement, theory: Judgement) -> Judgement:
    """A rule does not pass by making the fish too small to catch."""
    reason = f"{simulated.reason} With no evolution: {theory.reason}"
    return Judgement(_worse(simulated.verdict, UNCERTAIN), reason, simulated.chance)


def _with_depletion(
    found: Judgement, standard: Standard, long_run: LongRun, futures: Futures
) -> Judgement:
    if found.verdict not in ENOUGH_SPR:
        return found
    under = f"under {level(standard.eggs)} of unfished"
    if futures.depleted_years > DEPLETED_YEARS:
        why = f"But the stock's eggs are {under} in {percent(futures.depleted_years)} of years."
        if not (futures.settled or long_run.controlled) and long_run.relative_eggs >= standard.eggs:
            why += f" In the long run they settle at {percent(long_run.relative_eggs)}."
    elif not long_run.controlled and _is_depleted(standard, long_run, futures.settled):
        why = f"But in the long run the stock's eggs are too often {under}."
    else:
        return found
    return Judgement(PASSES_BUT_DEPLETED, f"{found.reason} {why}", found.chance)


def _is_depleted(standard: Standard, long_run: LongRun, settled: bool) -> bool:
    if long_run.draws and not settled:
        return long_run.draws.depleted > DEPLETED_YEARS * long_run.draws.count
    return long_run.relative_eggs < standard.eggs - TIE


@cache
def share_verdict(passing: int, count: int) -> Verdict:
    from scipy.stats import binomtest

    interval = binomtest(passing, count).proportion_ci(method="wilson")
    return _side(interval.low, 1 - interval.high)


def _side(passing_share: float, failing_share: float) -> Verdict:
    if passing_share >= LIKELY:
        return PASSES if passing_share >= FIRM else LIKELY_PASSES
    if failing_share >= LIKELY:
        return FAILS if failing_share >= FIRM else LIKELY_FAILS
    return UNCERTAIN


def _worse(one: Verdict, other: Verdict) -> Verdict:
    return one if one.rank >= other.rank else other


def _against(spr: float, standard: Standard) -> str:
    side = "is under" if spr < standard.spr - TIE else "meets"
    return f"{spr_text(spr, standard.spr)}, which {side} the {level(standard.spr)} threshold"


def spr_text(spr: float, threshold: float) -> str:
    """With as many decimals as it takes for a failure not to read as 40.0%."""
    gap = threshold - spr
    return percent(spr, math.ceil(-math.log10(gap)) - 2 if TIE < gap < 5e-4 else 1)
