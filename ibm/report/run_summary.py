"""The statistics of a run, as they are shown in a terminal and in a notebook."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import pandas as pd

from ibm.advice.findings import catch_names
from ibm.advice.judging import Verdict
from ibm.display.document import Document
from ibm.display.findings import VERDICT_WORDS
from ibm.display.names import NamedCases, spread
from ibm.display.tables import MISSING, Cell, Table, measure_cell, share_cell, table_of
from ibm.measures import (
    CAUGHT_OVER,
    NUMBER_REACHING,
    Better,
    Measure,
    Summary,
    at_length,
    measure,
    risk_name,
)
from ibm.messages import Message, UsersText, capitalised
from ibm.numerals import NONE, counted
from ibm.report.catch import catch_note, run_means
from ibm.results.reading import StoredRun
from ibm.results.record import Record, unfinished
from ibm.results.stored_verdicts import StoredVerdicts, read_verdicts
from ibm.theory.columns import Split
from ibm.theory.omissions import Effect, Omissions
from ibm.units import Units

MOST_CASES_SHOWN = 36  # with more, half as many are picked from among them
MOST_CASES_SPLIT = 8
COMPARED_MEASURES = ("yield_kg", "roe_kg", "spr", "relative_eggs")
SENSITIVE_MEASURES = ("yield_kg", "spr", "abundance")
SPLIT_MEASURES: dict[Split, tuple[str, ...]] = {
    "fishery": ("caught", "released", "harvested", "yield_kg", "roe_kg", "release_deaths"),
    "sex": ("abundance", "spawners", "caught", "harvested", "yield_kg"),
}

NOT_VERDICTS = "These are not verdicts: ibm.verdicts(results) gives those, with their cautions."
ONE_CASE_NOTE = "The interval is the mean's Monte Carlo error: more replicates narrow it."
MANY_CASES_NOTE = (
    "± and brackets give the mean's 95% Monte Carlo error. “Eggs <” is the share of years "
    "with the stock's eggs under that share of unfished. summary.csv has the other "
    "measures, the spread among replicates and the deterministic values."
)
EGGS = (
    "SPR is the eggs that one recruit lays in its life, as a share of the same without fishing. "
    "The stock's eggs (relative_eggs) also count any recruits that are lost."
)
NOISE = (
    "Mean numbers, yield and eggs tend to lie under the deterministic value, which has no good "
    "or bad years: the recruitment curve bends, so good years add fewer recruits than bad years "
    "take away. SPR is not affected."
)
SURVEYS = (
    "The surveys' fish are in survey/, and each sample's growth, mortality and Lee "
    "slope in estimates/."
)
STARS = (
    "A replicate with no harvest has no size of catch, and one whose stock has died no "
    "SPR. * marks a mean of only the other replicates, which may flatter the case, "
    f"and {NONE} that there were none."
)


def extent(record: Record) -> str:
    """How large a run is, such as "200 replicates of 6 cases"."""
    replicates = counted(record.replicates, "replicate")
    return f"{replicates} of {record.cases:,} cases" if record.cases > 1 else replicates


def statistics_screen(results: StoredRun, units: Units) -> Document:
    """What `ibm run` prints before its answer."""
    screen = Document()
    screen.title(results.scenario.name)
    RunSummary(results, units).add_to(screen)
    return screen


def stored_summary(results: StoredRun) -> Document:
    """What a notebook shows: the verdict that was stored with the run, and then its statistics."""
    summary = RunSummary(results)
    document = Document()
    document.title(results.scenario.name)
    if summary.verdicts:
        document.text(summary.verdicts.headline)
        for caution in summary.verdicts.cautions:
            document.text("Caution: " + caution)
    elif results.record.parts:
        document.text(NOT_VERDICTS)
    summary.add_to(document)
    return document


def median_correlations(sensitivity: pd.DataFrame) -> pd.DataFrame:
    """The median over the cases, with a column a measure and a row a key, the strongest first."""
    medians = sensitivity.groupby(["key", "measure"])["correlation"].median().unstack()
    strength = medians.abs().mean(axis=1)
    return medians.loc[strength.sort_values(ascending=False).index]


def correlation_cell(correlation: float, minus: str = "-") -> Cell:
    """A correlation with its sign. `minus` is the sign to use for one below 0."""
    if math.isnan(correlation):
        return MISSING
    text = f"{correlation:+.2f}".replace("-", minus)
    return Cell(text, value=correlation, decimals=2)


class RunSummary:
    """A run's statistics, read for only the cases that are shown.

    Here `statistics` is one row of the run's summary or differences: one measure in one case.

    Attributes:
        cases: The cases, with their names.
        units: The reader's units. By default, those of the scenario's [output].
        shown_cases: The numbers of the cases that are shown.
    """

    def __init__(self, results: StoredRun, units: Units | None = None) -> None:
        self.results = results
        self.record = results.record
        self.scenario = results.scenario
        self.cases = NamedCases(self.scenario, units)
        self.units = self.cases.units
        self.shown_cases = list(range(self.record.cases))
        if self.record.cases > MOST_CASES_SHOWN:
            self.shown_cases = spread(self.shown_cases, MOST_CASES_SHOWN // 2)

    @cached_property
    def verdicts(self) -> StoredVerdicts | None:
        """Those that were stored when the run finished."""
        return read_verdicts(self.results.path, self.record)

    def add_to(self, document: Document) -> None:
        """Add the tables, and the notes that explain them."""
        if not self.record.complete:
            document.text(unfinished(self.record))
        if not self.record.parts:
            return
        document.text(f"{extent(self.record)}, seed {self.record.seed}. Means over {self._years}.")
        if self.record.cases == 1:
            self._add_one_case(document)
        else:
            self._add_many_cases(document)
            self._add_differences(document)
        self._add_splits(document)
        self._add_sensitivity(document)
        self._add_notes(document)

    # What there is to show.

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self.results.summary_of("summary", self.shown_cases).set_index(["measure", "case"])

    @cached_property
    def _stored_names(self) -> list[str]:
        """The names of the measures that the run has."""
        return list(self._summary.index.unique("measure"))

    @property
    def _years(self) -> str:
        """The years that the means are of, in words."""
        windows = {inputs.summary_years for _, inputs in self.scenario.case_blocks}
        if len(windows) > 1:
            return "each case's last years"
        years = windows.pop()
        return f"years {years[0]}-{years[-1]}"

    def _stored_measures(self, names: Iterable[str]) -> list[Measure]:
        return [measure(name) for name in names if name in self._stored_names]

    def _names_at_lengths(self, pattern: str) -> list[str]:
        """The run's measures of one kind, such as NUMBER_REACHING, at each length of interest."""
        names = []
        for stored in self._stored_measures(self._stored_names):
            if stored.length_mm is not None and stored.name == at_length(pattern, stored.length_mm):
                names.append(stored.name)
        return names

    @cached_property
    def _shown_measures(self) -> list[Measure]:
        """One case gets a row for each of many measures, and several a column for each of a few."""
        catch = catch_names(self.scenario)
        reaching = self._names_at_lengths(NUMBER_REACHING)
        thresholds = sorted(self.scenario.output.egg_thresholds, reverse=True)
        risks = [risk_name(threshold) for threshold in thresholds]
        if self.record.cases == 1:
            names = ["abundance", *catch, "yield_kg", "roe_kg", "mean_harvest_length_mm"]
            names += reaching + self._names_at_lengths(CAUGHT_OVER)
            names += ["spr", "relative_eggs", *risks, "extinct"]
            return self._stored_measures(names)
        names = ["spr", "yield_kg", "roe_kg", "relative_eggs", risks[-1]]
        if "spr" not in self._stored_names:
            names += [*catch, "mean_harvest_weight_g"]
        names += reaching[-1:]
        if self._summary["mean"]["extinct"].any():
            names.append("extinct")
        return self._stored_measures(names)

    # The tables.

    def _add_one_case(self, document: Document) -> None:
        rows = []
        for shown in self._shown_measures:
            statistics = self._summary.loc[shown.name, 0]
            label = Cell(shown.label(self.units) + self._star(statistics))
            mean = measure_cell(shown, statistics["mean"], self.units)
            interval = self._span_cell(shown, statistics, "ci_low", "ci_high")
            among_replicates = self._span_cell(shown, statistics, "q025", "q975")
            if shown.name == "extinct":  # each replicate has only a yes or a no
                among_replicates = Cell("")
            theory = measure_cell(shown, statistics["deterministic"], self.units)
            if shown.is_chance:
                theory = Cell("")
            rows.append([label, mean, interval, among_replicates, theory])
        header = ["", "Mean", "95% interval", "95% of replicates", "Deterministic"]
        document.table(table_of(header, rows))
        if self.record.replicates > 1:
            document.text(ONE_CASE_NOTE)

    def _add_many_cases(self, document: Document) -> None:
        if len(self.shown_cases) < self.record.cases:
            document.text(
                f"These are {len(self.shown_cases)} of the {self.record.cases:,} cases. "
                "summary.csv has them all."
            )
        verdicts = self.verdicts if "spr" in self._stored_names else None
        header = ["Case", "Verdict"] if verdicts else ["Case"]
        header += [shown.heading(self.units) for shown in self._shown_measures]
        rows = []
        for case in self.shown_cases:
            row = [Cell(self.cases.label(case))]
            if verdicts:
                verdict = Verdict(verdicts.by_case[case])
                row.append(Cell(VERDICT_WORDS[verdict].lower()))
            for shown in self._shown_measures:
                row.append(self._mean_cell(shown, self._summary.loc[shown.name, case]))
            rows.append(row)
        document.table(table_of(header, rows))
        document.text(MANY_CASES_NOTE)

    def _add_differences(self, document: Document) -> None:
        differences = self.results.summary_of("differences", self.shown_cases)
        differences = differences.set_index(["measure", "case"])
        compared = [case for case in self.shown_cases if ("yield_kg", case) in differences.index]
        if not compared:
            return
        measures = self._stored_measures(COMPARED_MEASURES)
        header = ["Case"]
        for shown in measures:
            header.append(shown.heading(self.units))
            header.append("higher" if shown.better is Better.HIGHER else "lower")
        rows = []
        for case in compared:
            row = [Cell(self.cases.label(case))]
            for shown in measures:
                statistics = differences.loc[shown.name, case]
                row += [self._difference_cell(shown, statistics), _share_better_cell(statistics)]
            rows.append(row)
        explanation = (
            ", replicate by replicate, and the share of replicates in which the case is higher. "
            "Shares differ in points. differences.csv has more."
        )
        document.text(Message("Difference from ", self._reference_name(), explanation))
        document.table(table_of(header, rows))

    def _reference_name(self) -> Message:
        """What the cases are compared with."""
        stored_cases = self.results.cases
        references = stored_cases["reference_case"].unique()
        if len(references) == 1:
            return self.cases.label(references[0])
        name = stored_cases["name"][references[0]]
        return Message(UsersText(name), " at the same swept values")

    def _add_splits(self, document: Document) -> None:
        """Add the catch by fishery and by sex, and what must be said of any catch shown."""
        shown_names = [shown.name for shown in self._shown_measures]
        for by, names in SPLIT_MEASURES.items():
            if not self.record.has_table(f"by_{by}"):
                continue
            shown_names += names
            if len(self.shown_cases) > MOST_CASES_SPLIT:
                document.text(f"The split by {by} is in by_{by}/.")
            else:
                document.table(self._split_table(by, names))
        document.text(catch_note(self.scenario, shown_names))

    def _split_table(self, by: Split, names: tuple[str, ...]) -> Table | None:
        means = run_means(self.results, by, names)
        if means is None:
            return None
        measures = [measure(name) for name in names if means[name].notna().any()]
        names_cases = self.record.cases > 1
        header = ["Case", by.capitalize()] if names_cases else [by.capitalize()]
        header += [shown.heading(self.units) for shown in measures]
        rows = []
        for group in means.to_dict("records"):
            row = [Cell(self.cases.label(group["case"]))] if names_cases else []
            row.append(Cell(group[by]))
            row += [measure_cell(shown, group[shown.name], self.units) for shown in measures]
            rows.append(row)
        return table_of(header, rows, f"By {by}, a year")

    def _add_sensitivity(self, document: Document) -> None:
        sensitivity = self.results.summary_of("sensitivity", self.shown_cases)
        sensitivity = sensitivity[sensitivity["measure"].isin(SENSITIVE_MEASURES)]
        if sensitivity.empty:
            return
        medians = median_correlations(sensitivity)
        header = ["Key"] + [measure(name).short for name in medians]
        rows = []
        for key, correlations in medians.iterrows():
            rows.append([Cell(key)] + [correlation_cell(value) for value in correlations])
        over_cases = ", median over these cases" if self.record.cases > 1 else ""
        title = (
            f"Uncertain keys, strongest first (rank correlation{over_cases}; standard error about "
            f"{sensitivity['se'].median():.2f}; sensitivity.csv)"
        )
        document.table(table_of(header, rows, title))

    def _add_notes(self, document: Document) -> None:
        if "spr" in self._stored_names:
            document.text(EGGS)
        if self.record.cases == 1:  # only then are deterministic values shown
            for note in _notes_on_theory(Omissions(self.scenario)):
                document.text(note)
        if any(inputs.survey for _, inputs in self.scenario.case_blocks):
            document.text(SURVEYS)
        shown_names = [shown.name for shown in self._shown_measures]
        replicates_with_value = self._summary["replicates"][shown_names]
        if self.record.complete and (replicates_with_value < self.record.replicates).any():
            document.text(STARS)

    # The cells.

    def _star(self, statistics: pd.Series) -> str:
        """The mark of a mean that leaves out the replicates which have no value."""
        leaves_some_out = 0 < statistics["replicates"] < self.record.replicates
        return "*" if self.record.complete and leaves_some_out else ""

    def _span_cell(self, shown: Measure, statistics: pd.Series, low: str, high: str) -> Cell:
        """From one statistic to another, such as 29 to 48%."""
        if statistics["replicates"] < 2:
            return MISSING
        low_text = shown.text(max(statistics[low], 0), self.units).removesuffix("%")
        high_text = shown.text(max(statistics[high], 0), self.units)
        return self._cell_saying(f"{low_text} to {high_text}", shown, statistics)

    def _mean_cell(self, shown: Measure, statistics: pd.Series) -> Cell:
        """A mean with its Monte Carlo error, such as 56.7±0.3%."""
        mean = shown.text(statistics["mean"], self.units)
        if statistics["replicates"] < 2:
            text = mean + self._star(statistics)
        elif shown.summary is Summary.FREQUENCY:  # its interval is lopsided near 0 and 1
            low = shown.text(statistics["ci_low"]).removesuffix("%")
            high = shown.text(statistics["ci_high"]).removesuffix("%")
            text = f"{mean} ({low}-{high})"
        else:
            margin = self._margin(shown, statistics, mean)
            percent_sign = "%" if shown.is_share else ""
            text = f"{mean.removesuffix('%')}±{margin}{percent_sign}{self._star(statistics)}"
        return self._cell_saying(text, shown, statistics)

    def _difference_cell(self, shown: Measure, statistics: pd.Series) -> Cell:
        """A mean difference with its Monte Carlo error, such as +120±14."""
        text = shown.difference(statistics["mean"], self.units)
        if statistics["replicates"] > 1:
            text += "±" + self._margin(shown, statistics, text)
        return self._cell_saying(text + self._star(statistics), shown, statistics)

    def _cell_saying(self, text: str, shown: Measure, statistics: pd.Series) -> Cell:
        """A cell that holds the mean, and whose text says more of it."""
        mean = measure_cell(shown, statistics["mean"], self.units)
        return replace(mean, text=text, says_more=True)

    def _margin(self, shown: Measure, statistics: pd.Series, mean: str) -> str:
        """Half of the 95% interval, with as many decimals as the mean is written with."""
        margin = shown.convert(statistics["ci_high"] - statistics["mean"], self.units)
        if shown.is_share:
            margin *= 100
        _, _, after_point = mean.partition(".")
        decimals = sum(letter.isdigit() for letter in after_point)
        return f"{margin:,.{decimals}f}"


def _share_better_cell(statistics: pd.Series) -> Cell:
    """The share of replicates in which a case does better than its reference case."""
    if not statistics["replicates"]:
        return MISSING
    cell = share_cell(statistics["share_better"])
    if statistics["share_tied"] == 1:
        return replace(cell, text="same", says_more=True)
    return cell


def _notes_on_theory(omissions: Omissions) -> list[str]:
    """Why the deterministic values differ from the run's means, or why there are none."""
    notes: list[str] = []
    if omissions.luck_lowers_mean.any() and not omissions.with_effect(Effect.NO_THEORY).any():
        notes.append(NOISE)
    for omission in omissions.present:
        if omission.effect is Effect.NO_THEORY:
            notes.append(f"A case with {omission.everyday_name} has no deterministic value.")
        elif not omission.is_only_luck:
            notes.append(capitalised(omission.clause) + ".")
    return notes
