"""Whether a quota can be taken for ever, which a run would need centuries to show."""

from dataclasses import replace

import numpy as np

from ibm.model.fishery import Quota
from ibm.model.population import Population
from ibm.theory.equilibrium import long_run
from ibm.theory.fishing import last_fisheries

SHARES_OF_FULL_RATE = np.geomspace(0.002, 1, 60)  # at which a quota's fishery is tried
HIGHEST_F = 7.0  # a year; it stands for cf = 1


def quota_is_too_high(population: Population) -> bool:
    """Whether no rate up to the full one yields the quota at equilibrium.

    A quota that is just too high takes centuries to show in a run. Only a lone control rule is
    looked at.
    """
    fisheries = last_fisheries(population)
    controlled = [fishing for fishing in fisheries if fishing.rule.control]
    if len(controlled) != 1:
        return False
    quota_fishing = controlled[0]
    quota = quota_fishing.rule.control
    if not isinstance(quota, Quota):
        return False
    if quota_fishing.rule.strips_roe and quota.unit == "fish":
        return False  # theory does not count the females that are stripped
    finite_f = tuple(np.minimum(f, HIGHEST_F) for f in quota_fishing.zone_f)
    tried = []
    for fishing in fisheries:
        if fishing is quota_fishing:
            tried.append(replace(fishing, zone_f=finite_f).times(SHARES_OF_FULL_RATE))
        else:
            tried.append(replace(fishing, is_counted=False))
    counted_measure = "harvested" if quota.unit == "fish" else "roe_kg"
    taken_a_year = long_run(population, tuple(tried))[counted_measure]
    return bool(np.max(taken_a_year) < quota.amount)
