"""What is known of each case: its measures, their intervals, and the evidence for its verdict."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice import assumptions, settling
from ibm.advice.cases import Cases
from ibm.advice.futures import FutureCounts, count_futures
from ibm.advice.judging import Futures, Judgement, Standard, judge
from ibm.advice.long_run import Equilibrium, theory_of
from ibm.advice.quotas import quota_is_too_high
from ibm.arrays import Floats
from ibm.measures import NUMBER_REACHING, at_length, risk_name
from ibm.model.population import Population
from ibm.report.catch_summary import catch_names
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.scenario.populate import population_of
from ibm.theory.omissions import EVOLUTION, Effect, Omissions

Flags = NDArray[np.bool_]

STATISTICS = ("replicates", "mean", "ci_low", "ci_high", "q025", "q975", "deterministic")


class Findings:
    """Of a run, or of the deterministic model if `results` is None."""

    def __init__(
        self, scenario: Scenario, results: StoredRun | None = None, cases: Cases | None = None
    ) -> None:
        self.scenario, self.results = scenario, results
        self.cases = cases or Cases(scenario)
        self._future_counts: FutureCounts | None = None

    # The measures.

    @cached_property
    def equilibrium(self) -> Equilibrium:
        return theory_of(self.scenario).equilibrium()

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
        """A row a case and a column a measure."""
        means = self.statistics["mean"]
        if self.results is None or "spr" not in means:
            return means
        # A dead stock has no SPR, but its rule does.
        exact = self.statistics["deterministic"]["spr"].mask(self.omissions.more_than_chance)
        return means.assign(spr=means["spr"].fillna(exact))

    def has(self, name: str) -> bool:
        return name in self.means and bool(self.means[name].notna().any())

    def value(self, case: int, name: str) -> float:
        return float(self.means[name].iat[case]) if name in self.means else np.nan

    def statistic(self, statistic: str, case: int, name: str) -> float:
        table = self.statistics.get(statistic)
        return float(table[name].iat[case]) if table is not None and name in table else np.nan

    def column(self, statistic: str, name: str) -> Floats:
        """One statistic of one measure in every case."""
        table = self.statistics.get(statistic)
        if table is None or name not in table:
            return np.full(len(self.cases), np.nan)
        return np.asarray(table[name], float)

    def replicates(self, case: int) -> int:
        """How many replicates of a case are finished. It is 0 where there is no run."""
        return int(np.nan_to_num(self.statistic("replicates", case, "abundance")))

    futures = replicates  # the old name, which goes when nothing calls it

    def rests_on(self, name: str) -> list[str]:
        """The assumed keys that a measure rests on, the most direct first."""
        return [key for group in assumptions.under_measure(name, self.assumed) for key in group]

    def rests_most_on(self, name: str) -> list[str]:
        """Those of them that it follows most directly."""
        groups = assumptions.under_measure(name, self.assumed)
        return groups[0] if groups else []

    # What the scenario is about.

    @cached_property
    def assumed(self) -> list[str]:
        return assumptions.assumed_keys(self.scenario)

    @cached_property
    def populations(self) -> list[tuple[NDArray[np.int64], Population]]:
        """Each with the numbers of its cases."""
        return [
            (cases, population_of(model)) for cases, model in self.scenario.typical().case_blocks
        ]

    @cached_property
    def omissions(self) -> Omissions:
        return Omissions(self.scenario)

    @cached_property
    def thresholds(self) -> Floats:
        return self.cases.each(lambda model: model.output.spr_threshold)

    @property
    def threshold(self) -> float | None:
        """The one that all cases share."""
        return float(self.thresholds[0]) if np.ptp(self.thresholds) == 0 else None

    @cached_property
    def egg_thresholds(self) -> list[float]:
        """The highest first."""
        return sorted(self.scenario.output.egg_thresholds, reverse=True)

    @property
    def risks(self) -> list[str]:
        return [name for name in map(risk_name, self.egg_thresholds) if self.has(name)]

    @cached_property
    def products(self) -> list[str]:
        """What the fishery gives, with what it is mainly after first."""
        flesh = [name for name in ("yield_kg", "yield_per_recruit_g") if self.has(name)][:1]
        roe = [name for name in ("roe_kg", "roe_per_recruit_g") if self.has(name)][:1]
        if not (roe and self.means[roe[0]].any()):
            return flesh
        rules = [rule for _, population in self.populations for rule in population.rules]
        is_for_roe = any(rule.target == "gravid_females" for rule in rules)
        return [*roe, *flesh] if is_for_roe else [*flesh, *roe]

    @cached_property
    def big_fish(self) -> list[str]:
        """How many fish reach each length of interest; or else the share that are big."""
        lengths = sorted(self.scenario.output.lengths_of_interest_mm)
        for pattern in (NUMBER_REACHING, "share_reaching_{}_mm"):
            names = [at_length(pattern, length) for length in lengths]
            if reached := [name for name in names if self.has(name) and self.means[name].any()]:
                return reached
        return [name for name in ("psd_p", "psd") if self.has(name)][:1]

    @cached_property
    def hidden(self) -> list[str]:
        """The catch and the releases, where they would count even the smallest fry."""
        return [name for name in ("caught", "released") if name not in catch_names(self.scenario)]

    @cached_property
    def run_years(self) -> Floats:
        return self.cases.each(lambda model: model.run.years)

    # The verdicts.

    @cached_property
    def judgements(self) -> list[Judgement]:
        """Without their cautions, which `Brief.judgements` adds."""
        standards = [Standard(spr, self.egg_thresholds[-1]) for spr in self.thresholds.tolist()]
        long_runs = theory_of(self.scenario).long_runs()
        if self.results is None:
            return list(map(judge, standards, long_runs))
        futures = self._futures(self.results)
        for case in np.flatnonzero(
            self.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
        ).tolist():
            if futures[case].passing and quota_is_too_high(
                self.scenario.typical().population(case)
            ):
                long_runs[case] = replace(long_runs[case], quota_too_high=True)
        return list(map(judge, standards, long_runs, futures))

    @cached_property
    def settled(self) -> Flags:
        """Whether the years averaged stand for the long run."""
        if self.results is None:
            return np.ones(len(self.cases), bool)
        trends, spr = self._counts(self.results).trends, self.column("mean", "spr")
        settled = np.where(
            self.omissions.with_effect(Effect.NO_THEORY),
            settling.is_steady(trends, self.populations),
            settling.is_at_equilibrium(self.statistics["deterministic"], self.long_run),
        )
        later = settling.spr_after_evolving(spr, trends, self.run_years)
        will_fail = (
            self.omissions.cases[EVOLUTION] & (spr >= self.thresholds) & (later < self.thresholds)
        )
        return settled & ~will_fail

    def _counts(self, results: StoredRun) -> FutureCounts:
        if self._future_counts is None:
            self._future_counts = count_futures(results, self.thresholds, self.run_years)
        return self._future_counts

    def _futures(self, results: StoredRun) -> list[Futures]:
        counts, beyond_chance = self._counts(results), self.omissions.more_than_chance
        spr, low, high = (self.column(name, "spr") for name in ("mean", "ci_low", "ci_high"))
        depleted_years = self.column("mean", risk_name(self.egg_thresholds[-1]))
        return [
            Futures(
                int(counts.count[case]),
                int(counts.passing[case]),
                spr[case],
                low[case],
                high[case],
                collapsed=int(counts.collapsed[case]),
                depleted_years=depleted_years[case],
                settled=self.settled[case],
                differ_beyond_chance=beyond_chance[case],
            )
            for case in range(len(self.cases))
        ]
