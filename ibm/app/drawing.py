"""The pictures that follow each change: curves against the fishing rate, and each rule's ruler."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ibm import plots
from ibm.app.answer import Answer, Numbers
from ibm.app.draft import Draft
from ibm.app.entries import scale_of
from ibm.app.fields import RATE
from ibm.app.limits import MAX_RULES
from ibm.app.pictures import Picture, picture
from ibm.app.rules import ZONES
from ibm.measures import NUMBER_REACHING, at_length, measure
from ibm.plots.layout import single
from ibm.plots.style import GREY, style
from ibm.scenario import Scenario
from ibm.scenario.keys import KEYS
from ibm.theory.tables import equilibrium
from ibm.units import Units

CURVES_REACH = {"harvest.u": 0.6, "harvest.cf": 0.6, "harvest.f": 1.0}  # at least
# As shares of that reach. Curves bend most at low rates.
POINTS_ON_A_CURVE = np.linspace(0, 1, 13) ** 1.5
RULER_INCHES = (4.6, 0.95)
RULERS_FOLLOW = ("stock", "growth", "mortality", "harvest", "fisheries", "sweep")


def curves_of(answer: Answer, numbers: Numbers) -> tuple[Picture, ...]:
    """The chosen facts again, but at more rates than the user listed."""
    form, findings = answer.draft.form, answer.brief.findings
    scenario, rate = findings.scenario.typical(), form.choice(RATE)
    swept = scenario.place(numbers.cases[0])[1]
    chosen_rate = swept.get(rate, scenario[rate])
    # A rule with a rate of its own has no curve against the rate.
    names = [scenario.place(case)[0] or "" for case in numbers.cases]
    names = [name for name in names if not {*RATE.keys, ZONES} & {*scenario.cases[name]}]
    if not names or not isinstance(chosen_rate, float | int):
        return ()

    stock = scenario.changed(
        {**swept, "name": "", "cases": False, "output.reference_case": False, "assumed": False}
    ).as_table()
    stock["sweep"] = {
        rate: _rates_to_draw(scenario.sweep.get(rate, [chosen_rate]), CURVES_REACH[rate])
    }
    table = pd.concat(
        [_curve(json.dumps([stock, scenario.cases[name]])).assign(name=name) for name in names]
    )

    output = scenario.inputs().output
    big_fish = [at_length(NUMBER_REACHING, mm) for mm in sorted(output.lengths_of_interest_mm)[-1:]]
    wanted = ["spr", "yield_kg", "harvested", *big_fish, "mean_harvest_weight_g"]
    pictures = []
    for name in [name for name in wanted if name in table and table[name].notna().any()][:4]:
        threshold = output.spr_threshold if name == "spr" else None
        figure = single(partial(_curves, table, name, rate, chosen_rate, threshold, form.units))
        mark = findings.assumption_mark(name)
        caption = f"This {mark}." if mark else ""
        pictures.append(picture(name, measure(name).title(form.units), figure, caption))
    return tuple(pictures)


def rulers_of(draft: Draft, drawn: Mapping[int, Picture]) -> dict[int, Picture]:
    """By rule. Those that are already drawn, and would look the same, are used again."""
    scenario, form = draft.scenario, draft.form
    if not scenario:
        return {}
    stock = {key: value for key, value in draft.table.items() if key in RULERS_FOLLOW}
    rulers = {}
    for place, rule in enumerate(form.rules):
        name = form.rule_names[rule.number]
        inputs = (stock, scenario.cases[name], name, place, form.units)
        if (old := drawn.get(rule.number)) and old.inputs == inputs:
            rulers[rule.number] = old
            continue
        figure = _ruler(scenario, place * len(scenario) // len(form.rules), form.units)
        new = picture(f"ruler-{place + 1}", f"Lengths kept and released: {name}", figure)
        rulers[rule.number] = replace(new, inputs=inputs)
    return rulers


def _rates_to_draw(tried: list[float], reach: float) -> list[float]:
    """Each rate tried takes the place of the point nearest to it, but the ends stay."""
    points = POINTS_ON_A_CURVE * max(*tried, reach)
    kept = np.delete(points, [np.abs(points - rate).argmin() for rate in tried])
    return sorted({0.0, *kept.tolist(), *tried, float(points[-1])})


@lru_cache(maxsize=4 * MAX_RULES)
def _curve(stock_and_rule: str) -> pd.DataFrame:
    """Kept by its inputs, as JSON, so that a change to one rule works out only that rule."""
    stock, rule = json.loads(stock_and_rule)
    return equilibrium(stock | {"cases": [{"name": "rule", **rule}]})


def _curves(
    table: pd.DataFrame,
    name: str,
    rate: str,
    chosen_rate: float,
    threshold: float | None,
    units: Units,
    ax: Axes,
) -> None:
    plots.rate_curves(table, name, against=rate, threshold=threshold, units=units, ax=ax)
    ax.axvline(chosen_rate, color=GREY, linewidth=0.8, linestyle=":")
    if scale_of(KEYS[rate], units).unit == "%":
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))


@style()
def _ruler(scenario: Scenario, case: int, units: Units) -> Figure:
    figure, ax = plots.panels(size=RULER_INCHES)
    plots.ruler(scenario, case=case, units=units, ax=ax).set_xlabel("")
    return figure
