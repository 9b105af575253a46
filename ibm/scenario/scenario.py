"""What `ibm.load` returns: a scenario that can be read, printed, changed and saved."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ibm.errors import InputError
from ibm.files import replacing
from ibm.messages import Message
from ibm.scenario import variation
from ibm.scenario.cases import CaseGrid, CaseNumbers
from ibm.scenario.files import FORMAT_VERSION
from ibm.scenario.keys import key_of, known_keys
from ibm.scenario.layers import Layer, Table, in_mm, overlap, to_inches, to_mm
from ibm.scenario.plausibility import FOR_INCHES, doubts
from ibm.scenario.resolve import merged
from ibm.scenario.settings import Distribution
from ibm.scenario.suggestions import unknown
from ibm.scenario.uncertainty import Uncertain, within_range
from ibm.scenario.values import shown
from ibm.scenario.writing import to_toml, with_paths
from ibm.units import US

MOST_CASES_NAMED = 3


class UnknownKeyError(InputError, KeyError):
    """What `scenario[key]` raises."""


class Doubtful(NamedTuple):
    """An input that looks like a slip."""

    key: str
    words: str  # the rest of the sentence that starts with the key
    cases: CaseNumbers


@dataclass(frozen=True, repr=False)
class Scenario(CaseGrid):
    """A checked scenario. `len()` counts its cases, and `print()` shows it as a scenario file.

    >>> import ibm
    >>> scenario = ibm.load("umr_685mm")
    >>> scenario["growth.k"], scenario["harvest.min_length_mm"]
    (0.219, 685.0)
    >>> scenario.changed({"harvest.min_length_in": 28})["harvest.min_length_mm"]
    711.2
    """

    uncertainty: dict[str, Distribution] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()  # the keys whose values were not measured
    cautions: tuple[str, ...] = ()  # the file's own
    notes: tuple[Message, ...] = ()  # keys that had no effect when the layers were laid

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {len(self):,} case(s)>"

    def __str__(self) -> str:
        return self.to_toml()

    def __getitem__(self, key: str) -> Any:
        """The value of a key or a section: its default or None if it is not given, and the list
        of values if it is swept. A named case's own value does not show here."""
        if key in ("name", "assumed", "cautions", "sweep", "cases", "uncertainty"):
            return self.as_table().get(key)
        declared = key_of(key) if isinstance(key, str) else None
        if not declared:
            raise UnknownKeyError(f"{key} {unknown(str(key), known_keys(str(key)))}")
        value: Any = self.as_table()
        for name in declared.name.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        for swept, values in self.sweep.items():
            if in_mm(swept) == declared.name:
                value = list(values) if swept == declared.name else to_mm(values)
            elif overlap(swept, key) and not declared.is_section:
                value = None
        value = declared.default if value is None else value
        return value if key == declared.name else to_inches(value)

    def __contains__(self, key: str) -> bool:
        return bool(key_of(key)) and self[key] is not None

    def __setitem__(self, key: str, value: object) -> NoReturn:
        raise TypeError(
            f"A scenario is not changed in place. Write: scenario.changed({{{key!r}: {value!r}}})"
        )

    def changed(self, settings: Mapping[str, Any]) -> "Scenario":
        """A checked copy with other values.

        Args:
            settings: Dotted or nested keys and their values. None or False removes a key.
        """
        from ibm.scenario.loading import load

        return load(self, settings)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a scenario file that stands alone, with the defaults filled in.

        Args:
            path: The file, whose name ends in .toml.
            overwrite: Whether to replace a file that exists.

        >>> import ibm
        >>> path = ibm.load("umr_685mm", {"harvest.cf": 0.2}).save("lighter.toml", overwrite=True)
        >>> ibm.load(path)["harvest.cf"]
        0.2
        """
        path = Path(path).expanduser()
        if path.suffix.lower() != ".toml":
            raise InputError(f"{path} must have a name that ends in .toml.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Name another file, or give `overwrite=True`.")
        text = to_toml(with_paths(self.as_table(), lambda policy: _from(path.parent, policy)))
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
        return path

    def to_toml(self) -> str:
        return to_toml(self.as_table())

    def as_table(self) -> Table:
        """The whole scenario, defaults filled in, as plain data that `load` reads back."""
        table, model = merged(self.layers), self.inputs()
        varied = {*self.sweep, *(key for keys in self.cases.values() for key in keys)}
        # Where cases differ, the first one's values are not the section's own. And what is left
        # out of [today], or beside further fisheries, means more than a default.
        as_written = {key.partition(".")[0] for key in varied} | {"today"}
        if "harvest" not in table and ("fisheries" in as_written or model.fisheries):
            as_written.add("harvest")
        for section, keys in model.model_dump(exclude_none=True).items():
            if section not in as_written:
                table[section] = keys
        head = {"assumed": list(self.assumed), "cautions": list(self.cautions)}
        tail = {
            "sweep": self.sweep,
            "cases": [{"name": name, **keys} for name, keys in self.cases.items()],
            "uncertainty": variation.as_table(self.uncertainty),
        }
        return {
            "format_version": FORMAT_VERSION,
            "name": self.name,
            **{name: value for name, value in head.items() if value},
            **table,
            **{name: value for name, value in tail.items() if value},
        }

    @cached_property
    def uncertain(self) -> list[Uncertain]:
        """Each key of `[uncertainty]`, ready to be drawn."""
        models = [model for _, model in self.case_blocks]
        return [within_range(k, spec, models, self.label) for k, spec in self.uncertainty.items()]

    def typical(self) -> "Scenario":
        """The same scenario with each uncertain key fixed at its median."""
        return self._typical if self.uncertainty else self

    @cached_property
    def _typical(self) -> "Scenario":
        return self.at({key.key: key.median() for key in self.uncertain})

    def at(self, drawn: Mapping[str, Any]) -> "Scenario":
        """The same cases at one draw of the uncertain keys."""
        layer = Layer.of(f"{self.label}, a draw from [uncertainty]", drawn)
        return replace(self, layers=[*self.layers, layer], uncertainty={})

    def assumed_in(self, case: int) -> tuple[str, ...]:
        """The assumed keys, less those that a named case sets itself."""
        own = self.cases.get(self.place(case)[0] or "", {})
        return tuple(key for key in self.assumed if not any(overlap(key, other) for other in own))

    @cached_property
    def doubtful(self) -> list[Doubtful]:
        """Each kind of doubt once, in the words of its first case."""
        words: dict[tuple[str, str], str] = {}
        cases: dict[tuple[str, str], list[CaseNumbers]] = {}
        for numbers, model in self.typical().case_blocks:
            for doubt in doubts(model):
                kind = doubt.key, re.sub(r"[-+\d.,e]", "", doubt.words)
                words.setdefault(kind, doubt.words)
                cases.setdefault(kind, []).append(numbers[np.resize(doubt.cases, len(numbers))])
        return [Doubtful(k[0], words[k], np.unique(np.concatenate(cases[k]))) for k in words]

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What is valid but may not be meant, as sentences that name no file."""
        sentences = (self._as_written(d) + self._which(d.cases) for d in self.doubtful)
        return (
            *self.notes,
            *(Message(s, key=d.key) for s, d in zip(sentences, self.doubtful, strict=True)),
        )

    def warnings_in(self, case: int) -> tuple[Message, ...]:
        """Those of `warnings` that bear on one case."""
        bears = [True] * len(self.notes) + [case in doubt.cases for doubt in self.doubtful]
        return tuple(message for message, yes in zip(self.warnings, bears, strict=True) if yes)

    def _as_written(self, doubt: Doubtful) -> str:
        """In inches, if that is how the key was given."""
        own = [*self.sweep, *(key for keys in self.cases.values() for key in keys)]
        written = [layer.spellings.get(doubt.key, "") for layer in self.layers] + own
        key = next((key for key in reversed(written) if in_mm(key) == doubt.key), doubt.key)
        if key == doubt.key or doubt.words.endswith(FOR_INCHES):  # some other place has mm
            return f"{doubt.key} {doubt.words}"
        words = doubt.words.replace("_mm", "_in")
        return f"{key} " + re.sub(r"([\d.]+) mm", lambda mm: US.length(float(mm[1])), words)

    def _which(self, cases: CaseNumbers) -> str:
        if len(cases) == len(self):
            return ""
        named, counts = np.unique(cases // (len(self) // self.shape[0]), return_counts=True)
        if self.cases and len(named) <= MOST_CASES_NAMED:
            names = ", ".join(shown(list(self.cases)[place]) for place in named)
            whole = counts.sum() == len(named) * len(self) // self.shape[0]
            return f" This is so in {names}{'' if whole else ', at some of the swept values'}."
        return f" This is so in {len(cases):,} of the {len(self):,} cases."


def _from(folder: Path, path: str) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(path).absolute().as_posix()
