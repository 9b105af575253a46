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
class Source:
    name: str
    rests_on: str
    in_fams: bool = False


SOURCES = {
    "hoenig": Source("Hoenig 1983", "oldest age", in_fams=True),
    "quinn_deriso": Source("Quinn and Deriso 1999", "oldest age", in_fams=True),
    "then_age": Source("Then et al. 2015", "oldest age"),
    "hamel_cope": Source("Hamel and Cope 2022", "oldest age"),
    "chen_watanabe": Source("Chen and Watanabe 1989", "K, t0, oldest age", in_fams=True),
    "jensen": Source("Jensen 1996", "K", in_fams=True),
    "then_growth": Source("Then et al. 2015", "K, L-infinity"),
    "pauly": Source("Pauly 1980", "K, L-infinity, temperature", in_fams=True),
    "peterson_wroblewski": Source("Peterson and Wroblewski 1984", "greatest weight", in_fams=True),
    "jensen_maturity": Source("Jensen 1996", "age at maturity"),
}


@dataclass(frozen=True)
class NaturalMortality(Estimate):
    """Instantaneous rates, a year."""

    estimators: dict[str, float]  # those of `SOURCES` whose inputs are known
    median: float
    log_sd: float  # of the logarithms of the estimates, and at least `LEAST_LOG_SD`
    oldest_age: float


def natural_mortality(
    curve: Curve,
    oldest_age: float = np.nan,
    weight: PowerLaw | None = None,
    age_at_maturity: float = np.nan,
    temperature_c: float = np.nan,
) -> NaturalMortality:
    """An estimator is left out if one of its inputs is NaN or None."""
    k, linf_cm = curve.k, curve.linf_mm / 10
    greatest_g = weight.at(curve.linf_mm) if weight else np.nan
    formulas = {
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
    estimators = {name: float(m) for name, m in formulas.items() if 0 < m < np.inf}
    rates = list(estimators.values())
    log_sd = max(float(np.std(np.log(rates), ddof=1)), LEAST_LOG_SD)
    return NaturalMortality(estimators, float(np.median(rates)), log_sd, oldest_age)


def _chen_watanabe(curve: Curve, oldest_age: float) -> float:
    """The mean of K / (1 - exp(-K (age - t0))), from age 1 to the oldest."""
    first_mm, last_mm = curve.length_at(np.array([1, oldest_age]))
    if not last_mm > first_mm > 0:
        return np.nan
    return float(curve.k + np.log(last_mm / first_mm) / (oldest_age - 1))
