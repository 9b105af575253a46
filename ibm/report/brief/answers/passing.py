"""The answer where several cases are judged: which rules pass, and up to what fishing rate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ibm.advice.judging import FAILING, LIKELY_PASSES, NOT_JUDGED, PASSES, Verdict
from ibm.advice.panels import Panel, RuleOutcome, rivals
from ibm.display.findings import ShownFindings
from ibm.display.names import short_name
from ibm.display.tables import Tone
from ibm.messages import listed
from ibm.report.brief.answers.one_case import gains
from ibm.report.brief.wording import MOST_NAMED, Answer, agreeing, named, quoted

MOST_GROUPS = 3
NOT_A_TARGET = "The rates are conditions that the rules were tested under, not rates to aim for."
# After the names of one rule, and of several.
VERBS = {
    Verdict.PASSES: ("passes", "pass"),
    Verdict.LIKELY_PASSES: ("is likely to pass", "are likely to pass"),
    Verdict.PASSES_BUT_DEPLETED: (
        "has enough SPR but leaves the stock depleted",
        "have enough SPR but leave the stock depleted",
    ),
    Verdict.UNCERTAIN: ("is uncertain", "are uncertain"),
    Verdict.LIKELY_FAILS: ("is likely to fail", "are likely to fail"),
    Verdict.FAILS: ("fails", "fail"),
    Verdict.NOT_JUDGED: ("is not judged", "are not judged"),
}


@dataclass(frozen=True)
class Standing:
    """A rule under the least favourable of the facts tried."""

    name: str
    place: int  # among the rules
    sure: int  # how many rates it passes at, from the lowest
    likely: int  # the same, counting likely passes
    worst: Verdict


def answer(found: ShownFindings, panels: Sequence[Panel]) -> Answer:
    standings = _standings(found, panels)
    names = [{rule.name or panel.label for rule in panel.rules} for panel in panels]
    facts = _every_fact(found) if len(standings) < sum(map(len, names)) else ""
    if found.cases.rate:
        headline, *sentences = _by_rate(found, panels[0].rules[0], standings, facts)
    else:
        headline, *sentences = _at_one_rate(found, standings, facts)
    if facts and any(len({*_reaches(panels, one.name)}) > 1 for one in standings):
        sentences.append("Under kinder facts some rules do better: see the table.")
    sentences += _best(found, panels)
    sentences += _best_at_usual_rate(found, panels)
    if found.cases.rate:
        sentences.append(NOT_A_TARGET)
    return Answer(headline, _tone(found, standings), list(filter(None, sentences)))


def _standings(found: ShownFindings, panels: Sequence[Panel]) -> list[Standing]:
    by_name: dict[str, list[RuleOutcome]] = {}
    for panel in panels:
        for rule in panel.rules:
            by_name.setdefault(rule.name or panel.label, []).append(rule)
    return [
        Standing(
            name,
            place,
            sure=min(_fished(found, rule, PASSES) for rule in rules),
            likely=min(_fished(found, rule, PASSES, LIKELY_PASSES) for rule in rules),
            worst=max((said for rule in rules for said in rule.verdicts), key=lambda v: v.rank),
        )
        for place, (name, rules) in enumerate(by_name.items())
    ]


def _fished(found: ShownFindings, rule: RuleOutcome, *enough: Verdict) -> int:
    rates = rule.rates_that(*enough)
    return 0 if rates and found.cases.is_unfished(rule.cases[rates - 1]) else rates


def _reaches(panels: Sequence[Panel], name: str) -> Iterator[int]:
    return (rule.rates_that(PASSES) for p in panels for rule in p.rules if rule.name == name)


def _every_fact(found: ShownFindings) -> str:
    names = [short_name(key) for key in found.cases.fact_keys]
    return f"every {listed(names)}" if names else "every set of facts"


def _at_one_rate(found: ShownFindings, standings: list[Standing], facts: str) -> Iterator[str]:
    limit = found.threshold_words + (f" at {facts} tried" if facts else "")
    groups = {verdict: [one for one in standings if one.worst is verdict] for verdict in Verdict}
    passing, noun = groups.pop(PASSES), _noun(found)
    if len(passing) == len(standings):
        yield f"{_all(len(passing), noun)} pass {limit}."
    elif passing:
        yield f"{_clause(found, passing, *VERBS[PASSES])} {limit}."
    elif all(one.worst in FAILING for one in standings):
        yield f"No {noun} passes {limit}."
    else:
        yield f"No {noun} is shown to pass {limit}."
    clauses = [_clause(found, group, *VERBS[said]) for said, group in groups.items() if group]
    if clauses:
        yield ("At worst, " if facts else "") + "; ".join(clauses) + "."


def _by_rate(
    found: ShownFindings, example: RuleOutcome, standings: list[Standing], facts: str
) -> Iterator[str]:
    rates = [found.cases.rate_label(case) for case in example.cases]
    limit, noun = found.threshold_words, _noun(found)
    tried = f"every fishing rate{f' and {facts}' if facts else ''} tried"
    if len(standings) == 1:
        yield from _one_rule(found, example, standings[0], rates)
        return
    always = [one for one in standings if one.sure == len(rates)]
    others = [one for one in standings if one.sure < len(rates)]
    span = f"({rates[0]} to {rates[-1]})"
    if not others:
        yield f"{_all(len(always), noun)} pass {limit} at {tried} {span}."
    elif always:
        yield f"{_clause(found, always, *VERBS[PASSES])} {limit} at {tried} {span}."
    elif most := max(one.sure for one in others):
        top = [one for one in others if one.sure == most]
        others = [one for one in others if one.sure < most]
        yield (
            f"{_clause(found, top, *VERBS[PASSES])} {limit}, but only if fishing stays at or under "
            f"{rates[most - 1]}. No {noun} is shown to pass at {tried}."
        )
        if safer := [one for one in top if one.likely > most]:
            up_to = rates[min(one.likely for one in safer) - 1]
            yield f"{_clause(found, safer, *VERBS[LIKELY_PASSES])} up to {up_to}."
    else:
        yield f"No {noun} is shown to pass {limit} at any fishing rate tried {span}."
        others = [one for one in others if one.likely or one.worst is NOT_JUDGED]
    yield " ".join(_lesser_rules(found, others, rates))


def _one_rule(
    found: ShownFindings, rule: RuleOutcome, standing: Standing, rates: list[str]
) -> Iterator[str]:
    limit, span = found.threshold_words, f"({rates[0]} to {rates[-1]})"
    if standing.sure == len(rates):
        yield f"This rule passes {limit} at every fishing rate tried {span}."
    elif standing.sure:
        highest = rates[standing.sure - 1]
        yield f"This rule passes {limit} only if fishing stays at or under {highest}."
    else:
        yield f"This rule is not shown to pass {limit} at any fishing rate tried {span}."
    if standing.worst is NOT_JUDGED:
        yield found.judgements[rule.cases[-1]].reason
    if standing.likely > standing.sure:
        yield f"It is likely to pass up to {rates[standing.likely - 1]}."
    if rule.fails_from is not None:
        verb = VERBS[found.judgements[rule.fails_from].verdict][0]
        yield f"It {verb} from {found.cases.rate_label(rule.fails_from)}."


def _lesser_rules(
    found: ShownFindings, standings: list[Standing], rates: list[str]
) -> Iterator[str]:
    groups: dict[tuple[int, int], list[Standing]] = {}
    for one in sorted(standings, key=lambda one: (-one.sure, -one.likely)):
        reach = (one.sure, 0) if one.sure else (0, one.likely)
        groups.setdefault(reach, []).append(one)
    never = groups.pop((0, 0), [])
    for (sure, likely), group in list(groups.items())[:MOST_GROUPS]:
        verbs = VERBS[PASSES if sure else LIKELY_PASSES]
        only = "" if likely == len(rates) else " only"
        yield f"{_clause(found, group, *verbs)}{only} up to {rates[(sure or likely) - 1]}."
    if len(groups) > MOST_GROUPS:
        yield "Others stand less."
    if unjudged := [one for one in never if one.worst is NOT_JUDGED]:
        yield f"{_clause(found, unjudged, *VERBS[NOT_JUDGED])}."
    if never := [one for one in never if one.worst is not NOT_JUDGED]:
        yield f"{_clause(found, never, 'is', 'are')} not shown to pass at any of these rates."


def _best(found: ShownFindings, panels: Sequence[Panel]) -> Iterator[str]:
    """Only where there is a choice among rules that pass."""
    chosen = [p for p in panels if p.best and sum(rule.passes_always for rule in p.rules) > 1]
    if not chosen:
        return
    among = "Of the rules that pass" + (" at every rate" if found.cases.rate else "")
    most = "the most roe" if found.products[0].startswith("roe") else "the highest yield"
    if found.cases.rate:
        most += ", averaged over the rates"
    labels: dict[str, list[str]] = {}
    for panel in chosen:
        labels.setdefault(panel.best.name if panel.best else "", []).append(panel.label)
    if len(panels) > 1:
        winners = [f"{quoted(name)} at {_some(at)}" for name, at in labels.items()]
        yield f"{among}, these give {most}: {'; '.join(winners[:MOST_NAMED])}."
        return
    if not (best := chosen[0].best):
        return
    taken = "" if found.cases.rate else gains(found, best.cases[0])
    yield f"{among}, {quoted(best.name)} gives {most}" + (f": about {taken}." if taken else ".")
    if close := [rule.name for rule in rivals(found, chosen[0])]:
        if found.results:
            yield f"Within the margin of error, {named(close)} may give as much."
        else:
            yield f"{named(close)} {agreeing(len(close), 'gives', 'give')} as much."


def _best_at_usual_rate(found: ShownFindings, panels: Sequence[Panel]) -> Iterator[str]:
    """A rule that cannot stand every rate may still serve where the rate is known."""
    panel, rate = panels[0], found.cases.usual_rate
    if not (found.cases.rate and found.products) or len(panels) > 1 or len(panel.rules) < 2:
        return
    passing = [rule for rule in panel.rules if rule.rates_that(PASSES) > rate]
    if not passing:
        return
    top = max(passing, key=lambda rule: found.value(rule.cases[rate], found.products[0]))
    if len(passing) > 1 and not top.passes_always:
        yield (
            f"If fishing is known to stay at {found.cases.rate_label(top.cases[rate])}, "
            f"{quoted(top.name)} yields the most of the rules that then pass."
        )


def _some(labels: list[str]) -> str:
    more = len(labels) - MOST_NAMED + 1
    return listed(labels if len(labels) <= MOST_NAMED else [*labels[:-more], f"{more} more"])


def _clause(found: ShownFindings, group: list[Standing], one: str, several: str) -> str:
    return f"{_names(found, group)} {agreeing(len(group), one, several)}"


def _names(found: ShownFindings, group: list[Standing]) -> str:
    """Many neighbours along one swept number are named by their two ends."""
    cases = found.cases
    keys = cases.rule_keys or cases.fact_keys
    places = sorted(one.place for one in group)
    in_a_row = places == list(range(places[0], places[0] + len(places)))
    if len(group) > MOST_NAMED and in_a_row and len(keys) == 1 and cases.is_numeric(keys[0]):
        values = cases.scenario.sweep[keys[0]]
        if values in (sorted(values), sorted(values, reverse=True)):
            first, last = min(group, key=lambda x: x.place), max(group, key=lambda x: x.place)
            return f"{quoted(first.name)} to {quoted(last.name)}"
    return named([one.name for one in group])


def _noun(found: ShownFindings) -> str:
    return "rule" if any(len(panel) > 1 for panel in found.cases.panels) else "case"


def _all(count: int, noun: str) -> str:
    return {1: f"The {noun}s", 2: f"Both {noun}s"}.get(count, f"All {count:,} {noun}s")


def _tone(found: ShownFindings, standings: list[Standing]) -> Tone:
    """A tick only where some rule passes whatever the rate and the facts."""
    if any(one.worst is PASSES for one in standings):
        return "pass"
    if any(one.worst is LIKELY_PASSES for one in standings):
        return "maybe-pass"
    return "fail" if all(one.verdict in FAILING for one in found.judgements) else "doubt"
