"""What the user says about how the stock has been fished and sampled, checked."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from ibm.errors import InputError
from ibm.messages import Message
from ibm.scenario.layers import flatten, overlap
from ibm.scenario.values import is_number, shown
from ibm.units import MM_PER_INCH

Lengths: TypeAlias = float | Sequence[float] | None
LONGEST_MM = 20_000
_MEANINGS = {
    "limit": ((1, 2), "a length of 0 or more, or the two rising lengths of a harvest slot"),
    "gear_min": ((1,), "a length of 0 or more"),
    "net": ((2,), "two rising lengths: those of which the net catches 50% and 95%"),
}


@dataclass(frozen=True)
class Fishing:
    legal_mm: tuple[float, float] | None = None  # None if no rule was named
    unfished: bool = False
    gear_min_mm: float | None = None
    net_mm: tuple[float, ...] = ()
    settings: dict[str, object] = field(default_factory=dict)  # dotted scenario keys

    def __post_init__(self) -> None:
        if self.unfished and self.legal_mm:
            sentence = "`unfished=True` and a length limit disagree. Give only one of them."
            raise InputError(Message(sentence, key="unfished"))

    @property
    def is_unknown(self) -> bool:
        return not (self.legal_mm or self.unfished)

    def changed(self, settings: Mapping[str, object] | None, unfished: bool = False) -> "Fishing":
        """With more settings, which replace any that say the same thing."""
        later = dict(flatten(settings or {}))
        kept = {
            key: value
            for key, value in self.settings.items()
            if not any(overlap(key, other) for other in later)
        }
        return replace(self, settings=kept | later, unfished=self.unfished or unfished)


def read_fishing(unfished: bool, **given: Lengths) -> Fishing:
    """`given` has the limit, the gear's minimum and the net, each in mm and in inches."""
    faults: list[str] = []
    limit, gear_min, net = (_lengths_mm(name, given, faults) for name in _MEANINGS)
    if not faults and not limit and (gear_min or net):
        sentence = (
            "The survey's gear changes only the corrected fit. Give `limit_mm=` too (0 for none)."
        )
        faults.append(Message(sentence, key="limit_mm"))
    if faults:
        raise InputError(*faults)
    return Fishing(
        legal_mm=(limit[0], (*limit, math.inf)[1]) if limit else None,
        unfished=unfished,
        gear_min_mm=gear_min[0] if gear_min else None,
        net_mm=net,
    )


def _lengths_mm(name: str, given: Mapping[str, Lengths], faults: list[str]) -> tuple[float, ...]:
    options = [option for option in (f"{name}_mm", f"{name}_in") if given[option] is not None]
    if not options:
        return ()
    option = options[0]
    if len(options) > 1:
        faults.append(Message(f"Give `{name}_mm=` or `{name}_in=`, not both.", key=option))
        return ()
    value, (counts, meaning) = given[option], _MEANINGS[name]
    numbers = list(value) if isinstance(value, Iterable) else [value]
    if len(numbers) in counts and all(map(is_number, numbers)):
        unit_mm = MM_PER_INCH if option.endswith("_in") else 1.0
        lengths = [round(float(number or 0) * unit_mm, 10) for number in numbers]
        if lengths == sorted(set(lengths)) and all(0 <= mm <= LONGEST_MM for mm in lengths):
            return tuple(lengths)
    as_given = shown(numbers[0] if len(numbers) == 1 else numbers)
    faults.append(Message(f"`{option}=` is {as_given}, but it must be {meaning}.", key=option))
    return ()
