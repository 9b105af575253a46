"""A scenario's cases as a reader compares them: rules, at fishing rates, under sets of facts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ibm.measures import choose_units
from ibm.scenario import CaseInputs, Scenario
from ibm.scenario.keys import key_of
from ibm.scenario.layers import flatten
from ibm.scenario.resolve import merged
from ibm.scenario.values import as_text, is_number
from ibm.theory.cases import blocks
from ibm.theory.equilibrium import eggs_left
from ibm.units import Units

Item = TypeVar("Item")
Numbers = NDArray[np.int64]

MOST_DRAWN = 6
NEXT_TO_NO_EGGS = 0.005  # of unfished
MOST_FACTS_NAMED = 2
MINIMUM_LENGTHS = ("harvest.min_length_mm", "harvest.min_length_in")


class Cases:
    """What tells the cases apart is either the fishing rate, a regulation or a fact."""

    def __init__(self, scenario: Scenario, units: str | Units | None = None) -> None:
        self.scenario = scenario
        self.units = choose_units(units, default=scenario.output.units)
        self.columns = scenario.case_columns()
        sizes = zip(["name", *scenario.sweep], scenario.shape, strict=True)
        self.keys = [key for key, size in sizes if size > 1]
        numeric = [key for key in self.keys if self.is_numeric(key)]
        self.rate = next(filter(_is_rate, numeric), None)
        swept = [key for key in self.keys if key not in ("name", self.rate)]
        # A second swept rate is as little known as the first, so it is no choice between rules.
        self.fact_keys = [key for key in swept if not _is_regulation(key) or _is_rate(key)]
        self.rule_keys = [key for key in self.keys if key not in (self.rate, *self.fact_keys)]
        longest = max(numeric, key=lambda key: len(scenario.sweep[key]), default=None)
        if longest and len(scenario.sweep[longest]) < 3:
            longest = None
        self.axis = self.rate or longest  # what curves are drawn along

    def __len__(self) -> int:
        return len(self.columns["case"])

    def label(self, case: int, without: Sequence[str | None] = ()) -> str:
        return self._words(case, [key for key in self.keys if key not in without])

    def rule_name(self, case: int) -> str:
        """Its regulation alone. Empty if all cases have the same."""
        return self._words(case, self.rule_keys)

    def rate_label(self, case: int) -> str:
        return self._words(case, [self.rate] if self.rate else [])

    def facts_label(self, case: int) -> str:
        """Empty if all cases have the same facts."""
        own = self._facts_of_names[case // self._cases_a_name]
        return ", ".join(filter(None, [own, self._words(case, self.fact_keys)]))

    def rule_label(self, case: int) -> str:
        """The name of its curve."""
        return self.label(case, [self.axis])

    @cached_property
    def rules(self) -> Numbers:
        """Case numbers: a row a curve, rising along the axis."""
        return self._along(self.axis)

    @cached_property
    def panels(self) -> list[Numbers]:
        """For each set of equal facts, case numbers: a row a rule, by rising fishing rate."""
        rows = self._along(self.rate)
        place_in = {key: places[rows[:, 0]] for key, places in self._places.items()}
        facts = [np.array(self._facts_of_names, object)[place_in["name"]]]
        facts += [place_in[key] for key in self.fact_keys]
        members: dict[tuple[object, ...], list[int]] = {}
        for row, same in enumerate(zip(*facts, strict=True)):
            members.setdefault(same, []).append(row)
        return [rows[chosen] for chosen in members.values()]

    @cached_property
    def references(self) -> Numbers:
        """For each case, the reference case's rule at this case's own facts and fishing rate."""
        stated = self.scenario.reference_cases()
        references = np.empty(len(self), np.int64)
        for panel in self.panels:
            names = [self.rule_name(case) for case in panel[:, 0]]
            wanted = self.rule_name(stated[panel[0, 0]])
            references[panel] = panel[names.index(wanted) if wanted in names else 0]
        return references

    @cached_property
    def usual_rate(self) -> int:
        """The column of a panel that has the scenario's own rate, or else the middle one. It is
        lower if that rate leaves no stock today, since every change is then from nothing."""
        cases = self.panels[self.usual_panel][0]
        place = self._usual_place(self.rate, cases)
        with_stock = np.flatnonzero(~self.has_no_stock_today[cases[: place + 1]])
        return int(with_stock[-1]) if len(with_stock) else place

    @cached_property
    def has_no_stock_today(self) -> NDArray[np.bool_]:
        """Where the equilibrium of the rule under [today] has next to no eggs."""
        is_empty = np.zeros(len(self), bool)
        if not any(model.today for _, model in self.scenario.case_blocks):
            return is_empty
        for cases, population in blocks(self.scenario.typical(), 10_000):
            if population.knows("today") and population.start_relative_eggs is None:
                before = tuple(replace(x, changes=((1, x.before),)) for x in population.fisheries)
                left = eggs_left(replace(population, fisheries=before))
                is_empty[cases] = left.relative_eggs < NEXT_TO_NO_EGGS
        return is_empty

    @cached_property
    def usual_panel(self) -> int:
        """The panel with the scenario's own facts, or the nearest to them."""
        chosen = np.arange(len(self.panels))
        first_cases = np.array([panel[0, 0] for panel in self.panels])
        for key in filter(self.is_numeric, self.fact_keys):
            values = self.columns[key][first_cases[chosen]]
            chosen = chosen[values == values[self._usual_place(key, first_cases[chosen])]]
        return int(chosen[0])

    @cached_property
    def at_usual_rate(self) -> Numbers:
        """A case of each curve: at the scenario's own value on the axis, or else the middle one."""
        return self.rules[:, self._usual_place(self.axis, self.rules[0])]

    @cached_property
    def drawn(self) -> list[int]:
        """Up to six cases to draw one by one. Several rules are drawn at one rate, and at equal
        facts where there are too many to draw them all."""
        if len(self) <= MOST_DRAWN:
            return list(range(len(self)))
        if len(self.rules) == 1:
            return spread(self.rules[0].tolist(), MOST_DRAWN)
        panel = self.panels[self.usual_panel]
        if len(self.rules) > MOST_DRAWN and len(panel) > 1:
            return spread(panel[:, self.usual_rate].tolist(), MOST_DRAWN)
        return spread(self.at_usual_rate.tolist(), MOST_DRAWN)

    def each(self, value: Callable[[CaseInputs], ArrayLike]) -> NDArray[np.float64]:
        """A number for every case, without building each case's model."""
        values = np.empty(len(self))
        for cases, model in self.scenario.case_blocks:
            values[cases] = value(model)
        return values

    def beside(self, measures: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(self.columns).join(measures)

    def is_numeric(self, key: str) -> bool:
        column = self.columns[key]
        return column.dtype.kind in "iuf" and bool(np.isfinite(column).all())

    def is_unfished(self, case: int) -> bool:
        """Whether the swept rate is 0. To pass only then is not to pass."""
        return self.rate is not None and bool(self.columns[self.rate][case] == 0)

    def _along(self, key: str | None) -> Numbers:
        numbers = np.arange(len(self)).reshape(self.scenario.shape)
        if not key:
            return numbers.reshape(-1, 1)
        values = self.scenario.sweep[key]
        place = 1 + list(self.scenario.sweep).index(key)
        return np.moveaxis(numbers, place, -1).reshape(-1, len(values))[:, np.argsort(values)]

    def _usual_place(self, key: str | None, cases: Numbers) -> int:
        if not key:
            return 0
        own = self._own_values.get(key)
        if isinstance(own, int | float) and own > 0:
            return int(np.abs(self.columns[key][cases] - own).argmin())
        return len(cases) // 2

    def _words(self, case: int, keys: Sequence[str]) -> str:
        return ", ".join(self._labels[key][self._places[key][case]] for key in keys)

    @cached_property
    def _places(self) -> dict[str, Numbers]:
        """Each case's place among the names, and among each swept key's values."""
        places = np.unravel_index(np.arange(len(self)), self.scenario.shape)
        return dict(zip(["name", *self.scenario.sweep], places, strict=True))

    @cached_property
    def _labels(self) -> dict[str, list[str]]:
        """Lengths get the decimals that it takes to tell them apart."""
        labels = {"name": list(self.scenario.cases)}
        for key, values in self.scenario.sweep.items():
            for decimals in (1, 2, 6):
                labels[key] = [key_words(key, value, self.units, decimals) for value in values]
                if len(set(labels[key])) == len(values):
                    break
        return labels

    @cached_property
    def _own_values(self) -> dict[str, object]:
        """The scenario's keys before any case or sweep changes them."""
        return dict(flatten(merged(self.scenario.layers)))

    @cached_property
    def _cases_a_name(self) -> int:
        return len(self) // self.scenario.shape[0]

    @cached_property
    def _facts_of_names(self) -> list[str]:
        """A label for each named case, which is the same where their facts are the same."""
        named = self.scenario.cases
        keys = {key: None for own in named.values() for key in own if not _is_regulation(key)}
        columns = {
            key: [own.get(key, self._unchanged(key)) for own in named.values()]
            for key in keys
            if not key.startswith("survey.")  # which changes nothing in the stock
        }
        columns = {key: x for key, x in columns.items() if any(value != x[0] for value in x)}
        if not columns:
            return [""] * self.scenario.shape[0]
        rows = list(zip(*columns.values(), strict=True))
        if len(columns) > MOST_FACTS_NAMED or not all(is_number(x) for row in rows for x in row):
            return [f"as in {list(named)[rows.index(row)]}" for row in rows]
        return [
            ", ".join(key_words(key, x, self.units) for key, x in zip(columns, row, strict=True))
            for row in rows
        ]

    def _unchanged(self, key: str) -> object:
        declared = key_of(key)
        return self._own_values.get(key, declared.default if declared else None)


def key_words(key: str, value: object, units: Units, decimals: int = 1) -> str:
    """A key's value as a part of a case's name, such as "cm 0.3" or "27 in"."""
    name = "" if key in ("name", *MINIMUM_LENGTHS) else f"{short_name(key)} "
    if _is_rate(key):  # so that "cf 0.3" is never split between lines
        name = name.replace(" ", "\N{NO-BREAK SPACE}")
    unit = key.rpartition("_")[2] if key.endswith(("_mm", "_in", "_kg")) else ""
    if isinstance(value, np.generic):
        value = value.item()
    if value is False or (isinstance(value, float) and np.isnan(value)):
        return f"{name}none" if name else "no limit"
    numbers = cast(list[float], value if isinstance(value, list) else [value])
    if unit and all(map(is_number, numbers)):
        shown = [f"{round(units.convert(x, unit), decimals):,.10g}" for x in numbers]
        return f"{name}{' to '.join(shown)} {units.name(unit)}"
    return name + (f"{value:.10g}" if isinstance(value, float) else as_text(value))


def short_name(key: str) -> str:
    """Without its unit, and without its section unless that is today, a sex or a fishery."""
    *sections, name = key.split(".")
    if sections[:1] != ["today"]:
        sections = [part for part in sections[1:] if part not in ("control", "selectivity")]
    name = name.removesuffix("_mm").removesuffix("_in").removesuffix("_kg")
    return " ".join([*sections, "F" if name == "f" else name])


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most so many, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return [items[place] for place in places]


def _is_regulation(key: str) -> bool:
    declared = key_of(key)
    return declared.is_regulation if declared else key.startswith("fisheries.")


@cache
def _is_rate(key: str) -> bool:
    declared = key_of(key)
    return declared is not None and declared.is_rate
