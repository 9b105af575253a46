"""The left pane: the stock, the rules, and the simulation's settings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from htmltools import Tag, TagList, tags
from shiny import ui

from ibm.app import entries
from ibm.app.fields import ADVANCED, FISHING, HELP, RANGES, STOCK, Menu, Panel
from ibm.app.form import BIG_FISH, Form
from ibm.app.limits import MAX_RULES
from ibm.app.rules import KINDS, LENGTH_LABELS, Rule
from ibm.app.views.controls import button, field, select, text_box, tick
from ibm.scenario.keys import KEYS, key_of
from ibm.scenario.values import is_number, shown

MARKS = {
    "assumed": "Not measured. Type your stock's own value in its place.",
    "uncertain": "The verdicts allow for its range. A value typed here is taken as certain.",
}
BESIDE_THE_RULES = {
    "fisheries.": "The file has further fisheries, listed below. The fields here are for one "
    "more, whose catch is added to theirs.",
    "harvest.changes": "The file changes the rule in later years, as listed below. The fields "
    "here are for year 1.",
    "harvest.control": "The file sets each year's rate from the stock, as listed below. "
    "The rate here is its highest.",
}
ABOUT_FISHING = ("harvest.", "fisheries.", "today.")


def layout_of(form: Form) -> object:
    """The fields are drawn again only when this changes, and so never under a typing hand."""
    rules = [(rule.number, rule.kind, rule.other_keys) for rule in form.rules]
    return form.keys, form.sweep, form.units, form.chosen, rules, form.today, form.starts_from_today


def stock(form: Form) -> Tag:
    kept = {k: v for k, v in form.keys_not_shown.items() if not k.startswith(ABOUT_FISHING)}
    return tags.div(
        field("name", "Title", text_box("name", form.name)),
        [panel(form, each) for each in STOCK],
        [
            tags.p(tags.span(mark, class_=f"mark {mark}"), " ", meaning, class_="soft key")
            for mark, meaning in MARKS.items()
        ],
        _kept("kept-stock", form, kept),
        button("Next: the rules", id="next", data_show="rules"),
        class_="stack",
    )


def rules(form: Form) -> Tag:
    kept = {k: v for k, v in form.keys_not_shown.items() if k.startswith(ABOUT_FISHING)}
    is_full = len(form.rules) >= MAX_RULES
    return tags.div(
        [
            tags.p(words, class_="callout doubt")
            for start, words in BESIDE_THE_RULES.items()
            if any(key.startswith(start) for key in kept)
        ],
        panel(form, FISHING[0]),
        tags.h3("Rules to compare"),
        [_rule(form, rule, slot) for slot, rule in enumerate(form.rules)],
        tags.p(f"The app compares up to {MAX_RULES} rules.", class_="soft")
        if is_full
        else button("+ Add a rule", id="add-rule", data_action="add_rule"),
        [panel(form, each) for each in FISHING[1:]],
        _kept("kept-fishing", form, kept, open=True),
        class_="stack",
    )


def settings(form: Form) -> Tag:
    start = tick(
        "checkbox",
        "starts_from_today",
        "Start every rule from the stock that today's rule has left",
        form.starts_from_today,
    )
    return tags.div(tags.p(start), panel(form, ADVANCED, "fields across"), class_="stack")


def panel(form: Form, panel: Panel, grid: str = "fields") -> Tag:
    fields = []
    for item in form.shown(panel.items):
        if isinstance(item, Menu):
            options = {choice: option.label for choice, option in form.options(item).items()}
            menu = select(item.name, options, form.choice(item))
            is_wide = grid == "fields" and len(item.options[form.choice(item)].keys) != 1
            fields.append(field(item.name, _marked(item.name, item.label), menu, wide=is_wide))
        else:
            fields.append(_key_field(form, item))
    body = [
        tags.p(panel.note, class_="soft") if panel.note else None,
        tags.div(fields, class_=grid),
    ]
    if panel.folded:
        return tags.details(tags.summary(panel.title), body, id=f"fold-{panel.title.split()[0]}")
    return tags.fieldset(tags.legend(panel.title), body)


def _key_field(form: Form, name: str) -> Tag:
    key = KEYS[name]
    unit = entries.scale_of(key, form.units).unit
    box = text_box(
        name,
        form.text(name),
        unit,
        placeholder=_placeholder(form, name),
        readonly=not (key.takes_one_number or name == BIG_FISH),
    )
    help = HELP.get(name, key.help)
    if name in RANGES:
        example = "10, 20, 30 or 10 to 30" if unit == "%" else "0.1, 0.2 or 0.1 to 0.3"
        help += f" Unsure? Type {example}."
    return field(name, _marked(name, key.label), box, help)


def _marked(name: str, label: str) -> TagList:
    """The server says which marks show."""
    marks = [
        tags.span(
            mark, class_=f"mark {mark}", data_mark=f"{mark} {name}", title=meaning, hidden=True
        )
        for mark, meaning in MARKS.items()
    ]
    return TagList(label, marks)


def _placeholder(form: Form, name: str) -> str:
    """What a blank stands for."""
    if form.keeps_list(name):
        return "uncertain" if replace(form, typed={}).is_uncertain(name) else "as in the file"
    default: Any = KEYS[name].default
    return entries.show(KEYS[name], [default], form.units) if is_number(default) else ""


def _rule(form: Form, rule: Rule, slot: int) -> Tag:
    name_box = text_box(
        rule.field_name("name"),
        rule.name,
        placeholder=rule.default_name(form.units),
        aria_label=f"Name of rule {slot + 1}",
    )
    remove = button(
        "×",
        data_action="remove_rule",
        data_value=rule.number,
        aria_label=f"Remove rule {slot + 1}",
        title="Remove this rule",
    ).add_class("remove")
    today = tick("radio", "today", "Today's", rule.number == form.today, str(rule.number))
    also = "; ".join(_in_words(form, key, value) for key, value in rule.other_keys.items())
    return tags.div(
        tags.div(name_box, today, remove, class_="row top"),
        None if rule.has_zones else tags.div(_lengths(form, rule), class_="fields"),
        tags.p(f"From the file, for this rule alone. {also}", class_="soft") if also else None,
        ui.output_ui(f"ruler_{slot}", class_="follows"),
        class_="card rule",
        role="group",
        aria_label=f"Rule {slot + 1}",
    )


def _lengths(form: Form, rule: Rule) -> list[Tag]:
    kind = KINDS[rule.kind]
    menu = select(rule.field_name("kind"), {name: k.label for name, k in KINDS.items()}, rule.kind)
    fields = [field(rule.field_name("kind"), "Kind", menu, wide=len(kind.lengths) != 1)]
    # A protected slot's own two lengths come first.
    for place in sorted(kind.lengths, key=lambda place: place not in ("from", "to")):
        name = rule.field_name(place)
        blank = "none" if place in kind.may_have else ""
        box = text_box(name, rule.text(place, form.units), form.units.name("mm"), placeholder=blank)
        fields.append(field(name, LENGTH_LABELS[place], box))
    return fields


def _kept(name: str, form: Form, keys: Mapping[str, Any], open: bool = False) -> Tag | None:
    if not keys:
        return None
    items = [tags.li(_in_words(form, key, value)) for key, value in keys.items()]
    return tags.details(
        tags.summary("Also in this scenario"),
        tags.p("These have no field here. They are used, and saved, as they are.", class_="soft"),
        tags.ul(items, class_="kept"),
        id=name,
        open=open,
    )


def _in_words(form: Form, name: str, value: Any) -> str:
    key = key_of(name)
    if not key:
        return f"{name}: {shown(value)}"
    if value is False:
        return f"{key.label}: none"
    if not is_number(value):
        return f"{key.label}: {shown(value)}"
    unit = entries.scale_of(key, form.units).unit
    return f"{key.label}: {entries.show(key, [value], form.units)} {unit}".strip().replace(
        " %", "%"
    )
