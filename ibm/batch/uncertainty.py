from ibm.scenario import Scenario
from ibm.scenario.uncertainty import Uncertain, draw, draws_table, extreme_replicates

__all__ = ["Uncertain", "draw", "draws_table", "extreme_replicates", "uncertain_keys"]


def uncertain_keys(scenario: Scenario) -> list[Uncertain]:
    return scenario.uncertain
