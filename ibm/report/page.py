"""The page of a run or an equilibrium: its account, with a figure for each part, and its inputs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from ibm.display.document import Document, Picture
from ibm.display.html import write_page
from ibm.display.names import without_keys
from ibm.messages import PYTHON, Wording
from ibm.plots.lee import LINF_COLUMNS
from ibm.plots.style import style
from ibm.plots.years import Years, watched
from ibm.report import rate_pictures, run_pictures
from ibm.report.account import Part, account_of
from ibm.report.brief.brief import Brief, brief_of
from ibm.report.inputs import add_inputs
from ibm.results.folder import save_figures
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario
from ibm.theory.omissions import CONTROL, EVOLUTION
from ibm.units import Units

PAGE_NAME = "report.html"


@style()
def write_brief_page(
    subject: StoredRun | Scenario,
    path: Path | None,
    *,
    units: Units,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its figures as PNG and SVG to the folder `figures`."""
    write_page(page_of(brief_of(subject, units=units)), path, wording, figures)


@style()
def write_page_in_folder(
    results: StoredRun, *, units: Units, wording: Wording = PYTHON, figures: Path | None = None
) -> Path:
    """Write the page and `figures/` into the run's own folder, and return the page's path."""
    page = page_of(brief_of(results, units=units))
    write_page(page, results.path / PAGE_NAME, wording, figures)
    save_figures(results.path, {f"{picture.name}.png": picture.png for picture in page.pictures})
    return results.folder / PAGE_NAME


@style()
def page_of(brief: Brief) -> Document:
    """Its first screen is handed to people who have no scenario file, so it names no keys."""
    if brief.is_empty:
        page = account_of(brief)
    else:
        pictures = _Pictures(brief)
        page = account_of(brief, pictures.lead, pictures.of)
    first_screen = brief.first_screen
    page.first_screen = replace(
        first_screen,
        subtitle=without_keys(first_screen.subtitle),
        sentences=[without_keys(sentence) for sentence in first_screen.sentences],
        cautions=[without_keys(caution) for caution in first_screen.cautions],
    )
    add_inputs(page, brief.findings.scenario, brief.findings.units, brief.findings.results)
    return page


class _Pictures:
    """Draws a page's figures."""

    def __init__(self, brief: Brief) -> None:
        self._brief = brief
        self._findings = brief.findings
        self._results = brief.findings.results
        self._names = rate_pictures.drawn_measures(brief.findings)

    @cached_property
    def lead(self) -> Picture | None:
        """The one figure beside the answer. Wherever SPR is judged, it draws the threshold."""
        findings = self._findings
        if findings.is_about_the_survey and self._brief.lee_slopes:
            return run_pictures.power(findings, self._brief.lee_slopes) or self._lee()
        if not self._names:
            return None
        if findings.cases.axis and findings.has("spr"):
            return rate_pictures.curves(findings, "spr")
        if findings.cases.axis:
            return rate_pictures.catch_curves(findings)
        if len(findings.cases) > 1:
            return rate_pictures.case_marks(findings, self._names[0], self._brief.shown_cases)

        if findings.has_draws and findings.has("spr"):
            return run_pictures.spr_of_draws(findings)
        other_rates = rate_pictures.other_rates(findings, self._names[0])
        if other_rates:
            return other_rates
        if self._results:
            return run_pictures.stock_by_year(findings, self._results)
        return rate_pictures.ruler(findings)

    def of(self, part: Part) -> Iterator[Picture | None]:
        """The figures of one section."""
        if part is Part.TODAY and self._brief.starts_from_today:
            yield run_pictures.change_from_today(self._findings, self._brief.shown_cases)
        elif part is Part.RULES:
            yield from self._rules()
        elif part is Part.YEARS:
            yield from self._years_lengths_and_ages()
        elif part is Part.CONTROL:
            yield from self._control()
        elif part is Part.SELECTION:
            yield from self._selection()

    def _is_lead(self, name: str) -> bool:
        return self.lead is not None and self.lead.name == name

    def _rules(self) -> Iterator[Picture | None]:
        """Every rule at every rate. With only one case, that is its rule at other rates."""
        findings = self._findings
        if len(findings.cases) == 1 and not (self._results or findings.has_draws):
            for name in self._names[: rate_pictures.LEADING_MEASURES]:
                if not self._is_lead(f"rates_{name}"):
                    yield rate_pictures.other_rates(findings, name)

        if findings.cases.axis:
            drawn_already = rate_pictures.LEADING_MEASURES if self._is_lead("catch") else 0
            for name in self._names[drawn_already:]:
                if not self._is_lead(f"curves_{name}"):
                    yield rate_pictures.curves(findings, name)
            if findings.products:
                yield from rate_pictures.maps(findings, findings.products[0])
        yield run_pictures.tradeoff(findings)

    # Those that have a panel for each of a few cases of a run.

    @cached_property
    def _drawn_cases(self) -> list[int]:
        return run_pictures.drawn_cases(self._findings)

    @cached_property
    def _yearly_names(self) -> list[str]:
        findings = self._findings
        return [run_pictures.stock_measure(findings), *run_pictures.catch_measures(findings)]

    @cached_property
    def _years(self) -> Years | None:
        if not (self._results and self._drawn_cases):
            return None
        scenario = self._findings.scenario
        watched_by_rules = [watched(scenario.population(case)) for case in self._drawn_cases]
        columns = [*self._yearly_names, "cf", *LINF_COLUMNS, *watched_by_rules]
        return Years(self._results, self._findings.cases, self._drawn_cases, columns)

    def _years_lengths_and_ages(self) -> Iterator[Picture | None]:
        if not (self._years and self._results):
            return
        for name in self._yearly_names:
            yield run_pictures.by_year(self._findings, self._years, self._drawn_cases, name)
        yield run_pictures.lengths(self._findings, self._results, self._years)
        yield run_pictures.ages(self._results, self._years)

    def _control(self) -> Iterator[Picture | None]:
        years = self._years
        if not years:
            return
        has_control = self._findings.omissions.cases[CONTROL]
        controlled = []
        for case in years.populations:
            if has_control[case] and years.mean(case, "cf").notna().any():
                controlled.append(case)
        if controlled:
            yield run_pictures.by_year(self._findings, years, controlled, "cf")
            yield run_pictures.control(years, controlled)

    def _selection(self) -> Iterator[Picture | None]:
        if not self._years:
            return
        if not self._is_lead("lee_phenomenon"):
            yield self._lee()
        if self._findings.omissions.cases[EVOLUTION][self._drawn_cases].any():
            yield run_pictures.evolution(self._years)

    def _lee(self) -> Picture | None:
        return run_pictures.lee(self._findings, self._results) if self._results else None
