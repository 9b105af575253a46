"""Every estimate that some fish support, each failing on its own."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ibm.estimate import growth, mortality, reproduction, rings, size, standards
from ibm.estimate.failure import Estimate, NoEstimate, Reasons
from ibm.estimate.field.fish import Fish, Sample
from ibm.estimate.field.headings import UNITS
from ibm.estimate.key import Key, age_classes, age_length_key, catch_at_age
from ibm.estimate.lines import fit_line
from ibm.estimate.options import DEFAULT_CLASS_MM, Options

MORTALITY_METHODS = {
    "catch_curve": mortality.catch_curve,
    "weighted_catch_curve": mortality.weighted_catch_curve,
    "chapman_robson": mortality.chapman_robson,
    "heincke": mortality.heincke,
}
NO_COLUMN = "The sample has no column of "
_WHAT = {"length": "lengths", "weight": "weights", "age": "ages", "sex": "sexes"}
_WHAT |= {"mature": "maturity", "eggs": "egg counts", "radius": "radii", "annuli": "rings"}


class Stock:
    """The whole sample, or one of its groups."""

    def __init__(self, fish: Fish, sample: Sample, options: Options) -> None:
        self.fish, self.sample, self.options = fish, sample, options
        per_unit = UNITS["length"][sample.units.get("length", "mm")]
        self.class_mm = options.bin_width * per_unit if options.bin_width else DEFAULT_CLASS_MM

    @cached_property
    def estimates(self) -> Estimate:
        """A tree of plain values, as `--json` prints it."""
        tree: Estimate = {"n": len(self.fish.row) if self.fish.are_rates else self.fish.count.sum()}
        reasons = Reasons()
        for name, estimator in self._estimators().items():
            *branches, leaf = name.split(".")
            place = tree
            for branch in branches:
                place = place.setdefault(branch, {})
            place[leaf] = reasons.attempt(name, estimator)
        return plain(tree | {"reasons": reasons})

    def _estimators(self) -> dict[str, Callable[[], Any]]:
        estimators: dict[str, Callable[[], Any]] = {"growth": self._growth}
        if self.is_subsample:
            estimators["growth_by_key"] = lambda: self._growth(self.key)
        estimators |= {
            "spread": self._spread,
            "weight": partial(self._power_law, "weight", self.fish.weight_g, "a weight"),
            "fecundity": partial(self._power_law, "eggs", self.fish.eggs, "an egg count"),
            "sex_ratio": self._sex_ratio,
        }
        for sex in ("female", "male") if np.isfinite(self.fish.female).any() else ("all",):
            for by in ("age", "length_mm"):
                estimators[f"maturity.{sex}.{by}"] = partial(self._maturity, sex, by)
        estimators |= {"age_distribution": self._age_distribution, "age_classes": self._age_classes}
        estimators |= {f"mortality.{m}": partial(self._mortality, m) for m in MORTALITY_METHODS}
        return estimators | {
            "size_structure": self._size_structure,
            "relative_weight": self._relative_weight,
            "back_calculation": lambda: self._mean_lengths(self.back_calculated()),
            "fraser_lee": self._fraser_lee,
            "lee.by_fish": partial(self._lee, rings.lee_by_fish),
            "lee.by_age_class": partial(self._lee, rings.lee_by_class),
        }

    @cached_property
    def key(self) -> Key:
        self.need("age", counted=True)
        return age_length_key(self.fish.length_mm, self.fish.age, self.class_mm, self.fish.count)

    @property
    def is_subsample(self) -> bool:
        """Whether some fish were measured and not aged, and others aged."""
        aged = np.isfinite(self.fish.age)
        return bool(aged.any() and np.any(~aged & np.isfinite(self.fish.length_mm)))

    def back_calculated(self, intercept_mm: float = 0.0) -> np.ndarray:
        self.need("annuli", "radius", "length", "age")
        fish = self.fish
        lengths = rings.back_calculate(
            fish.length_mm, fish.age, fish.radius, fish.annuli, intercept_mm
        )
        if not np.isfinite(lengths).any():
            raise NoEstimate("No fish has a length, an age, a radius and a ring.")
        return lengths

    def growth_points(self) -> tuple[np.ndarray, np.ndarray]:
        """The ages and lengths that the growth curve is fitted to."""
        self.need("length", "age")
        if self.options.growth_from == "capture":
            return self.fish.age, self.fish.length_mm
        lengths = self.back_calculated()
        ages = np.broadcast_to(np.arange(1.0, lengths.shape[1] + 1), lengths.shape)
        if self.options.growth_from == "last-annulus":
            lengths = np.where(ages == np.floor(self.fish.age)[:, None], lengths, np.nan)
        return ages, lengths

    def relative_weights(self) -> np.ndarray:
        self.need("length", "weight")
        standard = standards.standard_weight(self.fish, self.sample, self.options)
        return size.relative_weights(self.fish.length_mm, self.fish.weight_g, standard)

    def size_classes(self) -> Any:
        self.need("length", counted=True)
        return standards.size_classes(self.fish, self.sample, self.options)

    def need(self, *roles: str, counted: bool = False) -> None:
        """`counted` estimates can use a row that stands for a fraction of a fish, or for many."""
        for role in roles:
            rings_given = {
                "annuli": self.fish.annuli.size,
                "radius": "increments" in self.sample.headings,
            }
            if not (role in self.sample.headings or rings_given.get(role)):
                raise NoEstimate(f"{NO_COLUMN}{_WHAT[role]} (--{role}).")
        if not counted and np.any(self.fish.count != 1):
            raise NoEstimate("It needs whole counts of fish, a million at most, not catch rates.")

    def _growth(self, key: Key | None = None) -> Estimate:
        options = self.options
        curve = growth.von_bertalanffy(
            *self.growth_points(), key, linf_mm=options.linf_mm, t0=options.t0
        )
        held = [name for name in ("linf_mm", "t0") if getattr(options, name) is not None]
        return curve | {"lengths_from": options.growth_from, "held": held}

    def _spread(self) -> Estimate:
        self.need("length", "age")
        return growth.spread(self.fish.age, self.fish.length_mm, self.key)

    def _power_law(self, role: str, values: np.ndarray, what: str) -> Estimate:
        self.need(role, "length")
        return size.power_law(self.fish.length_mm, values, what)

    def _sex_ratio(self) -> Estimate:
        self.need("sex", counted=True)
        return self._unless_rates(reproduction.sex_ratio(self.fish.female, self.fish.count))

    def _maturity(self, sex: str, by: str) -> Estimate:
        self.need("mature", by.removesuffix("_mm"))
        fish = self.fish
        share = reproduction.share_of_sex(fish.female, fish.mature, sex)
        key = self.key if by == "age" else None
        return reproduction.ogive(getattr(fish, by), fish.mature, share, key)

    def _age_distribution(self) -> dict[int, float]:
        ages, catch = catch_at_age(self.fish.age, self.key)
        return dict(zip(ages, catch / catch.sum(), strict=True))

    def _age_classes(self) -> dict[int, Estimate]:
        classes = age_classes(self.fish.length_mm, self.fish.age, self.key)
        return {age: self._unless_rates(values) for age, values in classes.items()}

    def _mortality(self, method: str) -> Estimate:
        ages, catch = mortality.descending_limb(
            *catch_at_age(self.fish.age, self.key), self.options.from_age, self.options.to_age
        )
        if np.ptp(catch) == 0:
            raise NoEstimate(
                "Every age has the same number of fish. If a column counts them, give --count."
            )
        if self.fish.are_rates and method in ("weighted_catch_curve", "chapman_robson"):
            raise NoEstimate("It needs counts of fish, and the sample has catch rates below 1.")
        found = MORTALITY_METHODS[method](ages, catch)
        if found["z"] <= 0:
            raise NoEstimate(
                f"The catch does not fall with age from age {ages[0]}. Try --from-age."
            )
        found = self._unless_rates(found) if method == "heincke" else found
        return found | {"from_age": ages[0], "to_age": ages[-1]}

    def _size_structure(self) -> Estimate:
        found = size.size_structure(self.fish.length_mm, self.fish.count, self.size_classes())
        return self._unless_rates(found) | _standard(self.options.size_classes_mm)

    def _relative_weight(self) -> Estimate:
        what = "a weight and is long enough for the standard weight equation"
        return size.mean_of(self.relative_weights(), what) | _standard(self.options.standard_weight)

    def _mean_lengths(self, lengths: np.ndarray) -> Estimate:
        means = {
            age: size.mean_of(column, "this ring")
            for age, column in enumerate(lengths.T, 1)
            if np.isfinite(column).any()
        }
        names = {"mean_length_mm": "mean", "mean_length_mm_se": "mean_se", "n_at_age": "n"}
        by_age = {
            new: {age: mean[old] for age, mean in means.items()} for new, old in names.items()
        }
        return by_age | {"n": np.isfinite(lengths).any(axis=1).sum()}

    def _fraser_lee(self) -> Estimate:
        self.back_calculated()
        intercept, se = self.options.intercept_mm, np.nan
        if intercept is None:
            line = fit_line(
                self.fish.radius, self.fish.length_mm, "fish with a length and a radius"
            )
            intercept, se = line.intercept, line.intercept_se
        found = {"intercept_mm": intercept, "intercept_mm_se": se}
        return found | self._mean_lengths(self.back_calculated(intercept))

    def _lee(self, test: Callable[..., Estimate]) -> Estimate:
        return test(self.fish.age, self.back_calculated()[:, 0], self.key)

    def _unless_rates(self, estimate: Estimate) -> Estimate:
        """Catch rates do not say how many fish were caught, so they give no sampling error."""
        unknown = [k for k in estimate if k.endswith("_se") or k in ("n", "n_aged")]
        return estimate | dict.fromkeys(unknown if self.fish.are_rates else [])


def _standard(given: Any) -> Estimate:
    return {"standard": "shovelnose sturgeon" if given is None else "given"}


def plain(value: Any) -> Any:
    """Python's own types, with None for NaN and whole numbers for counts."""
    if isinstance(value, dict):
        return {plain(key): _count(key, plain(inner)) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def _count(key: Any, value: Any) -> Any:
    is_count = key in ("n", "n_aged", "females", "males", "unsexed") and isinstance(value, float)
    return round(value) if is_count and abs(value - round(value)) < 1e-6 else value
