"""What `ibm.load` returns: a scenario that can be read, printed, changed and saved."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ibm.errors import InputError, warn
from ibm.files import replacing
from ibm.messages import (
    KeyName,
    Message,
    Millimetres,
    Option,
    Origin,
    Piece,
    UsersText,
    joined,
)
from ibm.scenario import variation
from ibm.scenario.cases import CaseGrid, CaseNumbers
from ibm.scenario.contents import GivenKeys, keys_of_cases
from ibm.scenario.faults import Fault, FaultKind
from ibm.scenario.files import FORMAT_VERSION, bad_file, file_name, to_toml, with_paths
from ibm.scenario.keys import Key, key_of, known_keys
from ibm.scenario.layers import SETTINGS, Layer, Table, in_mm, overlap, to_inches, to_mm
from ibm.scenario.plausibility import Doubt, SlipKind, doubts
from ibm.scenario.resolve import merged
from ibm.scenario.suggestions import unknown
from ibm.scenario.uncertainty import Uncertain, within_range
from ibm.scenario.values import as_typed

MOST_CASES_NAMED = 3  # in a warning; more are only counted
IN_A_DRAW = Message("a draw from ", variation.IN_UNCERTAINTY)


class UnknownKeyError(InputError, KeyError):
    """What `scenario[key]` raises for a key that no scenario has."""


class Doubtful(NamedTuple):
    """An input that looks like a slip, in some or all of a scenario's cases.

    Attributes:
        key: Its dotted key, in mm.
        kind: What sort of slip.
        words: The rest of the sentence that starts with the key, with the first such case's values.
        cases: The cases in which it does.
    """

    key: str
    kind: SlipKind
    words: str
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

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {len(self):,} case(s)>"

    def __str__(self) -> str:
        return self.to_toml()

    # Reading it.

    def __getitem__(self, key: str) -> Any:
        """The value of a key or a section.

        If it is not given, that is its default or None. If it is swept, it is the list of its
        values. A named case's own value does not show here.
        """
        if key in ("name", "assumed", "cautions", "sweep", "cases", "uncertainty"):
            return self.as_table().get(key)
        declared = key_of(key) if isinstance(key, str) else None
        if not declared:
            name = str(key)
            words = unknown(name, known_keys(name))
            raise UnknownKeyError(Message(KeyName(name), " ", words, kind=FaultKind.UNKNOWN_KEY))
        value = self._given_value(declared)
        if value is None:
            value = declared.default
        return value if key == declared.name else to_inches(value)

    def _given_value(self, key: Key) -> Any:
        """In mm. It is None if the key is not given, or if a swept key replaces it."""
        value: Any = self.as_table()
        for name in key.name.split("."):
            value = value.get(name) if isinstance(value, dict) else None
        for swept_key, swept_values in self.sweep.items():
            if swept_key == key.name:
                value = list(swept_values)
            elif in_mm(swept_key) == key.name:
                value = to_mm(swept_values)
            elif overlap(swept_key, key.name) and not key.is_section:
                value = None
        return value

    def __contains__(self, key: str) -> bool:
        return bool(key_of(key)) and self[key] is not None

    # Changing it.

    def __setitem__(self, key: str, value: object) -> NoReturn:
        raise TypeError(
            f"A scenario is not changed in place. Write: scenario.changed({{{key!r}: {value!r}}})"
        )

    def changed(self, settings: Mapping[str, Any]) -> "Scenario":
        """A checked copy with other values.

        Args:
            settings: Dotted or nested keys and their values. None or False removes a key.
        """
        if not settings:
            return self
        return overlaid_and_checked(self, [given_settings(settings)])

    # Writing it.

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
            raise bad_file(file_name(path), " must have a name that ends in .toml.")
        if path.exists() and not overwrite:
            advice = Message("Name another file, or give ", Option("overwrite", True), ".")
            raise bad_file(file_name(path), " exists. ", advice)
        table = with_paths(self.as_table(), lambda policy: _path_from(path.parent, policy))
        text = to_toml(table)
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8")
        return path

    def to_toml(self) -> str:
        """The text of a scenario file that stands alone."""
        return to_toml(self.as_table())

    def as_table(self) -> Table:
        """The whole scenario, defaults filled in, as plain data that `load` reads back."""
        table: Table = {"format_version": FORMAT_VERSION, "name": self.name}
        if self.assumed:
            table["assumed"] = list(self.assumed)
        if self.cautions:
            table["cautions"] = list(self.cautions)
        table |= self._sections_with_defaults()
        if self.sweep:
            table["sweep"] = self.sweep
        if self.cases:
            table["cases"] = [{"name": name} | keys for name, keys in self.cases.items()]
        if self.uncertainty:
            table["uncertainty"] = variation.as_table(self.uncertainty)
        return table

    def _sections_with_defaults(self) -> Table:
        """The sections that every case starts from, filled in wherever that changes nothing."""
        sections = merged(self.layers)
        first_inputs = self.inputs()
        # Where cases differ, the first one's values are not the section's own.
        left_as_written = {key.partition(".")[0] for key in self._varied_keys()}
        # Leaving a key out of [today], or [harvest] out beside other fisheries, has a meaning.
        left_as_written.add("today")
        has_further_fisheries = "fisheries" in left_as_written or first_inputs.fisheries
        if "harvest" not in sections and has_further_fisheries:
            left_as_written.add("harvest")
        for name, keys in first_inputs.model_dump(exclude_none=True).items():
            if name not in left_as_written:
                sections[name] = keys
        return sections

    def _varied_keys(self) -> list[str]:
        """The keys that are swept, and then those that named cases set, as they were written."""
        return list(self.sweep) + keys_of_cases(self.cases)

    # Its uncertain keys.

    @cached_property
    def uncertain(self) -> list[Uncertain]:
        """Each key of [uncertainty], ready to be drawn."""
        all_inputs = [inputs for _, inputs in self.case_blocks]
        uncertain = []
        for key, distribution in self.uncertainty.items():
            uncertain.append(within_range(key, distribution, all_inputs, self.label))
        return uncertain

    def typical(self) -> "Scenario":
        """The same scenario with each uncertain key fixed at its median."""
        return self._typical if self.uncertainty else self

    @cached_property
    def _typical(self) -> "Scenario":
        return self.at({uncertain.key: uncertain.median() for uncertain in self.uncertain})

    def at(self, drawn: Mapping[str, Any]) -> "Scenario":
        """The same cases at one draw of the uncertain keys."""
        layer = Layer.of(self.label, drawn, within=IN_A_DRAW)
        return replace(self, layers=[*self.layers, layer], uncertainty={})

    # What may not be meant.

    @cached_property
    def doubtful(self) -> list[Doubtful]:
        """Each kind of doubt about each key, once, with all the cases in which it holds."""
        first_doubts: dict[tuple[str, SlipKind], Doubt] = {}
        cases_by_block: dict[tuple[str, SlipKind], list[CaseNumbers]] = {}
        for cases, inputs in self.typical().case_blocks:
            for doubt in doubts(inputs):
                key_and_kind = (doubt.key, doubt.kind)
                in_doubt = np.resize(doubt.in_doubt, len(cases))
                first_doubts.setdefault(key_and_kind, doubt)
                cases_by_block.setdefault(key_and_kind, []).append(cases[in_doubt])
        doubtful = []
        for key_and_kind, doubt in first_doubts.items():
            all_cases = np.unique(np.concatenate(cases_by_block[key_and_kind]))
            doubtful.append(Doubtful(doubt.key, doubt.kind, doubt.words, all_cases))
        return doubtful

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What is valid but may not be meant: the notes, then the doubts. They name no file."""
        return self.notes + tuple(self._warning_of(doubt) for doubt in self.doubtful)

    def _warning_of(self, doubt: Doubtful) -> Message:
        """A doubt in full, in inches if that is how its key was given."""
        sentence = Message(KeyName(doubt.key), " ", doubt.words)
        # A length that looks like inches was given in mm somewhere, whatever the last spelling is.
        if self._is_given_in_inches(doubt.key) and doubt.kind is not SlipKind.LENGTH_LIKE_INCHES:
            sentence = _in_inches(sentence)
        return Message(sentence, self._which_cases(doubt.cases), key=doubt.key, kind=doubt.kind)

    def _is_given_in_inches(self, key: str) -> bool:
        """Whether the last place to set this key spells it with _in."""
        spellings = [layer.spellings[key] for layer in self.layers if key in layer.spellings]
        spellings += [written for written in self._varied_keys() if in_mm(written) == key]
        return bool(spellings) and spellings[-1] != key

    def _which_cases(self, cases: CaseNumbers) -> str:
        """A further sentence, after a space, unless these are all of the cases."""
        if len(cases) == len(self):
            return ""
        sweep_size = len(self) // self.shape[0]
        named_positions = np.unique(cases // sweep_size)
        if not self.cases or len(named_positions) > MOST_CASES_NAMED:
            return f" This is so in {len(cases):,} of the {len(self):,} cases."
        all_names = list(self.cases)
        names = joined([as_typed(all_names[position]) for position in named_positions], ", ")
        if len(cases) == len(named_positions) * sweep_size:
            return Message(" This is so in ", names, ".")
        return Message(" This is so in ", names, ", at some of the swept values.")


def given_settings(settings: Mapping[str, Any]) -> GivenKeys:
    """The caller's settings, ready to be laid over a scenario."""
    return GivenKeys(SETTINGS, dict(settings), are_settings=True)


def overlaid_and_checked(
    scenario: Scenario, tables: list[GivenKeys], max_cases: int = variation.MAX_CASES
) -> Scenario:
    """Lay tables over a scenario in turn, check every case, and warn of what may not be meant.

    Raises:
        InputError: With every fault that was found.
    """
    faults: list[Message] = []
    for given in tables:
        scenario, faults_of_table = scenario.overlaid(given)
        faults += faults_of_table
    faults += scenario.keys_varied_twice()
    faults += _faults_of_cases(scenario, max_cases)
    if faults:
        raise InputError(*faults)
    for drawn in variation.listed_draws(scenario.uncertainty):
        scenario.inputs(0, drawn)  # it raises if the draw is at fault

    origin = Origin(scenario.label)
    for warning in scenario.warnings:
        warn(warning.with_origin(origin))
    for caution in scenario.cautions:
        warn(Message(origin, UsersText(caution), key="cautions"))
    return scenario


def _faults_of_cases(scenario: Scenario, max_cases: int) -> list[Message]:
    case_count = math.prod(scenario.shape)  # it may be too large for `len`
    if case_count > max_cases:
        words = f"makes {case_count:,} cases; the limit is {max_cases:,}."
        fault = Fault("sweep", words, FaultKind.TOO_MANY_CASES)
        return [fault.as_sentence(Origin(scenario.label))]
    try:
        _ = scenario.case_blocks
    except InputError as error:
        return error.faults
    return []


def _in_inches(sentence: Message) -> Message:
    """The same sentence, with its lengths in inches and its keys of length spelt with _in."""
    pieces: list[Piece] = []
    for piece in sentence.pieces:
        if isinstance(piece, Millimetres):
            pieces.append(replace(piece, in_inches=True))
        elif isinstance(piece, KeyName) and piece.name.endswith("_mm"):
            pieces.append(replace(piece, name=piece.name.removesuffix("_mm") + "_in"))
        else:
            pieces.append(piece)
    return Message(*pieces)


def _path_from(folder: Path, path: str) -> str:
    """A path as a file in this folder would give it."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # it is on another drive
        return Path(path).absolute().as_posix()
