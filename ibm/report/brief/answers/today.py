"""The answer where every rule starts from today's stock: what a change costs, and for how long."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ibm.advice.change import eggs_column, first_year_count, product_of
from ibm.advice.judging import ENOUGH_SPR, Verdict
from ibm.advice.panels import RuleOutcome, RulePanel
from ibm.display.findings import VERDICT_TONES, ShownFindings
from ibm.measures import measure
from ibm.messages import Message, YearlyRate, joined
from ibm.numerals import counted, level, percent
from ibm.report.brief.answers.passing import verb_of
from ibm.report.brief.wording import BriefAnswer, fill, quoted
from ibm.theory.start import start_of

ChangeRow = Mapping[str, float]  # one case's row of `ibm.change_from_today`

MOST_TIMES = 20  # as much as the reference: beyond it, the figure is not given
THE_SAME = 0.005  # a smaller change in yield is none
NOTHING_TO_COMPARE = Message(
    "To see what the change costs, add a case that keeps today's rule, and put it first."
)


def answer(
    findings: ShownFindings,
    panels: Sequence[RulePanel],
    changes: pd.DataFrame,
    without_today: BriefAnswer,
) -> BriefAnswer:
    """What one change of rule costs, and then the answer that there would be with no [today]."""
    cases = findings.cases
    panel = panels[cases.usual_panel]
    changes_by_case = changes.set_index("case")
    case = featured_case(findings, panel)
    if case is None:
        sentences = [*without_today.sentences, NOTHING_TO_COMPARE]
        if len(cases) == 1:
            sentences.insert(0, Message(_eggs_sentence(findings, changes_by_case.loc[0])))
        return replace(without_today, sentences=sentences)
    change = changes_by_case.loc[case]
    has_no_projection = math.isnan(change["yield_lost_kg"])  # as under a control rule
    if has_no_projection or cases.has_no_stock_today[case]:
        return without_today
    cost = _headline(findings, case, change)
    recovery = joined([_recovery_sentence(findings, change), _eggs_sentence(findings, change)])
    implied_rate = _implied_rate(findings, case)
    if _does_worse_at_another_rate(findings, panel, case):
        sentences = [*without_today.sentences, cost, recovery, implied_rate]
        return replace(without_today, sentences=sentences)
    sentences = [recovery, without_today.headline, *without_today.sentences, implied_rate]
    return BriefAnswer(cost, VERDICT_TONES[findings.judgements[case].verdict], sentences)


def _does_worse_at_another_rate(findings: ShownFindings, panel: RulePanel, case: int) -> bool:
    """Whether a case has enough SPR, but its rule does worse at some other rate that was tried.

    Such a rule must not lead, or it would get the tick that belongs to one that always passes.
    """
    verdict = findings.judgements[case].verdict
    rule = next(rule for rule in panel.rules if case in rule.cases)
    return verdict in ENOUGH_SPR and any(other.rank > verdict.rank for other in rule.verdicts)


def featured_case(findings: ShownFindings, panel: RulePanel) -> int | None:
    """The change to tell of: the best rule, or else the one with the best verdict.

    It is None if the reference case's rule is the only one.
    """
    rate_column = findings.cases.usual_rate
    new_rules = []
    for rule in panel.rules:
        case = rule.cases[rate_column]
        if findings.cases.references[case] != case:
            new_rules.append(rule)
    if not new_rules:
        return None

    def order_of_merit(rule: RuleOutcome) -> tuple[bool, int, list[int]]:
        worst_first = sorted([verdict.rank for verdict in rule.verdicts], reverse=True)
        return rule is not panel.best, rule.verdicts[rate_column].rank, worst_first

    return min(new_rules, key=order_of_merit).cases[rate_column]


def first_years(findings: ShownFindings) -> str:
    """The time over which the loss is totalled, such as "5 years"."""
    return counted(first_year_count(findings), "year")


def year_span(change: ChangeRow, column: str) -> str:
    """The 95% interval of a year, such as "12 to 15". Empty if it has no width."""
    earliest = change[f"{column}_low"]
    latest = change[f"{column}_high"]
    if math.isnan(earliest) or earliest == latest:
        return ""
    if math.isnan(latest):
        return f"{earliest:.0f} to after the run"
    return f"{earliest:.0f} to {latest:.0f}"


def _headline(findings: ShownFindings, case: int, change: ChangeRow) -> Message:
    cases = findings.cases
    verdict = findings.judgements[case].verdict
    headline = quoted(cases.rule_name(case))
    if verdict is not Verdict.NOT_JUDGED:
        headline += Message(" ", verb_of(verdict), ", and")
    headline += fill(
        " gives {so_much} {reference} in the first {years}",
        so_much=_first_yield(findings, change),
        reference=quoted(cases.rule_name(cases.references[case])),
        years=first_years(findings),
    )
    final_yield = _final_yield(findings, case)
    if final_yield:
        when = "in the run's last years" if findings.results else "in the long run"
        headline += f"; {when} it gives {final_yield}"
    conditions = cases.conditions_label(case)
    if conditions:
        headline = Message("At ", conditions, ", ", headline)
    return headline + "."


def _product_words(findings: ShownFindings) -> str:
    return measure(product_of(findings)).words.lower()


def _first_yield(findings: ShownFindings, change: ChangeRow) -> str:
    """How the first years compare with the reference's, such as "12% less yield than"."""
    product = _product_words(findings)
    if change["yield_lost_kg"] == 0:
        return f"the same {product} as"
    direction = "less" if change["yield_lost_kg"] > 0 else "more"
    if math.isnan(change["yield_lost_share"]):
        return f"{direction} {product} than"
    return f"{percent(abs(change['yield_lost_share']))} {direction} {product} than"


def _final_yield(findings: ShownFindings, case: int) -> str:
    """What the cost buys in the end, such as "40% more". Empty if there is nothing to compare."""
    product = product_of(findings)
    yield_kg = findings.value(case, product)
    reference_kg = findings.value(findings.cases.references[case], product)
    if yield_kg == 0 and reference_kg > 0:
        return "none"
    if not yield_kg > 0:
        return ""
    if yield_kg > MOST_TIMES * reference_kg:
        return f"over {MOST_TIMES} times as much"
    if yield_kg > 2 * reference_kg:
        return f"{yield_kg / reference_kg:.2g} times as much"
    gain_share = yield_kg / reference_kg - 1
    if abs(gain_share) < THE_SAME:
        return "the same"
    direction = "more" if gain_share > 0 else "less"
    return f"{percent(abs(gain_share))} {direction}"


def _recovery_sentence(findings: ShownFindings, change: ChangeRow) -> str:
    product = _product_words(findings)
    if change["year_yield_back"] == 1:
        return f"Its yearly {product} is never lower."
    if math.isnan(change["year_yield_back"]):
        if change["yield_lost_kg"] > 0:
            hope = _unless_by_error(change, "year_yield_back")
            return f"Its yearly {product} is not back within the run{hope}."
        return f"The gain does not last: later its yearly {product} is lower."
    is_back = f"Its yearly {product} is back in {_year_words(change, 'year_yield_back')}"
    if math.isnan(change["year_loss_repaid"]):
        hope = _unless_by_error(change, "year_loss_repaid")
        return f"{is_back}, but the loss is not repaid within the run{hope}."
    return f"{is_back}, and the loss is repaid in {_year_words(change, 'year_loss_repaid')}."


def _eggs_sentence(findings: ShownFindings, change: ChangeRow) -> str:
    """Of the highest target that is reached. It is not the SPR threshold, even if both are 40%."""
    if not findings.has("relative_eggs"):
        return ""
    targets = findings.egg_thresholds
    reached = [target for target in targets if not math.isnan(change[eggs_column(target)])]
    eggs = "The whole stock's eggs"
    if findings.results:
        eggs += ", averaged over the replicates,"
    if not reached:
        return f"{eggs} do not stay above {level(targets[-1])} of unfished within the run."
    column = eggs_column(reached[0])
    since = "the start" if change[f"{column}_high"] == 1 else _year_words(change, column)
    words = f"{eggs} stay above {level(reached[0])} of unfished from {since}"
    if reached[0] != targets[0]:
        words += f", but not above {level(targets[0])} within the run"
    return f"{words}."


def _implied_rate(findings: ShownFindings, case: int) -> Message:
    """So that a biologist can check the rate that was found for today.relative_eggs."""
    population = findings.scenario.typical().population(case)
    if population.start_relative_eggs is None:
        return Message()
    cf = start_of(population).cf
    if math.isnan(cf):
        return Message()
    return fill(
        "Today's {eggs} of unfished eggs implies {rate}.",
        eggs=level(population.start_relative_eggs),
        rate=YearlyRate("cf", round(float(cf), 2), link=" "),
    )


def _year_words(change: ChangeRow, column: str) -> str:
    words = f"year {change[column]:.0f}"
    span = year_span(change, column)
    if span:
        words += f" (95% interval: {span})"
    return words


def _unless_by_error(change: ChangeRow, column: str) -> str:
    """For a year that does not come: the earliest that the margin of error allows, if any."""
    earliest = change[f"{column}_low"]
    if math.isnan(earliest):
        return ""
    return f", though year {earliest:.0f} is within the margin of error"
