"""The brief: all that a reader is told, in one system of units. Each part is made when read."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ibm.advice.cautions import Caution, cautions_of
from ibm.advice.change import changes_of
from ibm.advice.judging import Judgement
from ibm.advice.lee import LeeSlope, lee_slopes
from ibm.advice.panels import Panel, panels_of
from ibm.display.findings import ShownFindings
from ibm.display.names import spread
from ibm.display.tables import Cell, Table, Tone
from ibm.errors import InputError
from ibm.numerals import counted
from ibm.report.brief import tables as brief_tables
from ibm.report.brief.answers import catch, one_case, passing, survey, today
from ibm.report.brief.rules import rule_words
from ibm.report.brief.terms import abbreviations, terms_of
from ibm.report.brief.wording import Answer
from ibm.results.reading import StoredRun
from ibm.scenario import Source, load
from ibm.scenario.files import bundled
from ibm.scenario.keys import key_of
from ibm.units import Units

Lead = Literal["spr", "catch", "today", "survey"]
MOST_RULES_DESCRIBED = 12


def brief_of(
    x: StoredRun | Source,
    settings: Mapping[str, Any] | None = None,
    units: str | Units | None = None,
) -> "Brief":
    """`x` is results, their folder, or a scenario, which is judged deterministically."""
    if isinstance(x, str | os.PathLike) and _is_folder_of_results(Path(x).expanduser()):
        x = StoredRun.open(x)
    if not isinstance(x, StoredRun):
        return Brief(ShownFindings(load(x, settings), None, units))
    if settings:
        raise InputError(
            "`settings=` cannot change a run that is stored. Run the scenario again with them, or "
            "give results.scenario to judge it deterministically."
        )
    return Brief(ShownFindings(x.scenario, x, units))


def _is_folder_of_results(path: Path) -> bool:
    """A bare name with no run in it may be a bundled scenario's, as well as a folder's."""
    return path.is_dir() and ((path / "run.json").exists() or str(path) not in bundled())


class Brief:
    def __init__(self, findings: ShownFindings) -> None:
        self.findings = findings
        self.title = findings.scenario.name

    # What is decided.

    @cached_property
    def judgements(self) -> list[Judgement]:
        """Each case's verdict, with its reason and its cautions."""
        return [
            replace(judgement, cautions=tuple(filter(None, (c.of(case) for c in self._cautions))))
            for case, judgement in enumerate(self.findings.judgements)
        ]

    @cached_property
    def panels(self) -> list[Panel]:
        return panels_of(self.findings)

    @cached_property
    def verdict_table(self) -> pd.DataFrame:
        """What `ibm.verdicts` returns."""
        cases = range(len(self.judgements))
        best = [case for panel in self.panels if panel.best for case in panel.best.cases]
        return pd.DataFrame(
            {
                "case": np.array(cases, np.int64),
                "name": [self.findings.scenario.case_name(case) for case in cases],
                "verdict": [judgement.verdict.value for judgement in self.judgements],
                "reason": [judgement.reason for judgement in self.judgements],
                "cautions": [" ".join(judgement.cautions) for judgement in self.judgements],
                "best": np.isin(cases, best),
            }
        )

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        """What `ibm.change_from_today` returns."""
        if not self.starts_from_today:
            return None
        return changes_of(self.findings, range(len(self.findings.cases)))

    @cached_property
    def starts_from_today(self) -> bool:
        """Following the stock from today also takes its recruitment."""
        found = self.findings
        knows = all(each.knows("today", "recruitment", "weight") for _, each in found.populations)
        return knows and not self._is_empty

    @cached_property
    def lee_slopes(self) -> list[LeeSlope]:
        return lee_slopes(self.findings)

    # The first screen.

    @cached_property
    def lead(self) -> Lead:
        """What the scenario is about."""
        if self.starts_from_today:
            return "today"
        swept = map(key_of, self.findings.scenario.sweep)
        if not any(key and key.is_regulation for key in swept) and self.lee_slopes:
            return "survey"
        return "spr" if self._has_spr else "catch"

    @property
    def headline(self) -> str:
        return self._answer.headline

    @property
    def tone(self) -> Tone:
        return self._answer.tone

    @property
    def sentences(self) -> list[str]:
        return list(self._answer.sentences)

    @property
    def abbreviations(self) -> str:
        """What the abbreviations in the headline and the sentences mean."""
        return abbreviations(" ".join([self.headline, *self.sentences]))

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(caution.sentence for caution in self._cautions))

    @cached_property
    def subtitle(self) -> str:
        found = self.findings
        if found.results is None:
            return "The long-run result of the deterministic model."
        windows = {population.summary_years for _, population in found.populations}
        years = windows.pop()
        when = f"year {years[0]}" if len(years) == 1 else f"years {years[0]} to {years[-1]}"
        each = f" of each of {len(found.cases):,} cases" if len(found.cases) > 1 else ""
        futures = counted(found.futures(0), "simulated future")
        return f"{futures}{each}, averaged over {'their last years' if windows else when}."

    @cached_property
    def measures(self) -> list[str]:
        """Those to show, the most important first. Only the lowest egg threshold has its risk
        here: it is the one that bears on the verdict."""
        found = self.findings
        if not self._has_spr:
            return catch.catch_measures(found)
        names = ["spr", *found.products, *found.risks[-1:], "relative_eggs"]
        names += ["mean_harvest_length_mm", *(x for x in found.big_fish[-1:] if "reaching" in x)]
        return [name for name in names if found.has(name)]

    @cached_property
    def table(self) -> Table:
        """The one small table."""
        found = self.findings
        own = self.change_table if self.lead == "today" and len(found.cases) > 1 else None
        if own := self.lee_table if self.lead == "survey" else own:
            return own
        if len(found.cases) == 1:
            return brief_tables.one_case_table(found, self.measures)
        names = self.measures[: 2 if found.cases.rate else 3] if self._has_spr else self.measures
        if len(found.cases.rules) == 1 and found.cases.rate:
            cases = spread(found.cases.rules[0].tolist(), brief_tables.MOST_SMALL_ROWS)
            return brief_tables.case_table(found, cases, names)
        return brief_tables.comparison_table(found, self.panels, names)

    # What goes below.

    @cached_property
    def rule_table(self) -> Table | None:
        if not (self.findings.cases.rate and self._has_spr):
            return None
        return brief_tables.rule_table(self.findings, self.panels)

    def case_table(self, cases: Sequence[int] | None = None, *, reasons: bool = True) -> Table:
        """Of these cases, or else of the first thousand."""
        if cases is None:
            cases = range(min(len(self.findings.cases), brief_tables.MOST_ROWS))
        return brief_tables.case_table(self.findings, cases, self.measures, with_reasons=reasons)

    @cached_property
    def change_table(self) -> Table | None:
        if not self.starts_from_today:
            return None
        return brief_tables.change_table(self.findings, self.panels, self._usual_changes)

    @cached_property
    def lee_table(self) -> Table | None:
        return brief_tables.lee_table(self.findings, self.lee_slopes) if self.lee_slopes else None

    @cached_property
    def rule_meanings(self) -> Table:
        cases = self.findings.cases
        # The highest rate stands for a rule, since at a rate of 0 nothing is taken.
        examples = [case for panel in cases.panels for case in panel[:, -1].tolist()]
        names = {cases.rule_name(case): case for case in examples[::-1]}
        chosen = sorted(names.values())
        if not (is_every := len(chosen) <= MOST_RULES_DESCRIBED):
            chosen = spread(chosen, 3)
        by_meaning: dict[str, list[str]] = {}
        for case in chosen:
            words = self.rule_in_words(case, with_rate=False)
            by_meaning.setdefault(words, []).append(cases.rule_name(case))
        rows = [[Cell("; ".join(x) or "All cases"), Cell(words)] for words, x in by_meaning.items()]
        header = [Cell("Rule" if is_every else "Some of the rules"), Cell("What it means")]
        return Table("The rules", header, rows)

    @cached_property
    def terms(self) -> dict[str, str]:
        return terms_of(self.findings)

    def rule_in_words(self, case: int, *, with_rate: bool = True) -> str:
        """Without `with_rate`, a swept fishing rate is left out."""
        found = self.findings
        return rule_words(
            found.scenario.typical().population(case),
            found.units,
            swept=None if with_rate else found.cases.rate,
            uncertain=list(found.scenario.uncertainty),
        )

    @cached_property
    def _answer(self) -> Answer:
        found = self.findings
        if self._is_empty:
            return Answer("This run is unfinished, and has no results yet.")
        if not self._has_spr:
            answer = catch.answer(found, self.panels, self.rule_in_words(0))
        elif len(found.cases) == 1:
            answer = one_case.answer(found, self.rule_in_words(0))
        else:
            answer = passing.answer(found, self.panels)
        if self.lead == "today":
            return today.answer(found, self.panels, self._usual_changes, answer)
        return survey.answer(found, self.lee_slopes, answer) if self.lead == "survey" else answer

    @cached_property
    def _usual_changes(self) -> pd.DataFrame:
        """Of the rules that the first screen shows, which spares projecting every case."""
        cases = self.findings.cases
        panel = self.panels[cases.usual_panel]
        chosen = {rule.cases[cases.usual_rate] for rule in brief_tables.some_rules(panel)}
        if (featured := today.featured_case(self.findings, panel)) is not None:
            chosen |= {featured, int(cases.references[featured])}
        return changes_of(self.findings, sorted(chosen))

    @cached_property
    def _cautions(self) -> list[Caution]:
        return cautions_of(self.findings)

    @cached_property
    def _has_spr(self) -> bool:
        """A stock may have lost every future's SPR, and still be judged."""
        return self.findings.has("spr") or brief_tables.is_judged(self.findings)

    @property
    def _is_empty(self) -> bool:
        results = self.findings.results
        return results is not None and not results.record.parts
