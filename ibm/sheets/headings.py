"""What a column's heading says: what it holds, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ibm.sheets.cells import ROMAN, SPAN
from ibm.units import MM_PER_INCH

DAYS_A_YEAR = 365.25
# What one of each unit is in mm, g and years. The first is assumed where a sheet names none.
UNITS = {
    "length": {"mm": 1.0, "cm": 10.0, "in": MM_PER_INCH, "m": 1000.0},
    "weight": {"g": 1.0, "kg": 1000.0, "lb": 453.59237, "oz": 28.349523125},
    "age": {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_A_YEAR, "days": 1 / DAYS_A_YEAR},
}
_UNIT_WORDS = {
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "in": "inch(?:es)?|ins?",
    "kg": "kgs?|kilos?|kilogram(?:me)?s?",
    "lb": "lbs?|pounds?",
    "oz": "oz|ounces?",
    "g": "gr?|gms?|gram(?:me)?s?",
    "m": "m|met(?:er|re)s?",
    "years": "y|yrs?|years?",
    "months": "mos?|mons?|mn?ths?|months?",
    "weeks": "wks?|weeks?",
    "days": "(?<![a-z])d|dys?|days?|daily|dph",  # "aged" is not an age in days
    "": "um|μm|microns?|px|pixels?",  # of radii, which need no converting
}
LENGTH = "(?:length|len|lgth|lngth)"
LENGTH_KINDS = {
    "total": f"tl|tlen|tlength|(?:total|tot){LENGTH}|{LENGTH}(?:total|tl)",
    "standard": f"sl|(?:standard|std){LENGTH}|{LENGTH}sl",
    "fork": f"fl|flen|flength|efl|fork|{LENGTH}(?:fork|fl)|(?:eye(?:to)?)?fork{LENGTH}",
}
_AT_CAPTURE = "(?:(?:at)?cap(?:ture)?)?"
_ANY_LENGTH = "|".join([*LENGTH_KINDS.values(), f"(?:fish|body)?{LENGTH}"])
_CLASS = "(?:class|group|bin|cat|category|interval|range|midpoint)"
# Each is matched against the whole heading, in lower case, without its unit and punctuation.
NAMES = {
    "length": f"(?:{_ANY_LENGTH}){_AT_CAPTURE}",
    "weight": "w|(?:total|body|wet|fish|whole|round)?(?:weight|wt|wgt|wght|mass)",
    "age": "(?:final|consensus|est|estimated|otolith|scale|spine|finray|fish)?"
    f"age(?:class|group|{_AT_CAPTURE})",
    "sex": "sex|gender",
    "mature": "mat|mature|maturity|maturitystatus|ismature",
    "eggs": "eggs|(?:total|absolute)?fecundity|egg(?:count|number)|(?:total|n|numberof)eggs",
    "count": "n|count|catch|abundance|freq|frequency|cpue|cpe|(?:n|numberof|noof|num)fish",
    "radius": f"(?:total|edge|scale|otolith|spine|ray|finray)?rad(?:ius)?{_AT_CAPTURE}|rc",
    "species": "species|spp?|speciesname|speciescode|commonname",
}
# Tried only for a role that no column has by the names above.
VAGUER_NAMES = {
    "length": f"(?:{_ANY_LENGTH}|l|size|inch|cm|mm){_CLASS}|mean(?:{_ANY_LENGTH})"
    f"|cap(?:ture)?(?:{_ANY_LENGTH})|(?:{_ANY_LENGTH})age|size",
    "age": f"cap(?:ture)?age|age(?:final|consensus|{LENGTH})",
    "sex": "sex(?:code|cd|id)",
    "mature": "(?:gonad|sexual|repro(?:ductive)?)?(?:mat|maturity|gonad|repro(?:ductive)?)"
    "(?:stage|state|status|code|cd|scale|class|phase)?",
    "species": "(?:fish)?(?:spec|specie|species|spp?|spc|taxon|taxa)(?:code|cd|id|name|abbr)?"
    "|(?:sci|scientific|latin|com|common)name|esp[eèé]c[ie]+s?|(?:fisch)?art|soort",
}
RING_PREFIXES = {"annuli": "anu|ann|annul(?:us|i)|ring|rad|radius", "increments": "inc|increment"}
_ID_WORD = r"\w*(?:id|tag)|fish\w*|specimen|envelope|pit|individual|indiv|serial|sample|otolith"
NOT_A_FISH = (
    "(?:net|site|station|lake|survey|haul|set|trip|gear|reader|species|project|water|river|stream|"
    r"pond|loc|pop|stock|date)\w*|grid|spp?"
)


def words(heading: object) -> list[str]:
    """In lower case: `FishID_no` is fish, id, no."""
    text = unicodedata.normalize("NFKC", str(heading))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", text.casefold())


def squeezed(heading: object) -> str:
    """So that `Fork Length`, `fork_length` and `FORK.LENGTH` are one name."""
    return "".join(words(heading))


def has_word(heading: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(heading))


def unit_named(text: str) -> str | None:
    """The unit for a word such as `inches`; empty for units that need no converting."""
    return next((unit for unit, form in _UNIT_WORDS.items() if re.fullmatch(form, text)), None)


def holds(heading: str, role: str, names: dict[str, str] = NAMES) -> bool:
    """Whether a heading is a usual one for a role, with or without a unit or a list of codes."""
    if role not in names:
        return False
    # Codes are listed as in "Sex (M/F)" or "Sex (1=male, 2=female)".
    parts = words(re.sub(r"\(\w(?:/\w)+\)|\(.*=.*\)", "", heading))
    units = "|".join(_UNIT_WORDS[unit] for unit in UNITS.get(role, ["", "mm"]))
    unit = f"(?:(?:in)?(?:{units}))?" if role in (*UNITS, "radius") else ""
    if role == "age" and parts[-1:] == ["d"]:
        parts[-1] = "days"
    return bool(re.fullmatch(f"(?:{names[role]}){unit}", "".join(parts)))


@lru_cache(maxsize=10_000)
def role_of(heading: str, vague: bool = False) -> str | None:
    names = VAGUER_NAMES if vague else NAMES
    return next((role for role in names if holds(heading, role, names)), None)


def unit_in(heading: str, role: str) -> str | None:
    """The unit of length, weight or age that a heading names, if any."""
    heading = re.sub(r'["″”]\W*$', " inches", heading)
    names = "|".join([NAMES[role], VAGUER_NAMES.get(role, NAMES[role])])
    for unit in UNITS[role]:
        if re.fullmatch(f"(?:{names})(?:in)?(?:{_UNIT_WORDS[unit]})", squeezed(heading)):
            return unit
    parts = words(heading)
    for place, word in reversed(list(enumerate(parts))):
        is_preposition = word == "in" and place < len(parts) - 1 and "(in)" not in heading
        is_initial = place == 0 and len(word) == 1
        if unit_named(word) in UNITS[role] and not (is_preposition or is_initial):
            return unit_named(word)
    return None


def says_id(heading: str) -> bool:
    """Whether it heads what tells one fish from another: Tag no., but not Net ID."""
    return has_word(heading, _ID_WORD) and not has_word(heading, NOT_A_FISH)


def length_kind(heading: str) -> str:
    """Fork, total or standard, if a heading or a cell says which length is meant."""
    ending = f"(?:{_AT_CAPTURE}|{_CLASS})(?:(?:in)?(?:mm|cm|in|inch(?:es)?))?"
    for kind, form in LENGTH_KINDS.items():
        is_spelled_out = has_word(heading, kind) and has_word(heading, LENGTH)
        is_whole_name = re.fullmatch(f"(?:{form}|{kind}){ending}", squeezed(heading))
        if is_spelled_out or is_whole_name or has_word(heading, f"{kind[0]}l"):
            return kind
    return ""


def ring_number(heading: str, prefix: str) -> int | None:
    """3 for `anu3` or `Anu 3 (mm)`, where `prefix` is a pattern that matches `anu`."""
    found = re.fullmatch(rf"(?:{prefix})(\d{{1,3}})(?:mm|{_UNIT_WORDS['']})?", squeezed(heading))
    return int(found[1]) if found else None


@dataclass(frozen=True)
class Numbered:
    """A heading such as `Age 10+`: its words, its label "10+" and its number 10."""

    words: str
    label: str
    number: float


def numbered(heading: str) -> Numbered | None:
    heading = re.sub(r"(?i)\s*(plus|(and|or|&) ?(older|over|up|more))$", "+", heading)
    heading = re.sub(r"(?i)^yoy$", "0", heading)
    if found := re.fullmatch(
        rf"(\D*?)((?:[<>≤≥]=? ?)?(\d+(?:\.\d+)?)(?:{SPAN})? ?\+?)(\D*)", heading
    ):
        return Numbered(
            " ".join(words(f"{found[1]} {found[4]}")), found[2].strip(), float(found[3])
        )
    if (found := re.fullmatch(r"(\D*[\W_]|)([IVX]+)(\+?)", heading)) and found[2] in ROMAN:
        number = ROMAN[found[2]]
        return Numbered(" ".join(words(found[1])), f"{number}{found[3]}", number)
    return None
