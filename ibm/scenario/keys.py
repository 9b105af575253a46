"""What each scenario key is, as its field declares it: for messages, forms and the manual."""

import re
from dataclasses import dataclass, replace
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from ibm.scenario.fishery import RATES
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.layers import in_mm
from ibm.scenario.values import About, NumberList, NumberRange, Role, Section

# A further fishery's keys, and today's, are declared once: under [harvest].
FURTHER_FISHERY = re.compile(r"^(today\.)?fisheries\.[^.]+")


@dataclass(frozen=True)
class Key:
    name: str  # dotted, in mm
    label: str
    help: str
    role: Role
    required: bool  # in its section
    default: object  # None where there is none
    limits: NumberRange | None  # of its number, or of each in its list
    takes_one_number: bool
    takes_list: bool
    choices: tuple[str, ...]
    is_section: bool

    @property
    def unit(self) -> str:
        """Such as "mm", "years" or "a year"; empty for fractions, and what is not a number."""
        return self.limits.unit if self.limits else ""

    @property
    def is_regulation(self) -> bool:
        """A manager's choice, and not a fact about the fish, the gear or today's stock."""
        return self.role == "regulation"

    @property
    def is_rate(self) -> bool:
        """A fishery's cf, f or u."""
        return self.is_regulation and self.name.rpartition(".")[2] in RATES


def keys_of(section: type[Section], prefix: str = "") -> dict[str, Key]:
    """Every dotted key under a section, and the sections within it."""
    keys = {}
    for name, field in section.model_fields.items():
        parts = _parts_of(field.annotation) + field.metadata
        inner = [part for part in parts if isinstance(part, type) and issubclass(part, Section)]
        keys[prefix + name] = _key(prefix + name, field, parts, is_section=bool(inner))
        for part in inner if name != "fisheries" else ():  # each has a name of the user's own
            keys |= keys_of(part, f"{prefix}{name}.")
    return keys


def _parts_of(annotation: object) -> list[Any]:
    """The types and checks inside an annotation."""
    if get_origin(annotation) in (Annotated, Union, UnionType, list, dict):
        return [part for inner in get_args(annotation) for part in _parts_of(inner)]
    return [annotation]


def _key(name: str, field: FieldInfo, parts: list[Any], is_section: bool) -> Key:
    about = next((part for part in parts if isinstance(part, About)), None)
    number = next((part for part in parts if isinstance(part, NumberRange)), None)
    numbers = next((part for part in parts if isinstance(part, NumberList)), None)
    return Key(
        name,
        label=about.label if about else name.rpartition(".")[2].replace("_", " ").capitalize(),
        help=about.help if about else "",
        role=about.role if about else _role_of_section(name),
        required=field.is_required(),
        default=None if field.is_required() or is_section else field.default,
        limits=numbers.each if numbers else number,
        takes_one_number=numbers.or_one if numbers else bool(number),
        takes_list=bool(numbers),
        choices=tuple(
            word for part in parts if get_origin(part) is Literal for word in get_args(part)
        ),
        is_section=is_section,
    )


def _role_of_section(name: str) -> Role:
    if name in ("harvest", "harvest.control", "fisheries"):
        return "regulation"
    return "setting" if name in ("run", "output", "survey", "reference_points") else "fact"


def _declared() -> dict[str, Key]:
    keys = keys_of(CaseInputs)
    for name in keys:
        harvests = keys.get(name.replace("today.", "harvest.", 1))
        if name.startswith("today.") and harvests:
            label = f"Today's {harvests.label[0].lower()}{harvests.label[1:]}"
            keys[name] = replace(harvests, name=name, label=label, role="fact", default=None)
    return keys


KEYS = _declared()


def key_of(name: str) -> Key | None:
    """The declaration of a dotted key, in mm or inches, of any fishery. None if there is none."""
    name = in_mm(name)
    further = FURTHER_FISHERY.match(name)
    if not further:
        return KEYS.get(name)
    section, rest = "today" if further[1] else "harvest", name[further.end() :]
    key = KEYS.get(section + rest)
    if not key or key.name.startswith(("today.fisheries", "today.relative_eggs")):
        return None
    fishery = further[0].rpartition(".")[2]
    return replace(key, name=name, label=f"{key.label} ({fishery})")


def known_keys(near: str = "") -> list[str]:
    """The keys to suggest from, with those of the fishery that `near` names."""
    further = FURTHER_FISHERY.match(near)
    if not further:
        return list(KEYS)
    own = (further[0] + key.removeprefix("harvest") for key in KEYS if key.startswith("harvest."))
    return [*(key for key in own if key_of(key)), *KEYS]


def valid_range(name: str) -> NumberRange | None:
    """The range of a key that can hold one number."""
    key = key_of(name)
    return key.limits if key and key.takes_one_number else None
