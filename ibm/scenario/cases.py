"""A scenario: one file's keys, and the cases that they spell out."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from ibm.errors import InputError, warn
from ibm.scenario.doubts import doubts
from ibm.scenario.files import FORMAT_VERSION
from ibm.scenario.layers import MM_PER_INCH, Layer, flatten, in_mm
from ibm.scenario.model import Model, valid_range
from ibm.scenario.resolve import merged, resolve, sentence
from ibm.scenario.settings import Distribution
from ibm.scenario.values import is_number, shown

MAX_FAULTS = 30


@dataclass(frozen=True, repr=False)
class Scenario:
    """What `ibm.load` returns. Cases are numbered through the named cases and then each swept
    key, the last changing fastest."""

    name: str
    label: str  # how messages name it
    stem: str  # how result folders name it
    layers: list[Layer]
    cases: dict[str, dict[str, Any]] = field(default_factory=dict)
    sweep: dict[str, list[Any]] = field(default_factory=dict)
    uncertainty: dict[str, Distribution] = field(default_factory=dict)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {len(self):,} case(s)>"

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.cases) or 1, *map(len, self.sweep.values()))

    def model(self, case: int = 0, drawn: Mapping[str, Any] | None = None) -> Model:
        """One case, with one replicate's values of the uncertain keys if they are given."""
        layers = self._layers(*self._place(case))
        if drawn:
            layers.append(Layer.of(f"{self.label}, [uncertainty]", drawn))
        return resolve(layers, self.label)

    def case_name(self, case: int) -> str:
        name, swept = self._place(case)
        parts = [f"{key.rpartition('.')[2]} {as_text(value)}" for key, value in swept.items()]
        return ", ".join([name, *parts] if name else parts) or self.name

    def case_columns(self) -> dict[str, np.ndarray]:
        """`case`, `name` (the named case's, or else the scenario's) and each swept key."""
        cases = np.arange(len(self))
        named, *places = np.unravel_index(cases, self.shape)
        columns = {"case": cases, "name": np.array(list(self.cases) or [self.name], object)[named]}
        for (key, values), place in zip(self.sweep.items(), places, strict=True):
            columns[key] = _column(values)[place]
        return columns

    @cached_property
    def groups(self) -> list[tuple[np.ndarray, Model]]:
        """All cases, checked, as few models as can be: each with its cases' numbers.

        A swept key that holds one real number becomes an array, with an entry for each case.
        """
        groups: list[tuple[np.ndarray, Model]] = []
        faults: dict[str, None] = {}
        for cases, layers, arrays in self._blocks():
            try:
                groups.append((cases, self._checked(layers, arrays)))
            except InputError as error:
                faults |= dict.fromkeys(error.args)
                if len(faults) >= MAX_FAULTS:
                    break
        if faults:
            raise InputError(*faults)
        return groups

    def require(self, purpose: str, *sections: str) -> None:
        """Refuse to go on if any case lacks one of these sections."""
        if faults := [
            f"{self.label}: [{section}] is missing, and {purpose} needs it."
            for section in sections
            if any(getattr(model, section) is None for _, model in self.groups)
        ]:
            raise InputError(*faults)

    def require_recruitment(self, purpose: str, *sections: str) -> None:
        """Like `require`, for following a stock through its years."""
        recruitments = [model.recruitment for _, model in self.groups if model.recruitment]
        eggs = ("maturity", "fecundity") if any(r.needs_eggs for r in recruitments) else ()
        self.require(purpose, "stock", "mortality", "recruitment", *sections, *eggs)
        for _, model in self.groups:
            assert model.recruitment
            given = len(model.recruitment.recruits or ())
            if model.recruitment.model == "series" and given < model.run.years:
                raise InputError(
                    f"{self.label}: recruitment.recruits covers {given} years, "
                    f"but run.years is {model.run.years}."
                )

    def as_table(self) -> dict[str, Any]:
        """The whole scenario, defaults filled in, as plain data that `load` reads back."""
        table = merged(self.layers)
        first = self.model().model_dump(exclude_none=True)
        varied = {*self.sweep, *(key for keys in self.cases.values() for key in keys)}
        for section, keys in first.items():
            # Where cases differ, the first one's values are not the section's own.
            if not any(key.partition(".")[0] == section for key in varied):
                table[section] = keys
        variation = {
            "sweep": self.sweep,
            "cases": [{"name": name, **keys} for name, keys in self.cases.items()],
            "uncertainty": {
                k: d.model_dump(exclude_none=True) for k, d in self.uncertainty.items()
            },
        }
        head = {"format_version": FORMAT_VERSION, "name": self.name}
        return head | table | {name: value for name, value in variation.items() if value}

    def warn_of_doubts(self) -> None:
        found = {doubt.key: doubt for _, model in self.groups[::-1] for doubt in doubts(model)}
        some = " (in at least one case)" if len(self) > 1 else ""
        for doubt in found.values():
            warn(sentence(doubt, [] if some else self.layers, self.label + some))

    def _place(self, case: int) -> tuple[str | None, dict[str, Any]]:
        named, *places = np.unravel_index(case, self.shape)
        swept = zip(self.sweep.items(), places, strict=True)
        name = list(self.cases)[named] if self.cases else None
        return name, {key: values[place] for (key, values), place in swept}

    def _layers(self, name: str | None, swept: Mapping[str, Any]) -> list[Layer]:
        layers = list(self.layers)
        if name:
            layers.append(Layer.of(f"{self.label}, case {shown(name)}", self.cases[name]))
        if swept:
            layers.append(Layer.of(f"{self.label}, [sweep]", swept))
        return layers

    def _blocks(self) -> Iterator[tuple[np.ndarray, list[Layer], dict[str, np.ndarray]]]:
        arrays = {key: array for key in self.sweep if (array := self._array(key)) is not None}
        grids = np.meshgrid(*arrays.values(), indexing="ij")
        flat = {in_mm(key): grid.ravel() for key, grid in zip(arrays, grids, strict=True)}
        numbers = np.arange(len(self)).reshape(self.shape)
        axes: list[Any] = [
            [slice(None)] if key in arrays else range(len(values))
            for key, values in self.sweep.items()
        ]
        for place in product(range(self.shape[0]), *axes):
            cases = np.ravel(numbers[place])
            yield cases, self._layers(*self._place(cases[0])), flat

    def _array(self, key: str) -> np.ndarray | None:
        values, limits = self.sweep[key], valid_range(in_mm(key))
        if not limits or limits.whole or not set(map(type, values)) <= {int, float}:
            return None
        if key.startswith("harvest.") and self._has_changes():
            return None  # each case's changes build on its own values
        if not all(abs(value) < 1e99 for value in values):
            return None
        array = np.array(values, float)
        return array if key == in_mm(key) else np.round(array * MM_PER_INCH, 10)

    def _has_changes(self) -> bool:
        keys = [*dict(flatten(merged(self.layers))), *self.sweep]
        keys += [key for case in self.cases.values() for key in case]
        return "harvest.changes" in keys or "harvest" in self.sweep

    def _checked(self, layers: list[Layer], arrays: dict[str, np.ndarray]) -> Model:
        """A range holds every value if it holds the two ends."""
        faults = []
        for key, array in arrays.items():
            limits = valid_range(key)
            assert limits
            try:
                limits(float(array.min())), limits(float(array.max()))
            except ValueError as error:
                faults.append(f"{self.label}, [sweep]: {key} {error}")
        try:
            model = resolve(layers, self.label, None if faults else arrays)
        except InputError as error:
            faults += error.args
        if faults:
            raise InputError(*faults)
        return model


def as_text(value: Any) -> str:
    """A swept value for a name or a text column."""
    if value is False:
        return "none"
    if isinstance(value, dict):
        return " ".join(f"{key}={as_text(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    return value if isinstance(value, str) else shown(value)


def _column(values: list[Any]) -> np.ndarray:
    if all(map(is_number, values)):
        return np.array(values)
    if all(value is False or is_number(value) for value in values):
        return np.array([np.nan if value is False else value for value in values])
    return np.array([as_text(value) for value in values], object)
