"""Which of a scenario's assumed values a figure or a verdict rests on."""

from collections.abc import Sequence

from ibm.measures import Kind, measure
from ibm.scenario import Scenario
from ibm.scenario.layers import overlap

# Families of keys. Each entry is the start of a key.
SIZE = ("recruitment.r0", "recruitment.recruits")
NOISE = ("recruitment.sigma", "recruitment.autocorrelation", "recruitment.strong_year")
RESILIENCE = ("recruitment.steepness", "recruitment.compensation_ratio", "recruitment.egg_survival")
RECRUIT_CURVE = (*RESILIENCE, "recruitment.model")
SURVIVAL = ("mortality", "harvest", "fisheries", "growth", "stock.max_age", "stock.recruit_age")
EGGS = ("maturity.female", "fecundity.model", "fecundity.b", "fecundity.eggs", "spawning.female")
WEIGHT = ("weight", "fecundity.roe")
OF_MALES = ("growth.male", "mortality.male")
WEIGHTIEST = ("mortality", "harvest.cf", "harvest.f", "harvest.u", *RESILIENCE, "stock.max")


def assumed_keys(scenario: Scenario) -> list[str]:
    """The keys that are taken on trust, the weightiest first.

    A key that is swept or uncertain is not among them, since its range is tried.
    """
    tried_keys = [*scenario.sweep, *scenario.uncertainty]
    keys = [key for key in scenario.assumed if not _is_tried(key, tried_keys)]
    weightiest = []
    for start in WEIGHTIEST:
        weightiest += [key for key in keys if key.startswith(start)]
    return list(dict.fromkeys(weightiest + keys))


def under_measure(name: str, assumed: Sequence[str]) -> list[list[str]]:
    """The assumed keys under a measure, in families, the one that it follows most closely first."""
    declared = measure(name)
    weight = WEIGHT if declared.kind in (Kind.KG, Kind.GRAMS) else ()
    life = SURVIVAL + EGGS + weight
    if name in ("spr", "spr_no_max_age"):
        return _in_families(_of_females(assumed), [life])
    if declared.is_chance:
        return _in_families(assumed, [RECRUIT_CURVE, NOISE, life])
    if name == "relative_eggs":
        return _in_families(assumed, [RECRUIT_CURVE, life])
    if declared.grows_with_stock:
        return _in_families(assumed, [SIZE, RECRUIT_CURVE, life])
    return _in_families(assumed, [SURVIVAL + weight])


def under_verdict(assumed: Sequence[str], *, size_matters: bool, is_simulated: bool) -> list[str]:
    """The assumed keys under SPR, and under whether the stock replaces itself.

    The stock's size matters under a control rule, which may count fish or kilograms.
    """
    family = [*SURVIVAL, *EGGS, *RECRUIT_CURVE]
    if is_simulated:
        family += NOISE
    if size_matters:
        family += [*SIZE, "weight", "fecundity"]
    return [key for key in _of_females(assumed) if _is_in_family(key, family)]


def _is_tried(key: str, tried_keys: Sequence[str]) -> bool:
    """An assumed section stays assumed when only one of its keys is tried."""
    return any(overlap(key, tried) and key.count(".") >= tried.count(".") for tried in tried_keys)


def _of_females(keys: Sequence[str]) -> list[str]:
    return [key for key in keys if not key.startswith(OF_MALES)]


def _in_families(keys: Sequence[str], families: Sequence[Sequence[str]]) -> list[list[str]]:
    """The keys, each in the first family that it belongs to. Empty families are left out."""
    members_by_family = []
    unplaced = list(keys)
    for family in families:
        members = [key for key in unplaced if _is_in_family(key, family)]
        unplaced = [key for key in unplaced if key not in members]
        if members:
            members_by_family.append(members)
    return members_by_family


def _is_in_family(key: str, family: Sequence[str]) -> bool:
    """A whole section may be assumed, as well as one key of it."""
    return any(key.startswith(start) or start.startswith(f"{key}.") for start in family)
