"""Growth, fishing mortality and SPR, corrected for the fish that the fishery has taken."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.corrected.draws import DRAWS, SEED, Fitted, fit_given_m
from ibm.estimate.corrected.eggs import spr
from ibm.estimate.corrected.likelihood import Expected, Likelihood, Parameters
from ibm.estimate.corrected.search import normal_scores
from ibm.estimate.corrected.setup import Setup, set_up, stock_as_sampled
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.base import NOT_IN_JSON, NoEstimate
from ibm.estimate.methods.growth import Curve
from ibm.estimate.scenario_values import Values
from ibm.model.reproduction import MatureByAge, MaturityCurve

_CHI_SQUARE_95 = 3.84
_FINE = 401  # values of L-infinity, for an SPR that is reported


@dataclass(frozen=True)
class UnfishedCurve(Curve):
    """How the fish grow before the fishery chooses among them."""

    linf_mm_se: float
    k_se: float
    t0_se: float


@dataclass(frozen=True)
class FishedStock(UnfishedCurve):
    """The curve is the females' where there is one for males."""

    linf_cv: float
    linf_cv_se: float
    k_cv: float
    k_cv_se: float
    f: float  # of legal fish
    f_se: float
    spr: float  # under the rule that was named, with no maximum age
    male: UnfishedCurve | None


@dataclass(frozen=True)
class CrossCheck(FishedStock):
    """From the lengths at each age alone: less precise, but needing less to be true."""

    agrees: bool


@dataclass(frozen=True)
class Corrected(FishedStock):
    spr_low: float  # the middle 95% of the draws
    spr_high: float
    m: float  # of a female of the sample's middle age
    m_se: float  # NaN if M was given
    limit_mm: float
    max_length_mm: float  # infinite unless the rule is a harvest slot
    gear_min_mm: float
    from_age: int  # of younger fish only the lengths were used
    n: int
    n_legal: int
    young_fish_scarce: bool  # more so than weak year classes would explain
    cross_check: CrossCheck | None  # None if its search failed
    expected: Expected = field(metadata=NOT_IN_JSON, repr=False)
    misfits: int = field(metadata=NOT_IN_JSON)  # aged fish that no curve explains
    setup: Setup = field(metadata=NOT_IN_JSON, repr=False)
    fitted: Fitted = field(metadata=NOT_IN_JSON, repr=False)


def correct(group: Group, fishing: Fishing) -> Corrected:
    setup = set_up(group, fishing)
    fitted, fish, rule = setup.fitted(), setup.fish, setup.rule
    # An assumed length at maturity must not inherit the plain curve's bias.
    values, population = stock_as_sampled(group, fishing, fitted.best.curve)
    setup = replace(setup, values=values, population=population)
    likelihood = Likelihood(fish, setup.conditions)
    maturity, stock = population.females.maturity, _fished_stock(setup, fitted)
    if math.isnan(stock.spr):
        raise NoEstimate("No female would ever lay eggs, so there is no SPR. Check the maturity.")
    sprs = [
        spr(draw, setup.conditions.exposure, _shifted(maturity, shift), setup.population)
        for draw, shift in zip(fitted.draws, maturity_shifts(setup.values), strict=True)
    ]
    expected = likelihood.expected(fitted.best)
    low, high = np.nanquantile(sprs, [0.025, 0.975], method="weibull")
    m = setup.conditions.m_by_age[0, int(np.nanmedian(fish.age))]
    is_legal = (fish.length_mm >= rule.min_length_mm) & (fish.length_mm < rule.max_length_mm)
    return Corrected(
        **vars(stock),
        spr_low=min(low, stock.spr),
        spr_high=max(high, stock.spr),
        m=m * fitted.best.m_factor,
        m_se=m * _se(fitted, lambda each: each.m_factor),
        limit_mm=rule.min_length_mm,
        max_length_mm=rule.max_length_mm,
        gear_min_mm=setup.conditions.gear.min_mm,
        from_age=int(max(setup.conditions.counted_from_age, likelihood.youngest)),
        n=int(fish.count.sum()),
        n_legal=int(fish.count[is_legal].sum()),
        young_fish_scarce=_young_fish_scarce(expected, setup.conditions.sigma),
        cross_check=_cross_check(setup, fitted.best),
        expected=expected,
        misfits=likelihood.misfits(fitted.best),
        setup=setup,
        fitted=fitted,
    )


def maturity_shifts(values: Values) -> Floats:
    """How far each draw moves the females' maturity, in its own unit. None if the user gave it."""
    own = [value for key, value in values.items() if key.startswith("maturity.female")]
    if not own or any(value.is_given for value in own) or not np.isfinite(own[0].se):
        return np.zeros(DRAWS)
    farthest = 0.7 * own[0].number
    scores = normal_scores(DRAWS, 1, np.random.default_rng(SEED + 1))[:, 0]
    return np.asarray(np.clip(own[0].se * scores, -farthest, farthest))


def _shifted(maturity: MaturityCurve, shift: float) -> MaturityCurve:
    if isinstance(maturity, MatureByAge):
        return maturity
    return type(maturity)(*(point + shift for point in astuple(maturity)))


def _young_fish_scarce(expected: Expected, sigma: float) -> bool:
    """Whether the first one, two or three year classes are together 2.5 SDs below the rest."""
    first = expected.log_strength[np.isfinite(expected.log_strength)][:3]
    scores = np.cumsum(first) / np.sqrt(np.arange(1, len(first) + 1)) / sigma
    return bool(np.any(scores < -2.5))


def _cross_check(setup: Setup, best: Parameters) -> CrossCheck | None:
    """The fits disagree if the main one's values suit the lengths far worse than they could."""
    likelihood = Likelihood(setup.fish, replace(setup.conditions, counted_from_age=math.inf))
    try:
        fitted = fit_given_m(likelihood, best, setup.held)
    except NoEstimate:
        return None
    deviance = 2 * (likelihood.log(fitted.best) - likelihood.log(best))
    return CrossCheck(**vars(_fished_stock(setup, fitted)), agrees=bool(deviance < _CHI_SQUARE_95))


def _fished_stock(setup: Setup, fitted: Fitted) -> FishedStock:
    best, population = fitted.best, setup.population
    return FishedStock(
        **vars(_curve(fitted, lambda each: each.curve)),
        linf_cv=best.linf_cv,
        linf_cv_se=_se(fitted, lambda each: each.linf_cv),
        k_cv=best.k_cv,
        k_cv_se=_se(fitted, lambda each: each.k_cv),
        f=best.f,
        f_se=_se(fitted, lambda each: each.f),
        spr=spr(best, setup.conditions.exposure, population.females.maturity, population, _FINE),
        male=_curve(fitted, lambda each: each.male or each.curve) if best.male else None,
    )


def _curve(fitted: Fitted, of: Callable[[Parameters], Curve]) -> UnfishedCurve:
    curve = of(fitted.best)
    return UnfishedCurve(
        curve.linf_mm,
        curve.k,
        curve.t0,
        linf_mm_se=_se(fitted, lambda each: of(each).linf_mm),
        k_se=_se(fitted, lambda each: of(each).k),
        t0_se=_se(fitted, lambda each: of(each).t0),
    )


def _se(fitted: Fitted, quantity: Callable[[Parameters], float]) -> float:
    """NaN for a value that was held."""
    values = [quantity(draw) for draw in fitted.draws]
    return float(np.std(values, ddof=1)) if np.ptp(values) > 1e-9 else math.nan
