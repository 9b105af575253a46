"""The page of a stage model's optimal harvest."""

from pathlib import Path

from ibm import plots
from ibm.display.document import Document, Picture
from ibm.display.html import write_page
from ibm.display.tables import table_of
from ibm.messages import PYTHON, Wording
from ibm.report.inputs import as_written
from ibm.report.stages import MADE_BY, first_screen_of_optimum
from ibm.scenario.layers import flatten
from ibm.stages.optimum import Optimum
from ibm.units import Units

FIGURE_INCHES = (4.9, 3.4)
MEASURE_WORDS = {"adults": "adult females", "roe_kg": "roe"}


@plots.style()
def write_optimum_page(
    optimum: Optimum,
    path: Path | None,
    *,
    units: Units,
    wording: Wording = PYTHON,
    figures: Path | None = None,
) -> None:
    """Write the page to `path`, and its figures as PNG and SVG to the folder `figures`."""
    page = Document(first_screen_of_optimum(optimum, units), _policy_picture(optimum))

    page.heading("From different starting sizes")
    for name in MEASURE_WORDS:
        page.picture(_picture_by_year(optimum, name, units))

    page.heading("From year to year")
    for name in MEASURE_WORDS:
        page.picture(_picture_of_spread(optimum, name, units))

    page.heading("Inputs")
    page.text(MADE_BY)
    inputs = [[key, as_written(value)] for key, value in flatten(optimum.inputs)]
    page.table(table_of(["Key", "Value"], inputs))
    write_page(page, path, wording, figures)


def _policy_picture(optimum: Optimum) -> Picture:
    figure, ax = plots.panels(size=FIGURE_INCHES)
    plots.policy_curve(optimum, ax=ax)
    caption = (
        "The share of the spawning females to take, given the year's count. "
        "In nine years of ten the adults lie in the grey band."
    )
    return Picture("policy", figure, caption)


def _picture_by_year(optimum: Optimum, name: str, units: Units) -> Picture:
    figure, ax = plots.panels(size=FIGURE_INCHES)
    plots.stage_trajectories(optimum, name, units=units, ax=ax)
    what = MEASURE_WORDS[name]
    if name == "roe_kg":  # a large stock's first harvest would flatten all the rest
        long_run_roe = units.convert(optimum.summary["roe_kg"], "kg")
        ax.set_yscale("symlog", linthresh=long_run_roe or 1)
        ax.yaxis.set_major_formatter("{x:,g}")
        what += " (on a log scale above its long-run mean)"
    return Picture(f"years_{name}", figure, f"Mean {what} under the optimal policy.")


def _picture_of_spread(optimum: Optimum, name: str, units: Units) -> Picture:
    figure, ax = plots.panels(size=FIGURE_INCHES)
    plots.stage_distribution(optimum, name, units=units, ax=ax)
    caption = f"The spread of the {MEASURE_WORDS[name]} in the long run, under the optimal policy."
    return Picture(f"spread_{name}", figure, caption)
