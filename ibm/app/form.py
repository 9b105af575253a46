"""Everything that the user has given: a scenario to start from, and what was typed over it.

What is typed is laid over the scenario as `--set` would be, so every key that the form does not
show, and every digit that a field rounds off, is still there when the scenario is saved.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ibm.app import entries
from ibm.app.entries import Typed
from ibm.app.fields import MENUS, NOT_KNOWN, PANELS, RANGES, Menu, Option
from ibm.app.limits import MAX_RULES, MAX_TEXT
from ibm.app.rules import Rule
from ibm.scenario.keys import KEYS
from ibm.scenario.layers import in_mm
from ibm.scenario.values import is_number
from ibm.units import METRIC, SYSTEMS, Units

BIG_FISH = "output.lengths_of_interest_mm"


@dataclass(frozen=True)
class Form:
    """A change gives a new form. Its fields are named by their keys, or by `Rule.field_name`."""

    name: str
    keys: Mapping[str, Any]  # dotted and in mm; the length limits are in the rules
    rules: tuple[Rule, ...]
    today: int  # the number of today's rule
    starts_from_today: bool
    units: Units = METRIC
    sweep: Mapping[str, list[Any]] = field(default_factory=dict)
    uncertainty: Mapping[str, Any] = field(default_factory=dict)
    typed: Mapping[str, Typed] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)  # the menus that were changed

    # Changes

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
            marked = [rule.number for rule in self.rules if str(rule.number) == text]
            return replace(self, today=marked[0]) if marked else self
        if name in MENUS:
            return self._with_choice(MENUS[name], text)
        if name in self.shown_keys:
            return self._with_text(name, text)
        start, _, part = name.rpartition(".")
        rules = [
            rule.edited(part, Typed(text, self.units)) if start == f"rule.{rule.number}" else rule
            for rule in self.rules
        ]
        return replace(self, rules=tuple(rules))

    def with_new_rule(self) -> "Form":
        if len(self.rules) >= MAX_RULES:
            return self
        number = max(rule.number for rule in self.rules) + 1
        return replace(self, rules=(*self.rules, Rule(number)))

    def with_todays_rule(self, rule: Rule) -> "Form":
        rules = [
            replace(rule, number=self.today) if r is self.todays_rule else r for r in self.rules
        ]
        return replace(self, rules=tuple(rules))

    def without_rule(self, number: int) -> "Form":
        """Today's rule stays: the others are compared with it."""
        kept = [rule for rule in self.rules if rule.number != number or number == self.today]
        return replace(self, rules=tuple(kept))

    def _with_choice(self, menu: Menu, choice: str) -> "Form":
        if choice not in self.options(menu):
            return self
        chosen = {**self.chosen, menu.name: choice}
        if choice == self._first_choice(menu):
            del chosen[menu.name]
        return replace(self, chosen=chosen)

    def _with_text(self, key: str, text: str) -> "Form":
        typed = {**self.typed, key: Typed(text, self.units)}
        untyped = replace(self, typed={})
        has_mark = untyped.is_assumed(key) or untyped.is_uncertain(key) or self.keeps_list(key)
        if has_mark and text.strip() == self._first_text(key):  # it is as it was, mark and all
            del typed[key]
        return replace(self, typed=typed)

    # What the fields show

    def shown(self, items: Iterable[str | Menu]) -> Iterator[str | Menu]:
        """These keys and menus, each menu followed by what its choice brings."""
        for item in items:
            yield item
            if isinstance(item, Menu):
                yield from self.shown(item.options[self.choice(item)].items)

    @cached_property
    def shown_items(self) -> list[str | Menu]:
        return list(self.shown(item for panel in PANELS for item in panel.items))

    @cached_property
    def shown_keys(self) -> list[str]:
        return [item for item in self.shown_items if isinstance(item, str)]

    def text(self, key: str) -> str:
        if key in self.typed:
            return entries.show_typed(KEYS[key], self.typed[key], self.units)
        return self._first_text(key)

    def takes_several(self, key: str) -> bool:
        return key in (*RANGES, *self.sweep, BIG_FISH)

    def keeps_list(self, key: str) -> bool:
        """Whether the scenario has what a field cannot show: a list by age, or a distribution."""
        return self.has(key) and not self._first_text(key) and key != BIG_FISH

    def is_assumed(self, key: str) -> bool:
        is_listed = any(f"{key}.".startswith(f"{name}.") for name in self.keys.get("assumed", ()))
        return is_listed and self.has(key) and key not in (*self.typed, *self.chosen)

    def is_uncertain(self, key: str) -> bool:
        return key in self._drawn_keys and key not in self.typed

    def choice(self, menu: Menu) -> str:
        return self.chosen.get(menu.name) or self._first_choice(menu)

    def options(self, menu: Menu) -> dict[str, Option]:
        """A list by age or by year can only come from a file."""
        return {
            choice: option
            for choice, option in menu.options.items()
            if all(KEYS[key].takes_one_number or self.has(key) for key in option.keys)
        }

    @cached_property
    def rule_names(self) -> dict[int, str]:
        """By each rule's number. No two are the same."""
        names: dict[int, str] = {}
        for rule in self.rules:
            name = wanted = rule.name or rule.default_name(self.units)
            copy = 1
            while name in names.values():
                copy += 1
                name = f"{wanted} ({copy})"
            names[rule.number] = name
        return names

    @property
    def system(self) -> str:
        """The name of its units."""
        return "us" if self.units.inches else "metric"

    @property
    def todays_rule(self) -> Rule:
        return next(rule for rule in self.rules if rule.number == self.today)

    @property
    def keys_not_shown(self) -> dict[str, Any]:
        """What the scenario holds beside the fields."""
        in_menus = [key for menu in MENUS.values() for key in (menu.name, *menu.keys)]
        shown = {*self.shown_keys, *in_menus, "assumed", "cautions"}
        given = dict(self.keys) | dict(self.sweep)
        return {key: value for key, value in given.items() if key not in shown}

    def has(self, key: str) -> bool:
        return key in self.keys or key in self.sweep or key in self._drawn_keys

    @cached_property
    def _drawn_keys(self) -> set[str]:
        return set(
            map(in_mm, [*self.uncertainty, *self.uncertainty.get("joint", {}).get("keys", ())])
        )

    def _first_text(self, key: str) -> str:
        if key in map(in_mm, self.uncertainty):
            return ""  # its plain value, if it has one, is not used
        value = self.keys.get(key)
        values = self.sweep.get(key) or (value if key == BIG_FISH else [value]) or []
        return entries.show(KEYS[key], values, self.units) if all(map(is_number, values)) else ""

    def _first_choice(self, menu: Menu) -> str:
        if NOT_KNOWN in menu.options:
            section = menu.name.partition(".")[0]
            if not any(key.startswith(f"{section}.") for key in (*self.keys, *self.sweep)):
                return NOT_KNOWN
        if menu.name in KEYS:
            return str(self.keys.get(menu.name, KEYS[menu.name].default))
        # A sweep or a draw replaces the plain key, however that is spelled.
        for given in (self.sweep, self._drawn_keys, self.keys):
            for choice, option in menu.options.items():
                if any(key in given for key in option.keys):
                    return choice
        return next(iter(menu.options))
