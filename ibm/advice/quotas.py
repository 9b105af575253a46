"""Whether a stock can give a quota for ever. One just too high takes centuries to show in a run."""

from dataclasses import replace

import numpy as np

from ibm.model.fishery import Quota
from ibm.model.population import Population
from ibm.theory.equilibrium import long_run
from ibm.theory.fishing import last_fisheries

SHARES_OF_FULL_RATE = np.geomspace(0.002, 1, 60)
HIGHEST_F = 7.0  # stands for cf = 1


def quota_is_too_high(population: Population) -> bool:
    """If no rate up to the full one yields the quota in the long run, the rate ends at the full
    one, and theory then describes the case after all. Only a lone control rule is looked at."""
    fisheries = last_fisheries(population)
    controlled = [fishing for fishing in fisheries if fishing.rule.control]
    if len(controlled) != 1 or not isinstance(quota := controlled[0].rule.control, Quota):
        return False
    own = controlled[0]
    if own.rule.strips_roe and quota.unit == "fish":  # theory does not count the females stripped
        return False
    capped = replace(own, zone_f=tuple(np.minimum(f, HIGHEST_F) for f in own.zone_f))
    tried = tuple(
        capped.times(SHARES_OF_FULL_RATE) if fishing is own else replace(fishing, counted=False)
        for fishing in fisheries
    )
    taken = long_run(population, tried)["harvested" if quota.unit == "fish" else "roe_kg"]
    return bool(np.max(taken) < quota.amount)
