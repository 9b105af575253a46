"""One case in the shape of its file, checked. `population_of` resolves it."""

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
from ibm.scenario.fishery import (
    GEAR_FACTS,
    RATES,
    Harvest,
    Regulation,
    Survey,
    Today,
    TodaysHarvest,
)
from ibm.scenario.layers import changed_rules
from ibm.scenario.settings import Output, ReferencePoints, Run
from ibm.scenario.values import Section

MAIN_FISHERY = "harvest"
NO_HARVEST = Harvest(cf=0.0)


class CaseInputs(Section):
    """A section that is None was left out: each command asks only for those that it uses."""

    stock: Stock = Stock()
    growth: Growth | None = None
    weight: Weight | None = None
    mortality: Mortality | None = None
    maturity: Maturity | None = None
    spawning: Spawning = Spawning()
    fecundity: Fecundity | None = None
    recruitment: Recruitment | None = None
    size_classes: SizeClasses | None = None
    harvest: Harvest = NO_HARVEST
    fisheries: dict[str, Harvest] | None = None
    today: Today | None = None
    survey: Survey | None = None
    run: Run = Run()
    output: Output = Output()
    reference_points: ReferencePoints = ReferencePoints()

    def all_fisheries(self) -> dict[str, Harvest]:
        """By name, with [harvest] first, unless there are others and the file has none."""
        if self.fisheries and "harvest" not in self.model_fields_set:
            return self.fisheries
        return {MAIN_FISHERY: self.harvest, **(self.fisheries or {})}

    def todays_fisheries(self) -> dict[str, Harvest]:
        """Those of [today], each with the case's own rate and facts where it gives none."""
        if not self.today:
            return {}
        own = self.all_fisheries()
        today: dict[str, TodaysHarvest] = dict(self.today.fisheries or {})
        if MAIN_FISHERY in own or not today or _has_rate(self.today):
            today = {MAIN_FISHERY: self.today, **today}
        return {name: _completed(given, own.get(name, NO_HARVEST)) for name, given in today.items()}

    @property
    def summary_years(self) -> range:
        last = self.output.summary_last_years or max(self.run.years // 2, 1)
        return range(self.run.years - last + 1, self.run.years + 1)


def rules_of(harvest: Harvest) -> dict[int, Harvest]:
    """Each of a fishery's rules by its first year, in order, starting with year 1."""
    if not harvest.changes:
        return {1: harvest}
    tables = changed_rules(harvest.model_dump(exclude_none=True))
    return {year: Harvest.model_validate(table) for year, table in tables.items()}


def fishery_key(name: str, section: str = "") -> str:
    """Where a fishery's keys stand in the file: under [harvest], or else under [today]."""
    if name == MAIN_FISHERY:
        return section or MAIN_FISHERY
    return f"{section}.fisheries.{name}".lstrip(".")


def _has_rate(regulation: Regulation) -> bool:
    return any(getattr(regulation, name) is not None for name in (*RATES, "zones"))


def _completed(today: TodaysHarvest, own: Harvest) -> Harvest:
    keys = {name: getattr(today, name) for name in Regulation.model_fields}
    for name in GEAR_FACTS:
        keys[name] = getattr(own if getattr(today, name) is None else today, name)
    if not _has_rate(today):
        keys |= {name: getattr(own, name) for name in RATES}
    return Harvest.model_construct(**keys)
