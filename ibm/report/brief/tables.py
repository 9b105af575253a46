"""The tables of a brief. The verdict comes straight after the name, so no phone can hide it."""

import math
from collections.abc import Sequence

import pandas as pd

from ibm.advice.cautions import FEW_FUTURES
from ibm.advice.change import eggs_column, first_years, product_of
from ibm.advice.judging import FAILS, NOT_JUDGED, PASSES, PASSES_BUT_DEPLETED
from ibm.advice.lee import SIGNIFICANT, LeeSlope
from ibm.advice.panels import Panel, RuleOutcome
from ibm.display.findings import ShownFindings
from ibm.display.names import spread
from ibm.display.tables import Cell, Table
from ibm.measures import measure
from ibm.numerals import NONE, counted, level, percent
from ibm.report.brief.answers.today import NEVER, Row, year_span
from ibm.theory.omissions import Effect

MOST_SMALL_ROWS, MOST_ROWS, MOST_RATES = 8, 1000, 6


def verdict_cell(found: ShownFindings, case: int, *, with_reason: bool = False) -> Cell:
    judgement = found.judgements[case]
    detail = judgement.reason if with_reason else _chance(found, case)
    return Cell(judgement.verdict.words, detail, judgement.verdict.tone)


def _chance(found: ShownFindings, case: int) -> str:
    chance = found.judgements[case].chance
    if chance is None:
        return ""
    futures = found.futures(case)
    rough = f", from only {counted(futures, 'future')}" if 0 < futures < FEW_FUTURES else ""
    return f"chance of passing {percent(chance)}{rough}"


def is_judged(found: ShownFindings) -> bool:
    return any(judgement.verdict is not NOT_JUDGED for judgement in found.judgements)


def one_case_table(found: ShownFindings, names: Sequence[str]) -> Table:
    rows = []
    for name in names:
        value = found.cell(0, name)
        detail = f"{found.spread_words(name)}: {value.detail}" if value.detail else ""
        label = Cell(measure(name).label(found.units), found.assumption_mark(name))
        rows.append([label, Cell(value.text, detail)])
    return Table("In figures", [Cell("Measure"), Cell("Value")], rows, _star_note(rows))


def case_table(
    found: ShownFindings, cases: Sequence[int], names: Sequence[str], *, with_reasons: bool = False
) -> Table:
    judged = is_judged(found)
    header = [Cell("Case"), *([Cell("Verdict")] if judged else []), *map(found.heading, names)]
    rows = []
    for case in cases:
        verdict = [verdict_cell(found, case, with_reason=with_reasons)] if judged else []
        label = Cell(found.cases.label(case) or found.scenario.name)
        rows.append([label, *verdict, *(found.cell(case, name) for name in names)])
    note = f"{_left_out(len(rows), len(found.cases), 'cases')} {_star_note(rows)}"
    return Table("Case by case", header, rows, note.strip())


def comparison_table(found: ShownFindings, panels: Sequence[Panel], names: Sequence[str]) -> Table:
    """A row a rule, at the usual fishing rate, and how much fishing it can stand."""
    cases, judged = found.cases, is_judged(found)
    rules = _small_choice(found, panels)
    at = cases.rate_label(panels[0].rules[0].cases[cases.usual_rate])
    header = _naming_header(found, panels)
    if judged:
        header += REACH_HEADER if cases.rate else [Cell("Verdict")]
    header += [Cell(measure(x).label(found.units), found.assumption_mark(x)) for x in names]
    rows = []
    for panel, rule in rules:
        case, row = rule.cases[cases.usual_rate], _naming(found, panels, panel, rule)
        if judged:
            row += _reach(found, rule) if cases.rate else [verdict_cell(found, case)]
        rows.append(row + [Cell(found.cell(case, name).text) for name in names])
    total = sum(len(panel.rules) for panel in panels)
    title = f"The rules compared, with figures at {at}" if at else "The rules compared"
    note = " ".join(filter(None, [_left_out(len(rows), total, "rows"), _star_note(rows)]))
    return Table(title, header, rows, note)


def _star_note(rows: Sequence[Sequence[Cell]]) -> str:
    if not any(cell.text.endswith("*") for row in rows for cell in row[1:]):
        return ""
    return "* leaves out the futures with no stock or no harvest."


def rule_table(found: ShownFindings, panels: Sequence[Panel]) -> Table:
    """The fishing rate is seldom known, so each rule is judged at every rate."""
    rules = [(panel, rule) for panel in panels for rule in panel.rules]
    example = rules[0][1].cases
    rates = spread(range(len(example)), MOST_RATES)
    header = _naming_header(found, panels) + REACH_HEADER
    header += [Cell(f"SPR at {found.cases.rate_label(example[rate])}") for rate in rates]
    rows = [
        _naming(found, panels, panel, rule)
        + _reach(found, rule)
        + [_spr_cell(found, rule.cases[rate]) for rate in rates]
        for panel, rule in rules[:MOST_ROWS]
    ]
    note = _left_out(len(rows), len(rules), "rows")
    if any(judgement.verdict is PASSES_BUT_DEPLETED for judgement in found.judgements):
        note += (
            f" Depleted: eggs are too often under {level(found.egg_thresholds[-1])} of unfished."
        )
    return Table("How much fishing each rule can stand", header, rows, note.strip())


def _spr_cell(found: ShownFindings, case: int) -> Cell:
    verdict = found.judgements[case].verdict
    detail = "; ".join(filter(None, [verdict.words.lower(), _chance(found, case)]))
    return Cell(found.cell(case, "spr").text, detail, verdict.tone)


REACH_HEADER = [Cell("Passes up to", "of the rates tried"), Cell("Fails from")]


def _reach(found: ShownFindings, rule: RuleOutcome) -> list[Cell]:
    """The small print says what happens at the first rate that does not pass."""
    label, sure = found.cases.rate_label, rule.passes_up_to
    if rule.passes_always:
        passes = Cell("every rate", "", PASSES.tone)
    else:
        first = rule.cases[rule.rates_that(PASSES)]
        verdict = found.judgements[first].verdict
        detail = f"at {label(first)}: {verdict.words.lower()}"
        if (likely := rule.likely_up_to) is not None and likely != sure:
            detail = f"likely up to {label(likely)}"
        elif first == rule.fails_from:
            detail = ""
        if sure is not None and found.cases.is_unfished(sure):
            sure = None
        passes = Cell("no rate", detail) if sure is None else Cell(label(sure), detail, PASSES.tone)
    if rule.fails_from is None:
        return [passes, Cell(NONE)]
    verdict = found.judgements[rule.fails_from].verdict
    detail = "" if verdict is FAILS else verdict.words.lower()
    return [passes, Cell(label(rule.fails_from), detail, verdict.tone)]


def change_table(found: ShownFindings, panels: Sequence[Panel], changes: pd.DataFrame) -> Table:
    cases, judged, product = found.cases, is_judged(found), measure(product_of(found))
    panel, by_case = panels[cases.usual_panel], changes.set_index("case")
    interval = "95% interval" if found.futures(0) > 1 else ""
    lost = "; ".join(filter(None, [interval, found.assumption_mark(product.name)]))
    targets = found.egg_thresholds[:1] if found.has("relative_eggs") else []
    header = [Cell("Rule"), *([Cell("Verdict")] if judged else [])]
    header += [
        Cell(f"{product.words} lost in {first_years(found)} ({product.symbol(found.units)})", lost),
        Cell(f"Yearly {product.words.lower()} back in", interval),
        Cell("Loss repaid in", interval),
        *(Cell(f"Stock's eggs above {level(x)} of unfished from", interval) for x in targets),
    ]
    rows = []
    for case in [case for case in by_case.index if case in cases.panels[cases.usual_panel]]:
        row, name = by_case.loc[case], Cell(cases.rule_name(case) or found.scenario.name)
        if (
            found.omissions.with_effect(Effect.NO_THEORY)[[case, cases.references[case]]].any()
            and not found.results
        ):
            figures = [Cell(NONE, "needs a run")] + [Cell(NONE)] * (2 + len(targets))
        else:
            figures = _cost_cells(found, row, is_reference=cases.references[case] == case)
            figures += [_year_cell(row, eggs_column(target)) for target in targets]
        rows.append([name, *([verdict_cell(found, case)] if judged else []), *figures])
    example = panel.rules[0].cases[cases.usual_rate]
    at = ", ".join(filter(None, [cases.rate_label(example), panel.label]))
    title = f"The change from today, at {at}" if at else "The change from today"
    return Table(title, header, rows, _left_out(len(rows), len(panel.rules), "rules"))


def _cost_cells(found: ShownFindings, row: Row, is_reference: bool) -> list[Cell]:
    if is_reference:
        return [Cell(NONE, "the reference"), Cell(NONE), Cell(NONE)]
    product = measure(product_of(found))
    lost, low, high = (row[f"yield_lost_kg{end}"] for end in ("", "_low", "_high"))
    text = product.text(abs(lost), found.units)
    if not math.isnan(row["yield_lost_share"]):
        text += f" ({percent(abs(row['yield_lost_share']))})"
    if lost < 0:
        text, low, high = f"gains {text}", -high, -low
    span = f"{product.text(low, found.units)} to {product.text(high, found.units)}"
    cells = [Cell(text, span if low < high else "")]
    for column in ("year_yield_back", "year_loss_repaid"):
        cells.append(Cell("never lower") if row[column] == 1 else _year_cell(row, column))
    return cells


def _year_cell(row: Row, column: str) -> Cell:
    return Cell(
        NEVER if math.isnan(row[column]) else f"year {row[column]:.0f}", year_span(row, column)
    )


def lee_table(found: ShownFindings, slopes: Sequence[LeeSlope]) -> Table:
    slope, units = measure("lee_slope"), found.units
    header = [
        Cell("Case"),
        Cell("Lee's slope", f"{slope.unit(units)}; 95% interval"),
        Cell("Samples that show it", f"a fall, p < {SIGNIFICANT}"),
        Cell("Year"),
    ]
    rows = []
    for one in spread(slopes, MOST_SMALL_ROWS):
        span = f"{slope.difference(one.low, units)} to {slope.difference(one.high, units)}"
        rows.append(
            [
                Cell(found.cases.label(one.case) or found.scenario.name),
                Cell(slope.difference(one.mean, units), span if one.samples > 1 else ""),
                Cell(percent(one.showing / one.samples), f"{one.showing:,} of {one.samples:,}"),
                Cell(str(one.year)),
            ]
        )
    return Table("Lee's phenomenon", header, rows, _left_out(len(rows), len(slopes), "cases"))


def _small_choice(found: ShownFindings, panels: Sequence[Panel]) -> list[tuple[Panel, RuleOutcome]]:
    """All the rules if they are few. Or else some of those at the usual facts, with the best."""
    rules = [(panel, rule) for panel in panels for rule in panel.rules]
    usual = panels[found.cases.usual_panel]
    if len(rules) <= MOST_SMALL_ROWS or len(usual.rules) == 1:
        return spread(rules, MOST_SMALL_ROWS)
    return [(usual, rule) for rule in some_rules(usual)]


def some_rules(panel: Panel) -> list[RuleOutcome]:
    names = {rule.name for rule in spread(panel.rules, MOST_SMALL_ROWS)}
    return [rule for rule in panel.rules if rule.name in names or rule is panel.best]


def _has_facts_column(found: ShownFindings, panels: Sequence[Panel]) -> bool:
    """Named cases that each have facts of their own need no second name."""
    return len(panels) > 1 and (bool(found.cases.fact_keys) or len(panels[0].rules) > 1)


def _naming_header(found: ShownFindings, panels: Sequence[Panel]) -> list[Cell]:
    facts = [Cell("Facts")] if _has_facts_column(found, panels) else []
    name = "Rule" if any(len(panel.rules) > 1 for panel in panels) else "Case"
    return facts + ([Cell(name)] if found.cases.rule_keys or not facts else [])


def _naming(
    found: ShownFindings, panels: Sequence[Panel], panel: Panel, rule: RuleOutcome
) -> list[Cell]:
    facts = [Cell(panel.label)] if _has_facts_column(found, panels) else []
    name = Cell(rule.name or found.scenario.name, "best" if rule is panel.best else "")
    return facts + ([name] if found.cases.rule_keys or not facts else [])


def _left_out(shown: int, total: int, nouns: str) -> str:
    return f"These are {shown:,} of the {total:,} {nouns}." if shown < total else ""
