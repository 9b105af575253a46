"""Which column holds what: as the user named them, by their headings, or by their cells."""

import re

from ibm.errors import InputError
from ibm.messages import Message
from ibm.sheets import codes, headings, species
from ibm.sheets.cells import looks_numeric
from ibm.sheets.choices import NONE
from ibm.sheets.messages import listed, option
from ibm.sheets.sheet import Sheet
from ibm.sheets.table import Cells

OWN_VALUE = re.compile("cap|final|consensus|edge|totalrad")
MOST_CODES = 20
BY_CELLS = {
    "species": species.names_species,
    "sex": codes.names_sexes,
    "mature": codes.names_stages,
}


def choose_columns(sheet: Sheet) -> None:
    named = sheet.choices.named
    faults: list[str] = []
    for role in sorted(headings.NAMES, key=lambda role: role not in named):
        try:
            place = _named(sheet, role, named[role]) if role in named else _recognised(sheet, role)
        except InputError as error:
            faults += error.args
            continue
        if place is not None:
            sheet.places[role] = place
    try:
        _choose_rings(sheet)
    except InputError as error:
        faults += error.args
    if faults:
        raise InputError(*faults)
    for role in headings.VAGUER_NAMES:
        if role not in sheet and role not in named:
            _choose_vaguely(sheet, role)


def _named(sheet: Sheet, role: str, name: str) -> int | None:
    if name == NONE:
        return None
    place = sheet.table.find(name, role)
    if other := sheet.roles.get(place):
        raise sheet.fault(f'`{other}=` and `{role}=` both name "{name}".', role)
    return place


def _recognised(sheet: Sheet, role: str) -> int | None:
    header, taken = sheet.table.header, sheet.roles
    found = [p for p, name in enumerate(header) if headings.holds(name, role) and p not in taken]
    if len(found) > 1:
        found = [place for place in found if place in sheet.unused]
    if len(found) > 1:
        found = _at_capture(header, found) or found
    if len(found) > 1 and role != "species":
        names = [header[place] for place in found]
        kinds = " (fork, total and standard lengths differ)" if role == "length" else ""
        fix = f"Choose one with `{role}=`." if len(set(names)) > 1 else "Rename or remove one."
        problem = f"has more than one {role} column{kinds}: {listed(names)}."
        raise InputError(Message(f"{sheet.table.label} {problem} {fix}", key=role))
    return found[0] if found else None


def _at_capture(header: list[str], rivals: list[int]) -> list[int]:
    """Beside Age, it is Age at capture or Final age that is the fish's own."""
    if len({headings.length_kind(header[place]) for place in rivals} - {""}) > 1:
        return []
    return [place for place in rivals if OWN_VALUE.search(headings.squeezed(header[place]))]


def _choose_vaguely(sheet: Sheet, role: str) -> None:
    """Take a column with a less usual heading, or one whose cells show what it holds."""
    found = []
    for place, cells in sheet.unused.items():
        if headings.holds(cells.heading, role, headings.VAGUER_NAMES):
            fits = _suits(cells, role)
        else:
            fits = role in BY_CELLS and BY_CELLS[role](cells)
        if fits:
            found.append(place)
    if len(found) == 1 or (found and role == "species"):
        sheet.places[role] = found[0]


def _suits(cells: Cells, role: str) -> bool:
    if role in ("length", "age"):
        return 2 * sum(map(looks_numeric, cells.labels)) > len(cells.labels)
    if role == "species":  # "Spec" may number the specimens
        is_few = len(cells.labels) <= MOST_CODES or not any(map(str.isdigit, "".join(cells.labels)))
        return is_few and 2 * len(cells.labels) <= len(cells.which)
    return len(cells.labels) <= MOST_CODES


def _choose_rings(sheet: Sheet) -> None:
    named, header = sheet.choices.named, sheet.table.header
    given = {kind: named[kind] for kind in headings.RING_PREFIXES if kind in named}
    if NONE in given.values():
        return
    prefixes = {kind: re.escape(headings.squeezed(prefix)) for kind, prefix in given.items()}
    for kind, prefix in (prefixes or headings.RING_PREFIXES).items():
        numbered = [(headings.ring_number(name, prefix), i) for i, name in enumerate(header)]
        found = sorted((number, place) for number, place in numbered if number)
        if [number for number, _ in found] != list(range(1, len(found) + 1)):
            raise sheet.fault(
                "the ring columns must be numbered 1, 2, 3 and so on, but they are "
                f"{listed([header[place] for _, place in found], 40)}. "
                f"Give their prefix with `{kind}=`, or write {option(kind, NONE)}.",
                kind,
            )
        if found:
            sheet.ring_kind, sheet.rings = kind, [place for _, place in found]
            return
    for kind, prefix in given.items():
        if headings.squeezed(prefix) in map(headings.squeezed, header):
            sheet.ring_kind, sheet.ring_column = kind, sheet.table.find(prefix, kind)
            return
        raise sheet.fault(
            f"there are no columns {prefix}1, {prefix}2 and so on for `{kind}=`. "
            + sheet.table.listing,
            kind,
        )
