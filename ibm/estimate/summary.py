"""The estimates in words and tables, for the terminal and for the page."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ibm.estimate.failure import Estimate
from ibm.estimate.field.messages import listed
from ibm.estimate.size import SIZE_CLASSES
from ibm.estimate.stock import NO_COLUMN, Stock

WHOLE = "All"
_CURVE = {"linf_mm": "L-infinity (mm)", "k": "K (a year)", "t0": "t0 (years)"}
_METHODS = {
    "catch_curve": "Catch curve",
    "weighted_catch_curve": "Weighted catch curve",
    "chapman_robson": "Chapman-Robson",
    "heincke": "Heincke",
}
_SEXES = {"female": "females", "male": "males", "all": "fish"}
# Under each title: the path to an estimate, and the words for each of its values.
TOPICS: dict[str, dict[str, dict[str, str]]] = {
    "Growth": {
        "growth": _CURVE,
        "growth_by_key": {name: f"{words}, by key" for name, words in _CURVE.items()},
        "spread": {"cv": "CV of length at age"},
    },
    "Weight": {
        "weight": {"log10_a": "log10 a (g, mm)", "b": "b"},
        "relative_weight": {"mean": "Relative weight"},
    },
    "Reproduction": {
        "sex_ratio": {"female_fraction": "Share of females"},
        **{
            f"maturity.{sex}.{by}": {"at_50": f"Half of {fish} mature at ({unit})"}
            for sex, fish in _SEXES.items()
            for by, unit in (("age", "years"), ("length_mm", "mm"))
        },
        "fecundity": {"log10_a": "Eggs: log10 a (mm)", "b": "Eggs: b"},
    },
    "Total mortality": {
        f"mortality.{method}": {"z": f"{words}: Z", "a": "  annual share dying"}
        for method, words in _METHODS.items()
    },
    "Size structure": {
        "size_structure": {"psd": "PSD", "psd_p": "PSD-P", "psd_m": "PSD-M", "psd_t": "PSD-T"}
    },
    "Lee's phenomenon": {
        "lee.by_fish": {"slope": "Fish by fish (mm a year)", "p": "  p"},
        "lee.by_age_class": {"slope": "Age-class means (mm a year)", "p": "  p"},
    },
}
_SOURCES = {
    "capture": "lengths at capture",
    "annuli": "back-calculated lengths",
    "last-annulus": "each fish's last back-calculated length",
}


@dataclass
class Section:
    title: str
    header: Sequence[str] = ()
    rows: list[list[str]] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)


def at(tree: Estimate, path: str) -> Any:
    for name in path.split("."):
        tree = (tree or {}).get(name, {})
    return tree or None


def values(tree: Estimate) -> Iterator[tuple[str, Any, Any, Any]]:
    """Each headline value that was estimated: its path, value, standard error and sample size."""
    for topic in TOPICS.values():
        for path, names in topic.items():
            found = at(tree, path) or {}
            for name in [name for name in names if name in found]:
                yield f"{path}.{name}", found[name], found.get(f"{name}_se"), found.get("n")


def any_estimate(tree: Estimate) -> bool:
    stocks = [tree, *tree.get("groups", {}).values()]
    return any(any(values(stock)) or stock["age_distribution"] for stock in stocks)


def sections(whole: Stock, tree: Estimate) -> list[Section]:
    stocks = [(WHOLE, tree), *tree.get("groups", {}).items()]
    found = [_sample(whole), *(_topic(title, stocks) for title in TOPICS), _ages(tree)]
    if "comparisons" in tree:
        found.append(_comparisons(whole, tree["comparisons"]))
    lacking = [why for why in tree["reasons"].values() if why.startswith(NO_COLUMN)]
    if lacking := [why.removeprefix(NO_COLUMN).rstrip(".") for why in dict.fromkeys(lacking)]:
        found[0].lines.append(f"Some estimates need a column of {', '.join(lacking)}.")
    return [section for section in found if section.rows or section.lines]


def as_text(parts: list[Section]) -> str:
    blocks = []
    for section in parts:
        rows = [section.header, *section.rows] if section.rows else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        for line in section.lines:
            lines += textwrap.wrap(line, 100, initial_indent="  ", subsequent_indent="    ")
        blocks.append("\n".join([section.title, *lines]))
    return "\n\n".join(blocks)


def with_error(value: float | None, se: float | None = None) -> str:
    """Four figures of a value, and its standard error to the same place."""
    if value is None:
        return "-"
    size = max(abs(value), se or 0)
    places = min(max(3 - math.floor(math.log10(size)), 0), 4) if size else 0
    return f"{value:.{places}f}" + ("" if se is None else f" ({se:.{places}f})")


def as_p(p: float) -> str:
    return "<0.001" if p < 0.001 else f"{p:.3f}"


def _sample(whole: Stock) -> Section:
    sample = whole.sample
    section = Section("Sample", ["Holds", "Column", "Unit"])
    for role, heading in sample.headings.items():
        unit = sample.units.get(role, "") + " (assumed)" * (role in sample.assumed_units)
        section.rows.append([role, heading, unit])
    section.lines = sample.described()
    return section


def _topic(title: str, stocks: list[tuple[str, Estimate]]) -> Section:
    """A column for the whole sample, and one for each group."""
    alone = len(stocks) == 1
    header = ["", "Estimate (SE)", "n"] if alone else ["Estimate (SE)", *(n for n, _ in stocks)]
    section = Section(title, header, lines=list(_method(title, stocks)))
    failed: dict[tuple[str, str], list[str]] = {}
    for path, names in TOPICS[title].items():
        found = [at(tree, path) or {} for _, tree in stocks]
        shown = [name for name in names if any(name in each for each in found)]
        for name in shown:
            row = [names[name], *(_cell(each, name) for each in found)]
            section.rows.append(row + [_size(found[0]) * (name == shown[0])] * alone)
        if shown and not alone:
            section.rows.append(["  n", *map(_size, found)])
        for group, tree in stocks:
            why = tree["reasons"].get(path, NO_COLUMN)
            if not why.startswith(NO_COLUMN):
                failed.setdefault((path, why), []).append(group)
    for (path, why), groups in failed.items():
        where = "" if len(groups) == len(stocks) else f" for {listed(groups)}"
        section.lines.append(
            f"No estimate of {path.replace('_', ' ').replace('.', ', ')}{where}. {why}"
        )
    return section


def _cell(estimate: Estimate, name: str) -> str:
    if name in estimate.get("held", ()):
        return f"{estimate[name]:g} (held)"
    if name == "p" and estimate:
        return as_p(estimate[name])
    return with_error(estimate.get(name), estimate.get(f"{name}_se"))


def _size(estimate: Estimate) -> str:
    if "n_ages" in estimate:
        return f"{estimate['n_ages']} ages"
    return "-" if estimate.get("n") is None else f"{estimate['n']:,.0f}"


def _method(title: str, stocks: list[tuple[str, Estimate]]) -> Iterator[str]:
    """What a reader must know to use a topic's numbers."""

    def first(*paths: str) -> Any:
        return next(filter(None, (at(tree, p) for _, tree in stocks for p in paths)), None)

    if title == "Growth" and (curve := first("growth")):
        yield f"Von Bertalanffy curve through {_SOURCES[curve['lengths_from']]}."
        if first("growth_by_key"):
            yield (
                "Not all fish were aged. The first curve counts each aged fish once, which is "
                'biased if they were picked by length. "By key" weights them by the age-length '
                "key, and goes into a scenario."
            )
    if title == "Weight" and (condition := first("relative_weight")):
        yield f"Standard weight: {condition['standard']}."
    ogives = [at(tree, p) for _, tree in stocks for p in TOPICS[title] if p.startswith("maturity")]
    if any(ogive and ogive["at_50_se"] is None for ogive in ogives):
        yield "Maturity has no SE where the mature and the immature do not overlap."
    if title == "Total mortality" and first(*TOPICS[title]):
        limbs = {
            name: next(filter(None, tree["mortality"].values()), None) for name, tree in stocks
        }
        spans = {name: f"{m['from_age']} to {m['to_age']}" for name, m in limbs.items() if m}
        ages = ", ".join(f"{span} ({name})" if stocks[1:] else span for name, span in spans.items())
        yield f"Ages {ages}. This is fishing and natural death together."
        if any("growth_by_key" in tree for _, tree in stocks):
            yield "These SEs take the age-length key as exact, so they are too small."
    if title == "Size structure" and (classes := first("size_structure")):
        cuts = ", ".join(
            f"{n.removesuffix('_mm')} {classes[n]:g}" for n in SIZE_CLASSES if n in classes
        )
        yield f"Classes ({classes['standard']}): {cuts} mm."
    if title == "Lee's phenomenon" and first(*TOPICS[title]):
        yield "The slope of length at age 1 on age. Below 0, the old fish were smaller when young."


def _ages(tree: Estimate) -> Section:
    classes, section = tree["age_classes"] or {}, Section("Ages", ["Age"])
    columns: dict[str, dict[int, str]] = {}
    if classes:
        columns["Aged"] = {a: _size({"n": c["n_aged"]}) for a, c in classes.items()}
        columns["Share (SE)"] = {a: _cell(c, "proportion") for a, c in classes.items()}
    if any(c["mean_length_mm"] for c in classes.values()):
        columns["At capture, mm (SE)"] = {a: _cell(c, "mean_length_mm") for a, c in classes.items()}
    for path, name in (("back_calculation", "Dahl-Lea"), ("fraser_lee", "Fraser-Lee")):
        if means := tree[path]:
            columns["Rings"] = {age: f"{n:,}" for age, n in means["n_at_age"].items()}
            columns[f"{name}, mm (SE)"] = {
                age: with_error(mean, means["mean_length_mm_se"][age])
                for age, mean in means["mean_length_mm"].items()
            }
    section.header = ["Age", *columns]
    for age in sorted({age for column in columns.values() for age in column}):
        section.rows.append([str(age), *(column.get(age, "-") for column in columns.values())])
    if means := tree["fraser_lee"]:
        section.lines.append(f"Fraser-Lee's intercept is {_cell(means, 'intercept_mm')} mm.")
    for path in ("age_distribution", "back_calculation"):
        if not (why := tree["reasons"].get(path, NO_COLUMN)).startswith(NO_COLUMN):
            section.lines.append(f"No estimate of {path.replace('_', ' ')}. {why}")
    return section


def _comparisons(whole: Stock, found: Estimate) -> Section:
    header = ["", "Test", "p", "Pairs that differ (Holm's p < 0.05)"]
    section = Section(f"Differences by {whole.sample.by}", header)
    tests = {
        name.replace("_", " ").capitalize(): found[name] for name in found if name != "reasons"
    }
    if lengths := tests.pop("Length at age"):
        tests |= {f"Length at age {age}": test for age, test in lengths["ages"].items()}
        section.lines.append(f"Length at age compares {_SOURCES[lengths['lengths_from']]}.")
    for name, test in [(name, test) for name, test in tests.items() if test]:
        if "f" in test:
            statistic = f"F({test['df']}, {test['df_within']}) = {test['f']:.2f}"
        else:
            statistic = f"chi-square({test['df']}) = {test['chi_square']:.2f}"
            if test["least_expected"] < 5:
                section.lines.append(f"{name}: a class expects under 5 fish, so p is rough.")
        pairs = [" and ".join(pair["groups"]) for pair in test["pairs"] if pair["p_holm"] < 0.05]
        section.rows.append([name, statistic, as_p(test["p"]), listed(pairs, 4)])
    section.lines += [
        f"No test of {name.replace('_', ' ')}. {why}"
        for name, why in found["reasons"].items()
        if not why.startswith(NO_COLUMN)
    ]
    return section
