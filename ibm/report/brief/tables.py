"""The one table of a first screen: a case's measures, the rules compared, or a survey's power.

The verdict comes straight after the name, so no phone can hide it. `names` are always the names
of measures.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ibm.advice.cases import is_fishing_rate
from ibm.advice.findings import FISH_KEPT
from ibm.advice.judging import Verdict
from ibm.advice.lee import SurveyedSlope, power_curves
from ibm.advice.panels import Comparison, RuleOutcome
from ibm.display.findings import LEFT_OUT_MARK, VERDICT_TONES, VERDICT_WORDS, ShownFindings
from ibm.display.names import spread
from ibm.display.tables import MISSING, Cell, Table, measure_cell, table_of
from ibm.measures import measure
from ibm.messages import NO_BREAK_SPACE, Message, joined
from ibm.numerals import counted, percent
from ibm.report.brief.rules import shown_rate
from ibm.report.brief.wording import quoted
from ibm.theory.omissions import Effect

MOST_FIRST_ROWS = 16
MOST_COLUMNS_OF_POWER = 7
MOST_TIMES = 10  # as much as the reference: a greater change is not given as a percentage
RECRUITS_MARK = "*"
NEAR_PASSES = (Verdict.LIKELY_PASSES, Verdict.PASSES_BUT_DEPLETED)


def main_measures(findings: ShownFindings) -> list[str]:
    """SPR, what the fishery gives, the objective, and big fish: as far as they are known."""
    names = ["spr", *findings.products, *findings.first_known(FISH_KEPT)]
    if not findings.has("spr"):
        names += findings.first_known(["mean_harvest_weight_g", "mean_harvest_length_mm"])
    if findings.objective:
        names.append(findings.objective)

    if len(findings.cases) > 1:
        names += findings.big_fish[-1:]
    else:
        names += [name for name in findings.big_fish[-1:] if measure(name).length_mm]
        names.append("relative_eggs")
    return [name for name in dict.fromkeys(names) if findings.has(name)]


def one_case_table(findings: ShownFindings, names: Sequence[str]) -> Table:
    """A row a measure: its figure, its spread, and theory's value beside a run's mean."""
    has_spread = findings.has_draws or findings.replicates(0) > 1
    has_theory = not np.isnan(findings.statistic("deterministic", "abundance")[0])
    shows_theory = findings.results is not None and has_theory and not findings.has_draws

    header = ["", findings.figure_words]
    if has_spread:
        header.append(findings.spread_words)
    if shows_theory:
        header.append("Deterministic")

    rows = []
    for name in names:
        figure = findings.cell(0, name)
        row = [Cell(_marked(findings, name, measure(name).label(findings.units))), figure]
        if has_spread:
            row.append(replace(figure, text=findings.spread(0, name), says_more=True))
        if shows_theory:
            value = findings.statistic("deterministic", name)[0]
            row.append(measure_cell(measure(name), value, findings.units))
        rows.append(row)
    return table_of(header, rows, note=_notes_on_marks(findings, [0], names))


# Several cases.


def cases_to_show(findings: ShownFindings, comparison: Comparison) -> list[int]:
    """Every rule at the usual fishing rate, or one rule at every rate. Of many, only some."""
    cases = findings.cases
    every_rule = np.concatenate(cases.panels)
    if len(every_rule) == 1:
        candidates = every_rule[0].tolist()
        must_show = [comparison.featured.deciding_case]
    else:
        if len(every_rule) > MOST_FIRST_ROWS and len(cases.panels[cases.usual_panel]) > 1:
            every_rule = cases.panels[cases.usual_panel]
        candidates = every_rule[:, cases.usual_rate].tolist()
        must_show = [rule.cases[cases.usual_rate] for rule in comparison.featured.outcomes]
        must_show = [case for case in must_show if case in candidates][:1]
    if len(candidates) <= MOST_FIRST_ROWS:
        return list(candidates)

    must_show += [int(cases.references[case]) for case in must_show]
    chosen = {*must_show, *spread(candidates, MOST_FIRST_ROWS - len(must_show))}
    return [case for case in candidates if case in chosen]


def comparison_table(
    findings: ShownFindings, comparison: Comparison, shown: Sequence[int]
) -> Table:
    """A row for each of these cases, with each figure's change from today's in small print."""
    cases = findings.cases
    names = main_measures(findings)
    is_by_rate = len({cases.rate_label(case) for case in shown}) > 1
    shows_reach = findings.is_judged and cases.rate is not None and not is_by_rate
    shows_spread = findings.has_draws and findings.has("spr")
    shows_changes = _has_reference(findings, shown)

    header = [Cell(_what_rows_are(findings, is_by_rate))]
    if findings.is_judged:
        header.append(Cell("Verdict"))
    if shows_reach:
        is_near_pass = [findings.judgements[case].verdict in NEAR_PASSES for case in shown]
        header.append(Cell("Clearly passes up to" if any(is_near_pass) else "Passes up to"))
    for name in names:
        header.append(Cell(_marked(findings, name, _short_heading(findings, name))))
        if name == "spr" and shows_spread:
            header.append(Cell(f"Its range in {findings.spread_words}"))

    rule_of_case = _rule_of_each_case(comparison, shown)
    rows = []
    for case, is_best in zip(shown, comparison.best_cases(shown), strict=True):
        row = [_name_cell(findings, case, is_by_rate, is_best)]
        if findings.is_judged:
            row.append(verdict_cell(findings, case))
        if shows_reach:
            row.append(passes_up_to(findings, rule_of_case[case]))
        for name in names:
            figure = findings.cell(case, name)
            change = _change_words(findings, case, name) if shows_changes else ""
            row.append(replace(figure, detail=change))
            if name == "spr" and shows_spread:
                row.append(replace(figure, text=findings.spread(case, name), says_more=True))
        rows.append(row)

    notes = [
        _note_on_changes(findings, shown) if shows_changes else "",
        _notes_on_marks(findings, shown, names),
        left_out(len(shown), _row_count(findings, is_by_rate), "rows"),
    ]
    rate = Message() if is_by_rate else _shared_rate(findings, shown)
    return Table(Message("At ", rate) if rate else Message(), header, rows, joined(notes))


def _shared_rate(findings: ShownFindings, shown: Sequence[int]) -> Message:
    """The fishing rate of all these cases, such as "cf 30%". It is empty unless they have one."""
    if findings.cases.rate:
        return findings.cases.rate_label(shown[0])
    scenario = findings.scenario
    if not findings.cases.rule_keys or any(is_fishing_rate(key) for key in scenario.uncertainty):
        return Message()  # the subtitle tells of a lone rule
    rates = {scenario.typical().population(case).only_rate for case in shown}
    rate = rates.pop() if len(rates) == 1 else None
    return Message(shown_rate(rate, link=" ")) if rate else Message()


def verdict_cell(findings: ShownFindings, case: int) -> Cell:
    """The verdict, with the chance that decides it in small print."""
    judgement = findings.judgements[case]
    detail = ""
    if judgement.often_collapses and judgement.does_not_recover:
        detail = "starts collapsed"
    elif judgement.collapse == 1:
        detail = "collapses"
    elif judgement.often_collapses:
        detail = f"{percent(judgement.collapse)}{NO_BREAK_SPACE}collapse"
    elif judgement.is_counted:
        detail = f"{percent(judgement.chance)}{NO_BREAK_SPACE}pass"
    return Cell(VERDICT_WORDS[judgement.verdict], detail, VERDICT_TONES[judgement.verdict])


def passes_up_to(findings: ShownFindings, rule: RuleOutcome) -> Cell:
    """The highest of the rates tried, with none below it, at which a rule passes."""
    if findings.need_a_run[rule.cases].any():
        return MISSING
    if rule.passes_always:
        return Cell("every rate")
    if rule.passing_rates == 0 or findings.cases.is_unfished(rule.cases[rule.passing_rates - 1]):
        return Cell("no rate")
    return Cell(findings.cases.rate_label(rule.cases[rule.passing_rates - 1]))


def _rule_of_each_case(comparison: Comparison, shown: Sequence[int]) -> dict[int, RuleOutcome]:
    wanted = set(shown)
    rule_of_case: dict[int, RuleOutcome] = {}
    for rules in comparison.outcomes:
        for rule in rules:
            rule_of_case |= dict.fromkeys(wanted.intersection(rule.cases), rule)
    return rule_of_case


def _what_rows_are(findings: ShownFindings, is_by_rate: bool) -> str:
    if is_by_rate:
        return "Fishing rate"
    return "Rule" if len(findings.cases.panels) == 1 else "Case"


def _row_count(findings: ShownFindings, is_by_rate: bool) -> int:
    cases = findings.cases
    return len(cases) if is_by_rate else sum(len(panel) for panel in cases.panels)


def _name_cell(findings: ShownFindings, case: int, is_by_rate: bool, is_best: bool) -> Cell:
    cases = findings.cases
    name = cases.label(case, without=[] if is_by_rate else [cases.rate])
    marks = []
    if cases.keeps_today[case] and not cases.keeps_today.all():
        marks.append("today")
    if is_best:
        marks.append("best")
    return Cell(name or cases.label_or_title(case), ", ".join(marks))


def _short_heading(findings: ShownFindings, name: str) -> str:
    declared = measure(name)
    if name in findings.big_fish and not declared.length_mm:
        return f"Big{NO_BREAK_SPACE}fish ({declared.short})"
    return declared.heading(findings.units)


def _has_reference(findings: ShownFindings, shown: Sequence[int]) -> bool:
    """Without a [today] or a reference case, the first rule is no better a base than another."""
    is_stated = findings.cases.has_today or findings.scenario.output.reference_case is not None
    return is_stated and any(findings.cases.references[case] != case for case in shown)


def _change_words(findings: ShownFindings, case: int, name: str) -> str:
    if findings.cases.references[case] == case:
        return ""
    change = findings.change(case, name)
    if not math.isfinite(change):
        return ""
    if change >= MOST_TIMES:
        return f"over {MOST_TIMES}×"
    hundredths = round(100 * change)
    number = f"{hundredths:+}".replace("-", "−") if hundredths else "0"
    return f"{number}{NO_BREAK_SPACE}pts" if measure(name).is_share else f"{number}%"


def _note_on_changes(findings: ShownFindings, shown: Sequence[int]) -> Message:
    cases = findings.cases
    references = sorted({int(cases.references[case]) for case in shown})
    if cases.keeps_today[references].all():
        reference = Message("today's rule")
    else:
        shared_keys = [key for key in cases.keys if len(set(cases.places[key][references])) > 1]
        has_same_rate = cases.rate_label(references[0]) == cases.rate_label(shown[-1])
        shared_keys += [cases.rate] if cases.rate and has_same_rate else []
        reference = quoted(cases.label(references[0], without=shared_keys))
    draw_by_draw = ", draw by draw" if findings.has_draws else ""
    return Message("Each + or − is the change from ", reference, draw_by_draw, ".")


# A survey.


def power_table(findings: ShownFindings, slopes: Sequence[SurveyedSlope]) -> Table:
    """The share of samples that show Lee's phenomenon: a row a stock, and a column a survey."""
    cases = findings.cases
    curves = power_curves(cases, slopes)
    longest_curve = max(curves, key=len)
    places = [_place_on_curve(findings, slope) for slope in longest_curve]
    columns = spread(places, MOST_COLUMNS_OF_POWER)

    header = [Cell("Case")]
    if findings.is_judged:
        header.append(Cell("Verdict"))
    for place in columns:
        case = longest_curve[places.index(place)].case
        header.append(Cell(cases.survey_label(case) or "Share"))

    rows = []
    for curve in spread(curves, MOST_FIRST_ROWS):
        case = curve[0].case
        name = cases.label(case, without=[cases.survey_axis]) or cases.rule_name_or_title(case)
        row = [Cell(name, "false alarms" if curve[0].is_unfished else "")]
        if findings.is_judged:
            row.append(verdict_cell(findings, case))
        by_place = {_place_on_curve(findings, slope): slope for slope in curve}
        row += [_power_cell(by_place.get(place)) for place in columns]
        rows.append(row)

    notes = [
        left_out(len(rows), len(curves), "rows"),
        left_out(len(columns), len(places), "surveys"),
    ]
    samples = max(slope.samples for slope in slopes)
    return Table(
        f"Of {counted(samples, 'sample')}, those that show Lee's phenomenon",
        header,
        rows,
        joined(notes),
    )


def _place_on_curve(findings: ShownFindings, slope: SurveyedSlope) -> int:
    axis = findings.cases.survey_axis
    return int(findings.cases.places[axis][slope.case]) if axis else 0


def _power_cell(slope: SurveyedSlope | None) -> Cell:
    if slope is None:
        return MISSING
    return Cell(percent(slope.power), value=slope.power, is_share=True)


# What the tables share.


def _marked(findings: ShownFindings, name: str, label: str) -> str:
    return (
        label + NO_BREAK_SPACE + RECRUITS_MARK
        if findings.scales_with_assumed_recruits(name)
        else label
    )


def _notes_on_marks(findings: ShownFindings, shown: Sequence[int], names: Sequence[str]) -> str:
    notes = []
    if any(findings.scales_with_assumed_recruits(name) for name in names):
        has_control = findings.omissions.with_effect(Effect.NO_THEORY).any()
        link = "Depends on" if has_control else "In proportion to"  # a quota counts real fish
        notes.append(f"{RECRUITS_MARK} {link} the recruits, which are assumed.")
    notes.append(note_on_left_out(findings, shown, names))
    has_constant_recruits = any(
        population.knows("recruitment") and population.recruitment.model == "constant"
        for _, population in findings.populations
    )
    if has_constant_recruits and any(findings.judgements[case].often_collapses for case in shown):
        notes.append("The figures take it that recruits keep coming even when the eggs collapse.")
    return joined(notes)


def note_on_left_out(findings: ShownFindings, shown: Sequence[int], names: Sequence[str]) -> str:
    """What its mark means, if any of these figures leaves out some replicates."""
    for case in shown:
        if any(findings.leaves_some_out(case, name) for name in names):
            return f"{LEFT_OUT_MARK} Leaves out the replicates with no stock or no harvest."
    return ""


def left_out(shown: int, total: int, nouns: str) -> str:
    """Says that a table has only some of what there is. It is empty if it has all."""
    return "" if shown == total else f"There are {total:,} {nouns} in all."
