"""What is known of each case: its measures, their intervals, and its verdict."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ibm.advice.cases import Cases
from ibm.advice.evidence import RunEvidence
from ibm.advice.judging import Judgement, Verdict, judge
from ibm.advice.long_run import SolvedEquilibrium, theory_of
from ibm.advice.quotas import quota_is_too_high
from ibm.advice.replicates import (
    ReplicateCounts,
    count_replicates,
    is_at_equilibrium,
    is_steady,
    spr_after_evolving,
)
from ibm.advice.tipping import STOCK_SIZE, Change, TippingPoint, assumed_keys, tipping_points
from ibm.arrays import Flags, Floats, Integers
from ibm.measures import NUMBER_REACHING, Summary, at_length, find_measure, measure, risk_name
from ibm.model.fishery import Rule
from ibm.model.population import Population
from ibm.model.standard import Standard
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun
from ibm.results.statistics import QUANTILES
from ibm.scenario import Scenario, population_of
from ibm.scenario.contents import keys_of_cases
from ibm.scenario.layers import overlap
from ibm.theory.omissions import EVOLUTION, Effect, Omissions

STATISTICS = ("replicates", "mean", "ci_low", "ci_high", "q025", "q50", "q975", "deterministic")
# What a fishery gives: from the whole stock, or else from one recruit.
FLESH = ("yield_kg", "yield_per_recruit_g")
ROE = ("roe_kg", "roe_per_recruit_g")
FISH_KEPT = ("harvested", "harvested_per_recruit")
PER_RECRUIT = {names[0]: names[1:] for names in (FLESH, ROE, FISH_KEPT)}


class Findings:
    """The findings of a run, or of the deterministic model. Each is worked out when first read.

    `name` is always a measure's name, and every array has an entry a case. Values are metric.

    Attributes:
        scenario: The scenario.
        results: Its run, or None for the deterministic model.
        cases: Its cases.
        theory: Its deterministic model.
    """

    def __init__(
        self, scenario: Scenario, results: StoredRun | None = None, cases: Cases | None = None
    ) -> None:
        self.scenario = scenario
        self.results = results
        self.cases = cases or Cases(scenario)
        self.theory = theory_of(scenario)
        self._tipping_points: dict[tuple[int, Change | None], list[TippingPoint]] = {}

    # The measures. A case's figure is its mean over the replicates, or theory's value. Where
    # inputs are uncertain it is always the median over their draws.

    @property
    def equilibrium(self) -> SolvedEquilibrium:
        """The scenario's equilibrium, with what it warned of."""
        return self.theory.equilibrium()

    @cached_property
    def long_run(self) -> pd.DataFrame:
        """The equilibrium's measures at the median inputs, a row a case."""
        return self.equilibrium.table.drop(columns=list(self.cases.columns))

    @property
    def has_draws(self) -> bool:
        """Whether the figures are medians over draws of uncertain inputs."""
        if self.results:
            return bool(self.scenario.uncertainty)
        return bool(self.theory.draws)

    def values(self, name: str, cases: Sequence[int] | None = None) -> Floats:
        """The figures of these cases, or of all. NaN where there is none."""
        is_frequency = measure(name).summary is Summary.FREQUENCY  # a share of the replicates
        return self.statistic("q50" if self.has_draws and not is_frequency else "mean", name, cases)

    def value(self, case: int, name: str) -> float:
        """One case's figure."""
        return float(self.values(name, [case])[0])

    def table_of(self, names: Sequence[str]) -> pd.DataFrame:
        """Every case's figures, with a column for each of these measures that it has."""
        return pd.DataFrame({name: self.values(name) for name in names if self.has(name)})

    def statistic(self, statistic: str, name: str, cases: Sequence[int] | None = None) -> Floats:
        """One of the STATISTICS in these cases, or in all. NaN where there is none."""
        chosen = np.arange(len(self.cases)) if cases is None else np.asarray(cases, int)
        table = self._statistics.get(statistic)
        values = np.full(len(chosen), np.nan)
        if self.results is None and self.has_draws and statistic in QUANTILES:
            values = self._over_draws(statistic, name, chosen)
        elif table is not None and name in table:
            values = table[name].to_numpy(float)[chosen]
        return np.where(self.need_a_run[chosen], np.nan, values)

    @cached_property
    def need_a_run(self) -> Flags:
        """The cases that theory cannot give, beside others that it can. They have no figures.

        Theirs would be those of the full rate, which would mislead in a comparison.
        """
        is_beyond_theory = self.omissions.with_effect(Effect.NO_THEORY, in_long_run=True)
        return is_beyond_theory & (self.results is None and not is_beyond_theory.all())

    def rough(self, name: str) -> Floats:
        """Every case's mean, or its value at the median inputs, which takes no work on draws."""
        return self.statistic("mean", name)

    @property
    def names(self) -> list[str]:
        """The measures of which some case has a value."""
        return [name for name in self._statistics["mean"] if find_measure(name) and self.has(name)]

    def has(self, name: str) -> bool:
        """Whether any case has a value of this measure."""
        means = self._statistics["mean"]
        return name in means and bool(means[name].notna().any())

    def is_ever_above_zero(self, name: str) -> bool:
        """Whether any case has some of it."""
        return bool(np.any(self.rough(name) > 0))

    def first_known(self, names: Sequence[str]) -> list[str]:
        """The first of these measures that it has, as a list. It is empty if it has none."""
        known_names = [name for name in names if self.has(name)]
        return known_names[:1]

    @np.errstate(invalid="ignore", divide="ignore")
    def change(self, case: int, name: str) -> float:
        """How a case differs from its reference: by a share of it, or by points if it is a share.

        With draws it is the median of that change, draw by draw.
        """
        pair = [case, int(self.cases.references[case])]
        if self.need_a_run[pair].any():
            return np.nan
        own, reference = self.by_draw(name, pair).T if self.has_draws else self.values(name, pair)
        changes = own - reference
        if not measure(name).is_share:
            changes = np.where(changes == 0, 0.0, changes / reference)
        known_changes = np.extract(~np.isnan(changes), changes)
        return float(np.median(known_changes)) if len(known_changes) else np.nan

    def by_draw(self, name: str, cases: Sequence[int]) -> Floats:
        """A measure by draw and case. In a run, each replicate is a draw."""
        if self.results is None or (name == "spr" and self._takes_spr_from_theory[cases].any()):
            return self.theory.drawn_values(name, cases)
        grids = ChosenRows(self.results, "replicates", cases=cases).grids([name])
        return np.concatenate(
            [np.empty((0, len(cases))), *(grid[name][:, cases] for grid in grids)]
        )

    def _over_draws(self, statistic: str, name: str, cases: Integers) -> Floats:
        by_draw = pd.DataFrame(self.theory.drawn_values(name, cases.tolist()))
        return np.asarray(by_draw.quantile(QUANTILES[statistic]), float)

    @cached_property
    def _statistics(self) -> dict[str, pd.DataFrame]:
        """Each of the STATISTICS, with a row a case and a column a measure."""
        if self.results is None:
            return {"mean": self.long_run, "deterministic": self.long_run}
        statistics = self._stored_statistics
        if "spr" not in statistics["mean"]:
            return statistics

        # A dead stock has no SPR, but its rule does.
        spr = {name: table["spr"].to_numpy(float, copy=True) for name, table in statistics.items()}
        is_exact = np.isnan(spr["mean"]) & ~self.omissions.more_than_chance
        spr["mean"][is_exact] = spr["deterministic"][is_exact]
        from_theory = np.flatnonzero(self._takes_spr_from_theory)
        if len(from_theory):
            for name in QUANTILES:
                spr[name][from_theory] = self._over_draws(name, "spr", from_theory)
            spr["mean"][from_theory] = self.theory.drawn_fates["spr"][:, from_theory].mean(axis=0)
            spr["replicates"][from_theory] = np.nan
        return {name: table.assign(spr=spr[name]) for name, table in statistics.items()}

    @cached_property
    def _stored_statistics(self) -> dict[str, pd.DataFrame]:
        assert self.results is not None
        return self.results.summary_by_case(STATISTICS)

    @cached_property
    def _takes_spr_from_theory(self) -> Flags:
        """Where some draws' stocks have died, the others' SPR alone would flatter the rule."""
        counts = self._stored_statistics["replicates"].reindex(columns=["spr", "abundance"])
        loses_some = (counts["spr"] < counts["abundance"]).to_numpy()
        is_inexact = self.omissions.with_effect(Effect.NO_THEORY)
        is_inexact |= self.omissions.with_effect(Effect.APPROXIMATE)
        return np.asarray(loses_some & ~is_inexact & bool(self.theory.draws))

    def replicates(self, case: int) -> int:
        """How many replicates of a case are finished. It is 0 where there is no run."""
        return int(np.nan_to_num(self.statistic("replicates", "abundance", [case])[0]))

    # What they rest on.

    @cached_property
    def assumed(self) -> list[str]:
        """The keys whose values are taken on trust."""
        return assumed_keys(self.scenario)

    @property
    def assumed_facts(self) -> list[str]:
        """Those of them that do more than set the size of the stock."""
        return [key for key in self.assumed if key not in STOCK_SIZE]

    def scales_with_assumed_recruits(self, name: str) -> bool:
        """Whether a measure is a total of the stock, whose size is only assumed."""
        return measure(name).grows_with_stock and any(key in STOCK_SIZE for key in self.assumed)

    # What the scenario is about.

    @cached_property
    def populations(self) -> list[tuple[Integers, Population]]:
        """The stock at the median inputs, in blocks of cases, each after its cases' numbers."""
        case_blocks = self.scenario.typical().case_blocks
        return [(cases, population_of(inputs)) for cases, inputs in case_blocks]

    @property
    def omissions(self) -> Omissions:
        """What theory leaves out of each case."""
        return self.theory.omissions

    @cached_property
    def starts_apart(self) -> Flags:
        """The cases that have a [today], and yet not the same stock as the rules beside them."""
        starts_apart = self.cases.differ_in_today.copy()
        for cases, population in self.populations:
            starts_apart[cases] &= population.start_relative_eggs is None
        return starts_apart

    @cached_property
    def run_years(self) -> Floats:
        """How many years each case is simulated for."""
        return self.cases.each(lambda inputs: inputs.run.years)

    @cached_property
    def products(self) -> list[str]:
        """The measures of what the fishery gives, with what it is mainly after first."""
        flesh = self.first_known(FLESH)
        roe = self.first_known(ROE)
        if not roe or not self.is_ever_above_zero(roe[0]):
            return flesh
        for _, population in self.populations:
            if any(rule.target == "gravid_females" for rule in population.rules):
                return roe + flesh
        return flesh + roe

    @cached_property
    def is_about_the_survey(self) -> bool:
        """Whether a run's cases differ in how they are surveyed."""
        keys_of_names = keys_of_cases(self.scenario.cases)
        names_differ = len(self.scenario.cases) > 1 and any(
            overlap(key, "survey") for key in keys_of_names
        )
        return self.results is not None and (bool(self.cases.survey_keys) or names_differ)

    @cached_property
    def objective(self) -> str | None:
        """The measure by which the best rule is chosen. None if these findings lack it."""
        stated = self.scenario.output.objective
        if stated is None:
            return self.products[0] if self.products else None
        # With no recruitment, what one recruit gives stands for what the stock does.
        known = self.first_known([stated, *PER_RECRUIT.get(stated, ())])
        return known[0] if known else None

    @cached_property
    def big_fish(self) -> list[str]:
        """The measures of how many fish reach each length of interest, or else of PSD."""
        lengths_mm = sorted(self.scenario.output.lengths_of_interest_mm)
        for pattern in (NUMBER_REACHING, "share_reaching_{}_mm"):
            names = [at_length(pattern, length_mm) for length_mm in lengths_mm]
            reached = [name for name in names if self.is_ever_above_zero(name)]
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
        return self.theory.standard

    def standard_of(self, case: int) -> Standard:
        """For one case."""
        return self.theory.standard_of(case)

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
        for case in range(len(self.cases)):
            theory = self.theory.evidence(case)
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

    def tipping_points(self, case: int, only: Change | None = None) -> list[TippingPoint]:
        """The values of assumed keys that would change one case's verdict, the nearest first.

        It is far quicker to ask for `only` one kind of change.
        """
        verdict = self.judgements[case].verdict
        if verdict is Verdict.NOT_JUDGED:
            return []
        if (case, only) not in self._tipping_points:
            in_run = verdict if self.results else None
            self._tipping_points[case, only] = tipping_points(self.theory, case, in_run, only)
        return self._tipping_points[case, only]

    @cached_property
    def settled(self) -> Flags:
        """Whether the years averaged stand for the long run."""
        if self.results is None:
            return np.ones(len(self.cases), bool)
        trends = self._replicate_counts.trends
        settled = np.where(
            self.omissions.with_effect(Effect.NO_THEORY),
            is_steady(trends, self.populations),
            is_at_equilibrium(self._statistics["deterministic"], self.long_run),
        )
        spr = self.rough("spr")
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
        spr = self.values("spr")
        spr_low = self.statistic("ci_low", "spr")
        spr_high = self.statistic("ci_high", "spr")
        depleted_years = self.rough(risk_name(self.standard.eggs))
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
