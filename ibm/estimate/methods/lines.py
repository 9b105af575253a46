"""The least-squares line, which most of the estimators rest on."""

from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.key import Key


@dataclass(frozen=True)
class Line:
    intercept: float
    slope: float
    intercept_se: float
    slope_se: float
    residual_sd: float
    r_squared: float
    n: int

    @property
    def p(self) -> float:
        """The two-sided test that the slope is 0."""
        from scipy.special import stdtr  # here, so that a run with no survey never loads scipy

        if self.slope_se == 0:
            return float(self.slope == 0)
        return float(2 * stdtr(self.n - 2, -abs(self.slope) / self.slope_se))


def fit_line(x: Floats, y: Floats, what: str, weight: Floats | None = None) -> Line:
    """As R's `lm`, over the points with both values and some weight. `what` names the points."""
    weight = np.ones(len(x)) if weight is None else weight
    used = np.isfinite(x) & np.isfinite(y) & (weight > 0)
    x, y, weight = x[used], y[used], weight[used]
    if len(x) < 3:
        raise NoEstimate(f"It needs at least 3 {what}; the sample has {len(x)}.")
    if np.ptp(x) == 0:
        raise NoEstimate(f"The {len(x)} {what} are all of one age or size, so they give no slope.")
    mean_x, mean_y = np.average(x, weights=weight), np.average(y, weights=weight)
    dx, dy = x - mean_x, y - mean_y
    sxx, syy = np.dot(weight, dx**2), np.dot(weight, dy**2)
    slope = np.dot(weight, dx * dy) / sxx
    squares = np.dot(weight, (dy - slope * dx) ** 2)
    sd = np.sqrt(squares / (len(x) - 2))
    return Line(
        intercept=mean_y - slope * mean_x,
        slope=slope,
        intercept_se=sd * np.sqrt(1 / weight.sum() + mean_x**2 / sxx),
        slope_se=sd / np.sqrt(sxx),
        residual_sd=sd,
        r_squared=1 - squares / syy if syy else np.nan,
        n=len(x),
    )


def fit_line_by_key(x: Floats, y: Floats, what: str, key: Key) -> Line:
    """The line through the whole sample, from its aged fish."""
    line = fit_line(x, y, what, key.weight)
    if not key.is_subsample:
        return line
    used = np.isfinite(x) & np.isfinite(y) & (key.weight > 0)
    design = np.column_stack([np.ones(line.n), x[used]])
    residual = y[used] - line.intercept - line.slope * x[used]
    influence = np.zeros((len(x), 2))
    information = (design.T * key.weight[used]) @ design
    influence[used] = residual[:, None] * design @ np.linalg.inv(information)
    variance = np.diag(key.covariance(influence)) * line.n / (line.n - 2)
    return replace(line, intercept_se=np.sqrt(variance[0]), slope_se=np.sqrt(variance[1]))
