"""The answer where there is no SPR: what each rule gives the angler."""

from collections.abc import Iterator, Sequence

import numpy as np

from ibm.advice.panels import Panel
from ibm.display.findings import ShownFindings
from ibm.measures import measure
from ibm.messages import listed
from ibm.report.brief.answers.one_case import gains, with_unit
from ibm.report.brief.wording import MOST_NAMED, Answer, agreeing, capitalised, named

AS_GOOD = 0.995  # of the highest value: a smaller gap is no reason to choose
NOT_JUDGED = (
    "Whether enough eggs are left is not judged: that takes [maturity] and [fecundity], which "
    "give SPR."
)
THE_MOST = {
    "yield_kg": "the highest yield",
    "yield_per_recruit_g": "the highest yield",
    "roe_kg": "the most roe",
    "roe_per_recruit_g": "the most roe",
    "harvested": "the most fish to keep",
    "harvested_per_recruit": "the most fish to keep",
    "mean_harvest_weight_g": "the heaviest fish kept",
}


def catch_measures(found: ShownFindings) -> list[str]:
    numbers = [name for name in ("harvested", "harvested_per_recruit") if found.has(name)][:1]
    size = [n for n in ("mean_harvest_weight_g", "mean_harvest_length_mm") if found.has(n)][:1]
    return [*found.products, *numbers, *size, *found.big_fish[-2:]]


def answer(found: ShownFindings, panels: Sequence[Panel], rule: str) -> Answer:
    """`rule` is the first case's harvest rule in words."""
    panel = panels[found.cases.usual_panel]
    case = panel.rules[0].cases[found.cases.usual_rate]
    at = ", ".join(filter(None, [found.cases.rate_label(case), panel.label]))
    names = catch_measures(found)
    if len(panel.rules) == 1 or not names:
        if len(found.cases) > 1:
            at, rule = found.cases.label(case), ""
        outcome = _outcome(found, case)
        headline = f"For {at}, {outcome}" if at else capitalised(outcome)
        return Answer(headline, "", list(filter(None, [rule, NOT_JUDGED])))
    winners: dict[tuple[str, ...], list[str]] = {}
    for name in [name for name in names if name not in found.big_fish[:-1]]:
        if (best := _leaders(found, panel, found.cases.usual_rate, name)) is not None:
            winners.setdefault(best, []).append(_the_most(found, name))
    clauses = [
        f"{named(best)} {agreeing(len(best), 'gives', 'give')} {listed(what)}"
        for best, what in winners.items()
    ]
    headline = "; ".join(clauses) or "the rules give much the same catch"
    headline = f"At {at}, {headline}." if at else f"{capitalised(headline)}."
    return Answer(headline, "", [*_elsewhere(found, panels, names[0]), NOT_JUDGED])


def _outcome(found: ShownFindings, case: int) -> str:
    if not (taken := gains(found, case)):
        share = found.value(case, "harvested_per_recruit")
        if share > 0:
            return f"{found.text(case, 'harvested_per_recruit')} of recruits are harvested."
        return "nothing is harvested."
    words = f"the fishery yields about {taken}"
    if found.value(case, "harvested") > 0:
        words += f", from {found.text(case, 'harvested')} fish"
    if found.value(case, "mean_harvest_weight_g") > 0:
        words += f", at a mean weight of {with_unit(found, case, 'mean_harvest_weight_g')}"
    return f"{words}."


def _leaders(found: ShownFindings, panel: Panel, rate: int, name: str) -> tuple[str, ...] | None:
    """The rules that give most of a measure. None if all give the same."""
    values = np.nan_to_num(found.column("mean", name)[[rule.cases[rate] for rule in panel.rules]])
    leads = values >= AS_GOOD * values.max()
    if leads.all():
        return None
    return tuple(rule.name for rule, yes in zip(panel.rules, leads, strict=True) if yes)


def _the_most(found: ShownFindings, name: str) -> str:
    if name in THE_MOST:
        return THE_MOST[name]
    if length_mm := measure(name).length_mm:
        return f"the most fish that reach {found.units.length(length_mm)}"
    return "the longest fish kept" if name.endswith("_mm") else "the largest share of big fish"


def _elsewhere(found: ShownFindings, panels: Sequence[Panel], name: str) -> Iterator[str]:
    """Whether the rule that gives the most is the same under other facts, and at other rates."""
    cases, usual, most = found.cases, panels[found.cases.usual_panel], _the_most(found, name)
    own = set(_leaders(found, usual, cases.usual_rate, name) or ())
    rates = usual.rules[0].cases
    others = {
        panel.label: _leaders(found, panel, cases.usual_rate, name)
        for panel in panels
        if panel is not usual and len(panel.rules) > 1
    } | {
        cases.rate_label(case): _leaders(found, usual, rate, name)
        for rate, case in enumerate(rates)
        if rate != cases.usual_rate
    }
    instead: dict[tuple[str, ...], list[str]] = {}
    for label, best in others.items():
        if best and own.isdisjoint(best):
            instead.setdefault(best, []).append(label)
    if not instead:
        return
    parts = [
        f"{named(best)} at {listed(labels if len(labels) <= MOST_NAMED else [*labels[:2], 'more'])}"
        for best, labels in list(instead.items())[:MOST_NAMED]
    ]
    yield f"That depends on the conditions: {most} comes from {'; '.join(parts)}."
