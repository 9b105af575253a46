"""The groups that a `by` column makes, and the tests between them."""

import re
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.group import ONLY_RATES, Group
from ibm.estimate.methods import compare, size
from ibm.estimate.methods.base import Estimate, NoEstimate, Reasons

Groups = dict[str, Group]


@dataclass(frozen=True)
class LengthAtAge(Estimate):
    lengths_from: str
    ages: dict[int, compare.Anova]


@dataclass(frozen=True)
class Comparisons(Estimate):
    size_structure: compare.ChiSquare | None
    sex_ratio: compare.ChiSquare | None
    relative_weight: compare.Anova | None
    length_at_age: LengthAtAge | None
    reasons: dict[str, str]


def split(whole: Group) -> Groups:
    """In natural order: Pool 9 before Pool 11."""

    def order(name: str) -> list[str]:
        return [
            part.zfill(20) if part.isdigit() else part
            for part in re.split(r"(\d+)", name.casefold())
        ]

    return {
        name: Group(
            whole.fish.take(whole.fish.group == name),
            whole.sample,
            whole.options,
            whole.temperature_c,
        )
        for name in sorted(set(whole.fish.group) - {""}, key=order)
    }


def compare_groups(whole: Group, groups: Groups) -> Comparisons:
    reasons = Reasons()
    return Comparisons(
        size_structure=reasons.attempt("size_structure", _size_structure, whole, groups),
        sex_ratio=reasons.attempt("sex_ratio", _sex_ratio, whole, groups),
        relative_weight=reasons.attempt("relative_weight", _relative_weight, whole, groups),
        length_at_age=reasons.attempt("length_at_age", _length_at_age, whole, groups),
        reasons=reasons,
    )


def _size_structure(whole: Group, groups: Groups) -> compare.ChiSquare:
    cuts = whole.size_classes()
    _need_counts(whole)
    reached = {
        name: size.at_or_over(group.fish.length_mm, group.fish.count, cuts)
        for name, group in groups.items()
    }
    return compare.chi_square({name: -np.diff(n, append=0) for name, n in reached.items()})


def _sex_ratio(whole: Group, groups: Groups) -> compare.ChiSquare:
    whole.need("sex", counted=True)
    if whole.sample.by == whole.sample.headings["sex"]:
        raise NoEstimate("The groups are the sexes.")
    _need_counts(whole)
    fish = {name: group.fish for name, group in groups.items()}
    return compare.chi_square(
        {
            name: np.array([f.count[f.female == sex].sum() for sex in (1, 0)])
            for name, f in fish.items()
        }
    )


def _relative_weight(whole: Group, groups: Groups) -> compare.Anova:
    return _anova(whole.relative_weights(), whole, groups)


def _length_at_age(whole: Group, groups: Groups) -> LengthAtAge:
    """A test for each age: of back-calculated lengths if there are rings, else at capture."""
    fish = whole.fish
    if whole.estimates.back_calculation:
        source, lengths = "annuli", dict(enumerate(whole.back_calculated().T, 1))
    else:
        whole.need("length", "age")
        ages = np.floor(fish.age)
        source = "capture"
        lengths = {
            int(age): np.where(ages == age, fish.length_mm, np.nan)
            for age in np.unique(ages[np.isfinite(ages)])
        }
    tests = {age: Reasons().attempt("", _anova, v, whole, groups) for age, v in lengths.items()}
    if not any(tests.values()):
        raise NoEstimate("No age has fish of differing lengths in 2 or more groups.")
    return LengthAtAge(source, {age: test for age, test in tests.items() if test})


def _anova(values: Floats, whole: Group, groups: Groups) -> compare.Anova:
    return compare.anova({name: values[whole.fish.group == name] for name in groups})


def _need_counts(whole: Group) -> None:
    if whole.fish.are_rates:
        raise NoEstimate(ONLY_RATES)
