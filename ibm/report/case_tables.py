"""The tables under the answer: how much fishing each rule can stand, and every case."""

from collections import defaultdict
from itertools import takewhile
from typing import Any

import numpy as np

from ibm.report import verdicts
from ibm.report.cases import spread
from ibm.report.findings import Findings
from ibm.report.numerals import NONE, counted
from ibm.report.page import Cell, Page
from ibm.report.rules import rule_words

MOST_OPEN, MOST_FOLDED = 40, 1000  # rows of a table
MOST_GRID_COLUMNS, MOST_DESCRIBED = 6, 12


def add_case_tables(page: Page, found: Findings, all_rows: str) -> None:
    if found.cases.rate and found.has("spr") and len(found.cases.rules) > 1:
        _rules_by_rate(page, found)
        _describe_rules(page, found)
        page.heading("Case by case")
        _every_case(page, found, all_rows)
    else:
        _every_case(page, found, all_rows)
        _describe_rules(page, found)


def passing_rates(found: Findings, rule: np.ndarray, *enough: verdicts.Verdict) -> list[int]:
    """A rule's cases from its lowest rate, as far as they all pass."""
    return [*takewhile(lambda case: found.verdicts[case] in enough, rule)]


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
    page.heading("How much fishing each rule can stand")
    header: list[str | Cell] = ["Rule", Cell("Passes up to", "of the rates tried"), "Fails from"]
    header += [Cell(f"SPR at {cases.axis_label(case)}") for case in rates]
    page.table(header, rows, folded=_fold(len(rows), len(cases.rules), "rule"))


def _reach(found: Findings, rule: np.ndarray) -> tuple[Cell, Cell]:
    """The highest rate up to which a rule passes, and the lowest at which it fails."""
    sure = passing_rates(found, rule, verdicts.PASSES)
    likely = passing_rates(found, rule, verdicts.PASSES, verdicts.LIKELY_PASSES)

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
    cases, measures, judged = found.cases, headline_measures(found), found.has("spr")
    header = [Cell(short_heading(found, name), found.spread_words(name)) for name in measures]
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


def headline_measures(found: Findings) -> list[str]:
    names = ["spr", *found.products, "mean_harvest_length_mm", "relative_eggs", *found.risks[:2]]
    if not found.has("relative_eggs"):
        names.append("abundance")
    return [name for name in names if found.has(name)]


def short_heading(found: Findings, measure: str) -> str:
    return found.cases.lengths.heading(measure).replace("Years with", "Risk:")
