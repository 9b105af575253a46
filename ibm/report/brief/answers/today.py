"""The answer where every rule starts from today's stock: what a change costs, and for how long."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from ibm.advice.change import eggs_column, first_years, product_of
from ibm.advice.judging import NOT_JUDGED
from ibm.advice.panels import Panel
from ibm.display.findings import ShownFindings
from ibm.measures import measure
from ibm.numerals import level, percent
from ibm.report.brief.answers.passing import VERBS
from ibm.report.brief.wording import Answer, quoted
from ibm.theory.start import start_of

NEVER = "not within the run"
MOST_TIMES = 20
Row = Mapping[str, float]


def featured_case(found: ShownFindings, panel: Panel) -> int | None:
    """The change to tell of: the best rule, or else the one with the best verdict."""
    rate, references = found.cases.usual_rate, found.cases.references
    changes = [rule for rule in panel.rules if references[rule.cases[rate]] != rule.cases[rate]]
    if not changes:
        return None
    chosen = min(
        changes,
        key=lambda rule: (
            rule is not panel.best,
            rule.verdicts[rate].rank,
            max(said.rank for said in rule.verdicts),
        ),
    )
    return chosen.cases[rate]


def answer(
    found: ShownFindings, panels: Sequence[Panel], changes: pd.DataFrame, rest: Answer
) -> Answer:
    """`rest` is the answer that the scenario would have with no [today]."""
    panel, rows = panels[found.cases.usual_panel], changes.set_index("case")
    case = featured_case(found, panel)
    if case is None:
        row = rows.loc[panel.rules[0].cases[found.cases.usual_rate]]
        hint = "To see what the change costs, add a case that keeps today's rule, and put it first."
        eggs = _eggs(found, row) if len(found.cases) == 1 else ""
        return Answer(rest.headline, rest.tone, list(filter(None, [eggs, *rest.sentences, hint])))
    row, cases, verdict = rows.loc[case], found.cases, found.judgements[case].verdict
    # A control rule has no projection.
    if math.isnan(row["yield_lost_kg"]) or cases.has_no_stock_today[case]:
        return rest
    at = ", ".join(filter(None, [cases.rate_label(case), panel.label]))
    name, reference = (quoted(cases.rule_name(c)) for c in (case, cases.references[case]))
    judged = "" if verdict is NOT_JUDGED else f" {VERBS[verdict][0]}, and"
    headline = f"{name}{judged} {_cost(found, row, reference)}{_in_the_end(found, case)}."
    sentences = [f"{_recovery(row)} {_eggs(found, row)}".strip(), rest.headline]
    headline = f"At {at}, {headline}" if at else headline
    sentences += filter(None, [*rest.sentences, _implied_rate(found, case)])
    return Answer(headline, verdict.tone, sentences)


def _implied_rate(found: ShownFindings, case: int) -> str:
    """So that a biologist can check the rate that was found for today.relative_eggs."""
    population = found.scenario.typical().population(case)
    if population.start_relative_eggs is None or math.isnan(cf := start_of(population).cf):
        return ""
    return f"Today's {level(population.start_relative_eggs)} of unfished eggs implies cf {cf:.2f}."


def _what(row: Row) -> str:
    return measure(str(row["measure"])).words.lower()


def _cost(found: ShownFindings, row: Row, reference: str) -> str:
    lost, share = row["yield_lost_kg"], row["yield_lost_share"]
    first = f"in the first {first_years(found)}"
    if lost == 0:
        return f"gives the same {_what(row)} as {reference} {first}"
    size = "" if math.isnan(share) else f"{percent(abs(share))} "
    return f"gives {size}{'less' if lost > 0 else 'more'} {_what(row)} than {reference} {first}"


def _in_the_end(found: ShownFindings, case: int) -> str:
    """What the cost buys."""
    own, other = (found.value(c, product_of(found)) for c in (case, found.cases.references[case]))
    when = "in the run's last years" if found.results else "in the long run"
    if not own > 0:
        return f"; {when} it gives none" if own == 0 and other > 0 else ""
    if own > MOST_TIMES * other:
        return f"; {when} it gives over {MOST_TIMES} times as much"
    if own > 2 * other:
        return f"; {when} it gives {own / other:.2g} times as much"
    change = own / other - 1
    if abs(change) < 0.005:
        return f"; {when} it gives the same"
    return f"; {when} it gives {percent(abs(change))} {'more' if change > 0 else 'less'}"


def _recovery(row: Row) -> str:
    back, repaid, what = row["year_yield_back"], row["year_loss_repaid"], _what(row)
    if back == 1:
        return f"Its yearly {what} is never lower."
    if math.isnan(back):
        if row["yield_lost_kg"] > 0:
            return f"Its yearly {what} is not back within the run{_hope(row, 'year_yield_back')}."
        return f"The gain does not last: later its yearly {what} is lower."
    words = f"Its yearly {what} is back {_when(row, 'year_yield_back', 'in')}"
    if math.isnan(repaid):
        hope = _hope(row, "year_loss_repaid")
        return f"{words}, but the loss is not repaid within the run{hope}."
    return f"{words}, and the loss is repaid {_when(row, 'year_loss_repaid', 'in')}."


def _eggs(found: ShownFindings, row: Row) -> str:
    """Of the highest target that is reached. It is not the SPR threshold, even if both are 40%."""
    if not found.has("relative_eggs"):
        return ""
    targets = found.egg_thresholds
    reached = [target for target in targets if not math.isnan(row[eggs_column(target)])]
    eggs = "The whole stock's eggs" + (", averaged over the futures," if found.results else "")
    if not reached:
        return f"{eggs} do not stay above {level(targets[-1])} of unfished within the run."
    column = eggs_column(reached[0])
    when = "from the start" if row[f"{column}_high"] == 1 else _when(row, column, "from")
    words = f"{eggs} stay above {level(reached[0])} of unfished {when}"
    if reached[0] != targets[0]:
        words += f", but not above {level(targets[0])} within the run"
    return f"{words}."


def _when(row: Row, column: str, preposition: str) -> str:
    span = year_span(row, column)
    return f"{preposition} year {row[column]:.0f}" + (f" (95% interval: {span})" if span else "")


def _hope(row: Row, column: str) -> str:
    earliest = row[f"{column}_low"]
    if math.isnan(earliest):
        return ""
    return f", though year {earliest:.0f} is within the margin of error"


def year_span(row: Row, column: str) -> str:
    """Empty where the interval has no width."""
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    if math.isnan(low) or low == high:
        return ""
    return f"{low:.0f} to {'after the run' if math.isnan(high) else f'{high:.0f}'}"
