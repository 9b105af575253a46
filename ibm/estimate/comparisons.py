"""The groups that a `by` column makes, and the tests between them."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ibm.arrays import Floats
from ibm.estimate.group import Group
from ibm.estimate.methods import compare, size
from ibm.estimate.methods.base import Estimate, NoEstimate, Reasons

Groups = dict[str, Group]  # by their value of the `by` column


@dataclass(frozen=True)
class LengthAtAge(Estimate):
    """Whether the groups differ in their length at each age.

    Attributes:
        lengths_from: "annuli" for back-calculated lengths, or "capture".
        ages: The test of each age at which there could be one.
    """

    lengths_from: str
    ages: dict[int, compare.Anova]


@dataclass(frozen=True)
class Comparisons(Estimate):
    """The tests between the groups. One that failed is None.

    Attributes:
        size_structure: Whether they have the same share of fish in each size class.
        sex_ratio: Whether they have the same share of females.
        relative_weight: Whether they are in the same condition.
        length_at_age: Whether they grow alike.
        reasons: Why each test that failed did so.
    """

    size_structure: compare.ChiSquare | None
    sex_ratio: compare.ChiSquare | None
    relative_weight: compare.Anova | None
    length_at_age: LengthAtAge | None
    reasons: Reasons


def split(whole: Group) -> Groups:
    """A group for each value of the `by` column, in natural order: Pool 9 before Pool 11."""
    names = set(whole.fish.group) - {""}
    groups = {}
    for name in sorted(names, key=_natural_order):
        fish = whole.fish.take(whole.fish.group == name)
        groups[name] = Group(fish, whole.sample, whole.options, whole.temperature_c)
    return groups


def _natural_order(name: str) -> list[str]:
    """The name's words and numbers, with the numbers padded so that they sort by their size."""
    parts = re.split(r"(\d+)", name.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts]


def compare_groups(whole: Group, groups: Groups) -> Comparisons:
    """Try every test. The standards and the back-calculation are those of the whole sample."""
    reasons = Reasons()
    return Comparisons(
        size_structure=reasons.attempt("size_structure", _size_structure, whole, groups),
        sex_ratio=reasons.attempt("sex_ratio", _sex_ratio, whole, groups),
        relative_weight=reasons.attempt("relative_weight", _relative_weight, whole, groups),
        length_at_age=reasons.attempt("length_at_age", _length_at_age, whole, groups),
        reasons=reasons,
    )


def _size_structure(whole: Group, groups: Groups) -> compare.ChiSquare:
    cuts_mm = whole.size_classes()
    whole.need_counts()
    fish_in_class = {}
    for name, group in groups.items():
        fish_reaching = size.at_or_over(group.fish.length_mm, group.fish.count, cuts_mm)
        fish_in_class[name] = -np.diff(fish_reaching, append=0)
    return compare.chi_square(fish_in_class)


def _sex_ratio(whole: Group, groups: Groups) -> compare.ChiSquare:
    whole.need_columns("sex")
    if whole.sample.by == whole.sample.headings["sex"]:
        raise NoEstimate("The groups are the sexes.")
    whole.need_counts()
    fish_of_sex = {}
    for name, group in groups.items():
        females = group.fish.count[group.fish.female == 1].sum()
        males = group.fish.count[group.fish.female == 0].sum()
        fish_of_sex[name] = np.array([females, males])
    return compare.chi_square(fish_of_sex)


def _relative_weight(whole: Group, groups: Groups) -> compare.Anova:
    return _anova(whole.relative_weights(), whole, groups)


def _length_at_age(whole: Group, groups: Groups) -> LengthAtAge:
    """A test for each age: of back-calculated lengths if there are rings, or else at capture."""
    if whole.estimates.back_calculation:
        lengths_from = "annuli"
        lengths_by_age = dict(enumerate(whole.back_calculated().T, start=1))
    else:
        lengths_from = "capture"
        lengths_by_age = _lengths_at_capture(whole)
    tests = {}
    for age, length_mm in lengths_by_age.items():
        with suppress(NoEstimate):
            tests[age] = _anova(length_mm, whole, groups)
    if not tests:
        raise NoEstimate("No age has fish of differing lengths in 2 or more groups.")
    return LengthAtAge(lengths_from, tests)


def _lengths_at_capture(whole: Group) -> dict[int, Floats]:
    """For each whole age, every fish's length in mm; or NaN if it is of another age."""
    whole.need_single_fish("length", "age")
    whole_age = np.floor(whole.fish.age)
    lengths_by_age = {}
    for age in np.unique(whole_age[np.isfinite(whole_age)]):
        lengths_by_age[int(age)] = np.where(whole_age == age, whole.fish.length_mm, np.nan)
    return lengths_by_age


def _anova(values: Floats, whole: Group, groups: Groups) -> compare.Anova:
    """The test of a value that each fish of the whole sample has."""
    return compare.anova({name: values[whole.fish.group == name] for name in groups})
