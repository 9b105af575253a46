"""The figures of a few cases, a panel each: by year, by length and age, and in a survey.

Here `name` is always a measure's name, and `chosen` the numbers of the cases to draw.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm import plots
from ibm.advice.change import yearly_figures
from ibm.advice.lee import SurveyedSlope, power_curves
from ibm.display.document import Picture
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases, spread
from ibm.errors import InputError
from ibm.measures import measure
from ibm.plots import structure
from ibm.plots.axes import say_in_middle
from ibm.plots.comparisons import draw_power, draw_replicates, draw_tradeoff
from ibm.plots.layout import Drawing, grid, side_by_side, single
from ibm.plots.lee import LINF_COLUMNS, MOST_SAMPLES
from ibm.plots.style import COLOURS
from ibm.plots.years import (
    MOST_RULES,
    Years,
    draw_control,
    draw_paths,
    draw_years,
    shared_label,
    watched,
)
from ibm.results.pieces import ChosenRows
from ibm.results.reading import StoredRun

MOST_SURVEYED_FISH = 50_000  # of a case
FIRST_YEARS = 20  # that the change from today shows enlarged
TRADEOFF_HEIGHT = 3.4  # inches
TOP_OF_BAND = 0.975  # the quantile of the replicates
ROOM_ABOVE = 1.2  # how far an axis reaches, as a multiple of the band's top
SURVEY_COLUMNS = ["case", "replicate", "year", "length_mm", "age", "radius", "annuli"]
CAPTIONS_BY_YEAR = {
    "relative_eggs": "The whole stock's eggs, as a share of the unfished stock's. This is not SPR.",
    "abundance": "Fish alive at the start of each year.",
    "yield_kg": "The weight of fish harvested each year.",
    "roe_kg": "The roe harvested each year.",
    "cf": "The fishing rate that the rule gave each year.",
}


# What to draw.


def drawn_cases(findings: ShownFindings) -> list[int]:
    """The cases to draw one by one, less any that an unfinished run has not reached."""
    return [case for case in findings.cases.drawn if findings.replicates(case)]


def stock_measure(findings: ShownFindings) -> str:
    """The measure that best shows how the stock is doing."""
    return "relative_eggs" if findings.has("relative_eggs") else "abundance"


def catch_measures(findings: ShownFindings) -> list[str]:
    """What the fishery gives, of the measures that a run has by year, if anything is caught."""
    yearly = [name for name in findings.products if name in CAPTIONS_BY_YEAR]
    return [name for name in yearly if findings.is_ever_above_zero(name)]


# By year.


def by_year(findings: ShownFindings, years: Years, chosen: list[int], name: str) -> Picture:
    """A measure's mean in each year, with the band of the replicates."""

    def draw(ax: Axes, case: int) -> None:
        draw_years(ax, years, case, name)

    figure = _panel_for_each(years.cases, chosen, draw)
    caption = CAPTIONS_BY_YEAR[name]
    if len(chosen) < len(findings.cases):
        caption += f" These are {len(chosen)} of the {len(findings.cases):,} cases."
    if years.kept < findings.replicates(0):
        caption += f" The bands are of the first {years.kept:,} replicates."
    if name in findings.products:
        # The first years' harvest of an unfished stock would flatten all the rest.
        ax = figure.axes[0]
        top = ROOM_ABOVE * _highest_in_later_years(years, chosen, name)
        _, top_of_all_years = ax.get_ylim()
        if 0 < top < top_of_all_years / 2:
            ax.set_ylim(0, top)
            caption += " The first years run off the top."
    return Picture(f"years_{name}", figure, caption)


def stock_by_year(findings: ShownFindings, results: StoredRun) -> Picture:
    """The only case's stock in each year."""
    name = stock_measure(findings)
    chosen = [0]
    return by_year(findings, Years(results, findings.cases, chosen, [name]), chosen, name)


def change_from_today(findings: ShownFindings, shown: Sequence[int]) -> Picture | None:
    """The catch and the stock in each year in a few of these cases, from a run or from theory."""
    cases = findings.cases
    in_usual_panel = [case for case in shown if case in cases.panels[cases.usual_panel]]
    if not in_usual_panel:
        return None
    reference = int(cases.references[in_usual_panel[0]])
    others = [case for case in in_usual_panel if case != reference]
    chosen = [reference, *spread(others, MOST_RULES)]
    names = [*catch_measures(findings)[:1], stock_measure(findings)]
    by_case_and_year = yearly_figures(findings, chosen, names)
    run_years = int(findings.run_years.max())
    last_years = {"": run_years}  # by the title of each column of panels
    if run_years >= 2 * FIRST_YEARS:  # or else the early loss would be too small to see
        last_years = {f"The first {FIRST_YEARS} years": FIRST_YEARS, "The whole run": run_years}

    def draw(name: str, last_year: int, ax: Axes) -> None:
        paths = {}
        for case, by_year in zip(chosen, by_case_and_year[name], strict=True):
            paths[case] = pd.Series(by_year[:last_year], range(1, last_year + 1))
        draw_paths(ax, cases, paths, name)

    rows = []
    for name in names:
        rows.append({title: partial(draw, name, year) for title, year in last_years.items()})

    caption = "The mean of the replicates" if findings.results else "The deterministic stock"
    if findings.has_draws:
        caption = "The median over the draws"
    caption += " in each year, with every rule starting from today's stock"
    conditions = shared_label(cases, chosen)
    if conditions:
        caption += ", at " + conditions
    return Picture("from_today", grid(rows), caption + ".")


def control(years: Years, chosen: list[int]) -> Picture:
    """The rates that control rules gave, for the cases that watch what the first one does."""
    watched_first = watched(years.populations[chosen[0]])
    alike = [case for case in chosen if watched(years.populations[case]) == watched_first]

    def draw(ax: Axes, case: int) -> None:
        draw_control(ax, years, case)

    caption = "The rate against the true stock, a dot a year. Errors and delays scatter the dots."
    return Picture("harvest_rule", _panel_for_each(years.cases, alike, draw), caption)


def evolution(years: Years) -> Picture:
    """The mean L∞ of recruits and of spawners in each year."""

    def draw(ax: Axes, case: int) -> None:
        plots.growth_evolution(years.frame(case, list(LINF_COLUMNS)), units=years.units, ax=ax)

    caption = (
        "L∞ is the length that a fish grows towards. Spawners fall below recruits when harvest "
        "takes the fast growers, and recruits follow only if growth is inherited. The bands hold "
        "80% of replicates."
    )
    return Picture("evolution", _panel_for_each(years.cases, years.populations, draw), caption)


def _highest_in_later_years(years: Years, chosen: list[int], name: str) -> float:
    """The top of any case's band after the first fifth of its years, in the units shown."""
    tops = []
    for case in chosen:
        first_fifth = years.populations[case].years // 5
        later_years = years.replicates(case, name)[first_fifth:]
        tops.append(np.nanmax(np.nanquantile(later_years, TOP_OF_BAND, axis=1)))
    return float(measure(name).convert(max(tops), years.units))


# Over the summary's years.


def spr_of_draws(findings: ShownFindings) -> Picture | None:
    """How the only case's SPR varies with the uncertain keys."""
    spr = pd.Series(findings.by_draw("spr", [0])[:, 0]).dropna()
    if spr.empty:
        return None
    draw = partial(draw_replicates, spr=spr, threshold=findings.thresholds[0], label="Draws")
    return Picture("replicates", single(draw), "SPR in each draw of the uncertain inputs.")


def tradeoff(findings: ShownFindings) -> Picture | None:
    """Each case's yield against its risk, where there are several cases that have both."""
    if len(findings.cases) == 1 or not findings.risks or not catch_measures(findings):
        return None
    figure = single(partial(draw_tradeoff, findings=findings), TRADEOFF_HEIGHT)
    caption = "Yield against risk: higher and further left is better. Filled marks pass."
    return Picture("yield_against_risk", figure, caption)


# In one year.


def lengths(findings: ShownFindings, results: StoredRun, years: Years) -> Picture | None:
    """The stock by length, in the cases that record their fish."""
    populations = {}
    for case, population in years.populations.items():
        if population.output.fish_replicates:
            populations[case] = population
    if not populations:
        return None
    counts = structure.count_lengths(results, populations, years.units)
    if not counts:
        return None

    def draw(ax: Axes, case: int) -> None:
        structure.draw_lengths(ax, counts.get(case), populations[case], years.units)

    first_population = next(iter(populations.values()))
    source = "a few replicates"
    if min(first_population.output.fish_replicates, findings.replicates(0)) == 1:
        source = "one replicate: its strong year classes are peaks"
    caption = f"Fish of age 1 and up by length in {_year_recorded(years, 'fish')}, from {source}."
    figure = _panel_for_each(years.cases, populations, draw)
    return Picture("lengths", figure, caption)


def ages(results: StoredRun, years: Years) -> Picture | None:
    """The stock and the harvest by age, in the cases that record those."""
    means = structure.mean_ages(results, years.populations)
    if not means:
        return None

    def draw(ax: Axes, case: int) -> None:
        structure.draw_ages(ax, means[case], years.populations[case])

    year = _year_recorded(years, "ages")
    caption = f"Mean numbers by age at the start of {year}, and that year's harvest."
    figure = _panel_for_each(years.cases, sorted(means), draw)
    return Picture("ages", figure, caption)


def lee(findings: ShownFindings, results: StoredRun) -> Picture | None:
    """Lee's phenomenon in the last survey, in the cases that have one."""
    surveys = {}
    last_years = {}
    for case in drawn_cases(findings):
        population = findings.scenario.population(case)
        if population.survey:
            surveys[case] = population.survey
            last_years[case] = population.years_listed(population.survey.years)[-1]
    if not surveys:
        return None
    largest_sample = max(survey.sample_size for survey in surveys.values())
    samples = min(max(MOST_SURVEYED_FISH // largest_sample, 1), MOST_SAMPLES)
    surveyed = ChosenRows(results, "survey", first_replicates=samples, year_by_case=last_years)
    fish = surveyed.frame(SURVEY_COLUMNS)

    def draw(ax: Axes, case: int) -> None:
        sampled = fish[fish["case"] == case]
        width_mm = surveys[case].class_width_mm
        try:
            plots.lee_phenomenon(sampled, class_width_mm=width_mm, units=findings.units, ax=ax)
        except InputError:
            say_in_middle(ax, "No aged fish")
        for line in ax.lines:  # the panels share a legend, and a table has the slopes
            is_fitted = line.get_linestyle() == "--"
            line.set_label("Its line" if is_fitted else "Mean and 80% of samples")

    caption = (
        "Lee's phenomenon in the last survey: where the line falls, the older fish were smaller at "
        "age 1. Harvest of fast growers does this, and so can the survey's gear."
    )
    return Picture("lee_phenomenon", _panel_for_each(findings.cases, surveys, draw), caption)


def power(findings: ShownFindings, slopes: Sequence[SurveyedSlope]) -> Picture | None:
    """The share of samples that show Lee's phenomenon, if the survey's size or design is swept."""
    if not findings.cases.survey_axis:
        return None
    curves = spread(power_curves(findings.cases, slopes), len(COLOURS))
    caption = "The power of one sample to show Lee's phenomenon."
    if any(curve[0].is_unfished for curve in curves):
        caption += " With no fishing, every sample that shows it is a false alarm."
    figure = single(partial(draw_power, cases=findings.cases, curves=curves))
    return Picture("power", figure, caption)


def _year_recorded(years: Years, table: str) -> str:
    """In words, the last year that the table "fish" or "ages" records."""
    populations = years.populations.values()
    last_years = {structure.last_year(population, table) for population in populations}
    if len(last_years) > 1:
        return "the last recorded year"
    return f"year {last_years.pop()}"


def _panel_for_each(cases: NamedCases, chosen: Iterable[int], draw: Callable[..., None]) -> Figure:
    """A figure with a panel a case. `draw` takes `ax` and `case`.

    What all the cases have in common is said once, above the panels.
    """
    chosen = list(chosen)
    shared_keys = _shared_keys(cases, chosen) if len(chosen) > 1 else []
    drawings: dict[str, Drawing] = {}
    for case in chosen:
        drawings[cases.label(case, without=shared_keys)] = partial(draw, case=case)
    figure = side_by_side(drawings)
    if shared_keys:
        figure.suptitle(f"All at {shared_label(cases, chosen)}", fontsize=10)
    return figure


def _shared_keys(cases: NamedCases, chosen: list[int]) -> list[str]:
    """Of the keys that tell all the cases apart, those in which the chosen ones are alike."""
    return [key for key in cases.keys if len(set(cases.places[key][chosen])) == 1]
