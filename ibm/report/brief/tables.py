"""The tables of a brief. The verdict comes straight after the name, so no phone can hide it.

`names` are always the names of measures.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ibm.advice.cautions import too_few_replicates
from ibm.advice.change import eggs_column, product_of
from ibm.advice.judging import Verdict
from ibm.advice.lee import SIGNIFICANT, SurveyedSlope
from ibm.advice.panels import RuleOutcome, RulePanel
from ibm.display.findings import VERDICT_TONES, VERDICT_WORDS, ShownFindings
from ibm.display.names import spread
from ibm.display.tables import Cell, Table, measure_cell
from ibm.measures import measure
from ibm.messages import Message, joined
from ibm.numerals import NONE, counted, level, percent
from ibm.report.brief.answers.today import ChangeRow, first_years, year_span
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.wording import fill
from ibm.theory.omissions import Effect

MOST_SMALL_ROWS = 8  # of the table on the first screen
MOST_ROWS = 1000  # of any other
MOST_RATES = 6  # that get a column each

REACH_HEADER = [Cell("Passes up to", "of the rates tried"), Cell("Fails from")]
NO_FIGURE = Cell(NONE, value=math.nan)


# Tables of cases.


def one_case_table(findings: ShownFindings, names: Sequence[str]) -> Table:
    """A row a measure, for a scenario with only one case."""
    rows = []
    for name in names:
        figure = findings.cell(0, name)
        if figure.detail:
            figure = replace(figure, detail=f"{findings.spread_words(name)}: {figure.detail}")
        rows.append([_measure_label(findings, name), figure])
    header = [Cell("Measure"), Cell("Value")]
    return Table("In figures", header, rows, _star_note(findings, [0], names))


def case_table(
    findings: ShownFindings,
    cases: Sequence[int],
    names: Sequence[str],
    *,
    with_reasons: bool = False,
) -> Table:
    """A row a case. A verdict's small print is its reasons, or else its chance of passing."""
    header = [Cell("Case")]
    if findings.is_judged:
        header.append(Cell("Verdict"))
    header += [findings.heading(name) for name in names]
    rows = []
    for case in cases:
        row = [Cell(findings.cases.label_or_title(case))]
        if findings.is_judged:
            row.append(_verdict_cell(findings, case, with_reasons=with_reasons))
        row += [findings.cell(case, name) for name in names]
        rows.append(row)
    left_out = _left_out(len(rows), len(findings.cases), "cases")
    note = joined([left_out, _star_note(findings, cases, names)])
    return Table("Case by case", header, rows, note)


def _verdict_cell(findings: ShownFindings, case: int, *, with_reasons: bool = False) -> Cell:
    judgement = findings.judgements[case]
    detail = _chance_words(findings, case)
    if with_reasons:
        detail = reasons_in_words(judgement, findings.standard_of(case))
    return Cell(VERDICT_WORDS[judgement.verdict], detail, VERDICT_TONES[judgement.verdict])


def _chance_words(findings: ShownFindings, case: int) -> str:
    chance = findings.judgements[case].chance
    if chance is None:
        return ""
    words = f"chance of passing {percent(chance)}"
    if too_few_replicates(findings.replicates(case)):
        words += f", from only {counted(findings.replicates(case), 'replicate')}"
    return words


# Tables of rules.


def comparison_table(
    findings: ShownFindings, panels: Sequence[RulePanel], names: Sequence[str]
) -> Table:
    """A row a rule: how much fishing it can stand, and its figures at the usual fishing rate."""
    cases = findings.cases
    naming = _RuleColumns(findings, panels)
    header = naming.header()
    if findings.is_judged:
        header += REACH_HEADER if cases.rate else [Cell("Verdict")]
    header += [_measure_label(findings, name) for name in names]

    rows = []
    shown_cases = []
    for panel, rule in _few_rules(findings, panels):
        case = rule.cases[cases.usual_rate]
        row = naming.cells(panel, rule)
        if findings.is_judged and cases.rate:
            row += _reach_cells(findings, rule)
        elif findings.is_judged:
            row.append(_verdict_cell(findings, case))
        row += [replace(findings.cell(case, name), detail="") for name in names]
        rows.append(row)
        shown_cases.append(case)

    title = Message("The rules compared")
    if cases.rate:
        title += Message(", with figures at ", cases.rate_label(shown_cases[0]))
    left_out = _left_out(len(rows), len(_every_rule(panels)), "rows")
    return Table(title, header, rows, joined([left_out, _star_note(findings, shown_cases, names)]))


def rule_table(findings: ShownFindings, panels: Sequence[RulePanel]) -> Table:
    """A row a rule, with its SPR at each fishing rate, since the true rate is seldom known."""
    naming = _RuleColumns(findings, panels)
    cases_by_rate = panels[0].rules[0].cases
    rate_columns = spread(range(len(cases_by_rate)), MOST_RATES)
    header = naming.header() + REACH_HEADER
    for column in rate_columns:
        rate = findings.cases.rate_label(cases_by_rate[column])
        header.append(Cell(fill("{SPR} at {rate}", rate=rate)))

    rules = _every_rule(panels)
    rows = []
    for panel, rule in rules[:MOST_ROWS]:
        row = naming.cells(panel, rule) + _reach_cells(findings, rule)
        row += [_spr_cell(findings, rule.cases[column]) for column in rate_columns]
        rows.append(row)

    notes = [_left_out(len(rows), len(rules), "rows")]
    verdicts = {judgement.verdict for judgement in findings.judgements}
    if Verdict.PASSES_BUT_DEPLETED in verdicts:
        depleted = level(findings.standard.eggs)
        notes.append(f"Depleted: eggs are too often under {depleted} of unfished.")
    return Table("How much fishing each rule can stand", header, rows, joined(notes))


def some_rules(panel: RulePanel) -> list[RuleOutcome]:
    """Few enough of a panel's rules for the first screen: evenly spaced ones, and the best."""
    places = spread(range(len(panel.rules)), MOST_SMALL_ROWS)
    return [rule for place, rule in enumerate(panel.rules) if place in places or rule is panel.best]


class _RuleColumns:
    """The columns that say which rule a row is about: its facts, its name, or both."""

    def __init__(self, findings: ShownFindings, panels: Sequence[RulePanel]) -> None:
        self._cases = findings.cases
        self._has_choice = any(len(panel.rules) > 1 for panel in panels)
        # Named cases that each have facts of their own need no second name.
        facts_need_naming = bool(self._cases.fact_keys) or len(panels[0].rules) > 1
        self._shows_facts = len(panels) > 1 and facts_need_naming
        self._shows_name = bool(self._cases.rule_keys) or not self._shows_facts

    def header(self) -> list[Cell]:
        """Their headings."""
        header = []
        if self._shows_facts:
            header.append(Cell("Facts"))
        if self._shows_name:
            header.append(Cell("Rule" if self._has_choice else "Case"))
        return header

    def cells(self, panel: RulePanel, rule: RuleOutcome) -> list[Cell]:
        """Their cells in one rule's row."""
        case = rule.cases[0]
        cells = []
        if self._shows_facts:
            cells.append(Cell(self._cases.facts_label(case)))
        if self._shows_name:
            mark = "best" if rule is panel.best else ""
            cells.append(Cell(self._cases.rule_name_or_title(case), mark))
        return cells


def _every_rule(panels: Sequence[RulePanel]) -> list[tuple[RulePanel, RuleOutcome]]:
    rules = []
    for panel in panels:
        rules += [(panel, rule) for rule in panel.rules]
    return rules


def _few_rules(
    findings: ShownFindings, panels: Sequence[RulePanel]
) -> list[tuple[RulePanel, RuleOutcome]]:
    """All the rules if they are few, or else some of those at the usual facts."""
    rules = _every_rule(panels)
    usual_panel = panels[findings.cases.usual_panel]
    if len(rules) <= MOST_SMALL_ROWS or len(usual_panel.rules) == 1:
        return spread(rules, MOST_SMALL_ROWS)
    return [(usual_panel, rule) for rule in some_rules(usual_panel)]


def _spr_cell(findings: ShownFindings, case: int) -> Cell:
    verdict = findings.judgements[case].verdict
    detail = joined([VERDICT_WORDS[verdict].lower(), _chance_words(findings, case)], "; ")
    return replace(findings.cell(case, "spr"), detail=detail, tone=VERDICT_TONES[verdict])


def _reach_cells(findings: ShownFindings, rule: RuleOutcome) -> list[Cell]:
    """The cells under REACH_HEADER."""
    return [_passes_up_to(findings, rule), _fails_from(findings, rule)]


def _passes_up_to(findings: ShownFindings, rule: RuleOutcome) -> Cell:
    """The small print says what happens at the next rate, unless the next column does."""
    if rule.passes_always:
        return Cell("every rate", tone="pass")
    cases = findings.cases
    next_case = rule.cases[rule.rates_that(Verdict.PASSES)]
    if rule.likely_up_to is not None and rule.likely_up_to != rule.passes_up_to:
        detail = Message("likely up to ", cases.rate_label(rule.likely_up_to))
    elif next_case == rule.fails_from:
        detail = Message()
    else:
        verdict = VERDICT_WORDS[findings.judgements[next_case].verdict].lower()
        detail = fill("at {rate}: {verdict}", rate=cases.rate_label(next_case), verdict=verdict)
    if rule.passes_up_to is None or cases.is_unfished(rule.passes_up_to):
        return Cell("no rate", detail)
    return Cell(cases.rate_label(rule.passes_up_to), detail, "pass")


def _fails_from(findings: ShownFindings, rule: RuleOutcome) -> Cell:
    if rule.fails_from is None:
        return Cell(NONE)
    verdict = findings.judgements[rule.fails_from].verdict
    detail = "" if verdict is Verdict.FAILS else VERDICT_WORDS[verdict].lower()
    return Cell(findings.cases.rate_label(rule.fails_from), detail, VERDICT_TONES[verdict])


# The change from today.


def change_table(
    findings: ShownFindings, panels: Sequence[RulePanel], changes: pd.DataFrame
) -> Table:
    """A row for each rule that is among the `changes`, at the usual facts and fishing rate."""
    cases = findings.cases
    egg_targets = findings.egg_thresholds[:1] if findings.has("relative_eggs") else []
    changes_by_case = changes.set_index("case")
    rows = []
    for case in changes_by_case.index:
        if case not in cases.panels[cases.usual_panel]:
            continue
        row = [Cell(cases.rule_name_or_title(case))]
        if findings.is_judged:
            row.append(_verdict_cell(findings, case))
        row += _change_cells(findings, case, changes_by_case.loc[case], egg_targets)
        rows.append(row)

    panel = panels[cases.usual_panel]
    conditions = cases.conditions_label(panel.rules[0].cases[cases.usual_rate])
    title = joined(["The change from today", conditions], ", at ")
    note = _left_out(len(rows), len(panel.rules), "rules")
    return Table(title, _change_header(findings, egg_targets), rows, note)


def _change_header(findings: ShownFindings, egg_targets: Sequence[float]) -> list[Cell]:
    product = measure(product_of(findings))
    interval = "95% interval" if findings.replicates(0) > 1 else ""
    header = [Cell("Rule")]
    if findings.is_judged:
        header.append(Cell("Verdict"))
    lost = f"{product.words} lost in {first_years(findings)} ({product.symbol(findings.units)})"
    header.append(Cell(lost, joined([interval, findings.assumption_mark(product.name)], "; ")))
    header.append(Cell(f"Yearly {product.words.lower()} back in", interval))
    header.append(Cell("Loss repaid in", interval))
    for target in egg_targets:
        header.append(Cell(f"Stock's eggs above {level(target)} of unfished from", interval))
    return header


def _change_cells(
    findings: ShownFindings, case: int, change: ChangeRow, egg_targets: Sequence[float]
) -> list[Cell]:
    reference = findings.cases.references[case]
    has_no_theory = findings.omissions.with_effect(Effect.NO_THEORY)
    if not findings.results and (has_no_theory[case] or has_no_theory[reference]):
        cells = [replace(NO_FIGURE, detail="needs a run"), NO_FIGURE, NO_FIGURE]
        return cells + [NO_FIGURE for _ in egg_targets]
    if case == reference:
        cells = [replace(NO_FIGURE, detail="the reference"), NO_FIGURE, NO_FIGURE]
    else:
        cells = [
            _loss_cell(findings, change),
            _recovery_cell(change, "year_yield_back"),
            _recovery_cell(change, "year_loss_repaid"),
        ]
    return cells + [_year_cell(change, eggs_column(target)) for target in egg_targets]


def _loss_cell(findings: ShownFindings, change: ChangeRow) -> Cell:
    """The yield lost in the first years. Its value is negative for a gain."""
    product = measure(product_of(findings))
    lost_kg = change["yield_lost_kg"]
    if math.isnan(lost_kg):
        return NO_FIGURE
    text = product.text(abs(lost_kg), findings.units)
    if not math.isnan(change["yield_lost_share"]):
        text += f" ({percent(abs(change['yield_lost_share']))})"
    low_kg = change["yield_lost_kg_low"]
    high_kg = change["yield_lost_kg_high"]
    if lost_kg < 0:
        text = f"gains {text}"
        low_kg = -change["yield_lost_kg_high"]
        high_kg = -change["yield_lost_kg_low"]
    span = ""
    if low_kg < high_kg:
        span = f"{product.text(low_kg, findings.units)} to {product.text(high_kg, findings.units)}"
    return replace(measure_cell(product, lost_kg, findings.units, span), text=text, says_more=True)


def _recovery_cell(change: ChangeRow, column: str) -> Cell:
    if change[column] == 1:
        return Cell("never lower", value=1, says_more=True)
    return _year_cell(change, column)


def _year_cell(change: ChangeRow, column: str) -> Cell:
    year = change[column]
    text = "not within the run" if math.isnan(year) else f"year {year:.0f}"
    return Cell(text, year_span(change, column), value=year, says_more=True)


# A survey.


def lee_table(findings: ShownFindings, slopes: Sequence[SurveyedSlope]) -> Table:
    """A row for each of a few cases, with Lee's slope in its last survey."""
    lee_slope = measure("lee_slope")
    units = findings.units
    header = [
        Cell("Case"),
        Cell("Lee's slope", f"{lee_slope.unit(units)}; 95% interval"),
        Cell("Samples that show it", f"a fall, p < {SIGNIFICANT}"),
        Cell("Year"),
    ]
    rows = []
    for slope in spread(slopes, MOST_SMALL_ROWS):
        span = ""
        if slope.samples > 1:
            low = lee_slope.difference(slope.low, units)
            span = f"{low} to {lee_slope.difference(slope.high, units)}"
        mean = measure_cell(lee_slope, slope.mean, units, span)
        share_showing = slope.showing / slope.samples
        count_showing = f"{slope.showing:,} of {slope.samples:,}"
        rows.append(
            [
                Cell(findings.cases.label_or_title(slope.case)),
                replace(mean, text=lee_slope.difference(slope.mean, units)),
                Cell(percent(share_showing), count_showing, value=share_showing, is_share=True),
                Cell(str(slope.year), value=slope.year),
            ]
        )
    return Table("Lee's phenomenon", header, rows, _left_out(len(rows), len(slopes), "cases"))


# What the tables share.


def _measure_label(findings: ShownFindings, name: str) -> Cell:
    return Cell(measure(name).label(findings.units), findings.assumption_mark(name))


def _star_note(findings: ShownFindings, cases: Sequence[int], names: Sequence[str]) -> str:
    """What a star means, if any of these figures has one."""
    for case in cases:
        if any(findings.is_starred(case, name) for name in names):
            return "* leaves out the replicates with no stock or no harvest."
    return ""


def _left_out(shown: int, total: int, nouns: str) -> str:
    if shown == total:
        return ""
    return f"These are {shown:,} of the {total:,} {nouns}."
