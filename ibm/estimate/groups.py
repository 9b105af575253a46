"""`--by`: each group's own stock, and the tests between them."""

import re

import numpy as np

from ibm.estimate import compare, size
from ibm.estimate.failure import Estimate, NoEstimate, Reasons
from ibm.estimate.stock import NO_COLUMN, Stock, plain

Groups = dict[str, Stock]


def split(whole: Stock) -> Groups:
    """In natural order: Pool 9 before Pool 11."""

    def order(name: str) -> list[str]:
        return [
            part.zfill(20) if part.isdigit() else part
            for part in re.split(r"(\d+)", name.casefold())
        ]

    return {
        name: Stock(whole.fish.take(whole.fish.group == name), whole.sample, whole.options)
        for name in sorted(set(whole.fish.group) - {""}, key=order)
    }


def comparisons(whole: Stock, groups: Groups) -> Estimate:
    reasons = Reasons()
    tests = {
        "size_structure": _size_structure,
        "sex_ratio": _sex_ratio,
        "relative_weight": _relative_weight,
        "length_at_age": _length_at_age,
    }
    found = {name: reasons.attempt(name, test, whole, groups) for name, test in tests.items()}
    return plain(found | {"reasons": reasons})


def _size_structure(whole: Stock, groups: Groups) -> Estimate:
    cuts = whole.size_classes()
    _need_counts(whole)
    reached = {
        name: size.at_or_over(group.fish.length_mm, group.fish.count, cuts)
        for name, group in groups.items()
    }
    return compare.chi_square({name: -np.diff(n, append=0) for name, n in reached.items()})


def _sex_ratio(whole: Stock, groups: Groups) -> Estimate:
    if "sex" not in whole.sample.headings:
        raise NoEstimate(f"{NO_COLUMN}sexes (--sex).")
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


def _relative_weight(whole: Stock, groups: Groups) -> Estimate:
    return _anova(whole.relative_weights(), whole, groups)


def _length_at_age(whole: Stock, groups: Groups) -> Estimate:
    """A test for each age: of back-calculated lengths if there are rings, else at capture."""
    fish = whole.fish
    if whole.estimates["back_calculation"]:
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
    return {"lengths_from": source, "ages": {age: test for age, test in tests.items() if test}}


def _anova(values: np.ndarray, whole: Stock, groups: Groups) -> Estimate:
    return compare.anova({name: values[whole.fish.group == name] for name in groups})


def _need_counts(whole: Stock) -> None:
    if whole.fish.are_rates:
        raise NoEstimate("It needs counts of fish, and the sample has catch rates below 1.")
