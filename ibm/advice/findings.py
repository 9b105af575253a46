"""What is known of each case: its measures, their intervals, and the evidence for its verdict."""

from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ibm.advice import assumptions
from ibm.advice.cases import Cases, short_name
from ibm.advice.futures import FutureCounts, count_futures, quarter_of
from ibm.advice.judging import Draws, Futures, Judgement, LongRun, Standard, judge, spr_text
from ibm.advice.long_run import DrawCounts, Equilibrium, count_draws, equilibrium_of
from ibm.advice.tables import Cell
from ibm.measures import NUMBER_REACHING, Summary, at_length, measure, risk_name
from ibm.numerals import NONE, level, listed
from ibm.results.reading import Results
from ibm.scenario import Scenario
from ibm.scenario.populate import population_of
from ibm.scenario.population import Population
from ibm.theory.omissions import Omissions, omissions_of
from ibm.units import Units

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

STATISTICS = ("replicates", "mean", "ci_low", "ci_high", "q025", "q975", "deterministic")
MOST_MARKED = 2  # assumed keys named above a column

# When a run counts as settled.
SPR_STILL_TO_GO, EGGS_STILL_TO_GO = 0.005, 0.05  # between the projection and the equilibrium
TREND = 0.05  # in eggs or in the rate, from one quarter of the run to the next
LONGEST_WAIT_YEARS = 30  # for the fish that lived under another rule to pass through
EVOLUTION_AHEAD_YEARS, EGGS_POWER_OF_LENGTH = 100, 3.5


class Findings:
    """Of a run, or of the deterministic model if `results` is None."""

    def __init__(
        self, scenario: Scenario, results: Results | None = None, units: str | Units | None = None
    ) -> None:
        self.scenario, self.results = scenario, results
        self.cases = Cases(scenario, units)
        self.units = self.cases.units

    # The measures.

    @cached_property
    def equilibrium(self) -> Equilibrium:
        return equilibrium_of(self.scenario)

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """The equilibrium's measures, a row a case."""
        return self.equilibrium.table.drop(columns=list(self.cases.columns))

    @cached_property
    def statistics(self) -> dict[str, pd.DataFrame]:
        """Each of a run's STATISTICS, laid out like `means`."""
        if self.results is None:
            return {"mean": self.long_run, "deterministic": self.long_run}
        summary, every_case = self.results.summary, range(len(self.cases))
        return {
            name: summary.pivot(index="case", columns="measure", values=name)
            .reindex(every_case)
            .astype(float)
            for name in STATISTICS
        }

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
        return float(self.column(statistic, name)[case])

    def column(self, statistic: str, name: str) -> Floats:
        """One statistic of one measure in every case."""
        return _column(self.statistics.get(statistic), name, len(self.cases))

    def futures(self, case: int) -> int:
        return int(np.nan_to_num(self.statistic("replicates", case, "abundance")))

    # The measures in words.

    def text(self, case: int, name: str) -> str:
        value = self.value(case, name)
        if name == "spr" and not np.isnan(value):
            return spr_text(value, self.thresholds[case])
        return measure(name).text(value, self.units)

    def cell(self, case: int, name: str) -> Cell:
        """A star marks a mean that leaves out the futures with no value."""
        text = self.text(case, name)
        if text != NONE and self.statistic("replicates", case, name) < self.futures(case):
            text += "*"
        ends = ("ci_low", "ci_high") if _is_frequency(name) else ("q025", "q975")
        return Cell(text, self.span(case, name, *ends))

    def span(self, case: int, name: str, low: str, high: str) -> str:
        ends = [self.statistic(statistic, case, name) for statistic in (low, high)]
        if not self.statistic("replicates", case, name) > 1 or ends[0] == ends[1]:
            return ""
        first, last = (measure(name).text(max(end, 0), self.units) for end in ends)
        return f"{first.removesuffix('%')} to {last}"

    def spread_words(self, name: str) -> str:
        """What the small print in a measure's cells is."""
        if self.futures(0) < 2:
            return ""
        return "95% interval" if _is_frequency(name) else "95% of futures"

    def heading(self, name: str) -> Cell:
        details = filter(None, [self.spread_words(name), self.assumption_mark(name)])
        return Cell(measure(name).label(self.units), "; ".join(details))

    def rests_on(self, name: str) -> list[str]:
        """The assumed keys that a measure rests on, the most direct first."""
        return [key for group in assumptions.under_measure(name, self.assumed) for key in group]

    def assumption_mark(self, name: str) -> str:
        """To stand beside a figure: "rests on assumed r0". Empty if nothing under it is assumed."""
        if not (groups := assumptions.under_measure(name, self.assumed)):
            return ""
        names = [short_name(key) for key in groups[0]]
        if len(names) > MOST_MARKED:
            names = [*names[: MOST_MARKED - 1], f"{len(names) - MOST_MARKED + 1} more"]
        return f"rests on assumed {listed(names)}"

    # What the scenario is about.

    @cached_property
    def assumed(self) -> list[str]:
        return assumptions.assumed_keys(self.scenario)

    @cached_property
    def populations(self) -> list[tuple[NDArray[np.int64], Population]]:
        """Each with the numbers of its cases."""
        return [(cases, population_of(model)) for cases, model in self.scenario.typical().groups]

    @cached_property
    def omissions(self) -> Omissions:
        return omissions_of(self.scenario)

    @cached_property
    def thresholds(self) -> Floats:
        return self.cases.each(lambda model: model.output.spr_threshold)

    @property
    def threshold(self) -> float | None:
        """The one that all cases share."""
        return float(self.thresholds[0]) if np.ptp(self.thresholds) == 0 else None

    @property
    def threshold_words(self) -> str:
        shared = "" if self.threshold is None else f"{level(self.threshold)} "
        return f"the {shared}SPR threshold"

    @cached_property
    def egg_thresholds(self) -> list[float]:
        """The highest first."""
        return sorted(self.scenario.groups[0][1].output.egg_thresholds, reverse=True)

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
        lengths = sorted(self.scenario.groups[0][1].output.lengths_of_interest_mm)
        for pattern in (NUMBER_REACHING, "share_reaching_{}_mm"):
            names = [at_length(pattern, length) for length in lengths]
            if reached := [name for name in names if self.has(name) and self.means[name].any()]:
                return reached
        return [name for name in ("psd_p", "psd") if self.has(name)][:1]

    @cached_property
    def run_years(self) -> Floats:
        return self.cases.each(lambda model: model.run.years)

    # The evidence for the verdicts.

    @cached_property
    def judgements(self) -> list[Judgement]:
        """Without their cautions, which `Brief.judgements` adds."""
        standards = [Standard(spr, self.egg_thresholds[-1]) for spr in self.thresholds.tolist()]
        if self.results is None:
            return list(map(judge, standards, self._long_runs()))
        return list(map(judge, standards, self._long_runs(), self._futures()))

    @cached_property
    def settled(self) -> Flags:
        """Whether the years averaged stand for the long run."""
        if self.results is None:
            return np.ones(len(self.cases), bool)
        settled = np.where(self.omissions.control, self._is_steady(), self._is_at_equilibrium())
        return settled & ~self._evolves_to_failure()

    def _is_at_equilibrium(self) -> Flags:
        """Theory's projection shows how far the run has still to go, free of noise."""
        spr, eggs, fish = (
            (self.column("deterministic", name), _column(self.long_run, name, len(self.cases)))
            for name in ("spr", "relative_eggs", "abundance")
        )
        is_far = np.abs(spr[0] - spr[1]) > SPR_STILL_TO_GO
        is_far |= np.abs(eggs[0] - eggs[1]) > EGGS_STILL_TO_GO
        is_far |= np.isnan(eggs[1]) & (np.abs(fish[0] - fish[1]) > EGGS_STILL_TO_GO * fish[1])
        has_no_spr_yet = np.isnan(spr[0]) & ~np.isnan(spr[1])
        return ~(is_far | has_no_spr_yet)

    def _is_steady(self) -> Flags:
        """Under a control rule there is no projection, so the futures themselves must show it."""
        has_waited = np.empty(len(self.cases), bool)
        for cases, population in self.populations:
            waited = population.summary_years[0] - population.change_years[-1]
            has_waited[cases] = waited >= min(len(population.ages) - 1, LONGEST_WAIT_YEARS)
        trends = self._future_counts.trends
        is_moving = (np.abs(trends["relative_eggs"] - 1) > TREND) | (trends["cf"] > 1 + 2 * TREND)
        return has_waited & ~is_moving

    def _evolves_to_failure(self) -> Flags:
        """Whether SPR would cross its threshold if the fish went on shrinking at this pace."""
        pace = self._future_counts.trends["recruit_linf_mm"]
        quarters = EVOLUTION_AHEAD_YEARS / quarter_of(self.run_years)
        spr = self.column("mean", "spr")
        later = spr * np.minimum(pace, 1) ** (EGGS_POWER_OF_LENGTH * quarters)
        return self.omissions.evolution & (spr >= self.thresholds) & (later < self.thresholds)

    @cached_property
    def _future_counts(self) -> FutureCounts:
        if self.results is None:
            raise ValueError("Only a run has futures.")
        return count_futures(self.results, self.thresholds, self.run_years)

    @cached_property
    def _draw_counts(self) -> DrawCounts | None:
        if not (self.scenario.uncertainty and self.long_run["spr"].notna().any()):
            return None
        return count_draws(self.scenario, self.thresholds, self.egg_thresholds[-1])

    def _long_runs(self) -> list[LongRun]:
        spr, eggs, recruits = self.long_run[["spr", "relative_eggs", "recruits"]].to_numpy(float).T
        counts = self._draw_counts

        def draws(case: int) -> Draws | None:
            if counts is None:
                return None
            outcomes = (counts.passing, counts.collapsed, counts.depleted)
            return Draws(counts.count, *(int(outcome[case]) for outcome in outcomes))

        return [
            LongRun(
                spr[case],
                eggs[case],
                dies_out=recruits[case] == 0,
                controlled=self.omissions.control_in_long_run[case],
                evolves=self.omissions.evolution[case],
                draws=draws(case),
            )
            for case in range(len(self.cases))
        ]

    def _futures(self) -> list[Futures]:
        counts, beyond_chance = self._future_counts, self.omissions.more_than_chance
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


def _column(table: pd.DataFrame | None, name: str, length: int) -> Floats:
    if table is None or name not in table:
        return np.full(length, np.nan)
    return np.asarray(table[name], float)


def _is_frequency(name: str) -> bool:
    return measure(name).summary is Summary.FREQUENCY
