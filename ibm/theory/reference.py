"""`ibm.reference_points`: the fishing rates and length limits that managers steer by."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ibm.arrays import Flags, Floats, Number, ratio
from ibm.model.population import Population
from ibm.progress import OnProgress
from ibm.scenario import Scenario, Source, load
from ibm.scenario.fishery import RATES
from ibm.scenario.inputs import fishery_key
from ibm.theory.arrays import take
from ibm.theory.cases import Rows, blocks, joined
from ibm.theory.effort import HIGHEST_F, Effort
from ibm.theory.fishing import Fisheries, last_fisheries, open_ones
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.per_recruit import females_of, per_recruit, per_recruit_by_age
from ibm.theory.points import Point, points_of
from ibm.theory.year import eggs_only

A_CLOSURE = 1e-6  # fish taken for each recruit


def reference_points(
    scenario: Source,
    settings: Mapping[str, object] | None = None,
    *,
    progress: bool | OnProgress = False,
) -> pd.DataFrame:
    """A row for each case and reference point: its rate, its limit, and the result of fishing so.

    Where a point does not exist, its numbers are null and `note` says why. Several fisheries are
    scaled together. If a sole fishery's rate is swept, each rule appears once, as its first case.

    Args:
        scenario: A path, a bundled scenario's name, a dictionary, or what `ibm.load` returned.
        settings: Keys to lay over it, such as `{"reference_points.spr": [0.35]}`.
        progress: True shows a bar. A function is told how many cases are done.

    >>> import ibm
    >>> rule = {"harvest.cf": 0.3, "harvest.min_length_mm": 610}
    >>> points = ibm.reference_points("stocks/umr_pooled", rule)
    >>> print(points.set_index("point")["cf"]["spr_40"].round(3))
    0.226
    """
    scenario = load(scenario, settings)
    typical = scenario.typical()
    typical.require("a reference point", "mortality")
    warn_of_omissions(scenario)
    swept = _swept_rates(typical)
    wanted = _at_first_rate(scenario, swept)
    parts: list[Rows] = []
    for cases, population in blocks(typical, 1000, progress):
        if len(some := np.flatnonzero(wanted[cases])):
            population = take(population, some)
            own = open_ones(last_fisheries(population))
            effort = Effort.of(population, own, len(some))
            for point in points_of(effort, has_own_rate=not swept):
                parts.append({"case": cases[some], **_row(effort, own, point)})
    table = joined(scenario, parts).drop(columns=swept)
    if swept:
        table["f_over_current"] = np.nan
    flags = dict.fromkeys(("growth_overfishing", "recruitment_overfishing"), "boolean")
    return table.astype(flags | {"half_eggs_age": "Int64"})


def _swept_rates(scenario: Scenario) -> list[str]:
    """None if there are several fisheries: one's rate then sets its share, which matters."""
    names = {name for _, model in scenario.case_blocks for name in model.all_fisheries()}
    if len(names) > 1:
        return []
    rates = [f"{fishery_key(name)}.{rate}" for name in names for rate in RATES]
    return [key for key in rates if key in scenario.sweep]


def _at_first_rate(scenario: Scenario, swept: list[str]) -> Flags:
    first = np.zeros(scenario.shape, bool)
    first[:, *(0 if key in swept else slice(None) for key in scenario.sweep)] = True
    return first.ravel()


def _row(effort: Effort, own: Fisheries, point: Point) -> dict[str, ArrayLike]:
    population = effort.population
    exists = ~np.isnan(point.f + 0.0 * effort.cases)
    f = np.where(exists, point.f, 0.0)
    limit_mm = _limit_mm(own)
    if point.min_length_mm is not None:
        effort, limit_mm = effort.with_limit(point.min_length_mm), point.min_length_mm
    fisheries = own if point.name == "current" else effort.at(f)
    life = per_recruit(population, fisheries)
    recruits = population.recruitment.equilibrium_recruits(life["eggs"], life["unfished_eggs"])
    if point.name == "collapse" and population.recruitment.model != "proportional":
        recruits = 0.0  # not the solver's rounding
    spr = ratio(life["eggs"], life["unfished_eggs"])
    shortfall = population.output.spr_threshold - spr
    numbers = {
        **effort.rate_columns(f),
        "f_over_current": ratio(f, effort.own_f),
        "min_length_mm": limit_mm,
        "yield_per_recruit_g": life["yield_g"],
        "harvested_per_recruit": life["harvested"],
        "spr": spr,
        "recruits": recruits,
        "yield_kg": life["yield_g"] * recruits / 1000,
        "roe_per_recruit_g": life["roe_g"],
        "roe_kg": life["roe_g"] * recruits / 1000,
        "half_eggs_age": _half_eggs_age(population, fisheries),
        "growth_overfishing": _less_would_yield_more(effort, f),
        "recruitment_overfishing": np.where(np.isnan(shortfall), np.nan, shortfall > 1e-8),
    }
    note = _note(effort, point, recruits, taken=life["harvested"] + life["stripped"])
    return {
        "point": point.name,
        **{name: np.where(exists, value, np.nan) for name, value in numbers.items()},
        "note": np.where(exists, note, point.absent),
    }


def _note(effort: Effort, point: Point, recruits: Number, taken: Floats) -> ArrayLike:
    note = np.array("")
    if point.name != "collapse":  # which is on the very edge
        note = np.where(np.equal(recruits, 0), "The stock dies out.", "")
    if point.min_length_mm is not None:
        note = np.where(taken < A_CLOSURE, "In effect, a closure.", note)
        note = np.where(point.min_length_mm == 0, "No limit is needed.", note)
    if point.name == "unfished":
        return note
    if len(effort.pattern) > 1:
        note = np.char.add(note, " All fisheries together.")
    pattern = np.where(effort.has_pattern, " Rates differ by age or zone: this is the highest.", "")
    return np.char.strip(np.char.add(note, pattern))


def _limit_mm(fisheries: Fisheries) -> Floats:
    """The minimum length, where all fisheries have the same. A sole zone's start counts as one."""
    rules = [fishing.rule for fishing in fisheries]
    limits = [
        rule.zones[0].from_mm if rule.has_zones and len(rule.zones) == 1 else rule.min_length_mm
        for rule in rules
    ]
    each = np.array(np.broadcast_arrays(*limits))
    return np.where((each == each[0]).all(axis=0) & (each[0] > 0), each[0], np.nan)


def _less_would_yield_more(effort: Effort, f: Floats) -> Floats:
    f = np.minimum(f, HIGHEST_F)
    now, with_less = (effort.product_per_recruit(f * share, effort.cases) for share in (1, 0.999))
    return np.where(np.isnan(now), np.nan, with_less > now * (1 + 1e-12))


def _half_eggs_age(population: Population, fisheries: Fisheries) -> Floats:
    """The age by which a cohort has laid at least half of its eggs."""
    eggs = per_recruit_by_age(females_of(population), fisheries, ["eggs"], eggs_only)
    laid = np.cumsum(eggs, axis=0)
    ages = population.recruit_age + np.argmax(laid >= laid[-1] / 2, axis=0)
    return np.where(laid[-1] > 0, ages, np.nan)
