"""The page that `ibm fit --report` writes."""

from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from ibm.display.tables import table_of
from ibm.estimate.result import FittedSample
from ibm.messages import PYTHON, Wording
from ibm.plots.fits import drawable, fitted
from ibm.plots.layout import side_by_side, single
from ibm.plots.style import style
from ibm.report import fit as summary
from ibm.report.fit.labels import groups_of, units_for
from ibm.report.page import FirstScreen, Page, Picture
from ibm.units import Units

MOST_PANELS = 12
CAPTIONS = {
    "growth": "Length at age, with the von Bertalanffy curve. Each dot is one length.",
    "weight": "Weight at length, with the line fitted to their logarithms.",
    "maturity_age": "The share that is mature at each age, with the fitted curve.",
    "maturity_length": "The share that is mature at each length, with the fitted curve.",
    "fecundity": "Eggs at length, with the line fitted to their logarithms.",
    "mortality": "Catch curves, fitted to the ages with filled dots.",
    "natural_mortality": "Published rules of thumb, which can all be wrong together.",
    "lengths": "The lengths sampled. Any dotted lines mark stock (S), quality (Q), preferred (P), "
    "memorable (M) and trophy (T) length.",
    "lee": "Each fish's back-calculated length at age 1, against its age.",
}
CORRECTED_CAPTION = (
    "Length at age. The plain curve follows the fish that fishing has left, and the corrected one "
    "shows how they all grow. The dotted line is the corrected fit's mean of those left: it should "
    "run through the dots."
)
# What is drawn under each section's title.
DRAWN = {
    "Growth": ["growth"],
    "Weight": ["weight"],
    "Reproduction": ["maturity_age", "maturity_length", "fecundity"],
    "Total mortality": ["mortality"],
    "Natural mortality": ["natural_mortality"],
    "Size structure": ["lengths"],
    "Lee's phenomenon": ["lee"],
}


@style()
def write_fit_page(
    result: FittedSample,
    path: Path | None,
    *,
    units: str | Units | None = None,
    figures: Path | None = None,
    wording: Wording = PYTHON,
) -> None:
    """The page goes to `path`, and its figures as PNG and SVG to the folder `figures`."""
    if path:
        result.check_output(path)
    units = units_for(result, units)
    page = Page(first_screen_of_fit(result, units, wording), _lead_picture(result, units))
    said = " ".join([page.answer.headline, *page.answer.sentences])
    for section in sections_of(result, units):
        page.heading(section.title)
        for what in DRAWN.get(section.title, []):
            page.picture(_picture(result, what, units))
        page.table(table_of(section.header, section.rows))
        for line in map(wording.say, section.lines):
            if line not in said:
                page.text(line)
    page.write(path, figures)


def first_screen_of_fit(result: FittedSample, units: Units, wording: Wording) -> FirstScreen:
    overview, sample = summary.overview(result, units), result.whole.sample
    table = table_of(overview.table.header, overview.table.rows)
    return FirstScreen(
        f"Estimates from {result.source_name}",
        f"From {sample.rows_used:,} rows of the sample.",
        overview.headline,
        sentences=list(map(wording.say, overview.sentences)),
        table=table if table.rows else None,
        cautions=list(map(wording.say, overview.cautions)),
    )


def sections_of(result: FittedSample, units: Units) -> list[summary.Section]:
    """The results first, and how the file was read last."""
    return sorted(summary.sections(result, units), key=lambda section: section.title == "Sample")


def _lead_picture(result: FittedSample, units: Units) -> Picture | None:
    if not (possible := drawable(result.whole)):
        return None
    what = possible[0]
    figure = single(partial(fitted, result, what, units=units), 3.4)
    return Picture(what, figure, CORRECTED_CAPTION if result.corrected else CAPTIONS[what])


def _picture(result: FittedSample, what: str, units: Units) -> Picture | None:
    """A panel for all the fish, and one for each group."""
    groups = [name for name, group in groups_of(result).items() if what in drawable(group)]
    if not result.groups or what == "natural_mortality":
        if None not in groups:
            return None
        figure = single(partial(fitted, result, what, units=units), 3.4)
        return Picture(what, figure, CAPTIONS[what])
    if not groups:
        return None

    def draw(group: str | None, ax: Axes) -> None:
        fitted(result, what, group=group, units=units, ax=ax)
        for line in ax.lines:  # the panels share a legend, and the table has each group's Z
            line.set_label(str(line.get_label()).partition(", Z")[0])

    by = result.whole.sample.by
    drawings = {
        summary.WHOLE if group is None else f"{by}: {group}": partial(draw, group)
        for group in groups[:MOST_PANELS]
    }
    more = " Only the first groups are drawn." if len(groups) > MOST_PANELS else ""
    figure = side_by_side(drawings, same_y=what != "lengths")
    return Picture(f"{what}_by_group", figure, CAPTIONS[what] + more)
