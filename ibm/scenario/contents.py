"""What a scenario's files and settings say, as each is laid over those before it.

This reads the parts that belong to the whole scenario: its name, its cases, its sweep, and so on.
The keys of one case are only stacked here. `resolve` merges and checks them.
"""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin, Piece, UsersText, joined
from ibm.scenario import variation
from ibm.scenario.faults import FaultKind, refusal
from ibm.scenario.files import LEAST_LIKENESS_OF_A_NAME, with_paths, with_slashes
from ibm.scenario.fishery import LENGTH_LIMITS, RATES
from ibm.scenario.keys import key_of, known_keys
from ibm.scenario.layers import (
    SETTINGS,
    Layer,
    Table,
    flatten,
    in_mm,
    is_within,
    overlap,
    plain,
    table_or_empty,
    to_mm,
)
from ibm.scenario.resolve import merged
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.suggestions import unknown
from ibm.scenario.values import must_be
from ibm.scenario.variation import IN_SWEEP, IN_UNCERTAINTY, JOINT

Variation = TypeVar("Variation")  # how a key varies: its swept values, or its distribution


class NoteKind(Enum):
    """Why a key did not have the effect that may have been meant."""

    REPLACED_BY_ZONES = auto()
    JOINT_DRAWS_UNUSED = auto()
    SET_BY_CASES = auto()
    NEW_FISHERY = auto()


class GivenKeys(NamedTuple):
    """The keys from one file, or from the caller, as they were given.

    Attributes:
        label: How messages name where they came from.
        table: The keys, dotted or nested.
        folder: Where any paths among them start from.
        are_settings: Whether they are the caller's settings, laid over a whole scenario.
    """

    label: str
    table: Table
    folder: Path = Path()
    are_settings: bool = False


@dataclass(frozen=True, repr=False)
class ScenarioContents:
    """All that a scenario says.

    Attributes:
        name: Its name, for a reader.
        label: How messages name it: its path or its bundled name.
        stem: How result folders name it.
        layers: The keys that every case starts from: a layer for each file, and for the settings.
        cases: Each named case's own dotted keys.
        sweep: Each swept key's values.
        uncertainty: Each uncertain key's distribution.
        assumed: The keys whose values were not measured.
        cautions: What the file itself warns of.
        notes: A message for each key that may not have had the effect that was meant.
    """

    name: str
    label: str
    stem: str
    layers: list[Layer] = field(default_factory=list)
    cases: dict[str, Table] = field(default_factory=dict)
    sweep: dict[str, list[Any]] = field(default_factory=dict)
    uncertainty: dict[str, Distribution] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    notes: tuple[Message, ...] = ()

    def overlaid(self, given: GivenKeys) -> tuple[Self, list[Message]]:
        """A copy with more keys laid over it, and the faults that are already plain in them."""
        reader = FileReader(given)
        name = reader.take_name(default=self.name)
        reader.refuse_extends()
        below = self._without_cleared(reader.table)
        assumed = reader.take_texts("assumed")
        cautions = reader.take_texts("cautions")
        reader.check_assumed(assumed)
        sweep = reader.take_sweep()
        uncertainty = reader.take_uncertainty()
        cases = reader.take_cases()
        layer = Layer.of(given.label, reader.table)
        layers = [*below.layers, layer]
        varied_keys = [*sweep, *uncertainty]

        notes = list(below.notes)
        notes += _remove_keys_beside_zones(layer.table)
        notes += _mistyped_fisheries(below.layers, layer, varied_keys + keys_of_cases(cases))
        if given.are_settings:
            notes += _settings_overruled(layer, below.cases)
        for note in _unused_joint_draws(uncertainty, list(sweep), layers):
            uncertainty[note.key] = None
            notes.append(note)

        still_assumed = [key for key in below.assumed if _is_left_alone(key, layer, varied_keys)]
        overlaid = replace(
            below,
            name=name,
            layers=layers,
            cases=cases or below.cases,
            sweep=_updated(below.sweep, sweep, layer, varied_keys),
            uncertainty=_updated(below.uncertainty, uncertainty, layer, varied_keys),
            assumed=_each_once(still_assumed + _spelt_out(assumed, layers)),
            cautions=_each_once([*below.cautions, *cautions]),
            notes=_each_once(notes),
        )
        return overlaid, reader.faults

    def _without_cleared(self, table: Table) -> Self:
        """Without what a new table sets to false, and the cases or joint draws that it replaces."""

        def is_cleared(key: str) -> bool:
            return plain(table.get(key, [])) is False

        uncertainty = {}
        for key, distribution in self.uncertainty.items():
            is_replaced = isinstance(distribution, JointColumn) and _gives_joint_draws(table)
            if not is_replaced:
                uncertainty[key] = distribution
        return replace(
            self,
            cases={} if "cases" in table else self.cases,
            sweep={} if is_cleared("sweep") else self.sweep,
            uncertainty={} if is_cleared("uncertainty") else uncertainty,
            assumed=() if is_cleared("assumed") else self.assumed,
            cautions=() if is_cleared("cautions") else self.cautions,
        )

    def keys_varied_twice(self) -> Iterator[Message]:
        """A fault for each key that varies in two ways."""
        varied = [(key, IN_SWEEP) for key in self.sweep]
        varied += [(key, IN_UNCERTAINTY) for key in self.uncertainty]
        set_by_cases = []
        for name, keys in self.cases.items():
            where = variation.in_case(name)
            set_by_cases += [(key, where) for key in keys]

        for position, (key, where) in enumerate(varied):
            others = varied[position + 1 :]
            # A case may set a key of the joint draws: its own value wins.
            if not isinstance(self.uncertainty.get(key), JointColumn):
                others += set_by_cases
            for other_key, other_where in others:
                if overlap(key, other_key):
                    yield Message(
                        Origin(self.label),
                        Message(KeyName(key), " in ", where),
                        " and ",
                        Message(KeyName(other_key), " in ", other_where),
                        " set the same thing. Keep one.",
                        key=key,
                        kind=FaultKind.GIVEN_TWICE,
                    )


def keys_of_cases(cases: dict[str, Table]) -> list[str]:
    """The dotted keys that the named cases set, in turn and as they were written."""
    keys: list[str] = []
    for case in cases.values():
        keys.extend(case)
    return keys


class FileReader:
    """Takes out of one file's keys those that belong to the whole scenario.

    It keeps its faults and goes on, so that the user sees them all at once.

    Attributes:
        label: How messages name the file.
        table: The keys that have not been taken yet.
        faults: What was wrong with those that have.
    """

    def __init__(self, given: GivenKeys) -> None:
        def from_its_folder(path: str) -> str:
            return (given.folder / with_slashes(path)).as_posix()

        self.label = given.label
        self.table: Table = with_paths(given.table, from_its_folder)
        self.faults: list[Message] = []

    def take_name(self, default: str) -> str:
        """The scenario's name."""
        name = self.table.pop("name", default)
        if isinstance(name, str):
            return name
        self._fault("name", must_be(name, "some text in quotes"))
        return default

    def refuse_extends(self) -> None:
        """A file's own `extends` has been followed already, so this one is among the settings."""
        if self.table.pop("extends", False):
            self._fault("extends", "can only be given in the file itself.", FaultKind.CONFLICT)

    def take_texts(self, key: str) -> list[str]:
        """A list of texts. One text alone needs no brackets."""
        given = plain(self.table.pop(key, [])) or []
        texts = [given] if isinstance(given, str) else given
        if isinstance(texts, list) and all(_is_text(text) for text in texts):
            return texts
        self._fault(key, must_be(given, "a list of texts in quotes"))
        return []

    def check_assumed(self, assumed: list[str]) -> None:
        """Each assumed key must exist."""
        for key in assumed:
            if not key_of(key):
                words = Message("names ", KeyName(key), ", which ", unknown(key, known_keys(key)))
                self._fault("assumed", words, FaultKind.UNKNOWN_KEY)

    def take_sweep(self) -> dict[str, list[Any] | None]:
        """Each swept key's values. None stands where it is to stop varying, or is at fault."""
        sweep: dict[str, list[Any] | None] = {}
        for key, given in variation.entries(self._take_section("sweep")):
            subject = Message(Origin(self.label, IN_SWEEP), KeyName(key))
            sweep[key] = None
            try:
                variation.check_key(key, subject)
                if given is not False:
                    sweep[key] = variation.sweep_values(subject, given)
            except InputError as error:
                self._faults_of_key(key, error)
        return sweep

    def take_uncertainty(self) -> dict[str, Distribution | None]:
        """Each uncertain key's distribution. None stands as it does in `take_sweep`."""
        origin = Origin(self.label, IN_UNCERTAINTY)
        section = dict(self._take_section("uncertainty"))
        joint = section.pop(JOINT, False) or _take_dotted(section, JOINT)
        uncertainty: dict[str, Distribution | None] = {}
        for key, given in variation.entries(section):
            subject = Message(origin, KeyName(key))
            uncertainty[key] = None
            try:
                variation.check_key(key, subject)
                if given is not False:
                    uncertainty[key] = variation.distribution(subject, key, given)
            except InputError as error:
                self._faults_of_key(key, error)
        if not joint:
            return uncertainty

        try:
            for key, column in variation.joint_columns(joint, origin).items():
                if key in uncertainty:
                    words = Message(KeyName(key), " is in joint too. Keep one.")
                    raise refusal(origin, words, key=key, kind=FaultKind.GIVEN_TWICE)
                uncertainty[key] = column
        except InputError as error:
            self.faults += error.faults
        return uncertainty

    def take_cases(self) -> dict[str, Table]:
        """Each named case's dotted keys."""
        given = plain(self.table.pop("cases", [])) or []
        try:
            return variation.named_cases(given, self.label)
        except InputError as error:
            self.faults += error.faults
            return {}

    def _take_section(self, name: str) -> Table:
        """A section, whether it is nested or written as dotted keys."""
        nested = plain(self.table.pop(name, {}))
        dotted = _take_dotted(self.table, name)
        if dotted or nested is False or isinstance(nested, dict):
            return table_or_empty(nested) | dotted
        self._fault(name, must_be(nested, "a table"))
        return {}

    def _fault(self, key: str, words: Piece, kind: FaultKind = FaultKind.WRONG_VALUE) -> None:
        fault = Message(Origin(self.label), KeyName(key), " ", words, key=key, kind=kind)
        self.faults.append(fault)

    def _faults_of_key(self, key: str, error: InputError) -> None:
        for fault in error.faults:
            self.faults.append(Message(fault, key=in_mm(key), kind=fault.kind))


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.strip() != ""


def _take_dotted(table: Table, section: str) -> Table:
    """Take out the keys that start with a section's name and a dot, and drop that start."""
    prefix = f"{section}."
    taken = {}
    for key in list(table):
        if str(key).startswith(prefix):
            taken[key.removeprefix(prefix)] = table.pop(key)
    return taken


# What is kept from the layers below.

AnyText = TypeVar("AnyText", bound=str)


def _each_once(texts: Iterable[AnyText]) -> tuple[AnyText, ...]:
    return tuple(dict.fromkeys(texts))


def _gives_joint_draws(table: Table) -> bool:
    is_nested = any(key.startswith(JOINT) for key in table_or_empty(table.get("uncertainty")))
    is_dotted = any(str(key).startswith(f"uncertainty.{JOINT}") for key in table)
    return is_nested or is_dotted


def _is_left_alone(key: str, layer: Layer, varied_keys: list[str]) -> bool:
    """Whether a new file neither sets, varies nor removes this key."""
    if any(overlap(key, other) for other in [*layer.spellings, *varied_keys]):
        return False
    return not any(is_within(in_mm(key), removed) for removed in layer.removals)


def _updated(
    inherited: dict[str, Variation],
    given: dict[str, Variation | None],
    layer: Layer,
    varied_keys: list[str],
) -> dict[str, Variation]:
    """[sweep] or [uncertainty]: what a new file leaves alone, and then what it gives itself."""
    updated = {}
    for key, how_it_varied in inherited.items():
        if _is_left_alone(key, layer, varied_keys):
            updated[key] = how_it_varied
    for key, how_it_varies in given.items():
        if how_it_varies is not None:
            updated[key] = how_it_varies
    return updated


def _spelt_out(assumed: list[str], layers: list[Layer]) -> list[str]:
    """Assumed keys in mm. A section's name stands for each key that is given in it."""
    if not assumed:
        return []
    given_keys = [key for key, _ in flatten(merged(layers))]
    keys = []
    for written_key in assumed:
        name = in_mm(written_key)
        keys_inside = [key for key in given_keys if key.startswith(f"{name}.")]
        keys += keys_inside or [name]
    return keys


# The notes.


def _remove_keys_beside_zones(table: Table, prefix: str = "") -> list[Message]:
    """Take out any rate or limit that stands beside zones, and give a note for each."""
    notes = []
    if table.get("zones"):
        for name in (*RATES, *LENGTH_LIMITS):
            if table.pop(name, False) is not False:
                key = prefix + name
                words = " is not used, because the zones replace it."
                notes.append(Message(KeyName(key), words, key=key, kind=NoteKind.REPLACED_BY_ZONES))
    for name, value in table.items():
        if isinstance(value, dict):
            notes += _remove_keys_beside_zones(value, f"{prefix}{name}.")
    return notes


def _unused_joint_draws(
    uncertainty: dict[str, Distribution | None], swept_keys: list[str], layers: list[Layer]
) -> list[Message]:
    """A note for each jointly drawn key that has been swept or edited since it was fitted.

    Its draws are then dropped, so that editing a fitted file needs no edit to each of its rows.
    """
    if not uncertainty:
        return []
    values = dict(flatten(merged(layers)))
    notes = []
    for key, column in uncertainty.items():
        if not isinstance(column, JointColumn):
            continue
        fitted = column.fitted if key == in_mm(key) else to_mm(column.fitted)
        if any(overlap(key, swept_key) for swept_key in swept_keys):
            reason = "is swept"
        elif fitted is not None and values.get(in_mm(key)) != fitted:
            reason = f"no longer has its fitted value of {column.fitted:g}"
        else:
            continue
        words = f" {reason}, so its joint draws are not used."
        notes.append(Message(KeyName(key), words, key=key, kind=NoteKind.JOINT_DRAWS_UNUSED))
    return notes


def _settings_overruled(settings: Layer, cases: dict[str, Table]) -> Iterator[Message]:
    """A note for each setting that some named case overrules with a value of its own."""
    for key in settings.spellings:
        case_names = []
        for name, case in cases.items():
            if any(overlap(key, key_of_case) for key_of_case in case):
                case_names.append(UsersText(name))
        if case_names:
            yield Message(
                SETTINGS,
                " ",
                KeyName(key),
                " does not reach cases that set it themselves: ",
                joined(case_names, ", "),
                ".",
                key=key,
                kind=NoteKind.SET_BY_CASES,
            )


def _mistyped_fisheries(
    lower_layers: list[Layer], layer: Layer, varied_keys: list[str]
) -> Iterator[Message]:
    """A slip in a fishery's name would add a fishery with no limits, and leave the meant one."""
    inherited_names: set[str] = set()
    for lower_layer in lower_layers:
        inherited_names |= _fishery_names(lower_layer.spellings)
    names_in_layer = _fishery_names(layer.spellings)
    yield from _nearly_known(names_in_layer, inherited_names)
    yield from _nearly_known(_fishery_names(varied_keys), inherited_names | names_in_layer)


def _fishery_names(keys: Iterable[str]) -> set[str]:
    return {key.split(".")[1] for key in keys if key.startswith("fisheries.")}


def _nearly_known(names: set[str], known_names: set[str]) -> Iterator[Message]:
    """A note for each new fishery whose name is nearly that of a known one."""
    by_lower_case = {name.lower(): name for name in known_names}
    for name in sorted(names - known_names):
        nearest = difflib.get_close_matches(
            name.lower(), by_lower_case, n=1, cutoff=LEAST_LIKENESS_OF_A_NAME
        )
        if nearest:
            key = f"fisheries.{name}"
            meant_key = f"fisheries.{by_lower_case[nearest[0]]}"
            words = Message(" adds a fishery. Was ", KeyName(meant_key), " meant?")
            yield Message(KeyName(key), words, key=key, kind=NoteKind.NEW_FISHERY)
