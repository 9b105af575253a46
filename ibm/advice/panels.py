"""Comparing rules, only ever at equal facts: how much fishing each can stand, and which is best."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ibm.advice.findings import Findings
from ibm.advice.judging import Verdict
from ibm.arrays import Flags, Integers
from ibm.measures import measure
from ibm.results.pieces import ChosenRows, RunningMean

# A rule takes next to nothing if it gives under this share of what another rule gives, or if it
# takes under this share of the stock's weight in a year.
NEXT_TO_NOTHING_OF_THE_MOST = 0.05
NEXT_TO_NOTHING_OF_THE_STOCK = 0.001

AS_GOOD = 0.005  # a rule that gives less by a smaller share than this gives as much


@dataclass(frozen=True)
class RuleOutcome:
    """One rule under one set of facts, at every fishing rate tried.

    Attributes:
        cases: Its cases, by rising rate.
        verdicts: Their verdicts.
        takes_next_to_nothing: Whether it is a closure in all but name.
    """

    cases: list[int]
    verdicts: list[Verdict]
    takes_next_to_nothing: bool

    @cached_property
    def passing_rates(self) -> int:
        """At how many rates it passes, from the lowest with no gap."""
        count = 0
        for verdict in self.verdicts:
            if verdict is not Verdict.PASSES:
                break
            count += 1
        return count

    @property
    def passes_always(self) -> bool:
        """Whether it passes at every rate."""
        return self.passing_rates == len(self.cases)


@dataclass(frozen=True)
class Standing:
    """A rule under the least favourable of the facts tried.

    Attributes:
        outcomes: Its outcome under each set of facts.
        passing_rates: How many rates it passes at under them all, from the lowest.
        last_pass: Its closest call at the highest of those rates. None if it passes at none, or
            only with no fishing.
        first_miss: Its worst case at the next rate. None if it passes at every rate.
    """

    outcomes: list[RuleOutcome]
    passing_rates: int
    last_pass: int | None
    first_miss: int | None

    @property
    def passes_always(self) -> bool:
        """Whether it passes in every case."""
        return self.first_miss is None

    @property
    def takes_next_to_nothing(self) -> bool:
        """Whether it does so under all the facts."""
        return all(outcome.takes_next_to_nothing for outcome in self.outcomes)

    @property
    def deciding_case(self) -> int:
        """The case on which what is said of the rule turns."""
        case = self.first_miss if self.last_pass is None else self.last_pass
        return self.outcomes[0].cases[0] if case is None else case


class Comparison:
    """A scenario's rules against one another. Each part is worked out when first read."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._cases = findings.cases

    @cached_property
    def outcomes(self) -> list[list[RuleOutcome]]:
        """Each rule's outcome, in the order of `Cases.panels`."""
        panels = []
        for cases_by_rule in self._cases.panels:
            take_nothing = self._take_next_to_nothing(cases_by_rule)
            rules = []
            for cases, takes_nothing in zip(cases_by_rule.tolist(), take_nothing, strict=True):
                verdicts = [self._findings.judgements[case].verdict for case in cases]
                rules.append(RuleOutcome(cases, verdicts, takes_nothing))
            panels.append(rules)
        return panels

    def best_cases(self, among: Sequence[int]) -> Flags:
        """Which of these cases are those of the best rule under their own facts.

        With only one rule there is no choice, and so no best.
        """
        is_wanted = np.zeros(len(self._cases), bool)
        is_wanted[among] = True
        is_best = np.zeros(len(self._cases), bool)
        for panel, rules in zip(self._cases.panels, self.outcomes, strict=True):
            if len(rules) > 1 and is_wanted[panel].any():
                best = self._best_of(rules)
                is_best[best.cases if best else []] = True
        return is_best[among]

    @cached_property
    def standings(self) -> list[Standing]:
        """Each rule's standing. If all the cases have one rule, each set of facts has its own."""
        outcomes_by_rule: dict[int, list[RuleOutcome]] = {}
        for panel_number, rules in enumerate(self.outcomes):
            for rule in rules:
                number = self._cases.first_with_same_rule[rule.cases[0]]
                if not self._cases.rule_keys and self._cases.stock_fact_keys:
                    number = panel_number
                outcomes_by_rule.setdefault(number, []).append(rule)
        return [self._standing(outcomes) for outcomes in outcomes_by_rule.values()]

    @cached_property
    def best(self) -> RuleOutcome | None:
        """Of the rules that pass under all the facts, the best at the usual facts."""
        usual_rules = self.outcomes[self._cases.usual_panel]
        if len(usual_rules) == 1 or self._findings.need_a_run.any():
            return None
        sound_cases: set[int] = set()
        for standing in self.standings:
            if standing.passes_always:
                sound_cases.update(outcome.cases[0] for outcome in standing.outcomes)
        return self._best_of([rule for rule in usual_rules if rule.cases[0] in sound_cases])

    @cached_property
    def featured(self) -> Standing:
        """The rule to tell of: the best, or the closest call that passes, or the nearest miss."""
        if self.best:
            return next(standing for standing in self.standings if self.best in standing.outcomes)

        fished = [standing for standing in self.standings if not standing.takes_next_to_nothing]
        standings = fished or self.standings
        passing = [standing for standing in standings if standing.passes_always]
        if passing:
            return max(passing, key=lambda standing: self._peril(standing.deciding_case))

        def shortfall(standing: Standing) -> tuple[int, tuple[float, ...]]:
            assert standing.first_miss is not None
            return -standing.passing_rates, self._peril(standing.first_miss)

        return min(standings, key=shortfall)

    @property
    def passes_somewhere(self) -> bool:
        """Whether any case with some fishing passes."""
        judgements = enumerate(self._findings.judgements)
        passing_cases = [case for case, judged in judgements if judged.verdict is Verdict.PASSES]
        return any(not self._cases.is_unfished(case) for case in passing_cases)

    def _best_of(self, rules: Sequence[RuleOutcome]) -> RuleOutcome | None:
        """Of rules at equal facts, the one that always passes and best meets the objective."""
        sound = [rule for rule in rules if rule.passes_always and not rule.takes_next_to_nothing]
        if any(self._findings.need_a_run[rule.cases].any() for rule in rules):
            return None
        if len(sound) <= 1:
            return sound[0] if sound else None
        if not self._findings.objective:
            return None
        return max(sound, key=self._score)

    @cached_property
    def rivals(self) -> list[RuleOutcome]:
        """The other rules that always pass, and that cannot be told from the best one."""
        best = self.best
        objective = self._findings.objective
        others = []
        for rule in self.outcomes[self._cases.usual_panel]:
            if rule.passes_always and not rule.takes_next_to_nothing and rule is not best:
                others.append(rule)
        if not (best and others and objective):
            return []

        as_good = self._score(best) - AS_GOOD * abs(self._score(best))
        is_rival = np.array([self._score(rule) >= as_good for rule in others])
        if self._findings.results:
            is_rival |= ~self._are_clearly_worse(others, best, objective)
        return [rule for rule, rivals_it in zip(others, is_rival, strict=True) if rivals_it]

    def _score(self, rule: RuleOutcome) -> float:
        """More is better. It is the mean over the rates, since choosing a rule chooses no rate."""
        objective = self._findings.objective
        assert objective is not None
        by_rate = self._findings.values(objective, rule.cases)
        if np.isnan(by_rate).all():
            return -np.inf
        return measure(objective).better.value * float(np.nanmean(by_rate))

    def _are_clearly_worse(
        self, others: list[RuleOutcome], best: RuleOutcome, objective: str
    ) -> Flags:
        """Each replicate is compared with the same replicate under the best rule."""
        assert self._findings.results is not None
        other_cases = [rule.cases for rule in others]
        gains = RunningMean((len(others),))
        for grids in ChosenRows(self._findings.results, "replicates").grids([objective]):
            of_others = grids[objective][:, other_cases].mean(axis=-1)
            of_best = grids[objective][:, best.cases].mean(axis=-1, keepdims=True)
            gains.add(measure(objective).better.value * (of_others - of_best))
        _, _, highest_gains = gains.interval()
        return np.asarray(highest_gains < 0)

    def _take_next_to_nothing(self, cases_by_rule: Integers) -> list[bool]:
        """For each rule of a panel, by theory's figures at the median inputs or else a run's."""
        findings = self._findings
        names = findings.products[:1] or findings.first_known(["harvested_per_recruit"])
        if not names:
            return [False] * len(cases_by_rule)
        taken = np.nan_to_num(findings.rough(names[0])[cases_by_rule]).mean(axis=1)
        of_the_most = taken <= NEXT_TO_NOTHING_OF_THE_MOST * taken.max()

        # A stock that has died out yields nothing too, so the share taken is that of one recruit.
        long_run = findings.long_run
        flesh_and_roe = long_run["yield_per_recruit_g"] + long_run["roe_per_recruit_g"].fillna(0)
        share_of_stock = (flesh_and_roe / long_run["biomass_per_recruit_g"]).to_numpy(float)
        of_the_stock = share_of_stock[cases_by_rule].max(axis=1) < NEXT_TO_NOTHING_OF_THE_STOCK
        has_stock = np.any(findings.rough("abundance")[cases_by_rule] != 0, axis=1)
        return [bool(flag) for flag in (of_the_most & has_stock) | of_the_stock]

    def _standing(self, outcomes: list[RuleOutcome]) -> Standing:
        passing_rates = min(outcome.passing_rates for outcome in outcomes)

        def worst_at(rate_column: int) -> int:
            return max((outcome.cases[rate_column] for outcome in outcomes), key=self._peril)

        first_miss = None
        if passing_rates < len(outcomes[0].cases):
            first_miss = worst_at(passing_rates)
        last_pass = worst_at(passing_rates - 1) if passing_rates else None
        if last_pass is not None and self._cases.is_unfished(last_pass):
            last_pass = None
        return Standing(outcomes, passing_rates, last_pass, first_miss)

    def _peril(self, case: int) -> tuple[float, ...]:
        """For sorting cases from the safest: by verdict, collapse, chance of passing and SPR."""
        judgement = self._findings.judgements[case]
        shortfall = self._findings.thresholds[case] - self._findings.value(case, "spr")
        figures = [judgement.verdict.rank, judgement.collapse, -judgement.chance, shortfall]
        return tuple(np.nan_to_num(figures).tolist())
