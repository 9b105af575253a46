"""The short summary that is shown on screen and in a notebook."""

import html
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ibm.results.folder import Record
from ibm.results.measures import RISK, SHARES, risk_name
from ibm.scenario import Scenario

Block = str | list[list[str]]  # a paragraph, or a table whose first row is its header

MAX_CASES_SHOWN = 36
WIDTH = 96
# Each measure's name in a row and, if it is shown for many cases, above a column.
LABELS = {
    "abundance": ("Abundance (fish)", "Abundance"),
    "yield_kg": ("Yield (kg a year)", "Yield kg"),
    "roe_kg": ("Roe (kg a year)", "Roe kg"),
    "mean_harvest_length_mm": ("Mean harvested length (mm)", "Length mm"),
    "spr": ("SPR (eggs per recruit)", "SPR"),
    "relative_eggs": ("Relative eggs (whole stock)", "Rel. eggs"),
}
PERCENTAGES = ("spr", "relative_eggs", "extinct", RISK)
EGGS = (
    "SPR is the eggs that one recruit lays in its life, as a share of the same without fishing. "
    "Relative eggs is the whole stock's eggs as a share of the unfished stock's, so it also "
    "counts any recruits that are lost."
)
NOISE = (
    "Mean numbers, yield and eggs tend to lie under the deterministic value, which has no good "
    "or bad years: the recruitment curve bends, so good years add fewer recruits than bad years "
    "take away. SPR is not affected."
)


def extent(record: Record) -> str:
    cases = f" of {record.cases:,} cases" if record.cases > 1 else ""
    return f"{record.replicates:,} replicate{'s' * (record.replicates > 1)}{cases}"


def unfinished(record: Record) -> str:
    done = sum(part.stop - part.start for part in record.parts) / record.cases
    return (
        f"This run is unfinished: {done:,.0f} of its {record.replicates:,} replicates are stored. "
        "Give the same command again to finish it."
    )


def cases_shown(record: Record) -> list[int]:
    if record.cases <= MAX_CASES_SHOWN:
        return list(range(record.cases))
    return np.linspace(0, record.cases - 1, MAX_CASES_SHOWN // 2).round().astype(int).tolist()


@dataclass
class Digest:
    """The three summaries hold the rows of the cases shown."""

    record: Record
    scenario: Scenario
    cases: pd.DataFrame
    summary: pd.DataFrame
    differences: pd.DataFrame
    sensitivity: pd.DataFrame

    def blocks(self) -> list[Block]:
        head: list[Block] = [self.scenario.name]
        if not self.record.complete:
            head.append(unfinished(self.record))
        if self.summary.empty:
            return head
        windows = {model.summary_years for _, model in self.scenario.groups}
        years = _years(windows)
        head.append(f"{extent(self.record)}, seed {self.record.seed}. Means over {years}.")
        body = self._one_case() if self.record.cases == 1 else self._many_cases()
        return [*head, *body, *self._uncertainty(), *self._notes()]

    def _one_case(self) -> Iterator[Block]:
        rows = _rows(self.summary)
        table = [["", "Mean", "95% interval", "95% of replicates", "Deterministic"]]
        labels = {name: names[0] for name, names in LABELS.items()}
        labels |= {name: f"Years with relative eggs under {at}" for name, at in self._risks()}
        for name, label in (labels | {"extinct": "Replicates that die out"}).items():
            if row := rows.get((0, name)):
                show = _formatter(name, row.mean)
                spread = "" if name == "extinct" else _span(show, row.q025, row.q975)
                several = row.replicates > 1
                table.append(
                    [
                        label + "*" * (0 < row.replicates < self._all),
                        show(row.mean),
                        _span(show, row.ci_low, row.ci_high) if several else "-",
                        spread if several else "-",
                        show(row.deterministic) if name in LABELS else "",
                    ]
                )
        yield table
        if self.record.replicates > 1:
            yield "The interval is the mean's Monte Carlo error: more replicates narrow it."

    def _many_cases(self) -> Iterator[Block]:
        count, shown = self.record.cases, cases_shown(self.record)
        if count > len(shown):
            yield f"These are {len(shown)} of the {count:,} cases. summary.csv has them all."
        headers = {name: names[1] for name, names in LABELS.items()}
        headers |= {name: f"Risk <{at}" for name, at in self._risks()}
        if self.summary["mean"][self.summary["measure"] == "extinct"].any():
            headers["extinct"] = "Die out"
        present = set(self.summary["measure"])
        headers = {name: header for name, header in headers.items() if name in present}
        rows = _rows(self.summary)
        columns = [["Case", *map(self._label, shown)]]
        for name, header in headers.items():
            columns.append([header, *_column([rows[case, name] for case in shown], self._all)])
        yield [*map(list, zip(*columns, strict=True))]
        yield (
            "± and brackets give the mean's 95% Monte Carlo error. Length is of the harvested "
            "fish. Risk is the share of years with relative eggs under that level. summary.csv "
            "has the spread among replicates and the deterministic values."
        )
        yield from self._differences(shown, present)

    def _differences(self, shown: list[int], present: set[str]) -> Iterator[Block]:
        rows = _rows(self.differences)
        compared = [case for case in shown if (case, "yield_kg") in rows]
        if not compared:
            return
        references = self.cases["reference_case"].unique()
        against = self._label(references[0])
        if len(references) > 1:
            against = f"{self.cases['name'][references[0]]} at the same swept values"
        yield (
            f"Difference from {against}, replicate by replicate, and the share of replicates in "
            "which the case is higher. % is in percentage points. differences.csv has more."
        )
        names = [name for name in ("yield_kg", "roe_kg", "spr", "relative_eggs") if name in present]
        columns = [["Case", *map(self._label, compared)]]
        for name in names:
            found = [rows[case, name] for case in compared]
            columns.append([LABELS[name][1], *_column(found, self._all, "+")])
            columns.append(["higher", *map(_higher, found)])
        yield [*map(list, zip(*columns, strict=True))]

    def _uncertainty(self) -> Iterator[Block]:
        rows = self.sensitivity[self.sensitivity["measure"].isin(["yield_kg", "spr", "abundance"])]
        if rows.empty:
            return
        medians = rows.groupby(["key", "measure"])["correlation"].median().unstack()
        medians = medians.loc[medians.abs().mean(axis=1).sort_values(ascending=False).index]
        over = ", median over these cases" if self.record.cases > 1 else ""
        yield (
            f"Uncertain keys, strongest first (rank correlation{over}; standard error about "
            f"{rows['se'].median():.2f}; sensitivity.csv):"
        )
        yield [["Key", *(LABELS[name][1] for name in medians.columns)]] + [
            [key, *("-" if math.isnan(r) else f"{r:+.2f}" for r in row)]
            for key, *row in medians.itertuples()
        ]

    def _notes(self) -> Iterator[str]:
        models = [model for _, model in self.scenario.groups]
        if "spr" in set(self.summary["measure"]):
            yield EGGS
        curved = ("beverton_holt", "ricker")
        recruitments = [model.recruitment for model in models if model.recruitment]
        if any(r.model in curved and np.any(r.sigma > 0) for r in recruitments):
            yield NOISE
        if self.scenario.uncertainty:
            yield "The deterministic values take each uncertain key at its median."
        if any(model.growth and np.any(model.growth.heritability > 0) for model in models):
            yield "The deterministic values leave out the evolution of growth."
        if any(rule.control for model in models for rule in model.rules().values()):
            yield "A case under harvest.control has no deterministic value."
        if any(model.survey for model in models):
            yield (
                "The surveys' fish are in survey/, and each sample's growth, mortality and Lee "
                "slope in estimates/. The report compares the cases' slopes."
            )
        rows = self.summary[self.summary["measure"].isin(LABELS)]
        if (rows["replicates"] < self._all).any():
            yield (
                "A replicate with no harvest has no harvested length, and one whose stock has died "
                "no SPR. * marks a mean of only the other replicates, which may flatter the case, "
                "and - that there were none. The deterministic SPR holds even for a dead stock."
            )

    @property
    def _all(self) -> int:
        """The replicates that a mean is over, unless some have no value."""
        return self.record.replicates if self.record.complete else 0

    def _risks(self) -> list[tuple[str, str]]:
        thresholds = self.scenario.groups[0][1].output.egg_thresholds
        return [(risk_name(level), f"{level * 100:g}%") for level in thresholds]

    def _label(self, case: int) -> str:
        return " ".join(self.cases["label"][case].split())


def _years(windows: set[range]) -> str:
    window, *others = windows
    return "each case's last years" if others else f"years {window[0]}-{window[-1]}"


def _rows(frame: pd.DataFrame) -> dict[tuple[int, str], Any]:
    return {(row.case, row.measure): row for row in frame.itertuples()}


def _formatter(measure: str, size: float, sign: str = "") -> Callable[[float], str]:
    """Numbers that stand together get the same decimals."""
    if measure.startswith(PERCENTAGES):
        form = ".1%"
    elif not abs(size) > 0 or abs(size) >= 100:
        form = ",.0f"
    else:
        form = f".{min(2 - math.floor(math.log10(abs(size))), 6)}f"
    return lambda value: "-" if math.isnan(value) else format(value, sign + form)


def _span(show: Callable[[float], str], low: float, high: float) -> str:
    return f"{show(low).removesuffix('%')} to {show(high)}"


def _column(rows: list[Any], replicates: int, sign: str = "") -> list[str]:
    """One measure's means in many cases, with their Monte Carlo error."""
    known = [row for row in rows if row and row.replicates]
    size = max((abs(row.mean) for row in known), default=0)

    def cell(row: Any) -> str:
        if not (row and row.replicates):
            return "-"
        show, partial = _formatter(row.measure, size, sign), "*" * (row.replicates < replicates)
        if row.replicates < 2:
            return show(row.mean) + partial
        if row.measure.startswith(SHARES):  # its interval is lopsided near 0 and 1
            return f"{row.mean:.0%} ({row.ci_low * 100:.0f}-{row.ci_high * 100:.0f})"
        margin = _formatter(row.measure, size)(row.ci_high - row.mean)
        return f"{show(row.mean).removesuffix('%')}±{margin}{partial}"

    return [*map(cell, rows)]


def _higher(row: Any) -> str:
    if not row.replicates:
        return "-"
    return "same" if row.share_tied == 1 else f"{row.share_better:.0%}"


def as_text(blocks: Sequence[Block]) -> str:
    return "\n\n".join(
        textwrap.fill(block, WIDTH) if isinstance(block, str) else _aligned(block)
        for block in blocks
    )


def _aligned(table: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [[row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in table]
    return "\n".join("  ".join(cells).rstrip() for cells in lines)


def as_html(blocks: Sequence[Block]) -> str:
    def tag(name: str, text: str) -> str:
        return f"<{name}>{html.escape(text)}</{name}>"

    def table(rows: list[list[str]]) -> str:
        cells = (
            "".join(tag("td" if i else "th", cell) for cell in row) for i, row in enumerate(rows)
        )
        return f"<table><tr>{'</tr><tr>'.join(cells)}</tr></table>"

    body = "".join(
        tag("p" if i else "h3", block) if isinstance(block, str) else table(block)
        for i, block in enumerate(blocks)
    )
    # The classes keep a notebook from reading $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
