"""Comparing rules, only ever at equal facts: how much fishing each can stand, and the best."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ibm.advice.findings import Findings
from ibm.advice.futures import RunningMean, grids
from ibm.advice.judging import FAILING, LIKELY_PASSES, PASSES, TIE, Verdict


@dataclass(frozen=True)
class RuleOutcome:
    """One rule at every fishing rate tried. Each `up_to` or `from` is a case, or None."""

    name: str
    cases: list[int]  # by rising rate
    verdicts: list[Verdict]  # likewise

    @property
    def passes_up_to(self) -> int | None:
        return self._last_of_run(PASSES)

    @property
    def likely_up_to(self) -> int | None:
        return self._last_of_run(PASSES, LIKELY_PASSES)

    @property
    def fails_from(self) -> int | None:
        failing = (c for c, said in zip(self.cases, self.verdicts, strict=True) if said in FAILING)
        return next(failing, None)

    @property
    def passes_always(self) -> bool:
        return self.rates_that(PASSES) == len(self.cases)

    def rates_that(self, *enough: Verdict) -> int:
        """How many rates have one of these verdicts, from the lowest with no gap."""
        return len(list(takewhile(lambda said: said in enough, self.verdicts)))

    def _last_of_run(self, *enough: Verdict) -> int | None:
        rates = self.rates_that(*enough)
        return self.cases[rates - 1] if rates else None


@dataclass(frozen=True)
class Panel:
    """The rules under one set of facts."""

    label: str
    rules: list[RuleOutcome]
    best: RuleOutcome | None


def panels_of(found: Findings) -> list[Panel]:
    verdicts = [judgement.verdict for judgement in found.judgements]
    panels = []
    for panel in found.cases.panels:
        rules = [
            RuleOutcome(found.cases.rule_name(cases[0]), cases, [verdicts[c] for c in cases])
            for cases in panel.tolist()
        ]
        panels.append(Panel(found.cases.facts_label(panel[0, 0]), rules, _best(found, rules)))
    return panels


def mean_product(found: Findings, rule: RuleOutcome) -> float:
    """Over the rates tried, since nobody chooses the rate by choosing the rule."""
    if not found.products:
        return 0.0
    return float(np.nan_to_num(found.column("mean", found.products[0])[rule.cases]).mean())


def _best(found: Findings, rules: Sequence[RuleOutcome]) -> RuleOutcome | None:
    """Of the rules that pass at every rate, the one that yields most."""
    safe = [rule for rule in rules if rule.passes_always]
    if len(rules) < 2 or not safe or (len(safe) > 1 and not found.products):
        return None
    return max(safe, key=lambda rule: mean_product(found, rule))


def rivals(found: Findings, panel: Panel) -> list[RuleOutcome]:
    """The other rules that pass, and whose yield cannot be told from the best's."""
    best = panel.best
    others = [rule for rule in panel.rules if rule.passes_always and rule is not best]
    if not (best and others):
        return []
    if found.results is None:
        most = mean_product(found, best)
        return [rule for rule in others if mean_product(found, rule) >= most * (1 - TIE)]
    gaps, product = RunningMean((len(others),)), found.products[0]
    for columns in grids(found.results, "replicates", [product]):
        own = columns[product][:, [rule.cases for rule in others]].mean(axis=-1)
        gaps.add(own - columns[product][:, best.cases].mean(axis=-1, keepdims=True))
    _, _, highest = gaps.interval()
    return [rule for rule, high in zip(others, highest, strict=True) if not high < 0]
