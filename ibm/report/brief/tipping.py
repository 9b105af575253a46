"""The tipping points of `ibm.advice.tipping`, in words."""

from collections.abc import Sequence

from ibm.advice.judging import ENOUGH_SPR, Verdict
from ibm.advice.tipping import Change, TippingPoint
from ibm.display.findings import VERDICT_WORDS, ShownFindings, share_text
from ibm.display.names import key_in_a_sentence, value_words
from ibm.display.tables import Cell, Table
from ibm.messages import KeyName, Message, joined
from ibm.report.brief.answer import case_as_object, case_as_subject
from ibm.report.brief.wording import fill
from ibm.theory.omissions import RECRUITMENT_NOISE

DECIMALS = 2  # of a length in inches, so that rounding does not carry it back over the point
CURVE_NAMES = {"beverton_holt": "Beverton and Holt's curve", "ricker": "Ricker's curve"}


def tipping_table(findings: ShownFindings, case: int, points: Sequence[TippingPoint]) -> Table:
    """A row for each of these points of one case."""
    judgement = findings.judgements[case]
    subject = case_as_subject(findings, case)
    all_pass = all(point.judgement.verdict is Verdict.PASSES for point in points)
    if judgement.verdict is Verdict.PASSES:
        is_still_likely = any(point.judgement.verdict in ENOUGH_SPR for point in points)
        title = subject + f" would no longer {'clearly ' if is_still_likely else ''}pass if"
    elif all_pass and not judgement.often_collapses:
        title = subject + " would pass if"
    else:
        title = joined(["The verdict", case_as_object(findings, case), "would change if"])

    rows = []
    for point in points:
        row = [Cell(_condition(findings, point)), Cell(_instead_of(findings, case, point))]
        if not all_pass or judgement.often_collapses:
            row.append(Cell(f"then: {_outcome(point, judgement.verdict)}"))
        rows.append(row)

    note = ""
    if findings.results and findings.omissions.cases[RECRUITMENT_NOISE][case]:
        note = "These are for average years. Bad years leave less room."
    return Table(title, [], rows, note)


def tipping_sentence(findings: ShownFindings, case: int, point: TippingPoint) -> Message:
    """One point as a caution, which names its key."""
    return fill(
        "The verdict would be “{verdict}” if {condition}{key}: {instead}.",
        verdict=VERDICT_WORDS[point.judgement.verdict].lower(),
        condition=_condition(findings, point),
        key=KeyName(point.nudge.key, after_label=True),
        instead=_instead_of(findings, case, point),
    )


def _outcome(point: TippingPoint, as_given: Verdict) -> str:
    judgement = point.judgement
    if judgement.does_not_recover:
        return "today's stock does not recover"
    if judgement.often_collapses:
        return "collapses" if judgement.collapse == 1 else "may collapse"
    if judgement.verdict is Verdict.PASSES_BUT_DEPLETED and as_given in ENOUGH_SPR:
        return "depleted"
    return VERDICT_WORDS[judgement.verdict].lower()


def _condition(findings: ShownFindings, point: TippingPoint) -> Message:
    nudge = point.nudge
    or_beyond = "or more" if point.is_higher else "or less"
    match nudge.change:
        case Change.LIVING_ON:
            return Message(f"fish lived on past {nudge.assumed}")
        case Change.FEWER_RECRUITS:
            return Message(f"recruits fell with eggs (steepness ≤ {point.value:g})")
        case Change.OTHER_CURVE:
            return Message(f"recruits followed {CURVE_NAMES[point.value]}")
        case Change.FACTOR:
            value = Message(f"{point.value:g} times as high")
        case Change.VALUE:
            value = value_words(nudge.key, point.value, findings.units, DECIMALS)
    return Message(key_in_a_sentence(nudge.key), " were ", value, f" {or_beyond}")


def _instead_of(findings: ShownFindings, case: int, point: TippingPoint) -> Message:
    nudge = point.nudge
    match nudge.change:
        case Change.LIVING_ON:
            return fill(
                "{SPR} would be {spr}", spr=share_text(point.spr, findings.thresholds[case])
            )
        case Change.FEWER_RECRUITS:
            return Message("constant recruits are assumed")
        case Change.OTHER_CURVE:
            return Message(f"{CURVE_NAMES[nudge.assumed]} is assumed")
        case Change.FACTOR:
            return Message("a list by age is assumed")
    return value_words(nudge.key, nudge.assumed, findings.units, DECIMALS) + " is assumed"
