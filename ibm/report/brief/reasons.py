"""The reasons for a verdict, in words. Each of `ibm.advice.reasons` becomes one sentence."""

from typing import assert_never

from ibm.advice import reasons
from ibm.advice.judging import Judgement
from ibm.advice.reasons import MeanReading, PlainReason, StockFate, Trouble
from ibm.display.findings import share_text
from ibm.messages import Message, SectionName, joined
from ibm.model.standard import COLLAPSE, Standard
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
    PlainReason.MEDIAN_DIES_OUT: Message("At the median inputs the stock dies out."),
    PlainReason.MEDIAN_COLLAPSES: Message("At the median inputs the stock collapses."),
    PlainReason.MORTALITY_IS_GUESSED: Message(
        "A likely pass is not enough while natural mortality is a guess."
    ),
    PlainReason.NOT_SETTLED: Message("The run has not settled, so the long run may differ."),
    PlainReason.QUOTA_TOO_HIGH: Message(
        "But no rate yields this quota for ever, so the rate will rise. At the full rate:"
    ),
    PlainReason.IN_THE_LONG_RUN: Message("In the long run:"),
}
AT_EQUILIBRIUM = {
    StockFate.NO_CONCERN: "{SPR} is {spr}.",
    StockFate.DEPLETED: "{SPR} is {spr}. But the eggs settle at {eggs} of unfished, under {floor}.",
    StockFate.COLLAPSES: "{SPR} is {spr}. In time the eggs collapse to {eggs} of unfished.",
    StockFate.DIES_OUT: "{SPR} is {spr}. In the long run the stock dies out.",
}
ON_THE_WAY = {
    Trouble.COLLAPSES: "But on the way there the stock collapses, in year {year:d}.",
    Trouble.STILL_COLLAPSED: "But the run ends with under {collapse} of the unfished eggs{draws}.",
    Trouble.TOO_LITTLE_SPR: "But an earlier rule keeps {SPR} under that late in the run{draws}.",
    Trouble.DEPLETED: "But on the way there the stock's eggs are under {floor} of unfished.",
}
MEAN_OF_REPLICATES = {
    MeanReading.NO_MEAN: "The run has too few fish to give an {SPR}. {long_run}.",
    MeanReading.CLEARLY_ENOUGH: "{SPR} is {spr}.",
    MeanReading.ENOUGH_SO_FAR: "{SPR} is {spr}. {long_run}.",
    MeanReading.TOO_LOW_SO_FAR: "{SPR} is {spr}, but the run has not settled. {long_run}.",
    MeanReading.TOO_CLOSE_TO_CALL: "{SPR} is {spr}. {long_run}: too close to call.",
    MeanReading.WITHIN_ERROR: "{SPR} is {spr}, which is within the margin of error. {long_run}.",
}


def reasons_in_words(judgement: Judgement, standard: Standard) -> Message:
    """All that decided one case's verdict. `standard` is what that case is held to."""
    return joined(_sentence(reason, judgement, standard) for reason in judgement.reasons)


def _sentence(reason: reasons.Reason, judgement: Judgement, standard: Standard) -> Message:
    depleted = f"under {level(standard.eggs)} of unfished"
    match reason:
        case PlainReason.DEPLETED_IN_LONG_RUN:
            return Message(f"But in the long run the stock's eggs are too often {depleted}.")
        case PlainReason():
            return PLAIN_REASONS[reason]
        case reasons.AtEquilibrium():
            return fill(
                AT_EQUILIBRIUM[reason.fate],
                spr=_against_threshold(reason.spr, standard),
                eggs=share_text(reason.relative_eggs, standard.eggs),
                floor=level(standard.eggs),
            )
        case reasons.OnTheWay():
            return fill(
                ON_THE_WAY[reason.trouble],
                year=reason.year,
                draws=", in {:,} of {:,} draws".format(*reason.draws) if reason.draws else "",
                collapse=level(COLLAPSE),
                floor=level(standard.eggs),
            )
        case reasons.DrawsThatPass():
            return fill(
                "{count} The median {SPR} is {spr}.",
                count=_count_words(reason, judgement, standard),
                spr=_spr_text(reason.median_spr, standard),
            )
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
                long_run=f"In the long run it is {_spr_text(reason.long_run_spr, standard)}",
            )
        case reasons.MeanOfFailingRun():
            spr = _spr_text(reason.spr, standard)
            return fill("That is the long run: in the years averaged, {SPR} is {spr}.", spr=spr)
        case reasons.ReplicatesThatPass():
            return _count_words(reason, judgement, standard)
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


def _count_words(
    reason: reasons.DrawsThatPass | reasons.ReplicatesThatPass,
    judgement: Judgement,
    standard: Standard,
) -> Message:
    """Where the stock often collapses, that is counted, and no word of passing is used."""
    is_of_run = isinstance(reason, reasons.ReplicatesThatPass)
    nouns = "replicates" if is_of_run else "draws"
    of_all = f"of {reason.count:,} {nouns}"
    threshold = fill("the {level} {SPR} threshold", level=level(float(standard.spr)))
    if judgement.often_collapses and not reason.collapsed:
        when = "within the run" if is_of_run else "in theory"
        return Message(f"None of the {reason.count:,} {nouns} collapses {when}.")
    if judgement.often_collapses:
        words = Message(f"The stock collapses in {reason.collapsed:,} {of_all}")
        near_misses = reason.count - reason.passing - reason.collapsed
        if near_misses:
            words += Message(", and misses ", threshold, f" in {near_misses:,} more")
        return words + "."

    needed = f"{level(standard.confidence)} must"
    if is_of_run:
        needed += ", beyond the margin of error"
    words = Message(f"{reason.passing:,} {of_all} pass ", threshold)
    if reason.collapsed:
        return words + f" with no collapse ({needed}). The stock collapses in {reason.collapsed:,}."
    return words + f" ({needed})."


def _spr_text(spr: float, standard: Standard) -> str:
    return share_text(spr, float(standard.spr))


def _against_threshold(spr: float, standard: Standard) -> str:
    return f"{_spr_text(spr, standard)}, against a threshold of {level(float(standard.spr))}"
