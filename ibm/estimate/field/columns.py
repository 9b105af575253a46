"""Which column holds what: as the user named them, or else by their headings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ibm.errors import InputError
from ibm.estimate.field import headings
from ibm.estimate.field.cells import is_blank
from ibm.estimate.field.table import Table, listed

NO_COLUMN = "none"  # as in --weight none


@dataclass
class Columns:
    places: dict[str, int] = field(default_factory=dict)  # by role
    rings: list[int] = field(default_factory=list)  # from ring 1
    ring_kind: str = "annuli"  # or "increments"
    units: dict[str, str] = field(default_factory=dict)
    assumed_units: set[str] = field(default_factory=set)  # roles


def choose_columns(
    table: Table, named: Mapping[str, str], units: Mapping[str, str | None], notes: list[str]
) -> Columns:
    columns = Columns()
    faults: list[str] = []
    for role in sorted(headings.NAMES, key=lambda role: role not in named):
        try:
            place = _place(table, role, named.get(role), columns)
        except InputError as error:
            faults += error.args
        else:
            columns.places |= {} if place is None else {role: place}
    try:
        columns.ring_kind, columns.rings = _rings(table, named)
    except InputError as error:
        faults += error.args
    if faults:
        raise InputError(*faults)
    if not columns.places.keys() & {"length", "age", "sex"}:
        raise InputError(
            f"{table.label}: no column of lengths or ages was recognised. "
            f"Name them with --length and --age. {table.listing}"
        )
    if (age := columns.places.get("age")) is not None:
        heading = f"{table.header[age]} {table.units[age]}".strip()
        if {"months", "month", "weeks", "days"} & set(headings.words(heading)):
            raise InputError(f'{table.label}: column "{heading}" must hold ages in years.')
    for role in [role for role in headings.UNITS if role in columns.places]:
        heading, given = table.header[columns.places[role]], units[role]
        below = f"{role} {table.units[columns.places[role]]}"
        written = headings.unit_in(heading, role) or headings.unit_in(below, role)
        if given and written and given != written:
            notes.append(f'Column "{heading}" is read in {given}, as --{role}-unit says.')
        if not (given or written):
            columns.assumed_units.add(role)
        columns.units[role] = given or written or next(iter(headings.UNITS[role]))
    return columns


def _place(table: Table, role: str, name: str | None, so_far: Columns) -> int | None:
    if name == NO_COLUMN:
        return None
    if name is not None:
        place = table.find(name, f"--{role}")
        if other := next((r for r, p in so_far.places.items() if p == place), None):
            raise InputError(f'{table.label}: --{other} and --{role} both name "{name}".')
        return place
    found = [
        place
        for place, heading in enumerate(table.header)
        if headings.holds(heading, role) and place not in so_far.places.values()
    ]
    if len(found) > 1:
        found = [p for p in found if not all(map(is_blank, table.column(p)))]
    if len(found) > 1 and role != "species":
        names = [table.header[place] for place in found]
        kinds = " (fork, total and standard lengths differ)" if role == "length" else ""
        fix = f"Choose one with --{role}."
        raise InputError(
            f"{table.label} has more than one {role} column{kinds}: {listed(names)}. "
            + (fix if len(set(names)) > 1 else "Rename or remove one.")
        )
    return found[0] if found else None


def _rings(table: Table, named: Mapping[str, str]) -> tuple[str, list[int]]:
    given = {kind: named[kind] for kind in headings.RING_PREFIXES if kind in named}
    if len(given) > 1:
        raise InputError("Give --annuli or --increments, not both.")
    if NO_COLUMN in given.values():
        return "annuli", []
    prefixes = {kind: re.escape(headings.squeezed(prefix)) for kind, prefix in given.items()}
    for kind, prefix in (prefixes or headings.RING_PREFIXES).items():
        numbered = [(headings.ring_number(name, prefix), i) for i, name in enumerate(table.header)]
        found = sorted((number, place) for number, place in numbered if number)
        if [number for number, _ in found] != list(range(1, len(found) + 1)):
            raise InputError(
                f"{table.label}: the ring columns must be numbered 1, 2, 3 and so on, but they are "
                f"{listed([table.header[place] for _, place in found], 40)}. "
                f"Give their prefix with --{kind}, or write --{kind} {NO_COLUMN}."
            )
        if found:
            return kind, [place for _, place in found]
    for kind, prefix in given.items():
        raise InputError(
            f"{table.label} has no columns {prefix}1, {prefix}2 and so on for --{kind}. "
            + table.listing
        )
    return "annuli", []
