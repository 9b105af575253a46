"""Comparing rules, only ever at equal facts: how much fishing each can stand, and which is best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ibm.advice.findings import Findings
from ibm.advice.judging import FAILING, Verdict
from ibm.model.standard import TIE
from ibm.results.pieces import ChosenRows, RunningMean


@dataclass(frozen=True)
class RuleOutcome:
    """One rule under one set of facts, at every fishing rate tried.

    Attributes:
        cases: Its cases, by rising rate.
        verdicts: Their verdicts.
    """

    cases: list[int]
    verdicts: list[Verdict]

    def rates_that(self, *enough: Verdict) -> int:
        """How many rates have one of these verdicts, from the lowest with no gap."""
        count = 0
        for verdict in self.verdicts:
            if verdict not in enough:
                break
            count += 1
        return count

    @property
    def passes_always(self) -> bool:
        """Whether it passes at every rate."""
        return self.rates_that(Verdict.PASSES) == len(self.cases)

    @property
    def passes_up_to(self) -> int | None:
        """The case with the highest rate up to which it passes. None if the lowest does not."""
        return self._last_case_that(Verdict.PASSES)

    @property
    def likely_up_to(self) -> int | None:
        """The same, counting likely passes."""
        return self._last_case_that(Verdict.PASSES, Verdict.LIKELY_PASSES)

    @property
    def fails_from(self) -> int | None:
        """The case with the lowest rate at which it fails, or is likely to. None if none does."""
        for case, verdict in zip(self.cases, self.verdicts, strict=True):
            if verdict in FAILING:
                return case
        return None

    def _last_case_that(self, *enough: Verdict) -> int | None:
        rate_count = self.rates_that(*enough)
        return self.cases[rate_count - 1] if rate_count else None


@dataclass(frozen=True)
class RulePanel:
    """The rules under one set of facts.

    Attributes:
        rules: Each rule's outcome.
        best: Of those that pass at every rate, the one that yields most, if there is a choice.
    """

    rules: list[RuleOutcome]
    best: RuleOutcome | None

    @property
    def first_case(self) -> int:
        """A case that has these facts."""
        return self.rules[0].cases[0]


@dataclass(frozen=True)
class Standing:
    """A rule under the least favourable of the facts tried.

    Attributes:
        place: Its place among the rules.
        outcomes: Its outcome under each set of facts.
        passing_rates: How many rates it passes at under them all, from the lowest.
        likely_rates: The same, counting likely passes.
        worst: Its worst verdict at any rate.
    """

    place: int
    outcomes: list[RuleOutcome]
    passing_rates: int
    likely_rates: int
    worst: Verdict

    @property
    def first_case(self) -> int:
        """A case that has this rule."""
        return self.outcomes[0].cases[0]

    @property
    def depends_on_facts(self) -> bool:
        """Whether it stands more fishing under some facts than under others."""
        return len({outcome.rates_that(Verdict.PASSES) for outcome in self.outcomes}) > 1


def panels_of(findings: Findings) -> list[RulePanel]:
    """The outcomes of the rules, in the order of `Cases.panels`."""
    panels = []
    for cases_by_rule in findings.cases.panels:
        rules = []
        for cases in cases_by_rule.tolist():
            verdicts = [findings.judgements[case].verdict for case in cases]
            rules.append(RuleOutcome(cases, verdicts))
        panels.append(RulePanel(rules, _best_rule(findings, rules)))
    return panels


def standings_of(findings: Findings, panels: Sequence[RulePanel]) -> list[Standing]:
    """Each rule's standing. If all the cases have one rule, each set of facts has its own."""
    cases = findings.cases
    outcomes_by_rule: dict[int, list[RuleOutcome]] = {}
    for panel_number, panel in enumerate(panels):
        for rule in panel.rules:
            rule_number = cases.first_with_same_rule[rule.cases[0]]
            number = rule_number if cases.rule_keys else panel_number
            outcomes_by_rule.setdefault(number, []).append(rule)
    standings = []
    for place, outcomes in enumerate(outcomes_by_rule.values()):
        passing_rates = _rates_stood(findings, outcomes, Verdict.PASSES)
        likely_rates = _rates_stood(findings, outcomes, Verdict.PASSES, Verdict.LIKELY_PASSES)
        verdicts: set[Verdict] = set()
        for outcome in outcomes:
            verdicts.update(outcome.verdicts)
        worst = max(verdicts, key=lambda verdict: verdict.rank)
        standings.append(Standing(place, outcomes, passing_rates, likely_rates, worst))
    return standings


def rivals(findings: Findings, panel: RulePanel) -> list[RuleOutcome]:
    """The other rules that always pass, and whose yield cannot be told from the best rule's."""
    best = panel.best
    others = [rule for rule in panel.rules if rule.passes_always and rule is not best]
    if best is None or not others:
        return []
    if findings.results is None:
        as_much = _mean_yield(findings, best) * (1 - TIE)
        return [rule for rule in others if _mean_yield(findings, rule) >= as_much]
    # Each replicate is compared with the same replicate under the best rule.
    product = findings.products[0]
    other_cases = [rule.cases for rule in others]
    gaps = RunningMean((len(others),))
    for grids in ChosenRows(findings.results, "replicates").grids([product]):
        yield_of_others = grids[product][:, other_cases].mean(axis=-1)
        yield_of_best = grids[product][:, best.cases].mean(axis=-1, keepdims=True)
        gaps.add(yield_of_others - yield_of_best)
    _, _, highest_gaps = gaps.interval()
    is_clearly_less = highest_gaps < 0
    return [rule for rule, is_less in zip(others, is_clearly_less, strict=True) if not is_less]


def _best_rule(findings: Findings, rules: Sequence[RuleOutcome]) -> RuleOutcome | None:
    safe_rules = [rule for rule in rules if rule.passes_always]
    if len(rules) < 2 or not safe_rules:
        return None
    if len(safe_rules) == 1:
        return safe_rules[0]
    if not findings.products:
        return None
    return max(safe_rules, key=lambda rule: _mean_yield(findings, rule))


def _mean_yield(findings: Findings, rule: RuleOutcome) -> float:
    """Over the rates tried, since nobody chooses the rate by choosing the rule."""
    yield_by_rate = findings.column("mean", findings.products[0])[rule.cases]
    return float(np.nan_to_num(yield_by_rate).mean())


def _rates_stood(findings: Findings, outcomes: Sequence[RuleOutcome], *enough: Verdict) -> int:
    """How many rates have one of these verdicts in every outcome. A rate of 0 alone is none."""
    rate_count = min(outcome.rates_that(*enough) for outcome in outcomes)
    if rate_count and findings.cases.is_unfished(outcomes[0].cases[rate_count - 1]):
        return 0
    return rate_count
