"""What a page says of each case: its measures, their intervals and its verdict."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ibm.errors import InputWarning
from ibm.report.cases import Cases
from ibm.report.numerals import NONE, level, percent
from ibm.report.page import Cell
from ibm.report.verdicts import (
    DIES,
    FAILS,
    TIE,
    TOO_EARLY,
    UNJUDGED,
    UNKNOWN,
    Evidence,
    Verdict,
    exact_verdict,
    verdict,
)
from ibm.results.measures import SHARES, risk_name
from ibm.results.reading import Results
from ibm.results.statistics import t_975
from ibm.scenario import Model
from ibm.theory.tables import equilibrium


@dataclass
class Findings:
    """Of the deterministic model. `means` has a row a case and a column a measure."""

    cases: Cases
    means: pd.DataFrame

    def has(self, measure: str) -> bool:
        return measure in self.means and bool(self.means[measure].notna().any())

    def value(self, case: int, measure: str) -> float:
        return float(self.means[measure].iloc[case]) if measure in self.means else np.nan

    def rivals(self, best: int, measure: str) -> list[int]:
        """The other cases that cannot be told from the best, or beat it."""
        values = self.means[measure].to_numpy()
        return sorted({*np.flatnonzero(values >= values[best] * (1 - TIE)).tolist()} - {best})

    def text(self, case: int, measure: str) -> str:
        value = self.value(case, measure)
        if measure == "spr" and 0 < (gap := self.thresholds[case] - value) - TIE < 5e-4:
            return percent(value, int(-np.log10(gap)))  # or a failure would read as 40.0%
        return self.cases.lengths.number(measure, value)

    def cell(self, case: int, measure: str) -> Cell:
        return Cell(self.text(case, measure))

    def spread_words(self, measure: str) -> str:
        """What the small print in a measure's cells is."""
        return ""

    def verdict_cell(self, case: int) -> Cell:
        said = self.verdicts[case]
        dead = said is FAILS and self.value(case, "recruits") == 0
        return Cell(said.words, "the stock dies out" * dead, said.tone)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        dead = self.means["recruits"] == 0
        exact = map(exact_verdict, self.means["spr"], self.thresholds, dead)
        return [
            UNJUDGED if ruled else said for said, ruled in zip(exact, self.controlled, strict=True)
        ]

    @cached_property
    def controlled(self) -> np.ndarray:
        """Whether a control rule sets the rate in the long run, which theory does not follow."""
        return self.cases.each(lambda model: bool([*model.rules().values()][-1].control)) > 0

    @cached_property
    def thresholds(self) -> np.ndarray:
        return self.cases.each(lambda model: model.output.spr_threshold)

    @property
    def threshold(self) -> float | None:
        """The one that all cases share."""
        return float(self.thresholds[0]) if np.ptp(self.thresholds) == 0 else None

    @property
    def threshold_words(self) -> str:
        if self.threshold is None:
            return "the SPR threshold"
        return f"the {level(self.threshold)} SPR threshold"

    @cached_property
    def products(self) -> list[str]:
        """What the fishery gives, with what it is mainly after first."""
        found = [name for name in ("yield_kg", "yield_per_recruit_g") if self.has(name)][:1]
        if not (self.has("roe_kg") and self.means["roe_kg"].any()):
            return found
        targets = {rule.target for model in self.models for rule in model.rules().values()}
        return ["roe_kg", *found] if "gravid_females" in targets else [*found, "roe_kg"]

    @property
    def risks(self) -> list[str]:
        return [name for name in map(risk_name, self.egg_thresholds) if self.has(name)]

    @property
    def egg_thresholds(self) -> list[float]:
        return sorted(self.models[0].output.egg_thresholds, reverse=True)

    @property
    def models(self) -> list[Model]:
        return [model for _, model in self.cases.scenario.groups]


@dataclass
class RunFindings(Findings):
    results: Results
    statistics: dict[str, pd.DataFrame] = field(repr=False)  # each is laid out like `means`

    @classmethod
    def of(cls, results: Results, inches: bool) -> "RunFindings":
        cases, summary = Cases(results.scenario, inches), results.summary
        names = ("replicates", "mean", "ci_low", "ci_high", "q025", "q975", "deterministic")
        wide = summary.pivot(index="case", columns="measure", values=list(names))
        tables = {name: wide[name].reindex(range(len(cases))).astype(float) for name in names}
        means = tables["mean"].copy()
        if "spr" in means:  # a dead stock has none, but its rule does
            exact = cases.each(_theory_is_whole) > 0
            exact &= not results.scenario.uncertainty
            tables["exact"] = tables["deterministic"][["spr"]].where(exact[:, None])
            means["spr"] = means["spr"].fillna(tables["exact"]["spr"])
        return cls(cases, means, results, tables)

    def statistic(self, name: str, case: int, measure: str) -> float:
        table = self.statistics.get(name, {})
        return float(table[measure].iloc[case]) if measure in table else np.nan

    def futures(self, case: int) -> int:
        return int(np.nan_to_num(self.statistic("replicates", case, "abundance")))

    def is_partial(self, case: int, measure: str) -> bool:
        """Whether some replicates have no value, and so are not in the mean."""
        return bool(self.statistic("replicates", case, measure) < self.futures(case))

    def rivals(self, best: int, measure: str) -> list[int]:
        """By the 95% interval of their paired differences from it."""
        count, waiting = len(self.cases), pd.DataFrame()
        n, total, squares = np.zeros((3, count))
        for rows in self.results.stream("replicates", columns=["case", "replicate", measure]):
            rows = pd.concat([waiting, rows]) if len(waiting) else rows
            own = rows[rows["case"] == best].set_index("replicate")[measure]
            gaps = (rows[measure] - rows["replicate"].map(own)).to_numpy()
            # A replicate may go on in the next batch, which then needs the best case's row again.
            last = rows["replicate"].iloc[-1] if len(rows) else 0
            carried = (rows["replicate"] == last) & ((rows["case"] == best) | np.isnan(gaps))
            waiting, known = rows[carried], ~np.isnan(gaps)
            for power, sums in enumerate((n, total, squares)):
                sums += np.bincount(rows["case"][known], gaps[known] ** power, count)
        behind = mean_interval(n, total, squares)[2] < 0
        return sorted({*np.flatnonzero(~behind).tolist()} - {best})

    def span(self, case: int, measure: str, low: str, high: str) -> str:
        if not self.statistic("replicates", case, measure) > 1:
            return ""
        ends = [self.statistic(name, case, measure) for name in (low, high)]
        if ends[0] == ends[1]:
            return ""
        first, last = (self.cases.lengths.number(measure, max(end, 0)) for end in ends)
        return f"{first.removesuffix('%')} to {last}"

    def cell(self, case: int, measure: str) -> Cell:
        ends = ("ci_low", "ci_high") if measure.startswith(SHARES) else ("q025", "q975")
        text = self.text(case, measure)
        star = "*" * (self.is_partial(case, measure) and text != NONE)
        return Cell(text + star, self.span(case, measure, *ends))

    def spread_words(self, measure: str) -> str:
        if self.futures(0) < 2:
            return ""
        return "95% interval" if measure.startswith(SHARES) else "95% of futures"

    def verdict_cell(self, case: int) -> Cell:
        said, found = self.verdicts[case], self.evidence[case]
        details = []
        if found.draws and said not in (UNKNOWN, DIES):
            details.append(f"{found.passing:,} of {found.draws:,} futures pass")
        if found.extinct > 0 and said is not DIES:
            details.append(f"stock lost in {percent(found.extinct)} of futures")
        if said.tone not in ("pass", "fail") and said is not TOO_EARLY and found.exact >= 0:
            details.append(f"deterministic SPR {percent(found.exact, 1)}")
        if abs(found.drift) >= 0.005:
            details.append(f"long-run SPR {percent(self.long_run_spr[case], 1)}")
        return Cell(said.words, "; ".join(details), said.tone)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return [*map(verdict, self.evidence)]

    @cached_property
    def evidence(self) -> list[Evidence]:
        uncertain = bool(self.results.scenario.uncertainty) and self.has("spr")
        passing = self._passing() if uncertain else np.zeros(len(self.cases), int)
        found = []
        for case in range(len(self.cases)):
            drift = 0.0
            if self.unsettled[case] and self.has("spr"):
                drift = self.long_run_spr[case] - self.statistic("deterministic", case, "spr")
            found.append(
                Evidence(
                    self.thresholds[case],
                    mean=self.statistic("mean", case, "spr"),
                    low=self.statistic("ci_low", case, "spr"),
                    high=self.statistic("ci_high", case, "spr"),
                    exact=self.statistic("exact", case, "spr"),
                    drift=drift,
                    extinct=self.value(case, "extinct"),
                    draws=self.futures(case) * uncertain,
                    passing=int(passing[case]),
                )
            )
        return found

    @cached_property
    def unsettled(self) -> np.ndarray:
        """Whether the summary's years hold fish that lived under another rule than the last."""
        return self.cases.each(_is_unsettled) > 0

    @cached_property
    def long_run_spr(self) -> np.ndarray:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            spr = equilibrium(self.results.scenario)["spr"].to_numpy()
        return np.where(self.controlled, np.nan, spr)

    def _passing(self) -> np.ndarray:
        counts = np.zeros(len(self.cases), int)
        for rows in self.results.stream("replicates", columns=["case", "spr"]):
            case = rows["case"].to_numpy()
            passes = rows["spr"].to_numpy() >= self.thresholds[case]
            counts += np.bincount(case[passes], minlength=len(counts))
        return counts


@np.errstate(invalid="ignore", divide="ignore")
def mean_interval(n: Any, total: Any, squares: Any) -> tuple[Any, Any, Any]:
    """A mean and the ends of its 95% interval, from running sums."""
    mean = total / n
    half = t_975(np.asarray(n, int) - 1) * np.sqrt(np.maximum(squares / n - mean**2, 0) / (n - 1))
    return mean, mean - half, mean + half


def _theory_is_whole(model: Model) -> np.ndarray:
    assert model.growth
    controlled = any(rule.control for rule in model.rules().values())
    return np.logical_and(model.growth.heritability == 0, not controlled)


def _is_unsettled(model: Model) -> bool:
    assert model.stock
    since = max(model.rules())
    if since == 1 and model.run.start == "equilibrium":
        return False
    return model.summary_years[0] - since < len(model.stock.ages) - 1
