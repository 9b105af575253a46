"""The answer where there is no SPR: what each rule gives the angler."""

from collections.abc import Sequence

import numpy as np

from ibm.advice.panels import RulePanel
from ibm.display.findings import ShownFindings
from ibm.display.names import length
from ibm.measures import measure
from ibm.messages import Message, SectionName, capitalised, joined, listed
from ibm.report.brief.answers.one_case import gains, with_unit
from ibm.report.brief.wording import MOST_NAMED, BriefAnswer, agreeing, fill, named

Rules = tuple[int, ...]  # each rule by its first case

AS_GOOD = 0.995  # of the highest value: a smaller gap is no reason to choose
NOT_JUDGED = fill(
    "Whether enough eggs are left is not judged: that takes {maturity} and {fecundity}, which "
    "give {SPR}.",
    maturity=SectionName("maturity"),
    fecundity=SectionName("fecundity"),
)
THE_MOST = {
    "yield_kg": "the highest yield",
    "yield_per_recruit_g": "the highest yield",
    "roe_kg": "the most roe",
    "roe_per_recruit_g": "the most roe",
    "harvested": "the most fish to keep",
    "harvested_per_recruit": "the most fish to keep",
    "mean_harvest_weight_g": "the heaviest fish kept",
    "mean_harvest_length_mm": "the longest fish kept",
}


def catch_measures(findings: ShownFindings) -> list[str]:
    """The measures that an angler cares for: the yield, the number kept, their size, big fish."""
    number_kept = findings.first_known(["harvested", "harvested_per_recruit"])
    size_kept = findings.first_known(["mean_harvest_weight_g", "mean_harvest_length_mm"])
    return findings.products + number_kept + size_kept + findings.big_fish[-2:]


def answer(
    findings: ShownFindings, panels: Sequence[RulePanel], first_rule_in_words: Message
) -> BriefAnswer:
    """Which rules give the most of each thing, at the usual facts and fishing rate."""
    cases = findings.cases
    panel = panels[cases.usual_panel]
    case = panel.rules[0].cases[cases.usual_rate]
    names = catch_measures(findings)
    if len(cases) == 1:
        headline = capitalised(_outcome(findings, case))
        return BriefAnswer(headline, sentences=[first_rule_in_words, NOT_JUDGED])
    if len(panel.rules) == 1 or not names:
        headline = Message("For ", cases.label(case), ", ", _outcome(findings, case))
        return BriefAnswer(headline, sentences=[NOT_JUDGED])
    headline = _who_gives_most(findings, panel, names) + "."
    conditions = cases.conditions_label(case)
    if conditions:
        headline = Message("At ", conditions, ", ", headline)
    elsewhere = _under_other_conditions(findings, panels, names[0])
    return BriefAnswer(capitalised(headline), sentences=[elsewhere, NOT_JUDGED])


def _outcome(findings: ShownFindings, case: int) -> Message:
    """What one case gives, as a sentence with no capital."""
    taken = gains(findings, case)
    if not taken:
        if findings.value(case, "harvested_per_recruit") > 0:
            share = findings.text(case, "harvested_per_recruit")
            return Message(share, " of recruits are harvested.")
        return Message("nothing is harvested.")
    words = Message("the fishery yields about ", taken)
    if findings.value(case, "harvested") > 0:
        words += f", from {findings.text(case, 'harvested')} fish"
    if findings.value(case, "mean_harvest_weight_g") > 0:
        words += f", at a mean weight of {with_unit(findings, case, 'mean_harvest_weight_g')}"
    return words + "."


def _who_gives_most(findings: ShownFindings, panel: RulePanel, names: Sequence[str]) -> Message:
    prizes_by_leaders: dict[Rules, list[str]] = {}
    for name in names:
        if name in findings.big_fish[:-1]:  # only the biggest fish are told of
            continue
        leaders = _leaders(findings, panel, findings.cases.usual_rate, name)
        if leaders:
            prizes_by_leaders.setdefault(leaders, []).append(_the_most(findings, name))
    if not prizes_by_leaders:
        return Message("the rules give much the same catch")
    clauses = []
    for leaders, prizes in prizes_by_leaders.items():
        verb = agreeing(len(leaders), "gives", "give")
        clauses.append(joined([_names_of(findings, leaders), verb, listed(prizes)]))
    return joined(clauses, "; ")


def _under_other_conditions(
    findings: ShownFindings, panels: Sequence[RulePanel], name: str
) -> Message:
    """Where other rules give the most of a measure: under other facts, or at other rates."""
    cases = findings.cases
    usual_panel = panels[cases.usual_panel]
    other_conditions = []
    for panel in panels:
        if panel is not usual_panel and len(panel.rules) > 1:
            other_conditions.append((cases.facts_label(panel.first_case), panel, cases.usual_rate))
    for rate_column, case in enumerate(usual_panel.rules[0].cases):
        if rate_column != cases.usual_rate:
            other_conditions.append((cases.rate_label(case), usual_panel, rate_column))

    usual_leaders = set(_leaders(findings, usual_panel, cases.usual_rate, name))
    labels_by_leaders: dict[Rules, list[str]] = {}
    for label, panel, rate_column in other_conditions:
        leaders = _leaders(findings, panel, rate_column, name)
        if leaders and usual_leaders.isdisjoint(leaders):
            labels_by_leaders.setdefault(leaders, []).append(label)
    if not labels_by_leaders:
        return Message()

    clauses = []
    for leaders, labels in list(labels_by_leaders.items())[:MOST_NAMED]:
        if len(labels) > MOST_NAMED:
            labels = [*labels[:2], "more"]
        clauses.append(Message(_names_of(findings, leaders), " at ", listed(labels)))
    return fill(
        "That depends on the conditions: {the_most} comes from {rules}.",
        the_most=_the_most(findings, name),
        rules=joined(clauses, "; "),
    )


def _leaders(findings: ShownFindings, panel: RulePanel, rate_column: int, name: str) -> Rules:
    """The rules that give the most of a measure. There are none if all give the same."""
    cases = np.array([rule.cases[rate_column] for rule in panel.rules])
    values = np.nan_to_num(findings.column("mean", name)[cases])
    leads = values >= AS_GOOD * values.max()
    if leads.all():
        return ()
    return tuple(findings.cases.first_with_same_rule[cases[leads]].tolist())


def _names_of(findings: ShownFindings, rules: Rules) -> Message:
    return named([findings.cases.rule_name(case) for case in rules])


def _the_most(findings: ShownFindings, name: str) -> str:
    if name in THE_MOST:
        return THE_MOST[name]
    length_mm = measure(name).length_mm
    if length_mm:
        return Message("the most fish that reach ", length(length_mm, findings.units))
    return "the largest share of big fish"
