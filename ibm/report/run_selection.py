"""The section of a run's report on selective harvest: Lee's phenomenon and evolution."""

from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm.errors import InputError
from ibm.report.figures import by_case
from ibm.report.findings import RunFindings, mean_interval
from ibm.report.lee import LINF_COLUMNS, MOST_SAMPLES, growth_evolution, lee_phenomenon
from ibm.report.numerals import percent, signed
from ibm.report.page import Cell, Page
from ibm.report.years import Years
from ibm.scenario import Model

MOST_SURVEYED_FISH = 50_000  # of a case


def add_selection(page: Page, found: RunFindings, years: Years) -> None:
    cases, models = found.cases, years.models
    surveyed = [case for case, model in models.items() if model.survey]
    heritable = any(model.growth and model.growth.heritability for model in models.values())
    if surveyed or heritable:
        page.heading("Selective harvest")
    if surveyed:
        _add_lee(page, found, {case: models[case] for case in surveyed})
    if heritable:

        def draw(ax: Axes, case: int) -> None:
            growth_evolution(years.frame(case, list(LINF_COLUMNS)), inches=cases.inches, ax=ax)

        page.figure(
            by_case(cases, list(models), draw),
            "L∞ is the length that a fish grows towards. Spawners fall below recruits when harvest "
            "takes the fast growers, and recruits follow only if growth is inherited. The bands "
            "hold 80% of futures.",
            name="evolution",
        )
    if surveyed:
        _add_slopes(page, found, surveyed)


def _add_lee(page: Page, found: RunFindings, models: dict[int, Model]) -> None:
    surveys = {case: model.survey for case, model in models.items() if model.survey}
    last = {case: models[case].years_listed(survey.years)[-1] for case, survey in surveys.items()}
    largest = max(survey.sample_size for survey in surveys.values())
    samples, kept = int(np.clip(MOST_SURVEYED_FISH // largest, 1, MOST_SAMPLES)), []
    columns = ["case", "replicate", "year", "length_mm", "age", "radius", "annuli"]
    for rows in found.results.stream("survey", columns=columns):
        kept.append(rows[(rows["replicate"] < samples) & (rows["year"] == rows["case"].map(last))])
        if rows["replicate"].max() >= samples:
            break
    fish = pd.concat(kept) if kept else pd.DataFrame(columns=columns)

    def draw(ax: Axes, case: int) -> None:
        with suppress(InputError):
            width, inches = surveys[case].class_width_mm, found.cases.inches
            lee_phenomenon(fish[fish["case"] == case], class_width_mm=width, inches=inches, ax=ax)
            for line in ax.lines:  # the table has the slopes
                if str(line.get_label()).startswith("Its slope"):
                    line.set_label("Its fitted line")
            return
        ax.text(0.5, 0.5, "No aged fish", ha="center", transform=ax.transAxes)

    if len(fish):
        page.figure(
            by_case(found.cases, list(models), draw),
            "Lee's phenomenon in the last survey: a line that falls means that the older fish were "
            "smaller at age 1. Harvest of fast growers does this, and so can the survey's gear.",
            name="lee_phenomenon",
        )


def _add_slopes(page: Page, found: RunFindings, surveyed: list[int]) -> None:
    """How steep Lee's slope is in the last survey, and how often a sample shows it."""
    lengths, totals = found.cases.lengths, pd.DataFrame()
    for rows in found.results.stream("estimates", columns=["case", "year", "lee_slope", "lee_p"]):
        rows = rows[rows["case"].isin(surveyed)].dropna()
        slope = rows["lee_slope"] / lengths.mm
        rows = rows.assign(
            n=1, sum=slope, squares=slope**2, seen=(slope < 0) & (rows["lee_p"] < 0.05)
        )
        sums = rows.groupby(["case", "year"])[["n", "sum", "squares", "seen"]].sum()
        totals = sums if totals.empty else totals.add(sums, fill_value=0)
    table: list[list[str | Cell]] = []
    for (case, year), row in totals.groupby("case").tail(1).iterrows() if len(totals) else ():
        n = int(row["n"])
        mean, low, high = map(signed, mean_interval(*row[["n", "sum", "squares"]].astype(float)))
        slope_cell = Cell(mean, f"{low} to {high}" * (n > 1))
        seen = Cell(percent(row["seen"] / n), f"{row['seen']:,.0f} of {n:,}")
        table.append([found.cases.label(case) or "This rule", str(year), slope_cell, seen])
    if table:
        slopes = Cell("Lee's slope", f"{lengths.unit} per year of age; 95% interval")
        shows = Cell("Samples that show it", "a fall, p < 0.05")
        page.table(["Case", "Year", slopes, shows], table)
