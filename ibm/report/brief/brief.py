"""The brief: all that a reader is told, in one system of units. Each part is made when read."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ibm.advice.cautions import cautions_of
from ibm.advice.change import changes_of
from ibm.advice.judging import Verdict
from ibm.advice.lee import SurveyedSlope, lee_slopes
from ibm.advice.panels import RulePanel, panels_of
from ibm.display.findings import ShownFindings
from ibm.display.names import spread
from ibm.display.tables import Cell, Table, Tone
from ibm.errors import InputError
from ibm.measures import measure
from ibm.messages import Message, Option, joined
from ibm.numerals import counted
from ibm.report.brief import tables
from ibm.report.brief.answers import catch, one_case, passing, survey, today
from ibm.report.brief.cautions import WordedCaution, caution_in_words
from ibm.report.brief.reasons import reasons_in_words
from ibm.report.brief.rules import rule_words
from ibm.report.brief.terms import abbreviations, terms_of
from ibm.report.brief.wording import BriefAnswer, fill
from ibm.results.reading import StoredRun
from ibm.scenario import Source, load
from ibm.scenario.files import bundled
from ibm.scenario.keys import key_of
from ibm.units import Units

Lead = Literal["spr", "catch", "today", "survey"]
MOST_RULES_DESCRIBED = 12
EXAMPLES_OF_MANY_RULES = 3  # that are described, where there are more than that


def brief_of(
    x: StoredRun | Source,
    settings: Mapping[str, Any] | None = None,
    units: str | Units | None = None,
) -> "Brief":
    """The brief of a run, or of a scenario's deterministic model.

    Args:
        x: A run's results or their folder, or a scenario.
        settings: Keys to lay over a scenario.
        units: The reader's units. By default, those of the scenario's [output].
    """
    if isinstance(x, str | os.PathLike) and _is_folder_of_results(Path(x).expanduser()):
        x = StoredRun.in_folder(x)
    if not isinstance(x, StoredRun):
        return Brief(ShownFindings(load(x, settings), None, units))
    if settings:
        raise InputError(
            fill(
                "{settings} cannot change a run that is stored. Run the scenario again with them, "
                "or give results.scenario to judge it deterministically.",
                settings=Option("settings"),
            )
        )
    return Brief(ShownFindings(x.scenario, x, units))


def _is_folder_of_results(path: Path) -> bool:
    """A bare name with no run in it may be a bundled scenario's, as well as a folder's."""
    return path.is_dir() and ((path / "run.json").exists() or str(path) not in bundled())


@dataclass(frozen=True)
class WordedJudgement:
    """One case's judgement, as a reader sees it.

    Attributes:
        verdict: The verdict.
        reason: What decided it.
        chance: The share of replicates or draws that pass, where the verdict rests on a count.
        cautions: What could overturn it.
    """

    verdict: Verdict
    reason: Message
    chance: float | None
    cautions: tuple[Message, ...]


class Brief:
    """What the screen, the page, the workbook and the app all lay out.

    Attributes:
        findings: The figures and verdicts behind it.
        title: The scenario's name.
    """

    def __init__(self, findings: ShownFindings) -> None:
        self.findings = findings
        self.title = findings.scenario.name

    # What is decided.

    @cached_property
    def judgements(self) -> list[WordedJudgement]:
        """Each case's verdict, with its reason and its cautions."""
        judgements = []
        for case, judgement in enumerate(self.findings.judgements):
            reason = reasons_in_words(judgement, self.findings.standard_of(case))
            cautions = [caution.for_case(case) for caution in self._cautions if caution.cases[case]]
            judgements.append(
                WordedJudgement(judgement.verdict, reason, judgement.chance, tuple(cautions))
            )
        return judgements

    @cached_property
    def panels(self) -> list[RulePanel]:
        """The rules compared, under each set of facts."""
        return panels_of(self.findings)

    @cached_property
    def verdict_table(self) -> pd.DataFrame:
        """What `ibm.verdicts` returns."""
        cases = range(len(self.judgements))
        is_best = np.zeros(len(cases), bool)
        for panel in self.panels:
            if panel.best:
                is_best[panel.best.cases] = True
        return pd.DataFrame(
            {
                "case": np.array(cases, np.int64),
                "name": [self.findings.scenario.case_name(case) for case in cases],
                "verdict": [judgement.verdict.value for judgement in self.judgements],
                "reason": [str(judgement.reason) for judgement in self.judgements],
                "cautions": [str(" ".join(judgement.cautions)) for judgement in self.judgements],
                "best": is_best,
            }
        )

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        """What `ibm.change_from_today` returns. None unless the cases start from today."""
        if not self.starts_from_today:
            return None
        return changes_of(self.findings, range(len(self.findings.cases)))

    @cached_property
    def starts_from_today(self) -> bool:
        """Whether every case's yield can be followed from the stock of [today]."""
        for _, population in self.findings.populations:
            if not population.knows("today", "recruitment", "weight"):
                return False
        return not self._is_empty

    @cached_property
    def lee_slopes(self) -> list[SurveyedSlope]:
        """Lee's slope in each case that has a simulated survey."""
        return lee_slopes(self.findings)

    # The first screen.

    @cached_property
    def lead(self) -> Lead:
        """What the scenario is about."""
        if self.starts_from_today:
            return "today"
        swept_keys = [key_of(key) for key in self.findings.scenario.sweep]
        sweeps_a_regulation = any(key and key.is_regulation for key in swept_keys)
        if not sweeps_a_regulation and self.lee_slopes:
            return "survey"
        return "spr" if self._has_spr else "catch"

    @property
    def headline(self) -> str:
        """The answer, in a sentence or two."""
        return self._answer.headline

    @property
    def tone(self) -> Tone:
        """The headline's colour and sign."""
        return self._answer.tone

    @property
    def sentences(self) -> list[str]:
        """What follows the headline."""
        return [sentence for sentence in self._answer.sentences if sentence]

    @property
    def abbreviations(self) -> str:
        """What the abbreviations in the headline and the sentences mean."""
        return abbreviations([self._answer.headline, *self._answer.sentences])

    @property
    def cautions(self) -> list[str]:
        """Whatever could overturn a verdict, each said once, the most pressing first."""
        return list(dict.fromkeys(caution.sentence for caution in self._cautions))

    @cached_property
    def subtitle(self) -> str:
        """Where the figures come from."""
        findings = self.findings
        if findings.results is None:
            return "The long-run result of the deterministic model."
        replicates = counted(findings.replicates(0), "simulated replicate")
        if len(findings.cases) > 1:
            replicates += f" of each of {len(findings.cases):,} cases"
        windows = {population.summary_years for _, population in findings.populations}
        if len(windows) > 1:
            return f"{replicates}, averaged over their last years."
        years = windows.pop()
        if len(years) == 1:
            return f"{replicates}, averaged over year {years[0]}."
        return f"{replicates}, averaged over years {years[0]} to {years[-1]}."

    @cached_property
    def measures(self) -> list[str]:
        """The measures to show, the most important first."""
        findings = self.findings
        if not self._has_spr:
            return catch.catch_measures(findings)
        risk_of_depletion = findings.risks[-1:]  # the only risk that bears on the verdict
        biggest_fish = [name for name in findings.big_fish[-1:] if measure(name).length_mm]
        names = ["spr", *findings.products, *risk_of_depletion, "relative_eggs"]
        names += ["mean_harvest_length_mm", *biggest_fish]
        return [name for name in names if findings.has(name)]

    @cached_property
    def table(self) -> Table:
        """The one small table."""
        findings = self.findings
        cases = findings.cases
        if self.lead == "survey" and self.lee_table:
            return self.lee_table
        if len(cases) == 1:
            return tables.one_case_table(findings, self.measures)
        if self.change_table:
            return self.change_table
        names = self.measures
        if self._has_spr:  # the verdicts take room too, and more of it if the rate is swept
            names = names[:2] if cases.rate else names[:3]
        if len(cases.rules) == 1 and cases.rate:
            some_rates = spread(cases.rules[0].tolist(), tables.MOST_SMALL_ROWS)
            return tables.case_table(findings, some_rates, names)
        return tables.comparison_table(findings, self.panels, names)

    # What goes below.

    @cached_property
    def rule_table(self) -> Table | None:
        """How much fishing each rule can stand. None unless a rate is swept, and there is SPR."""
        if not (self.findings.cases.rate and self._has_spr):
            return None
        return tables.rule_table(self.findings, self.panels)

    def case_table(self, cases: Sequence[int] | None = None, *, reasons: bool = True) -> Table:
        """A row for each of these cases, or else for each of the first thousand."""
        if cases is None:
            cases = range(min(len(self.findings.cases), tables.MOST_ROWS))
        return tables.case_table(self.findings, cases, self.measures, with_reasons=reasons)

    @cached_property
    def change_table(self) -> Table | None:
        """What each rule costs at first. None unless the cases start from today."""
        if not self.starts_from_today:
            return None
        return tables.change_table(self.findings, self.panels, self._usual_changes)

    @cached_property
    def lee_table(self) -> Table | None:
        """Lee's slope in each case. None unless a survey was simulated."""
        if not self.lee_slopes:
            return None
        return tables.lee_table(self.findings, self.lee_slopes)

    @cached_property
    def rule_meanings(self) -> Table:
        """Each rule in plain words. Rules that read the same share a row."""
        cases = self.findings.cases
        # The highest rate stands for a rule, since at a rate of 0 nothing is taken.
        example_by_rule: dict[int, int] = {}
        for case in np.concatenate(cases.panels)[:, -1].tolist():
            example_by_rule.setdefault(cases.first_with_same_rule[case], case)
        examples = sorted(example_by_rule.values())
        heading = "Rule"
        if len(examples) > MOST_RULES_DESCRIBED:
            examples = spread(examples, EXAMPLES_OF_MANY_RULES)
            heading = "Some of the rules"
        names_by_meaning: dict[Message, list[Message]] = {}
        for case in examples:
            meaning = self.rule_in_words(case, with_rate=False)
            names_by_meaning.setdefault(meaning, []).append(cases.rule_name(case))
        rows = []
        for meaning, names in names_by_meaning.items():
            rows.append([Cell(joined(names, "; ") or "All cases"), Cell(meaning)])
        return Table("The rules", [Cell(heading), Cell("What it means")], rows)

    @cached_property
    def terms(self) -> dict[str, str]:
        """Each term that the reader meets, with its definition."""
        return terms_of(self.findings)

    def rule_in_words(self, case: int, *, with_rate: bool = True) -> Message:
        """One case's harvest rules. Without `with_rate`, a swept fishing rate is left out."""
        findings = self.findings
        return rule_words(
            findings.scenario.typical().population(case),
            findings.units,
            swept=None if with_rate else findings.cases.rate,
            uncertain=list(findings.scenario.uncertainty),
        )

    @cached_property
    def _answer(self) -> BriefAnswer:
        findings = self.findings
        if self._is_empty:
            return BriefAnswer(Message("This run is unfinished, and has no results yet."))
        if not self._has_spr:
            answer = catch.answer(findings, self.panels, self.rule_in_words(0))
        elif len(findings.cases) == 1:
            answer = one_case.answer(findings, self.rule_in_words(0))
        else:
            answer = passing.answer(findings, self.panels)
        if self.lead == "today":
            return today.answer(findings, self.panels, self._usual_changes, answer)
        if self.lead == "survey":
            return survey.answer(findings, self.lee_slopes, answer)
        return answer

    @cached_property
    def _usual_changes(self) -> pd.DataFrame:
        """The changes of the rules that the first screen shows, which spares projecting all."""
        cases = self.findings.cases
        panel = self.panels[cases.usual_panel]
        shown_cases = {rule.cases[cases.usual_rate] for rule in tables.some_rules(panel)}
        featured_case = today.featured_case(self.findings, panel)
        if featured_case is not None:
            shown_cases |= {featured_case, int(cases.references[featured_case])}
        return changes_of(self.findings, sorted(shown_cases))

    @cached_property
    def _cautions(self) -> list[WordedCaution]:
        return [caution_in_words(self.findings, caution) for caution in cautions_of(self.findings)]

    @cached_property
    def _has_spr(self) -> bool:
        """A stock may have lost every replicate's SPR, and still be judged."""
        return self.findings.has("spr") or self.findings.is_judged

    @property
    def _is_empty(self) -> bool:
        """Whether it is of a run that was stopped before anything was stored."""
        results = self.findings.results
        return results is not None and not results.record.parts
