"""The app's figures: the curves against the fishing rate, and each rule's ruler."""

import base64
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ibm import plots
from ibm.app.answer import LongRunAnswer, NumbersShown
from ibm.app.draft import Draft
from ibm.app.fields import RATE
from ibm.app.limits import MAX_RULES
from ibm.display.document import DPI_FOR_SCREENS, Picture
from ibm.measures import NUMBER_REACHING, at_length, measure
from ibm.plots.layout import single
from ibm.plots.style import GREY, style
from ibm.scenario import Scenario
from ibm.theory.tables import equilibrium
from ibm.units import Units

FILE_DPI = 300
MOST_CURVE_FIGURES = 4
CURVES_REACH = {"harvest.u": 0.6, "harvest.cf": 0.6, "harvest.f": 1.0}  # at least
# As shares of that reach. Curves bend most at low rates.
POINTS_ON_A_CURVE = np.linspace(0, 1, 13) ** 1.5
RULER_INCHES = (4.6, 0.95)  # its width and height
SECTIONS_IN_A_RULER = ("stock", "growth", "mortality", "harvest", "fisheries", "sweep")


@dataclass(frozen=True, eq=False)
class Drawing:
    """A figure, as the page shows it and as a file to take away.

    Attributes:
        name: The name of its file, with no ending.
        title: What stands above it.
        caption: What stands below it, in the app's words.
        figure: The figure itself.
        address: Its image, as a data: address.
        drawn_from: Its inputs, where they are compared to spare drawing it again.
    """

    name: str
    title: str
    caption: str
    figure: Figure
    address: str
    drawn_from: object = None

    @classmethod
    def of(cls, name: str, title: str, figure: Figure, caption: str = "") -> "Drawing":
        """Its image is made here and now, so that showing it takes no time."""
        encoded = base64.b64encode(_image(figure, "svg", DPI_FOR_SCREENS)).decode()
        return cls(name, title, caption, figure, f"data:image/svg+xml;base64,{encoded}")

    def file(self, ending: str) -> bytes:
        """The content of its "png" or "svg" file."""
        return _image(self.figure, ending, FILE_DPI)


@style()
def _image(figure: Figure, ending: str, dpi: int) -> bytes:
    """The content of a figure's "png" or "svg" file."""
    return Picture("", figure, "").image(ending, dpi)


# The curves.


def curves_of(answer: LongRunAnswer, numbers: NumbersShown) -> tuple[Drawing, ...]:
    """A figure for each main measure, under the chosen facts but at more rates than were listed."""
    form = answer.draft.form
    findings = answer.brief.findings
    scenario = findings.scenario.typical()
    rate_key = form.choice(RATE)
    _, swept_values = scenario.place(numbers.cases[0])
    chosen_rate = swept_values.get(rate_key, scenario[rate_key])

    # A rule with a rate of its own has no curve against the rate.
    names_with_curves = [
        form.rule_names[rule.number] for rule in form.rules if not rule.has_own_rate
    ]
    names_shown = [scenario.place(case)[0] for case in numbers.cases]
    rule_names = [name for name in names_with_curves if name in names_shown]
    if not rule_names or not isinstance(chosen_rate, float | int):
        return ()

    rates_tried = scenario.sweep.get(rate_key, [chosen_rate])
    sweep = {rate_key: _rates_to_draw(rates_tried, CURVES_REACH[rate_key])}
    table = _curves_table(scenario, swept_values, sweep, rule_names)

    drawings = []
    for name in _measures_to_draw(scenario, table):
        threshold = scenario.inputs().output.spr_threshold if name == "spr" else None
        draw = partial(_draw_curves, table, name, rate_key, chosen_rate, threshold, form.units)
        caption = "At the median inputs." if findings.has_draws else ""
        drawings.append(Drawing.of(name, measure(name).title(form.units), single(draw), caption))
    return tuple(drawings)


def _rates_to_draw(rates_tried: list[float], least_reach: float) -> list[float]:
    """Each rate tried takes the place of the point nearest to it, but the ends stay."""
    reach = max(max(rates_tried), least_reach)
    points = POINTS_ON_A_CURVE * reach
    nearest_points = [np.abs(points - rate).argmin() for rate in rates_tried]
    other_points = np.delete(points, nearest_points).tolist()
    return sorted({0.0, float(reach), *other_points, *rates_tried})


def _curves_table(
    scenario: Scenario,
    facts: Mapping[str, object],
    sweep: dict[str, list[float]],
    rule_names: list[str],
) -> pd.DataFrame:
    """The equilibrium of each of these rules, under these facts, at each rate of the sweep."""
    without_rules = {"name": "", "cases": False, "output.reference_case": False, "assumed": False}
    stock = scenario.changed({**facts, **without_rules}).as_table()
    stock["sweep"] = sweep
    curves = []
    for name in rule_names:
        curve = _one_curve(json.dumps(stock), json.dumps(scenario.cases[name]))
        curves.append(curve.assign(name=name))
    return pd.concat(curves)


@lru_cache(maxsize=4 * MAX_RULES)
def _one_curve(stock_json: str, rule_json: str) -> pd.DataFrame:
    """It is kept by its inputs, so that a change to one rule works out only that rule."""
    case = {"name": "rule"} | json.loads(rule_json)
    return equilibrium(json.loads(stock_json) | {"cases": [case]})


def _measures_to_draw(scenario: Scenario, table: pd.DataFrame) -> list[str]:
    """The first few of the main measures that can be worked out for this stock."""
    wanted = ["spr", "yield_kg", "harvested"]
    big_fish_mm = scenario.inputs().output.lengths_of_interest_mm
    if big_fish_mm:
        wanted.append(at_length(NUMBER_REACHING, max(big_fish_mm)))
    wanted.append("mean_harvest_weight_g")
    known = [name for name in wanted if name in table and table[name].notna().any()]
    return known[:MOST_CURVE_FIGURES]


def _draw_curves(
    table: pd.DataFrame,
    measure_name: str,
    rate_key: str,
    chosen_rate: float,
    threshold: float | None,
    units: Units,
    ax: Axes,
) -> None:
    """A dotted line marks the rate that the numbers are shown for."""
    plots.rate_curves(
        table, measure_name, against=rate_key, threshold=threshold, units=units, ax=ax
    )
    ax.axvline(chosen_rate, color=GREY, linewidth=0.8, linestyle=":")


# The rulers.


def rulers_of(draft: Draft, earlier_rulers: Mapping[int, Drawing]) -> dict[int, Drawing]:
    """Each rule's ruler, by its number. An earlier one that would look the same is used again."""
    scenario = draft.scenario
    form = draft.form
    if not scenario:
        return {}
    stock = {key: value for key, value in draft.table.items() if key in SECTIONS_IN_A_RULER}
    cases_a_rule = len(scenario) // len(form.rules)
    rulers = {}
    for position, rule in enumerate(form.rules):
        name = form.rule_names[rule.number]
        drawn_from = (stock, scenario.cases[name], name, position, form.units)
        ruler = earlier_rulers.get(rule.number)
        if not ruler or ruler.drawn_from != drawn_from:
            figure = _ruler_figure(scenario, position * cases_a_rule, form.units)
            ruler = Drawing.of(
                f"ruler-{position + 1}", f"Lengths kept and released: {name}", figure
            )
            ruler = replace(ruler, drawn_from=drawn_from)
        rulers[rule.number] = ruler
    return rulers


@style()
def _ruler_figure(scenario: Scenario, case: int, units: Units) -> Figure:
    figure, ax = plots.panels(size=RULER_INCHES)
    plots.ruler(scenario, case=case, units=units, ax=ax).set_xlabel("")
    return figure
