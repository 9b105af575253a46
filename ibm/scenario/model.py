"""One case, explicit and checked: what the engine and the theory are given."""

from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from ibm.scenario.biology import (
    Fecundity,
    Growth,
    Maturity,
    Mortality,
    Recruitment,
    SizeClasses,
    Spawning,
    Stock,
    Weight,
)
from ibm.scenario.fishery import Harvest, Survey
from ibm.scenario.layers import changed_rules
from ibm.scenario.settings import Output, ReferencePoints, Run
from ibm.scenario.values import Number, Numbers, Section


class Model(Section):
    """A section that is None was left out: each command asks only for those that it uses."""

    stock: Stock | None = None
    growth: Growth | None = None
    weight: Weight | None = None
    mortality: Mortality | None = None
    maturity: Maturity | None = None
    spawning: Spawning = Spawning()
    fecundity: Fecundity | None = None
    recruitment: Recruitment | None = None
    size_classes: SizeClasses | None = None
    harvest: Harvest = Harvest(cf=0.0)
    survey: Survey | None = None
    run: Run = Run()
    output: Output = Output()
    reference_points: ReferencePoints = ReferencePoints()

    def rules(self) -> dict[int, Harvest]:
        """Each harvest rule by its first year, in order, starting with year 1."""
        if not self.harvest.changes:
            return {1: self.harvest}
        tables = changed_rules(self.harvest.model_dump(exclude_none=True))
        return {year: Harvest.model_validate(table) for year, table in tables.items()}

    def years_listed(self, years: list[int] | str | None) -> list[int]:
        """The years meant by a key such as `record_ages_at`, whose default is the last year."""
        if isinstance(years, str):
            return list(range(1, self.run.years + 1))
        return [self.run.years] if years is None else sorted(set(years))

    @property
    def summary_years(self) -> range:
        last = self.output.summary_last_years or max(self.run.years // 2, 1)
        return range(self.run.years - last + 1, self.run.years + 1)


def parts_of(annotation: Any) -> list[Any]:
    """The types and checks inside an annotation."""
    if get_origin(annotation) in (Annotated, Union, UnionType, list):
        return [part for inner in get_args(annotation) for part in parts_of(inner)]
    return [annotation]


def keys_of(section: type[Section], prefix: str = "") -> dict[str, list[Any]]:
    """Every dotted key under a section, with the parts of its annotation."""
    keys = {}
    for name, field in section.model_fields.items():
        parts = keys[prefix + name] = parts_of(field.annotation) + field.metadata
        for part in parts:
            if isinstance(part, type) and issubclass(part, Section):
                keys |= keys_of(part, f"{prefix}{name}.")
    return keys


KEYS = keys_of(Model)


def valid_range(key: str) -> Number | None:
    """The range of a key that can hold one number."""
    for part in KEYS.get(key, []):
        if isinstance(part, Number):
            return part
        if isinstance(part, Numbers) and part.or_one:
            return part.each
    return None
