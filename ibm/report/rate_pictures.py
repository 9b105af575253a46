"""The figures that compare rules and fishing rates, simulated or not."""

import warnings
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ibm import plots
from ibm.advice.cases import MINIMUM_LENGTHS, spread
from ibm.advice.headroom import TRIED, only_rate
from ibm.display.findings import ShownFindings
from ibm.errors import InputWarning
from ibm.measures import measure
from ibm.numerals import level
from ibm.plots.curves import key_label
from ibm.plots.findings import Curves, curves_by_facts, draw_cases, draw_curves, draw_threshold
from ibm.plots.layout import Drawing, grid, side_by_side, single
from ibm.plots.style import GREY, ORANGE, RED
from ibm.report.page import Picture
from ibm.theory.omissions import EVOLUTION
from ibm.theory.tables import equilibrium

MOST_MAPS, MOST_MARKS, MOST_COLUMNS, RATES_DRAWN = 3, 16, 3, 31
VISIBLE_SPR = 0.01  # between two curves


def main_measures(findings: ShownFindings) -> list[str]:
    """Those worth a curve, the most important first."""
    if findings.has("spr"):
        return ["spr", *findings.products[:1]]
    catch = [*findings.products[:1], *findings.big_fish[-1:], "harvested", "mean_harvest_weight_g"]
    return [name for name in catch if findings.has(name)]


def rests_on(findings: ShownFindings, name: str) -> str:
    """A sentence to end a caption with, or none."""
    mark = findings.assumption_mark(name)
    return f" This {mark}." if mark else ""


def curves(findings: ShownFindings, name: str) -> Picture:
    """A line a rule, and a panel for each set of facts."""
    by_facts = curves_by_facts(findings.cases)
    drawings = _drawings(findings, by_facts, name)
    caption = _curves_caption(findings, by_facts, measure(name).title(findings.units))
    if name == "spr" and np.any((findings.means[name] >= findings.thresholds) & ~_passes(findings)):
        caption += " A hollow mark above the line is in doubt, or leaves too few fish."
    if findings.means[name].isna().any():
        caption += " A line stops where there is no value, as when the stock dies out."
    return Picture(f"curves_{name}", side_by_side(drawings), caption + rests_on(findings, name))


def catch_curves(findings: ShownFindings) -> Picture:
    """With no SPR, the choice is between yield and big fish."""
    names, by_facts = main_measures(findings)[:2], curves_by_facts(findings.cases)
    by_facts = {title: by_facts[title] for title in spread(list(by_facts), MOST_COLUMNS)}
    rows = [_drawings(findings, by_facts, name) for name in names]
    what = "Yield and big fish" if set(names) & set(findings.big_fish) else "The catch"
    caption = _curves_caption(findings, by_facts, what) + rests_on(findings, names[0])
    if len(by_facts) > 1:
        caption += " Each panel has its own scale."
    return Picture("catch", grid(rows), caption)


def maps(findings: ShownFindings, name: str) -> list[Picture]:
    """Over minimum length and rate, where both are swept."""
    cases, threshold = findings.cases, findings.threshold
    limit = next((key for key in MINIMUM_LENGTHS if key in cases.keys), None)
    if not (cases.rate and limit and cases.columns[limit].dtype.kind in "iuf"):
        return []
    table = cases.beside(findings.means.filter(items=list({name, "spr"}))).fillna({limit: 0})
    others = [key for key in cases.keys if key not in (cases.rate, limit)]
    stocks = [rows for _, rows in table.groupby(others, sort=False, dropna=False)] if others else []
    pictures = []
    for number, rows in enumerate(spread(stocks, MOST_MAPS) or [table], 1):
        if rows[name].nunique() < 2:
            continue
        caption = f"{measure(name).title(findings.units)} by minimum length and fishing rate"
        caption += f", for {cases.label(rows.index[0], [cases.rate, limit])}." if others else "."
        caption += " Values between those tried are interpolated." + rests_on(findings, name)
        draw = partial(plots.limit_map, rows, name, spr_threshold=threshold, units=findings.units)
        pictures.append(Picture(f"map_{name}_{number}", single(draw, 3.7), caption))
    return pictures


def case_marks(findings: ShownFindings, name: str) -> Picture:
    """For cases that differ along no swept number."""
    chosen = spread(range(len(findings.cases)), MOST_MARKS)

    def draw(ax: Axes) -> None:
        draw_cases(ax, findings, chosen, measure(name), _passes(findings))
        if name == "spr" and findings.threshold:
            draw_threshold(ax, findings.threshold, upright=True)

    some = "each case"
    if len(chosen) < len(findings.cases):
        some = f"{len(chosen)} of the {len(findings.cases):,} cases"
    caption = f"{measure(name).title(findings.units)} in {some}.{_filled(findings)}"
    caption += rests_on(findings, name)
    return Picture(f"cases_{name}", single(draw, 1.3 + 0.34 * max(len(chosen), 4)), caption)


def other_rates(findings: ShownFindings, name: str) -> Picture | None:
    """How much room the only case leaves, if the fishing rate is not as it was given."""
    if not (swept := _at_other_rates(findings)):
        return None
    table, key, own_rate = swept
    declared, units = measure(name), findings.units

    def draw(ax: Axes) -> None:
        plots.rate_curves(table, name, units=units, ax=ax)
        ax.lines[0].set_label("In the long run")
        if name == "spr":
            _draw_what_spr_hides(ax, findings, table, key)
            draw_threshold(ax, findings.thresholds[0])
        own = declared.convert(findings.value(0, name), units)
        ax.scatter(own_rate, own, color=RED, zorder=3, clip_on=False, label="This scenario")

    caption = f"{declared.title(units)} under the same rule at other fishing rates"
    caption += ", from the deterministic model." if findings.results else "."
    return Picture(f"rates_{name}", single(draw), caption + rests_on(findings, name))


def _draw_what_spr_hides(ax: Axes, findings: ShownFindings, table: pd.DataFrame, rate: str) -> None:
    if (table["spr"] - table["spr_no_max_age"]).abs().max() > VISIBLE_SPR:
        label = "If fish had no oldest age"
        ax.plot(table[rate], table["spr_no_max_age"], "--", color=GREY, label=label)
    lowest = findings.egg_thresholds[-1]
    if len(depleted := table[rate][table["relative_eggs"] < lowest]):
        label = f"Stock's eggs under {level(lowest)}"
        ax.axvspan(depleted.min(), depleted.max(), color=ORANGE, alpha=0.18, lw=0, label=label)


def ruler(findings: ShownFindings) -> Picture | None:
    if not findings.scenario.population().knows("growth"):
        return None
    figure = single(partial(plots.ruler, findings.scenario, units=findings.units), 1.8)
    return Picture("ruler", figure, "The lengths that are kept, over those of the unfished stock.")


def _passes(findings: ShownFindings) -> NDArray[np.bool_]:
    """Which marks to fill in: all of them, where nothing is judged."""
    if not findings.has("spr"):
        return np.ones(len(findings.cases), bool)
    return np.array([judged.verdict.tone == "pass" for judged in findings.judgements])


def _filled(findings: ShownFindings) -> str:
    return " Only the filled marks pass." if findings.has("spr") else ""


def _drawings(
    findings: ShownFindings, by_facts: dict[str, Curves], name: str
) -> dict[str, Drawing]:
    rules = list(dict.fromkeys(rule for lines in by_facts.values() for rule in lines))
    passes = _passes(findings)

    def draw(lines: Curves, ax: Axes) -> None:
        draw_curves(ax, findings, lines, name, rules, passes)
        if name == "spr" and findings.threshold:
            draw_threshold(ax, findings.threshold)

    return {title: partial(draw, lines) for title, lines in by_facts.items()}


def _curves_caption(findings: ShownFindings, by_facts: dict[str, Curves], what: str) -> str:
    cases = findings.cases
    along = key_label(str(cases.axis), cases.units)
    along = "the fishing rate" if cases.rate else along[0].lower() + along[1:]
    caption = f"{what} against {along}.{_filled(findings)}"
    if len(by_facts) > 1:
        caption += " Compare rules only within a panel."
    if (drawn := sum(map(len, by_facts.values()))) < len(cases.rules):
        caption += f" These are {drawn} of the {len(cases.rules):,} curves."
    return caption


@lru_cache(maxsize=1)  # for the second figure of a page
def _at_other_rates(findings: ShownFindings) -> tuple[pd.DataFrame, str, float] | None:
    """The equilibrium by rate, the rate's key and its own value, where one number is the rate."""
    typical = findings.scenario.typical()
    population = typical.population()
    rate = only_rate(population)
    if not (rate and rate.value) or findings.omissions.cases[EVOLUTION].any():
        return None
    if population.fisheries[0].name != "harvest":
        return None
    key, own = f"harvest.{rate.spelling}", float(np.asarray(rate.value))
    rates = np.linspace(0, max(TRIED[rate.spelling][-1], own), RATES_DRAWN).tolist()
    keys = typical.inputs().model_dump(exclude_none=True)  # so that no named case holds the rate
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the brief has them
        return equilibrium(keys, {"sweep": {key: rates}}), key, own
