"""`ibm.plot`: every plot takes `ax=` and returns the axes that it drew on."""

from ibm.report.curves import limit_map, rate_curves
from ibm.report.fits import fitted
from ibm.report.lee import growth_evolution, lee_phenomenon
from ibm.report.stages import policy_curve, policy_map, stage_distribution, stage_trajectories
from ibm.report.style import panels, save, style

__all__ = [
    "fitted",
    "growth_evolution",
    "lee_phenomenon",
    "limit_map",
    "panels",
    "policy_curve",
    "policy_map",
    "rate_curves",
    "save",
    "stage_distribution",
    "stage_trajectories",
    "style",
]
