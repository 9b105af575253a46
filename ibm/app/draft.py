"""The scenario that a form spells out, or else what is wrong with the form, field by field."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ibm.app import entries
from ibm.app.fields import MENUS, NEEDED, NOT_KNOWN, RATE
from ibm.app.form import BIG_FISH, Form
from ibm.app.limits import MAX_CASES
from ibm.app.rules import LENGTH_LABELS, MAXIMUM, MINIMUM, PROTECTED, ZONES
from ibm.app.wording import in_plain_words
from ibm.errors import InputError
from ibm.scenario import Scenario, load
from ibm.scenario.keys import KEYS, key_of
from ibm.scenario.layers import Table, overlap
from ibm.units import MM_PER_INCH

PLACE_OF_LIMIT = {MINIMUM: "min", MAXIMUM: "max", PROTECTED: "from"}


@dataclass(frozen=True)
class Note:
    """What is said beside a field. A fault or a blank that is needed holds up the answer."""

    tone: Literal["fault", "needed", "doubt"]
    field: str  # blank where it is about no field that is shown
    label: str
    text: str


@dataclass(frozen=True, eq=False)
class Draft:
    form: Form
    notes: list[Note]
    scenario: Scenario | None = None
    table: Table = field(default_factory=dict)  # what the scenario's file will hold
    values: dict[str, list[float]] = field(default_factory=dict)  # those typed that are sound

    @property
    def obstacles(self) -> list[Note]:
        return [note for note in self.notes if note.tone != "doubt"]


def draft_of(form: Form) -> Draft:
    values, notes = _read_fields(form)
    notes += _rule_notes(form)
    if any(note.tone != "doubt" for note in notes):
        return Draft(form, notes, values=values)
    try:
        _check_size(form, values)
        table = _with_big_fish(load(_starting_table(form), _settings(form, values)))
        scenario = load(table)  # so that what is shown is what the saved file gives
        scenario.require_recruitment("this recruitment model")
    except InputError as error:
        notes += [note_of(form, fault) for fault in dict.fromkeys(error.args)]
        return Draft(form, notes, values=values)
    for warning in scenario.warnings:
        if (note := note_of(form, warning)).field:  # the cautions have them all
            notes.append(replace(note, tone="doubt"))
    return Draft(form, notes, scenario, table, values)


def stock_of(draft: Draft) -> Scenario | None:
    """Growth and weight alone, which can be checked while the rest is still being typed."""
    parts = ("growth.", "weight.", "stock.max_age")
    if any(note.field.startswith(parts) for note in draft.obstacles):
        return None
    table = {key: value for key, value in draft.form.keys.items() if key.startswith(parts)}
    table |= {key: swept[0] for key, swept in draft.form.sweep.items() if key.startswith(parts)}
    settings: dict[str, Any] = {key: (values or [False])[0] for key, values in draft.values.items()}
    settings |= draft.form.chosen
    try:
        return load(table, {key: value for key, value in settings.items() if key.startswith(parts)})
    except InputError:
        return None


def note_of(form: Form, fault: str) -> Note:
    """Place one of the package's own messages beside the field that it is about."""
    key = getattr(fault, "key", "")
    text = in_plain_words(fault)
    if key in PLACE_OF_LIMIT:
        for rule in form.rules:
            if f'"{form.rule_names[rule.number]}"' in fault:
                place = rule.field_name(PLACE_OF_LIMIT[key])
                return Note("fault", place, form.rule_names[rule.number], text)
    if key in form.shown_keys:
        if KEYS[key].unit == "mm" and form.units.inches and "mm" not in text:
            text += " These lengths are in mm."
        return Note("fault", key, KEYS[key].label, text)
    return Note("fault", "", "", text)


def _read_fields(form: Form) -> tuple[dict[str, list[float]], list[Note]]:
    values, notes = {}, []
    for name in form.shown_keys:
        key = KEYS[name]
        if typed := form.typed.get(name):
            try:
                values[name] = entries.read(key, typed, form.takes_several(name))
            except ValueError as error:
                notes.append(Note("fault", name, key.label, str(error)))
                continue
            if doubt := entries.doubt(key, typed):
                notes.append(Note("doubt", name, key.label, doubt))
        is_given = values[name] if typed else form.text(name) or form.has(name)
        is_needed = name in NEEDED or (name in RATE.keys and _lacks_a_rate(form))
        if is_needed and not is_given:
            notes.append(Note("needed", name, key.label, "Needed."))
    return values, notes


def _lacks_a_rate(form: Form) -> bool:
    """Whether some rule depends on the form's. A file's cases may each have their own."""
    if any(key.startswith("fisheries.") for key in form.keys):
        return any(map(form.has, RATE.keys))
    return not all({*RATE.keys, ZONES} & {*rule.other_keys} for rule in form.rules)


def _rule_notes(form: Form) -> list[Note]:
    notes = []
    for rule in form.rules:
        if rule.has_zones:
            continue
        name = form.rule_names[rule.number]
        for place, fault in rule.read()[1].items():
            notes.append(Note("fault", rule.field_name(place), name, fault))
        for place in rule.missing():
            whose = "today's rule" if rule.number == form.today else "the new rule"
            label = f"{LENGTH_LABELS[place]}, in {whose}"
            notes.append(Note("needed", rule.field_name(place), label, "Needed."))
    return notes


def _check_size(form: Form, values: dict[str, list[float]]) -> None:
    lists = {**form.sweep, **values}
    dropped = {key for menu in MENUS.values() for key in menu.keys} - {*form.shown_keys}
    counts = [len(given) or 1 for key, given in lists.items() if key not in (BIG_FISH, *dropped)]
    if (cases := len(form.rules) * math.prod(counts)) > MAX_CASES:
        raise InputError(
            f"The rules and the lists of values make {cases:,} cases, but the app takes at most "
            f"{MAX_CASES}. Give fewer values."
        )


def _with_big_fish(scenario: Scenario) -> Table:
    """Unless told, a big fish is of memorable or preferred length, or else 80% of L∞."""
    table, model = scenario.as_table(), scenario.inputs()
    if model.output.lengths_of_interest_mm or not model.growth:
        return table
    classes, linf_mm = model.size_classes, model.growth.linf_mm
    reached = [mm for mm in (classes.memorable_mm, classes.preferred_mm) if mm] if classes else []
    whole_inches = round(max(round(0.8 * linf_mm / MM_PER_INCH), 1) * MM_PER_INCH, 1)
    big_mm = next((mm for mm in reached if mm < 0.9 * linf_mm), whole_inches)
    return table | {"output": {**table["output"], "lengths_of_interest_mm": [big_mm]}}


def _starting_table(form: Form) -> dict[str, Any]:
    keys = {
        key: value
        for key, value in form.keys.items()
        if form.starts_from_today or not key.startswith("today.")
    }
    # To type one key of an assumed section must leave the section's other keys assumed.
    keys["assumed"] = []
    for name in form.keys.get("assumed", ()):
        within = [key for key in keys if key.startswith(f"{name}.")]
        is_touched = any(key.startswith(f"{name}.") for key in (*form.typed, *form.chosen))
        keys["assumed"] += within if is_touched else [name]
    return keys | {"sweep": dict(form.sweep), "uncertainty": dict(form.uncertainty)}


def _settings(form: Form, values: dict[str, list[float]]) -> dict[str, Any]:
    """What was typed and chosen, as `load` lays it over the starting scenario."""
    settings: dict[str, Any] = {"name": form.name or "My stock", "output.units": form.system}
    for name, choice in form.chosen.items():
        if (menu := MENUS[name]) not in form.shown_items:
            continue
        if choice == NOT_KNOWN:
            settings[name.partition(".")[0]] = False
            continue
        if name in KEYS:
            settings[name] = choice
        unused = [key for key in menu.keys if key not in menu.options[choice].keys]
        settings |= {key: False for key in unused if form.has(key)}
    sweep = {}
    for key, given in values.items():
        if key == BIG_FISH:
            settings[key] = given
        elif len(given) > 1:
            sweep[key] = sorted(given)
        elif given or form.has(key):
            settings[key] = given[0] if given else False
    if settings.get("survey.sample_size") is False:
        del settings["survey.sample_size"]
        settings["survey"] = False

    settings["cases"] = [
        {"name": form.rule_names[rule.number], **rule.other_keys, **rule.limits()}
        for rule in form.rules
    ]
    settings["output.reference_case"] = form.rule_names[form.today]
    return settings | _today(form) | {"sweep": sweep}


def _today(form: Form) -> dict[str, Any]:
    """[today] takes no case's keys, so it is given those of today's rule."""
    if not form.starts_from_today:
        return {}
    rule = form.todays_rule
    regulations = {
        name: value
        for name, value in rule.other_keys.items()
        if (key := key_of(name)) and key.is_regulation and value is not False
    }
    if not rule.has_zones:
        regulations |= rule.limits() or {MINIMUM: 0}
    today = {f"today.{name.removeprefix('harvest.')}": v for name, v in regulations.items()}
    # What a file says of today's fishing, such as its rate, stands.
    return {
        name: value
        for name, value in today.items()
        if key_of(name) and not any(overlap(name, given) for given in (*form.keys, *form.sweep))
    }
