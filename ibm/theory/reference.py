"""`ibm.reference_points`: the fishing rates and length limits that managers steer by.

Each point is the long run under the scenario's last rules, with only the rate changed, or the rate
and the minimum length. Where the fish are stripped of roe and put back, "yield" means the roe.

| Point | Its rate F |
|---|---|
| unfished, current, up_to_cf | None; the scenario's own; and the highest that is asked about |
| spr_40 and the like | Leaves that SPR |
| peak_yield | Gives the most yield per recruit |
| f0.1 | Where yield per recruit rises a tenth as steeply as it does at F = 0 |
| msy | Gives the most yield from the whole stock, whose recruits depend on its eggs |
| collapse | Leaves the SPR below which the stock cannot replace itself |
| min_length_spr_40 | That of up_to_cf, with the lowest minimum length that keeps that SPR |
| offset_20 | Leaves the current SPR / (1 - 20%), which makes up for losing 20% of the young |

The first half of this file finds each point, or the reason why there is none. The second half works
out its row of the table. Many cases are done at once, and arrays have an entry for each.

From other theory files it uses:

- `Effort`: the rules with F as a dial. It has the curves `spr`, `product_per_recruit` and
  `product_of_stock` (grams of yield), and finds a curve's `crossing` or `peak`, or the
  `lowest_limit`. `slope_of` gives a curve's slope. No search goes past `HIGHEST_CF`.
- `Fisheries`: each fishery's `rule`, with its F. `last_fisheries` are those of the last rules, and
  `open_fisheries` those that fish.
- `per_recruit`, `eggs_per_recruit` and `per_recruit_by_age`: a recruit's lifetime totals. With
  `females_of` and `eggs_only`, they follow only what is needed for eggs.
- `blocks`, `take` and `table_by_case`: give the cases many at a time, pick some, and join the rows.
- `warn_of_omissions`: warns of what the scenario has and theory leaves out.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ibm.arrays import Flags, Floats, Number, ratio
from ibm.model.fishery import f_from_cf
from ibm.model.population import Population
from ibm.progress import OnProgress
from ibm.scenario import Scenario, Source, load
from ibm.scenario.fishery import RATES
from ibm.scenario.inputs import fishery_key
from ibm.theory.arrays import take
from ibm.theory.cases import Rows, blocks, table_by_case
from ibm.theory.columns import GRAMS_PER_KG
from ibm.theory.effort import HIGHEST_CF, HIGHEST_F, Effort, slope_of
from ibm.theory.fishing import Fisheries, last_fisheries, open_fisheries
from ibm.theory.omissions import warn_of_omissions
from ibm.theory.per_recruit import eggs_per_recruit, females_of, per_recruit, per_recruit_by_age
from ibm.theory.year import eggs_only

CASES_AT_ONCE = 1000
A_CLOSURE = 1e-6  # fish taken for each recruit: a limit that gives fewer has closed the fishery
PARTS_FOR_EGGS = ("maturity", "fecundity")

AT_ANY_RATE = f"at any cf up to {HIGHEST_CF}"
SPR_IS_NEVER_SO_LOW = f"SPR is not this low {AT_ANY_RATE}."
NEEDS_A_CURVE = 'Needs "beverton_holt" or "ricker" recruitment.'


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
    swept_rates = _swept_rates(typical)
    is_wanted = _is_at_first_rate(scenario, swept_rates)

    pieces: list[Rows] = []
    for cases, block in blocks(typical, CASES_AT_ONCE, progress):
        wanted = np.flatnonzero(is_wanted[cases])
        if not len(wanted):
            continue
        population = take(block, wanted)
        current = open_fisheries(last_fisheries(population))
        effort = Effort.of(population, current, len(wanted))
        for point in _points_of(effort, has_current_rate=not swept_rates):
            pieces.append({"case": cases[wanted], **_row(effort, current, point)})

    table = table_by_case(scenario, pieces).drop(columns=swept_rates)
    if swept_rates:
        table["f_over_current"] = np.nan
    types_that_allow_nulls = {
        "growth_overfishing": "boolean",
        "recruitment_overfishing": "boolean",
        "half_eggs_age": "Int64",
    }
    return table.astype(types_that_allow_nulls)


def _swept_rates(scenario: Scenario) -> list[str]:
    """The swept keys that set only the rate, and so change no reference point.

    There are none if there are several fisheries: one's rate then sets its share, which matters.
    """
    fishery_names: set[str] = set()
    for _, inputs in scenario.case_blocks:
        fishery_names.update(inputs.all_fisheries())
    if len(fishery_names) != 1:
        return []
    section = fishery_key(fishery_names.pop())
    rate_keys = [f"{section}.{spelling}" for spelling in RATES]
    return [key for key in rate_keys if key in scenario.sweep]


def _is_at_first_rate(scenario: Scenario, swept_rates: list[str]) -> Flags:
    """For each case, whether it has the first value of each swept rate."""
    # The cases form a grid, with an axis for the named cases and then one for each swept key.
    chosen: list[int | slice] = [slice(None)]
    for key in scenario.sweep:
        chosen.append(0 if key in swept_rates else slice(None))
    is_first = np.zeros(scenario.shape, bool)
    is_first[tuple(chosen)] = True
    return is_first.ravel()


# Finding the points.


@dataclass(frozen=True)
class _SteeringPoint:
    """One reference point, in each case.

    Attributes:
        name: What the table calls it.
        f: Its rate F. It is NaN where there is no such point.
        why_absent: The note for the cases that have none.
        min_length_mm: Its own minimum length. None keeps that of the rules.
        is_unfished: Whether it is the point of no fishing.
        is_current: Whether it is the rules exactly as they were given.
        is_collapse: Whether it is the rate at which the stock just fails to replace itself.
    """

    name: str
    f: Number
    why_absent: ArrayLike = ""
    min_length_mm: Floats | None = None
    is_unfished: bool = False
    is_current: bool = False
    is_collapse: bool = False


def _absent(name: str, why: str) -> _SteeringPoint:
    """A point that no case has."""
    return _SteeringPoint(name, np.nan, why)


def _points_of(effort: Effort, has_current_rate: bool) -> Iterator[_SteeringPoint]:
    """Every point, in the order of the table. There is no current rate if the rate is swept."""
    population = effort.population
    asked = population.reference_points
    up_to_f = f_from_cf(asked.up_to_cf) + np.zeros(len(effort.cases))
    unfished_eggs = eggs_per_recruit(population, fisheries=())["eggs"]

    def needing_eggs(point: _SteeringPoint) -> _SteeringPoint:
        why = np.where(unfished_eggs == 0, "No female lays eggs, even unfished.", point.why_absent)
        return replace(point, why_absent=why)

    yield _SteeringPoint("unfished", 0.0, is_unfished=True)
    if has_current_rate:
        yield _SteeringPoint("current", effort.current_f, is_current=True)
    yield _SteeringPoint("up_to_cf", up_to_f)
    for spr in asked.spr:
        yield needing_eggs(_at_spr(effort, f"spr_{100 * spr:g}", spr, SPR_IS_NEVER_SO_LOW))
    yield from _yield_per_recruit_points(effort)

    if population.recruitment.needs_eggs:
        replacement_spr = population.recruitment.replacement_spr(unfished_eggs)
        collapse = _collapse(effort, replacement_spr)
        yield needing_eggs(_msy(effort, collapse, replacement_spr))
        yield needing_eggs(collapse)
    else:
        yield _absent("msy", NEEDS_A_CURVE)
        yield _absent("collapse", NEEDS_A_CURVE)

    for spr in asked.spr:
        yield needing_eggs(_lowest_limit(effort, spr, up_to_f))
    if has_current_rate:
        for loss in asked.age0_survival_losses:
            yield needing_eggs(_offset(effort, loss))


def _at_spr(effort: Effort, name: str, spr: Number, why_absent: ArrayLike) -> _SteeringPoint:
    """The rate that leaves this SPR."""
    lacking = _what_is_lacking(effort, *PARTS_FOR_EGGS)
    if lacking:
        return _absent(name, lacking)
    return _SteeringPoint(name, effort.crossing(effort.spr, spr), why_absent)


def _yield_per_recruit_points(effort: Effort) -> list[_SteeringPoint]:
    """The peak of yield per recruit, and F0.1."""
    lacking = _what_yield_lacks(effort)
    if lacking:
        return [_absent("peak_yield", lacking), _absent("f0.1", lacking)]
    slope = slope_of(effort.product_per_recruit)
    slope_at_no_fishing = slope(np.zeros(len(effort.cases)), effort.cases)
    why_absent = _why_no_peak(effort, gives_any=slope_at_no_fishing > 0)
    return [
        _SteeringPoint("peak_yield", effort.peak(effort.product_per_recruit), why_absent),
        _SteeringPoint("f0.1", effort.crossing(slope, slope_at_no_fishing / 10), why_absent),
    ]


def _collapse(effort: Effort, replacement_spr: Number) -> _SteeringPoint:
    """The rate above which the stock dies out."""
    why_absent = np.where(
        replacement_spr > 1, "It dies out even unfished.", f"It does not collapse {AT_ANY_RATE}."
    )
    return replace(_at_spr(effort, "collapse", replacement_spr, why_absent), is_collapse=True)


def _msy(effort: Effort, collapse: _SteeringPoint, replacement_spr: Number) -> _SteeringPoint:
    """The rate of maximum sustainable yield, which is looked for below that of collapse."""
    lacking = _what_yield_lacks(effort, *PARTS_FOR_EGGS)
    if lacking:
        return _absent("msy", lacking)
    if not effort.population.recruitment.depends_on_density:
        return _absent("msy", NEEDS_A_CURVE)
    up_to_f = np.fmin(collapse.f, HIGHEST_F)  # fmin passes over a NaN
    halfway_g = effort.product_of_stock(up_to_f / 2, effort.cases)
    why_no_peak = _why_no_peak(effort, gives_any=halfway_g > 0)
    why_absent = np.where(replacement_spr > 1, collapse.why_absent, why_no_peak)
    return _SteeringPoint("msy", effort.peak(effort.product_of_stock, up_to_f), why_absent)


def _why_no_peak(effort: Effort, gives_any: Flags) -> ArrayLike:
    if effort.yields_roe:
        return np.where(gives_any, f"Roe still rises at cf {HIGHEST_CF}.", "No roe is taken.")
    return np.where(gives_any, f"Yield still rises at cf {HIGHEST_CF}.", "No fish is harvested.")


def _lowest_limit(effort: Effort, spr: float, f: Floats) -> _SteeringPoint:
    """The lowest minimum length that keeps this SPR at this rate."""
    name = f"min_length_spr_{100 * spr:g}"
    lacking = _what_is_lacking(effort, "growth", *PARTS_FOR_EGGS)
    if lacking:
        return _absent(name, lacking)
    if any(len(fishing.rule.zones) > 1 for fishing in effort.pattern):
        return _absent(name, "Zones replace the minimum length.")
    limit_mm = effort.lowest_limit(f, spr)
    return _SteeringPoint(
        name,
        f=np.where(np.isnan(limit_mm), np.nan, f),
        why_absent="No limit is enough: too many fish under it die.",
        min_length_mm=np.nan_to_num(limit_mm),
    )


def _offset(effort: Effort, loss: float) -> _SteeringPoint:
    """The rate whose further eggs make up for losing this share of age-0 survival."""
    spr_needed = effort.spr(effort.current_f, effort.cases) / (1 - loss)
    why_absent = np.where(spr_needed > 1, "Even a closure does not offset it.", SPR_IS_NEVER_SO_LOW)
    return _at_spr(effort, f"offset_{100 * loss:g}", spr_needed, why_absent)


def _what_yield_lacks(effort: Effort, *other_parts: str) -> str:
    """The same as `_what_is_lacking`, for the parts that a yield needs and these others."""
    if effort.yields_roe and not effort.population.knows("roe"):
        return "Needs fecundity.roe_fraction."
    return _what_is_lacking(effort, "growth", "weight", *other_parts)


def _what_is_lacking(effort: Effort, *parts: str) -> str:
    """A note that names those of these parts that are not known. It is empty if all are."""
    missing = [f"[{part}]" for part in parts if not effort.population.knows(part)]
    if not missing:
        return ""
    return f"Needs {' and '.join(missing)}."


# A point's row.


def _row(effort: Effort, current: Fisheries, point: _SteeringPoint) -> dict[str, ArrayLike]:
    """The result of fishing at a point, in each case. `current` is the rules as they were given."""
    population = effort.population
    exists = ~np.isnan(np.broadcast_to(point.f, len(effort.cases)))
    f = np.where(exists, point.f, 0.0)
    if point.min_length_mm is None:
        limit_mm = _shared_limit_mm(current)
    else:
        limit_mm = point.min_length_mm
        effort = effort.with_limit(limit_mm)
    fisheries = current if point.is_current else effort.at(f)

    life = per_recruit(population, fisheries)
    spr = ratio(life["eggs"], life["unfished_eggs"])
    recruits = population.recruitment.equilibrium_recruits(life["eggs"], life["unfished_eggs"])
    if point.is_collapse and population.recruitment.depends_on_density:
        recruits = 0.0  # and not the solver's rounding

    numbers = effort.rate_columns(f)
    numbers |= {
        "f_over_current": ratio(f, effort.current_f),
        "min_length_mm": limit_mm,
        "yield_per_recruit_g": life["yield_g"],
        "harvested_per_recruit": life["harvested"],
        "spr": spr,
        "recruits": recruits,
        "yield_kg": life["yield_g"] * recruits / GRAMS_PER_KG,
        "roe_per_recruit_g": life["roe_g"],
        "roe_kg": life["roe_g"] * recruits / GRAMS_PER_KG,
        "half_eggs_age": _half_eggs_age(population, fisheries),
        "growth_overfishing": _less_would_yield_more(effort, f),
        "recruitment_overfishing": np.where(
            np.isnan(spr), np.nan, population.standard.lacks_spr(spr)
        ),
    }

    row: dict[str, ArrayLike] = {"point": point.name}
    for name, value in numbers.items():
        row[name] = np.where(exists, value, np.nan)
    taken_per_recruit = life["harvested"] + life["stripped"]
    note = _note(effort, point, recruits, taken_per_recruit)
    row["note"] = np.where(exists, note, point.why_absent)
    return row


def _note(
    effort: Effort, point: _SteeringPoint, recruits: Number, taken_per_recruit: Floats
) -> ArrayLike:
    """What a reader should know of a point, in each case that has it."""
    note = np.array("")
    if not point.is_collapse:  # which is on the very edge
        note = np.where(np.equal(recruits, 0), "The stock dies out.", "")
    if point.min_length_mm is not None:
        note = np.where(taken_per_recruit < A_CLOSURE, "In effect, a closure.", note)
        note = np.where(point.min_length_mm == 0, "No limit is needed.", note)
    if point.is_unfished:
        return note
    if len(effort.pattern) > 1:
        note = np.char.add(note, " All fisheries together.")
    pattern = np.where(effort.has_pattern, " Rates differ by age or zone: this is the highest.", "")
    return np.char.strip(np.char.add(note, pattern))


def _shared_limit_mm(fisheries: Fisheries) -> Floats:
    """The minimum length, where all the fisheries have the same one; and otherwise NaN."""
    limit_of_each = []
    for fishing in fisheries:
        rule = fishing.rule
        if rule.has_zones and len(rule.zones) == 1:
            limit_of_each.append(rule.zones[0].from_mm)
        else:
            limit_of_each.append(rule.min_length_mm)
    limits_mm = np.array(np.broadcast_arrays(*limit_of_each))
    first_mm = limits_mm[0]
    is_shared = (limits_mm == first_mm).all(axis=0)
    return np.where(is_shared & (first_mm > 0), first_mm, np.nan)


def _less_would_yield_more(effort: Effort, f: Floats) -> Floats:
    """1 if a little less fishing would give more yield per recruit, 0 if not, NaN if unknown."""
    f = np.minimum(f, HIGHEST_F)
    product_g = effort.product_per_recruit(f, effort.cases)
    with_less_g = effort.product_per_recruit(f * 0.999, effort.cases)
    is_more = with_less_g > product_g * (1 + 1e-12)  # by more than rounding
    return np.where(np.isnan(product_g), np.nan, is_more)


def _half_eggs_age(population: Population, fisheries: Fisheries) -> Floats:
    """The age by which a cohort has laid at least half of its eggs. NaN if it lays none."""
    eggs_by_age = per_recruit_by_age(females_of(population), fisheries, ["eggs"], eggs_only)
    laid_so_far = np.cumsum(eggs_by_age, axis=0)
    lifetime_eggs = laid_so_far[-1]
    first_row = np.argmax(laid_so_far >= lifetime_eggs / 2, axis=0)
    return np.where(lifetime_eggs > 0, population.recruit_age + first_row, np.nan)
