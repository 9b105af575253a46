"""The brief: what a reader is told first, in one system of units. Each part is made when read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ibm.advice.cautions import OldestAgeDecides, cautions_of
from ibm.advice.change import changes_of
from ibm.advice.judging import Verdict
from ibm.advice.lee import SurveyedSlope, lee_slopes
from ibm.advice.panels import Comparison
from ibm.advice.tipping import Change
from ibm.display.document import FirstScreen
from ibm.display.findings import ShownFindings
from ibm.display.tables import Table
from ibm.errors import InputError
from ibm.measures import choose_units
from ibm.messages import Message, Option, UsersText, joined
from ibm.numerals import counted
from ibm.report.brief import tables
from ibm.report.brief.answer import BriefAnswer, change_sentence, lee_sentence, verdict_answer
from ibm.report.brief.cautions import WordedCaution, caution_in_words
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.rules import rule_words
from ibm.report.brief.terms import abbreviations
from ibm.report.brief.tipping import tipping_sentence, tipping_table
from ibm.report.brief.wording import fill
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario, Source, load
from ibm.scenario.files import bundled
from ibm.units import Units

MOST_TIPPING_POINTS = 4  # on the first screen
MOST_CASES_NUDGED = 30  # with more, or with draws, only the case that is told of has tipping points

NO_RESULTS = Message("This run is unfinished, and has no results yet.")
NOT_NUDGED = Message("The assumed values were not tried in this case.")


def run_or_scenario(
    x: StoredRun | Source, settings: Mapping[str, Any] | None = None
) -> StoredRun | Scenario:
    """Open a run's results or their folder, or load a scenario with any settings laid over it."""
    if isinstance(x, str | os.PathLike) and _is_folder_of_results(Path(x).expanduser()):
        x = StoredRun.in_folder(x)
    if not isinstance(x, StoredRun):
        return load(x, settings)
    if settings:
        raise InputError(
            fill(
                "{settings} cannot change a run that is stored. Run the scenario again with them, "
                "or give results.scenario to judge it deterministically.",
                settings=Option("settings"),
            )
        )
    return x


def _is_folder_of_results(path: Path) -> bool:
    """A bare name with no run in it may be a bundled scenario's, as well as a folder's."""
    return path.is_dir() and ((path / "run.json").exists() or str(path) not in bundled())


_latest_brief: "Brief | None" = None


def brief_of(
    x: StoredRun | Source,
    settings: Mapping[str, Any] | None = None,
    units: str | Units | None = None,
) -> "Brief":
    """The brief of a run, or of a scenario's deterministic model.

    The screen, the page and the workbook ask in turn, and all get the very same one.

    Args:
        x: A run's results or their folder, or a scenario.
        settings: Keys to lay over a scenario.
        units: The reader's units. By default, those of the scenario's [output].
    """
    global _latest_brief
    subject = run_or_scenario(x, settings)
    results = subject if isinstance(subject, StoredRun) else None
    scenario = subject.scenario if isinstance(subject, StoredRun) else subject
    units = choose_units(units, default=scenario.output.units)

    brief = _latest_brief
    if brief is None or not brief.is_of(scenario, results, units):
        brief = Brief(ShownFindings(scenario, results, units))
        _latest_brief = brief
    return brief


@dataclass(frozen=True)
class WordedJudgement:
    """One case's judgement, as a reader sees it.

    Attributes:
        verdict: The verdict.
        reason: What decided it.
        cautions: What could overturn it, its tipping points among them.
    """

    verdict: Verdict
    reason: Message
    cautions: tuple[Message, ...]


class Brief:
    """What the screen, the page, the workbook and the app all show.

    Attributes:
        findings: The figures and verdicts behind it.
        comparison: The rules against one another.
    """

    def __init__(self, findings: ShownFindings) -> None:
        self.findings = findings
        self.comparison = Comparison(findings)

    def is_of(self, scenario: Scenario, results: StoredRun | None, units: Units) -> bool:
        """Whether it is that of these very inputs."""
        findings = self.findings
        is_same = findings.scenario is scenario and findings.results is results
        return is_same and findings.units == units

    @property
    def is_empty(self) -> bool:
        """Whether it is of a run that was stopped before anything was stored."""
        results = self.findings.results
        return results is not None and not results.record.parts

    # The first screen.

    @cached_property
    def first_screen(self) -> FirstScreen:
        """The verdict and its reason, one table, and what could change the verdict."""
        if self.is_empty:
            return self.first_look
        nearest_points = self.findings.tipping_points(self.featured_case)[:MOST_TIPPING_POINTS]
        tipping = None
        if nearest_points:
            tipping = tipping_table(self.findings, self.featured_case, nearest_points)
        return self._screen(self._change_sentence, tipping)

    @cached_property
    def first_look(self) -> FirstScreen:
        """The same, without the two parts that are slow: tipping points and the change's cost."""
        if self.is_empty:
            return FirstScreen(self._title, "", NO_RESULTS, "doubt")
        return self._screen(Message(), None)

    def _screen(self, change: Message, tipping: Table | None) -> FirstScreen:
        answer = self._answer(change)
        sentences = [sentence for sentence in answer.sentences if sentence]
        table = self._table
        return FirstScreen(
            title=self._title,
            subtitle=self._subtitle,
            headline=answer.headline,
            tone=answer.tone,
            sentences=sentences,
            table=table,
            tipping=tipping,
            cautions=self._first_cautions,
            abbreviations=abbreviations([answer.headline, *sentences, table.title]),
            key_rows=self._key_rows if len(table.rows) == len(self.shown_cases) else (),
        )

    @property
    def _title(self) -> Message:
        return Message(UsersText(self.findings.scenario.name))

    @property
    def _key_rows(self) -> list[int]:
        """The rows of the featured rule, and of what it is compared with."""
        cases = self.findings.cases
        outcomes = self.comparison.featured.outcomes
        of_rule = [outcome.cases[cases.usual_rate] for outcome in outcomes]
        key_cases = [self.featured_case, *of_rule, *cases.references[of_rule].tolist()]
        return [self.shown_cases.index(case) for case in key_cases if case in self.shown_cases]

    @property
    def featured_case(self) -> int:
        """The case on which the headline turns."""
        return self.comparison.featured.deciding_case

    @cached_property
    def shown_cases(self) -> list[int]:
        """The cases in the first screen's table: every rule at one fishing rate, or some rules."""
        return tables.cases_to_show(self.findings, self.comparison)

    def _answer(self, change: Message) -> BriefAnswer:
        answer = verdict_answer(self.findings, self.comparison)
        sentences = [*answer.sentences, change]
        if not self.lee_slopes:
            return BriefAnswer(answer.headline, answer.tone, sentences)
        lee = lee_sentence(self.lee_slopes)
        if self.findings.is_about_the_survey and not self.findings.is_judged:
            return BriefAnswer(lee, sentences=sentences)
        return BriefAnswer(answer.headline, answer.tone, [*sentences, lee])

    @cached_property
    def _table(self) -> Table:
        if self.findings.is_about_the_survey and self.lee_slopes:
            return tables.power_table(self.findings, self.lee_slopes)
        if len(self.findings.cases) == 1:
            return tables.one_case_table(self.findings, tables.main_measures(self.findings))
        return tables.comparison_table(self.findings, self.comparison, self.shown_cases)

    @property
    def _subtitle(self) -> Message:
        """The rule if there is only one, and where the figures come from."""
        findings = self.findings
        sentences: list[str] = []
        if not findings.cases.rule_keys:
            highest_rate = findings.cases.panels[findings.cases.usual_panel][0, -1]
            sentences.append(self.rule_in_words(highest_rate))

        if findings.results is None:
            source = "Long-run values, with no good or bad years."
            if findings.has_draws:
                draws = counted(len(findings.theory.draws), "draw")
                source = f"Long-run medians over {draws} of the uncertain inputs."
            sentences.append(source)
            if any(len(population.change_years) > 1 for _, population in findings.populations):
                sentences.append("The figures are those of the last rule.")
            return joined(sentences)

        windows = {population.summary_years for _, population in findings.populations}
        years = "each case's last years"
        if len(windows) == 1:
            window = windows.pop()
            years = f"years {window[0]} to {window[-1]}" if len(window) > 1 else f"year {window[0]}"
        summed_up = "Medians over the replicates, in" if findings.has_draws else "Means of"
        replicates = counted(findings.replicates(0), "replicate")
        sentences.append(f"{replicates}, seed {findings.results.record.seed}. {summed_up} {years}.")
        return joined(sentences)

    @property
    def _change_sentence(self) -> Message:
        """Of the featured rule. If that is today's, of the new rule that does best."""
        findings = self.findings
        if not self.starts_from_today:
            return Message()
        cases = findings.cases
        new_cases = []
        for case in self.shown_cases:
            is_followed = not (cases.has_no_stock_today[case] or findings.need_a_run[case])
            if cases.references[case] != case and is_followed:
                new_cases.append(case)
        if not new_cases:
            return Message()

        featured_rule = cases.first_with_same_rule[self.featured_case]
        usual_cases = cases.panels[cases.usual_panel]

        yield_kg = findings.rough("yield_kg")

        def order_of_merit(case: int) -> tuple[bool, bool, int, float]:
            is_other_rule = cases.first_with_same_rule[case] != featured_rule
            rank = findings.judgements[case].verdict.rank
            return is_other_rule, case not in usual_cases, rank, -yield_kg[case]

        case = min(new_cases, key=order_of_merit)
        changes = changes_of(findings, [case], over_draws=findings.has_draws)
        return change_sentence(findings, case, changes.iloc[0])

    @property
    def _first_cautions(self) -> list[Message]:
        """Each is said once. The tipping points already tell of the featured case's oldest age."""
        sentences = []
        for caution in self._cautions:
            is_told = isinstance(caution.about, OldestAgeDecides) and self._tips_by_living_on(
                self.featured_case
            )
            if not is_told:
                sentences.append(caution.sentence)
        return list(dict.fromkeys(sentences))

    # Case by case.

    @cached_property
    def judgements(self) -> list[WordedJudgement]:
        """Each case's verdict, with its reason and its cautions."""
        judgements = []
        for case, judgement in enumerate(self.findings.judgements):
            reason = reasons_in_words(judgement, self.findings.standard_of(case))
            judgements.append(WordedJudgement(judgement.verdict, reason, self._cautions_of(case)))
        return judgements

    @property
    def verdict_table(self) -> pd.DataFrame:
        """What `ibm.verdicts` returns."""
        cases = range(len(self.judgements))
        return pd.DataFrame(
            {
                "case": np.array(cases, np.int64),
                "name": [self.findings.scenario.case_name(case) for case in cases],
                "verdict": [judgement.verdict.value for judgement in self.judgements],
                "reason": [str(judgement.reason) for judgement in self.judgements],
                "cautions": [str(" ".join(judgement.cautions)) for judgement in self.judgements],
                "best": self.comparison.best_cases(cases),
                "chance_of_passing": [judged.chance for judged in self.findings.judgements],
                "chance_of_collapse": [judged.collapse for judged in self.findings.judgements],
            }
        )

    def _cautions_of(self, case: int) -> tuple[Message, ...]:
        findings = self.findings
        is_nudged = case == self.featured_case or self._nudges_every_case
        sentences = []
        for caution in self._cautions:
            is_about_oldest_age = isinstance(caution.about, OldestAgeDecides)
            if not caution.about.cases[case]:
                continue
            if not (is_about_oldest_age and is_nudged and self._tips_by_living_on(case)):
                sentences.append(caution.for_case(case))

        if is_nudged:
            for point in findings.tipping_points(case):
                sentences.append(tipping_sentence(findings, case, point))
        elif findings.tipping_points(self.featured_case) and findings.assumed_facts:
            sentences.append(NOT_NUDGED)
        return tuple(sentences)

    @cached_property
    def _nudges_every_case(self) -> bool:
        return len(self.findings.cases) <= MOST_CASES_NUDGED and not self.findings.has_draws

    def _tips_by_living_on(self, case: int) -> bool:
        return bool(self.findings.tipping_points(case, Change.LIVING_ON))

    @cached_property
    def _cautions(self) -> list[WordedCaution]:
        return [caution_in_words(self.findings, caution) for caution in cautions_of(self.findings)]

    # What else there is to tell.

    @cached_property
    def starts_from_today(self) -> bool:
        """Whether every case's yield can be followed from the stock of [today]."""
        for _, population in self.findings.populations:
            if not population.knows("today", "recruitment", "weight"):
                return False
        return not (self.is_empty or self.findings.starts_apart.any())

    @cached_property
    def lee_slopes(self) -> list[SurveyedSlope]:
        """Lee's slope in each case that has a simulated survey."""
        return lee_slopes(self.findings)

    def rule_in_words(self, case: int) -> Message:
        """One case's harvest rules. A swept fishing rate is left out."""
        findings = self.findings
        return rule_words(
            findings.scenario.typical().population(case),
            findings.units,
            swept=findings.cases.rate,
            uncertain=list(findings.scenario.uncertainty),
        )
