"""The statistics of a run that are shown on screen and in a notebook."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ibm.display.lines import Block
from ibm.measures import Better, Measure, Summary, choose_units, measure, risk_name
from ibm.numerals import NONE, counted
from ibm.report.catch_summary import catch_names, catch_note, split_blocks
from ibm.results.record import Record, unfinished
from ibm.results.stored_verdicts import StoredVerdicts, read_verdicts
from ibm.theory.omissions import EVOLUTION, UNCERTAINTY, Effect, Omissions
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.results.reading import StoredRun

MAX_CASES_SHOWN = 36
COMPARED = ("yield_kg", "roe_kg", "spr", "relative_eggs")
EGGS = (
    "SPR is the eggs that one recruit lays in its life, as a share of the same without fishing. "
    "The stock's eggs (relative_eggs) also count any recruits that are lost."
)
NOISE = (
    "Mean numbers, yield and eggs tend to lie under the deterministic value, which has no good "
    "or bad years: the recruitment curve bends, so good years add fewer recruits than bad years "
    "take away. SPR is not affected."
)


def extent(record: Record) -> str:
    cases = f" of {record.cases:,} cases" if record.cases > 1 else ""
    return counted(record.replicates, "replicate") + cases


def blocks(results: "StoredRun", units: str | Units | None = None) -> list[Block]:
    """The verdict that was stored with the run, and then its statistics."""
    summary = ConsoleSummary(results, units)
    if stored := summary.verdicts:
        answer: list[Block] = [stored.headline, *(f"Caution: {x}" for x in stored.cautions)]
    else:
        answer = ["These are not verdicts: ibm.verdicts(results) gives those, with their cautions."]
    title, *statistics = summary.blocks()
    return [title, *answer, *statistics] if results.record.parts else [title, *statistics]


class ConsoleSummary:
    def __init__(self, results: "StoredRun", units: str | Units | None = None) -> None:
        self.results, self.record, self.scenario = results, results.record, results.scenario
        self.output = self.scenario.output
        self.units = choose_units(units, default=self.output.units)
        self.shown = list(range(self.record.cases))
        if self.record.cases > MAX_CASES_SHOWN:
            places = np.linspace(0, self.record.cases - 1, MAX_CASES_SHOWN // 2)
            self.shown = places.round().astype(int).tolist()

    def blocks(self) -> list[Block]:
        head: list[Block] = [self.scenario.name]
        if not self.record.complete:
            head.append(unfinished(self.record))
        if not self.record.parts:
            return head
        window, *others = {model.summary_years for _, model in self.scenario.case_blocks}
        years = "each case's last years" if others else f"years {window[0]}-{window[-1]}"
        head.append(f"{extent(self.record)}, seed {self.record.seed}. Means over {years}.")
        body = self._one_case() if self.record.cases == 1 else self._many_cases()
        labels = dict(zip(self.shown, map(self._label, self.shown), strict=True))
        splits = list(split_blocks(self.results, labels, self.units))
        if (splits or "caught" in self._shown_names()) and (note := catch_note(self.scenario)):
            splits.append(note)
        return [*head, *body, *splits, *self._uncertainty(), *self._notes()]

    @cached_property
    def verdicts(self) -> StoredVerdicts | None:
        return read_verdicts(self.results.path, self.record)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self.results.summary_of("summary", self.shown).set_index(["measure", "case"])

    @cached_property
    def cases(self) -> pd.DataFrame:
        return self.results.cases

    def _present(self, *names: str) -> list[Measure]:
        known = set(self.summary.index.get_level_values("measure"))
        return [measure(name) for name in names if name in known]

    def _big_fish(self, start: str) -> list[str]:
        return [name for name in self.summary.index.unique("measure") if name.startswith(start)]

    def _shown_names(self) -> list[str]:
        catch, reaching = catch_names(self.scenario), self._big_fish("number_reaching_")
        risks = [risk_name(threshold) for threshold in sorted(self.output.egg_thresholds)[::-1]]
        if self.record.cases == 1:
            names = ["abundance", *catch, "yield_kg", "roe_kg", "mean_harvest_length_mm", *reaching]
            names += [*self._big_fish("caught_over_"), "spr", "relative_eggs", *risks, "extinct"]
            return [shown.name for shown in self._present(*names)]
        names = ["spr", "yield_kg", "roe_kg", "relative_eggs", risks[-1]]
        if not self._present("spr"):
            names += [*catch, "mean_harvest_weight_g"]
        names += reaching[-1:]
        if self.summary["mean"]["extinct"].any():
            names.append("extinct")
        return [shown.name for shown in self._present(*names)]

    def _one_case(self) -> Iterator[Block]:
        table = [["", "Mean", "95% interval", "95% of replicates", "Deterministic"]]
        for shown in map(measure, self._shown_names()):
            row = self.summary.loc[shown.name, 0]
            interval = self._span(shown, row, "ci_low", "ci_high")
            spread = "" if shown.name == "extinct" else self._span(shown, row, "q025", "q975")
            theory = "" if shown.is_chance else shown.text(row["deterministic"], self.units)
            mean = shown.text(row["mean"], self.units)
            table.append(
                [shown.label(self.units) + self._star(row), mean, interval, spread, theory]
            )
        yield table
        if self.record.replicates > 1:
            yield "The interval is the mean's Monte Carlo error: more replicates narrow it."

    def _many_cases(self) -> Iterator[Block]:
        if (count := self.record.cases) > len(self.shown):
            yield f"These are {len(self.shown)} of the {count:,} cases. summary.csv has them all."
        columns = [["Case", *map(self._label, self.shown)]]
        if self.verdicts and self._present("spr"):
            columns.append(["Verdict", *(self.verdicts.words[case] for case in self.shown)])
        for shown in map(measure, self._shown_names()):
            rows = [self.summary.loc[shown.name, case] for case in self.shown]
            columns.append([shown.heading(self.units), *(self._mean(shown, row) for row in rows)])
        yield [list(row) for row in zip(*columns, strict=True)]
        yield (
            "± and brackets give the mean's 95% Monte Carlo error. “Eggs <” is the share of years "
            "with the stock's eggs under that share of unfished. summary.csv has the other "
            "measures, the spread among replicates and the deterministic values."
        )
        yield from self._differences()

    def _differences(self) -> Iterator[Block]:
        rows = self.results.summary_of("differences", self.shown).set_index(["measure", "case"])
        compared = [case for case in self.shown if ("yield_kg", case) in rows.index]
        if not compared:
            return
        references = self.cases["reference_case"].unique()
        against = self._label(references[0])
        if len(references) > 1:
            against = f"{self.cases['name'][references[0]]} at the same swept values"
        yield (
            f"Difference from {against}, replicate by replicate, and the share of replicates in "
            "which the case is higher. Shares differ in points. differences.csv has more."
        )
        columns = [["Case", *map(self._label, compared)]]
        for shown in self._present(*COMPARED):
            own = [rows.loc[shown.name, case] for case in compared]
            columns.append([shown.heading(self.units), *(self._gap(shown, row) for row in own)])
            word = "higher" if shown.better is Better.HIGHER else "lower"
            columns.append([word, *map(_share_better, own)])
        yield [list(row) for row in zip(*columns, strict=True)]

    def _uncertainty(self) -> Iterator[Block]:
        rows = self.results.summary_of("sensitivity", self.shown)
        rows = rows[rows["measure"].isin(["yield_kg", "spr", "abundance"])]
        if rows.empty:
            return
        medians = rows.groupby(["key", "measure"])["correlation"].median().unstack()
        medians = medians.loc[medians.abs().mean(axis=1).sort_values(ascending=False).index]
        over = ", median over these cases" if self.record.cases > 1 else ""
        yield (
            f"Uncertain keys, strongest first (rank correlation{over}; standard error about "
            f"{rows['se'].median():.2f}; sensitivity.csv):"
        )
        yield [["Key", *(measure(name).short for name in medians.columns)]] + [
            [key, *(NONE if math.isnan(r) else f"{r:+.2f}" for r in row)]
            for key, *row in medians.itertuples()
        ]

    def _notes(self) -> Iterator[str]:
        omitted = Omissions(self.scenario)
        if self._present("spr"):
            yield EGGS
        if self.record.cases == 1:  # only then are deterministic values shown
            if omitted.with_effect(Effect.NO_THEORY).any():
                yield "A case under a control rule has no deterministic value."
            elif omitted.luck_lowers_mean.any():
                yield NOISE
            if omitted.cases[UNCERTAINTY].any():
                yield "The deterministic values take each uncertain key at its median."
            if omitted.cases[EVOLUTION].any():
                yield "The deterministic values leave out the evolution of growth."
        if any(model.survey for _, model in self.scenario.case_blocks):
            yield (
                "The surveys' fish are in survey/, and each sample's growth, mortality and Lee "
                "slope in estimates/."
            )
        if (self.summary["replicates"][self._shown_names()] < self._all).any():
            yield (
                "A replicate with no harvest has no size of catch, and one whose stock has died no "
                "SPR. * marks a mean of only the other replicates, which may flatter the case, "
                f"and {NONE} that there were none."
            )

    @property
    def _all(self) -> int:
        """The replicates that a mean is over, unless some have no value."""
        return self.record.replicates if self.record.complete else 0

    def _star(self, row: pd.Series) -> str:
        return "*" if 0 < row["replicates"] < self._all else ""

    def _label(self, case: int) -> str:
        """As stored, unless that has lengths in other units than the reader's."""
        name, swept = self.scenario.place(case)
        if not any(key.endswith(("_mm", "_in")) for key in swept):
            return " ".join(self.cases["label"][case].split())
        parts = [name] if name else []
        for key, value in swept.items():
            short = self.scenario.short_key(key)
            if key.endswith(("_mm", "_in")) and type(value) in (int, float):
                length = self.units.length(Units().convert(value, key[-2:]))
                parts.append(f"{short[:-3]} {length}")
            else:
                parts.append(f"{short} {self.cases[key][case]}")
        return " ".join(", ".join(parts).split())

    def _span(self, shown: Measure, row: pd.Series, low: str, high: str) -> str:
        if row["replicates"] < 2:
            return NONE
        first, last = (shown.text(max(row[end], 0), self.units) for end in (low, high))
        return f"{first.removesuffix('%')} to {last}"

    def _mean(self, shown: Measure, row: pd.Series) -> str:
        text = shown.text(row["mean"], self.units)
        if row["replicates"] < 2:
            return text + self._star(row)
        if shown.summary is Summary.FREQUENCY:  # its interval is lopsided near 0 and 1
            low, high = (shown.text(row[end]).removesuffix("%") for end in ("ci_low", "ci_high"))
            return f"{text} ({low}-{high})"
        margin = self._margin(shown, row, text)
        percent = "%" if shown.is_share else ""
        return f"{text.removesuffix('%')}±{margin}{percent}{self._star(row)}"

    def _gap(self, shown: Measure, row: pd.Series) -> str:
        text = shown.difference(row["mean"], self.units)
        margin = f"±{self._margin(shown, row, text)}" if row["replicates"] > 1 else ""
        return text + margin + self._star(row)

    def _margin(self, shown: Measure, row: pd.Series, mean: str) -> str:
        """Half of the 95% interval, with as many decimals as the mean is written with."""
        half = shown.convert(row["ci_high"] - row["mean"], self.units)
        decimals = sum(map(str.isdigit, mean.partition(".")[2]))
        return f"{100 * half if shown.is_share else half:,.{decimals}f}"


def _share_better(row: pd.Series) -> str:
    if not row["replicates"]:
        return NONE
    return "same" if row["share_tied"] == 1 else f"{row['share_better']:.0%}"
