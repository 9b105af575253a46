"""`ibm.plot`: every plot takes `ax=` and returns the axes that it drew on."""

from ibm.report.comparisons import paired_differences, yield_against_risk
from ibm.report.curves import limit_map, rate_curves
from ibm.report.fits import fitted
from ibm.report.lee import growth_evolution, lee_phenomenon
from ibm.report.stages import policy_curve, policy_map, stage_distribution, stage_trajectories
from ibm.report.structure import age_structure, length_structure
from ibm.report.style import panels, save, style
from ibm.report.years import trajectories

__all__ = [
    "age_structure",
    "fitted",
    "growth_evolution",
    "lee_phenomenon",
    "length_structure",
    "limit_map",
    "paired_differences",
    "panels",
    "policy_curve",
    "policy_map",
    "rate_curves",
    "save",
    "stage_distribution",
    "stage_trajectories",
    "style",
    "trajectories",
    "yield_against_risk",
]
