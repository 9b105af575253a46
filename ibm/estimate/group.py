"""A group of fish, and every estimate that they support, each failing on its own."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate import standards
from ibm.estimate.estimates import Estimates, LeeTests, MaturityOgives, TotalMortalityEstimates
from ibm.estimate.methods import growth, mortality, reproduction, rings, size
from ibm.estimate.methods.base import Estimate, NoEstimate, ReasonKind, Reasons
from ibm.estimate.methods.key import (
    AgeClass,
    AgeLengthKey,
    age_classes,
    age_length_key,
    catch_at_age,
)
from ibm.estimate.methods.lines import fit_line
from ibm.estimate.methods.natural_mortality import NaturalMortalityEstimates, natural_mortality
from ibm.fit_options import EstimateOptions
from ibm.messages import Message, Option
from ibm.sheets.fish import Fish, Sample
from ibm.units import SHEET_UNITS

DEFAULT_CLASS_MM = 10.0  # the width of the age-length key's classes

# What the column of each role holds. A role is also the option that names its column.
_COLUMN_HOLDS = {
    "length": "lengths",
    "weight": "weights",
    "age": "ages",
    "sex": "sexes",
    "mature": "maturity",
    "eggs": "egg counts",
    "radius": "radii",
    "annuli": "rings",
}

AnyEstimate = TypeVar("AnyEstimate", bound=Estimate)
AnyTotalMortality = TypeVar("AnyTotalMortality", bound=mortality.TotalMortality)


def column_named(role: str) -> Message:
    """What a column holds, and the option that names it: lengths (`length=`).

    A reason of the kind `ReasonKind.NO_COLUMN` has the missing column's role as its key.
    """
    return Message(f"{_COLUMN_HOLDS[role]} (", Option(role), ")")


class Group:
    """The whole sample, or the fish that share a value of the `by` column.

    Attributes:
        fish: The group's own fish.
        sample: The sample that they are from.
        options: The user's choices about the estimates.
        temperature_c: The mean temperature of the water, if it was given.
        class_mm: The width of the age-length key's classes.
    """

    def __init__(
        self,
        fish: Fish,
        sample: Sample,
        options: EstimateOptions,
        temperature_c: float | None = None,
    ) -> None:
        self.fish = fish
        self.sample = sample
        self.options = options
        self.temperature_c = temperature_c
        self.class_mm = DEFAULT_CLASS_MM
        if options.bin_width:
            mm_per_unit = SHEET_UNITS["length"][sample.units.get("length", "mm")]
            self.class_mm = options.bin_width * mm_per_unit

    @cached_property
    def estimates(self) -> Estimates:
        """Every plain estimate, or the reason why there is none."""
        fish = self.fish
        reasons = Reasons()
        attempt = reasons.attempt
        sexes = ("female", "male") if np.isfinite(fish.female).any() else ("all",)
        unweighted_growth = attempt("growth", self._growth, by_key=False)
        growth_by_key = None
        if self.is_subsample:
            growth_by_key = attempt("growth_by_key", self._growth, by_key=True)
        estimates = Estimates(
            n=len(fish.row) if fish.are_rates else fish.count.sum(),
            growth=unweighted_growth,
            growth_by_key=growth_by_key,
            growth_by_sex=None,
            spread=attempt("spread", self._spread),
            weight=attempt("weight", self._power_law, "weight", fish.weight_g, "a weight"),
            fecundity=attempt("fecundity", self._power_law, "eggs", fish.eggs, "an egg count"),
            sex_ratio=attempt("sex_ratio", self._sex_ratio),
            maturity={sex: self._maturity(sex, reasons) for sex in sexes},
            age_distribution=attempt("age_distribution", self._age_distribution),
            age_classes=attempt("age_classes", self._age_classes),
            mortality=TotalMortalityEstimates(
                attempt("mortality.catch_curve", self._catch_curve),
                attempt("mortality.weighted_catch_curve", self._weighted_catch_curve),
                attempt("mortality.chapman_robson", self._chapman_robson),
                attempt("mortality.heincke", self._heincke),
            ),
            natural_mortality=None,
            size_structure=attempt("size_structure", self._size_structure),
            relative_weight=attempt("relative_weight", self._relative_weight),
            back_calculation=attempt("back_calculation", self._dahl_lea),
            fraser_lee=attempt("fraser_lee", self._fraser_lee),
            lee=LeeTests(
                by_fish=attempt("lee.by_fish", self._lee, rings.lee_by_fish),
                by_age_class=attempt("lee.by_age_class", self._lee, rings.lee_by_class),
            ),
            reasons=reasons,
        )

        # The last two rest on the growth curve.
        has_both_sexes = np.any(fish.female == 1) and np.any(fish.female == 0)
        if estimates.best_growth and has_both_sexes:
            by_sex = attempt("growth_by_sex", self._growth_by_sex, estimates.best_growth)
            estimates = replace(estimates, growth_by_sex=by_sex)
        if estimates.growth_of_females:
            natural = self._natural_mortality(estimates.growth_of_females, estimates)
            estimates = replace(estimates, natural_mortality=natural)
        return estimates

    # What several estimates are made from.

    @cached_property
    def key(self) -> AgeLengthKey:
        """How many of the group's fish each aged fish stands for."""
        self.need_columns("age")
        fish = self.fish
        width_words = self.sample.in_file_unit(self.class_mm)
        return age_length_key(fish.length_mm, fish.age, self.class_mm, fish.count, width_words)

    @property
    def is_subsample(self) -> bool:
        """Whether some fish were aged, and others measured and not aged."""
        is_aged = np.isfinite(self.fish.age)
        is_only_measured = ~is_aged & np.isfinite(self.fish.length_mm)
        return bool(is_aged.any() and is_only_measured.any())

    def back_calculated(self, intercept_mm: float = 0.0) -> Floats:
        """Each fish's length in mm at each ring, with a row a fish and a column a ring."""
        self.need_single_fish("annuli", "radius", "length", "age")
        fish = self.fish
        lengths_mm = rings.back_calculate(
            fish.length_mm, fish.age, fish.radius, fish.annuli, intercept_mm
        )
        if not np.isfinite(lengths_mm).any():
            raise NoEstimate("No fish has a length, an age, a radius and a ring.")
        return lengths_mm

    def growth_points(self) -> tuple[Floats, Floats]:
        """The ages in years, and the lengths in mm, that the growth curve is fitted to."""
        self.need_single_fish("length", "age")
        if self.options.growth_from == "capture":
            return self.fish.exact_age, self.fish.length_mm
        lengths_mm = self.back_calculated()
        age_at_ring = np.arange(1.0, lengths_mm.shape[1] + 1)
        ages = np.broadcast_to(age_at_ring, lengths_mm.shape)
        if self.options.growth_from == "last-annulus":
            is_last_ring = ages == np.floor(self.fish.exact_age)[:, None]
            lengths_mm = np.where(is_last_ring, lengths_mm, np.nan)
        return ages, lengths_mm

    def relative_weights(self) -> Floats:
        """Each fish's weight, as a percentage of the standard weight for its length."""
        self.need_single_fish("length", "weight")
        standard = standards.standard_weight(self.fish, self.sample, self.options)
        return size.relative_weights(self.fish.length_mm, self.fish.weight_g, standard)

    def size_classes(self) -> Sequence[float]:
        """The length in mm at which each size class starts, from stock upward."""
        self.need_columns("length")
        return standards.size_classes(self.fish, self.sample, self.options)

    # What an estimate may need. Each raises `NoEstimate` if the sample lacks it.

    def need_columns(self, *roles: str) -> None:
        """A column for each of these roles."""
        present = set(self.sample.headings)
        if self.fish.annuli.size:
            present.add("annuli")
        if "increments" in present:  # they add up to the radius
            present.add("radius")
        for role in roles:
            if role not in present:
                raise NoEstimate(
                    "The sample has no column of ",
                    column_named(role),
                    ".",
                    key=role,
                    kind=ReasonKind.NO_COLUMN,
                )

    def need_single_fish(self, *roles: str) -> None:
        """Those columns, and rows that each stand for exactly one fish."""
        self.need_columns(*roles)
        if np.any(self.fish.count != 1):
            raise NoEstimate("It needs whole counts of fish, a million at most, not catch rates.")

    def need_counts(self) -> None:
        """Numbers of fish, which tell the sampling error, and not catch rates."""
        if self.fish.are_rates:
            raise NoEstimate("It needs counts of fish, and the sample has catch rates below 1.")

    def need_a_catch(self) -> None:
        """Rows that are as many as the fish that were caught."""
        if self.sample.reading.shape == "lengths_at_age":
            raise NoEstimate("A table of lengths at age does not say how many fish were caught.")

    # Growth.

    def _growth(self, by_key: bool, only: Flags | None = None) -> growth.GrowthFit:
        """The curve through all the fish, or `only` through some of them."""
        key = self.key if by_key else None
        ages, length_mm = self.growth_points()
        if only is not None:
            length_mm = length_mm.copy()
            length_mm[~only] = np.nan
        return growth.von_bertalanffy(
            ages,
            length_mm,
            key,
            linf_mm=self.options.linf_mm,
            t0=self.options.t0,
            lengths_from=self.options.growth_from,
        )

    def _growth_by_sex(self, pooled: growth.Curve) -> growth.GrowthBySex:
        fish = self.fish
        age = fish.exact_age
        p = growth.p_of_same_growth(age, fish.length_mm, fish.female, pooled)
        if p >= growth.SIGNIFICANT:
            return growth.GrowthBySex(p, differ=False)
        counts_as_female = growth.counts_for_sex(age, fish.female, sex=1)
        counts_as_male = growth.counts_for_sex(age, fish.female, sex=0)
        female_age = np.where(counts_as_female, age, np.nan)
        try:
            return growth.GrowthBySex(
                p,
                differ=True,
                female=self._growth(by_key=self.is_subsample, only=counts_as_female),
                male=self._growth(by_key=self.is_subsample, only=counts_as_male),
                female_spread=growth.spread(female_age, fish.length_mm, self.key),
            )
        except NoEstimate:
            return growth.GrowthBySex(p, differ=True)

    def _spread(self) -> growth.LengthSpread:
        self.need_single_fish("length", "age")
        return growth.spread(self.fish.exact_age, self.fish.length_mm, self.key)

    def _dahl_lea(self) -> rings.BackCalculation:
        return rings.mean_lengths(self.back_calculated())

    def _fraser_lee(self) -> rings.FraserLee:
        """Unless it is given, the intercept is that of the line of length on radius."""
        self.back_calculated()  # to fail for want of rings, before anything else
        intercept_mm = self.options.intercept_mm
        intercept_mm_se = np.nan
        if intercept_mm is None:
            points_name = "fish with a length and a radius"
            line = fit_line(self.fish.radius, self.fish.length_mm, points_name)
            intercept_mm = line.intercept
            intercept_mm_se = line.intercept_se
        means = rings.mean_lengths(self.back_calculated(intercept_mm))
        return rings.FraserLee(
            **vars(means), intercept_mm=intercept_mm, intercept_mm_se=intercept_mm_se
        )

    def _lee(
        self, test: Callable[[Floats, Floats, AgeLengthKey], rings.LeeSlope]
    ) -> rings.LeeSlope:
        age_1_mm = self.back_calculated()[:, 0]
        return test(self.fish.exact_age, age_1_mm, self.key)

    # Size and reproduction.

    def _power_law(self, role: str, values: Floats, value_name: str) -> size.PowerLaw:
        self.need_single_fish(role, "length")
        return size.power_law(self.fish.length_mm, values, value_name)

    def _size_structure(self) -> size.SizeStructure:
        cuts_mm = self.size_classes()
        standard = standards.whose(self.options.size_classes_mm)
        structure = size.size_structure(self.fish.length_mm, self.fish.count, cuts_mm, standard)
        return self._without_errors_if_rates(structure)

    def _relative_weight(self) -> size.RelativeWeight:
        value_name = "a weight and is long enough for the standard weight equation"
        mean = size.mean_of(self.relative_weights(), value_name)
        standard = standards.whose(self.options.standard_weight)
        return size.RelativeWeight(**vars(mean), standard=standard)

    def _sex_ratio(self) -> reproduction.SexRatio:
        self.need_columns("sex")
        sex_ratio = reproduction.sex_ratio(self.fish.female, self.fish.count)
        return self._without_errors_if_rates(sex_ratio)

    def _maturity(self, sex: str, reasons: Reasons) -> MaturityOgives:
        return MaturityOgives(
            age=reasons.attempt(f"maturity.{sex}.age", self._ogive_by_age, sex),
            length_mm=reasons.attempt(f"maturity.{sex}.length_mm", self._ogive_by_length, sex),
        )

    def _ogive_by_age(self, sex: str) -> reproduction.Ogive:
        self.need_single_fish("mature", "age")
        share = reproduction.share_of_sex(self.fish.female, self.fish.mature, sex)
        return reproduction.ogive(self.fish.exact_age, self.fish.mature, share, self.key)

    def _ogive_by_length(self, sex: str) -> reproduction.Ogive:
        self.need_single_fish("mature", "length")
        share = reproduction.share_of_sex(self.fish.female, self.fish.mature, sex)
        return reproduction.ogive(self.fish.length_mm, self.fish.mature, share)

    # Ages and mortality.

    def _age_distribution(self) -> dict[int, float]:
        ages, catch = catch_at_age(self.fish.age, self.key)
        return dict(zip(ages.tolist(), catch / catch.sum(), strict=True))

    def _age_classes(self) -> dict[int, AgeClass]:
        classes = age_classes(self.fish.length_mm, self.fish.age, self.key)
        return {age: self._without_errors_if_rates(classes[age]) for age in classes}

    def _catch_curve(self) -> mortality.CatchCurve:
        ages, catch = self._recruited_catch(with_plus_group=False)
        return _if_falling(mortality.catch_curve(ages, catch))

    def _weighted_catch_curve(self) -> mortality.CatchCurve:
        ages, catch = self._recruited_catch(with_plus_group=False)
        self.need_counts()
        return _if_falling(mortality.weighted_catch_curve(ages, catch))

    def _chapman_robson(self) -> mortality.ChapmanRobson:
        ages, catch = self._recruited_catch(with_plus_group=True)
        self.need_counts()
        if ages[-1] == self.sample.plus_age:
            return _if_falling(mortality.chapman_robson_with_plus_group(ages, catch))
        return _if_falling(mortality.chapman_robson(ages, catch))

    def _heincke(self) -> mortality.Heincke:
        ages, catch = self._recruited_catch(with_plus_group=True)
        total = _if_falling(mortality.heincke(ages, catch))
        return self._without_errors_if_rates(total)

    def _recruited_catch(self, with_plus_group: bool) -> tuple[Integers, Floats]:
        """The fully recruited ages, and their catch."""
        self.need_a_catch()
        plus_age = self.sample.plus_age
        all_ages, all_catch = catch_at_age(self.fish.age, self.key)
        ages, catch = mortality.descending_limb(
            all_ages, all_catch, self.options.from_age, self.options.to_age, plus_age
        )
        if np.ptp(catch) == 0:
            raise NoEstimate(
                "Every age has the same number of fish. If a column counts them, give ",
                Option("count"),
                ".",
            )
        if with_plus_group:
            return ages, catch
        is_exact_age = ages != plus_age
        return ages[is_exact_age], catch[is_exact_age]

    def _natural_mortality(
        self, curve: growth.Curve, estimates: Estimates
    ) -> NaturalMortalityEstimates:
        # A plus group hides how old the oldest fish is.
        oldest_age = np.nan if self.sample.plus_age else max(np.nanmax(self.fish.age), 1)
        ogives = estimates.maturity.get("female") or estimates.maturity["all"]
        return natural_mortality(
            curve,
            oldest_age,
            estimates.weight,
            age_at_maturity=ogives.age.at_50 if ogives.age else np.nan,
            temperature_c=np.nan if self.temperature_c is None else self.temperature_c,
        )

    def _without_errors_if_rates(self, estimate: AnyEstimate) -> AnyEstimate:
        """Catch rates do not say how many fish were caught, so they give no n and no SE."""
        if not self.fish.are_rates:
            return estimate
        unknown: dict[str, object] = {}
        for field in fields(estimate):
            if field.name.endswith("_se") or field.name in ("n", "n_aged"):
                value = getattr(estimate, field.name)
                if isinstance(value, dict):
                    unknown[field.name] = dict.fromkeys(value, np.nan)
                else:
                    unknown[field.name] = np.nan
        return replace(estimate, **unknown)


def _if_falling(total: AnyTotalMortality) -> AnyTotalMortality:
    """The estimate as it is, unless it says that no fish die."""
    if total.z <= 0:
        raise NoEstimate(
            f"The catch does not fall with age from age {total.from_age}. Try ",
            Option("from_age"),
            ".",
        )
    return total
