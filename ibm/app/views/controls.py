"""Fields, menus and buttons. `static/app.js` sends whatever has a data-field or a data-action."""

from collections.abc import Mapping

from htmltools import Tag, TagAttrValue, TagChild, tags

from ibm.app.limits import MAX_TEXT

# Shiny would send each control under its own id, and again whenever it is redrawn.
NOT_SHINYS: dict[str, TagAttrValue] = {"data-shiny-no-bind-input": ""}


def text_box(name: str, text: str, unit: str = "", **attributes: TagAttrValue) -> Tag:
    """Not type="number", which would hide a slip from the server and so from its message."""
    box = tags.input(
        {"type": "text", "value": text, "maxlength": MAX_TEXT, "autocomplete": "off"},
        _sent_as(name),
        attributes,
        spellcheck="false",
    )
    return tags.div(box, tags.span(unit, class_="unit", id=f"{name}:unit"), class_="box")


def select(name: str, options: Mapping[str, str], chosen: str) -> Tag:
    return tags.select(
        [tags.option(label, value=key, selected=key == chosen) for key, label in options.items()],
        _sent_as(name),
    )


def field(name: str, label: TagChild, control: Tag, help: str = "", wide: bool = False) -> Tag:
    """A control with its label, its help, and the place where its fault will stand."""
    return tags.div(
        tags.label(label, for_=name),
        control,
        tags.div(
            tags.p(id=f"{name}:note", data_note=name, aria_live="polite"),
            tags.small(help, id=f"{name}:help") if help else None,
        ),
        class_="field wide" if wide else "field",
    )


def tick(kind: str, name: str, label: str, on: bool, value: str = "yes") -> Tag:
    """A radio button or a checkbox."""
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


def button(label: TagChild, main: bool = False, **attributes: TagAttrValue) -> Tag:
    return tags.button(label, attributes, type="button", class_="main" if main else None)


def _sent_as(name: str) -> dict[str, TagAttrValue]:
    return NOT_SHINYS | {
        "id": name,
        "data-field": name,
        "aria-describedby": f"{name}:unit {name}:note {name}:help",
    }
