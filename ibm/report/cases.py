"""A scenario's cases as a reader compares them: their names, their order, and which to draw."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ibm.errors import InputError
from ibm.report.curves import RATES
from ibm.report.words import Lengths, key_words
from ibm.results.reading import Results
from ibm.scenario import Model, Scenario
from ibm.scenario.resolve import merged

MOST_DRAWN = 6


class Cases:
    """A rule is a set of cases that differ only along `axis`: the swept rate, if there is one."""

    def __init__(self, scenario: Scenario, inches: bool) -> None:
        self.scenario, self.inches, self.lengths = scenario, inches, Lengths(inches)
        self.columns = scenario.case_columns()
        sizes = zip(["name", *scenario.sweep], scenario.shape, strict=True)
        self.keys = [key for key, size in sizes if size > 1]
        numeric = [key for key in self.keys if self._is_numeric(key)]
        self.rate = next((key for key in numeric if key in RATES), None)
        longest = max(numeric, key=lambda key: len(scenario.sweep[key]), default=None)
        self.axis = self.rate or (longest if longest and len(scenario.sweep[longest]) > 2 else None)

    def __len__(self) -> int:
        return len(self.scenario)

    def label(self, case: int, without: Sequence[str | None] = ()) -> str:
        keys = [key for key in self.keys if key not in without]
        words = {key: key_words(key, self.columns[key][case], self.lengths) for key in keys}
        if self.rate in words:  # so that "cf 0.3" is never split between lines
            words[self.rate] = words[self.rate].replace(" ", "\N{NO-BREAK SPACE}")
        return ", ".join(words.values())

    def rule_label(self, case: int) -> str:
        return self.label(case, [self.axis])

    def axis_label(self, case: int) -> str:
        return self.label(case, [key for key in self.keys if key != self.axis])

    @cached_property
    def rules(self) -> np.ndarray:
        """Case numbers: a row a rule, rising along the axis."""
        numbers = np.arange(len(self)).reshape(self.scenario.shape)
        if not self.axis:
            return numbers.reshape(-1, 1)
        values = self.scenario.sweep[self.axis]
        place = 1 + list(self.scenario.sweep).index(self.axis)
        return np.moveaxis(numbers, place, -1).reshape(-1, len(values))[:, np.argsort(values)]

    @cached_property
    def drawn(self) -> list[int]:
        """Up to six cases to draw one by one. Several rules are compared at one rate."""
        if len(self) <= MOST_DRAWN:
            return list(range(len(self)))
        if len(self.rules) == 1:
            return spread(self.rules[0], MOST_DRAWN)
        return spread(self.at_usual_rate, MOST_DRAWN)

    @cached_property
    def at_usual_rate(self) -> np.ndarray:
        """Each rule at the scenario's own value on the axis, or else at the middle one."""
        if not self.axis:
            return self.rules[:, 0]
        own: Any = merged(self.scenario.layers)
        for name in self.axis.split("."):
            own = own.get(name) if isinstance(own, dict) else None
        values = self.columns[self.axis][self.rules[0]]
        if isinstance(own, int | float) and own > 0:
            return self.rules[:, np.abs(values - own).argmin()]
        return self.rules[:, len(values) // 2]

    @property
    def share_a_stock(self) -> bool:
        """Whether they differ only in what a regulation can change, so that one can be best."""
        keys = [key for key in self.keys if key != "name"]
        keys += [key for case in self.scenario.cases.values() for key in case]
        facts = ("release_mortality", "illegal_kept", "nonlethal_survival", "_cv")
        return all(key.startswith("harvest.") and not key.endswith(facts) for key in keys)

    def each(self, value: Callable[[Model], Any]) -> np.ndarray:
        """A number for every case, without building each case's model."""
        values = np.empty(len(self))
        for cases, model in self.scenario.groups:
            values[cases] = value(model)
        return values

    def beside(self, measures: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(self.columns).join(measures)

    def _is_numeric(self, key: str) -> bool:
        column = self.columns[key]
        return column.dtype.kind in "iuf" and bool(np.isfinite(column).all())


def spread(items: Any, most: int) -> list[Any]:
    """At most so many, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)
    return [items[place] for place in places]


def drawable(results: Results) -> Results:
    """Refuse what a plot of a run cannot draw."""
    if not isinstance(results, Results):
        raise InputError("This plot takes what ibm.run or ibm.open_results returns.")
    if not results.info["parts"]:
        raise InputError(f"{results.folder} holds no finished replicate yet.")
    return results


def model_of(results: Results, case: int) -> Model:
    count = len(drawable(results).scenario)
    if not isinstance(case, int | np.integer) or not 0 <= case < count:
        raise InputError(
            f"case is {case!r}, but it is a number from 0 to {count - 1}: see results.cases."
        )
    return results.scenario.model(case)
