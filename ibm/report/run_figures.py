"""The sections of a run's report that are mostly figures."""

from functools import partial

import numpy as np

from ibm.report import comparisons, structure
from ibm.report.figures import by_case, single
from ibm.report.findings import RunFindings
from ibm.report.lee import LINF_COLUMNS
from ibm.report.numerals import NONE, percent, signed
from ibm.report.page import Cell, Page
from ibm.report.run_selection import add_selection
from ibm.report.words import FRACTIONS
from ibm.report.years import Years, draw_rule, draw_years, watched
from ibm.scenario import Model

CATCH_LENGTH = "mean_harvest_length_mm"
OVER_TIME = {
    "abundance": "Fish alive at the start of each year.",
    "relative_eggs": "The stock's eggs, as a share of the unfished stock's. This is not SPR.",
    "yield_kg": "The weight of fish harvested each year.",
    "roe_kg": "The roe harvested each year.",
}


def add_comparisons(page: Page, found: RunFindings) -> None:
    cases, results = found.cases, found.results
    if len(cases) == 1:
        return
    page.heading("The cases compared")
    if found.risks and found.means[found.products[0]].any():
        caption = "Yield against risk: higher and further left is better."
        caption += " Filled marks clearly pass the SPR threshold."
        if cases.rate and len(cases.rules) <= len(comparisons.MARKERS):
            caption += " Each line follows one rule as fishing grows."
        figure = single(partial(comparisons.draw_tradeoff, found=found), 3.8)
        page.figure(figure, caption, name="yield_against_risk")
    shown = comparisons.compared(results, cases)
    if not shown or found.futures(len(cases) - 1) == 0:
        return
    references = results.cases["reference_case"].to_numpy()[shown]
    against = f"“{cases.label(references[0])}”"
    if np.ptp(references):
        against = f"“{cases.columns['name'][references[0]]}” at the same swept values"
    measures = [found.products[0], "relative_eggs" if found.risks else "abundance"]
    page.text(
        f"Every case meets the same good and bad years, so it can be compared with {against} "
        "future by future. differences.csv has every case and measure."
    )
    for measure, noun in zip(measures, ("yield", "the stock"), strict=True):
        draw = partial(comparisons.draw_differences, results=results, cases=cases, measure=measure)
        page.figure(
            single(draw, 1.4 + 0.34 * max(len(shown), 3)),
            f"The change in {noun} from {against}, with its 95% interval, which a mark may hide.",
            name=f"difference_{measure}",
        )
    _add_differences(page, found, shown, [*measures, *["spr"] * found.has("spr")])


def _add_differences(page: Page, found: RunFindings, shown: list[int], measures: list[str]) -> None:
    table = found.results.differences.set_index(["case", "measure"])
    header, rows = [Cell("Case")], [[Cell(found.cases.label(case))] for case in shown]
    for measure in measures:
        points = measure.startswith(FRACTIONS)
        name = found.cases.lengths.heading(measure).removesuffix(", of unfished")
        header += [Cell(name, f"change{' in points' * points}, 95% interval")]
        header += [Cell("Higher in", "share of futures")]
        for cells, case in zip(rows, shown, strict=True):
            row = table.loc[case, measure]
            mean, low, high = (
                signed(row[end], points=points) for end in ("mean", "ci_low", "ci_high")
            )
            differs = row["replicates"] and row["share_tied"] < 1
            cells.append(Cell(mean, f"{low} to {high}" if differs and low != NONE else ""))
            cells.append(Cell(percent(row["share_better"]) if differs else NONE))
    page.table(header, rows)


def add_cases(page: Page, found: RunFindings) -> None:
    """The sections that show a few cases, one to a panel."""
    cases = found.cases
    models = {case: cases.scenario.model(case) for case in cases.drawn if found.futures(case)}
    if not models:
        return
    measures = [name for name in OVER_TIME if found.has(name) and found.means[name].any()]
    measures = measures if "abundance" in measures else ["abundance", *measures]
    if len(cases) == 1 and len(measures) % 2 and found.has(CATCH_LENGTH):
        measures.append(CATCH_LENGTH)  # there is room for it
    extra = ["cf", *LINF_COLUMNS, *map(watched, models.values())]
    years = Years(found.results, models, [*measures, *extra])
    page.heading("Year by year")
    some = f"These are {len(models)} of the {len(cases):,} cases. " * (len(models) < len(cases))
    band = f" (of the first {years.kept:,})" * (years.kept < found.futures(0))
    page.text(
        some
        + f"In any year, 95% of the futures{band} lie in the shaded band. " * (years.kept > 1)
        + "The deterministic line, where there is one, is the same stock with no chance in it."
    )
    captions = OVER_TIME | {CATCH_LENGTH: "The mean length of each year's catch."}
    for measure in measures:
        _add_years(page, found, years, list(models), measure, captions[measure])
    _add_structure(page, found, models)
    _add_rules(page, found, years)
    add_selection(page, found, years)


def _add_years(
    page: Page, found: RunFindings, years: Years, drawn: list[int], measure: str, caption: str
) -> None:
    lengths = found.cases.lengths
    figure = by_case(found.cases, drawn, lambda ax, c: draw_years(ax, years, c, measure, lengths))
    if measure in ("yield_kg", "roe_kg"):
        # The first years' harvest of an unfished stock would flatten all the rest.
        later = [years.replicates(c, measure)[years.models[c].run.years // 5 :] for c in drawn]
        top = 1.2 * max(np.nanmax(np.nanquantile(values, 0.975, axis=1)) for values in later)
        if 0 < 2 * top < figure.axes[0].get_ylim()[1]:
            figure.axes[0].set_ylim(0, top)
            caption += " The first years run off the top."
    page.figure(figure, caption, name=f"years_{measure}")


def _add_structure(page: Page, found: RunFindings, models: dict[int, Model]) -> None:
    cases, lengths = found.cases, found.cases.lengths
    counts = structure.count_lengths(found.results, models, lengths)
    ages = structure.mean_ages(found.results, models)
    if counts or ages:
        page.heading("Lengths and ages")
    if counts:
        recorded = [case for case, model in models.items() if model.output.fish_replicates]
        figure = by_case(
            cases,
            recorded,
            lambda ax, case: structure.draw_lengths(ax, counts.get(case), models[case], lengths),
        )
        one = min(models[recorded[0]].output.fish_replicates, found.futures(0)) == 1
        source = "one future: its strong year classes show as peaks" if one else "the first futures"
        caption = f"Fish of age 1 and up by length in {_when(models, 'fish')}, from {source}."
        page.figure(figure, caption, name="lengths")
    if ages:
        figure = by_case(
            cases, list(ages), lambda ax, case: structure.draw_ages(ax, ages[case], models[case])
        )
        caption = (
            f"Mean numbers by age at the start of {_when(models, 'ages')}, and that year's harvest."
        )
        page.figure(
            figure,
            f"{caption} Any dashed line marks the age at which an average fish reaches a limit.",
            name="ages",
        )


def _when(models: dict[int, Model], table: str) -> str:
    years = {structure.last_year(model, table) for model in models.values()}
    return f"year {years.pop()}" if len(years) == 1 else "the last recorded year"


def _add_rules(page: Page, found: RunFindings, years: Years) -> None:
    cases, lengths = found.cases, found.cases.lengths
    drawn = [
        case
        for case, model in years.models.items()
        if any(rule.control for rule in model.rules().values())
        and np.isfinite(years.mean(case, "cf")).any()
    ]
    if not drawn:
        return
    page.heading("The harvest rule at work")
    _add_years(page, found, years, drawn, "cf", "The fishing rate that the rule gave each year.")
    alike = [
        case for case in drawn if watched(years.models[case]) == watched(years.models[drawn[0]])
    ]
    page.figure(
        by_case(cases, alike, lambda ax, case: draw_rule(ax, years, case, lengths)),
        "The rate against the true stock, a dot a year. Errors and delays scatter the dots.",
        name="harvest_rule",
    )
    measures = [name for name in ("cf", "closed_share", "yield_cv") if found.has(name)]
    header = [Cell(lengths.heading(name), found.spread_words(name)) for name in measures]
    rows: list[list[str | Cell]] = [
        [cases.label(case) or "This rule", *(found.cell(case, name) for name in measures)]
        for case in years.models
    ]
    page.table(["Case", *header], rows)
