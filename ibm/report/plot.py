"""`ibm.plot`: every plot takes `ax=` and returns the axes that it drew on."""

from ibm.report.stages import policy_curve, policy_map, stage_distribution, stage_trajectories
from ibm.report.style import panels, save, style

__all__ = [
    "panels",
    "policy_curve",
    "policy_map",
    "save",
    "stage_distribution",
    "stage_trajectories",
    "style",
]
