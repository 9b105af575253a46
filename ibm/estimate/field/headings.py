"""What a column's heading says: what it holds, and in which unit."""

import re
import unicodedata
from collections.abc import Mapping

from ibm.units import MM_PER_INCH

UNITS = {
    "length": {"mm": 1.0, "cm": 10.0, "in": MM_PER_INCH, "m": 1000.0},
    "weight": {"g": 1.0, "kg": 1000.0, "lb": 453.59237, "oz": 28.349523125},
    "age": {"years": 1.0, "months": 1 / 12, "weeks": 7 / 365.25, "days": 1 / 365.25},
}
_UNIT_WORDS = {
    "mm": "mm|millimet(?:er|re)s?",
    "cm": "cm|centimet(?:er|re)s?",
    "in": "inch(?:es)?|ins?",
    "kg": "kgs?|kilos?|kilograms?",
    "lb": "lbs?|pounds?",
    "oz": "oz|ounces?",
    "g": "gr?|gms?|grams?",
    "m": "m|met(?:er|re)s?",
    "years": "y|yrs?|years?",
    "months": "months?",
    "weeks": "weeks",
    "days": "days",
    "": "um|μm|microns?|px|pixels?",
}
_LENGTH = "(?:length|len|lgth|lngth)"
TOTAL_LENGTH = f"tl|tlen|tlength|(?:total|tot){_LENGTH}|{_LENGTH}(?:total|tl)"
STANDARD_LENGTH = f"sl|(?:standard|std){_LENGTH}|{_LENGTH}sl"
# Each is matched against the whole heading, in lower case, without its unit and punctuation.
NAMES = {
    "length": f"{TOTAL_LENGTH}|{STANDARD_LENGTH}|fl|flen|flength|efl|fork|{_LENGTH}(?:fork|fl)"
    f"|(?:eye(?:to)?fork|fork|fish|body)?{_LENGTH}(?:(?:at)?cap(?:ture)?)?",
    "weight": "w|(?:total|body|wet|fish|whole|round)?(?:weight|wt|wgt|wght|mass)",
    "age": "(?:final|consensus|est|estimated|otolith|scale|spine|finray|fish)?"
    "age(?:(?:at)?cap(?:ture)?|class|group)?",
    "sex": "sex|gender",
    "mature": "mat|mature|maturity|maturitystatus|ismature",
    "eggs": "eggs|(?:total|absolute)?fecundity|egg(?:count|number)|(?:total|n|numberof)eggs",
    "count": "n|count|catch|abundance|freq|frequency|cpue|cpe|(?:n|numberof|noof|num)fish",
    "radius": "(?:total|edge|scale|otolith|spine|ray|finray)?"
    "rad(?:ius)?(?:(?:at)?cap(?:ture)?)?|rc",
    "species": "species|spp?|speciesname|speciescode|commonname",
}
RING_PREFIXES = {"annuli": "anu|ann|annul(?:us|i)|ring|rad|radius", "increments": "inc|increment"}


def words(heading: object) -> list[str]:
    text = unicodedata.normalize("NFKC", str(heading)).casefold()
    return re.findall(r"[^\W_]+", text)


def squeezed(heading: object) -> str:
    """So that `Fork Length`, `fork_length` and `FORK.LENGTH` are one name."""
    return "".join(words(heading))


def unit_named(text: str) -> str | None:
    """The unit for a word such as `inches`; empty for units that need no converting."""
    return next((unit for unit, form in _UNIT_WORDS.items() if re.fullmatch(form, text)), None)


def holds(heading: object, role: str) -> bool:
    """Whether a heading is a usual one for a role, with or without a unit or a list of codes."""
    name = squeezed(re.sub(r"\(\w(?:/\w)+\)", "", str(heading)))
    units = "|".join(_UNIT_WORDS[unit] for unit in UNITS.get(role, ["", "mm"]))
    unit = f"(?:(?:in)?(?:{units}))?" if role in (*UNITS, "radius") else ""
    return bool(re.fullmatch(f"(?:{NAMES[role]}){unit}", name))


def unit_in(heading: str, role: str) -> str | None:
    """The unit of length or weight that a heading names, if any."""
    name = squeezed(heading)
    joined = [
        unit
        for unit in UNITS[role]
        if re.fullmatch(f"(?:{NAMES[role]})(?:in)?(?:{_UNIT_WORDS[unit]})", name)
    ]
    apart = map(unit_named, words(heading)[:0:-1])
    return next((unit for unit in (*joined, *apart) if unit in UNITS[role]), None)


def length_kind(heading: str) -> str:
    """ "total" or "standard", if a heading says so."""
    kinds = {"total": TOTAL_LENGTH, "standard": STANDARD_LENGTH}
    return next((kind for kind, form in kinds.items() if re.match(form, squeezed(heading))), "")


def measures(heading: str, form: str) -> bool:
    return bool(re.match(form, squeezed(heading)))


def ring_number(heading: object, prefix: str) -> int | None:
    """3 for `anu3` or `Anu 3 (mm)`, where `prefix` is a pattern that matches `anu`."""
    found = re.fullmatch(rf"(?:{prefix})(\d{{1,3}})(?:mm|{_UNIT_WORDS['']})?", squeezed(heading))
    return int(found[1]) if found else None


def is_known(heading: object, named: Mapping[str, str]) -> bool:
    """Whether a cell is a usual heading, or one that the user named."""
    if not isinstance(heading, str) or not heading.strip() or len(heading) > 200:
        return False
    if squeezed(heading) in map(squeezed, named.values()):
        return True
    return any(holds(heading, role) for role in NAMES)
