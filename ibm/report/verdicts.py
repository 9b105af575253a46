"""Whether a case passes the SPR threshold, said no more firmly than the numbers allow."""

from dataclasses import dataclass

import numpy as np

from ibm.report.page import Tone
from ibm.results.statistics import Z_975

TIE = 1e-8  # a rate that was solved for the threshold passes
FIRM, LIKELY = 0.9, 0.6  # the share of draws on one side, at the low end of its 95% interval
LARGE_DRIFT, CLOSE, WIDE = 0.02, 0.01, 0.1  # in SPR


@dataclass(frozen=True)
class Verdict:
    words: str
    tone: Tone


PASSES = Verdict("Passes", "pass")
LIKELY_PASSES = Verdict("Likely passes", "maybe-pass")
TOO_CLOSE = Verdict("Too close to call", "doubt")
UNCERTAIN = Verdict("Uncertain", "doubt")
TOO_EARLY = Verdict("Too early to tell", "doubt")
TOO_FEW = Verdict("Too few futures", "doubt")
LIKELY_FAILS = Verdict("Likely fails", "maybe-fail")
FAILS = Verdict("Fails", "fail")
CAN_DIE = Verdict("Stock can die out", "fail")
DIES = Verdict("Stock dies out", "fail")
UNJUDGED = Verdict("Needs simulating", "doubt")
UNKNOWN = Verdict("No SPR", "")


@dataclass(frozen=True)
class Evidence:
    """What a run knows of one case's SPR. NaN stands for what it does not know."""

    threshold: float
    mean: float
    low: float  # the mean's 95% interval
    high: float
    exact: float = np.nan  # theory's value, where theory describes the case wholly
    drift: float = 0.0  # how far it has still to go after the summary's years
    extinct: float = 0.0  # the share of replicates
    draws: int = 0  # of the uncertain keys, and how many of them pass
    passing: int = 0


def exact_verdict(spr: float, threshold: float, dies_out: bool) -> Verdict:
    if np.isnan(spr):
        return DIES if dies_out else UNKNOWN
    if spr < threshold - TIE:
        return FAILS
    return DIES if dies_out else PASSES


def verdict(found: Evidence) -> Verdict:
    said = _over_draws(found) if found.draws else _within_error(found)
    # Only the survivors have an SPR, and a dead stock passes nothing.
    if found.extinct == 1:
        return DIES
    return CAN_DIE if found.extinct > 0 and said not in (FAILS, LIKELY_FAILS) else said


def _within_error(found: Evidence) -> Verdict:
    if np.isnan(found.mean) and np.isnan(found.exact):
        return UNKNOWN
    if np.isnan(found.low) and np.isnan(found.exact):
        return TOO_FEW
    ends = [found.low, found.mean, found.high, found.exact]
    low, high = np.nanmin(ends), np.nanmax(ends)
    now = _side(low, high, found.threshold)
    if now is not TOO_CLOSE:
        later = _side(low + found.drift, high + found.drift, found.threshold)
        return now if later is now else TOO_EARLY
    # The simulation cannot tell, but theory may, if the simulated mean at least leans its way.
    theory = np.array([found.exact, found.exact + found.drift]) - found.threshold
    if (np.abs(theory) > CLOSE).all() and (theory * (found.mean - found.threshold) > 0).all():
        return LIKELY_PASSES if theory[0] > 0 else LIKELY_FAILS
    return TOO_FEW if high - low > WIDE else TOO_CLOSE


def _side(low: float, high: float, threshold: float) -> Verdict:
    if low >= threshold - TIE:
        return PASSES
    return FAILS if high < threshold - TIE else TOO_CLOSE


def _over_draws(found: Evidence) -> Verdict:
    if np.isnan(found.mean):
        return UNKNOWN
    if not abs(found.drift) <= LARGE_DRIFT:
        return TOO_EARLY
    for count, firm, likely in (
        (found.passing, PASSES, LIKELY_PASSES),
        (found.draws - found.passing, FAILS, LIKELY_FAILS),
    ):
        if (least := _at_least(count, found.draws)) >= LIKELY:
            return firm if least >= FIRM else likely
    return TOO_FEW if _at_least(found.draws, found.draws) < LIKELY else UNCERTAIN


def _at_least(count: int, trials: int) -> float:
    """The low end of Wilson's 95% interval for a share."""
    p, k = count / trials, Z_975**2 / trials
    return float((p + k / 2 - np.sqrt(k * p * (1 - p) + k * k / 4)) / (1 + k))
