"""All that the first screen leaves out: a section for each topic, with what a reader must know."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ibm.display.document import Document
from ibm.display.tables import MISSING, Cell, Table, number_cell, table_of
from ibm.estimate.comparisons import Comparisons
from ibm.estimate.estimates import Estimates
from ibm.estimate.group import column_named
from ibm.estimate.methods.base import ReasonKind
from ibm.estimate.methods.compare import Anova, ChiSquare
from ibm.estimate.methods.growth import SIGNIFICANT
from ibm.estimate.methods.natural_mortality import SOURCES
from ibm.estimate.result import FittedSample
from ibm.messages import Message, Option, UsersText, joined
from ibm.model.mortality import cm_from_m
from ibm.report.fit.headline import MOST_UNUSED, sorted_doubts, unused_columns, why_no_spr
from ibm.report.fit.labels import (
    TOPICS,
    WHOLE,
    Quantity,
    Topic,
    estimate_cell,
    groups_of,
    p_cell,
    percent_cell,
    quantities,
    units_for,
)
from ibm.report.fit.main_table import corrected_table, main_table, side_by_side
from ibm.sheets.messages import first_few
from ibm.units import Units

ByGroup = dict[str | None, Estimates]  # the whole sample is under None

NO_TABLE = table_of([], [])
FEWEST_EXPECTED = 5  # fish in a class, for a chi-square test's p to be good
LENGTHS_FROM = {
    "capture": "lengths at capture",
    "annuli": "back-calculated lengths",
    "last-annulus": "each fish's last back-calculated length",
}


@dataclass(frozen=True)
class FitSection:
    """One part of the account of a fit.

    Attributes:
        title: Its heading.
        table: Its values. It may have no rows.
        lines: What a reader must know to use them.
        topic: What it is about, if that is one of the topics.
    """

    title: str
    table: Table
    lines: Sequence[str] = ()
    topic: Topic | None = field(default=None, kw_only=True)

    @property
    def is_empty(self) -> bool:
        """Whether it has nothing to show or to say."""
        return not (self.table.rows or self.lines)


@dataclass(frozen=True)
class Told:
    """What is said elsewhere, and so is left out of a topic.

    Attributes:
        values: The path and the name of each value in the first screen's table.
        sentences: Those that may already give the reason why an estimate is missing.
    """

    values: Sequence[tuple[str, str]]
    sentences: Sequence[str]


def details(result: FittedSample, units: str | Units | None = None) -> Document:
    """The sections one after another, with no first screen and no pictures."""
    document = Document()
    for section in sections(result, units):
        document.heading(section.title)
        document.table(section.table)
        for line in section.lines:
            document.text(line)
    return document


def sections(result: FittedSample, units: str | Units | None = None) -> list[FitSection]:
    """The lesser doubts, each topic, the ages, any tests between groups, and then the sheet."""
    units = units_for(result, units)
    by_group = {name: group.estimates for name, group in groups_of(result).items()}
    _, lesser_doubts = sorted_doubts(result)
    told = Told(main_table(result, units).holds, [why_no_spr(result), *result.notes])
    every_quantity = quantities(result, units)

    every_section = [FitSection("Lesser doubts", NO_TABLE, lesser_doubts)]
    for topic in Topic:
        if topic is Topic.CORRECTED:
            every_section.append(_corrected(result, units))
        elif topic is Topic.NATURAL_MORTALITY:
            every_section.append(_natural_mortality(by_group))
        else:
            every_section.append(_topic(topic, every_quantity, by_group, units, told))
    every_section.append(_ages(result.whole.estimates, units, told))
    if result.comparisons:
        title = Message("Differences by ", UsersText(str(result.whole.sample.by)))
        every_section.append(_comparisons(title, result.comparisons))
    every_section.append(_sheet(result))
    return [section for section in every_section if not section.is_empty]


def _sheet(result: FittedSample) -> FitSection:
    """The columns that are lacking, and the unused ones for which the first screen had no room."""
    lines = []
    more_unused = unused_columns(result.whole.sample)[MOST_UNUSED:]
    if more_unused:
        lines.append(Message("Other columns not used: ", first_few(more_unused, 60), "."))
    reasons = result.whole.estimates.reasons.values()
    lacking_roles = dict.fromkeys(why.key for why in reasons if why.kind is ReasonKind.NO_COLUMN)
    if lacking_roles:
        columns = joined([column_named(role) for role in lacking_roles], ", ")
        lines.append(Message("Some estimates need a column of ", columns, "."))
    return FitSection("Sample", NO_TABLE, lines)


# A topic whose values are listed in `TOPICS`.


def _topic(
    topic: Topic, every_quantity: list[Quantity], by_group: ByGroup, units: Units, told: Told
) -> FitSection:
    """A row for each value, and a column for the whole sample and for each group."""
    rows = []
    lines = list(_methods(topic, by_group, units))
    for path, labels in TOPICS[topic].items():
        of_estimate = [quantity for quantity in every_quantity if quantity.path == path]
        names = [name for name in labels if (path, name) not in told.values]
        if len(by_group) == 1:
            rows += _rows_of_whole_sample(of_estimate, names)
        else:
            rows += _rows_by_group(of_estimate, names, list(by_group))
        lines += _failures(path, by_group, told)
    header = ["", "Estimate (SE)", "n"]
    if len(by_group) > 1:
        header = ["Estimate (SE)", *_group_names(by_group)]
    return FitSection(topic.value, table_of(header, rows), lines, topic=topic)


def _rows_of_whole_sample(of_estimate: list[Quantity], names: list[str]) -> list[list[Cell]]:
    """One estimate's values. Its size stands beside the first."""
    rows: list[list[Cell]] = []
    for quantity in of_estimate:
        if quantity.name in names:
            size = Cell("") if rows else quantity.size_cell
            rows.append([Cell(quantity.label), quantity.cell, size])
    return rows


def _rows_by_group(
    of_estimate: list[Quantity], names: list[str], groups: list[str | None]
) -> list[list[Cell]]:
    """One estimate's values in each group, and then a row of its sizes if any is known."""
    labels = {quantity.name: quantity.label for quantity in of_estimate}
    cells = {(quantity.name, quantity.group): quantity.cell for quantity in of_estimate}
    sizes = {quantity.group: quantity.size_cell for quantity in of_estimate}
    rows = []
    for name in names:
        if name in labels:
            values = [cells.get((name, group), MISSING) for group in groups]
            rows.append([Cell(labels[name]), *values])
    if not all(size.is_missing for size in sizes.values()):
        label = "  n" if rows else f"n for {of_estimate[0].label}"
        rows.append([Cell(label), *[sizes.get(group, MISSING) for group in groups]])
    return rows


def _group_names(by_group: ByGroup) -> list[str]:
    return [WHOLE if name is None else name for name in by_group]


def _failures(path: str, by_group: ByGroup, told: Told) -> Iterator[str]:
    """Why an estimate is missing, unless that is for want of a column or is told elsewhere."""
    groups_by_reason: dict[Message, list[str]] = {}
    for name, estimates in zip(_group_names(by_group), by_group.values(), strict=True):
        why = estimates.reasons.get(path)
        if name == WHOLE and why in told.sentences:
            continue
        if why and why.kind is not ReasonKind.NO_COLUMN:
            groups_by_reason.setdefault(why, []).append(name)
    what = path.replace("_", " ").replace(".", ", ")
    for why, groups in groups_by_reason.items():
        if len(groups) == len(by_group):
            yield Message(f"No estimate of {what}. ", why)
        else:
            yield Message(f"No estimate of {what} for ", first_few(groups), ". ", why)


def _methods(topic: Topic, by_group: ByGroup, units: Units) -> Iterator[str]:
    """How a topic's estimates were made."""
    every_group = list(by_group.values())
    if topic is Topic.GROWTH:
        yield from _growth_methods(every_group)
    elif topic is Topic.WEIGHT:
        weights = [group.relative_weight for group in every_group if group.relative_weight]
        if weights:
            yield f"Standard weight: {weights[0].standard}."
    elif topic is Topic.REPRODUCTION:
        if any(_has_maturity_step(group) for group in every_group):
            yield "Maturity has no SE where the mature and the immature do not overlap."
    elif topic is Topic.TOTAL_MORTALITY:
        yield from _ages_used(by_group)
    elif topic is Topic.SIZE_STRUCTURE:
        structures = [group.size_structure for group in every_group if group.size_structure]
        if structures:
            classes = []
            for key, length_mm in structures[0].cuts_mm.items():
                classes.append(f"{key.removesuffix('_mm')} {units.length(length_mm)}")
            yield f"Classes ({structures[0].standard}): {', '.join(classes)}."
    elif topic is Topic.LEE:
        if any(group.lee.by_fish or group.lee.by_age_class for group in every_group):
            yield (
                "The slope of length at age 1 on age. Below 0, the old fish were smaller when "
                "young."
            )


def _growth_methods(every_group: list[Estimates]) -> Iterator[str]:
    curves = [group.growth for group in every_group if group.growth]
    if curves:
        yield f"Von Bertalanffy curve through {LENGTHS_FROM[curves[0].lengths_from]}."
    if any(group.growth_by_key for group in every_group):
        yield (
            "Not all fish were aged. The first curve here counts each aged fish once, which is "
            "biased if they were picked by length. The other plain curves, here and at the top, "
            "weight them by the age-length key."
        )
    whole_sample = every_group[0]
    if whole_sample.growth_of_sexes:
        yield "The sexes grow differently, so a scenario gets a curve for each."


def _has_maturity_step(estimates: Estimates) -> bool:
    """Whether some curve of maturity is a step, because no mature and immature fish overlap."""
    for curves in estimates.maturity.values():
        if any(curve and curve.is_step for curve in (curves.age, curves.length_mm)):
            return True
    return False


def _ages_used(by_group: ByGroup) -> Iterator[str]:
    """The ages over which total mortality was estimated."""
    spans = []
    for name, estimates in zip(_group_names(by_group), by_group.values(), strict=True):
        total = estimates.mortality.first
        if total:
            whose = f" ({name})" if len(by_group) > 1 else ""
            spans.append(f"{total.from_age} to {total.to_age}{whose}")
    if spans:
        yield f"Ages {', '.join(spans)}. This is fishing and natural death together."
        if any(estimates.used_key for estimates in by_group.values()):
            yield "These SEs take the age-length key as exact, so they are too small."


# The sections that have tables of their own.


def _corrected(result: FittedSample, units: Units) -> FitSection:
    """The corrected fit's other values, and the fish that it rests on."""
    topic = Topic.CORRECTED
    fit = result.corrected
    if not fit:
        return FitSection(topic.value, NO_TABLE, topic=topic)

    used = f"It uses the fish of {units.length(round(fit.gear_min_mm))} or more"
    if fit.setup.too_short:
        used += f" (leaving out {fit.setup.too_short:,} that are shorter)"
    lines = [f"{used}, of which {fit.n_legal:,} are legal. Numbers count from age {fit.from_age}."]
    if fit.cross_check and fit.cross_check.agrees:  # if it does not, that is a caution
        lines.append("The cross-check agrees with it.")

    estimates = result.whole.estimates
    rows = side_by_side(fit, estimates, units, ("linf_cv", "k_cv", "f", "m"))
    table = corrected_table(fit, estimates, units)
    if result.groups:  # which have taken its place on the first screen
        table = replace(table, rows=[*table.rows, *rows])
    else:
        without_plain = [row[:-1] for row in rows]
        table = table_of(table.header[:-1], without_plain)
    return FitSection(topic.value, table, lines, topic=topic)


def _natural_mortality(by_group: ByGroup) -> FitSection:
    """A row for each rule of thumb, with M for each group. A sample with no groups gets cm too."""
    topic = Topic.NATURAL_MORTALITY
    of_groups = [estimates.natural_mortality for estimates in by_group.values()]
    known = [natural for natural in of_groups if natural]
    if not known:
        return FitSection(topic.value, NO_TABLE, topic=topic)

    def row(label: str, rests_on: str, rates: list[float]) -> list[Cell]:
        cells = [number_cell(rate, 3) for rate in rates]
        if len(by_group) == 1:
            cells.append(percent_cell(float(cm_from_m(rates[0]))))
        return [Cell(label), Cell(rests_on), *cells]

    rows = []
    estimators = [natural.estimators if natural else {} for natural in of_groups]
    for name, source in SOURCES.items():
        if any(name in rates for rates in estimators):
            label = f"{source.name} *" if source.in_fams else source.name
            of_each_group = [rates.get(name, math.nan) for rates in estimators]
            rows.append(row(label, ", ".join(source.rests_on), of_each_group))
    medians = [natural.median if natural else math.nan for natural in of_groups]
    rows.append(row("Median", "", medians))

    factor = math.exp(1.96 * known[0].log_sd)
    lines = [
        "Rules of thumb, from the plain growth curve; * marks those that FAMS offers. Those "
        "from the oldest age run high in a fished stock, where few fish live to be old. The "
        f"median may be out by a factor of {factor:.1f} either way."
    ]
    if "pauly" not in known[0].estimators:
        needs = "Pauly's needs the mean water temperature: "
        lines.append(Message(needs, Option("temperature_c"), "."))
    if "peterson_wroblewski" not in known[0].estimators:
        lines.append("Peterson and Wroblewski's needs weights.")
    columns = ["M", "cm"]
    if len(by_group) > 1:
        columns = [f"M, {name}" for name in _group_names(by_group)]
    table = table_of(["Estimator", "From", *columns], rows)
    return FitSection(topic.value, table, lines, topic=topic)


def _ages(estimates: Estimates, units: Units, told: Told) -> FitSection:
    """A row for each age: its fish, its share, and its mean length by each method."""
    unit = units.name("mm")

    def length_cell(mean_mm: float, se_mm: float) -> Cell:
        return estimate_cell(units.convert(mean_mm, "mm"), units.convert(se_mm, "mm"))

    columns: dict[str, dict[int, Cell]] = {}  # by heading, and then by age

    def put(heading: str, age: int, cell: Cell) -> None:
        columns.setdefault(heading, {})[age] = cell

    age_classes = estimates.age_classes or {}
    has_lengths = any(age_class.mean_length_mm > 0 for age_class in age_classes.values())
    for age, age_class in age_classes.items():
        put("Aged", age, number_cell(age_class.n_aged))
        put("Share (SE)", age, percent_cell(age_class.proportion, age_class.proportion_se))
        if has_lengths:
            length = length_cell(age_class.mean_length_mm, age_class.mean_length_mm_se)
            put(f"At capture, {unit} (SE)", age, length)

    methods = {"Dahl-Lea": estimates.back_calculation, "Fraser-Lee": estimates.fraser_lee}
    for method, means in methods.items():
        if means:
            columns["Rings"] = {age: number_cell(n) for age, n in means.n_at_age.items()}
            for age, mean_mm in means.mean_length_mm.items():
                length = length_cell(mean_mm, means.mean_length_mm_se[age])
                put(f"{method}, {unit} (SE)", age, length)

    rows = []
    for age in sorted(set().union(*columns.values())):
        rows.append([Cell(str(age)), *[column.get(age, MISSING) for column in columns.values()]])
    lines = []
    fraser_lee = estimates.fraser_lee
    if fraser_lee:
        intercept = length_cell(fraser_lee.intercept_mm, fraser_lee.intercept_mm_se)
        lines.append(f"Fraser-Lee's intercept is {intercept.text} {unit}.")
    lines += _failures("age_distribution", {None: estimates}, told)
    lines += _failures("back_calculation", {None: estimates}, told)
    return FitSection("Ages", table_of(["Age", *columns], rows), lines)


def _comparisons(title: str, comparisons: Comparisons) -> FitSection:
    """A row for each test of whether the groups differ."""
    tests: dict[str, ChiSquare | Anova | None] = {
        "Size structure": comparisons.size_structure,
        "Sex ratio": comparisons.sex_ratio,
        "Relative weight": comparisons.relative_weight,
    }
    lines = []
    lengths = comparisons.length_at_age
    if lengths:
        for age, anova in lengths.ages.items():
            tests[f"Length at age {age}"] = anova
        lines.append(f"Length at age compares {LENGTHS_FROM[lengths.lengths_from]}.")

    rows = []
    for name, test in tests.items():
        if test is None:
            continue
        if isinstance(test, Anova):
            statistic = f"F({test.df}, {test.df_within}) = {test.f:.2f}"
        else:
            statistic = f"chi-square({test.df}) = {test.chi_square:.2f}"
            if test.least_expected < FEWEST_EXPECTED:
                lines.append(
                    f"{name}: a class expects under {FEWEST_EXPECTED} fish, so p is rough."
                )
        pairs = [" and ".join(pair.groups) for pair in test.pairs if pair.p_holm < SIGNIFICANT]
        rows.append([Cell(name), Cell(statistic), p_cell(test.p), Cell(first_few(pairs, 4))])
    for name, why in comparisons.reasons.items():
        if why.kind is not ReasonKind.NO_COLUMN:
            lines.append(Message(f"No test of {name.replace('_', ' ')}. ", why))
    header = ["", "Test", "p", f"Pairs that differ (Holm's p < {SIGNIFICANT})"]
    return FitSection(title, table_of(header, rows), lines)
