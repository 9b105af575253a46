"""The small things that the page is built of: fields, menus, buttons and paragraphs.

`static/app.js` sends whatever has a data-field or a data-action.
"""

from collections.abc import Mapping

from htmltools import Tag, TagAttrValue, TagChild, tags

from ibm.app.limits import MAX_TEXT

# Shiny would send each control under its own id, and again whenever it is redrawn.
NOT_SHINYS: dict[str, TagAttrValue] = {"data-shiny-no-bind-input": ""}


def text_box(name: str, text: str, unit: str = "", **attributes: TagAttrValue) -> Tag:
    """A box to type in, with its unit beside it.

    It is not of type "number", which would hide a slip from the server and so from its message.
    """
    box = tags.input(
        {"type": "text", "value": text, "maxlength": MAX_TEXT, "autocomplete": "off"},
        _sent_as(name),
        attributes,
        spellcheck="false",
    )
    return tags.div(box, tags.span(unit, class_="unit", id=f"{name}:unit"), class_="box")


def select(name: str, labels: Mapping[str, str], chosen: str) -> Tag:
    """A menu. `labels` has what is shown, by the value that is sent."""
    options = []
    for value, label in labels.items():
        options.append(tags.option(label, value=value, selected=value == chosen))
    return tags.select(options, _sent_as(name))


def field(name: str, label: TagChild, control: Tag, help: str = "", wide: bool = False) -> Tag:
    """A control with its label, its help, and the place where its fault will stand."""
    below = tags.div(tags.p(id=f"{name}:note", data_note=name, aria_live="polite"))
    if help:
        below.append(tags.small(help, id=f"{name}:help"))
    classes = "field wide" if wide else "field"
    return tags.div(tags.label(label, for_=name), control, below, class_=classes)


def tick(kind: str, name: str, label: str, on: bool, value: str = "yes") -> Tag:
    """A control of the kind "radio" or "checkbox". A radio button sends its `value`."""
    box = tags.input(
        NOT_SHINYS,
        type=kind,
        id=f"{name}:{value}",
        name=name,
        value=value,
        checked=on,
        data_field=name,
    )
    return tags.label(box, label)


def button(
    label: TagChild, main: bool = False, enabled: bool = True, **attributes: TagAttrValue
) -> Tag:
    """A `main` button stands out. One that is not `enabled` can still hold the keyboard's focus."""
    if not enabled:
        attributes["aria_disabled"] = "true"
    return tags.button(label, attributes, type="button", class_="main" if main else None)


def link(label: str, **attributes: TagAttrValue) -> Tag:
    """A button that looks like a link."""
    return tags.button(label, attributes, type="button", class_="link")


def small_print(text: str) -> Tag:
    """A paragraph in smaller, grey type."""
    return tags.p(text, class_="soft")


def stack(*children: TagChild) -> Tag:
    """One thing below another, with space between them."""
    return tags.div(*children, class_="stack")


def _sent_as(name: str) -> dict[str, TagAttrValue]:
    """The attributes of a control whose value is sent under this name."""
    return NOT_SHINYS | {
        "id": name,
        "data-field": name,
        "aria-describedby": f"{name}:unit {name}:note {name}:help",
    }
