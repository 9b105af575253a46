"""What `[today]` takes from the file's own fisheries, so that every case has the same past."""

from ibm.scenario.fishery import GEAR_FACTS, LENGTH_LIMITS, RATES
from ibm.scenario.layers import Table

MANNER = ("target", "timing", "legal_released", "nonlethal_survival")
LIMITS = (*LENGTH_LIMITS, "min_age", "max_age", "zones")


def with_today(case: Table, file: Table) -> Table:
    """A case's keys with `[today]` filled in. `file` has the keys before any case or sweep."""
    given = case.get("today")
    if not isinstance(given, dict) or not isinstance(given.get("fisheries", {}), dict):
        return case
    rate_is_found = "relative_eggs" in given
    today = _filled(given, file.get("harvest"), "harvest" in case, rate_is_found)
    further = dict(given.get("fisheries", {}))
    for name, keys in _table(file.get("fisheries")).items():
        limits = {key: value for key, value in _table(keys).items() if key in LIMITS}
        if isinstance(stated := further.get(name, limits), dict):
            in_case = name in _table(case.get("fisheries"))
            further[name] = _filled(stated, keys, in_case, rate_is_found)
    return case | {"today": today | ({"fisheries": further} if further else {})}


def _filled(given: Table, fishery: object, in_case: bool, rate_is_found: bool) -> Table:
    """The rate and the gear are left to the case, unless it has closed this fishery for good."""
    taken = [*MANNER] if in_case else [*MANNER, *GEAR_FACTS]
    if (rate_is_found or not in_case) and given.keys().isdisjoint((*RATES, "zones")):
        taken += RATES
    return {key: value for key, value in _table(fishery).items() if key in taken} | given


def _table(value: object) -> Table:
    return value if isinstance(value, dict) else {}
