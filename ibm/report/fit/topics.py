"""Every estimate, a section for each topic, with what a reader must know to use it."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ibm.estimate.comparisons import Comparisons
from ibm.estimate.estimates import Estimates
from ibm.estimate.group import NO_COLUMN
from ibm.estimate.methods.compare import Anova, ChiSquare
from ibm.estimate.methods.natural_mortality import SOURCES
from ibm.report.fit.headline import against_threshold, assumptions, side_by_side, todays_spr
from ibm.report.fit.labels import (
    CORRECTED,
    GROWTH,
    LEE,
    TOPICS,
    TOTAL_MORTALITY,
    WHOLE,
    Quantity,
    Section,
    as_count,
    as_p,
    groups_of,
    quantities,
    units_for,
    with_error,
)
from ibm.sheets.fish import Sample
from ibm.sheets.messages import listed
from ibm.units import Units

if TYPE_CHECKING:
    from ibm.estimate.result import FittedSample

ByGroup = dict[str | None, Estimates]  # the whole sample is under None

_LENGTHS = {
    "capture": "lengths at capture",
    "annuli": "back-calculated lengths",
    "last-annulus": "each fish's last back-calculated length",
}


def sections(result: "FittedSample", units: str | Units | None = None) -> list[Section]:
    units, whole = units_for(result, units), result.whole
    by_group = {name: group.estimates for name, group in groups_of(result).items()}
    shown = list(quantities(result, units))
    parts = [_sample(whole.sample, whole.estimates)]
    for title in TOPICS:
        if title == CORRECTED:
            parts.append(_corrected(result, units))
        elif title == "Natural mortality":
            parts.append(_natural_mortality(title, by_group))
        else:
            parts.append(_topic(title, shown, by_group, units))
    parts.append(_ages(whole.estimates, units))
    if result.comparisons:
        parts.append(_comparisons(f"Differences by {whole.sample.by}", result.comparisons))
    return [section for section in parts if section.rows or section.lines]


def as_text(parts: Sequence[Section]) -> str:
    blocks = []
    for section in parts:
        rows = [section.header, *section.rows] if section.rows else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        for line in section.lines:
            lines += textwrap.wrap(
                line, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
            )
        blocks.append("\n".join([section.title, *lines]))
    return "\n\n".join(blocks)


def _sample(sample: Sample, estimates: Estimates) -> Section:
    section = Section("Sample", ["Holds", "Column", "Unit"], lines=sample.described())
    for role, heading in sample.headings.items():
        unit = sample.units.get(role, "")
        section.rows.append(
            [role, heading, f"{unit} (assumed)" if role in sample.assumed_units else unit]
        )
    lacking = [
        why for why in dict.fromkeys(estimates.reasons.values()) if why.startswith(NO_COLUMN)
    ]
    if lacking:
        columns = ", ".join(why.removeprefix(NO_COLUMN).rstrip(".") for why in lacking)
        section.lines.append(f"Some estimates need a column of {columns}.")
    return section


def _topic(title: str, shown: list[Quantity], by_group: ByGroup, units: Units) -> Section:
    """A column for the whole sample, and one for each group."""
    is_alone = len(by_group) == 1
    header = ["", "Estimate (SE)", "n"] if is_alone else ["Estimate (SE)", *_names(by_group)]
    section = Section(title, header, lines=list(_methods(title, by_group, units)))
    for path, labels in TOPICS[title].items():
        own = {(each.name, each.group): each for each in shown if each.path == path}
        sizes = {each.group: each.size for each in own.values()}
        first_row = len(section.rows)
        for name in labels:
            cells = [own.get((name, group)) for group in by_group]
            if label := next((cell.label for cell in cells if cell), ""):
                row = [label, *(cell.text if cell else "-" for cell in cells)]
                if is_alone:
                    row.append(sizes[None] if len(section.rows) == first_row else "")
                section.rows.append(row)
        if own and not is_alone and set(sizes.values()) != {"-"}:
            section.rows.append(["  n", *(sizes.get(group, "-") for group in by_group)])
        section.lines += _failures(path, by_group)
    return section


def _names(by_group: ByGroup) -> list[str]:
    return [WHOLE if name is None else name for name in by_group]


def _failures(path: str, by_group: ByGroup) -> Iterator[str]:
    """Why an estimate is missing, unless that is for want of a column."""
    groups_by_reason: dict[str, list[str]] = {}
    for name, estimates in zip(_names(by_group), by_group.values(), strict=True):
        why = estimates.reasons.get(path, NO_COLUMN)
        if not why.startswith(NO_COLUMN):
            groups_by_reason.setdefault(why, []).append(name)
    for why, groups in groups_by_reason.items():
        where = "" if len(groups) == len(by_group) else f" for {listed(groups)}"
        yield f"No estimate of {path.replace('_', ' ').replace('.', ', ')}{where}. {why}"


def _methods(title: str, by_group: ByGroup, units: Units) -> Iterator[str]:
    every = list(by_group.values())
    if title == GROWTH:
        if curves := [each.growth for each in every if each.growth]:
            yield f"Von Bertalanffy curve through {_LENGTHS[curves[0].lengths_from]}."
        if any(each.growth_by_key for each in every):
            yield (
                "Not all fish were aged. The first curve counts each aged fish once, which is "
                'biased if they were picked by length. "By key" weights them by the age-length key.'
            )
        if every[0].growth_of_sexes:
            yield "The sexes grow differently, so a scenario gets a curve for each."
    elif title == "Weight":
        if weights := [each.relative_weight for each in every if each.relative_weight]:
            yield f"Standard weight: {weights[0].standard}."
    elif title == "Reproduction":
        maturities = [maturity for each in every for maturity in each.maturity.values()]
        ogives = [ogive for each in maturities for ogive in (each.age, each.length_mm) if ogive]
        if any(ogive.is_step for ogive in ogives):
            yield "Maturity has no SE where the mature and the immature do not overlap."
    elif title == TOTAL_MORTALITY:
        yield from _ages_used(by_group)
    elif title == "Size structure":
        if structures := [each.size_structure for each in every if each.size_structure]:
            cuts = structures[0].cuts_mm.items()
            classes = ", ".join(
                f"{name.removesuffix('_mm')} {units.length(mm)}" for name, mm in cuts
            )
            yield f"Classes ({structures[0].standard}): {classes}."
    elif title == LEE and any(each.lee.by_fish or each.lee.by_age_class for each in every):
        yield "The slope of length at age 1 on age. Below 0, the old fish were smaller when young."


def _ages_used(by_group: ByGroup) -> Iterator[str]:
    spans = []
    for name, estimates in zip(_names(by_group), by_group.values(), strict=True):
        if total := estimates.mortality.first:
            span = f"{total.from_age} to {total.to_age}"
            spans.append(f"{span} ({name})" if len(by_group) > 1 else span)
    if spans:
        yield f"Ages {', '.join(spans)}. This is fishing and natural death together."
        if any(estimates.used_key for estimates in by_group.values()):
            yield "These SEs take the age-length key as exact, so they are too small."


def _corrected(result: "FittedSample", units: Units) -> Section:
    if not (fit := result.corrected):
        why = result.reasons.get("corrected")
        return Section(CORRECTED, lines=[f"No corrected fit. {why}"] if why else [])
    names = ("linf_mm", "k", "t0", "linf_cv", "k_cv", "f", "m")
    section = side_by_side(fit, result.whole.estimates, units, names)
    used = f"From {fit.n:,} fish of {units.length(round(fit.gear_min_mm))} or more"
    if fit.setup.too_short:
        used += f" (leaving out {fit.setup.too_short:,} that are shorter)"
    section.lines = [
        f"{todays_spr(fit, units)} {against_threshold(fit)}",
        assumptions(fit, units),
        f"{used}, of which {fit.n_legal:,} are legal. Numbers count from age {fit.from_age}.",
    ]
    if fit.cross_check:
        outcome = "agrees" if fit.cross_check.agrees else "disagrees"
        section.lines.append(f"The cross-check uses only the lengths at each age, and {outcome}.")
    return section


def _natural_mortality(title: str, by_group: ByGroup) -> Section:
    found = [estimates.natural_mortality for estimates in by_group.values()]
    columns = ["M", "cm"] if len(by_group) == 1 else [f"M, {name}" for name in _names(by_group)]
    section = Section(title, ["Estimator", "From", *columns])

    def add_row(label: str, rests_on: str, rates: list[float]) -> None:
        if len(by_group) == 1:
            rates = [rates[0], -math.expm1(-rates[0])]
        section.rows.append(
            [label, rests_on, *("-" if math.isnan(m) else f"{m:.3f}" for m in rates)]
        )

    for name, source in SOURCES.items():
        if any(each and name in each.estimators for each in found):
            rates = [each.estimators.get(name, math.nan) if each else math.nan for each in found]
            add_row(source.name + (" *" if source.in_fams else ""), source.rests_on, rates)
    if whole := next(filter(None, found), None):
        add_row("Median", "", [each.median if each else math.nan for each in found])
        section.lines = [
            "Rules of thumb, from the plain growth curve; * marks those that FAMS offers. Those "
            "from the oldest age run high in a fished stock, where few fish live to be old. The "
            f"median may be out by a factor of {math.exp(1.96 * whole.log_sd):.1f} either way."
        ]
        if "pauly" not in whole.estimators:
            section.lines.append("Pauly's needs the mean water temperature: `temperature_c=`.")
        if "peterson_wroblewski" not in whole.estimators:
            section.lines.append("Peterson and Wroblewski's needs weights.")
    return section


def _ages(estimates: Estimates, units: Units) -> Section:
    def length(mean_mm: float, se_mm: float) -> str:
        return with_error(units.convert(mean_mm, "mm"), units.convert(se_mm, "mm"))

    classes, unit = (estimates.age_classes or {}).items(), units.name("mm")
    columns: dict[str, dict[int, str]] = {}
    if classes:
        columns["Aged"] = {age: as_count(each.n_aged) for age, each in classes}
        columns["Share (SE)"] = {
            age: with_error(each.proportion, each.proportion_se) for age, each in classes
        }
    if any(each.mean_length_mm > 0 for _, each in classes):
        columns[f"At capture, {unit} (SE)"] = {
            age: length(each.mean_length_mm, each.mean_length_mm_se) for age, each in classes
        }
    methods = {"Dahl-Lea": estimates.back_calculation, "Fraser-Lee": estimates.fraser_lee}
    for name, means in methods.items():
        if means:
            columns["Rings"] = {age: f"{n:,}" for age, n in means.n_at_age.items()}
            columns[f"{name}, {unit} (SE)"] = {
                age: length(mean, means.mean_length_mm_se[age])
                for age, mean in means.mean_length_mm.items()
            }
    section = Section("Ages", ["Age", *columns])
    for age in sorted({age for column in columns.values() for age in column}):
        section.rows.append([str(age), *(column.get(age, "-") for column in columns.values())])
    if fraser_lee := estimates.fraser_lee:
        intercept = length(fraser_lee.intercept_mm, fraser_lee.intercept_mm_se)
        section.lines.append(f"Fraser-Lee's intercept is {intercept} {unit}.")
    for path in ("age_distribution", "back_calculation"):
        section.lines += _failures(path, {None: estimates})
    return section


def _comparisons(title: str, comparisons: Comparisons) -> Section:
    section = Section(title, ["", "Test", "p", "Pairs that differ (Holm's p < 0.05)"])
    tests: dict[str, ChiSquare | Anova | None] = {
        "Size structure": comparisons.size_structure,
        "Sex ratio": comparisons.sex_ratio,
        "Relative weight": comparisons.relative_weight,
    }
    if lengths := comparisons.length_at_age:
        tests |= {f"Length at age {age}": test for age, test in lengths.ages.items()}
        section.lines.append(f"Length at age compares {_LENGTHS[lengths.lengths_from]}.")
    for name, test in tests.items():
        if test is None:
            continue
        if isinstance(test, Anova):
            statistic = f"F({test.df}, {test.df_within}) = {test.f:.2f}"
        else:
            statistic = f"chi-square({test.df}) = {test.chi_square:.2f}"
            if test.least_expected < 5:
                section.lines.append(f"{name}: a class expects under 5 fish, so p is rough.")
        pairs = [" and ".join(pair.groups) for pair in test.pairs if pair.p_holm < 0.05]
        section.rows.append([name, statistic, as_p(test.p), listed(pairs, 4)])
    for name, why in comparisons.reasons.items():
        if not why.startswith(NO_COLUMN):
            section.lines.append(f"No test of {name.replace('_', ' ')}. {why}")
    return section
