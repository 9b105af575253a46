"""The least-squares line, which most of the estimators rest on."""

from dataclasses import dataclass, replace

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.methods.key import AgeLengthKey

FEWEST_POINTS = 3  # a line goes through any two, which leaves nothing to tell its error


@dataclass(frozen=True)
class FittedLine:
    """y = intercept + slope × x.

    Attributes:
        intercept: The line's y where x is 0.
        slope: Its rise for each unit of x.
        intercept_se: The intercept's standard error.
        slope_se: The slope's.
        residual_sd: The standard deviation of the points about the line.
        r_squared: The share of the variance of y that the line explains.
        n: The number of points.
    """

    intercept: float
    slope: float
    intercept_se: float
    slope_se: float
    residual_sd: float
    r_squared: float
    n: int

    @property
    def p(self) -> float:
        """The p-value of the two-sided test that the slope is 0."""
        from scipy.special import stdtr  # here, so that a run with no survey never loads scipy

        if self.slope_se == 0:
            return float(self.slope == 0)
        t = abs(self.slope) / self.slope_se
        return float(2 * stdtr(self.n - 2, -t))


def fit_line(x: Floats, y: Floats, points_name: str, weight: Floats | None = None) -> FittedLine:
    """The line that R's `lm` gives, through the points that have both values and some weight.

    Args:
        x: Each point's predictor.
        y: Its response.
        points_name: What the points are, in the plural, for the reason why there is no line.
        weight: How much each point counts. By default, they count alike.
    """
    if weight is None:
        weight = np.ones(len(x))
    used = np.isfinite(x) & np.isfinite(y) & (weight > 0)
    x = x[used]
    y = y[used]
    weight = weight[used]
    n = len(x)
    if n < FEWEST_POINTS:
        raise NoEstimate(f"It needs at least {FEWEST_POINTS} {points_name}; the sample has {n}.")
    if np.ptp(x) == 0:
        raise NoEstimate(
            f"The {n} {points_name} are all of one age or size, so they give no slope."
        )

    mean_x = np.average(x, weights=weight)
    mean_y = np.average(y, weights=weight)
    x_deviation = x - mean_x
    y_deviation = y - mean_y
    x_squares = np.dot(weight, x_deviation**2)
    y_squares = np.dot(weight, y_deviation**2)
    slope = np.dot(weight, x_deviation * y_deviation) / x_squares
    residual_squares = np.dot(weight, (y_deviation - slope * x_deviation) ** 2)
    residual_sd = np.sqrt(residual_squares / (n - 2))
    return FittedLine(
        intercept=mean_y - slope * mean_x,
        slope=slope,
        intercept_se=residual_sd * np.sqrt(1 / weight.sum() + mean_x**2 / x_squares),
        slope_se=residual_sd / np.sqrt(x_squares),
        residual_sd=residual_sd,
        r_squared=1 - residual_squares / y_squares if y_squares else np.nan,
        n=n,
    )


def fit_line_by_key(x: Floats, y: Floats, points_name: str, key: AgeLengthKey) -> FittedLine:
    """The line through the whole sample, from its aged fish. Its errors allow for the key."""
    line = fit_line(x, y, points_name, key.weight)
    if not key.is_subsample:
        return line
    used = np.isfinite(x) & np.isfinite(y) & (key.weight > 0)
    design = np.column_stack([np.ones(line.n), x[used]])
    residual = y[used] - line.intercept - line.slope * x[used]
    information = (design.T * key.weight[used]) @ design
    influence = np.zeros((len(x), 2))
    influence[used] = residual[:, None] * design @ np.linalg.inv(information)
    variances = np.diag(key.covariance(influence)) * line.n / (line.n - 2)
    intercept_se, slope_se = np.sqrt(variances)
    return replace(line, intercept_se=intercept_se, slope_se=slope_se)
