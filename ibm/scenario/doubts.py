from ibm.scenario.plausibility import CONDITION_RANGE

__all__ = ["CONDITION_RANGE"]
