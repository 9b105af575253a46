"""What each scenario key is, for messages, forms and the manual.

No key is declared here. `KEYS` is gathered from `biology`, `fishery` and `settings`.
"""

import re
from dataclasses import dataclass, replace
from types import UnionType
from typing import Annotated, Literal, TypeVar, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from ibm.scenario.fishery import RATES
from ibm.scenario.inputs import CaseInputs
from ibm.scenario.layers import in_mm
from ibm.scenario.values import About, NumberList, NumberRange, Role, Section

Wanted = TypeVar("Wanted")

# The start of a key of a fishery that the user has named, such as today.fisheries.illinois.
FURTHER_FISHERY = re.compile(r"(?P<today>today\.)?fisheries\.(?P<name>[^.]+)")

# Any other section holds facts.
REGULATION_SECTIONS = ("harvest", "harvest.control", "fisheries")
SETTING_SECTIONS = ("run", "output", "survey", "reference_points")


@dataclass(frozen=True)
class Key:
    """One key of a scenario, or one section.

    Attributes:
        name: The dotted key, in mm.
        label: What a form or a report calls it.
        help: What it means. It is empty for a section.
        role: Whether it is a fact, a regulation or a setting.
        required: Whether it must be given, if its section is.
        default: Its value if it is left out, or None.
        limits: The range of its number, or of each number in its list.
        takes_one_number: Whether it may hold one number.
        takes_list: Whether it may hold a list of numbers.
        choices: The words that it may hold, if it takes one of a few.
        is_section: Whether it holds other keys.
    """

    name: str
    label: str
    help: str
    role: Role
    required: bool
    default: object
    limits: NumberRange | None
    takes_one_number: bool
    takes_list: bool
    choices: tuple[str, ...]
    is_section: bool

    @property
    def unit(self) -> str:
        """Such as "mm", "years" or "a year". It is empty for a fraction, and for words."""
        return self.limits.unit if self.limits else ""

    @property
    def is_regulation(self) -> bool:
        """Whether it is a manager's choice, and not a fact of the fish, the gear or the past."""
        return self.role == "regulation"

    @property
    def is_rate(self) -> bool:
        """Whether it is a fishery's cf, f or u."""
        last_part = self.name.rpartition(".")[2]
        return self.is_regulation and last_part in RATES


def key_of(name: str) -> Key | None:
    """The declaration of a dotted key, in mm or inches, of any fishery. None if there is none."""
    name = in_mm(name)
    fishery = FURTHER_FISHERY.match(name)
    if not fishery:
        return KEYS.get(name)
    # A further fishery has the keys of [harvest], and its past has those of [today].
    section = "today" if fishery["today"] else "harvest"
    key = KEYS.get(section + name[fishery.end() :])
    if not key or key.name in ("today.fisheries", "today.relative_eggs"):  # the whole stock's
        return None
    return replace(key, name=name, label=f"{key.label} ({fishery['name']})")


def known_keys(near: str = "") -> list[str]:
    """The keys to suggest from. If the key `near` is a further fishery's, its keys come first."""
    fishery = FURTHER_FISHERY.match(near)
    if not fishery:
        return list(KEYS)
    fishery_keys = []
    for name in KEYS:
        name_in_fishery = fishery.group() + name.removeprefix("harvest")
        if name.startswith("harvest.") and key_of(name_in_fishery):
            fishery_keys.append(name_in_fishery)
    return fishery_keys + list(KEYS)


def valid_range(name: str) -> NumberRange | None:
    """The range of a key that can hold one number. None for any other key."""
    key = key_of(name)
    if key and key.takes_one_number:
        return key.limits
    return None


# Gathering the declarations.


def keys_of(section: type[Section], prefix: str = "") -> dict[str, Key]:
    """Every key and section inside a section, by its dotted name, which starts with `prefix`."""
    keys = {}
    for name, field in section.model_fields.items():
        dotted_name = prefix + name
        parts = _parts_of(field.annotation) + field.metadata
        inner_section = _section_among(parts)
        keys[dotted_name] = _key(dotted_name, field, parts)
        if inner_section and name != "fisheries":  # each of those has a name of the user's own
            keys |= keys_of(inner_section, f"{dotted_name}.")
    return keys


def _parts_of(annotation: object) -> list[object]:
    """The types and checks that make up a key's type, such as `Fraction | None`."""
    if get_origin(annotation) not in (Annotated, Union, UnionType, list, dict):
        return [annotation]
    parts = []
    for inner in get_args(annotation):
        parts += _parts_of(inner)
    return parts


def _section_among(parts: list[object]) -> type[Section] | None:
    for part in parts:
        if isinstance(part, type) and issubclass(part, Section):
            return part
    return None


def _first_among(parts: list[object], kind: type[Wanted]) -> Wanted | None:
    for part in parts:
        if isinstance(part, kind):
            return part
    return None


def _key(name: str, field: FieldInfo, parts: list[object]) -> Key:
    about = _first_among(parts, About) or _about_section(name)
    is_section = _section_among(parts) is not None
    has_default = not field.is_required() and not is_section

    limits = _first_among(parts, NumberRange)
    takes_one_number = limits is not None
    number_list = _first_among(parts, NumberList)
    if number_list:
        limits = number_list.each
        takes_one_number = number_list.or_one

    choices: list[str] = []
    for part in parts:
        if get_origin(part) is Literal:
            choices += get_args(part)

    return Key(
        name=name,
        label=about.label,
        help=about.help,
        role=about.role,
        required=field.is_required(),
        default=field.default if has_default else None,
        limits=limits,
        takes_one_number=takes_one_number,
        takes_list=number_list is not None,
        choices=tuple(choices),
        is_section=is_section,
    )


def _about_section(name: str) -> About:
    """A section declares no label or role, so they follow from its name."""
    label = name.rpartition(".")[2].replace("_", " ").capitalize()
    if name in REGULATION_SECTIONS:
        return About("regulation", label, help="")
    if name in SETTING_SECTIONS:
        return About("setting", label, help="")
    return About("fact", label, help="")


def _scenario_keys() -> dict[str, Key]:
    """Every key. One of [today] is described as [harvest]'s is, but it is a fact of the past."""
    keys = keys_of(CaseInputs)
    for name in keys:
        if not name.startswith("today."):
            continue
        harvests_key = keys.get("harvest." + name.removeprefix("today."))
        if harvests_key:
            label = f"Today's {harvests_key.label[0].lower()}{harvests_key.label[1:]}"
            keys[name] = replace(harvests_key, name=name, label=label, role="fact", default=None)
    return keys


KEYS = _scenario_keys()
