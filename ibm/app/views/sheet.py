"""“Your sample”: the questions about a field sheet, and its fits."""

from dataclasses import replace

from htmltools import Tag, tags

from ibm.app import entries
from ibm.app.entries import BLANK
from ibm.app.questions import (
    ASKED_OPTIONS,
    CODES,
    FISHED,
    FISHED_QUESTION,
    FISHED_UNDER,
    GEAR,
    GEAR_LABEL,
    TYPED_OPTIONS,
    UNIT_OPTIONS,
    WHERE,
    field_of,
    words_taken_by,
)
from ibm.app.rules import KINDS, LENGTH, LENGTH_LABELS
from ibm.app.sample import OpenSample
from ibm.app.state import State
from ibm.app.views import results
from ibm.app.views.controls import button, field, select, small_print, stack, text_box
from ibm.app.wording import AppWording
from ibm.display.tables import SIGNS
from ibm.fit_options import COLUMN_OPTIONS, FIT_OPTIONS, NONE
from ibm.messages import Option, as_message
from ibm.report.fit.headline import overview
from ibm.report.fit.topics import FitSection, sections
from ibm.sheets.reading import SheetColumn
from ibm.units import Units

# A column's role is what it holds. These are asked about even if the sheet has no such column.
USUAL_ROLES = ("length", "age", "weight", "sex", "mature", "eggs")
MOST_FILTERS = 12
UNIT_SOURCES = {"heading": "from the heading", "column": "from a column", "assumed": "assumed"}
# "More about this sheet" opens when a message names one of these, or one has been answered.
FOLDED_OPTIONS = ("across", "count", "fish_id", *TYPED_OPTIONS)
CHOOSE = "Choose…"


# The questions.


def layout_of_questions(state: State) -> object:
    """The questions are drawn again only when this changes, and so never under a typing hand."""
    sample = state.sample
    if not sample:
        return None
    reading = sample.reading
    fished_under = sample.answer(FISHED)
    return reading.columns, reading.sheet, fished_under, state.form.units, _needs_more(sample)


def questions(state: State) -> Tag | None:
    """How the stock was fished, and then how the sheet was read."""
    sample = state.sample
    if not sample:
        return None
    reading = sample.reading
    roles_found = {column.role for column in reading.columns}
    main_roles = list(USUAL_ROLES)
    folded_roles = []
    for role in COLUMN_OPTIONS:
        if role in USUAL_ROLES:
            continue
        if role in roles_found:
            main_roles.append(role)
        else:
            folded_roles.append(role)

    shape = ""
    if reading.columns:
        shape = f"It was read as {reading.shape_words}. Change whatever is wrong."
    return stack(
        tags.fieldset(tags.legend(FISHED_QUESTION), _fishery(sample, state.form.units)),
        tags.div(tags.h3(f"How {sample.path.name} was read"), small_print(shape)),
        _worksheet_menu(sample),
        _columns(sample, main_roles),
        _filters(sample),
        _more(sample, folded_roles),
    )


def faults(state: State) -> list[Tag]:
    """Those that no one question is about. The others stand beside their questions."""
    if not state.sample:
        return []
    callouts = []
    for fault in state.sample.faults:
        if fault.key not in ASKED_OPTIONS:
            callouts.append(tags.p(state.wording.say(fault), class_="callout fail"))
    return callouts


def _fishery(sample: OpenSample, units: Units) -> Tag:
    """The kind of limit, and once that is chosen, its lengths and the survey's gear."""
    fields = [_menu(sample, FISHED, "Fished under", {"": CHOOSE} | FISHED_UNDER)]
    if sample.rule:
        labels = {end: LENGTH_LABELS[end] for end in KINDS[sample.rule.kind].ends}
        labels[GEAR] = GEAR_LABEL
        for question, label in labels.items():
            text = entries.show_typed(LENGTH, sample.answers.get(question, BLANK), units)
            box = text_box(field_of(question), text, units.name("mm"))
            fields.append(field(field_of(question), label, box))
    why = "A limit removes the fast growers, so a plain fit makes the stock look safer than it is."
    return tags.div(small_print(why), _across(fields))


def _worksheet_menu(sample: OpenSample) -> Tag | None:
    reading = sample.reading
    if len(reading.sheets) < 2:
        return None
    labels = {"": reading.sheet or CHOOSE} | {name: name for name in reading.sheets}
    return _across([_option_menu(sample, "sheet", labels)])


def _columns(sample: OpenSample, roles: list[str]) -> Tag | None:
    """A grid of menus, with a row for each role."""
    if not sample.reading.columns:
        return None
    headings = [tags.th(text, scope="col") for text in ("", "Column", "Unit", "Its first values")]
    rows = [_row_of_role(sample, role) for role in roles]
    return tags.table(tags.thead(tags.tr(headings)), tags.tbody(rows), class_="columns")


def _row_of_role(sample: OpenSample, role: str) -> Tag:
    """Its menus are "bare": the grid's headings show what their labels say."""
    columns = [column for column in sample.reading.columns if column.role == role]
    first_values = ", ".join(columns[0].examples) if columns else ""
    unit_menu = None
    if columns and f"{role}_unit" in UNIT_OPTIONS:
        unit_menu = _unit_menu(sample, f"{role}_unit", columns[0]).add_class("bare")
    return tags.tr(
        tags.th(FIT_OPTIONS[role].label, scope="row"),
        tags.td(_column_menu(sample, role).add_class("bare")),
        tags.td(unit_menu),
        tags.td(first_values, class_="soft"),
    )


def _column_menu(sample: OpenSample, role: str) -> Tag:
    columns = [column for column in sample.reading.columns if column.heading]
    labels = {column.heading: column.heading for column in columns} | {NONE: "No column"}
    for column in columns:
        if column.role == role:
            return _option_menu(sample, role, labels, as_read=column.heading)
    if not sample.answer(role):
        labels = {"": "None found"} | labels
    return _option_menu(sample, role, labels)


def _unit_menu(sample: OpenSample, option: str, column: SheetColumn) -> Tag:
    """An assumed unit is apart from the same unit when chosen, which settles any doubt of it."""
    labels = {}
    if not column.unit:
        labels[""] = CHOOSE
    elif column.unit_source in UNIT_SOURCES:
        labels[""] = f"{column.unit} ({UNIT_SOURCES[column.unit_source]})"
    labels |= {unit: unit for unit in words_taken_by(option)}
    return _option_menu(sample, option, labels)


def _filters(sample: OpenSample) -> Tag | None:
    """A menu for each column by which rows could be chosen, such as the species or the pool."""
    columns = []
    for column in sample.reading.columns:
        offers_a_choice = len(column.values) > 1 or sample.answer(WHERE + column.heading)
        if column.heading and offers_a_choice and column.role in ("", "species"):
            columns.append(column)
    if not columns:
        return None
    # The likeliest come first: the species, then words before numbers, then the fewest values.
    columns.sort(key=lambda column: (column.role != "species", column.numeric, len(column.values)))
    menus = []
    for column in columns[:MOST_FILTERS]:
        labels = {"": "All"} | {value: value for value in column.values}
        menus.append(_menu(sample, WHERE + column.heading, column.heading, labels))
    return tags.fieldset(tags.legend(FIT_OPTIONS["where"].label), _across(menus))


def _more(sample: OpenSample, roles: list[str]) -> Tag:
    """The questions that few sheets need, folded away."""
    fields = [_column_menu(sample, role) for role in roles]
    ways_to_count = {"": "As found"} | {way: way for way in words_taken_by("across")}
    fields.append(_option_menu(sample, "across", ways_to_count))
    for option in TYPED_OPTIONS:
        box = text_box(field_of(option), sample.answer(option))
        help = "With commas between them." if option in CODES else ""
        fields.append(field(field_of(option), FIT_OPTIONS[option].label, box, help))
    is_needed = _needs_more(sample)
    return tags.details(
        tags.summary("More about this sheet"),
        _across(fields),
        id=f"more-{is_needed}",  # a new id, so that it opens even if it was folded
        open=is_needed,
    )


def _needs_more(sample: OpenSample) -> bool:
    for message in (*sample.faults, *sample.reading.doubts):
        for piece in as_message(message).pieces:
            if isinstance(piece, Option) and piece.name in FOLDED_OPTIONS:
                return True
    return any(sample.answer(option) for option in FOLDED_OPTIONS)


def _option_menu(sample: OpenSample, option: str, labels: dict[str, str], as_read: str = "") -> Tag:
    return _menu(sample, option, FIT_OPTIONS[option].label, labels, as_read)


def _menu(
    sample: OpenSample, question: str, label: str, labels: dict[str, str], as_read: str = ""
) -> Tag:
    """Until the question is answered, it shows `as_read`, which the sheet itself suggests."""
    name = field_of(question)
    return field(name, label, select(name, labels, sample.answer(question) or as_read))


def _across(fields: list[Tag]) -> Tag:
    return tags.div(fields, class_="fields across")


# The fits.


def what_fits_show(state: State) -> object:
    """The fits are drawn again only when this changes."""
    sample = state.sample
    if not sample:
        return None
    return sample.fit, sample.scenario is None, sample.drawings


def fits(state: State) -> Tag | None:
    """What the fit comes to, its figures, and then the details."""
    sample = state.sample
    if not (sample and sample.fit):
        return None
    units = state.form.units
    wording = state.wording
    summary = overview(sample.fit, units)
    sign = tags.span(SIGNS[summary.tone], class_="sign", aria_hidden="true") if summary.tone else ""
    answer = tags.div(
        tags.p(sign, wording.say(summary.headline), class_="headline"),
        tags.p(" ".join(wording.say(sentence) for sentence in summary.sentences)),
        small_print(wording.say(summary.subtitle)),
        class_=f"callout {summary.tone}",
    )
    estimates = [_section(section, wording) for section in sections(sample.fit, units)]
    fitted = stack(
        answer,
        results.table(summary.table, wording) if summary.table else None,
        results.cautions("To check", summary.cautions, wording),
        results.figures(sample.drawings),
        tags.details(tags.summary("Details"), estimates, id="estimates", class_="stack"),
    )
    if sample.scenario:
        fitted.append(button("Next: the rules", id="next-from-sample", data_show="answer rules"))
    return fitted.add_class("fitted")


def _section(section: FitSection, wording: AppWording) -> Tag:
    """Its title is its table's caption, or a heading if it has no table."""
    if section.table.rows:
        top = results.table(replace(section.table, title=section.title), wording)
    else:
        top = tags.h3(wording.say(section.title))
    lines = [small_print(wording.say(line)) for line in section.lines]
    return tags.div(top, lines)
