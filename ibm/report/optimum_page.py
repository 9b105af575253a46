"""The page that `ibm optimize --report` writes."""

from pathlib import Path

from ibm import __version__
from ibm.report import optimum_words as words
from ibm.report.page import Cell, Page
from ibm.report.stages import policy_curve, stage_distribution, stage_trajectories
from ibm.report.style import panels
from ibm.scenario.layers import flatten
from ibm.scenario.values import shown
from ibm.stages.optimum import Optimum


def write_optimum_page(optimum: Optimum, path: Path) -> None:
    page = Page(optimum.summary["name"])
    policy, fixed = words.answer(optimum)
    page.answer(policy)
    for doubt in optimum.summary["warnings"]:
        page.warning(f"Take care: {doubt}")
    page.text(fixed)
    rows = [[_cell(text) for text in row] for row in words.rule_rows(optimum)]
    page.table(words.HEADER, rows)
    page.note(words.method(optimum))

    page.heading("The policy")
    figure, ax = panels()
    policy_curve(optimum, ax=ax)
    page.figure(
        figure,
        "The share of the spawning females to take, given the year's count. "
        "In nine years of ten the adults lie in the grey band.",
    )

    page.heading("From different starting sizes")
    for measure, what in (("adults", "adult females"), ("roe_kg", "roe")):
        figure, ax = panels()
        stage_trajectories(optimum, measure, ax=ax)
        if measure == "roe_kg":
            ax.set_yscale("symlog", linthresh=optimum.summary["roe_kg"] or 1)
            ax.yaxis.set_major_formatter("{x:,g}")
            what += " (on a log scale above its long-run mean)"
        page.figure(figure, f"Mean {what} under the optimal policy.")

    page.heading("From year to year")
    for measure, what in (("adults", "the adult females"), ("roe_kg", "the roe")):
        figure, ax = panels()
        stage_distribution(optimum, measure, ax=ax)
        page.figure(figure, f"The spread of {what} in the long run, under the optimal policy.")

    page.heading("Inputs")
    page.text(f"Made by ibm {__version__}.")
    page.table(("Key", "Value"), ((key, shown(value)) for key, value in flatten(optimum.inputs)))
    page.write(path)


def _cell(text: str) -> Cell:
    """An interval goes in small print under its number."""
    number, sign, margin = text.partition(" ± ")
    return Cell(number, (sign + margin).strip())
