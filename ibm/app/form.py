"""Everything that the user has given: a scenario to start from, and what was typed over it.

What is typed is laid over the scenario as `--set` would be, so every key that the form does not
show, and every digit that a field rounds off, is still there when the scenario is saved.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ibm.app import entries
from ibm.app.entries import Typed
from ibm.app.fields import (
    BIG_FISH,
    GROUPS,
    MENUS,
    NOT_KNOWN,
    RANGES,
    Menu,
    MenuChoice,
    keys_in_menus,
)
from ibm.app.limits import MAX_RULES, MAX_TEXT
from ibm.app.rules import FormRule
from ibm.scenario.keys import KEYS
from ibm.scenario.layers import in_mm
from ibm.scenario.values import is_number
from ibm.units import METRIC, SYSTEMS, Units

UNTITLED = "My stock"


@dataclass(frozen=True)
class Form:
    """The inputs at one moment. A change gives a new form.

    A field is named by its scenario key, by its menu, or by `FormRule.field_name`.

    Attributes:
        name: The scenario's title.
        keys: The starting scenario's keys, dotted and in mm. Its length limits are in the rules.
        rules: The regulations to compare.
        today: The number of today's rule.
        starts_from_today: Whether a simulation starts from the stock that today's rule has left.
        units: Those of the page.
        sweep: The starting scenario's lists of values, by dotted key and in mm.
        uncertainty: The starting scenario's [uncertainty], as its file would hold it.
        typed: The text of each key's field that was edited.
        chosen: The choice of each menu that was changed.
    """

    name: str
    keys: Mapping[str, Any]
    rules: tuple[FormRule, ...]
    today: int
    starts_from_today: bool
    units: Units = METRIC
    sweep: Mapping[str, list[Any]] = field(default_factory=dict)
    uncertainty: Mapping[str, Any] = field(default_factory=dict)
    typed: Mapping[str, Typed] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)

    # Changes.

    def edited(self, name: str, text: str) -> "Form":
        """With this text in the field or menu `name`. A name that it does not have is ignored."""
        text = text[:MAX_TEXT]
        if name == "name":
            return replace(self, name=text.strip())
        if name == "units":
            return replace(self, units=SYSTEMS.get(text, self.units))
        if name == "starts_from_today":
            return replace(self, starts_from_today=text == "yes")
        if name == "today":
            return self._with_today_marked(text)
        if name in MENUS:
            return self._with_choice(MENUS[name], text)
        if name in self.shown_keys:
            return self._with_text(name, text)
        return self._with_rule_edited(name, text)

    def with_new_rule(self) -> "Form":
        """With a blank rule at the end, if there is room for one."""
        if len(self.rules) >= MAX_RULES:
            return self
        number = max(rule.number for rule in self.rules) + 1
        return replace(self, rules=(*self.rules, FormRule(number)))

    def with_todays_rule(self, rule: FormRule) -> "Form":
        """With this rule in place of the one that is marked as today's."""
        return self._with_rule(replace(rule, number=self.today))

    def without_rule(self, number: int) -> "Form":
        """With one rule removed. Today's rule stays, since the others are compared with it."""
        if number == self.today:
            return self
        return replace(self, rules=tuple(rule for rule in self.rules if rule.number != number))

    def _with_today_marked(self, number: str) -> "Form":
        for rule in self.rules:
            if str(rule.number) == number:
                return replace(self, today=rule.number)
        return self

    def _with_choice(self, menu: Menu, choice: str) -> "Form":
        if choice not in self.choices_offered(menu):
            return self
        chosen = {**self.chosen, menu.name: choice}
        if choice == self._starting_choice(menu):
            del chosen[menu.name]
        return replace(self, chosen=chosen)

    def _with_text(self, key: str, text: str) -> "Form":
        """To type the starting text again brings back its mark, such as "assumed"."""
        typed = {**self.typed, key: Typed(text, self.units)}
        untyped = replace(self, typed={})
        had_mark = untyped.is_assumed(key) or untyped.is_uncertain(key) or self.keeps_list(key)
        if had_mark and text.strip() == self._starting_text(key):
            del typed[key]
        return replace(self, typed=typed)

    def _with_rule_edited(self, name: str, text: str) -> "Form":
        part = name.rpartition(".")[2]
        for rule in self.rules:
            if name == rule.field_name(part):
                return self._with_rule(rule.edited(part, Typed(text, self.units)))
        return self

    def _with_rule(self, new_rule: FormRule) -> "Form":
        """With this rule in place of the one that has its number."""
        rules_by_number = {rule.number: rule for rule in self.rules}
        rules_by_number[new_rule.number] = new_rule
        return replace(self, rules=tuple(rules_by_number.values()))

    # What the fields show.

    def shown(self, items: Iterable[str | Menu]) -> list[str | Menu]:
        """These keys and menus, each menu followed by what its choice brings."""
        shown_items = []
        for item in items:
            shown_items.append(item)
            if isinstance(item, Menu):
                choice = item.choices[self.choice(item)]
                shown_items += self.shown(choice.items)
        return shown_items

    @cached_property
    def shown_items(self) -> list[str | Menu]:
        """Every key and menu that is on the page, in order."""
        items = []
        for group in GROUPS:
            items += self.shown(group.items)
        return items

    @cached_property
    def shown_keys(self) -> list[str]:
        """Every key that has a field on the page, in order."""
        return [item for item in self.shown_items if isinstance(item, str)]

    @property
    def keys_not_shown(self) -> dict[str, Any]:
        """What the scenario holds beside the fields and the menus."""
        shown = {*self.shown_keys, *MENUS, *keys_in_menus(), "assumed", "cautions"}
        given = {**self.keys, **self.sweep}
        return {key: value for key, value in given.items() if key not in shown}

    def text(self, key: str) -> str:
        """What stands in a key's field, in the page's units."""
        if key in self.typed:
            return entries.show_typed(KEYS[key], self.typed[key], self.units)
        return self._starting_text(key)

    def choice(self, menu: Menu) -> str:
        """Which of the menu's choices is selected."""
        return self.chosen.get(menu.name) or self._starting_choice(menu)

    def choices_offered(self, menu: Menu) -> dict[str, MenuChoice]:
        """Those that can be filled in. A list by age or by year can only come from a file."""
        offered = {}
        for name, choice in menu.choices.items():
            if all(KEYS[key].takes_one_number or self.has(key) for key in choice.keys):
                offered[name] = choice
        return offered

    def has(self, key: str) -> bool:
        """Whether the starting scenario gives a key: as a value, a list to try, or a draw."""
        return key in self.keys or key in self.sweep or key in self._drawn_keys

    def takes_several(self, key: str) -> bool:
        """Whether a key's field takes a list or a range."""
        return key in RANGES or key in self.sweep or key == BIG_FISH

    def keeps_list(self, key: str) -> bool:
        """Whether the scenario has what a field cannot show: a list by age, or a distribution."""
        return self.has(key) and not self._starting_text(key) and key != BIG_FISH

    def is_assumed(self, key: str) -> bool:
        """Whether the scenario marks a key, or its section, as assumed, and it is untouched."""
        if key in self.typed or key in self.chosen or not self.has(key):
            return False
        assumed = self.keys.get("assumed", ())
        return any(key == name or key.startswith(f"{name}.") for name in assumed)

    def is_uncertain(self, key: str) -> bool:
        """Whether a key is drawn from a distribution. What is typed is taken as certain."""
        return key in self._drawn_keys and key not in self.typed

    @property
    def system(self) -> str:
        """The name of its units: "us" or "metric"."""
        return "us" if self.units.inches else "metric"

    # The rules.

    @property
    def todays_rule(self) -> FormRule:
        """The rule that the others are compared with."""
        return next(rule for rule in self.rules if rule.number == self.today)

    @cached_property
    def rule_names(self) -> dict[int, str]:
        """Each rule's name, by its number. A name that is taken gets (2), (3) and so on."""
        names: dict[int, str] = {}
        for rule in self.rules:
            wanted_name = rule.name or rule.default_name(self.units)
            name = wanted_name
            copy = 1
            while name in names.values():
                copy += 1
                name = f"{wanted_name} ({copy})"
            names[rule.number] = name
        return names

    # The starting scenario.

    @cached_property
    def _drawn_keys(self) -> set[str]:
        """The keys that are uncertain, alone or jointly, spelled in mm."""
        drawn_jointly = self.uncertainty.get("joint", {}).get("keys", ())
        return {in_mm(key) for key in (*self.uncertainty, *drawn_jointly)}

    def _starting_text(self, key: str) -> str:
        """What a field shows until it is edited. It is blank for anything but plain numbers."""
        if any(in_mm(drawn_key) == key for drawn_key in self.uncertainty):
            return ""  # its plain value, if it has one, is not used
        if self.sweep.get(key):
            values = self.sweep[key]
        elif key == BIG_FISH:
            values = self.keys.get(key) or []
        else:
            values = [self.keys.get(key)]
        if not all(is_number(value) for value in values):
            return ""
        return entries.show(KEYS[key], values, self.units)

    def _starting_choice(self, menu: Menu) -> str:
        """What a menu shows until it is changed."""
        if NOT_KNOWN in menu.choices and not self._has_section(menu.section):
            return NOT_KNOWN
        if menu.name in KEYS:
            return str(self.keys.get(menu.name, KEYS[menu.name].default))
        # A sweep or a draw replaces the plain key, however that is spelled.
        for given_keys in (self.sweep, self._drawn_keys, self.keys):
            for name, choice in menu.choices.items():
                if any(key in given_keys for key in choice.keys):
                    return name
        return next(iter(menu.choices))

    def _has_section(self, section: str) -> bool:
        return any(key.startswith(f"{section}.") for key in (*self.keys, *self.sweep))
