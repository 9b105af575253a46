"""“Your sample”: the questions about a field sheet, and its fits."""

from htmltools import Tag, tags

from ibm.app import entries
from ibm.app.entries import Typed
from ibm.app.rules import KINDS, LENGTH, LENGTH_LABELS
from ibm.app.sample import (
    CODES,
    FISHED,
    FISHED_LABEL,
    FISHED_UNDER,
    GEAR,
    GEAR_LABEL,
    OPTIONS,
    TYPED,
    Sample,
)
from ibm.app.views import results
from ibm.app.views.controls import button, field, select, text_box
from ibm.display.tables import Cell, Table
from ibm.report.fit import Section, overview, sections
from ibm.sheets.choices import ALLOWED, COLUMN_OPTIONS, NONE
from ibm.sheets.reading import Column
from ibm.units import Units

USUAL_ROLES = ("length", "age", "weight", "sex", "mature", "eggs")
MOST_FILTERS = 12
UNIT_SOURCES = {"heading": "from the heading", "column": "from a column", "assumed": "assumed"}


def layout_of(sample: Sample, units: Units) -> object:
    return (
        sample.reading.columns,
        sample.reading.sheet,
        sample.answer(FISHED),
        units,
        _asked_more(sample),
    )


def questions(sample: Sample, units: Units) -> Tag:
    reading = sample.reading
    used = {column.role for column in reading.columns}
    roles = [
        *USUAL_ROLES,
        *(role for role in COLUMN_OPTIONS if role not in USUAL_ROLES and role in used),
    ]
    sheets = {name: name for name in reading.sheets}
    first = [_menu(sample, "sheet", {"": reading.sheet or "Choose…"} | sheets)] * (len(sheets) > 1)
    shape = (
        f"It was read as {reading.shape_words}. Change whatever is wrong."
        if reading.columns
        else ""
    )
    return tags.div(
        tags.fieldset(tags.legend(FISHED_LABEL), _fishing(sample, units)),
        tags.div(tags.h3(f"How {sample.path.name} was read"), tags.p(shape, class_="soft")),
        tags.div(first, class_="fields across") if first else None,
        _columns(sample, roles) if reading.columns else None,
        _filters(sample),
        _more(sample, [role for role in COLUMN_OPTIONS if role not in roles]),
        class_="stack",
    )


def faults(sample: Sample) -> list[Tag]:
    """Those that no one question is about."""
    general = [fault for fault in sample.faults if getattr(fault, "key", "") not in OPTIONS]
    return [tags.p(sample.in_plain_words(fault), class_="callout fail") for fault in general]


def fits(sample: Sample, units: Units) -> Tag:
    parts: list[Tag | None] = []
    if sample.fit:
        found = overview(sample.fit, units)
        headline, *sentences = map(sample.in_plain_words, [found.headline, *found.sentences])
        estimates = [_section(sample, section) for section in sections(sample.fit, units)]
        parts += [
            tags.div(
                tags.p(headline, class_="headline"), tags.p(" ".join(sentences)), class_="callout"
            ),
            results.cautions("To check", [sample.in_plain_words(note) for note in found.cautions]),
            _section(sample, found.table),
            results.figures(sample.pictures),
            tags.details(
                tags.summary("All the estimates"), estimates, id="estimates", class_="stack"
            ),
        ]
    if sample.scenario:
        parts.append(button("Next: the rules", id="next-from-sample", data_show="answer rules"))
    return tags.div(parts, class_="stack fitted")


def _section(sample: Sample, section: Section) -> Tag:
    rows = [[Cell(text) for text in row] for row in section.rows]
    grid = Table(section.title, [Cell(text) for text in section.header], rows)
    lines = [tags.p(sample.in_plain_words(line), class_="soft") for line in section.lines]
    return tags.div(results.table(grid) if rows else tags.h3(section.title), lines)


def _fishing(sample: Sample, units: Units) -> Tag:
    name = f"sample.{FISHED}"
    fields = [field(name, "Fished under", select(name, FISHED_UNDER, sample.answer(FISHED)))]
    if rule := sample.rule:
        labels = {place: LENGTH_LABELS[place] for place in KINDS[rule.kind].lengths}
        for question, label in (labels | {GEAR: GEAR_LABEL}).items():
            text = entries.show_typed(LENGTH, sample.answers.get(question, Typed("")), units)
            box = text_box(f"sample.{question}", text, units.name("mm"))
            fields.append(field(f"sample.{question}", label, box))
    why = "A limit removes the fast growers, so a plain fit makes the stock look safer than it is."
    return tags.div(tags.p(why, class_="soft"), tags.div(fields, class_="fields across"))


def _columns(sample: Sample, roles: list[str]) -> Tag:
    rows = []
    for role in roles:
        column = next((each for each in sample.reading.columns if each.role == role), None)
        unit = None
        if column and f"{role}_unit" in ALLOWED:
            unit = _bare(_unit_menu(sample, f"{role}_unit", column))
        rows.append(
            tags.tr(
                tags.th(OPTIONS[role], scope="row"),
                tags.td(_bare(_column_menu(sample, role))),
                tags.td(unit),
                tags.td(", ".join(column.examples) if column else "", class_="soft"),
            )
        )
    head = [tags.th(text, scope="col") for text in ("", "Column", "Unit", "Its first values")]
    return tags.table(tags.thead(tags.tr(head)), tags.tbody(rows), class_="columns")


def _column_menu(sample: Sample, role: str) -> Tag:
    columns = [column for column in sample.reading.columns if column.heading]
    found = next((column.heading for column in columns if column.role == role), None)
    options = {column.heading: column.heading for column in columns} | {NONE: "No column"}
    if not (found or sample.answer(role)):
        options = {"": "None found"} | options
    return _menu(sample, role, options, found or "")


def _unit_menu(sample: Sample, option: str, column: Column) -> Tag:
    """An assumed unit is apart from the same unit when chosen, which settles any doubt of it."""
    options = {unit: unit for unit in ALLOWED[option]}
    if column.unit_source in UNIT_SOURCES or not column.unit:
        found = f"{column.unit} ({UNIT_SOURCES[column.unit_source]})" if column.unit else "Choose…"
        options = {"": found} | options
    return _menu(sample, option, options)


def _filters(sample: Sample) -> Tag | None:
    columns = [
        column
        for column in sample.reading.columns
        if column.heading
        and (len(column.values) > 1 or sample.answer(f"where.{column.heading}"))
        and column.role in ("", "species")
    ]
    columns.sort(key=lambda column: (column.role != "species", column.numeric, len(column.values)))
    menus = [
        _menu(
            sample,
            f"where.{column.heading}",
            {"": "All"} | {value: value for value in column.values},
            label=column.heading,
        )
        for column in columns[:MOST_FILTERS]
    ]
    if not menus:
        return None
    return tags.fieldset(tags.legend("Use only"), tags.div(menus, class_="fields across"))


def _more(sample: Sample, roles: list[str]) -> Tag:
    fields = [_column_menu(sample, role) for role in roles]
    fields.append(
        _menu(sample, "across", {"": "As found"} | {way: way for way in ALLOWED["across"]})
    )
    for option in TYPED:
        box = text_box(f"sample.{option}", sample.answer(option))
        help = "With commas between them." if option in CODES else ""
        fields.append(field(f"sample.{option}", OPTIONS[option], box, help))
    is_asked = _asked_more(sample)
    return tags.details(
        tags.summary("More about this sheet"),
        tags.div(fields, class_="fields across"),
        id=f"more-{is_asked}",  # a new id, so that it opens even if it was folded
        open=is_asked,
    )


def _asked_more(sample: Sample) -> bool:
    named = " ".join([*sample.faults, *sample.reading.doubts])
    options = ("across", "count", "fish_id", *TYPED)
    return any(f"`{option}=" in named or sample.answer(option) for option in options)


def _menu(
    sample: Sample, question: str, options: dict[str, str], found: str = "", label: str = ""
) -> Tag:
    name = f"sample.{question}"
    return field(
        name, label or OPTIONS[question], select(name, options, sample.answer(question) or found)
    )


def _bare(labelled: Tag) -> Tag:
    """In a table, whose headings show what its label says."""
    return labelled.add_class("bare")
