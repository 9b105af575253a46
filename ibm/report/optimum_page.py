"""The page that `ibm optimize --report` writes."""

from pathlib import Path

from ibm import __version__
from ibm.report import optimum_words as words
from ibm.report.page import Page
from ibm.report.stages import policy_curve, stage_distribution, stage_trajectories
from ibm.report.style import panels
from ibm.scenario.layers import flatten
from ibm.scenario.values import shown
from ibm.theory.stages.optimum import Optimum


def write_optimum_page(optimum: Optimum, path: Path) -> None:
    page = Page(optimum.summary["name"])
    doubts = [f"Warning: {doubt}" for doubt in optimum.summary["warnings"]]
    for text in [*words.answer(optimum), *doubts]:
        page.text(text)
    page.table(words.HEADER, words.rule_rows(optimum))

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
    figure, axes = panels(2, 1, size=(6.4, 5.5))
    for measure, ax in zip(("adults", "roe_kg"), axes, strict=True):
        stage_distribution(optimum, measure, ax=ax)
    page.figure(figure, "How single years vary in the long run, under the optimal policy.")

    page.heading("Inputs")
    page.text(f"{words.method(optimum)} Made by ibm {__version__}.")
    page.table(("Key", "Value"), ((key, shown(value)) for key, value in flatten(optimum.inputs)))
    page.write(path)
