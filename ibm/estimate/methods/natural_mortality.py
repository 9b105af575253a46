"""Natural mortality from a stock's life history, by the published rules of thumb."""

from dataclasses import dataclass

import numpy as np

from ibm.estimate.methods.base import Estimate
from ibm.estimate.methods.growth import Curve
from ibm.estimate.methods.size import PowerLaw

# The estimators share their inputs, and so their errors: they can agree and all be far out.
LEAST_LOG_SD = 0.5
SHARE_REACHING_OLDEST_AGE = 0.01


@dataclass(frozen=True)
class PublishedEstimator:
    """What a reader is told of one rule of thumb.

    Attributes:
        name: Its authors and year.
        rests_on: What it is worked out from. The last tells it best from the others.
        in_fams: Whether FAMS offers it too.
    """

    name: str
    rests_on: tuple[str, ...]
    in_fams: bool = False


SOURCES = {
    "hoenig": PublishedEstimator("Hoenig 1983", ("oldest age",), in_fams=True),
    "quinn_deriso": PublishedEstimator("Quinn and Deriso 1999", ("oldest age",), in_fams=True),
    "then_age": PublishedEstimator("Then et al. 2015", ("oldest age",)),
    "hamel_cope": PublishedEstimator("Hamel and Cope 2022", ("oldest age",)),
    "chen_watanabe": PublishedEstimator(
        "Chen and Watanabe 1989", ("K", "t0", "oldest age"), in_fams=True
    ),
    "jensen": PublishedEstimator("Jensen 1996", ("K",), in_fams=True),
    "then_growth": PublishedEstimator("Then et al. 2015", ("K", "L-infinity")),
    "pauly": PublishedEstimator("Pauly 1980", ("K", "L-infinity", "temperature"), in_fams=True),
    "peterson_wroblewski": PublishedEstimator(
        "Peterson and Wroblewski 1984", ("greatest weight",), in_fams=True
    ),
    "jensen_maturity": PublishedEstimator("Jensen 1996", ("age at maturity",)),
}


@dataclass(frozen=True)
class NaturalMortalityEstimates(Estimate):
    """M by each rule of thumb, as an instantaneous rate per year.

    Attributes:
        estimators: M by each of the `SOURCES` whose inputs are known.
        median: The median of those.
        log_sd: The standard deviation of their logarithms, and at least `LEAST_LOG_SD`.
        oldest_age: The oldest age that they were given, in years.
    """

    estimators: dict[str, float]
    median: float
    log_sd: float
    oldest_age: float


def natural_mortality(
    curve: Curve,
    oldest_age: float = np.nan,
    weight: PowerLaw | None = None,
    age_at_maturity: float = np.nan,
    temperature_c: float = np.nan,
) -> NaturalMortalityEstimates:
    """Every estimator whose inputs are known. One is left out if an input is NaN or None.

    Args:
        curve: The stock's growth.
        oldest_age: The oldest age in the sample, in years.
        weight: Its weight in grams at each length.
        age_at_maturity: The age at which half of the females are mature, in years.
        temperature_c: The mean temperature of the water, in °C.
    """
    k = curve.k
    linf_cm = curve.linf_mm / 10
    greatest_g = weight.at(curve.linf_mm) if weight else np.nan
    m_by_formula = {
        "hoenig": np.exp(1.46) * oldest_age**-1.01,
        "quinn_deriso": -np.log(SHARE_REACHING_OLDEST_AGE) / oldest_age,
        "then_age": 4.899 * oldest_age**-0.916,
        "hamel_cope": 5.4 / oldest_age,
        "chen_watanabe": _chen_watanabe(curve, oldest_age),
        "jensen": 1.5 * k,
        "then_growth": 4.118 * k**0.73 * linf_cm**-0.33,
        "pauly": 10**-0.0066 * linf_cm**-0.279 * k**0.6543 * temperature_c**0.4634,
        "peterson_wroblewski": 1.92 * greatest_g**-0.25 if greatest_g > 0 else np.nan,
        "jensen_maturity": 1.65 / age_at_maturity,
    }
    estimators = {name: float(m) for name, m in m_by_formula.items() if 0 < m < np.inf}
    rates = list(estimators.values())
    log_sd = float(np.std(np.log(rates), ddof=1))
    return NaturalMortalityEstimates(
        estimators=estimators,
        median=float(np.median(rates)),
        log_sd=max(log_sd, LEAST_LOG_SD),
        oldest_age=oldest_age,
    )


def _chen_watanabe(curve: Curve, oldest_age: float) -> float:
    """The mean of K / (1 - e^(-K (age - t0))), from age 1 to the oldest."""
    age_1_mm, oldest_mm = curve.length_at(np.array([1, oldest_age]))
    if not oldest_mm > age_1_mm > 0:
        return np.nan
    return float(curve.k + np.log(oldest_mm / age_1_mm) / (oldest_age - 1))
