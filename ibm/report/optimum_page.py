"""The page that `ibm optimize --report` writes."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm import plots
from ibm.display.tables import Cell, table_of
from ibm.report import optimum_words as words
from ibm.report.inputs import as_written
from ibm.report.page import FirstScreen, Page, Picture
from ibm.scenario.layers import flatten
from ibm.stages.optimum import Optimum
from ibm.units import Units
from ibm.version import __version__

SHOWN = {"adults": "adult females", "roe_kg": "roe"}


@plots.style()
def write_optimum_page(optimum: Optimum, path: Path, units: Units) -> None:
    headline, *sentences = words.answer(optimum, units)
    rows = [map(_cell, row) for row in words.rule_rows(optimum, units)]
    table = table_of(words.header(units), rows, note=words.method(optimum))
    name, cautions = optimum.summary["name"], optimum.summary["warnings"]
    figure, ax = _new_figure()
    plots.policy_curve(optimum, ax=ax)
    caption = (
        "The share of the spawning females to take, given the year's count. "
        "In nine years of ten the adults lie in the grey band."
    )
    answer = FirstScreen(name, "", headline, "", sentences, table, cautions)
    page = Page(answer, Picture("policy", figure, caption))

    page.heading("From different starting sizes")
    for measure, what in SHOWN.items():
        figure, ax = _new_figure()
        plots.stage_trajectories(optimum, measure, units=units, ax=ax)
        if measure == "roe_kg":
            ax.set_yscale("symlog", linthresh=units.convert(optimum.summary["roe_kg"], "kg") or 1)
            ax.yaxis.set_major_formatter("{x:,g}")
            what += " (on a log scale above its long-run mean)"
        page.picture(Picture(f"years_{measure}", figure, f"Mean {what} under the optimal policy."))

    page.heading("From year to year")
    for measure, what in SHOWN.items():
        figure, ax = _new_figure()
        plots.stage_distribution(optimum, measure, units=units, ax=ax)
        caption = f"The spread of the {what} in the long run, under the optimal policy."
        page.picture(Picture(f"spread_{measure}", figure, caption))

    page.heading("Inputs")
    page.text(f"Made by ibm {__version__}.")
    inputs = [(key, as_written(value)) for key, value in flatten(optimum.inputs)]
    page.table(table_of(("Key", "Value"), inputs))
    page.write(path)


def _new_figure() -> tuple[Figure, Axes]:
    return plots.panels(size=(4.9, 3.4))


def _cell(text: str) -> Cell:
    """An interval goes in small print under its number."""
    number, sign, margin = text.partition(" ± ")
    return Cell(number, (sign + margin).strip())
