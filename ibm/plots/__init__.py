"""`ibm.plot`: every plot takes `ax=` and returns the axes that it drew on.

Each module draws one subject. `style` has the look, `axes` the labels and legends, `layout` the
figures of a page, and `choosing` finds the case that a caller means.
"""

from ibm.plots.comparisons import paired_differences, yield_against_risk
from ibm.plots.curves import limit_map, rate_curves
from ibm.plots.fits import fitted
from ibm.plots.lee import growth_evolution, lee_phenomenon
from ibm.plots.limits import ruler
from ibm.plots.stages import policy_curve, policy_map, stage_distribution, stage_trajectories
from ibm.plots.structure import age_structure, length_structure
from ibm.plots.style import panels, save, style
from ibm.plots.years import change_from_today, trajectories

__all__ = [
    "age_structure",
    "change_from_today",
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
    "ruler",
    "save",
    "stage_distribution",
    "stage_trajectories",
    "style",
    "trajectories",
    "yield_against_risk",
]
