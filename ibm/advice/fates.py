"""What theory says becomes of a stock whose inputs are known: in the end, and on the way there.

A fate is one entry of an array with the fields of `FATE`, so that many cases and draws can be
counted at once: `fates["spr"]` is an array of the same shape.
"""

import pickle
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ibm.advice.cases import CASES_AT_ONCE
from ibm.arrays import Flags
from ibm.errors import InputError
from ibm.model.population import Population
from ibm.model.standard import Standard, has_collapsed, is_driven_to_collapse
from ibm.scenario import Scenario
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import EggsLeft, eggs_left
from ibm.theory.projection import project_eggs

Answer = TypeVar("Answer")
Fates: TypeAlias = NDArray[np.void]

FATE = np.dtype(
    [
        # In the long run, under the last rules.
        ("spr", float),
        ("relative_eggs", float),
        ("dies_out", bool),
        # In the years of the run. These stay 0 where the way there can hold no surprise.
        ("collapse_year", int),  # the first in which the stock has been driven to collapse
        ("ends_collapsed", bool),
        ("is_depleted_on_the_way", bool),
        ("lacks_spr_on_the_way", bool),  # in the years averaged, because of an earlier rule
    ]
)

DEPLETED_YEARS = 0.1  # the share of years, or of draws, in which a stock may be depleted
POPULATIONS_KEPT = 5000  # for which a result is remembered


def remembered(work_out: Callable[[Population], Answer]) -> Callable[[Population], Answer]:
    """The same function, which does not work again on a population that it has lately seen.

    A short list gives one draw many times, and an edit in the app leaves most rules alone.
    """

    @lru_cache(maxsize=POPULATIONS_KEPT)
    def of_bytes(pickled_population: bytes) -> Answer:  # arrays cannot be a cache's key
        return work_out(pickle.loads(pickled_population))

    @wraps(work_out)
    def of_population(population: Population) -> Answer:
        return of_bytes(pickle.dumps(population))

    return of_population


_eggs_left = remembered(eggs_left)
_project_eggs = remembered(project_eggs)


def fates_of(scenario: Scenario, long_run: EggsLeft | None = None) -> Fates:
    """The fate of each case. `long_run` has an entry a case, if it has been worked out already."""
    fates = np.zeros(len(scenario), FATE)
    if long_run:
        _fill_in_long_run(fates, slice(None), long_run)
    for cases, population in blocks(scenario, CASES_AT_ONCE):
        if not long_run:
            _fill_in_long_run(fates, cases, _eggs_left(population))
        for case in cases[_may_hold_surprises(population, fates[cases])]:
            _fill_in_the_way(fates[case], scenario.population(case))
    return fates


def fate_of(population: Population) -> np.void:
    """The fate of one case."""
    fates = np.zeros(1, FATE)
    _fill_in_long_run(fates, slice(None), _eggs_left(population))
    fate: np.void = fates[0]
    if _may_hold_surprises(population, fates).any():
        _fill_in_the_way(fate, population)
    return fate


def collapses(fates: Fates | np.void) -> Flags:
    """Whether the stock collapses, in the long run or within the years of the run."""
    in_long_run = has_collapsed(fates["relative_eggs"], fates["dies_out"])
    return np.asarray(in_long_run | (fates["collapse_year"] > 0) | fates["ends_collapsed"])


def is_held_back(standard: Standard, fates: Fates) -> Flags:
    """Whether the last rule is sound, and all that is wrong is what it inherits from the past."""
    collapses_in_the_end = has_collapsed(fates["relative_eggs"], fates["dies_out"])
    is_sound = standard.passes(fates["spr"], collapses_in_the_end) & (fates["collapse_year"] == 0)
    return np.asarray(is_sound & (fates["ends_collapsed"] | fates["lacks_spr_on_the_way"]))


def _fill_in_long_run(fates: Fates, cases: NDArray[np.int64] | slice, long_run: EggsLeft) -> None:
    fates["spr"][cases] = long_run.spr
    fates["relative_eggs"][cases] = long_run.relative_eggs
    fates["dies_out"][cases] = np.equal(long_run.recruits, 0)


def _may_hold_surprises(population: Population, fates: Fates) -> Flags:
    """The cases whose years must be followed, since their long run may not speak for them.

    Under one rule, a stock moves steadily from its start to its equilibrium. So nothing lies
    between that the two ends do not show, unless the recruits rise and fall by themselves.
    """
    recruitment = population.recruitment
    can_be_followed = ~np.isnan(fates["spr"])
    if recruitment.model == "series" and len(recruitment.recruits) < population.years:
        can_be_followed[:] = False
    is_open = can_be_followed & ~collapses(fates)
    if len(population.change_years) > 1:
        return np.asarray(is_open)

    is_open &= population.knows("recruitment") & population.standard.passes(fates["spr"])
    if not is_open.any():
        return np.asarray(is_open)
    overshoots = recruitment.model == "ricker" and np.any(recruitment.steepness > 1)
    if overshoots or recruitment.model in ("series", "proportional"):
        return np.asarray(is_open)
    return np.asarray(is_open & _starts_low(population))


def _starts_low(population: Population) -> Flags:
    """Whether the stock of year 1 is depleted or has collapsed."""
    if population.start_relative_eggs is not None:
        eggs = np.asarray(population.start_relative_eggs)
    elif population.knows("today"):
        eggs = np.asarray(_eggs_left(population.under_todays_rules()).relative_eggs)
    else:
        return np.array(population.start == "empty")
    return np.asarray(population.standard.is_depleted(eggs) | has_collapsed(eggs))


def _fill_in_the_way(fate: np.void, population: Population) -> None:
    try:
        relative_eggs, spr = _project_eggs(population)
    except InputError:
        return  # today's eggs are out of reach, which `ibm project` and a run both refuse
    standard = population.standard
    averaged = slice(population.summary_years[0] - 1, None)
    if len(population.change_years) > 1:
        fate["lacks_spr_on_the_way"] = standard.lacks_spr(spr[averaged].mean())
    if not population.knows("recruitment"):  # so nothing is known of the stock's eggs
        return

    is_driven = is_driven_to_collapse(relative_eggs)
    if is_driven.any():
        fate["collapse_year"] = 1 + np.argmax(is_driven)
    fate["ends_collapsed"] = has_collapsed(relative_eggs[-1])

    is_depleted = standard.is_depleted(relative_eggs)
    was_sound_before = np.logical_or.accumulate(~is_depleted)
    becomes_depleted = np.any(is_depleted & was_sound_before)
    stays_depleted = is_depleted[averaged].mean() > DEPLETED_YEARS
    fate["is_depleted_on_the_way"] = becomes_depleted or stays_depleted
