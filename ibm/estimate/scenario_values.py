"""The value of each key of a scenario for a sample, and where that value comes from."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

import numpy as np

from ibm.errors import InputError
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.growth import PARAMETERS, Curve, GrowthFit
from ibm.estimate.methods.mortality import annual_share
from ibm.estimate.methods.reproduction import Ogive, SexRatio
from ibm.estimate.methods.size import PowerLaw
from ibm.messages import Message, Option
from ibm.scenario import Scenario, load
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import SUPERSEDES, overlap

# Across fishes, most mature at half to four fifths of their greatest length.
MATURE_AT_SHARE_OF_LENGTH = 2 / 3
MATURE_AT_SHARE_SD = 0.1
LIMIT_TO_TRY = 0.8  # as a share of the length at the oldest age


class Provenance(Enum):
    """Where a value comes from. The word starts the comment beside it in the file."""

    ESTIMATED = "estimated"
    ASSUMED = "assumed"
    GIVEN = "given"


@dataclass(frozen=True)
class SourcedValue:
    """The value of one scenario key.

    Attributes:
        value: As it will be in the file, before rounding.
        provenance: Whether it is estimated from the sample, assumed, or given by the user.
        detail: What more the comment beside it says.
        se: Its standard error, if it has one.
        is_verbatim: Whether it is written just as the user gave it, with no rounding.
    """

    value: object
    provenance: Provenance
    detail: str = ""
    se: float = math.nan
    is_verbatim: bool = False

    @property
    def number(self) -> float:
        """The value if it is a number, and otherwise NaN."""
        return float(self.value) if isinstance(self.value, int | float) else math.nan

    @property
    def is_assumed(self) -> bool:
        """Whether neither the sample nor the user told it."""
        return self.provenance is Provenance.ASSUMED

    @property
    def is_given(self) -> bool:
        """Whether the user told it, by a setting or an option."""
        return self.provenance is Provenance.GIVEN

    @property
    def comment(self) -> str:
        """What stands beside it in the file, such as "estimated: SE 4.1, n 300"."""
        if self.detail:
            return f"{self.provenance.value}: {self.detail}"
        return self.provenance.value


Values: TypeAlias = dict[str, SourcedValue]  # by dotted key


def assumed(value: object, why: str = "", se: float = math.nan) -> SourcedValue:
    """A value that neither the sample nor the user tells."""
    return SourcedValue(value, Provenance.ASSUMED, why, se)


def estimated(value: float, se: float, n: float, how: str = "") -> SourcedValue:
    """A value from `n` fish. `n` is NaN for catch rates, and `se` is NaN if there is none."""
    detail = f"n {n:,.0f}" if np.isfinite(n) else "from catch rates"
    if np.isfinite(se):
        detail = f"SE {se:.3g}, {detail}"
    if how:
        detail = f"{detail}; {how}"
    return SourcedValue(float(value), Provenance.ESTIMATED, detail, se)


def _verbatim(value: object) -> SourcedValue:
    return SourcedValue(value, Provenance.GIVEN, is_verbatim=True)


def plain_values(group: Group, fishing: Fishing, corrected: Curve | None = None) -> Values:
    """A whole scenario from the plain estimates, with none of the user's settings.

    Args:
        group: The whole sample.
        fishing: What the user says of how it has been fished.
        corrected: The corrected growth curve. Only the lengths that are assumed follow it.
    """
    estimates = group.estimates
    curve = estimates.growth_of_females
    if not curve:
        reason = estimates.reasons["growth_by_key" if estimates.used_key else "growth"]
        raise InputError(
            Message("No scenario was written, because there is no growth curve. ", reason),
            Message(
                "A scenario needs lengths and ages. If they give no curve, try ",
                Option("linf_mm"),
                " and ",
                Option("t0"),
                ".",
            ),
        )
    oldest_age = max(int(np.nanmax(group.fish.age)), 1)
    oldest_mm = float((corrected or curve).length_at(oldest_age))
    return {
        "stock.female_fraction": _female_fraction(estimates.sex_ratio),
        **_growth(estimates, curve),
        **_weight(estimates.weight),
        "mortality.cm": _natural_mortality(estimates, fishing.unfished),
        **_maturity(group, oldest_mm),
        "spawning.female_interval": assumed(1, "years between spawnings; sturgeon take 2 or more"),
        **_fecundity(estimates.fecundity),
        "recruitment.model": assumed("constant", "as in FAMS, eggs do not limit recruits"),
        "recruitment.r0": assumed(1000, "age-0 recruits a year; it scales the stock"),
        **_size_classes(group),
        "harvest.cf": assumed(0.2, "share of legal fish caught in a year; a rate to try"),
        **_limits(fishing, oldest_mm),
        "harvest.release_mortality": assumed(0.0, "every released fish lives"),
        "harvest.illegal_kept": assumed(0.0, "no illegal fish is kept"),
        "run.years": assumed(max(100, 4 * oldest_age), "the second half is averaged"),
        "run.replicates": assumed(200),
        "run.seed": assumed(1, "the same seed gives the same fish"),
    }


def with_settings(values: Values, settings: Mapping[str, object], sample_size: float) -> Values:
    """The user's settings replace the values that say the same thing, and False removes one."""
    values = dict(values)
    if any(key.startswith("survey.") for key in settings):
        # The user describes the survey's gear, and a [survey] must have a size.
        size = SourcedValue(round(sample_size), Provenance.ESTIMATED, "as sampled")
        values["survey.sample_size"] = size

    replaced_keys = []
    given = {}
    for key, setting in settings.items():
        section, _, name = key.rpartition(".")
        replaced_keys.append(key)
        replaced_keys += [f"{section}.{other}" for other in SUPERSEDES.get(name, ())]
        if setting is not False:
            given[key] = _verbatim(setting)

    merged = {}
    for key, value in values.items():
        if key in given:  # it keeps its place in the file
            merged[key] = given[key]
        elif not any(overlap(key, replaced) for replaced in replaced_keys):
            merged[key] = value
    return merged | given


def load_quietly(table: Mapping[str, object]) -> Scenario:
    """Load a scenario without its warnings, which every command that reads the file will give."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return load(dict(table))


def load_values(values: Values) -> Scenario:
    """The scenario that has these values."""
    return load_quietly({key: value.value for key, value in values.items()})


def curve_values(section: str, curve: Curve, n: float, how: str, held: tuple[str, ...]) -> Values:
    """L∞, K and t0.

    Args:
        section: "growth" or "growth.male".
        curve: A fitted curve, which also has a standard error for each parameter.
        n: The number of fish that it rests on.
        how: What the comments say of the method.
        held: The parameters that the user gave.
    """
    values = {}
    for name in PARAMETERS:
        number = float(getattr(curve, name))
        if name in held:
            values[f"{section}.{name}"] = SourcedValue(number, Provenance.GIVEN, "held in the fit")
        else:
            values[f"{section}.{name}"] = estimated(number, getattr(curve, f"{name}_se"), n, how)
    return values


def _is_valid(key: str, number: float) -> bool:
    """Whether a scenario would accept this number for this key."""
    limits = valid_range(key)
    return bool(limits and limits.holds(number))


def _female_fraction(sex_ratio: SexRatio | None) -> SourcedValue:
    if sex_ratio and sex_ratio.females and sex_ratio.males:
        return estimated(sex_ratio.female_fraction, sex_ratio.female_fraction_se, sex_ratio.n)
    return assumed(0.5, "the sample does not have both sexes")


def _growth(estimates: Estimates, curve: GrowthFit) -> Values:
    """The females' curve and its spread, and then the males' curve if theirs differs."""
    method = ["weighted by the age-length key"] if estimates.used_key else []
    by_sex = estimates.growth_by_sex
    if by_sex and by_sex.male:
        how = "; ".join([*method, "of females"])
        how_for_males = "; ".join([*method, "males differ from females"])
        males = curve_values("growth.male", by_sex.male, by_sex.male.n, how_for_males, curve.held)
        spread = by_sex.female_spread
    else:
        how = "; ".join(method)
        males = {}
        spread = estimates.spread

    values = curve_values("growth", curve, curve.n, how, curve.held)
    if spread and _is_valid("growth.linf_cv", spread.cv):
        linf_cv = estimated(spread.cv, spread.cv_se, spread.n, "CV of length at age")
    else:
        linf_cv = assumed(0.0, "all fish grow alike")
    values["growth.linf_cv"] = linf_cv
    return values | males


def _weight(law: PowerLaw | None) -> Values:
    if law and _is_valid("weight.b", law.b) and _is_valid("weight.log10_a", law.log10_a):
        return {
            "weight.log10_a": estimated(law.log10_a, law.log10_a_se, law.n),
            "weight.b": estimated(law.b, law.b_se, law.n),
        }
    return {
        "weight.log10_a": assumed(-5.0, "no usable weights; it scales the yield"),
        "weight.b": assumed(3.0, "shape does not change with size"),
    }


def _natural_mortality(estimates: Estimates, unfished: bool) -> SourcedValue:
    """A catch curve gives cm only if the user says that it counts no deaths from fishing."""
    natural = estimates.natural_mortality
    if natural and not unfished:
        why = f"M {natural.median:.3g}, the median of the published estimators"
        return assumed(annual_share(natural.median), why)
    total = estimates.mortality.best_curve
    if not total:
        fault = Message(
            "No scenario was written: ",
            Option("unfished", True),
            " needs a catch curve. ",
            estimates.reasons["mortality.catch_curve"],
        )
        raise InputError(fault)
    ages = f"ages {total.from_age} to {total.to_age}"
    detail = f"SE {total.a_se:.3g}; catch curve, {ages}, said to be unfished"
    return SourcedValue(float(total.a), Provenance.ESTIMATED, detail, total.a_se)


def _maturity(group: Group, oldest_mm: float) -> Values:
    """The females' maturity, which is assumed if need be, and the males' if the sample tells it."""
    is_sexed = "female" in group.estimates.maturity
    values = _ogive_values(group, "female" if is_sexed else "all")
    if not values:
        length_mm = max(round(oldest_mm * MATURE_AT_SHARE_OF_LENGTH), 1)
        se_mm = length_mm * MATURE_AT_SHARE_SD / MATURE_AT_SHARE_OF_LENGTH
        why = "no maturity data; 2/3 of the length at the oldest age"
        values["maturity.female_length_mm"] = assumed(length_mm, why, se_mm)
    if is_sexed:
        values |= _ogive_values(group, "male")
    return values


def _ogive_values(group: Group, sex: str) -> Values:
    """The keys for the better ogive of one sex, if it has any. "all" stands in for the females."""
    ogive = _better_ogive(group, sex)
    if not ogive:
        return {}
    prefix = "maturity.male" if sex == "male" else "maturity.female"
    is_by_age = ogive is group.estimates.maturity[sex].age
    half = estimated(ogive.at_50, ogive.at_50_se, ogive.n, "half are mature")
    if not ogive.is_step:
        nearly_all = SourcedValue(float(ogive.at_95), Provenance.ESTIMATED, "95% are mature")
        if is_by_age:
            return {f"{prefix}_a50": half, f"{prefix}_a95": nearly_all}
        return {f"{prefix}_l50_mm": half, f"{prefix}_l95_mm": nearly_all}
    if is_by_age:
        age = max(math.ceil(ogive.at_50), 1)
        detail = f"n {ogive.n:,}; the mature and the immature do not overlap in age"
        return {f"{prefix}_age": SourcedValue(age, Provenance.ESTIMATED, detail)}
    if sex == "male":
        return {}  # a scenario has no key for males that mature at one length
    return {f"{prefix}_length_mm": half}


def _better_ogive(group: Group, sex: str) -> Ogive | None:
    """The ogive by age or that by length: whichever better tells which fish are mature."""
    ogives = group.estimates.maturity[sex]
    if not (ogives.age and ogives.length_mm):
        return ogives.age or ogives.length_mm
    has_all_three = np.isfinite(group.fish.exact_age + group.fish.length_mm + group.fish.mature)
    fish = group.fish.take(has_all_three)
    is_of_sex = fish.female == (0 if sex == "male" else 1)
    weight = np.where(np.isnan(fish.female), 0.5, is_of_sex)
    error_by_age = weight @ (fish.mature - ogives.age.share_mature(fish.age)) ** 2
    error_by_length = weight @ (fish.mature - ogives.length_mm.share_mature(fish.length_mm)) ** 2
    return ogives.length_mm if error_by_length < error_by_age else ogives.age


def _fecundity(law: PowerLaw | None) -> Values:
    # A few odd egg counts can give a law that falls with length, or that would overflow.
    if law and 0 < law.b <= 10 and abs(law.log10_a) < 30:
        return {
            "fecundity.model": SourcedValue("power", Provenance.ESTIMATED, "eggs = a × length^b"),
            "fecundity.a": estimated(10**law.log10_a, math.nan, law.n),
            "fecundity.b": estimated(law.b, law.b_se, law.n),
        }
    return {
        "fecundity.model": assumed("weight", "eggs = a + b × grams; no usable egg counts"),
        "fecundity.a": assumed(0),
        "fecundity.b": assumed(20, "it scales the eggs, and does not change SPR"),
    }


def _size_classes(group: Group) -> Values:
    structure = group.estimates.size_structure
    if not structure:
        return {}
    values = {}
    for name, length_mm in structure.cuts_mm.items():
        if group.options.size_classes_mm is None:
            values[f"size_classes.{name}"] = assumed(length_mm, structure.standard)
        else:
            values[f"size_classes.{name}"] = _verbatim(length_mm)
    return values


def _limits(fishing: Fishing, oldest_mm: float) -> Values:
    if not fishing.legal_mm:
        limit_mm = int(round(LIMIT_TO_TRY * oldest_mm, -1))
        return {"harvest.min_length_mm": assumed(limit_mm, "a limit to try")}
    min_mm, max_mm = fishing.legal_mm
    values = {"harvest.min_length_mm": SourcedValue(min_mm, Provenance.GIVEN, "today's rule")}
    if max_mm < math.inf:
        values["harvest.max_length_mm"] = SourcedValue(max_mm, Provenance.GIVEN, "today's rule")
    return values
