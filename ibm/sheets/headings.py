"""What a column's heading says: what the column holds, and in which unit.

What a column holds is its role, such as "length" or "sex". Most constants here are regular
expressions for the words that people use.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ibm.sheets.cells import ROMAN
from ibm.units import SHEET_UNITS

ASSUMED_UNITS = {"length": "mm", "weight": "g", "age": "years"}  # where a sheet names none
_RADIUS_UNIT_WORDS = "um|μm|microns?|px|pixels?"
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
    "": _RADIUS_UNIT_WORDS,  # radii need no converting
}

LENGTH = "(?:length|len|lgth|lngth)"
LENGTH_KINDS = {
    "total": f"tl|tlen|tlength|(?:total|tot){LENGTH}|{LENGTH}(?:total|tl)",
    "standard": f"sl|(?:standard|std){LENGTH}|{LENGTH}sl",
    "fork": f"fl|flen|flength|efl|fork|{LENGTH}(?:fork|fl)|(?:eye(?:to)?)?fork{LENGTH}",
}
_AT_CAPTURE = "(?:(?:at)?cap(?:ture)?)?"
_ANY_LENGTH = "|".join(LENGTH_KINDS.values()) + f"|(?:fish|body)?{LENGTH}"
_CLASS = "(?:class|group|bin|cat|category|interval|range|midpoint)"
# Each is matched against the whole heading, in lower case, without its unit and punctuation.
USUAL_NAMES = {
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
# These are tried only for a role that no column has by the names above.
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
_LIST_OF_CODES = r"\(\w(?:/\w)+\)|\(.*=.*\)"  # as in "Sex (M/F)" or "Sex (1=male, 2=female)"

RING_PREFIXES = {"annuli": "anu|ann|annul(?:us|i)|ring|rad|radius", "increments": "inc|increment"}
TOTAL = re.compile(r"(grand |sub ?)?totals?|mean|average|avg|sum|median")
_ID_WORD = r"\w*(?:id|tag)|fish\w*|specimen|envelope|pit|individual|indiv|serial|sample|otolith"
NOT_A_FISH = (
    "(?:net|site|station|lake|survey|haul|set|trip|gear|reader|species|project|water|river|stream|"
    r"pond|loc|pop|stock|date)\w*|grid|spp?"
)

_END_OF_RANGE = r" ?(?:[-–/]|to) ?\d+(?:\.\d+)?"  # of a class or a season, such as 200-219
_WITH_DIGITS = re.compile(
    r"(?P<before>\D*?)"
    rf"(?P<label>(?:[<>≤≥]=? ?)?(?P<number>\d+(?:\.\d+)?)(?:{_END_OF_RANGE})? ?\+?)"
    r"(?P<after>\D*)"
)
_WITH_ROMAN_NUMERAL = re.compile(r"(?P<before>\D*[\W_]|)(?P<numeral>[IVX]+)(?P<plus>\+?)")


def words(heading: object) -> list[str]:
    """A heading's words, in lower case: `FishID_no` is fish, id, no."""
    text = unicodedata.normalize("NFKC", str(heading))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", text.casefold())


def squeezed(heading: object) -> str:
    """Its words run together, so that `Fork Length`, `fork_length` and `FORK.LENGTH` are equal."""
    return "".join(words(heading))


def has_word(heading: str, pattern: str) -> bool:
    """Whether any whole word of a heading matches a regular expression."""
    return any(re.fullmatch(pattern, word) for word in words(heading))


def unit_named(word: str) -> str | None:
    """The unit for a word such as `inches`: "" for a unit of radii, and None if it is no unit."""
    for unit, spellings in _UNIT_WORDS.items():
        if re.fullmatch(spellings, word):
            return unit
    return None


def names_role(heading: str, role: str, names: dict[str, str] = USUAL_NAMES) -> bool:
    """Whether a heading is one of a role's names, with or without a unit or a list of codes."""
    if role not in names:
        return False
    heading_words = words(re.sub(_LIST_OF_CODES, "", heading))
    if role == "age" and heading_words[-1:] == ["d"]:
        heading_words[-1] = "days"
    pattern = f"(?:{names[role]}){_optional_unit(role)}"
    return bool(re.fullmatch(pattern, "".join(heading_words)))


def _optional_unit(role: str) -> str:
    """The pattern for a unit that may end this role's heading, as "in mm" may end a length's."""
    if role in SHEET_UNITS:
        spellings = "|".join(_UNIT_WORDS[unit] for unit in SHEET_UNITS[role])
    elif role == "radius":
        spellings = f"{_RADIUS_UNIT_WORDS}|{_UNIT_WORDS['mm']}"
    else:
        return ""
    return f"(?:(?:in)?(?:{spellings}))?"


@lru_cache(maxsize=10_000)
def role_of(heading: str, vague: bool = False) -> str | None:
    """The role that a heading names, by the usual names or by the vaguer ones."""
    names = VAGUER_NAMES if vague else USUAL_NAMES
    for role in names:
        if names_role(heading, role, names):
            return role
    return None


def unit_in(heading: str, role: str) -> str | None:
    """The unit of length, weight or age that a heading names, if any."""
    heading = re.sub(r'["″”]\W*$', " inches", heading)

    # The unit may be run into the name, as in "lengthmm".
    names = USUAL_NAMES[role]
    if role in VAGUER_NAMES:
        names += f"|{VAGUER_NAMES[role]}"
    for unit in SHEET_UNITS[role]:
        if re.fullmatch(f"(?:{names})(?:in)?(?:{_UNIT_WORDS[unit]})", squeezed(heading)):
            return unit

    # Otherwise it is the last word that can be one.
    heading_words = words(heading)
    for index in reversed(range(len(heading_words))):
        word = heading_words[index]
        is_last = index == len(heading_words) - 1
        is_preposition = word == "in" and not is_last and "(in)" not in heading
        is_initial = index == 0 and len(word) == 1
        if unit_named(word) in SHEET_UNITS[role] and not (is_preposition or is_initial):
            return unit_named(word)
    return None


def says_id(heading: str) -> bool:
    """Whether a heading is for what tells one fish from another: Tag no., but not Net ID."""
    return has_word(heading, _ID_WORD) and not has_word(heading, NOT_A_FISH)


def length_kind(heading: str) -> str:
    """Which length a heading or a cell says is meant: "fork", "total", "standard", or ""."""
    ending = f"(?:{_AT_CAPTURE}|{_CLASS})(?:(?:in)?(?:mm|cm|in|inch(?:es)?))?"
    for kind, names in LENGTH_KINDS.items():
        is_spelled_out = has_word(heading, kind) and has_word(heading, LENGTH)
        is_whole_name = re.fullmatch(f"(?:{names}|{kind}){ending}", squeezed(heading))
        has_initials = has_word(heading, f"{kind[0]}l")
        if is_spelled_out or is_whole_name or has_initials:
            return kind
    return ""


def ring_number(heading: str, prefix: str) -> int | None:
    """3 for `anu3` or `Anu 3 (mm)`, where `prefix` is a pattern that matches `anu`."""
    pattern = rf"(?:{prefix})(?P<number>\d{{1,3}})(?:mm|{_RADIUS_UNIT_WORDS})?"
    match = re.fullmatch(pattern, squeezed(heading))
    return int(match["number"]) if match else None


@dataclass(frozen=True)
class NumberedHeading:
    """A heading with one number or range in it, such as `Age 10+`.

    Attributes:
        words: All but the number, in lower case: "age".
        label: The number, with any sign or range: "10+".
        number: The number alone, or the start of the range: 10.
    """

    words: str
    label: str
    number: float


def numbered(heading: str) -> NumberedHeading | None:
    """A heading taken apart, if it has one number or range, in digits or in Roman numerals."""
    heading = re.sub(r"(?i)\s*(plus|(and|or|&) ?(older|over|up|more))$", "+", heading)
    heading = re.sub(r"(?i)^yoy$", "0", heading)

    match = _WITH_DIGITS.fullmatch(heading)
    if match:
        other_words = words(match["before"] + " " + match["after"])
        label = match["label"].strip()
        return NumberedHeading(" ".join(other_words), label, float(match["number"]))

    match = _WITH_ROMAN_NUMERAL.fullmatch(heading)
    if match and match["numeral"] in ROMAN:
        other_words = words(match["before"])
        number = ROMAN[match["numeral"]]
        return NumberedHeading(" ".join(other_words), f"{number}{match['plus']}", number)
    return None
