"""The definitions that go with a brief: its abbreviations, and the terms below it."""

from collections.abc import Iterable

import numpy as np

from ibm.advice.fates import DEPLETED_YEARS
from ibm.advice.judging import LIKELY, MOST_COLLAPSING
from ibm.advice.replicates import LAST_YEARS
from ibm.display.findings import ShownFindings
from ibm.display.names import RATE_SYMBOLS, Abbreviation
from ibm.measures import measure
from ibm.messages import KeyName, Message, YearlyRate, capitalised, joined, listed
from ibm.model.standard import COLLAPSE
from ibm.numerals import level
from ibm.report.brief.wording import fill

MEANINGS = {
    Abbreviation.SPR: "SPR is a fish's lifetime eggs, as a share of what it would lay unfished",
    Abbreviation.CF: "cf is the share of legal fish caught a year, if nothing else killed them",
    Abbreviation.U: "u is the share of legal fish caught a year",
    Abbreviation.F: "F is the instantaneous rate of fishing",
    Abbreviation.CM: "cm is the share that would die a year with no fishing",
}
NOISE = (
    "Mean numbers, yield and eggs tend to lie under the deterministic value: the recruitment curve "
    "bends, so good years add fewer recruits than bad years take away. SPR is not affected."
)


def abbreviations(sentences: Iterable[str]) -> Message:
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
    return joined(meanings, "; ") + "."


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
    if findings.is_judged:
        terms["Tipping points"] = (
            "Each assumed value is moved by itself over a plausible range, and the rule is judged "
            "again with no good or bad years. Two values that are wrong together may do more."
        )
    if findings.big_fish and not measure(findings.big_fish[-1]).length_mm:
        terms["Big fish"] = (
            "Of every 100 fish of stock length or more, PSD counts those of quality length, and "
            "PSD-P those of preferred length."
        )
    if findings.results is None:
        terms["Long run"] = "That of the deterministic model. A run adds good and bad years."
        return terms
    terms["Replicates"] = _replicates(findings)
    has_theory = not np.isnan(findings.statistic("deterministic", "abundance")).all()
    if has_theory and not findings.has_draws:
        terms["Deterministic"] = _about_theory(findings)
    return terms


def _about_theory(findings: ShownFindings) -> Message:
    sentences: list[str] = ["The same stock, worked out by equations and not fish by fish."]
    for omission in findings.omissions.present:
        sentences.append(capitalised(omission.clause) + ".")
    if findings.omissions.luck_lowers_mean.any():
        sentences.append(NOISE)
    return joined(sentences)


def _passing(findings: ShownFindings) -> Message:
    words = fill(
        "A rule passes if SPR meets {threshold} in the long run and the stock does not collapse, "
        "which is to fall under {collapse} of its unfished eggs{when}.",
        threshold=findings.threshold_words,
        collapse=level(COLLAPSE),
        when=f" (over {LAST_YEARS} years)" if findings.results else "",
    )
    if findings.omissions.more_than_chance.any():
        words += (
            f" Where replicates or draws are counted, {level(findings.standard.confidence)} of "
            f"them must pass, and {level(LIKELY)} is a likely pass. No rule passes if over "
            f"{level(MOST_COLLAPSING)} collapse."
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
