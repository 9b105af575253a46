"""The figures of a few cases, a panel each: by year, by length and age, and in a survey."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm import plots
from ibm.display.findings import ShownFindings
from ibm.display.names import NamedCases
from ibm.errors import InputError
from ibm.measures import measure
from ibm.plots import structure, today
from ibm.plots.axes import say_in_middle
from ibm.plots.comparisons import draw_tradeoff
from ibm.plots.findings import draw_futures
from ibm.plots.layout import grid, side_by_side, single
from ibm.plots.lee import LINF_COLUMNS, MOST_SAMPLES
from ibm.plots.years import Years, draw_control, draw_years, watched
from ibm.report.brief.brief import Brief
from ibm.report.page import Picture
from ibm.report.rate_pictures import rests_on
from ibm.results.reading import StoredRun

MOST_SURVEYED_FISH = 50_000  # of a case
FIRST_YEARS = 20
BY_YEAR = {
    "relative_eggs": "The whole stock's eggs, as a share of the unfished stock's. This is not SPR.",
    "abundance": "Fish alive at the start of each year.",
    "yield_kg": "The weight of fish harvested each year.",
    "roe_kg": "The roe harvested each year.",
    "cf": "The fishing rate that the rule gave each year.",
}


def drawn_cases(findings: ShownFindings) -> list[int]:
    """An unfinished run may not have reached them all."""
    return [case for case in findings.cases.drawn if findings.futures(case)]


def stock_measure(findings: ShownFindings) -> str:
    return "relative_eggs" if findings.has("relative_eggs") else "abundance"


def catch_measures(findings: ShownFindings) -> list[str]:
    """Those of `annual`, if anything is caught."""
    return [name for name in findings.products if name in BY_YEAR and findings.means[name].any()]


def by_year(findings: ShownFindings, years: Years, chosen: list[int], name: str) -> Picture:
    figure = _by_case(years.cases, chosen, lambda ax, case: draw_years(ax, years, case, name))
    caption = BY_YEAR[name]
    if name in findings.products:
        # The first years' harvest of an unfished stock would flatten all the rest.
        later = [years.replicates(c, name)[years.populations[c].years // 5 :] for c in chosen]
        highest = max(np.nanmax(np.nanquantile(values, 0.975, axis=1)) for values in later)
        top = 1.2 * measure(name).convert(highest, years.units)
        if 0 < 2 * top < figure.axes[0].get_ylim()[1]:
            figure.axes[0].set_ylim(0, top)
            caption += " The first years run off the top."
    return Picture(f"years_{name}", figure, caption + rests_on(findings, name))


def stock_by_year(findings: ShownFindings, results: StoredRun) -> Picture:
    name = stock_measure(findings)
    return by_year(findings, Years(results, findings.cases, [0], [name]), [0], name)


def spr_of_futures(findings: ShownFindings, results: StoredRun) -> Picture | None:
    spr = results.table("replicates", columns=["spr"])["spr"].dropna()
    if spr.empty:
        return None
    figure = single(lambda ax: draw_futures(ax, spr, findings.thresholds[0]))
    return Picture("futures", figure, "SPR in each future, with its own draw of the unknowns.")


def change_from_today(findings: ShownFindings) -> Picture:
    cases, results = findings.cases, findings.results
    chosen = today.rules_to_follow(cases)
    names = [*catch_measures(findings)[:1], stock_measure(findings)]
    paths = today.paths_of(results, cases, chosen, names)
    years = len(paths[names[0]][chosen[0]])
    spans = {"": years}
    if years >= 2 * FIRST_YEARS:  # or else the early loss would be too small to see
        spans = {f"The first {FIRST_YEARS} years": FIRST_YEARS, "The whole run": years}

    def draw(name: str, last_year: int, ax: Axes) -> None:
        shown = {case: path.loc[:last_year] for case, path in paths[name].items()}
        today.draw_paths(ax, cases, shown, name)

    rows = [{title: partial(draw, n, last) for title, last in spans.items()} for n in names]
    caption = "The mean of the futures" if results else "The deterministic stock"
    caption += " in each year, with every rule starting from today's stock"
    caption += f", at {shared}." if (shared := today.shared_label(cases, chosen)) else "."
    return Picture("from_today", grid(rows), caption + rests_on(findings, names[0]))


def tradeoff(brief: Brief) -> Picture | None:
    findings = brief.findings
    if len(findings.cases) == 1 or not (findings.risks and catch_measures(findings)):
        return None
    caption = "Yield against risk: higher and further left is better. Filled marks pass."
    figure = single(partial(draw_tradeoff, findings=brief.findings), 3.4)
    return Picture("yield_against_risk", figure, caption + rests_on(findings, findings.risks[0]))


def lengths(findings: ShownFindings, results: StoredRun, years: Years) -> Picture | None:
    populations = {c: p for c, p in years.populations.items() if p.output.fish_replicates}
    if not (counts := populations and structure.count_lengths(results, populations, years.units)):
        return None

    def draw(ax: Axes, case: int) -> None:
        structure.draw_lengths(ax, counts.get(case), populations[case], years.units)

    recorded = min(next(iter(populations.values())).output.fish_replicates, findings.futures(0))
    source = "one future: its strong year classes are peaks" if recorded == 1 else "a few futures"
    caption = f"Fish of age 1 and up by length in {_when(years, 'fish')}, from {source}."
    caption += rests_on(findings, "abundance")
    return Picture("lengths", _by_case(years.cases, populations, draw), caption)


def ages(findings: ShownFindings, results: StoredRun, years: Years) -> Picture | None:
    if not (means := structure.mean_ages(results, years.populations)):
        return None

    def draw(ax: Axes, case: int) -> None:
        structure.draw_ages(ax, means[case], years.populations[case])

    caption = (
        f"Mean numbers by age at the start of {_when(years, 'ages')}, and that year's harvest."
    )
    caption += rests_on(findings, "abundance")
    return Picture("ages", _by_case(years.cases, sorted(means), draw), caption)


def control(years: Years, chosen: list[int]) -> Picture:
    followed = watched(years.populations[chosen[0]])
    alike = [case for case in chosen if watched(years.populations[case]) == followed]
    figure = _by_case(years.cases, alike, lambda ax, case: draw_control(ax, years, case))
    caption = "The rate against the true stock, a dot a year. Errors and delays scatter the dots."
    return Picture("harvest_rule", figure, caption)


def evolution(years: Years) -> Picture:
    def draw(ax: Axes, case: int) -> None:
        plots.growth_evolution(years.frame(case, list(LINF_COLUMNS)), units=years.units, ax=ax)

    return Picture(
        "evolution",
        _by_case(years.cases, years.populations, draw),
        "L∞ is the length that a fish grows towards. Spawners fall below recruits when harvest "
        "takes the fast growers, and recruits follow only if growth is inherited. The bands hold "
        "80% of futures.",
    )


def lee(findings: ShownFindings, results: StoredRun) -> Picture | None:
    populations = {case: findings.scenario.population(case) for case in drawn_cases(findings)}
    surveys = {case: each.survey for case, each in populations.items() if each.survey}
    if not surveys:
        return None
    last = {case: populations[case].years_listed(s.years)[-1] for case, s in surveys.items()}
    largest = max(survey.sample_size for survey in surveys.values())
    fish = _surveyed_fish(results, last, min(max(MOST_SURVEYED_FISH // largest, 1), MOST_SAMPLES))

    def draw(ax: Axes, case: int) -> None:
        sampled, width = fish[fish["case"] == case], surveys[case].class_width_mm
        try:
            plots.lee_phenomenon(sampled, class_width_mm=width, units=findings.units, ax=ax)
        except InputError:
            say_in_middle(ax, "No aged fish")
        for line in ax.lines:  # the panels share a legend, and a table has the slopes
            line.set_label(
                "Its line" if line.get_linestyle() == "--" else "Mean and 80% of samples"
            )

    return Picture(
        "lee_phenomenon",
        _by_case(findings.cases, surveys, draw),
        "Lee's phenomenon in the last survey: where the line falls, the older fish were smaller at "
        "age 1. Harvest of fast growers does this, and so can the survey's gear.",
    )


def _surveyed_fish(results: StoredRun, years: dict[int, int], samples: int) -> pd.DataFrame:
    """Of the first replicates, in one year of each case."""
    columns, kept = ["case", "replicate", "year", "length_mm", "age", "radius", "annuli"], []
    for rows in results.stream("survey", columns=columns):
        kept.append(rows[(rows["replicate"] < samples) & (rows["year"] == rows["case"].map(years))])
        if rows["replicate"].max() >= samples:
            break
    return pd.concat(kept) if kept else pd.DataFrame(columns=columns)


def _by_case(cases: NamedCases, chosen: Iterable[int], draw: Callable[..., None]) -> Figure:
    """`draw` takes the axes and `case`."""
    chosen = list(chosen)
    shared = today.shared_keys(cases, chosen) if len(chosen) > 1 else []
    figure = side_by_side({cases.label(case, shared): partial(draw, case=case) for case in chosen})
    if shared:
        figure.suptitle(f"All at {today.shared_label(cases, chosen)}", fontsize=10)
    return figure


def _when(years: Years, table: str) -> str:
    last = {structure.last_year(population, table) for population in years.populations.values()}
    return f"year {last.pop()}" if len(last) == 1 else "the last recorded year"
