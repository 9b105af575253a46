"""The corrected fit from start to end, and what it reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ibm.estimate.corrected.likelihood import ExpectedAtAge, Likelihood, Parameters
from ibm.estimate.corrected.search import FittedParameters, fit_given_m
from ibm.estimate.corrected.setup import FitSetup, set_up, stock_as_sampled
from ibm.estimate.corrected.spr import fitted_spr, spr_interval
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NOT_IN_JSON, NoEstimate
from ibm.estimate.methods.growth import Curve
from ibm.model.growth import lognormal_sd
from ibm.model.population import FEMALE
from ibm.model.reproduction import MatureAtLength, MaturityCurve

_CHI_SQUARE_95 = 3.84  # with one degree of freedom
_YOUNG_YEAR_CLASSES = 3
_SCARCE_SCORE = -2.5  # in standard deviations of year-class strength
RAREST_FISH_SDS = 3.5  # of log L∞: about one fish in 4,000 is larger


@dataclass(frozen=True)
class UnfishedCurve(Curve):
    """How the fish grow before the fishery chooses among them. A held value's error is NaN."""

    linf_mm_se: float
    k_se: float
    t0_se: float


@dataclass(frozen=True)
class FishedStock(UnfishedCurve):
    """A stock's growth and the fishing that it has met. The curve is the females' if males differ.

    Attributes:
        linf_cv: How much L∞ varies among the recruits.
        k_cv: How much K does.
        f: F of legal fish, per year.
        spr: SPR under the rule that was named, with no oldest age.
        male: The males' curve, if it differs.
    """

    linf_cv: float
    linf_cv_se: float
    k_cv: float
    k_cv_se: float
    f: float
    f_se: float
    spr: float
    male: UnfishedCurve | None


@dataclass(frozen=True)
class CrossCheck(FishedStock):
    """The same from the lengths at each age alone: less precise, but needing less to be true.

    Attributes:
        agrees: Whether the main fit's values suit those lengths nearly as well as these do.
    """

    agrees: bool


@dataclass(frozen=True)
class Corrected(FishedStock):
    """The corrected fit.

    Attributes:
        spr_low: The low end of the middle 95% of the draws' SPR.
        spr_high: The high end.
        m: M of a female of the sample's middle age, per year. Its error is NaN if M was given.
        limit_mm: The minimum length limit.
        max_length_mm: The top of the harvest slot. It is infinite if there is no slot.
        gear_min_mm: The length from which fish were used.
        from_age: Of younger fish only the lengths were used, and not the numbers.
        n: The number of fish that were used.
        n_legal: How many of them are of legal length.
        young_fish_scarce: Whether they are scarcer than weak year classes would explain.
        cross_check: None if its search failed.
        expected: What the fit expects of each age.
        misfits: The number of aged fish that no curve explains.
        setup: What the fit started from.
        fitted: The best parameters, and the draws.
    """

    spr_low: float
    spr_high: float
    m: float
    m_se: float
    limit_mm: float
    max_length_mm: float
    gear_min_mm: float
    from_age: int
    n: int
    n_legal: int
    young_fish_scarce: bool
    cross_check: CrossCheck | None
    expected: ExpectedAtAge = field(metadata=NOT_IN_JSON, repr=False)
    misfits: int = field(metadata=NOT_IN_JSON)
    setup: FitSetup = field(metadata=NOT_IN_JSON, repr=False)
    fitted: FittedParameters = field(metadata=NOT_IN_JSON, repr=False)


def _hardly_any_mature(stock: FishedStock, maturity: MaturityCurve) -> bool:
    """Whether the length at maturity is beyond all but the rarest fish, and so is likely a slip."""
    if not isinstance(maturity, MatureAtLength):
        return False
    log_sd = lognormal_sd(stock.linf_cv)
    rarest_linf_mm = stock.linf_mm * math.exp(RAREST_FISH_SDS * log_sd - log_sd**2 / 2)
    return maturity.length_mm > rarest_linf_mm


def correct(group: Group, fishing: Fishing) -> Corrected:
    """Fit the whole sample under the rule that the user named, or raise `NoEstimate`."""
    setup = set_up(group, fishing)
    fitted = setup.fitted()
    # An assumed length at maturity must not inherit the plain curve's bias.
    values, population = stock_as_sampled(group, fishing, fitted.best.curve)
    setup = replace(setup, values=values, population=population)

    stock = _fished_stock(setup, fitted)
    if math.isnan(stock.spr) or _hardly_any_mature(stock, population.females.maturity):
        raise NoEstimate("No female would ever lay eggs, so there is no SPR. Check the maturity.")
    spr_low, spr_high = spr_interval(setup, fitted.draws)

    fish = setup.fish
    conditions = setup.conditions
    likelihood = Likelihood(fish, conditions)
    expected = likelihood.expected(fitted.best)
    middle_age = int(np.nanmedian(fish.age))
    m_before_fit = conditions.m_by_age[FEMALE, middle_age]
    return Corrected(
        **vars(stock),
        spr_low=min(spr_low, stock.spr),
        spr_high=max(spr_high, stock.spr),
        m=m_before_fit * fitted.best.m_factor,
        m_se=m_before_fit * _standard_error([draw.m_factor for draw in fitted.draws]),
        limit_mm=setup.rule.min_length_mm,
        max_length_mm=setup.rule.max_length_mm,
        gear_min_mm=conditions.gear.min_mm,
        from_age=int(max(conditions.counted_from_age, likelihood.youngest)),
        n=int(fish.count.sum()),
        n_legal=int(fish.count[setup.rule.is_legal_length(fish.length_mm)].sum()),
        young_fish_scarce=_young_fish_scarce(expected, conditions.sigma),
        cross_check=_cross_check(setup, fitted.best),
        expected=expected,
        misfits=likelihood.misfits(fitted.best),
        setup=setup,
        fitted=fitted,
    )


def _young_fish_scarce(expected: ExpectedAtAge, sigma: float) -> bool:
    """Whether the first one, two or three year classes are together far weaker than the rest."""
    log_strength = expected.log_strength[np.isfinite(expected.log_strength)]
    youngest = log_strength[:_YOUNG_YEAR_CLASSES]
    classes_so_far = np.arange(1, len(youngest) + 1)
    scores = np.cumsum(youngest) / np.sqrt(classes_so_far) / sigma
    return bool(np.any(scores < _SCARCE_SCORE))


def _cross_check(setup: FitSetup, main_best: Parameters) -> CrossCheck | None:
    """Fit again, at the main fit's M, without using the numbers at any age."""
    likelihood = Likelihood(setup.fish, replace(setup.conditions, counted_from_age=math.inf))
    try:
        fitted = fit_given_m(likelihood, main_best, setup.held)
    except NoEstimate:
        return None
    deviance = 2 * (likelihood.log(fitted.best) - likelihood.log(main_best))
    stock = _fished_stock(setup, fitted)
    return CrossCheck(**vars(stock), agrees=bool(deviance < _CHI_SQUARE_95))


def _fished_stock(setup: FitSetup, fitted: FittedParameters) -> FishedStock:
    """The best parameters, with the spread of the draws as their errors."""
    best = fitted.best
    draws = fitted.draws
    curve = _with_errors(best.curve, [draw.curve for draw in draws])
    male_curve = None
    if best.male:
        male_curve = _with_errors(best.male, [draw.male for draw in draws if draw.male])
    return FishedStock(
        **vars(curve),
        linf_cv=best.linf_cv,
        linf_cv_se=_standard_error([draw.linf_cv for draw in draws]),
        k_cv=best.k_cv,
        k_cv_se=_standard_error([draw.k_cv for draw in draws]),
        f=best.f,
        f_se=_standard_error([draw.f for draw in draws]),
        spr=fitted_spr(setup, best),
        male=male_curve,
    )


def _with_errors(best: Curve, draws: Sequence[Curve]) -> UnfishedCurve:
    return UnfishedCurve(
        best.linf_mm,
        best.k,
        best.t0,
        linf_mm_se=_standard_error([draw.linf_mm for draw in draws]),
        k_se=_standard_error([draw.k for draw in draws]),
        t0_se=_standard_error([draw.t0 for draw in draws]),
    )


def _standard_error(drawn: Sequence[float]) -> float:
    """The standard deviation of the draws of one value; NaN if it was held, and so never varies."""
    return float(np.std(drawn, ddof=1)) if np.ptp(drawn) > 1e-9 else math.nan
