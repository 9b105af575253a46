"""The figures that compare rules and fishing rates, simulated or not.

Here `name` is always a measure's name.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ibm import plots
from ibm.advice.judging import Verdict
from ibm.arrays import Flags
from ibm.display.document import Picture
from ibm.display.findings import ShownFindings
from ibm.display.names import MINIMUM_LENGTHS, NamedCases, key_in_a_sentence, spread
from ibm.errors import InputWarning
from ibm.measures import measure
from ibm.model.standard import Standard
from ibm.numerals import level
from ibm.plots.comparisons import Curves, curves_by_facts, draw_cases, draw_curves, draw_threshold
from ibm.plots.layout import Drawing, grid, side_by_side, single
from ibm.plots.style import GREY, ORANGE, RED
from ibm.scenario import Scenario, load
from ibm.theory.cases import blocks, table_by_case
from ibm.theory.equilibrium import eggs_left
from ibm.theory.fishing import last_fisheries
from ibm.theory.omissions import Effect
from ibm.theory.per_recruit import spr_if_fish_live_on
from ibm.theory.tables import CASES_AT_ONCE, equilibrium

LEADING_MEASURES = 2  # how many of `drawn_measures` the first screen or a lone case draws
MOST_MAPS = 3
MOST_COLUMNS = 3  # of panels
RATES_DRAWN = 31
HIGHEST_RATE_DRAWN = {"cf": 0.9, "u": 0.8, "f": 2.3}
VISIBLE_SPR = 0.01  # the least gap between two curves that is worth drawing

# Heights of figures, in inches.
MAP_HEIGHT = 3.7
RULER_HEIGHT = 1.8
MARK_HEIGHT = 0.34
HEIGHT_AROUND_MARKS = 1.3
LEAST_MARKS = 4  # that a figure has room for


def drawn_measures(findings: ShownFindings) -> list[str]:
    """Those worth a curve, the most important first."""
    if findings.has("spr"):
        return ["spr", *findings.products[:1]]
    names = findings.products[:1] + findings.big_fish[-1:] + ["harvested", "mean_harvest_weight_g"]
    return [name for name in names if findings.has(name)]


# Several cases.


def curves(findings: ShownFindings, name: str) -> Picture:
    """A line a rule, and a panel for each set of facts."""
    by_facts = curves_by_facts(findings.cases)
    figure = side_by_side(_drawings(findings, by_facts, name))
    caption = _curves_caption(findings, by_facts, measure(name).title(findings.units))
    if name == "spr":
        has_enough_spr = Standard(findings.thresholds).passes(findings.values("spr"))
        if np.any(has_enough_spr & ~_filled_marks(findings)):
            caption += " A hollow mark above the line is in doubt, or leaves too few fish."
    if np.isnan(findings.values(name)).any():
        caption += " A line stops where there is no value, as when the stock dies out."
    return Picture(f"curves_{name}", figure, caption)


def catch_curves(findings: ShownFindings) -> Picture:
    """Yield above and big fish below, which is the choice where there is no SPR."""
    names = drawn_measures(findings)[:LEADING_MEASURES]
    every_panel = curves_by_facts(findings.cases)
    by_facts = {title: every_panel[title] for title in spread(list(every_panel), MOST_COLUMNS)}
    figure = grid([_drawings(findings, by_facts, name) for name in names])

    shows_big_fish = any(name in findings.big_fish for name in names)
    what = "Yield and big fish" if shows_big_fish else "The catch"
    caption = _curves_caption(findings, by_facts, what)
    if len(by_facts) > 1:
        caption += " Each panel has its own scale."
    return Picture("catch", figure, caption)


def maps(findings: ShownFindings, name: str) -> list[Picture]:
    """A measure over minimum length and fishing rate, where both are swept."""
    cases = findings.cases
    limit_key = _swept_minimum_length(cases)
    if not (cases.rate and limit_key):
        return []
    table = cases.beside(findings.table_of([name, "spr"]))
    table = table.fillna({limit_key: 0})  # no limit at all
    other_keys = [key for key in cases.keys if key not in (cases.rate, limit_key)]
    tables = [table]
    if other_keys:
        tables = [rows for _, rows in table.groupby(other_keys, sort=False, dropna=False)]

    pictures = []
    for number, rows in enumerate(spread(tables, MOST_MAPS), start=1):
        if rows[name].nunique() < 2:
            continue
        caption = f"{measure(name).title(findings.units)} by minimum length and fishing rate"
        if other_keys:
            caption += ", for " + cases.label(rows.index[0], without=[cases.rate, limit_key])
        caption += ". Values between those tried are interpolated."
        draw = partial(
            plots.limit_map, rows, name, spr_threshold=findings.threshold, units=findings.units
        )
        pictures.append(Picture(f"map_{name}_{number}", single(draw, MAP_HEIGHT), caption))
    return pictures


def case_marks(findings: ShownFindings, name: str, chosen: Sequence[int]) -> Picture:
    """A mark for each of these cases, where they differ along no swept number."""
    count = len(findings.cases)

    def draw(ax: Axes) -> None:
        draw_cases(ax, findings, chosen, measure(name), _filled_marks(findings))
        if name == "spr" and findings.threshold:
            draw_threshold(ax, findings.threshold, upright=True)

    height = HEIGHT_AROUND_MARKS + MARK_HEIGHT * max(len(chosen), LEAST_MARKS)
    which = "each case" if len(chosen) == count else f"{len(chosen)} of the {count:,} cases"
    caption = f"{measure(name).title(findings.units)} in {which}.{_about_marks(findings)}"
    return Picture(f"cases_{name}", single(draw, height), caption)


def _swept_minimum_length(cases: NamedCases) -> str | None:
    """The key of the minimum length, if it is swept over numbers."""
    for key in MINIMUM_LENGTHS:
        if key in cases.keys and cases.columns[key].dtype.kind in "iuf":
            return key
    return None


def _filled_marks(findings: ShownFindings) -> Flags:
    """The cases whose marks are filled in: those that pass, or all where nothing is judged."""
    if not findings.has("spr"):
        return np.ones(len(findings.cases), bool)
    return np.array([judged.verdict is Verdict.PASSES for judged in findings.judgements])


def _about_marks(findings: ShownFindings) -> str:
    return " Only the filled marks pass." if findings.has("spr") else ""


def _drawings(
    findings: ShownFindings, by_facts: dict[str, Curves], name: str
) -> dict[str, Drawing]:
    """What draws each panel. A rule has the same colour in all of them."""
    rule_names: list[str] = []
    for lines in by_facts.values():
        rule_names += [rule_name for rule_name in lines if rule_name not in rule_names]
    filled_marks = _filled_marks(findings)

    def draw(lines: Curves, ax: Axes) -> None:
        draw_curves(ax, findings, lines, name, rule_names, filled_marks)
        if name == "spr" and findings.threshold:
            draw_threshold(ax, findings.threshold)

    return {title: partial(draw, lines) for title, lines in by_facts.items()}


def _curves_caption(findings: ShownFindings, by_facts: dict[str, Curves], what: str) -> str:
    cases = findings.cases
    along = "the fishing rate"
    if not cases.rate:
        along = key_in_a_sentence(str(cases.axis))
    caption = f"{what} against {along}.{_about_marks(findings)}"
    if len(by_facts) > 1:
        caption += " Compare rules only within a panel."
    curves_drawn = sum(len(lines) for lines in by_facts.values())
    if curves_drawn < len(cases.rules):
        caption += f" These are {curves_drawn} of the {len(cases.rules):,} curves."
    return caption


# One case.


@dataclass(frozen=True)
class RateSweep:
    """The only case's equilibrium at many fishing rates.

    Attributes:
        table: A row a rate, as from `ibm.equilibrium`.
        key: The rate's key, which is also its column.
        given_rate: The scenario's own value of that key.
    """

    table: pd.DataFrame
    key: str
    given_rate: float


def other_rates(findings: ShownFindings, name: str) -> Picture | None:
    """How much room the only case leaves, if the fishing rate is not as it was given."""
    sweep = _sweep_of_rates(findings, name)
    if sweep is None:
        return None
    shown = measure(name)

    def draw(ax: Axes) -> None:
        plots.rate_curves(sweep.table, name, units=findings.units, ax=ax)
        ax.lines[0].set_label("In the long run")
        if name == "spr":
            _draw_what_spr_hides(ax, findings, sweep)
            draw_threshold(ax, findings.thresholds[0])
        value = shown.convert(findings.value(0, name), findings.units)
        label = "This scenario"
        ax.scatter(sweep.given_rate, value, color=RED, zorder=3, clip_on=False, label=label)

    caption = f"{shown.title(findings.units)} under the same rule at other fishing rates"
    caption += ", from the deterministic model." if findings.results else "."
    return Picture(f"rates_{name}", single(draw), caption)


def ruler(findings: ShownFindings) -> Picture | None:
    """The lengths that the only case's rule keeps, if its fish have lengths."""
    if not findings.scenario.population().knows("growth"):
        return None
    figure = single(partial(plots.ruler, findings.scenario, units=findings.units), RULER_HEIGHT)
    return Picture("ruler", figure, "The lengths that are kept, over those of the unfished stock.")


def _draw_what_spr_hides(ax: Axes, findings: ShownFindings, sweep: RateSweep) -> None:
    """Draw SPR with no oldest age, and shade the rates that deplete the stock whatever its SPR."""
    table = sweep.table
    rates = table[sweep.key]
    if (table["spr"] - table["spr_no_max_age"]).abs().max() > VISIBLE_SPR:
        ax.plot(rates, table["spr_no_max_age"], "--", color=GREY, label="If fish had no oldest age")
    standard = Standard(spr=findings.thresholds[0], eggs=findings.egg_thresholds[-1])
    depleting = rates[standard.is_depleted(table["relative_eggs"].to_numpy())]
    if len(depleting) > 0:
        label = f"Stock's eggs under {level(standard.eggs)}"
        ax.axvspan(depleting.min(), depleting.max(), color=ORANGE, alpha=0.18, lw=0, label=label)


def _sweep_of_rates(findings: ShownFindings, name: str) -> RateSweep | None:
    """None unless one number under [harvest] is the rate, and theory's SPR can be trusted."""
    typical = findings.scenario.typical()
    population = typical.population()
    rate = population.only_rate
    if rate is None or not rate.value or population.fisheries[0].name != "harvest":
        return None
    if findings.omissions.with_effect(Effect.APPROXIMATE).any():
        return None
    key = f"harvest.{rate.spelling}"
    given_rate = float(np.asarray(rate.value))
    highest_rate = max(HIGHEST_RATE_DRAWN[rate.spelling], given_rate)
    rates = np.linspace(0, highest_rate, RATES_DRAWN).tolist()
    inputs = typical.inputs().model_dump(exclude_none=True)  # so that no named case holds the rate
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the brief has them
        swept = load(inputs, {"sweep": {key: rates}})
        table = _eggs_by_case(swept) if name == "spr" else equilibrium(swept)
    return RateSweep(table, key, given_rate)


def _eggs_by_case(scenario: Scenario) -> pd.DataFrame:
    """Only those columns of the equilibrium that SPR's figure draws, which is far quicker."""
    pieces = []
    for cases, population in blocks(scenario, CASES_AT_ONCE):
        columns = eggs_left(population)._asdict()
        columns["spr_no_max_age"] = columns["spr"]
        if population.knows("max_age"):
            columns["spr_no_max_age"] = spr_if_fish_live_on(population, last_fisheries(population))
        pieces.append({"case": cases, **columns})
    return table_by_case(scenario, pieces)
