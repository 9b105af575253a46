"""The top of a page: the answer in plain words, then the numbers behind it."""

from collections import Counter
from itertools import takewhile

from ibm.report import verdicts
from ibm.report.findings import Findings
from ibm.report.page import Cell, Page
from ibm.report.words import NONE, counted, level, listed, rule_words

MOST_OPEN, MOST_FOLDED = 40, 1000  # rows of a table
MOST_GRID_COLUMNS, MOST_NAMED = 6, 4
NO_SPR = "SPR is not known: it needs [maturity], [fecundity] and recruits of every age."
OF_ONE_CASE = {
    verdicts.PASSES: "This rule passes {}.",
    verdicts.LIKELY_PASSES: "This rule is likely to pass {}, but that is not certain.",
    verdicts.TOO_CLOSE: "This rule is too close to {} to say whether it passes.",
    verdicts.UNCERTAIN: "It is uncertain whether this rule passes {}.",
    verdicts.TOO_EARLY: "The run is too short to say whether this rule passes {}.",
    verdicts.TOO_FEW: "The run has too few futures to say whether this rule passes {}.",
    verdicts.LIKELY_FAILS: "This rule is likely to fail {}.",
    verdicts.FAILS: "This rule fails {}.",
    verdicts.DIES_OUT: "The stock can die out in this scenario.",
    verdicts.UNKNOWN: NO_SPR,
}
# After a count: for one case, and for several.
OF_MANY = {
    verdicts.LIKELY_PASSES: ("likely passes", "likely pass"),
    verdicts.TOO_CLOSE: ("is too close to call", "are too close to call"),
    verdicts.UNCERTAIN: ("is uncertain", "are uncertain"),
    verdicts.TOO_EARLY: ("needs a longer run", "need a longer run"),
    verdicts.TOO_FEW: ("needs more replicates", "need more replicates"),
    verdicts.LIKELY_FAILS: ("likely fails", "likely fail"),
    verdicts.FAILS: ("fails", "fail"),
    verdicts.DIES_OUT: ("can lose the stock", "can lose the stock"),
    verdicts.UNKNOWN: ("has no SPR", "have no SPR"),
}


def add_answer(page: Page, found: Findings, all_rows: str) -> None:
    """`all_rows` says where to find the cases that do not fit."""
    if len(found.cases) == 1:
        _one_case(page, found)
        return
    page.answer(_tally(found) if found.has("spr") else NO_SPR)
    if best := _best(found):
        page.text(best)
    if found.cases.rate and found.has("spr") and len(found.cases.rules) > 1:
        _rules_by_rate(page, found)
        page.heading("Case by case")
    _every_case(page, found, all_rows)


def add_terms(page: Page, found: Findings, more: dict[str, str]) -> None:
    terms = {}
    if found.has("spr"):
        terms["SPR"] = (
            "The spawning potential ratio: the eggs that one young fish can expect to lay in its "
            "life, as a share of the same with no fishing. It is the measure that passes or fails."
        )
    if found.has("relative_eggs"):
        terms["Stock's eggs"] = (
            "All the eggs laid in a year, as a share of the unfished stock's (relative_eggs in the "
            "data). It is not SPR: it also counts the young fish that are lost when there are "
            "fewer eggs."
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
        words += f" SPR is {found.text(0, 'spr')}" + (f" ({said.detail})." if said.detail else ".")
    elif said.detail:
        words += f" It {said.detail} of futures."
    page.answer(words, said.tone)
    page.text(rule_words(found.cases.scenario.model().rules(), lengths))
    if outcome := _outcome(found, 0):
        page.text(outcome)
    tiles = {}
    for measure in _measures(found):
        cell = found.cell(0, measure)
        detail = cell.detail and f"{found.spread_words(measure)}: {cell.detail}"
        tiles[_heading(found, measure)] = Cell(cell.text, detail)
    page.tiles(tiles)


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
        sentences.append(f"It yields about {listed(amounts)}.")
    elif found.products:
        sentences.append("Nothing is harvested.")
    if (eggs := found.text(case, "relative_eggs")) != NONE:
        words = f"The stock lays {eggs} of the eggs that it would lay unfished"
        if found.risks:
            under, years = level(found.egg_thresholds[0]), found.text(case, found.risks[0])
            words += f", and is under {under} in {years} of years"
        sentences.append(words + ".")
        if found.value(case, "relative_eggs") < found.thresholds[case] <= found.value(case, "spr"):
            sentences.append("That is lower than SPR, since the stock also has fewer young fish.")
    return " ".join(sentences)


def _tally(found: Findings) -> str:
    counts, cases = Counter(found.verdicts), found.cases
    passing, limit = counts[verdicts.PASSES], found.threshold_words
    if passing == len(cases):
        return f"{'Both' if passing == 2 else f'All {passing:,}'} cases pass {limit}."
    others = [f"{n:,} {words[n > 1]}" for said, words in OF_MANY.items() if (n := counts[said])]
    firmly = "clearly " * any(said.tone == "doubt" for said in counts)
    if not passing:
        return f"None of the {len(cases):,} cases {firmly}passes {limit}: {listed(others)}."
    verb = "pass" if passing > 1 else "passes"
    return f"Of {len(cases):,} cases, {passing:,} {firmly}{verb} {limit}; {listed(others)}."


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
    low, high = found.interval(product)
    rivals = values.index[high[values.index] >= low[best] * (1 - 1e-9)]
    if close := [case for case in rivals if case != best]:
        names = listed([f"“{label(case)}”" for case in close[:MOST_NAMED]])
        names = names if len(close) <= MOST_NAMED else counted(len(close), "other")
        words += f" {names} may yield as much."
    return words


def _rules_by_rate(page: Page, found: Findings) -> None:
    """The fishing rate is seldom known, so each rule is judged at every rate."""
    cases = found.cases
    rules = cases.rules[:MOST_FOLDED]
    rates = rules[0] if rules.shape[1] <= MOST_GRID_COLUMNS else []
    rows = []
    for rule in rules:
        safe = [*takewhile(lambda case: found.verdicts[case] is verdicts.PASSES, rule)]
        reach = cases.axis_label(safe[-1]) if safe else "no rate tried"
        row: list[str | Cell] = [cases.rule_label(rule[0])]
        row.append("every rate tried" if len(safe) == len(rule) else "up to " * bool(safe) + reach)
        for case in rule[: len(rates)]:
            said = found.verdicts[case]
            row.append(Cell(found.text(case, "spr"), said.words.lower(), said.tone))
        rows.append(row)
    first, last = (cases.axis_label(case) for case in rules[0, [0, -1]])
    page.heading("How much fishing each rule can stand")
    header = ["Rule", Cell("Passes at", f"tried: {first} to {last}")]
    header += [Cell(f"SPR at {cases.axis_label(case)}") for case in rates]
    page.table(header, rows, folded=_fold(len(rows), len(cases.rules), "rule"))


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
