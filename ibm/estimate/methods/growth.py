"""The von Bertalanffy curve, the spread of fish about it, and whether the sexes share one."""

import math
from dataclasses import dataclass, field

import numpy as np

from ibm.arrays import Flags, Floats, Number
from ibm.estimate.methods.base import NOT_IN_JSON, Estimate, NoEstimate
from ibm.estimate.methods.key import AgeLengthKey
from ibm.model.growth import GrowthCurve

PARAMETERS = ("linf_mm", "k", "t0")
LOWEST_K = 0.001  # per year
HIGHEST_K = 10.0
FARTHEST_LINF = 5  # times the longest fish
LEAST_YEARS_GROWN = 1e-3  # stands for 0, where a length is divided by the share grown
ANCHOR_QUANTILE = 0.85  # of the sample's ages
FEWEST_FOR_SPREAD = 5
FEWEST_OF_A_SEX = 10
SIGNIFICANT = 0.05  # the p-value under which a difference is taken to be real

# K is searched on a grid, which then closes in on the best value several times.
_GRID_POINTS = 61
_GRIDS = 6

_NO_PLATEAU = "Growth does not level off over the ages sampled, so L-infinity cannot be estimated."
_NO_RISE = "Length does not rise steadily with age in this sample, so no growth curve fits."


@dataclass(frozen=True)
class Curve(Estimate):
    """The three estimated numbers of a `GrowthCurve`.

    Attributes:
        linf_mm: L∞, the length that the fish grow toward.
        k: K, how fast they close the gap to it, per year.
        t0: The age at which the curve has length 0, in years.
    """

    linf_mm: float
    k: float
    t0: float

    def length_at(self, age: Number) -> Floats:
        """The length in mm at this age, in years. It is 0 until t0."""
        return GrowthCurve(self.linf_mm, self.k, self.t0).length_at(age)

    @staticmethod
    def through(age: float, length_mm: float, k: float, t0: float) -> "Curve":
        """The curve with this K and t0 that has this length at this age: `length_at` undone."""
        years_grown = max(age - t0, LEAST_YEARS_GROWN)
        return Curve(length_mm / -math.expm1(-k * years_grown), k, t0)


@dataclass(frozen=True)
class GrowthFit(Curve):
    """The least-squares curve through a sample.

    Attributes:
        residual_sd_mm: The standard deviation of the lengths about the curve.
        n: The number of fish.
        lengths_from: Which lengths were fitted: "capture", "annuli" or "last-annulus".
        held: The `PARAMETERS` that the user gave. Their standard errors are NaN.
        covariance: That of the three `PARAMETERS`, with 0 for any that is held.
    """

    linf_mm_se: float
    k_se: float
    t0_se: float
    residual_sd_mm: float
    n: int
    lengths_from: str
    held: tuple[str, ...]
    covariance: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)


@dataclass(frozen=True)
class LengthSpread(Estimate):
    """How much fish of one age differ in length.

    Attributes:
        cv: The standard deviation of their lengths over the mean, pooled over the ages.
        n: The number of fish.
    """

    cv: float
    cv_se: float
    n: int


@dataclass(frozen=True)
class GrowthBySex(Estimate):
    """Whether females and males grow differently. The curves are estimated only if they do.

    Attributes:
        p: The chance that sexes which grow alike would differ so much in a sample.
        differ: Whether that is under `SIGNIFICANT`.
        female: The females' curve.
        male: The males'.
        female_spread: The spread of length among the females alone.
    """

    p: float
    differ: bool
    female: GrowthFit | None = None
    male: GrowthFit | None = None
    female_spread: LengthSpread | None = None


# The curve.


def von_bertalanffy(
    age: Floats,
    length_mm: Floats,
    key: AgeLengthKey | None = None,
    *,
    linf_mm: float | None = None,
    t0: float | None = None,
    lengths_from: str = "capture",
) -> GrowthFit:
    """The curve by least squares, with additive errors.

    Args:
        age: In years, with a row for each fish. Back-calculated lengths have a column a ring.
        length_mm: The length at each of those ages.
        key: If it is given, each fish counts for as many as it stands for.
        linf_mm: A value at which to hold L∞.
        t0: A value at which to hold t0.
        lengths_from: It only labels the result.
    """
    age, length_mm = np.broadcast_arrays(_in_columns(age), _in_columns(length_mm))
    fish_weight = key.weight if key else np.ones(len(age))
    used = np.isfinite(age) & (length_mm > 0) & (fish_weight[:, None] > 0)
    n_fish = int(used.any(axis=1).sum())

    # A point is one fish's length at one age.
    fish_of_point, _ = np.nonzero(used)
    point_age = age[used]
    point_mm = length_mm[used]
    point_weight = fish_weight[fish_of_point]
    n_points = len(point_age)

    is_free = np.array([linf_mm is None, True, t0 is None])
    n_free = int(is_free.sum())
    ages, age_of_point = np.unique(point_age, return_inverse=True)
    if len(ages) < n_free or n_fish <= n_free:
        raise NoEstimate(
            f"It needs at least {n_free + 1} fish with a length and an age, of {n_free} different "
            f"ages; the sample has {n_fish}, of {len(ages)}."
        )
    weight_at_age = np.bincount(age_of_point, point_weight).astype(float)
    mean_mm = np.bincount(age_of_point, point_weight * point_mm) / weight_at_age
    curve = _best_curve(ages, mean_mm, weight_at_age, linf_mm, t0)
    if linf_mm is None and curve.linf_mm > FARTHEST_LINF * point_mm.max():
        raise NoEstimate(_NO_PLATEAU)

    residual_mm = point_mm - _regression_length(curve, point_age)
    mean_square = np.average(residual_mm**2, weights=point_weight)
    residual_variance = mean_square * n_points / (n_points - n_free)
    slopes = _gradient(curve, point_age)[:, is_free]
    try:
        inverse_information = np.linalg.inv((slopes.T * point_weight) @ slopes)
    except np.linalg.LinAlgError:
        raise NoEstimate(_NO_RISE) from None
    if n_points == n_fish and not (key and key.is_subsample):
        free_covariance = residual_variance * inverse_information
    else:  # the rings of one fish are not independent, and neither is a subsample
        influence = np.zeros((len(age), n_free))
        np.add.at(influence, fish_of_point, residual_mm[:, None] * slopes @ inverse_information)
        free_covariance = key.covariance(influence) if key else influence.T @ influence
        free_covariance *= n_fish / (n_fish - n_free)

    covariance = np.zeros((3, 3))
    covariance[np.ix_(is_free, is_free)] = free_covariance
    linf_mm_se, k_se, t0_se = np.where(is_free, np.sqrt(np.abs(np.diag(covariance))), np.nan)
    return GrowthFit(
        curve.linf_mm,
        curve.k,
        curve.t0,
        linf_mm_se,
        k_se,
        t0_se,
        residual_sd_mm=np.sqrt(residual_variance),
        n=n_fish,
        lengths_from=lengths_from,
        held=tuple(name for name, free in zip(PARAMETERS, is_free, strict=True) if not free),
        covariance=covariance,
    )


def _in_columns(values: Floats) -> Floats:
    """One value a fish becomes a table of one column."""
    return values[:, None] if values.ndim == 1 else values


def _regression_length(curve: Curve, age: Number) -> Floats:
    """The curve's length in mm, carried on below 0 at ages before t0.

    `GrowthCurve` will not do here, since it stops at 0. Least squares, here
    as in FSA, fits the formula without that floor, so its residuals and slopes must have none.
    """
    return np.asarray(curve.linf_mm * -np.expm1(-curve.k * (age - curve.t0)))


def _gradient(curve: Curve, age: Floats) -> Floats:
    """How `_regression_length` changes with L∞, K and t0: a row an age, a column a parameter."""
    years_grown = age - curve.t0
    share_left = np.exp(-curve.k * years_grown)
    by_linf = 1 - share_left
    by_k = curve.linf_mm * years_grown * share_left
    by_t0 = -curve.linf_mm * curve.k * share_left
    return np.column_stack([by_linf, by_k, by_t0])


def _best_curve(
    ages: Floats, mean_mm: Floats, weight: Floats, held_linf_mm: float | None, held_t0: float | None
) -> Curve:
    """The least-squares curve through the mean length at each age, with no starting values.

    Write the curve as length = L∞ - gap × e^(-K (age - start)), where the gap is the growth still
    to come at the starting age. Given K, that is a straight line, so only K has to be searched.
    """
    start_age = ages[0] if held_t0 is None else held_t0
    low_log_k, high_log_k = np.log([LOWEST_K, HIGHEST_K])
    for grid in range(_GRIDS):
        k = np.exp(np.linspace(low_log_k, high_log_k, _GRID_POINTS))
        exponent = np.minimum(-k[:, None] * (ages - start_age), 50)  # so that nothing overflows
        gap_left = np.exp(exponent)
        linf_mm, gap_mm = _linf_and_gap(
            gap_left, mean_mm, weight, held_linf_mm, t0_is_held=held_t0 is not None
        )
        squares = (mean_mm - linf_mm[:, None] + gap_mm[:, None] * gap_left) ** 2 @ weight
        best = int(np.argmin(squares))
        does_not_rise = gap_mm[best] <= 0 or linf_mm[best] <= 0
        if grid == 0:
            highest_k_fits_as_well = squares[-1] <= squares[best] * (1 + 1e-9)
            if does_not_rise or highest_k_fits_as_well:
                raise NoEstimate(_NO_RISE)
            if best == 0:
                raise NoEstimate(_NO_PLATEAU if held_linf_mm is None else _NO_RISE)
        neighbours = [max(best - 1, 0), min(best + 1, _GRID_POINTS - 1)]
        low_log_k, high_log_k = np.log(k[neighbours])
    if does_not_rise:
        raise NoEstimate(_NO_RISE)
    t0 = start_age + np.log(gap_mm[best] / linf_mm[best]) / k[best]
    return Curve(linf_mm[best], k[best], t0)


def _linf_and_gap(
    gap_left: Floats, mean_mm: Floats, weight: Floats, held_linf_mm: float | None, t0_is_held: bool
) -> tuple[Floats, Floats]:
    """For each K, the best L∞ and gap in: length = L∞ - gap × gap_left.

    Args:
        gap_left: The share of the gap that is left, with a row for each K and a column an age.
        mean_mm: The mean length at each age.
        weight: The number of fish of each age.
        held_linf_mm: L∞, if it is given.
        t0_is_held: Whether the starting age is t0. The gap is then the whole of L∞.
    """

    def slope_through_zero(x: Floats, y: Floats) -> Floats:
        return np.asarray((x * y) @ weight / np.maximum(x**2 @ weight, 1e-300))

    if held_linf_mm is not None:
        linf_mm = np.full(len(gap_left), held_linf_mm)
        if t0_is_held:
            return linf_mm, linf_mm
        return linf_mm, slope_through_zero(gap_left, held_linf_mm - mean_mm)
    if t0_is_held:
        linf_mm = slope_through_zero(1 - gap_left, mean_mm)
        return linf_mm, linf_mm
    mean_gap_left = gap_left @ weight / weight.sum()
    overall_mean_mm = mean_mm @ weight / weight.sum()
    gap_mm = slope_through_zero(mean_gap_left[:, None] - gap_left, mean_mm - overall_mean_mm)
    return overall_mean_mm + gap_mm * mean_gap_left, gap_mm


# Curves that are drawn at random.


def anchor_age(age: Floats) -> float:
    """An age at which a sample's length is well known, however little it tells of L∞.

    Curves that are drawn at random stay near the data if they are drawn by their length there.
    """
    return float(np.nanquantile(age, ANCHOR_QUANTILE))


def drawn_curves(fit: GrowthFit, anchor: float, scores: Floats) -> list[Curve]:
    """Curves that vary about a fit as its standard errors say.

    Args:
        fit: The least-squares curve.
        anchor: The sample's `anchor_age`.
        scores: Standard normal scores: a row of three for each curve that is wanted.
    """
    variances, directions = np.linalg.eigh(fit.covariance)
    changes = scores @ (directions * np.sqrt(np.maximum(variances, 0))).T
    fitted_mm = float(_regression_length(fit, anchor))
    change_mm = changes @ _gradient(fit, np.array([anchor]))[0]
    drawn_mm = fitted_mm * np.exp(change_mm / fitted_mm)
    drawn_k = np.maximum(fit.k + changes[:, 1], fit.k / 4)  # K must stay above 0
    drawn_t0 = fit.t0 + changes[:, 2]
    curves = []
    for length_mm, k, t0 in zip(drawn_mm, drawn_k, drawn_t0, strict=True):
        curves.append(Curve.through(anchor, length_mm, k, t0))
    return curves


# The spread among fish.


def spread(age: Floats, length_mm: Floats, key: AgeLengthKey) -> LengthSpread:
    """The CV of length among fish of one age, pooled over ages 1 and up.

    It is the CV of L∞ if fish differ in nothing else and are aged without error. Long fish count
    for most, as they do under a length limit.
    """
    rows = np.flatnonzero((age >= 1) & (length_mm > 0) & (key.weight > 0))
    whole_age = age[rows].astype(int)
    shares_its_age = np.bincount(whole_age)[whole_age] > 1
    rows = rows[shares_its_age]
    if len(rows) < FEWEST_FOR_SPREAD:
        raise NoEstimate(
            f"It needs at least {FEWEST_FOR_SPREAD} measured fish that share their age with "
            "another."
        )
    _, age_class = np.unique(whole_age[shares_its_age], return_inverse=True)
    weight = key.weight[rows]
    class_weight = np.bincount(age_class, weight)
    class_mean_mm = np.bincount(age_class, weight * length_mm[rows]) / class_weight
    mean_mm = class_mean_mm[age_class]

    # This is n / (n - 1), for fish that have weights.
    bias_correction = 1 / (1 - np.bincount(age_class, weight**2) / class_weight**2)
    squares = (length_mm[rows] - mean_mm) ** 2 * bias_correction[age_class]
    summed_squared_means = weight @ mean_mm**2
    cv = np.sqrt(weight @ squares / summed_squared_means)

    influence_on_squared_cv = np.zeros((len(age), 1))
    influence_on_squared_cv[rows, 0] = (squares - cv**2 * mean_mm**2) / summed_squared_means
    squared_cv_se = np.sqrt(key.covariance(influence_on_squared_cv)[0, 0])
    cv_se = squared_cv_se / (2 * cv) if cv else 0.0
    return LengthSpread(cv, cv_se, n=len(rows))


# The two sexes.


def p_of_same_growth(age: Floats, length_mm: Floats, female: Floats, pooled: Curve) -> float:
    """The F test of whether a fish's sex tells how far it lies from the curve of both sexes.

    The gap between the sexes may change as they grow. Distances are shares of the curve's length,
    since long fish vary more than short ones.

    Args:
        age: In years.
        length_mm: At capture.
        female: 1 for a female, 0 for a male, and NaN for a fish that was not sexed.
        pooled: The curve of both sexes.
    """
    from scipy.special import fdtrc

    curve_mm = pooled.length_at(age)
    used = np.isfinite(length_mm + female) & (age >= 1) & (curve_mm > 0)
    is_female = female[used]
    females = int(is_female.sum())
    males = len(is_female) - females
    if min(females, males) < FEWEST_OF_A_SEX:
        raise NoEstimate(
            f"It needs at least {FEWEST_OF_A_SEX} aged fish of each sex; the sample has {females} "
            f"females and {males} males."
        )
    distance = length_mm[used] / curve_mm[used] - 1
    share_grown = curve_mm[used] / pooled.linf_mm
    without_sex = [np.ones(len(distance)), share_grown]
    with_sex = [*without_sex, is_female, is_female * share_grown]
    squares_without_sex = _residual_squares(without_sex, distance)
    squares_with_sex = _residual_squares(with_sex, distance)
    if squares_without_sex < 1e-10 * len(distance):  # only rounding error is left
        return 1.0

    df_of_sex = len(with_sex) - len(without_sex)
    df_left = len(distance) - len(with_sex)
    explained_by_sex = max(squares_without_sex - squares_with_sex, 0) / df_of_sex
    unexplained = max(squares_with_sex, 1e-300) / df_left
    return float(fdtrc(df_of_sex, df_left, explained_by_sex / unexplained))


def _residual_squares(predictors: list[Floats], response: Floats) -> float:
    """The sum of squares that a linear regression on these predictors leaves."""
    design = np.column_stack(predictors)
    coefficients = np.linalg.lstsq(design, response)[0]
    return float(np.sum((response - design @ coefficients) ** 2))


def counts_for_sex(age: Floats, female: Floats, sex: float) -> Flags:
    """Which fish count toward the curve of one sex: 1 for the females', or 0 for the males'.

    They are the fish of that sex, and those too young to be sexed, without which the curve would
    have no start. Too young is below the first age at which half of the fish are sexed.
    """
    is_sexed = np.isfinite(female)
    is_aged = np.isfinite(age)
    ages, age_class = np.unique(np.floor(age[is_aged]), return_inverse=True)
    is_mostly_sexed = np.bincount(age_class, is_sexed[is_aged]) >= np.bincount(age_class) / 2
    if is_mostly_sexed.any():
        first_sexed_age = ages[is_mostly_sexed][0]
    else:
        first_sexed_age = np.nanmin(age[is_sexed])
    is_too_young = ~is_sexed & (age < first_sexed_age)
    return np.asarray((female == sex) | is_too_young)
