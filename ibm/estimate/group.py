"""A group of fish, and every estimate that they support, each failing on its own."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ibm.arrays import Flags, Floats, Integers
from ibm.estimate import standards
from ibm.estimate.estimates import Estimates, Lee, Maturity, Mortality
from ibm.estimate.methods import growth, mortality, reproduction, rings, sexes, size
from ibm.estimate.methods.base import Estimate, NoEstimate, Reasons
from ibm.estimate.methods.key import AgeClass, Key, age_classes, age_length_key, catch_at_age
from ibm.estimate.methods.lines import fit_line
from ibm.estimate.methods.natural_mortality import NaturalMortality, natural_mortality
from ibm.estimate.options import DEFAULT_CLASS_MM, Options
from ibm.sheets.fish import Fish, Sample
from ibm.sheets.headings import UNITS

NO_COLUMN = "The sample has no column of "
ONLY_RATES = "It needs counts of fish, and the sample has catch rates below 1."
_HOLDS = {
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
Total = TypeVar("Total", bound=mortality.TotalMortality)


class Group:
    """The whole sample, or the fish that share a value of the `by` column."""

    def __init__(
        self, fish: Fish, sample: Sample, options: Options, temperature_c: float | None = None
    ) -> None:
        self.fish, self.sample, self.options = fish, sample, options
        self.temperature_c = temperature_c
        per_unit = UNITS["length"][sample.units.get("length", "mm")]
        self.class_mm = options.bin_width * per_unit if options.bin_width else DEFAULT_CLASS_MM

    @cached_property
    def estimates(self) -> Estimates:
        fish, reasons = self.fish, Reasons()
        attempt = reasons.attempt
        kinds = ("female", "male") if np.isfinite(fish.female).any() else ("all",)
        estimates = Estimates(
            n=len(fish.row) if fish.are_rates else fish.count.sum(),
            growth=attempt("growth", self._growth, by_key=False),
            growth_by_key=(
                attempt("growth_by_key", self._growth, by_key=True) if self.is_subsample else None
            ),
            growth_by_sex=None,
            spread=attempt("spread", self._spread),
            weight=attempt("weight", self._power_law, "weight", fish.weight_g, "a weight"),
            fecundity=attempt("fecundity", self._power_law, "eggs", fish.eggs, "an egg count"),
            sex_ratio=attempt("sex_ratio", self._sex_ratio),
            maturity={sex: self._maturity(sex, reasons) for sex in kinds},
            age_distribution=attempt("age_distribution", self._age_distribution),
            age_classes=attempt("age_classes", self._age_classes),
            mortality=self._mortality(reasons),
            natural_mortality=None,
            size_structure=attempt("size_structure", self._size_structure),
            relative_weight=attempt("relative_weight", self._relative_weight),
            back_calculation=attempt("back_calculation", self._dahl_lea),
            fraser_lee=attempt("fraser_lee", self._fraser_lee),
            lee=Lee(
                by_fish=attempt("lee.by_fish", self._lee, rings.lee_by_fish),
                by_age_class=attempt("lee.by_age_class", self._lee, rings.lee_by_class),
            ),
            reasons=reasons,
        )
        # The last two rest on the growth curve.
        if not (pooled := estimates.best_growth):
            return estimates
        if {0, 1} <= set(fish.female):
            by_sex = attempt("growth_by_sex", self._growth_by_sex, pooled)
            estimates = replace(estimates, growth_by_sex=by_sex)
        curve = estimates.growth_of_sexes[0] if estimates.growth_of_sexes else pooled
        return replace(estimates, natural_mortality=self._natural_mortality(curve, estimates))

    @cached_property
    def key(self) -> Key:
        self.need("age", counted=True)
        fish, width = self.fish, self.sample.in_file_unit(self.class_mm)
        return age_length_key(fish.length_mm, fish.age, self.class_mm, fish.count, width)

    @property
    def is_subsample(self) -> bool:
        """Whether some fish were measured and not aged, and others aged."""
        aged = np.isfinite(self.fish.age)
        return bool(aged.any() and np.any(~aged & np.isfinite(self.fish.length_mm)))

    def back_calculated(self, intercept_mm: float = 0.0) -> Floats:
        self.need("annuli", "radius", "length", "age")
        fish = self.fish
        lengths = rings.back_calculate(
            fish.length_mm, fish.age, fish.radius, fish.annuli, intercept_mm
        )
        if not np.isfinite(lengths).any():
            raise NoEstimate("No fish has a length, an age, a radius and a ring.")
        return lengths

    def growth_points(self) -> tuple[Floats, Floats]:
        """The ages and lengths that the growth curve is fitted to."""
        self.need("length", "age")
        if self.options.growth_from == "capture":
            return self.fish.exact_age, self.fish.length_mm
        lengths = self.back_calculated()
        ages = np.broadcast_to(np.arange(1.0, lengths.shape[1] + 1), lengths.shape)
        if self.options.growth_from == "last-annulus":
            lengths = np.where(ages == np.floor(self.fish.exact_age)[:, None], lengths, np.nan)
        return ages, lengths

    def relative_weights(self) -> Floats:
        self.need("length", "weight")
        standard = standards.standard_weight(self.fish, self.sample, self.options)
        return size.relative_weights(self.fish.length_mm, self.fish.weight_g, standard)

    def size_classes(self) -> Sequence[float]:
        self.need("length", counted=True)
        return standards.size_classes(self.fish, self.sample, self.options)

    def need(self, *roles: str, counted: bool = False) -> None:
        """`counted` estimates can use a row that stands for a fraction of a fish, or for many."""
        present = set(self.sample.headings)
        if self.fish.annuli.size:
            present.add("annuli")
        if "increments" in present:
            present.add("radius")
        for role in roles:
            if role not in present:
                raise NoEstimate(f"{NO_COLUMN}{_HOLDS[role]} (`{role}=`).")
        if not counted and np.any(self.fish.count != 1):
            raise NoEstimate("It needs whole counts of fish, a million at most, not catch rates.")

    def need_a_catch(self) -> None:
        if self.sample.reading.shape == "lengths_at_age":
            raise NoEstimate("A table of lengths at age does not say how many fish were caught.")

    def _growth(self, by_key: bool, only: Flags | None = None) -> growth.Growth:
        key = self.key if by_key else None
        ages, length_mm = self.growth_points()
        if only is not None:
            length_mm = np.where(only, length_mm.T, np.nan).T
        options = self.options
        return growth.von_bertalanffy(
            ages,
            length_mm,
            key,
            linf_mm=options.linf_mm,
            t0=options.t0,
            lengths_from=options.growth_from,
        )

    def _growth_by_sex(self, pooled: growth.Curve) -> sexes.GrowthBySex:
        age, length_mm, female = self.fish.exact_age, self.fish.length_mm, self.fish.female
        p = sexes.p_of_same_growth(age, length_mm, female, pooled)
        if p >= sexes.SIGNIFICANT:
            return sexes.GrowthBySex(p, differ=False)
        females, males = (sexes.counts_for_sex(age, female, sex) for sex in (1, 0))
        try:
            curves = [self._growth(self.is_subsample, only) for only in (females, males)]
            spread = growth.spread(np.where(females, age, np.nan), length_mm, self.key)
        except NoEstimate:
            return sexes.GrowthBySex(p, differ=True)
        return sexes.GrowthBySex(p, True, curves[0], curves[1], spread)

    def _spread(self) -> growth.Spread:
        self.need("length", "age")
        return growth.spread(self.fish.exact_age, self.fish.length_mm, self.key)

    def _natural_mortality(self, curve: growth.Curve, estimates: Estimates) -> NaturalMortality:
        oldest_age = np.nan if self.sample.plus_age else max(np.nanmax(self.fish.age), 1)
        maturity = (estimates.maturity.get("female") or estimates.maturity["all"]).age
        return natural_mortality(
            curve,
            oldest_age,
            estimates.weight,
            maturity.at_50 if maturity else np.nan,
            np.nan if self.temperature_c is None else self.temperature_c,
        )

    def _power_law(self, role: str, values: Floats, what: str) -> size.PowerLaw:
        self.need(role, "length")
        return size.power_law(self.fish.length_mm, values, what)

    def _sex_ratio(self) -> reproduction.SexRatio:
        self.need("sex", counted=True)
        return self._unless_rates(reproduction.sex_ratio(self.fish.female, self.fish.count))

    def _maturity(self, sex: str, reasons: Reasons) -> Maturity:
        fish = self.fish

        def ogive(role: str, x: Floats) -> reproduction.Ogive:
            self.need("mature", role)
            share = reproduction.share_of_sex(fish.female, fish.mature, sex)
            return reproduction.ogive(x, fish.mature, share, self.key if role == "age" else None)

        return Maturity(
            reasons.attempt(f"maturity.{sex}.age", ogive, "age", fish.exact_age),
            reasons.attempt(f"maturity.{sex}.length_mm", ogive, "length", fish.length_mm),
        )

    def _age_distribution(self) -> dict[int, float]:
        ages, catch = catch_at_age(self.fish.age, self.key)
        return dict(zip(ages.tolist(), catch / catch.sum(), strict=True))

    def _age_classes(self) -> dict[int, AgeClass]:
        classes = age_classes(self.fish.length_mm, self.fish.age, self.key)
        return {age: self._unless_rates(each) for age, each in classes.items()}

    def _mortality(self, reasons: Reasons) -> Mortality:
        def catch_curve() -> mortality.CatchCurve:
            return _falling(mortality.catch_curve(*self._limb()))

        def weighted_catch_curve() -> mortality.CatchCurve:
            return _falling(mortality.weighted_catch_curve(*self._limb(needs_counts=True)))

        def chapman_robson() -> mortality.ChapmanRobson:
            ages, catch = self._limb(needs_counts=True, with_plus_group=True)
            if ages[-1] == self.sample.plus_age:
                return _falling(mortality.chapman_robson_with_plus_group(ages, catch))
            return _falling(mortality.chapman_robson(ages, catch))

        def heincke() -> mortality.Heincke:
            total = mortality.heincke(*self._limb(with_plus_group=True))
            return self._unless_rates(_falling(total))

        return Mortality(
            reasons.attempt("mortality.catch_curve", catch_curve),
            reasons.attempt("mortality.weighted_catch_curve", weighted_catch_curve),
            reasons.attempt("mortality.chapman_robson", chapman_robson),
            reasons.attempt("mortality.heincke", heincke),
        )

    def _limb(
        self, needs_counts: bool = False, with_plus_group: bool = False
    ) -> tuple[Integers, Floats]:
        """The fully recruited ages, and their catch."""
        self.need_a_catch()
        options, plus_age = self.options, self.sample.plus_age
        ages, catch = mortality.descending_limb(
            *catch_at_age(self.fish.age, self.key), options.from_age, options.to_age, plus_age
        )
        if np.ptp(catch) == 0:
            raise NoEstimate(
                "Every age has the same number of fish. If a column counts them, give `count=`."
            )
        if needs_counts and self.fish.are_rates:
            raise NoEstimate(ONLY_RATES)
        used = (ages != plus_age) | with_plus_group
        return ages[used], catch[used]

    def _size_structure(self) -> size.SizeStructure:
        standard = _whose(self.options.size_classes_mm)
        cuts_mm = self.size_classes()
        structure = size.size_structure(self.fish.length_mm, self.fish.count, cuts_mm, standard)
        return self._unless_rates(structure)

    def _relative_weight(self) -> size.RelativeWeight:
        what = "a weight and is long enough for the standard weight equation"
        mean = size.mean_of(self.relative_weights(), what)
        return size.RelativeWeight(**vars(mean), standard=_whose(self.options.standard_weight))

    def _dahl_lea(self) -> rings.BackCalculation:
        return rings.mean_lengths(self.back_calculated())

    def _fraser_lee(self) -> rings.FraserLee:
        self.back_calculated()  # to fail for want of rings, before anything else
        intercept, se = self.options.intercept_mm, np.nan
        if intercept is None:
            what = "fish with a length and a radius"
            line = fit_line(self.fish.radius, self.fish.length_mm, what)
            intercept, se = line.intercept, line.intercept_se
        means = rings.mean_lengths(self.back_calculated(intercept))
        return rings.FraserLee(**vars(means), intercept_mm=intercept, intercept_mm_se=se)

    def _lee(self, test: Callable[[Floats, Floats, Key], rings.LeeSlope]) -> rings.LeeSlope:
        return test(self.fish.exact_age, self.back_calculated()[:, 0], self.key)

    def _unless_rates(self, estimate: AnyEstimate) -> AnyEstimate:
        """Catch rates do not say how many fish were caught, so they give no sampling error."""
        if not self.fish.are_rates:
            return estimate
        unknown = {}
        for field in fields(estimate):
            if field.name.endswith("_se") or field.name in ("n", "n_aged"):
                old = getattr(estimate, field.name)
                unknown[field.name] = (
                    dict.fromkeys(old, np.nan) if isinstance(old, dict) else np.nan
                )
        return replace(estimate, **unknown)


def _falling(total: Total) -> Total:
    if total.z <= 0:
        raise NoEstimate(
            f"The catch does not fall with age from age {total.from_age}. Try `from_age=`."
        )
    return total


def _whose(standard: Sequence[float] | None) -> str:
    return "shovelnose sturgeon" if standard is None else "given"
