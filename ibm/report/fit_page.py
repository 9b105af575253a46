"""The page that `ibm fit --report` writes."""

import math
from pathlib import Path

from ibm.estimate.analysis import Fit, check_output, stocks_of
from ibm.estimate.summary import WHOLE, sections
from ibm.plots.fits import drawable, fitted
from ibm.plots.style import panels, style
from ibm.report.page import FirstScreen, Page, Picture, table_of

MOST_PANELS = 12
# Under each section's title: what to draw, and its caption.
FIGURES = {
    "Growth": {"growth": "Length at age, with the von Bertalanffy curve. Each dot is one length."},
    "Weight": {"weight": "Weight at length, with the line fitted to their logarithms."},
    "Reproduction": {
        "maturity_age": "The share that is mature at each age, with the fitted curve.",
        "maturity_length": "The share that is mature at each length, with the fitted curve.",
        "fecundity": "Eggs at length, with the line fitted to their logarithms.",
    },
    "Total mortality": {"mortality": "Catch curves, fitted to the ages with filled dots."},
    "Size structure": {
        "lengths": "The lengths sampled. Any dotted lines mark stock (S), quality (Q), "
        "preferred (P), memorable (M) and trophy (T) length."
    },
    "Lee's phenomenon": {"lee": "Each fish's back-calculated length at age 1, against its age."},
}


def write_fit_page(result: Fit, path: Path) -> None:
    """Lengths are drawn in inches if the sample was measured in them."""
    check_output(result, path)
    whole = stocks_of(result)[None]
    page = Page(
        FirstScreen(
            f"Estimates from {Path(whole.sample.label).name}", "", "Each fit, over its data."
        )
    )
    for section in sections(whole, result.estimates):
        page.heading(section.title)
        for what, caption in FIGURES.get(section.title, {}).items():
            _add_figure(page, result, what, caption)
        if section.rows:
            page.table(table_of(section.header, section.rows))
        for line in section.lines:
            page.text(line)
        if section.title == "Sample" and result.estimates["notes"]:
            page.heading("To check")
            for note in result.estimates["notes"]:
                page.text(note)
    page.write(path)


@style()
def _add_figure(page: Page, result: Fit, what: str, caption: str) -> None:
    """A panel for all the fish, and one for each group."""
    stocks = stocks_of(result)
    sample = stocks[None].sample
    groups = [
        group
        for group, stock in stocks.items()
        if what in drawable(result.whole if group is None else result.groups[group])
    ]
    if not groups:
        return
    if len(groups) > MOST_PANELS:
        groups, caption = groups[:MOST_PANELS], f"{caption} Only the first groups are drawn."
    columns = 2 if len(groups) == 4 else min(len(groups), 3)
    rows = math.ceil(len(groups) / columns)
    figure, axes = panels(rows, columns, squeeze=False, sharex=True, sharey=what != "lengths")
    for ax, group in zip(axes.flat, groups, strict=False):
        fitted(result, what, group=group, inches=sample.units.get("length") == "in", ax=ax)
        ax.tick_params(labelbottom=True, labelleft=True)
        if len(stocks) > 1:
            ax.set_title(WHOLE if group is None else f"{sample.by}: {group}"[:40])
    for ax in axes.flat[len(groups) :]:
        ax.remove()
    page.picture(Picture(what, figure, caption))
