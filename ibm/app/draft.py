"""The scenario that a form spells out, or else what is wrong with the form, field by field."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ibm.app import entries
from ibm.app.fields import BIG_FISH, MENUS, NEEDED, NOT_KNOWN, RATE, keys_in_menus
from ibm.app.form import UNTITLED, Form
from ibm.app.limits import MAX_CASES
from ibm.app.rules import LENGTH_LABELS, MAXIMUM, MINIMUM, PROTECTED, FormRule
from ibm.app.wording import AppWording
from ibm.errors import InputError
from ibm.messages import Message, Millimetres, Origin, as_message
from ibm.scenario import CaseInputs, Scenario, load
from ibm.scenario.keys import KEYS, key_of
from ibm.scenario.layers import overlap
from ibm.scenario.values import as_typed
from ibm.units import MM_PER_INCH

# The end of a rule beside which a fault in each key stands.
END_OF_LIMIT = {MINIMUM: "min", MAXIMUM: "max", PROTECTED: "from"}
KEYS_OF_THE_FISH = ("growth.", "weight.", "stock.max_age")  # how each such key starts

# Lengths as shares of L∞.
BIG_FISH_BY_DEFAULT = 0.8
LONGEST_USEFUL_SIZE_CLASS = 0.9


@dataclass(frozen=True)
class FieldNote:
    """What is said beside a field.

    Attributes:
        tone: A "fault", a blank that is "needed", or a "doubt" of a value that is still used.
        field: The name of the field. It is blank for a note about no field that is shown.
        label: What to call that field, in the list of what the answer waits for.
        text: The note, in the app's words.
    """

    tone: Literal["fault", "needed", "doubt"]
    field: str
    label: str
    text: str

    @classmethod
    def needed(cls, field: str, label: str) -> "FieldNote":
        """For a field that may not be left blank."""
        return cls("needed", field, label, "Needed.")

    @property
    def is_obstacle(self) -> bool:
        """Whether it holds up the answer."""
        return self.tone != "doubt"


@dataclass(frozen=True, eq=False)
class Draft:
    """A form, and what it comes to.

    Attributes:
        form: The form.
        notes: What is said beside its fields.
        scenario: The scenario that it spells out. None while a note holds that up.
        table: What that scenario's file will hold.
        values: The numbers in each field that was edited and is sound, in its key's own unit.
    """

    form: Form
    notes: list[FieldNote]
    scenario: Scenario | None = None
    table: dict[str, Any] = field(default_factory=dict)
    values: dict[str, list[float]] = field(default_factory=dict)

    @property
    def obstacles(self) -> list[FieldNote]:
        """The notes that hold up the answer."""
        return [note for note in self.notes if note.is_obstacle]


def draft_of(form: Form) -> Draft:
    """Read each field, and if all are sound, check them together as a scenario."""
    values, notes = _read_fields(form)
    notes += _notes_on_rules(form)
    if any(note.is_obstacle for note in notes):
        return Draft(form, notes, values=values)
    try:
        _check_size(form, values)
        typed_scenario = load(_starting_table(form), _settings(form, values))
        table = _table_with_big_fish(typed_scenario)
        scenario = load(table)  # so that what is shown is what the saved file gives
        scenario.require_recruitment("this recruitment model")
    except InputError as error:
        notes += [note_of(form, fault) for fault in dict.fromkeys(error.faults)]
        return Draft(form, notes, values=values)
    for warning in scenario.warnings:
        note = note_of(form, warning)
        if note.field:  # the others are among the answer's cautions
            notes.append(replace(note, tone="doubt"))
    return Draft(form, notes, scenario, table, values)


def stock_of(draft: Draft) -> Scenario | None:
    """Growth and weight alone, which can be checked while the rest is still being typed.

    Of several values, it takes the first. It is None if growth or weight is not yet sound.
    """
    if any(note.field.startswith(KEYS_OF_THE_FISH) for note in draft.obstacles):
        return None
    table = dict(draft.form.keys)
    for key, swept_values in draft.form.sweep.items():
        table[key] = swept_values[0]
    settings: dict[str, Any] = {}
    for key, values in draft.values.items():
        settings[key] = values[0] if values else False
    settings.update(draft.form.chosen)
    try:
        return load(_of_the_fish(table), _of_the_fish(settings))
    except InputError:
        return None


def _of_the_fish(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key.startswith(KEYS_OF_THE_FISH)}


# The notes.


def note_of(form: Form, fault: str) -> FieldNote:
    """Place one of the package's own messages beside the field that it is about."""
    message = as_message(fault)
    text = AppWording(form.units).say(message)
    rule = _rule_at_fault(form, message)
    if rule and message.key in END_OF_LIMIT:
        field_name = rule.field_name(END_OF_LIMIT[message.key])
        return FieldNote("fault", field_name, form.rule_names[rule.number], text)
    if message.key not in form.shown_keys:
        return FieldNote("fault", "", "", text)
    key = KEYS[message.key]
    is_converted = any(isinstance(piece, Millimetres) for piece in message.pieces)
    if key.unit == "mm" and form.units.inches and not is_converted:
        text += " These lengths are in mm."
    return FieldNote("fault", key.name, key.label, text)


def _rule_at_fault(form: Form, message: Message) -> FormRule | None:
    """The first rule that a message names, in its origin or among its other parts."""
    pieces = list(message.pieces)
    for piece in message.pieces:
        if isinstance(piece, Origin):
            pieces += as_message(piece.within).pieces
    for rule in form.rules:
        if as_typed(form.rule_names[rule.number]) in pieces:
            return rule
    return None


def _read_fields(form: Form) -> tuple[dict[str, list[float]], list[FieldNote]]:
    """The numbers in each sound field that was edited, and the notes on the keys' fields."""
    values = {}
    notes = []
    for name in form.shown_keys:
        key = KEYS[name]
        if name in form.typed:
            try:
                values[name] = entries.read(key, form.typed[name], form.takes_several(name))
            except ValueError as error:
                notes.append(FieldNote("fault", name, key.label, str(error)))
                continue
            doubt = entries.doubt(key, form.typed[name])
            if doubt:
                notes.append(FieldNote("doubt", name, key.label, doubt))
            is_blank = not values[name]
        else:
            is_blank = not form.has(name)
        if is_blank and _is_needed(form, name):
            notes.append(FieldNote.needed(name, key.label))
    return values, notes


def _is_needed(form: Form, key: str) -> bool:
    """The fishing rate is needed only if some rule depends on it. A file's cases may not."""
    if key not in RATE.keys:
        return key in NEEDED
    has_further_fisheries = any(name.startswith("fisheries.") for name in form.keys)
    if has_further_fisheries:
        return any(form.has(rate_key) for rate_key in RATE.keys)
    return not all(rule.has_own_rate for rule in form.rules)


def _notes_on_rules(form: Form) -> list[FieldNote]:
    notes = []
    for rule in form.rules:
        if rule.has_zones:
            continue
        name = form.rule_names[rule.number]
        for end, fault in rule.faults.items():
            notes.append(FieldNote("fault", rule.field_name(end), name, fault))
        which_rule = "today's rule" if rule.number == form.today else "the new rule"
        for end in rule.missing_ends:
            label = f"{LENGTH_LABELS[end]}, in {which_rule}"
            notes.append(FieldNote.needed(rule.field_name(end), label))
    return notes


def _check_size(form: Form, values: dict[str, list[float]]) -> None:
    """Refuse more cases than the app can answer at once."""
    keys_not_chosen = keys_in_menus() - set(form.shown_keys)
    value_counts = []
    for key, values_tried in {**form.sweep, **values}.items():
        if values_tried and key != BIG_FISH and key not in keys_not_chosen:
            value_counts.append(len(values_tried))
    cases = len(form.rules) * math.prod(value_counts)
    if cases > MAX_CASES:
        raise InputError(
            f"The rules and the lists of values make {cases:,} cases, but the app takes at most "
            f"{MAX_CASES}. Give fewer values."
        )


# The scenario. In its settings, False takes a key or a section out.


def _starting_table(form: Form) -> dict[str, Any]:
    """The scenario that the form was opened with, without its rules."""
    keys = {}
    for key, value in form.keys.items():
        if form.starts_from_today or not key.startswith("today."):
            keys[key] = value
    # To type one key of an assumed section must leave the section's other keys assumed.
    assumed = []
    for name in form.keys.get("assumed", ()):
        is_touched = any(key.startswith(f"{name}.") for key in (*form.typed, *form.chosen))
        if is_touched:
            assumed += [key for key in keys if key.startswith(f"{name}.")]
        else:
            assumed.append(name)
    keys["assumed"] = assumed
    keys["sweep"] = dict(form.sweep)
    keys["uncertainty"] = dict(form.uncertainty)
    return keys


def _settings(form: Form, values: dict[str, list[float]]) -> dict[str, Any]:
    """What was typed and chosen, as `load` lays it over the starting scenario."""
    settings: dict[str, Any] = {"name": form.name or UNTITLED, "output.units": form.system}
    settings |= _settings_of_menus(form)

    sweep = {}
    for key, numbers in values.items():
        if key == BIG_FISH:
            settings[key] = numbers
        elif len(numbers) > 1:
            sweep[key] = sorted(numbers)
        elif numbers:
            settings[key] = numbers[0]
        elif form.has(key):
            settings[key] = False
    if settings.get("survey.sample_size") is False:  # with no fish to sample, there is no survey
        del settings["survey.sample_size"]
        settings["survey"] = False

    settings["cases"] = [_case_of(form, rule) for rule in form.rules]
    settings["output.reference_case"] = form.rule_names[form.today]
    if form.starts_from_today:
        settings |= _settings_of_today(form)
    settings["sweep"] = sweep
    return settings


def _settings_of_menus(form: Form) -> dict[str, Any]:
    """A changed menu takes out the keys of its other choices."""
    settings: dict[str, Any] = {}
    for name, choice in form.chosen.items():
        menu = MENUS[name]
        if menu not in form.shown_items:
            continue
        if choice == NOT_KNOWN:
            settings[menu.section] = False
            continue
        if name in KEYS:
            settings[name] = choice
        for key in menu.keys:
            if form.has(key) and key not in menu.choices[choice].keys:
                settings[key] = False
    return settings


def _case_of(form: Form, rule: FormRule) -> dict[str, Any]:
    return {"name": form.rule_names[rule.number]} | dict(rule.other_keys) | rule.limits()


def _settings_of_today(form: Form) -> dict[str, Any]:
    """[today] takes no case's keys, so it is given the regulations of today's rule."""
    rule = form.todays_rule
    regulations = {}
    for name, value in rule.other_keys.items():
        key = key_of(name)
        if key and key.is_regulation and value is not False:
            regulations[name] = value
    if not rule.has_zones:
        regulations |= rule.limits() or {MINIMUM: 0}

    settings = {}
    for name, value in regulations.items():
        todays_key = f"today.{name.removeprefix('harvest.')}"
        # What a file says of today's fishing, such as its rate, stands.
        is_in_file = any(overlap(todays_key, key) for key in (*form.keys, *form.sweep))
        if key_of(todays_key) and not is_in_file:
            settings[todays_key] = value
    return settings


def _table_with_big_fish(scenario: Scenario) -> dict[str, Any]:
    """The scenario as its file would hold it, with a length for big fish if it gives none."""
    table = scenario.as_table()
    inputs = scenario.inputs()
    if inputs.output.lengths_of_interest_mm or not inputs.growth:
        return table
    big_fish_mm = _big_fish_mm(inputs, inputs.growth.linf_mm)
    output = {**table["output"], "lengths_of_interest_mm": [big_fish_mm]}
    return table | {"output": output}


def _big_fish_mm(inputs: CaseInputs, linf_mm: float) -> float:
    """The memorable or preferred length, if fish grow well past it. Or else, near L∞."""
    if inputs.size_classes:
        for length_mm in (inputs.size_classes.memorable_mm, inputs.size_classes.preferred_mm):
            if length_mm and length_mm < LONGEST_USEFUL_SIZE_CLASS * linf_mm:
                return length_mm
    whole_inches = max(round(BIG_FISH_BY_DEFAULT * linf_mm / MM_PER_INCH), 1)
    return round(whole_inches * MM_PER_INCH, 1)
