"""The definitions that go below a brief."""

import re

from ibm.advice.futures import LAST_YEARS
from ibm.advice.judging import COLLAPSE, DEPLETED_YEARS, FIRM, LIKELY
from ibm.display.findings import ShownFindings
from ibm.messages import listed
from ibm.numerals import level
from ibm.report.brief.wording import capitalised

MEANINGS = {
    "SPR": "SPR is a fish's lifetime eggs, as a share of what it would lay unfished",
    "cf": "a cf of 0.1 catches 10% of the legal fish a year, if nothing else kills them",
    "u": "a u of 0.1 catches 10% of the legal fish a year",
    "F": "F is the instantaneous rate of fishing",
    "cm": "a cm of 0.1 is a natural death of 10% a year, with no fishing",
}


def terms_of(found: ShownFindings) -> dict[str, str]:
    terms = {}
    if found.has("spr"):
        terms["SPR"] = (
            "The spawning potential ratio: the eggs that a young fish can expect to lay in its "
            "life, as a share of what it would lay with no fishing."
        )
        terms["Passing"] = _passing(found)
    if found.has("relative_eggs"):
        terms["Stock's eggs"] = (
            "All the eggs laid in a year, as a share of the unfished stock's (relative_eggs in the "
            "data). It is not SPR: it also counts the young fish that are lost when there are "
            "fewer eggs."
        )
    terms["Fishing rate"] = (
        "cf is the share of legal fish that would be caught in a year if nothing else killed them; "
        "u is the share that really is caught, and F the instantaneous rate."
    )
    if found.results is None:
        terms["No intervals"] = "This model has no good or bad years. A run gives ranges and risks."
        return terms
    terms["Futures"] = _futures(found)
    shown = [name for name in ("spr", "mean_harvest_length_mm") if found.has(name)]
    counts = found.statistics["replicates"]
    if shown and counts[shown].lt(counts["abundance"], axis=0).any(axis=None):
        terms["Star (*)"] = (
            "Futures with no harvest have no size of catch, and those with a dead stock no SPR. "
            "The mean is of the others, which may flatter the case; with no others, SPR is the "
            "deterministic value."
        )
    return terms


def abbreviations(shown: str) -> str:
    """One sentence on those abbreviations that the words `shown` use."""
    used = set(re.findall(r"\w+", shown))
    meanings = [words for short, words in MEANINGS.items() if short in used]
    return capitalised("; ".join(meanings)) + "." if meanings else ""


def _passing(found: ShownFindings) -> str:
    words = (
        f"A rule passes if SPR meets {found.threshold_words} in the long run and the stock does "
        f"not collapse, which is to end with under {level(COLLAPSE)} of its unfished eggs"
    )
    words += f" (over the last {LAST_YEARS} years)." if found.results else "."
    if found.omissions.more_than_chance.any():
        words += (
            f" Where futures or draws are counted, we must be confident that {level(FIRM)} of them "
            f"pass; {level(LIKELY)} is a likely pass. Failing is judged in the same way."
        )
    often = f" in over {level(DEPLETED_YEARS)} of years" if found.results else ""
    low = level(found.egg_thresholds[-1])
    return f"{words} It is depleted if the stock's eggs are under {low} of unfished{often}."


def _futures(found: ShownFindings) -> str:
    uncertain = list(found.scenario.uncertainty)
    draw = f" and its own draw of {listed(uncertain)}" if uncertain else ""
    return (
        f"Each is one replicate of the simulation, with its own good and bad years{draw}. "
        "“95% of futures” is the range of their averages; single years vary more. "
        "“95% interval” is only the error from simulating a limited number of them. "
        f"Neither allows for errors in the {'other ' if uncertain else ''}inputs."
    )
