"""The keys of a scenario for a sample, each with its source."""

import math
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ibm.errors import InputError
from ibm.estimate.estimates import Estimates, Maturity
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.growth import PARAMETERS, Curve, Growth
from ibm.estimate.methods.reproduction import Ogive, SexRatio
from ibm.estimate.methods.size import PowerLaw, SizeStructure
from ibm.scenario import Scenario, load
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import SUPERSEDES, overlap

# Across fishes, most mature at half to four fifths of their greatest length.
MATURE_AT_SHARE_OF_LENGTH, MATURE_AT_SHARE_SD = 2 / 3, 0.1


class Value(NamedTuple):
    value: object
    source: str  # begins with "estimated", "assumed" or "given"
    se: float = math.nan

    @property
    def number(self) -> float:
        return float(self.value) if isinstance(self.value, int | float) else math.nan

    @property
    def is_assumed(self) -> bool:
        return self.source.startswith("assumed")

    @property
    def is_given(self) -> bool:
        return self.source.startswith("given")


Values = dict[str, Value]


def plain_values(group: Group, fishing: Fishing, corrected: Curve | None = None) -> Values:
    """With none of the user's settings. Only the lengths that are assumed follow `corrected`."""
    estimates = group.estimates
    if not (pooled := estimates.best_growth):
        why = estimates.reasons["growth_by_key" if estimates.used_key else "growth"]
        raise InputError(
            f"No scenario was written, because there is no growth curve. {why}",
            "A scenario needs lengths and ages. If they give no curve, try `linf_mm=` and `t0=`.",
        )
    oldest_age = max(int(np.nanmax(group.fish.age)), 1)
    curve = estimates.growth_of_sexes[0] if estimates.growth_of_sexes else pooled
    oldest_mm = float((corrected or curve).length_at(oldest_age))
    return {
        "stock.female_fraction": _female_fraction(estimates.sex_ratio),
        **_growth(estimates, curve),
        **_weight(estimates.weight),
        "mortality.cm": _mortality(estimates, fishing.unfished),
        **_maturity(group, oldest_mm),
        "spawning.female_interval": Value(
            1, "assumed: years between spawnings; sturgeon take 2 or more"
        ),
        **_fecundity(estimates.fecundity),
        "recruitment.model": Value("constant", "assumed: as in FAMS, eggs do not limit recruits"),
        "recruitment.r0": Value(1000, "assumed: age-0 recruits a year; it scales the stock"),
        **_size_classes(estimates.size_structure),
        "harvest.cf": Value(0.2, "assumed: share of legal fish caught in a year; a rate to try"),
        **_limits(fishing, oldest_mm),
        "run.years": Value(max(100, 4 * oldest_age), "assumed: the second half is averaged"),
        "run.replicates": Value(200, "assumed"),
        "run.seed": Value(1, "assumed: the same seed gives the same fish"),
    }


def with_settings(values: Values, settings: Mapping[str, object], sample_size: float) -> Values:
    """The user's values replace those that say the same thing, and False removes one."""
    if any(key.startswith("survey.") for key in settings):  # to describe the survey's gear
        values = values | {"survey.sample_size": Value(round(sample_size), "estimated: as sampled")}
    earlier, given = values, {}
    for key, value in settings.items():
        section, _, name = key.rpartition(".")
        replaced = [key, *(f"{section}.{other}" for other in SUPERSEDES.get(name, ()))]
        earlier = {k: v for k, v in earlier.items() if not any(overlap(k, r) for r in replaced)}
        if value is not False:
            given[key] = Value(value, "given")
    merged = earlier | given
    return {key: merged[key] for key in values if key in merged} | merged


def load_quietly(table: Mapping[str, object]) -> Scenario:
    """Every command that reads the scenario will give its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return load(dict(table))


def load_values(values: Values) -> Scenario:
    return load_quietly({key: value.value for key, value in values.items()})


def estimated(value: float, se: float, n: float, how: str = "") -> Value:
    parts = [f"SE {se:.3g}"] if np.isfinite(se) else []
    parts.append(f"n {n:,.0f}" if np.isfinite(n) else "from catch rates")
    source = f"estimated: {', '.join(parts)}"
    return Value(float(value), f"{source}; {how}" if how else source, se)


def curve_values(section: str, curve: Curve, n: float, how: str, held: tuple[str, ...]) -> Values:
    """`curve` also has a standard error for each parameter."""
    values = {}
    for name in PARAMETERS:
        value = estimated(getattr(curve, name), getattr(curve, f"{name}_se"), n, how)
        if name in held:
            value = Value(value.value, "given: held in the fit")
        values[f"{section}.{name}"] = value
    return values


def _in_range(key: str, value: float) -> bool:
    limits = valid_range(key)
    return bool(limits and limits.holds(value))


def _female_fraction(sexes: SexRatio | None) -> Value:
    if sexes and sexes.females and sexes.males:
        return estimated(sexes.female_fraction, sexes.female_fraction_se, sexes.n)
    return Value(0.5, "assumed: the sample does not have both sexes")


def _growth(estimates: Estimates, curve: Growth) -> Values:
    how = ["weighted by the age-length key"] if estimates.used_key else []
    spread, males = estimates.spread, {}
    if (test := estimates.growth_by_sex) and test.male:
        words = "; ".join([*how, "males differ from females"])
        males = curve_values("growth.male", test.male, test.male.n, words, curve.held)
        spread = test.female_spread
        how.append("of females")
    values = curve_values("growth", curve, curve.n, "; ".join(how), curve.held)
    if spread and _in_range("growth.linf_cv", spread.cv):
        cv = estimated(spread.cv, spread.cv_se, spread.n, "CV of length at age")
    else:
        cv = Value(0.0, "assumed: all fish grow alike")
    return values | {"growth.linf_cv": cv} | males


def _weight(law: PowerLaw | None) -> Values:
    if law and _in_range("weight.b", law.b) and _in_range("weight.log10_a", law.log10_a):
        return {
            "weight.log10_a": estimated(law.log10_a, law.log10_a_se, law.n),
            "weight.b": estimated(law.b, law.b_se, law.n),
        }
    return {
        "weight.log10_a": Value(-5.0, "assumed: no usable weights; it scales the yield"),
        "weight.b": Value(3.0, "assumed: shape does not change with size"),
    }


def _mortality(estimates: Estimates, unfished: bool) -> Value:
    """A catch curve counts the deaths from fishing too: only the user can say there are none."""
    total, natural = estimates.mortality.best_curve, estimates.natural_mortality
    if natural and not unfished:
        source = f"assumed: M {natural.median:.3g}, the median of the published estimators"
        return Value(-math.expm1(-natural.median), source)
    if not total:
        why = estimates.reasons["mortality.catch_curve"]
        raise InputError(f"No scenario was written: `unfished=True` needs a catch curve. {why}")
    ages = f"ages {total.from_age} to {total.to_age}"
    source = f"estimated: SE {total.a_se:.3g}; catch curve, {ages}, said to be unfished"
    return Value(float(total.a), source, total.a_se)


def _maturity(group: Group, oldest_mm: float) -> Values:
    by_sex = group.estimates.maturity
    females = _ogive_values(group, "female" if "female" in by_sex else "all")
    if not females:
        source = "assumed: no maturity data; 2/3 of the length at the oldest age"
        length_mm = max(round(oldest_mm * MATURE_AT_SHARE_OF_LENGTH), 1)
        se = length_mm * MATURE_AT_SHARE_SD / MATURE_AT_SHARE_OF_LENGTH
        females = {"maturity.female_length_mm": Value(length_mm, source, se)}
    return females | (_ogive_values(group, "male") if "male" in by_sex else {})


def _ogive_values(group: Group, sex: str) -> Values:
    curves, key = group.estimates.maturity[sex], f"maturity.{'male' if sex == 'male' else 'female'}"
    if not (ogive := _better_ogive(group, curves, sex)):
        return {}
    by_age = ogive is curves.age
    half = estimated(ogive.at_50, ogive.at_50_se, ogive.n, "half are mature")
    if not ogive.is_step:
        first, second = ("a50", "a95") if by_age else ("l50_mm", "l95_mm")
        nearly_all = Value(float(ogive.at_95), "estimated: 95% are mature")
        return {f"{key}_{first}": half, f"{key}_{second}": nearly_all}
    if by_age:
        source = f"estimated: n {ogive.n:,}; the mature and the immature do not overlap in age"
        return {f"{key}_age": Value(max(math.ceil(ogive.at_50), 1), source)}
    return {} if sex == "male" else {f"{key}_length_mm": half}


def _better_ogive(group: Group, curves: Maturity, sex: str) -> Ogive | None:
    """That by age or that by length: whichever better tells which fish are mature."""
    if not (curves.age and curves.length_mm):
        return curves.age or curves.length_mm
    fish = group.fish.take(
        np.isfinite(group.fish.exact_age + group.fish.length_mm + group.fish.mature)
    )
    weight = np.where(np.isnan(fish.female), 0.5, fish.female == (sex != "male"))
    by_age = weight @ (fish.mature - curves.age.share_mature(fish.age)) ** 2
    by_length = weight @ (fish.mature - curves.length_mm.share_mature(fish.length_mm)) ** 2
    return curves.length_mm if by_length < by_age else curves.age


def _fecundity(law: PowerLaw | None) -> Values:
    if law and 0 < law.b <= 10 and abs(law.log10_a) < 30:
        return {
            "fecundity.model": Value("power", "estimated: eggs = a × length^b"),
            "fecundity.a": estimated(10**law.log10_a, math.nan, law.n),
            "fecundity.b": estimated(law.b, law.b_se, law.n),
        }
    return {
        "fecundity.model": Value("weight", "assumed: eggs = a + b × grams; no usable egg counts"),
        "fecundity.a": Value(0, "assumed"),
        "fecundity.b": Value(20, "assumed: it scales the eggs, and does not change SPR"),
    }


def _size_classes(structure: SizeStructure | None) -> Values:
    if not structure:
        return {}
    source = "given" if structure.standard == "given" else f"assumed: {structure.standard}"
    return {f"size_classes.{name}": Value(mm, source) for name, mm in structure.cuts_mm.items()}


def _limits(fishing: Fishing, oldest_mm: float) -> Values:
    if not fishing.legal_mm:
        limit_mm = int(round(0.8 * oldest_mm, -1))
        return {"harvest.min_length_mm": Value(limit_mm, "assumed: a limit to try")}
    keys = ("harvest.min_length_mm", "harvest.max_length_mm")
    return {
        key: Value(mm, "given: today's rule")
        for key, mm in zip(keys, fishing.legal_mm, strict=True)
        if mm < math.inf
    }
