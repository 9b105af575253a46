"""What is known of each case: its measures, their intervals, and its verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ibm.advice import assumptions
from ibm.advice.cases import Cases
from ibm.advice.headroom import quota_is_too_high
from ibm.advice.judging import Judgement, RunEvidence, Verdict, judge
from ibm.advice.long_run import SolvedEquilibrium, theory_of
from ibm.advice.replicates import (
    ReplicateCounts,
    count_replicates,
    is_at_equilibrium,
    is_steady,
    spr_after_evolving,
)
from ibm.arrays import Flags, Floats, Integers
from ibm.measures import NUMBER_REACHING, at_length, risk_name
from ibm.model.fishery import Rule
from ibm.model.population import Population
from ibm.model.standard import Standard
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario, population_of
from ibm.theory.omissions import EVOLUTION, Effect, Omissions

STATISTICS = ("replicates", "mean", "ci_low", "ci_high", "q025", "q975", "deterministic")
# What a fishery gives: from the whole stock, or else from one recruit.
FLESH = ("yield_kg", "yield_per_recruit_g")
ROE = ("roe_kg", "roe_per_recruit_g")


class Findings:
    """The findings of a run, or of the deterministic model. Each is worked out when first read.

    `name` is always a measure's name, and every array has an entry a case. Values are metric.

    Attributes:
        scenario: The scenario.
        results: Its run, or None for the deterministic model.
        cases: Its cases.
    """

    def __init__(
        self, scenario: Scenario, results: StoredRun | None = None, cases: Cases | None = None
    ) -> None:
        self.scenario = scenario
        self.results = results
        self.cases = cases or Cases(scenario)
        self._theory = theory_of(scenario)

    # The measures.

    @property
    def equilibrium(self) -> SolvedEquilibrium:
        """The scenario's equilibrium, with what it warned of."""
        return self._theory.equilibrium()

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """The equilibrium's measures, a row a case."""
        return self.equilibrium.table.drop(columns=list(self.cases.columns))

    @cached_property
    def statistics(self) -> dict[str, pd.DataFrame]:
        """Each of a run's STATISTICS, laid out like `means`."""
        if self.results is None:
            return {"mean": self.long_run, "deterministic": self.long_run}
        return self.results.summary_by_case(STATISTICS)

    @cached_property
    def means(self) -> pd.DataFrame:
        """The mean over the replicates, with a row a case and a column a measure."""
        means = self.statistics["mean"]
        if self.results is None or "spr" not in means:
            return means
        # A dead stock has no SPR, but its rule does.
        exact_spr = self.statistics["deterministic"]["spr"].mask(self.omissions.more_than_chance)
        return means.assign(spr=means["spr"].fillna(exact_spr))

    def has(self, name: str) -> bool:
        """Whether any case has a value of this measure."""
        return name in self.means and bool(self.means[name].notna().any())

    def first_known(self, names: Sequence[str]) -> list[str]:
        """The first of these measures that it has, as a list. It is empty if it has none."""
        known_names = [name for name in names if self.has(name)]
        return known_names[:1]

    def value(self, case: int, name: str) -> float:
        """One case's mean of one measure. NaN if it has none."""
        if name not in self.means:
            return np.nan
        return float(self.means[name].iat[case])

    def statistic(self, statistic: str, case: int, name: str) -> float:
        """One of the STATISTICS of one measure in one case. NaN if it has none."""
        table = self.statistics.get(statistic)
        if table is None or name not in table:
            return np.nan
        return float(table[name].iat[case])

    def column(self, statistic: str, name: str) -> Floats:
        """The same in every case."""
        table = self.statistics.get(statistic)
        if table is None or name not in table:
            return np.full(len(self.cases), np.nan)
        return np.asarray(table[name], float)

    def replicates(self, case: int) -> int:
        """How many replicates of a case are finished. It is 0 where there is no run."""
        return int(np.nan_to_num(self.statistic("replicates", case, "abundance")))

    # What they rest on.

    @cached_property
    def assumed(self) -> list[str]:
        """The keys whose values are taken on trust, the weightiest first."""
        return assumptions.assumed_keys(self.scenario)

    def rests_on(self, name: str) -> list[str]:
        """The assumed keys that a measure rests on, the most direct first."""
        keys = []
        for equally_direct in assumptions.under_measure(name, self.assumed):
            keys += equally_direct
        return keys

    def rests_most_on(self, name: str) -> list[str]:
        """Those of them that it follows most directly."""
        by_directness = assumptions.under_measure(name, self.assumed)
        return by_directness[0] if by_directness else []

    # What the scenario is about.

    @cached_property
    def populations(self) -> list[tuple[Integers, Population]]:
        """The stock at the median inputs, in blocks of cases, each after its cases' numbers."""
        case_blocks = self.scenario.typical().case_blocks
        return [(cases, population_of(inputs)) for cases, inputs in case_blocks]

    @cached_property
    def omissions(self) -> Omissions:
        """What theory leaves out of each case."""
        return Omissions(self.scenario)

    @cached_property
    def run_years(self) -> Floats:
        """How many years each case is simulated for."""
        return self.cases.each(lambda inputs: inputs.run.years)

    @cached_property
    def products(self) -> list[str]:
        """The measures of what the fishery gives, with what it is mainly after first."""
        flesh = self.first_known(FLESH)
        roe = self.first_known(ROE)
        if not roe or not self.means[roe[0]].any():
            return flesh
        for _, population in self.populations:
            if any(rule.target == "gravid_females" for rule in population.rules):
                return roe + flesh
        return flesh + roe

    @cached_property
    def big_fish(self) -> list[str]:
        """The measures of how many fish reach each length of interest, or else of PSD."""
        lengths_mm = sorted(self.scenario.output.lengths_of_interest_mm)
        for pattern in (NUMBER_REACHING, "share_reaching_{}_mm"):
            names = [at_length(pattern, length_mm) for length_mm in lengths_mm]
            reached = [name for name in names if self.has(name) and self.means[name].any()]
            if reached:
                return reached
        return self.first_known(["psd_p", "psd"])

    @cached_property
    def hidden(self) -> list[str]:
        """The measures of the catch and the releases, where they would only mislead."""
        worth_telling = catch_names(self.scenario)
        return [name for name in ("caught", "released") if name not in worth_telling]

    # What the cases are held to.

    @property
    def standard(self) -> Standard:
        """For all the cases at once: its SPR has an entry a case."""
        return self._theory.standard

    def standard_of(self, case: int) -> Standard:
        """For one case."""
        return Standard(float(self.thresholds[case]), self.standard.eggs)

    @cached_property
    def thresholds(self) -> Floats:
        """The least SPR that passes."""
        return np.asarray(self.standard.spr)

    @property
    def threshold(self) -> float | None:
        """The SPR threshold that all the cases share. None if they differ."""
        if np.ptp(self.thresholds) > 0:
            return None
        return float(self.thresholds[0])

    @cached_property
    def egg_thresholds(self) -> list[float]:
        """The shares of unfished eggs that risks are given for, the highest first."""
        return sorted(self.scenario.output.egg_thresholds, reverse=True)

    @property
    def risks(self) -> list[str]:
        """The measures of those risks, in the same order. Only a run has them."""
        names = [risk_name(threshold) for threshold in self.egg_thresholds]
        return [name for name in names if self.has(name)]

    # The verdicts.

    @cached_property
    def judgements(self) -> list[Judgement]:
        """Each case's verdict, with its reasons."""
        judgements = []
        for case, theory in enumerate(self._theory.evidence(self.omissions)):
            run = self._run_evidence[case] if self.results else None
            # The check of a quota is slow, and matters only where the run might pass it.
            if run and run.passing and theory.omission_with(Effect.NO_THEORY):
                population = self.scenario.typical().population(case)
                theory = replace(theory, quota_too_high=quota_is_too_high(population))
            judgements.append(judge(self.standard_of(case), theory, run))
        return judgements

    @cached_property
    def is_judged(self) -> bool:
        """Whether any case has a verdict."""
        return any(judgement.verdict is not Verdict.NOT_JUDGED for judgement in self.judgements)

    @cached_property
    def settled(self) -> Flags:
        """Whether the years averaged stand for the long run."""
        if self.results is None:
            return np.ones(len(self.cases), bool)
        trends = self._replicate_counts.trends
        settled = np.where(
            self.omissions.with_effect(Effect.NO_THEORY),
            is_steady(trends, self.populations),
            is_at_equilibrium(self.statistics["deterministic"], self.long_run),
        )
        spr = self.column("mean", "spr")
        later_spr = spr_after_evolving(spr, trends, self.run_years)
        stops_passing = self.standard.passes(spr) & self.standard.lacks_spr(later_spr)
        return settled & ~(self.omissions.cases[EVOLUTION] & stops_passing)

    @cached_property
    def _replicate_counts(self) -> ReplicateCounts:
        assert self.results is not None
        return count_replicates(self.results, self.standard, self.run_years)

    @cached_property
    def _run_evidence(self) -> list[RunEvidence]:
        counts = self._replicate_counts
        spr = self.column("mean", "spr")
        spr_low = self.column("ci_low", "spr")
        spr_high = self.column("ci_high", "spr")
        depleted_years = self.column("mean", risk_name(self.standard.eggs))
        differ_beyond_chance = self.omissions.more_than_chance
        return [
            RunEvidence(
                count=int(counts.count[case]),
                passing=int(counts.passing[case]),
                spr=spr[case],
                spr_low=spr_low[case],
                spr_high=spr_high[case],
                collapsed=int(counts.collapsed[case]),
                depleted_years=depleted_years[case],
                settled=self.settled[case],
                differ_beyond_chance=differ_beyond_chance[case],
            )
            for case in range(len(self.cases))
        ]


# Whether the catch means anything apart from the harvest.


def catch_counts_fry(scenario: Scenario) -> bool:
    """Whether some gear has no smallest fish, so that the catch and the releases count even fry."""
    for rule in _open_rules(scenario):
        has_smallest_fish = rule.gear or rule.has_zones or np.all(rule.gear_min_length_mm)
        if not has_smallest_fish:
            return True
    return False


def catch_names(scenario: Scenario) -> list[str]:
    """The measures of fish taken that are worth telling.

    The catch and the releases are among them only if releases matter, or no fry are counted.
    """
    rules = _open_rules(scenario)
    releases_matter = any(np.any(rule.legal_released + rule.release_mortality) for rule in rules)
    if releases_matter or (rules and not catch_counts_fry(scenario)):
        return ["caught", "released", "harvested"]
    return ["harvested"]


def _open_rules(scenario: Scenario) -> list[Rule]:
    rules = []
    for _, inputs in scenario.case_blocks:
        rules += population_of(inputs).rules
    return [rule for rule in rules if not rule.is_closed]
