"""The one bridge from theory to the engine, which never import each other."""

from collections.abc import Callable, Mapping

from ibm.engine.contract import Constants
from ibm.errors import InputError
from ibm.scenario import Model
from ibm.theory.start import growth_cost, start_stock, unfished_eggs_per_recruit

Policy = Callable[[float, float, float], float]


def constants_of(model: Model, policies: Mapping[str, Policy] | None = None) -> Constants:
    """`policies` holds files that are already read, for workers that do not share our disk."""
    recruits, eggs = start_stock(model)
    heritable = model.growth and model.growth.heritability > 0
    path = policy_file(model)
    return Constants(
        unfished_eggs_per_recruit=unfished_eggs_per_recruit(model),
        start_recruits=recruits,
        start_eggs=eggs,
        growth_cost=growth_cost(model) if heritable else (0.0, 0.0),
        policy=None if path is None else policies[path] if policies else load_policy(path),
    )


def policy_file(model: Model) -> str | None:
    """The stored policy that the harvest follows, if any."""
    controls = [rule.control for rule in model.rules().values() if rule.control]
    paths = {control.policy_file for control in controls if control.model == "policy"}
    if len(paths) > 1:
        raise InputError(
            "harvest.changes names a second control.policy_file, but a case follows one policy."
        )
    return paths.pop() if paths else None


def load_policy(path: str) -> Policy:
    from ibm.stages.store import read_policy

    return read_policy(path)
