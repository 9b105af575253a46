"""Which column holds what: as the user named them, by their headings, or by their cells."""

import re

from ibm.errors import InputError
from ibm.fit_options import NONE
from ibm.messages import Message, Option, UsersText
from ibm.sheets import codes, headings
from ibm.sheets.cells import looks_numeric
from ibm.sheets.messages import first_few, quoted
from ibm.sheets.sheet import Cells, Sheet

# Beside Age, it is Age at capture or Final age that is the fish's own.
AT_CAPTURE = re.compile("cap|final|consensus|edge|totalrad")
MOST_CODES = 20  # different ones, in a column of sexes or stages
MOST_SPECIES = 200
MOST_WORDS_IN_NAME = 3

# The last word of a fish's English name.
COMMON_NAME = re.compile(
    "[a-z]+fish|(?:large|small|war)mouth|(?:bull|steel)head|(?:wall|moon|gold|saug)eye|alewife|"
    "barbel|bass|bluegill|bowfin|bream|brill|buffalo|burbot|carp|char+|chinook|chub|cisco|cod|coho|"
    "crappie|croaker|dace|darter|drum|eel|flounder|gar|goby|grayling|grouper|haddock|hake|halibut|"
    "herring|kokanee|lamprey|mackerel|madtom|minnow|mullet|muskellunge|muskie|musky|perch|pickerel|"
    "pike|plaice|pollock|pumpkinseed|quillback|redear|redhorse|roach|rudd|ruffe|salmon|sardine|"
    "sauger|sculpin|shad|shark|shiner|shovelnose|smelt|snapper|sole|splake|sprat|stickleback|"
    "sturgeon|[a-z]*sucker|tench|tilapia|trout|tuna|turbot|whiting|zander"
)
LATIN_NAME = re.compile(
    r"(?:[A-Z][a-z]+(?:us|a|is|er|on|ys|ox|o|um|es|ps|ne|ax|x)|[A-Z]\.) ?"
    r"[a-z]{3,}(?:us|a|is|um|i|ae|es|ens|ans|ox|ys|ss|sh|ar|io|as)"
)
# As North American agencies and the FAO write them.
SPECIES_CODE = re.compile(
    "BCF|BCR|BHC|BKT|BLB|BLC|BLG|BLGL|BMB|BNT|BRB|BRT|BUR|CAP|CCF|CHC|CHS|CIS|COD|COS|CRP|CUT|CWF|"
    "FCF|FHC|FWD|GSF|GZS|HAD|HER|LAT|LKS|LKT|LMB|LMBS|LNG|LWF|MUE|MUS|NOP|NPK|PAH|PDFH|PDSG|PKS|"
    "PLE|PMK|POK|RBT|RKB|RSF|SAE|SAR|SAU|SGR|SMB|SMBS|SNS|SNSG|SPB|STB|STT|SVC|WAE|WAL|WCR|WHB|"
    "WHC|WHG|WHP|WHS|WLYE|WTS|YEP|YLP|YPE"
)
# These head columns that may hold the names of fish, but not of the fish that was measured.
NOT_SPECIES = (
    "lake|river|creek|stream|water(?:body)?|site|station|loc(?:ation)?|reach|pool|pond|bay|basin|"
    "area|region|county|vessel|boat|bait|prey|diet|stomach|target|crew|notes?|comments?|remarks?"
)


def choose_columns(sheet: Sheet) -> None:
    """Give each role its column. Every fault in the choice is raised at once."""
    named = sheet.choices.named
    named_roles = [role for role in headings.USUAL_NAMES if role in named]
    other_roles = [role for role in headings.USUAL_NAMES if role not in named]
    faults: list[Message] = []
    for role in named_roles + other_roles:
        try:
            if role in named:
                position = _named_column(sheet, role, named[role])
            else:
                position = _usual_column(sheet, role)
        except InputError as error:
            faults += error.faults
            continue
        if position is not None:
            sheet.positions[role] = position
    try:
        _choose_rings(sheet)
    except InputError as error:
        faults += error.faults
    if faults:
        raise InputError(*faults)

    for role in headings.VAGUER_NAMES:
        if role not in sheet and role not in named:
            _choose_vaguely(sheet, role)


def _named_column(sheet: Sheet, role: str, name: str) -> int | None:
    """The position of the column that the user named for a role, or None if they want none."""
    if name == NONE:
        return None
    position = sheet.table.find(name, role)
    earlier_role = sheet.roles.get(position)
    if earlier_role:
        both_options = Message(Option(earlier_role), " and ", Option(role))
        raise sheet.fault(both_options, " both name ", quoted(name), ".", key=role)
    return position


def _usual_column(sheet: Sheet, role: str) -> int | None:
    """The position of the column that has a usual heading for a role, if any has."""
    header = sheet.table.header
    taken = sheet.roles
    rivals = []
    for position, heading in enumerate(header):
        if position not in taken and headings.names_role(heading, role):
            rivals.append(position)
    if len(rivals) > 1:
        rivals = [position for position in rivals if position in sheet.unused]  # not the empty
    if len(rivals) > 1:
        rivals = _at_capture(header, rivals) or rivals
    if len(rivals) > 1 and role != "species":  # a species may have both a name and a code
        raise _too_many_columns(sheet, role, [header[position] for position in rivals])
    return rivals[0] if rivals else None


def _at_capture(header: list[str], rivals: list[int]) -> list[int]:
    """Those of the rival columns whose headings say that the value is the one at capture."""
    length_kinds = {headings.length_kind(header[position]) for position in rivals}
    length_kinds.discard("")
    if len(length_kinds) > 1:
        return []  # only the user can choose between fork and total length
    names = {position: headings.squeezed(header[position]) for position in rivals}
    return [position for position in rivals if AT_CAPTURE.search(names[position])]


def _too_many_columns(sheet: Sheet, role: str, names: list[str]) -> InputError:
    """The error for a role that several columns' headings claim."""
    problem = f"it has more than one {role} column"
    if role == "length":
        problem += " (fork, total and standard lengths differ)"
    if len(set(names)) > 1:
        advice = Message("Choose one with ", Option(role), ".")
    else:
        advice = Message("Rename or remove one.")
    return sheet.fault(problem, ": ", first_few(names), ". ", advice, key=role)


def _choose_vaguely(sheet: Sheet, role: str) -> None:
    """Take a column with a less usual heading, or one whose cells show what it holds."""
    candidates = []
    for position, cells in sheet.unused.items():
        if headings.names_role(cells.heading, role, headings.VAGUER_NAMES):
            is_candidate = _cells_allow(cells, role)
        else:
            is_candidate = _cells_show(cells, role)
        if is_candidate:
            candidates.append(position)
    if len(candidates) == 1 or (candidates and role == "species"):
        sheet.positions[role] = candidates[0]


def _cells_allow(cells: Cells, role: str) -> bool:
    """Whether a column's cells could be what its vague heading suggests."""
    labels = cells.labels
    if role in ("length", "age"):
        number_count = sum(looks_numeric(label) for label in labels)
        return 2 * number_count > len(labels)
    are_few = len(labels) <= MOST_CODES
    if role == "species":
        # "Spec" may number the specimens.
        has_digits = any(character.isdigit() for character in "".join(labels))
        labels_recur = 2 * len(labels) <= len(cells.index_by_row)
        return labels_recur and (are_few or not has_digits)
    return are_few


def _cells_show(cells: Cells, role: str) -> bool:
    """Whether a column's cells show that it has a role, whatever it is called."""
    if role == "species":
        return _names_species(cells)
    if role == "sex":
        return codes.names_sexes(cells)
    if role == "mature":
        return codes.names_stages(cells)
    return False


def _names_species(cells: Cells) -> bool:
    """Whether most of a column's different cells are names or codes of species."""
    labels = cells.labels
    if headings.has_word(cells.heading, NOT_SPECIES):
        return False
    if cells.blank.mean() > 0.5 or len(labels) > MOST_SPECIES:
        return False
    name_count = sum(_is_species_name(label) for label in labels)
    if 2 * name_count > len(labels):
        return True
    code_count = sum(bool(SPECIES_CODE.fullmatch(label.upper())) for label in labels)
    # One code alone may be somebody's initials.
    return len(labels) > 1 and 2 * (name_count + code_count) > len(labels)


def _is_species_name(label: str) -> bool:
    if LATIN_NAME.fullmatch(label.replace("_", " ")):
        return True
    words = headings.words(label.split(",")[0])  # as in "Bass, largemouth"
    return 0 < len(words) <= MOST_WORDS_IN_NAME and bool(COMMON_NAME.fullmatch(words[-1]))


def _choose_rings(sheet: Sheet) -> None:
    """Find the columns that measure rings, by the user's prefix or else by the usual ones."""
    named = sheet.choices.named
    for kind in headings.RING_PREFIXES:
        if kind in named:
            _choose_named_rings(sheet, kind, named[kind])
            return
    for kind, pattern in headings.RING_PREFIXES.items():
        if _take_ring_columns(sheet, kind, pattern):
            return


def _choose_named_rings(sheet: Sheet, kind: str, name: str) -> None:
    """The user's name is the prefix of numbered columns, or the one column of a row a ring."""
    if name == NONE:
        return
    prefix = headings.squeezed(name)
    if _take_ring_columns(sheet, kind, re.escape(prefix)):
        return
    if not any(headings.squeezed(heading) == prefix for heading in sheet.table.header):
        examples = Message(UsersText(f"{name}1"), ", ", UsersText(f"{name}2"), " and so on")
        problem = Message("there are no columns ", examples, " for ", Option(kind), ". ")
        raise sheet.fault(problem, sheet.table.listing, key=kind)
    sheet.named_ring_position = sheet.table.find(name, kind)
    sheet.ring_kind = kind


def _take_ring_columns(sheet: Sheet, kind: str, prefix_pattern: str) -> bool:
    """Take the columns headed by a prefix and a number as rings. Says whether there are any."""
    header = sheet.table.header
    ring_by_position = {}
    for position, heading in enumerate(header):
        ring = headings.ring_number(heading, prefix_pattern)
        if ring:
            ring_by_position[position] = ring
    if not ring_by_position:
        return False

    positions = sorted(ring_by_position, key=lambda position: ring_by_position[position])
    if sorted(ring_by_position.values()) != list(range(1, len(positions) + 1)):
        names = first_few([header[position] for position in positions], 40)
        raise sheet.fault(
            "the ring columns must be numbered 1, 2, 3 and so on, but they are ",
            names,
            Message(". Give their prefix with ", Option(kind), ", or write ", Option(kind, NONE)),
            ".",
            key=kind,
        )
    sheet.ring_kind = kind
    sheet.ring_positions = positions
    return True
