"""The left pane: the stock, the rules, and the simulation's settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from htmltools import Tag, TagList, tags
from shiny import ui

from ibm.app import entries
from ibm.app.fields import ADVANCED, BIG_FISH, FISHING, HELP, RANGES, STOCK, FieldGroup, Menu
from ibm.app.form import Form
from ibm.app.limits import MAX_RULES
from ibm.app.rules import KINDS, LENGTH_LABELS, PROTECTED_ENDS, FormRule
from ibm.app.views.controls import button, field, select, small_print, stack, text_box, tick
from ibm.scenario.keys import KEYS, key_of
from ibm.scenario.values import is_number, shown

MARKS = {
    "assumed": "Not measured. Type your stock's own value in its place.",
    "uncertain": "The verdicts allow for its range. A value typed here is taken as certain.",
}
# By the start of the keys that call for each.
BESIDE_THE_RULES = {
    "fisheries.": "The file has further fisheries, listed below. The fields here are for one "
    "more, whose catch is added to theirs.",
    "harvest.changes": "The file changes the rule in later years, as listed below. The fields "
    "here are for year 1.",
    "harvest.control": "The file sets each year's rate from the stock, as listed below. "
    "The rate here is its highest.",
}
FISHING_SECTIONS = ("harvest.", "fisheries.", "today.")


def layout_of(form: Form) -> object:
    """The fields are drawn again only when this changes, and so never under a typing hand."""
    rules = [(rule.number, rule.kind, rule.other_keys) for rule in form.rules]
    return form.keys, form.sweep, form.units, form.chosen, rules, form.today, form.starts_from_today


def stock(form: Form) -> Tag:
    """Step 1: the title, and the fish."""
    other_keys = {}
    for key, value in form.keys_not_shown.items():
        if not key.startswith(FISHING_SECTIONS):
            other_keys[key] = value
    legend = []
    for mark, meaning in MARKS.items():
        example = tags.span(mark, class_=f"mark {mark}")
        legend.append(tags.p(example, " ", meaning, class_="soft key"))
    return stack(
        field("name", "Title", text_box("name", form.name)),
        [_group(form, group) for group in STOCK],
        legend,
        _keys_without_fields("kept-stock", form, other_keys),
        button("Next: the rules", id="next", data_show="rules"),
    )


def rules(form: Form) -> Tag:
    """Step 2: the fishing rate, the rules, and what they are judged by."""
    other_keys = {}
    for key, value in form.keys_not_shown.items():
        if key.startswith(FISHING_SECTIONS):
            other_keys[key] = value
    warnings = []
    for start_of_key, warning in BESIDE_THE_RULES.items():
        if any(key.startswith(start_of_key) for key in other_keys):
            warnings.append(tags.p(warning, class_="callout doubt"))
    if len(form.rules) < MAX_RULES:
        add_rule = button("+ Add a rule", id="add-rule", data_action="add_rule")
    else:
        add_rule = small_print(f"The app compares up to {MAX_RULES} rules.")
    return stack(
        warnings,
        _group(form, FISHING[0]),
        tags.h3("Rules to compare"),
        [_rule_card(form, rule, position) for position, rule in enumerate(form.rules)],
        add_rule,
        [_group(form, group) for group in FISHING[1:]],
        _keys_without_fields("kept-fishing", form, other_keys, is_open=True),
    )


def settings(form: Form) -> Tag:
    """What only a simulation needs, in step 4."""
    label = "Start every rule from the stock that today's rule has left"
    start = tick("checkbox", "starts_from_today", label, form.starts_from_today)
    return stack(tags.p(start), _group(form, ADVANCED, across=True))


def _group(form: Form, group: FieldGroup, across: bool = False) -> Tag:
    """Its fields stand in two columns, or with `across` in as many as fit."""
    fields = []
    for item in form.shown(group.items):
        if isinstance(item, Menu):
            fields.append(_menu_field(form, item, across))
        else:
            fields.append(_key_field(form, item))
    note = small_print(group.note) if group.note else None
    grid = tags.div(fields, class_="fields across" if across else "fields")
    if group.fold_id:
        return tags.details(tags.summary(group.title), note, grid, id=group.fold_id)
    return tags.fieldset(tags.legend(group.title), note, grid)


def _menu_field(form: Form, menu: Menu, across: bool) -> Tag:
    """In two columns, a menu shares its row only with a choice's single field."""
    labels = {name: choice.label for name, choice in form.choices_offered(menu).items()}
    chosen = form.choice(menu)
    brings_one_field = len(menu.choices[chosen].keys) == 1
    return field(
        menu.name,
        _label_with_marks(menu.name, menu.label),
        select(menu.name, labels, chosen),
        wide=not (across or brings_one_field),
    )


def _key_field(form: Form, name: str) -> Tag:
    key = KEYS[name]
    unit = entries.unit_of(key, form.units)
    box = text_box(
        name,
        form.text(name),
        unit.name,
        placeholder=_placeholder(form, name),
        readonly=not (key.takes_one_number or name == BIG_FISH),
    )
    help = HELP.get(name, key.help)
    if name in RANGES and unit == entries.PERCENT:
        help += " Unsure? Type 10, 20, 30 or 10 to 30."
    elif name in RANGES:
        help += " Unsure? Type 0.1, 0.2 or 0.1 to 0.3."
    return field(name, _label_with_marks(name, key.label), box, help)


def _label_with_marks(name: str, label: str) -> TagList:
    """Every mark is there, hidden. `parts.status_of` says which of them show."""
    marks = []
    for mark, meaning in MARKS.items():
        marks.append(
            tags.span(
                mark, class_=f"mark {mark}", data_mark=f"{mark} {name}", title=meaning, hidden=True
            )
        )
    return TagList(label, marks)


def _placeholder(form: Form, name: str) -> str:
    """What a blank stands for."""
    if form.keeps_list(name):
        untyped = replace(form, typed={})
        return "uncertain" if untyped.is_uncertain(name) else "as in the file"
    default: Any = KEYS[name].default
    if not is_number(default):
        return ""
    return entries.show(KEYS[name], [default], form.units)


def _rule_card(form: Form, rule: FormRule, position: int) -> Tag:
    """One rule's fields and its ruler. `position` counts the rules from 0."""
    name_box = text_box(
        rule.field_name("name"),
        rule.name,
        placeholder=rule.default_name(form.units),
        aria_label=f"Name of rule {position + 1}",
    )
    today = tick("radio", "today", "Today's", rule.number == form.today, str(rule.number))
    remove = button(
        "×",
        data_action="remove_rule",
        data_value=rule.number,
        aria_label=f"Remove rule {position + 1}",
        title="Remove this rule",
    ).add_class("remove")

    card = tags.div(class_="card rule", role="group", aria_label=f"Rule {position + 1}")
    card.append(tags.div(name_box, today, remove, class_="row top"))
    if not rule.has_zones:
        card.append(tags.div(_length_fields(form, rule), class_="fields"))
    if rule.other_keys:
        lines = [_key_in_words(form, key, value) for key, value in rule.other_keys.items()]
        card.append(small_print(f"From the file, for this rule alone. {'; '.join(lines)}"))
    card.append(ui.output_ui(f"ruler_{position}", class_="follows"))
    return card


def _length_fields(form: Form, rule: FormRule) -> list[Tag]:
    """The menu of kinds, and the lengths that this kind has."""
    kind = KINDS[rule.kind]
    labels = {name: other_kind.label for name, other_kind in KINDS.items()}
    menu = select(rule.field_name("kind"), labels, rule.kind)
    fields = [field(rule.field_name("kind"), "Kind", menu, wide=len(kind.ends) != 1)]
    protected_ends_first = sorted(kind.ends, key=lambda end: end not in PROTECTED_ENDS)
    for end in protected_ends_first:
        name = rule.field_name(end)
        blank = "none" if end in kind.optional_ends else ""
        box = text_box(name, rule.text(end, form.units), form.units.name("mm"), placeholder=blank)
        fields.append(field(name, LENGTH_LABELS[end], box))
    return fields


def _keys_without_fields(
    fold_id: str, form: Form, keys: Mapping[str, object], is_open: bool = False
) -> Tag | None:
    if not keys:
        return None
    items = [tags.li(_key_in_words(form, key, value)) for key, value in keys.items()]
    return tags.details(
        tags.summary("Also in this scenario"),
        small_print("These have no field here. They are used, and saved, as they are."),
        tags.ul(items, class_="kept"),
        id=fold_id,
        open=is_open,
    )


def _key_in_words(form: Form, name: str, value: Any) -> str:
    """A key's label and its value, such as "CV of K: 10%"."""
    key = key_of(name)
    if not key:
        return f"{name}: {shown(value)}"
    if value is False:
        return f"{key.label}: none"
    if not is_number(value):
        return f"{key.label}: {shown(value)}"
    number = entries.show(key, [value], form.units)
    return f"{key.label}: {entries.unit_of(key, form.units).after(number)}"
