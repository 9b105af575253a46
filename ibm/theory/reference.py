"""`ibm.reference_points`: the fishing rates and length limits that managers steer by."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ibm.scenario import Model, Scenario, Source, load
from ibm.scenario.fishery import RATES
from ibm.theory.arrays import age_column, ratio, take
from ibm.theory.cases import blocks, joined
from ibm.theory.effort import HIGHEST_CF, HIGHEST_F, Fishery, slope
from ibm.theory.gear import CERTAIN
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.per_recruit import eggs_at_each_age
from ibm.theory.rates import at_rate, spellings
from ibm.theory.recruitment import replacement_spr

RATE_KEYS = {f"harvest.{name}" for name in RATES}
ANY_RATE = f"at any cf up to {HIGHEST_CF}"
NOT_SO_LOW = f"SPR is not this low {ANY_RATE}."
RISING = f"Yield still rises at cf {HIGHEST_CF}."
NO_CATCH = "No fish is harvested."


@dataclass(frozen=True)
class Point:
    """A harvest for each case. F is NaN where there is none, and `absent` then says why."""

    name: str
    f: Any
    absent: Any = ""
    min_length_mm: np.ndarray | None = None


def reference_points(scenario: Source, settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """A row for each case and reference point: its rate, its limit, and the result of fishing so.

    Where a point does not exist, its numbers are null and `note` says why. If the fishing rate is
    swept, each rule appears once, as its first case.
    """
    scenario = load(scenario, settings)
    scenario.require("a reference point", "stock", "mortality")
    warn_of_omissions(scenario)
    swept, wanted = RATE_KEYS & set(scenario.sweep), _first_rate(scenario)
    parts = []
    for cases, model in blocks(scenario, 1000):
        if len(some := np.flatnonzero(wanted[cases])):
            fishery = Fishery.of(take(model, some))
            points = _points(fishery, has_own_rate=not swept)
            parts += [{"case": cases[some]} | _row(fishery, point) for point in points]
    table = joined(scenario, parts).drop(columns=list(swept))
    if swept:
        table["f_over_current"] = np.nan
    flags = dict.fromkeys(("growth_overfishing", "recruitment_overfishing"), "boolean")
    return table.astype(flags | {"half_eggs_age": "Int64"})


def _first_rate(scenario: Scenario) -> np.ndarray:
    first = np.zeros(scenario.shape, bool)
    first[:, *(0 if key in RATE_KEYS else slice(None) for key in scenario.sweep)] = True
    return first.ravel()


def _points(fishery: Fishery, has_own_rate: bool) -> Iterator[Point]:
    model = fishery.model
    highest = -np.log1p(-model.reference_points.up_to_cf) + 0.0 * fishery.cases
    yield Point("unfished", 0.0)
    if has_own_rate:
        yield Point("current", fishery.own_f)
    yield Point("up_to_cf", highest)
    for spr in model.reference_points.spr:
        yield _at_spr(fishery, f"spr_{100 * spr:g}", spr, NOT_SO_LOW)
    yield from _yield_points(fishery)
    yield from _stock_points(fishery)
    for spr in model.reference_points.spr:
        yield _lowest_limit(fishery, f"min_length_spr_{100 * spr:g}", spr, highest)
    for loss in model.reference_points.age0_survival_losses if has_own_rate else []:
        needed = fishery.curve("spr")(fishery.own_f, fishery.cases) / (1 - loss)
        why = np.where(needed > 1, "Even a closure does not offset it.", NOT_SO_LOW)
        yield _at_spr(fishery, f"offset_{100 * loss:g}", needed, why)


def _at_spr(fishery: Fishery, name: str, spr: Any, absent: Any) -> Point:
    if lacking := _lacks(fishery.model, "maturity", "fecundity"):
        return Point(name, np.nan, lacking)
    return Point(name, fishery.crossing(fishery.curve("spr"), spr), _or_barren(fishery, absent))


def _or_barren(fishery: Fishery, absent: Any) -> np.ndarray:
    barren = fishery.unfished_eggs == 0
    return np.where(barren, "No female lays eggs, even unfished.", absent)


def _yield_points(fishery: Fishery) -> Iterator[Point]:
    if lacking := _lacks(fishery.model, "growth", "weight"):
        yield from (Point(name, np.nan, lacking) for name in ("peak_yield", "f0.1"))
        return
    grams = fishery.curve("yield_per_recruit_g")
    at_first = slope(grams)(np.zeros(1), fishery.cases)
    why = np.where(at_first > 0, RISING, NO_CATCH)
    yield Point("peak_yield", fishery.peak(grams), why)
    yield Point("f0.1", fishery.crossing(slope(grams), at_first / 10), why)


def _stock_points(fishery: Fishery) -> Iterator[Point]:
    model = fishery.model
    recruitment = model.recruitment
    needs = 'Needs "beverton_holt" or "ricker" recruitment.'
    if not (recruitment and recruitment.needs_eggs):
        yield from (Point(name, np.nan, needs) for name in ("msy", "collapse"))
        return
    spr = replacement_spr(recruitment, fishery.unfished_eggs)
    why = np.where(spr > 1, "It dies out even unfished.", f"It does not collapse {ANY_RATE}.")
    collapse = _at_spr(fishery, "collapse", spr, why)
    lacking = _lacks(model, "growth", "weight", "maturity", "fecundity")
    if lacking or recruitment.model == "proportional":
        yield Point("msy", np.nan, lacking or needs)
    else:
        kilograms, last = fishery.curve("yield_kg"), np.fmin(collapse.f, HIGHEST_F)
        fished = kilograms(last / 2, fishery.cases) > 0
        why = np.where(spr > 1, why, np.where(fished, RISING, NO_CATCH))
        yield Point("msy", fishery.peak(kilograms, last), _or_barren(fishery, why))
    yield collapse


def _lowest_limit(fishery: Fishery, name: str, spr: float, f: np.ndarray) -> Point:
    if lacking := _lacks(fishery.model, "growth", "maturity", "fecundity"):
        return Point(name, np.nan, lacking)
    if fishery.model.harvest.zones:
        return Point(name, np.nan, "Zones replace the minimum length.")
    limit = fishery.lowest_limit(f, spr)
    why = _or_barren(fishery, "No limit is enough: too many fish under it die.")
    return Point(name, np.where(np.isnan(limit), np.nan, f), why, np.nan_to_num(limit))


def _lacks(model: Model, *sections: str) -> str:
    missing = [f"[{section}]" for section in sections if getattr(model, section) is None]
    return f"Needs {' and '.join(missing)}." if missing else ""


def _row(fishery: Fishery, point: Point) -> dict[str, Any]:
    model, cases = fishery.model, fishery.cases
    exists = ~np.isnan(point.f + 0.0 * cases)
    f = np.where(exists, point.f, 0.0)
    rule = {} if point.min_length_mm is None else {"min_length_mm": point.min_length_mm}
    fished = fishery.at(f, cases, **rule)
    found, limit = fishery.results(f, cases, **rule), fished.harvest.min_length_mm
    # Growth overfishing: a little less fishing would yield more.
    more, less = (
        fishery.results(np.minimum(f, HIGHEST_F) * share, cases, **rule)["yield_per_recruit_g"]
        for share in (1, 0.999)
    )
    short = model.output.spr_threshold - found["spr"]
    numbers = {
        **spellings(model, at_rate(model.harvest, np.where(f < CERTAIN, f, np.inf))),
        "f_over_current": ratio(f, fishery.own_f),
        "min_length_mm": np.nan if limit is None else limit,
        **found,
        "half_eggs_age": _half_eggs_age(fished),
        "growth_overfishing": np.where(np.isnan(more), np.nan, less > more * (1 + 1e-12)),
        "recruitment_overfishing": np.where(np.isnan(short), np.nan, short > 1e-8),
    }
    note = np.where(found["recruits"] == 0, "The stock dies out.", "")
    if point.name == "collapse":  # on the very edge
        note = np.array("")
    if point.min_length_mm is not None:
        note = np.where(found["harvested_per_recruit"] < 1e-6, "In effect, a closure.", note)
        note = np.where(point.min_length_mm == 0, "No limit is needed.", note)
    return {
        "point": point.name,
        **{name: np.where(exists, value, np.nan) for name, value in numbers.items()},
        "note": np.where(exists, note, point.absent),
    }


def _half_eggs_age(model: Model) -> Any:
    """The age by which a cohort has laid at least half of its eggs."""
    if _lacks(model, "maturity", "fecundity"):
        return np.nan
    laid = np.cumsum(eggs_at_each_age(model), axis=1)
    ages = age_column(model)[np.argmax(laid >= laid[:, -1:] / 2, axis=1), 0]
    return np.where(laid[:, -1] > 0, ages, np.nan)
