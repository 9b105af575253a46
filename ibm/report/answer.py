"""The top of a page: the answer in plain words."""

from collections import Counter

import numpy as np

from ibm.report import verdicts
from ibm.report.case_tables import add_case_tables, headline_measures, passing_rates, short_heading
from ibm.report.findings import Findings
from ibm.report.numerals import NONE, counted, level, listed
from ibm.report.page import Cell, Page
from ibm.report.rules import rule_words

MOST_NAMED = 4
DEPLETED = 0.2
NO_SPR = "SPR is not known: it needs [maturity], [fecundity] and recruits of every age."
WHAT_SPR_IS = (
    "SPR, the spawning potential ratio, is the eggs that a young fish can expect to lay in its "
    "life, as a share of what it would lay with no fishing."
)
WHAT_CF_IS = (
    "The rate cf is the share of legal fish that would be caught in a year if nothing else killed "
    "them"
)
OF_ONE_CASE = {
    verdicts.PASSES: "This rule passes {}.",
    verdicts.LIKELY_PASSES: "This rule is likely to pass {}, but that is not certain.",
    verdicts.TOO_CLOSE: "This rule is too close to {} to say whether it passes.",
    verdicts.UNCERTAIN: "It is uncertain whether this rule passes {}.",
    verdicts.TOO_EARLY: "The run is too short to say whether this rule passes {}.",
    verdicts.TOO_FEW: "The run has too few futures to say whether this rule passes {}.",
    verdicts.LIKELY_FAILS: "This rule is likely to fail {}.",
    verdicts.FAILS: "This rule fails {}.",
    verdicts.CAN_DIE: "The stock can die out in this scenario.",
    verdicts.DIES: "The stock dies out in this scenario.",
    verdicts.UNJUDGED: "Only a simulation can say whether this control rule passes {}.",
    verdicts.UNKNOWN: NO_SPR,
}
# After a count: for one case, and for several.
OF_MANY = {
    verdicts.PASSES: ("passes", "pass"),
    verdicts.LIKELY_PASSES: ("likely passes", "likely pass"),
    verdicts.TOO_CLOSE: ("is too close to call", "are too close to call"),
    verdicts.UNCERTAIN: ("is uncertain", "are uncertain"),
    verdicts.TOO_EARLY: ("needs a longer run", "need a longer run"),
    verdicts.TOO_FEW: ("needs more replicates", "need more replicates"),
    verdicts.LIKELY_FAILS: ("likely fails", "likely fail"),
    verdicts.FAILS: ("fails", "fail"),
    verdicts.CAN_DIE: ("can lose the stock", "can lose the stock"),
    verdicts.DIES: ("loses the stock", "lose the stock"),
    verdicts.UNJUDGED: ("needs simulating", "need simulating"),
    verdicts.UNKNOWN: ("has no SPR", "have no SPR"),
}


def add_answer(page: Page, found: Findings, warnings: list[str], all_rows: str) -> None:
    """`all_rows` says where to find the cases that do not fit."""
    if len(found.cases) == 1:
        page.answer(_verdict_words(found), found.verdicts[0].tone)
    else:
        page.answer(_tally(found) if found.has("spr") else NO_SPR)
    for warning in filter(None, [*warnings, _depletion(found)]):
        page.warning(warning)
    if len(found.cases) == 1:
        _one_case(page, found)
        return
    rate = f" {WHAT_CF_IS}." * (found.cases.rate == "harvest.cf")
    if found.has("spr"):
        page.text(WHAT_SPR_IS + rate)
    for words in filter(None, (_robust(found), _best(found))):
        page.text(words)
    add_case_tables(page, found, all_rows)


def add_terms(page: Page, found: Findings, more: dict[str, str]) -> None:
    terms = {}
    if found.has("relative_eggs"):
        terms["Stock's eggs"] = (
            "All the eggs laid in a year, as a share of the unfished stock's (relative_eggs in the "
            "data). It is not SPR, and is not what passes or fails: it also counts the young fish "
            "that are lost when there are fewer eggs."
        )
    if found.risks:
        terms["Risk"] = "The share of years in which the stock's eggs are under the level given."
    terms["Fishing rate"] = (
        f"{WHAT_CF_IS}; u is the share that really is caught, and F the instantaneous rate."
    )
    page.terms(terms | more)


def _verdict_words(found: Findings) -> str:
    said = found.verdict_cell(0)
    words = OF_ONE_CASE[found.verdicts[0]].format(found.threshold_words)
    if found.verdicts[0] is verdicts.UNJUDGED:
        words += f" At its full rate, SPR is {found.text(0, 'spr')}."
    elif found.has("spr"):
        words += f" SPR is {found.text(0, 'spr')}."
    if said.detail:
        words += f" ({said.detail[0].upper()}{said.detail[1:]}.)"
    return words


def _one_case(page: Page, found: Findings) -> None:
    page.text(rule_words(found.cases.scenario.model().rules(), found.cases.lengths))
    if found.verdicts[0] in (verdicts.TOO_EARLY, verdicts.UNJUDGED):
        page.text(WHAT_SPR_IS)
    elif found.has("spr"):
        page.text(
            f"A young fish can expect to lay {found.text(0, 'spr')} of the eggs that it would with "
            "no fishing: that is the spawning potential ratio, SPR."
        )
    if outcome := _outcome(found, 0):
        page.text(outcome)
    tiles = {}
    for measure in headline_measures(found):
        cell = found.cell(0, measure)
        detail = cell.detail and f"{cell.detail} ({found.spread_words(measure)})"
        tiles[short_heading(found, measure)] = Cell(cell.text, detail)
    page.tiles(tiles)


def _depletion(found: Findings) -> str:
    """A stock that makes up for lost eggs poorly can dwindle at an SPR that passes."""
    if not found.has("relative_eggs"):
        return ""
    passing = np.array([said.tone.endswith("pass") for said in found.verdicts])
    low = np.flatnonzero(passing & (found.means["relative_eggs"] < DEPLETED)).tolist()
    where = f" in {_named(found, low, 'case')}" * (len(found.cases) > 1)
    return bool(low) * (
        f"Passing does not protect the stock{where}: its eggs average under {level(DEPLETED)} of "
        "the unfished stock's."
    )


def _outcome(found: Findings, case: int) -> str:
    """What the fishery gets, and what is left of the stock."""
    units = {
        "yield_kg": "kg of fish a year",
        "roe_kg": "kg of roe a year",
        "yield_per_recruit_g": "g a recruit",
    }
    gains = [name for name in found.products if found.value(case, name) > 0]
    sentences = []
    if gains:
        amounts = [f"{found.text(case, name)} {units[name]}" for name in gains]
        sentences.append(f"The fishery yields about {listed(amounts)}.")
    elif found.products:
        sentences.append("Nothing is harvested.")
    if (eggs := found.text(case, "relative_eggs")) != NONE:
        words = f"The whole stock lays {eggs} of the eggs that it would lay unfished"
        if found.risks:
            under, years = level(found.egg_thresholds[0]), found.text(case, found.risks[0])
            words += f", and falls under {under} in {years} of years"
        sentences.append(words + ".")
        if found.value(case, "relative_eggs") < found.thresholds[case] <= found.value(case, "spr"):
            sentences.append("Its eggs fall further than SPR because it also has fewer young fish.")
    return " ".join(sentences)


def _tally(found: Findings) -> str:
    counts, total, limit = Counter(found.verdicts), len(found.cases), found.threshold_words
    if counts[verdicts.PASSES] == total:
        return f"{'Both' if total == 2 else f'All {total:,}'} cases pass {limit}."
    parts = [f"{n:,} {words[n > 1]}" for said, words in OF_MANY.items() if (n := counts[said])]
    if counts[verdicts.PASSES] or counts[verdicts.LIKELY_PASSES]:
        rest = f"; {listed(parts[1:])}" * (len(parts) > 1)
        return f"Of {total:,} cases, {parts[0]} {limit}{rest}."
    shown = " is shown to pass" if any(said.tone == "doubt" for said in counts) else " passes"
    return f"None of the {total:,} cases{shown} {limit}: {listed(parts)}."


def _robust(found: Findings) -> str:
    """The rules that pass whatever the fishing rate, or for one rule how much it can stand."""
    cases = found.cases
    if not (cases.rate and found.has("spr")):
        return ""
    reach = [len(passing_rates(found, rule, verdicts.PASSES)) for rule in cases.rules]
    if len(cases.rules) == 1:
        if not reach[0]:
            return ""
        last = cases.axis_label(cases.rules[0, reach[0] - 1])
        return f"The rule passes at every fishing rate tried up to {last}."
    safe = cases.rules[np.equal(reach, cases.rules.shape[1]), 0]
    highest = cases.axis_label(cases.rules[0, -1])
    if not len(safe):
        return ""
    names = _named(found, safe.tolist(), "rule")
    return f"{names} pass{'es' * (len(safe) == 1)} at every fishing rate tried, up to {highest}."


def _named(found: Findings, cases: list[int], noun: str) -> str:
    if len(cases) > MOST_NAMED:
        return counted(len(cases), noun)
    label = found.cases.rule_label if noun == "rule" else found.cases.label
    return listed([f"“{label(case)}”" for case in cases])


def _best(found: Findings) -> str:
    """The highest yield among the cases that pass, if they are choices for the same stock."""
    if not (found.products and found.cases.share_a_stock):
        return ""
    product, label = found.products[0], found.cases.label
    passing = [case for case, said in enumerate(found.verdicts) if said is verdicts.PASSES]
    values = found.means[product].iloc[passing].dropna()
    if not values.any():
        return ""
    best = int(values.idxmax())
    words = f"Of those that pass, the highest {'roe ' * (product == 'roe_kg')}yield comes from "
    words += f"“{label(best)}”. {_outcome(found, best)}"
    if close := [case for case in found.rivals(best, product) if case in values.index]:
        words += f" Within the margin of error, {_named(found, close, 'other')} may give as much."
    return words
