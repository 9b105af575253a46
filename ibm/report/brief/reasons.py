"""The reasons for a verdict, in words. Each of `ibm.advice.reasons` becomes one sentence."""

from typing import assert_never

from ibm.advice import reasons
from ibm.advice.judging import Judgement
from ibm.advice.reasons import MeanReading, PlainReason, StockFate
from ibm.display.findings import share_text
from ibm.messages import Message, SectionName
from ibm.model.standard import Standard
from ibm.numerals import level, percent
from ibm.report.brief.wording import fill

PLAIN_REASONS = {
    PlainReason.NO_REPLICATES_YET: Message("No replicate of this case is finished yet."),
    PlainReason.NO_SPR: fill(
        "There is no {SPR} to judge: it needs {maturity}, {fecundity} and fish that live to spawn.",
        maturity=SectionName("maturity"),
        fecundity=SectionName("fecundity"),
    ),
    PlainReason.LAYS_NO_EGGS: Message("The stock dies out: it lays no eggs."),
    PlainReason.MORTALITY_IS_GUESSED: Message(
        "That is too few to rely on while natural mortality is a guess."
    ),
    PlainReason.NOT_SETTLED: Message("The run has not settled, so the long run may differ."),
    PlainReason.QUOTA_TOO_HIGH: Message(
        "But no rate yields this quota for ever, so the rate will rise to the full one."
    ),
}
AT_EQUILIBRIUM = {
    StockFate.NO_CONCERN: "Long-run {SPR} is {spr}.",
    StockFate.DEPLETED: "Long-run {SPR} is {spr}, but the stock's eggs fall to {eggs} of unfished.",
    StockFate.COLLAPSES: (
        "Long-run {SPR} is {spr}, {and_or_but} the stock's eggs fall to {eggs} of unfished: it "
        "collapses."
    ),
    StockFate.DIES_OUT: (
        "Long-run {SPR} is {spr}, {and_or_but} the stock dies out: it cannot replace itself."
    ),
}
MEAN_OF_REPLICATES = {
    MeanReading.NO_MEAN: "The run has too few fish to give an {SPR}; {long_run}.",
    MeanReading.CLEARLY_ENOUGH: "{SPR} is {spr}.",
    MeanReading.ENOUGH_SO_FAR: "{SPR} is {spr}; {long_run}.",
    MeanReading.TOO_LOW_SO_FAR: "{SPR} is {spr}, but the run has not settled: {long_run}.",
    MeanReading.TOO_CLOSE_TO_CALL: "{SPR} is {spr}, and {long_run}: too close to call.",
    MeanReading.WITHIN_ERROR: "{SPR} is {spr}, within the run's margin of error; {long_run}.",
}


def reasons_in_words(judgement: Judgement, standard: Standard) -> Message:
    """All that decided one case's verdict. `standard` is what that case is held to."""
    words = _sentence(judgement.reasons[0], standard)
    for reason in judgement.reasons[1:]:
        words += " " + _sentence(reason, standard)
    return words


def _sentence(reason: reasons.Reason, standard: Standard) -> Message:
    depleted = f"under {level(standard.eggs)} of unfished"
    match reason:
        case PlainReason.DEPLETED_IN_LONG_RUN:
            return Message(f"But in the long run the stock's eggs are too often {depleted}.")
        case PlainReason():
            return PLAIN_REASONS[reason]
        case reasons.AtEquilibrium():
            return _at_equilibrium(reason, standard)
        case reasons.DrawsThatPass():
            return _draws_that_pass(reason, standard)
        case reasons.DepletedDraws():
            return Message(f"Eggs fall {depleted} in {reason.depleted} draws.")
        case reasons.OnlyARunCanJudge():
            return fill(
                "Only a run can judge {what}. {in_theory}, {SPR} would be {spr}.",
                what=reason.omission.everyday_name,
                in_theory=reason.omission.in_theory,
                spr=_spr_text(reason.spr, standard),
            )
        case reasons.TheoryIsRough():
            what = reason.omission.everyday_name
            return fill("That leaves out {what}, which only a run follows.", what=what)
        case reasons.PassesOnlyThrough():
            return fill("With no {what}:", what=reason.omission.everyday_name)
        case reasons.MeanOfReplicates():
            return fill(
                MEAN_OF_REPLICATES[reason.reading],
                spr=_against_threshold(reason.spr, standard),
                long_run=f"the long-run value is {_spr_text(reason.long_run_spr, standard)}",
            )
        case reasons.MeanOfFailingRun():
            start = "The run" if reason.settled else "The run has not settled, and"
            spr = _spr_text(reason.spr, standard)
            return fill("{start} has a mean {SPR} of {spr}.", start=start, spr=spr)
        case reasons.ReplicatesThatPass():
            return _so_many_pass(reason, "replicates", standard)
        case reasons.CollapsesByChance():
            return Message(
                f"The stock collapses in {reason.collapsed:,} of {reason.count:,} replicates."
            )
        case reasons.DepletedYears():
            words = f"But the stock's eggs are {depleted} in {percent(reason.share)} of years."
            if reason.long_run_eggs is not None:
                words += f" In the long run they settle at {percent(reason.long_run_eggs)}."
            return Message(words)
    assert_never(reason)


def _at_equilibrium(reason: reasons.AtEquilibrium, standard: Standard) -> Message:
    return fill(
        AT_EQUILIBRIUM[reason.fate],
        spr=_against_threshold(reason.spr, standard),
        and_or_but="but" if standard.passes(reason.spr) else "and",
        eggs=share_text(reason.relative_eggs, standard.eggs),
    )


def _draws_that_pass(reason: reasons.DrawsThatPass, standard: Standard) -> Message:
    return fill(
        "In the long run, {so_many_pass} At the median inputs, long-run {SPR} is {spr}{fate}.",
        so_many_pass=_so_many_pass(reason, "draws of the uncertain inputs", standard),
        spr=_spr_text(reason.median_spr, standard),
        fate=" and the stock dies out" if reason.median_dies_out else "",
    )


def _so_many_pass(
    reason: reasons.DrawsThatPass | reasons.ReplicatesThatPass, what: str, standard: Standard
) -> Message:
    words = fill(
        "{passing:,} of {count:,} {what} pass the {threshold} {SPR} threshold",
        passing=reason.passing,
        count=reason.count,
        what=what,
        threshold=level(float(standard.spr)),
    )
    if reason.collapsed:
        words += f", and the stock collapses in {reason.collapsed:,}"
    return words + "."


def _spr_text(spr: float, standard: Standard) -> str:
    return share_text(spr, float(standard.spr))


def _against_threshold(spr: float, standard: Standard) -> str:
    """Such as "56.7%, which meets the 40% threshold"."""
    side = "meets" if standard.passes(spr) else "is under"
    return f"{_spr_text(spr, standard)}, which {side} the {level(float(standard.spr))} threshold"
