"""The one bridge from theory to the engine, which never import each other."""

from collections.abc import Callable, Mapping

from ibm.engine.contract import Constants
from ibm.errors import InputError
from ibm.model.fishery import StoredPolicy
from ibm.model.population import Population
from ibm.theory.start import growth_cost, start_of, unfished_eggs_per_recruit

Policy = Callable[[float, float, float], float]


def constants_of(population: Population, policies: Mapping[str, Policy] | None = None) -> Constants:
    """`policies` holds files that are already read, for workers that do not share our disk."""
    start, path = start_of(population), policy_file(population)
    return Constants(
        unfished_eggs_per_recruit=unfished_eggs_per_recruit(population),
        start_recruits=start.recruits,
        start_eggs=start.eggs,
        start_rules=start.rules,
        growth_cost=growth_cost(population) if population.heritability else (0.0, 0.0),
        policy=None if path is None else policies[path] if policies else load_policy(path),
    )


def policy_file(population: Population) -> str | None:
    """The stored policy that a fishery follows, if any."""
    controls = [rule.control for rule in population.rules]
    paths = {control.path for control in controls if isinstance(control, StoredPolicy)}
    if len(paths) > 1:
        raise InputError(
            "A change of rule or a further fishery names a second control.policy_file, but a case "
            "follows one policy."
        )
    return paths.pop() if paths else None


def load_policy(path: str) -> Policy:
    from ibm.stages.store import read_policy

    return read_policy(path)
