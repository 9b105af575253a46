"""The top of a page: the answer in plain words, then the numbers behind it."""

from collections import Counter, defaultdict
from itertools import takewhile
from typing import Any

import numpy as np

from ibm.report import verdicts
from ibm.report.cases import spread
from ibm.report.findings import Findings
from ibm.report.page import Cell, Page
from ibm.report.words import NONE, counted, level, listed, rule_words

MOST_OPEN, MOST_FOLDED = 40, 1000  # rows of a table
MOST_GRID_COLUMNS, MOST_NAMED, MOST_DESCRIBED = 6, 4, 12
DEPLETED = 0.2
NO_SPR = "SPR is not known: it needs [maturity], [fecundity] and recruits of every age."
WHAT_SPR_IS = (
    "SPR, the spawning potential ratio, is the eggs that a young fish can expect to lay in its "
    "life, as a share of what it would lay with no fishing."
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
    verdicts.UNKNOWN: ("has no SPR", "have no SPR"),
}


def add_answer(page: Page, found: Findings, all_rows: str) -> None:
    """`all_rows` says where to find the cases that do not fit."""
    if len(found.cases) == 1:
        _one_case(page, found)
        return
    page.answer(_tally(found) if found.has("spr") else NO_SPR)
    _warn_of_depletion(page, found)
    if found.has("spr"):
        page.text(WHAT_SPR_IS)
    for words in filter(None, (_robust(found), _best(found))):
        page.text(words)
    if found.cases.rate and found.has("spr") and len(found.cases.rules) > 1:
        _rules_by_rate(page, found)
        _describe_rules(page, found)
        page.heading("Case by case")
        _every_case(page, found, all_rows)
    else:
        _every_case(page, found, all_rows)
        _describe_rules(page, found)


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
        "cf is the share of legal fish that would be caught in a year if nothing else killed them; "
        "u is the share that really is caught, and F the instantaneous rate."
    )
    page.terms(terms | more)


def _one_case(page: Page, found: Findings) -> None:
    said, lengths = found.verdict_cell(0), found.cases.lengths
    words = OF_ONE_CASE[found.verdicts[0]].format(found.threshold_words)
    if found.has("spr"):
        words += f" SPR is {found.text(0, 'spr')}."
    if said.detail:
        words += f" ({said.detail[0].upper()}{said.detail[1:]}.)"
    page.answer(words, said.tone)
    _warn_of_depletion(page, found)
    page.text(rule_words(found.cases.scenario.model().rules(), lengths))
    if found.verdicts[0] is verdicts.TOO_EARLY:
        page.text(WHAT_SPR_IS)
    elif found.has("spr"):
        page.text(
            f"A young fish can expect to lay {found.text(0, 'spr')} of the eggs that it would with "
            "no fishing: that is the spawning potential ratio, SPR."
        )
    if outcome := _outcome(found, 0):
        page.text(outcome)
    tiles = {}
    for measure in _measures(found):
        cell = found.cell(0, measure)
        detail = cell.detail and f"{cell.detail} ({found.spread_words(measure)})"
        tiles[_heading(found, measure)] = Cell(cell.text, detail)
    page.tiles(tiles)


def _warn_of_depletion(page: Page, found: Findings) -> None:
    """A stock that makes up for lost eggs poorly can dwindle at an SPR that passes."""
    if not found.has("relative_eggs"):
        return
    lowest = min(found.egg_thresholds[-1], DEPLETED)
    passing = np.array([said.tone.endswith("pass") for said in found.verdicts])
    if len(low := np.flatnonzero(passing & (found.means["relative_eggs"] < lowest))):
        names = _named([*map(found.cases.label, low)], "case")
        where = f" in {names}" * (len(found.cases) > 1)
        page.warning(
            f"Passing does not protect the stock{where}: its eggs average under {level(lowest)} "
            "of the unfished stock's."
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
    reach = [len(_passing_rates(found, rule, verdicts.PASSES)) for rule in cases.rules]
    if len(cases.rules) == 1:
        if not reach[0]:
            return ""
        last = cases.axis_label(cases.rules[0, reach[0] - 1])
        return f"The rule passes at every fishing rate tried up to {last}."
    safe = cases.rules[np.equal(reach, cases.rules.shape[1]), 0]
    highest = cases.axis_label(cases.rules[0, -1])
    if not len(safe):
        return ""
    names = _named([cases.rule_label(case) for case in safe], "rule")
    return f"{names} pass{'es' * (len(safe) == 1)} at every fishing rate tried, up to {highest}."


def _passing_rates(found: Findings, rule: np.ndarray, *enough: verdicts.Verdict) -> list[int]:
    """A rule's cases from its lowest rate, as far as they all pass."""
    return [*takewhile(lambda case: found.verdicts[case] in enough, rule)]


def _named(labels: list[str], noun: str) -> str:
    if len(labels) > MOST_NAMED:
        return counted(len(labels), noun)
    return listed([f"“{label}”" for label in labels])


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
    words += f"“{label(best)}”"
    if close := [case for case in found.rivals(best, product) if case in values.index]:
        words += f", though {_named([*map(label, close)], 'other')} may give as much"
    return f"{words}. {_outcome(found, best).replace('The fishery', 'There the fishery')}"


def _rules_by_rate(page: Page, found: Findings) -> None:
    """The fishing rate is seldom known, so each rule is judged at every rate."""
    cases = found.cases
    rules = cases.rules[:MOST_FOLDED]
    rates = rules[0] if rules.shape[1] <= MOST_GRID_COLUMNS else []
    rows = []
    for rule in rules:
        row: list[str | Cell] = [cases.rule_label(rule[0]), *_reach(found, rule)]
        for case in rule[: len(rates)]:
            said = found.verdicts[case]
            row.append(Cell(found.cell(case, "spr").text, said.words.lower(), said.tone))
        rows.append(row)
    first, last = (cases.axis_label(case) for case in rules[0, [0, -1]])
    page.heading("How much fishing each rule can stand")
    header: list[str | Cell] = ["Rule", Cell("Passes up to", f"of {first} to {last}"), "Fails from"]
    header += [Cell(f"SPR at {cases.axis_label(case)}") for case in rates]
    page.table(header, rows, folded=_fold(len(rows), len(cases.rules), "rule"))


def _reach(found: Findings, rule: np.ndarray) -> tuple[Cell, Cell]:
    """The highest rate up to which a rule passes, and the lowest at which it fails."""
    sure = _passing_rates(found, rule, verdicts.PASSES)
    likely = _passing_rates(found, rule, verdicts.PASSES, verdicts.LIKELY_PASSES)

    def highest(passing: list[int]) -> str:
        return found.cases.axis_label(passing[-1]) + " (all)" * (len(passing) == len(rule))

    detail = f"likely {highest(likely)}" if len(likely) > len(sure) else ""
    failing = [case for case in rule if found.verdicts[case].tone == "fail"]
    return (
        Cell(highest(sure) if sure else NONE, detail),
        Cell(found.cases.axis_label(failing[0]) if failing else NONE),
    )


def _describe_rules(page: Page, found: Findings) -> None:
    cases = found.cases
    # The highest rate stands for a rule, since at a rate of 0 nothing is taken.
    examples: Any = cases.rules[:, -1] if cases.rate else range(len(cases))
    if not (every := len(examples) <= MOST_DESCRIBED):
        examples = spread(examples, 3)
    labels = defaultdict(list)
    for case in examples:
        rules = cases.scenario.model(case).rules()
        words = rule_words(rules, cases.lengths, rate=not cases.rate)
        labels[words].append(cases.label(case, [cases.rate]))
    header = ("Rule" if every else "Some of the rules", "What it means")
    page.table(
        header, (("; ".join(names) or "All cases", words) for words, names in labels.items())
    )


def _every_case(page: Page, found: Findings, all_rows: str) -> None:
    cases, measures, judged = found.cases, _measures(found), found.has("spr")
    header = [Cell(_heading(found, name), found.spread_words(name)) for name in measures]
    header = [Cell("Case"), *[Cell("SPR threshold")] * judged, *header]

    def row(case: int) -> list[str | Cell]:
        cells = [found.cell(case, name) for name in measures]
        return [cases.label(case), *[found.verdict_cell(case)] * judged, *cells]

    shown = range(min(len(cases), MOST_FOLDED))
    if folded := _fold(len(shown), len(cases), "case"):
        page.text(f"Here are {len(cases.drawn)} of the {len(cases):,} cases. {all_rows}")
        page.table(header, map(row, cases.drawn))
    page.table(header, map(row, shown), folded=folded)


def _fold(shown: int, total: int, noun: str) -> str:
    if total <= MOST_OPEN:
        return ""
    return f"Show {'all' if shown == total else 'the first'} {counted(shown, noun)}"


def _measures(found: Findings) -> list[str]:
    names = ["spr", *found.products, "mean_harvest_length_mm", "relative_eggs", *found.risks[:2]]
    if not found.has("relative_eggs"):
        names.append("abundance")
    return [name for name in names if found.has(name)]


def _heading(found: Findings, measure: str) -> str:
    return found.cases.lengths.heading(measure).replace("Years with", "Risk:")
