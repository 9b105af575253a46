"""The definitions that go with a brief: its abbreviations, and the terms below it."""

from collections.abc import Iterable

from ibm.advice.judging import DEPLETED_YEARS, FIRM, LIKELY
from ibm.advice.replicates import LAST_YEARS
from ibm.display.findings import ShownFindings
from ibm.display.names import RATE_SYMBOLS, Abbreviation
from ibm.messages import KeyName, Message, YearlyRate, capitalised, joined, listed
from ibm.model.standard import COLLAPSE
from ibm.numerals import level
from ibm.report.brief.wording import fill

MEANINGS = {
    Abbreviation.SPR: "SPR is a fish's lifetime eggs, as a share of what it would lay unfished",
    Abbreviation.CF: fill(
        "a {rate} catches 10% of the legal fish a year, if nothing else kills them",
        rate=YearlyRate("cf", 0.1, link=" of "),
    ),
    Abbreviation.U: fill(
        "a {rate} catches 10% of the legal fish a year", rate=YearlyRate("u", 0.1, link=" of ")
    ),
    Abbreviation.F: "F is the instantaneous rate of fishing",
    Abbreviation.CM: fill(
        "a {rate} is a natural death of 10% a year, with no fishing",
        rate=YearlyRate("cm", 0.1, link=" of "),
    ),
}


def abbreviations(sentences: Iterable[Message]) -> Message:
    """One sentence on the abbreviations among these sentences' parts. Empty if there are none."""
    used = set()
    for piece in joined(sentences).pieces:
        if isinstance(piece, Abbreviation):
            used.add(piece)
        elif isinstance(piece, YearlyRate) and piece.spelling in RATE_SYMBOLS:
            used.add(RATE_SYMBOLS[piece.spelling])
    if not used:
        return Message()
    meanings = [MEANINGS[abbreviation] for abbreviation in Abbreviation if abbreviation in used]
    return capitalised(joined(meanings, "; ")) + "."


def terms_of(findings: ShownFindings) -> dict[str, str]:
    """Each term that a reader of these findings meets, with its definition."""
    terms = {}
    if findings.has("spr"):
        terms["SPR"] = (
            "The spawning potential ratio: the eggs that a young fish can expect to lay in its "
            "life, as a share of what it would lay with no fishing."
        )
        terms["Passing"] = _passing(findings)
    if findings.has("relative_eggs"):
        terms["Stock's eggs"] = (
            "All the eggs laid in a year, as a share of the unfished stock's (relative_eggs in the "
            "data). It is not SPR: it also counts the young fish that are lost when there are "
            "fewer eggs."
        )
    terms["Fishing rate"] = (
        "cf is the share of legal fish that would be caught in a year if nothing else killed them; "
        "u is the share that really is caught, and F the instantaneous rate."
    )
    if findings.results is None:
        terms["No intervals"] = "This model has no good or bad years. A run gives ranges and risks."
        return terms
    terms["Replicates"] = _replicates(findings)
    if _some_replicates_lack_values(findings):
        terms["Star (*)"] = (
            "Replicates with no harvest have no size of catch, and those with a dead stock no SPR. "
            "The mean is of the others, which may flatter the case; with no others, SPR is the "
            "deterministic value."
        )
    return terms


def _passing(findings: ShownFindings) -> Message:
    words = fill(
        "A rule passes if SPR meets {threshold} in the long run and the stock does not collapse, "
        "which is to end with under {collapse} of its unfished eggs{when}.",
        threshold=findings.threshold_words,
        collapse=level(COLLAPSE),
        when=f" (over the last {LAST_YEARS} years)" if findings.results else "",
    )
    if findings.omissions.more_than_chance.any():
        words += (
            f" Where replicates or draws are counted, we must be confident that {level(FIRM)} of "
            f"them pass; {level(LIKELY)} is a likely pass. Failing is judged in the same way."
        )
    depleted = level(findings.standard.eggs)
    how_often = f" in over {level(DEPLETED_YEARS)} of years" if findings.results else ""
    words += f" It is depleted if the stock's eggs are under {depleted} of unfished{how_often}."
    return words


def _replicates(findings: ShownFindings) -> Message:
    uncertain_keys = [KeyName(key) for key in findings.scenario.uncertainty]
    words = Message("Each is one simulation of the stock, with its own good and bad years")
    if uncertain_keys:
        words += Message(" and its own draw of ", listed(uncertain_keys))
    inputs = "other inputs" if uncertain_keys else "inputs"
    return words + (
        ". “95% of replicates” is the range of their averages; single years vary more. "
        "“95% interval” is only the error from simulating a limited number of them. "
        f"Neither allows for errors in the {inputs}."
    )


def _some_replicates_lack_values(findings: ShownFindings) -> bool:
    finished = findings.column("replicates", "abundance")
    for name in ("spr", "mean_harvest_length_mm"):
        if findings.has(name) and (findings.column("replicates", name) < finished).any():
            return True
    return False
