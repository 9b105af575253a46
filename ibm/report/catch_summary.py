"""Which measures of the catch are worth telling."""

import numpy as np

from ibm.model.fishery import Rule
from ibm.scenario import Scenario, population_of


def catch_names(scenario: Scenario) -> list[str]:
    """The catch is told apart from the harvest only where the scenario says something of it."""
    rules = _open_rules(scenario)
    matters = any(np.any(rule.legal_released + rule.release_mortality) for rule in rules)
    shown = matters or (rules and not catch_counts_fry(scenario))
    return ["caught", "released", "harvested"] if shown else ["harvested"]


def catch_counts_fry(scenario: Scenario) -> bool:
    """Whether some gear has no smallest fish."""
    rules = _open_rules(scenario)
    return not all(rule.gear or rule.has_zones or np.all(rule.gear_min_length_mm) for rule in rules)


def _open_rules(scenario: Scenario) -> list[Rule]:
    rules = (rule for _, model in scenario.case_blocks for rule in population_of(model).rules)
    return [rule for rule in rules if not rule.is_closed]
