"""The fisheries' rate in all three spellings: cf, f and u."""

from collections.abc import Sequence

import numpy as np

from ibm.arrays import Floats, Number
from ibm.model.fishery import u_from_f
from ibm.model.population import Population
from ibm.theory.arrays import in_rows
from ibm.theory.fishing import CERTAIN, Fisheries, Fishing


def rate_columns(population: Population, fisheries: Fisheries) -> dict[str, Number]:
    """On a legal, fully selected fish, with the fisheries' F summed. NaN where it varies."""
    columns = spellings(population, fisheries, [single_f(fishing) for fishing in fisheries])
    rates = [zone.rate for fishing in fisheries for zone in fishing.rule.zones]
    if len(rates) == 1 and not isinstance(rates[0].value, tuple):
        columns[rates[0].spelling] = rates[0].value  # to the last digit
    return columns


def cf_of(population: Population, fisheries: Fisheries) -> float:
    """For one case."""
    return float(np.ravel(rate_columns(population, fisheries)["cf"])[0])


def spellings(
    population: Population, fisheries: Fisheries, each_f: Sequence[Floats]
) -> dict[str, Number]:
    """From each fishery's F. u is that of a female of the reference length."""
    at_once, all_year = np.zeros(1), np.zeros(1)
    for fishing, f in zip(fisheries, each_f, strict=True):
        if fishing.rule.is_instant:
            at_once = at_once + f
        else:
            all_year = all_year + f
    m = in_rows(population.females.mortality.m, population.ages)
    u_all_year = exploitation(all_year, np.where((m == m[0]).all(axis=0), m[0], np.nan))
    f = at_once + all_year
    return {
        "cf": -np.expm1(-f),
        "f": np.where(f >= CERTAIN, np.inf, f),
        "u": -np.expm1(-at_once) + np.exp(-at_once) * u_all_year,
    }


def exploitation(f: Floats, m: Floats) -> Floats:
    """u, where F and M compete all year."""
    return np.where(f >= CERTAIN, 1.0, u_from_f(f, m))


def single_f(fishing: Fishing) -> Floats:
    """Each case's F, if it is the same at every age and in every zone that has any. Else NaN."""
    f = np.concatenate(np.broadcast_arrays(*fishing.zone_f))
    highest = f.max(axis=0)
    return np.where(((f == highest) | (f == 0)).all(axis=0), highest, np.nan)
