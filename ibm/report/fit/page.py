"""The page of a fit: its first screen, and then each topic with its figures."""

from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from ibm.display.document import Document, Picture
from ibm.display.html import write_page
from ibm.estimate.result import FittedSample
from ibm.messages import PYTHON, Wording
from ibm.plots.fits import drawable, fitted
from ibm.plots.layout import Drawing, side_by_side, single
from ibm.plots.style import style
from ibm.report.fit.headline import overview
from ibm.report.fit.labels import WHOLE, Topic, groups_of, units_for
from ibm.report.fit.topics import sections
from ibm.units import Units

HEIGHT = 3.4  # of a figure with one panel, in inches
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
DRAWN: dict[Topic | None, list[str]] = {
    Topic.GROWTH: ["growth"],
    Topic.WEIGHT: ["weight"],
    Topic.REPRODUCTION: ["maturity_age", "maturity_length", "fecundity"],
    Topic.TOTAL_MORTALITY: ["mortality"],
    Topic.NATURAL_MORTALITY: ["natural_mortality"],
    Topic.SIZE_STRUCTURE: ["lengths"],
    Topic.LEE: ["lee"],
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
    """Write the page to `path`, and its figures as PNG and SVG to the folder `figures`."""
    if path:
        result.check_output(path)
    write_page(fit_page(result, units), path, wording, figures)


@style()
def fit_page(result: FittedSample, units: str | Units | None = None) -> Document:
    """The first screen beside the growth curve, and then the details."""
    units = units_for(result, units)
    page = Document(overview(result, units), _lead_picture(result, units))
    for section in sections(result, units):
        page.heading(section.title)
        for what in DRAWN.get(section.topic, []):
            page.picture(_picture(result, what, units))
        page.table(section.table)
        for line in section.lines:
            page.text(line)
    return page


def _lead_picture(result: FittedSample, units: Units) -> Picture | None:
    """The first thing that can be drawn, which is growth if there are ages."""
    possible = drawable(result.whole)
    if not possible:
        return None
    what = possible[0]
    figure = single(partial(fitted, result, what, units=units), HEIGHT)
    return Picture(what, figure, CORRECTED_CAPTION if result.corrected else CAPTIONS[what])


def _picture(result: FittedSample, what: str, units: Units) -> Picture | None:
    """A panel for all the fish, and one for each group. None if there is nothing to draw."""
    groups = [name for name, group in groups_of(result).items() if what in drawable(group)]
    if not result.groups or what == "natural_mortality":  # whose labels leave no room for more
        if None not in groups:
            return None
        figure = single(partial(fitted, result, what, units=units), HEIGHT)
        return Picture(what, figure, CAPTIONS[what])
    if not groups:
        return None

    def draw(group: str | None, ax: Axes) -> None:
        fitted(result, what, group=group, units=units, ax=ax)
        for line in ax.lines:  # the panels share a legend, and the table has each group's Z
            line.set_label(line.get_gid() or line.get_label())

    drawings: dict[str, Drawing] = {}
    for group in groups[:MOST_PANELS]:
        title = WHOLE if group is None else f"{result.whole.sample.by}: {group}"
        drawings[title] = partial(draw, group)
    caption = CAPTIONS[what]
    if len(groups) > MOST_PANELS:
        caption += " Only the first groups are drawn."
    figure = side_by_side(drawings, same_y=what != "lengths")
    return Picture(f"{what}_by_group", figure, caption)
