"""The answer where several cases are judged: which rules pass, and up to what fishing rate."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ibm.advice.findings import ROE
from ibm.advice.judging import FAILING, Verdict
from ibm.advice.panels import RulePanel, Standing, rivals, standings_of
from ibm.display.findings import ShownFindings
from ibm.display.names import short_name
from ibm.display.tables import Tone
from ibm.messages import Message, joined, listed
from ibm.report.brief.answers.one_case import gains
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.wording import (
    MOST_NAMED,
    BriefAnswer,
    agreeing,
    fill,
    first_few,
    named,
    quoted,
)


class Verb(NamedTuple):
    """What follows the name of one rule, and the names of several. Each is a template to `fill`."""

    singular: str
    plural: str


VERBS = {
    Verdict.PASSES: Verb("passes", "pass"),
    Verdict.LIKELY_PASSES: Verb("is likely to pass", "are likely to pass"),
    Verdict.PASSES_BUT_DEPLETED: Verb(
        "has enough {SPR} but leaves the stock depleted",
        "have enough {SPR} but leave the stock depleted",
    ),
    Verdict.UNCERTAIN: Verb("is uncertain", "are uncertain"),
    Verdict.LIKELY_FAILS: Verb("is likely to fail", "are likely to fail"),
    Verdict.FAILS: Verb("fails", "fail"),
    Verdict.NOT_JUDGED: Verb("is not judged", "are not judged"),
}
NEVER_PASSES = Verb(
    "is not shown to pass at any of these rates", "are not shown to pass at any of these rates"
)
NOT_A_TARGET = Message(
    "The rates are conditions that the rules were tested under, not rates to aim for."
)
MOST_LESSER_RATES = 3  # at which the rules that stand less are named


def answer(findings: ShownFindings, panels: Sequence[RulePanel]) -> BriefAnswer:
    """Which rules pass under the worst of the facts, and which of those gives most."""
    standings = standings_of(findings, panels)
    if not findings.cases.rate:
        headline, *sentences = _at_one_rate(findings, standings)
    elif len(standings) == 1:
        headline, *sentences = _one_rule_by_rate(findings, standings[0])
    else:
        headline, *sentences = _rules_by_rate(findings, standings)
    if any(standing.depends_on_facts for standing in standings):
        sentences.append(Message("Under kinder facts some rules do better: see the table."))
    sentences += _best_rules(findings, panels)
    if findings.cases.rate:
        sentences.append(_best_at_usual_rate(findings, panels))
        sentences.append(NOT_A_TARGET)
    return BriefAnswer(headline, _tone(findings, standings), sentences)


# Which rules pass. The first sentence of each is the headline.


def _at_one_rate(findings: ShownFindings, standings: list[Standing]) -> Iterator[Message]:
    threshold = findings.threshold_words
    every_fact = _every_fact(findings, standings)
    if every_fact:
        threshold += Message(" at ", every_fact, " tried")
    passing = [standing for standing in standings if standing.worst is Verdict.PASSES]
    if len(passing) == len(standings):
        yield Message(_all_of_them(findings, standings), " pass ", threshold, ".")
    elif passing:
        yield Message(_clause(findings, passing, VERBS[Verdict.PASSES]), " ", threshold, ".")
    elif all(standing.worst in FAILING for standing in standings):
        yield Message(f"No {_noun(findings)} passes ", threshold, ".")
    else:
        yield Message(f"No {_noun(findings)} is shown to pass ", threshold, ".")

    clauses = []
    for verdict in Verdict:
        alike = [standing for standing in standings if standing.worst is verdict]
        if alike and verdict is not Verdict.PASSES:
            clauses.append(_clause(findings, alike, VERBS[verdict]))
    if clauses:
        start = "At worst, " if every_fact else ""
        yield Message(start, joined(clauses, "; "), ".")


def _one_rule_by_rate(findings: ShownFindings, standing: Standing) -> Iterator[Message]:
    rates = _rates_tried(findings)
    start = Message("This rule passes ", findings.threshold_words)
    if standing.passing_rates == len(rates):
        yield Message(start, " at every fishing rate tried ", _span(rates), ".")
    elif standing.passing_rates:
        highest_rate = rates[standing.passing_rates - 1]
        yield Message(start, " only if fishing stays at or under ", highest_rate, ".")
    else:
        yield fill(
            "This rule is not shown to pass {threshold} at any fishing rate tried {span}.",
            threshold=findings.threshold_words,
            span=_span(rates),
        )
    rule = standing.outcomes[0]
    if standing.worst is Verdict.NOT_JUDGED:
        case = rule.cases[-1]
        yield reasons_in_words(findings.judgements[case], findings.standard_of(case))
    if standing.likely_rates > standing.passing_rates:
        yield Message("It is likely to pass up to ", rates[standing.likely_rates - 1], ".")
    if rule.fails_from is not None:
        fails = verb_of(findings.judgements[rule.fails_from].verdict)
        yield Message("It ", fails, " from ", findings.cases.rate_label(rule.fails_from), ".")


def _rules_by_rate(findings: ShownFindings, standings: list[Standing]) -> Iterator[Message]:
    rates = _rates_tried(findings)
    threshold = findings.threshold_words
    conditions = joined(["every fishing rate", _every_fact(findings, standings)], " and ")
    most_rates = max(standing.passing_rates for standing in standings)
    strongest = [standing for standing in standings if standing.passing_rates == most_rates]
    lesser = [standing for standing in standings if standing.passing_rates < most_rates]
    strongest_pass = _clause(findings, strongest, VERBS[Verdict.PASSES])

    if most_rates == len(rates):
        if not lesser:
            strongest_pass = Message(_all_of_them(findings, standings), " pass")
        yield fill(
            "{rules_pass} {threshold} at {conditions} tried {span}.",
            rules_pass=strongest_pass,
            threshold=threshold,
            conditions=conditions,
            span=_span(rates),
        )
    elif most_rates:
        yield fill(
            "{rules_pass} {threshold}, but only if fishing stays at or under {rate}. "
            "No {rule} is shown to pass at {conditions} tried.",
            rules_pass=strongest_pass,
            threshold=threshold,
            rate=rates[most_rates - 1],
            rule=_noun(findings),
            conditions=conditions,
        )
        safer = [standing for standing in strongest if standing.likely_rates > most_rates]
        if safer:
            likely_rates = min(standing.likely_rates for standing in safer)
            likely_pass = _clause(findings, safer, VERBS[Verdict.LIKELY_PASSES])
            yield Message(likely_pass, " up to ", rates[likely_rates - 1], ".")
    else:
        yield fill(
            "No {rule} is shown to pass {threshold} at any fishing rate tried {span}.",
            rule=_noun(findings),
            threshold=threshold,
            span=_span(rates),
        )
        # The headline has said all that there is to say of the rest.
        for standing in standings:
            if standing.likely_rates or standing.worst is Verdict.NOT_JUDGED:
                lesser.append(standing)
    yield joined(_lesser_rules(findings, lesser, rates))


def _lesser_rules(
    findings: ShownFindings, standings: list[Standing], rates: list[Message]
) -> Iterator[Message]:
    """How far the other rules get, those that stand most first."""

    def strength(standing: Standing) -> tuple[int, int]:
        return standing.passing_rates, standing.likely_rates

    by_reach: dict[tuple[Verdict, int], list[Standing]] = {}
    not_judged = []
    never_passing = []
    for standing in sorted(standings, key=strength, reverse=True):
        if standing.passing_rates:
            by_reach.setdefault((Verdict.PASSES, standing.passing_rates), []).append(standing)
        elif standing.likely_rates:
            by_reach.setdefault((Verdict.LIKELY_PASSES, standing.likely_rates), []).append(standing)
        elif standing.worst is Verdict.NOT_JUDGED:
            not_judged.append(standing)
        else:
            never_passing.append(standing)

    for verdict, rate_count in list(by_reach)[:MOST_LESSER_RATES]:
        clause = _clause(findings, by_reach[verdict, rate_count], VERBS[verdict])
        up_to = " up to " if rate_count == len(rates) else " only up to "
        yield Message(clause, up_to, rates[rate_count - 1], ".")
    if len(by_reach) > MOST_LESSER_RATES:
        yield Message("Others stand less.")
    if not_judged:
        yield _clause(findings, not_judged, VERBS[Verdict.NOT_JUDGED]) + "."
    if never_passing:
        yield _clause(findings, never_passing, NEVER_PASSES) + "."


def _tone(findings: ShownFindings, standings: list[Standing]) -> Tone:
    """A tick only where some rule passes whatever the rate and the facts."""
    worst_verdicts = {standing.worst for standing in standings}
    if Verdict.PASSES in worst_verdicts:
        return "pass"
    if Verdict.LIKELY_PASSES in worst_verdicts:
        return "maybe-pass"
    if all(judgement.verdict in FAILING for judgement in findings.judgements):
        return "fail"
    return "doubt"


# Which of them gives most.


def _best_rules(findings: ShownFindings, panels: Sequence[RulePanel]) -> Iterator[Message]:
    """The best rule under each set of facts that leaves a choice among rules that pass."""
    cases = findings.cases
    best_cases = []
    for panel in panels:
        passing_count = sum(rule.passes_always for rule in panel.rules)
        if panel.best and passing_count > 1:
            best_cases.append(panel.best.cases[0])
    if not best_cases:
        return
    among = "Of the rules that pass"
    the_most = "the most roe" if findings.products[0] in ROE else "the highest yield"
    if cases.rate:
        among += " at every rate"
        the_most += ", averaged over the rates"
    if len(panels) > 1:
        yield Message(f"{among}, these give {the_most}: ", _by_facts(findings, best_cases), ".")
        return
    best_case = best_cases[0]
    sentence = Message(f"{among}, ", quoted(cases.rule_name(best_case)), f" gives {the_most}")
    taken = gains(findings, best_case)
    if taken and not cases.rate:
        sentence += Message(": about ", taken)
    yield sentence + "."
    yield _rivals_sentence(findings, panels[0])


def _by_facts(findings: ShownFindings, best_cases: Sequence[int]) -> Message:
    """Each of these cases' rules, with the facts under which it is best."""
    cases = findings.cases
    facts_by_rule: dict[int, list[Message]] = {}
    for case in best_cases:
        rule = cases.first_with_same_rule[case]
        facts_by_rule.setdefault(rule, []).append(cases.facts_label(case))
    clauses = []
    for rule, facts in list(facts_by_rule.items())[:MOST_NAMED]:
        clauses.append(Message(quoted(cases.rule_name(rule)), " at ", first_few(facts)))
    return joined(clauses, "; ")


def _rivals_sentence(findings: ShownFindings, panel: RulePanel) -> Message:
    names = [findings.cases.rule_name(rule.cases[0]) for rule in rivals(findings, panel)]
    if not names:
        return Message()
    if findings.results:
        return Message("Within the margin of error, ", named(names), " may give as much.")
    return joined([named(names), agreeing(len(names), "gives", "give"), "as much."])


def _best_at_usual_rate(findings: ShownFindings, panels: Sequence[RulePanel]) -> Message:
    """A rule that cannot stand every rate may still serve where the rate is known."""
    if len(panels) > 1 or not findings.products:
        return Message()
    column = findings.cases.usual_rate
    passing = [rule for rule in panels[0].rules if rule.rates_that(Verdict.PASSES) > column]
    if len(passing) < 2:
        return Message()
    best = max(passing, key=lambda rule: findings.value(rule.cases[column], findings.products[0]))
    if best.passes_always:
        return Message()
    return fill(
        "If fishing is known to stay at {rate}, {rule} yields the most of the rules that then "
        "pass.",
        rate=findings.cases.rate_label(best.cases[column]),
        rule=quoted(findings.cases.rule_name(best.cases[column])),
    )


# Parts of sentences.


def verb_of(verdict: Verdict) -> Message:
    """What one rule with this verdict does, such as "is likely to pass"."""
    return fill(VERBS[verdict].singular)


def _clause(findings: ShownFindings, standings: list[Standing], verb: Verb) -> Message:
    """These rules' names, and the verb that agrees with them."""
    verb_words = fill(agreeing(len(standings), verb.singular, verb.plural))
    return joined([_names(findings, standings), verb_words])


def _names(findings: ShownFindings, standings: list[Standing]) -> Message:
    """Many neighbours along one swept number are named by their two ends."""
    if len(standings) > MOST_NAMED and _are_neighbours(findings, standings):
        first = min(standings, key=lambda standing: standing.place)
        last = max(standings, key=lambda standing: standing.place)
        return Message(quoted(_name(findings, first)), " to ", quoted(_name(findings, last)))
    return named([_name(findings, standing) for standing in standings])


def _name(findings: ShownFindings, standing: Standing) -> Message:
    if findings.cases.rule_keys:
        return findings.cases.rule_name(standing.first_case)
    return findings.cases.facts_label(standing.first_case)


def _are_neighbours(findings: ShownFindings, standings: list[Standing]) -> bool:
    """Whether they lie side by side along one number, which is swept in order."""
    cases = findings.cases
    keys = cases.rule_keys or cases.fact_keys
    if len(keys) != 1 or not cases.is_numeric(keys[0]):
        return False
    values = cases.scenario.sweep[keys[0]]
    is_in_order = values in (sorted(values), sorted(values, reverse=True))
    places = [standing.place for standing in standings]
    return is_in_order and max(places) - min(places) == len(places) - 1


def _every_fact(findings: ShownFindings, standings: list[Standing]) -> Message:
    """Such as "every cm". Empty unless a rule is tried under several sets of facts."""
    if all(len(standing.outcomes) == 1 for standing in standings):
        return Message()
    names = [short_name(key) for key in findings.cases.fact_keys]
    return Message("every ", listed(names) or "set of facts")


def _rates_tried(findings: ShownFindings) -> list[Message]:
    """The fishing rates' names, from the lowest."""
    return [findings.cases.rate_label(case) for case in findings.cases.panels[0][0]]


def _span(rates: list[Message]) -> Message:
    return Message("(", rates[0], " to ", rates[-1], ")")


def _noun(findings: ShownFindings) -> str:
    """They are rules only if there is a choice between them at equal facts."""
    has_choice = any(len(panel) > 1 for panel in findings.cases.panels)
    return "rule" if has_choice else "case"


def _all_of_them(findings: ShownFindings, standings: list[Standing]) -> str:
    if len(standings) == 1:
        return f"The {_noun(findings)}s"
    if len(standings) == 2:
        return f"Both {_noun(findings)}s"
    return f"All {len(standings):,} {_noun(findings)}s"
