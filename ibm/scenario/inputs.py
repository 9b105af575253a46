"""One case's keys, checked, in the shape of its file. `populate` makes a `Population` of them."""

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

MAIN_FISHERY = "harvest"  # the name of the fishery that [harvest] describes
NO_HARVEST = Harvest(cf=0.0)


class CaseInputs(Section):
    """Every section of a scenario, for one case: `inputs.growth.k` is the key growth.k.

    A section that is None was left out. Each command asks only for those that it uses.
    """

    # The fish.
    stock: Stock = Stock()
    growth: Growth | None = None
    weight: Weight | None = None
    mortality: Mortality | None = None
    maturity: Maturity | None = None
    spawning: Spawning = Spawning()
    fecundity: Fecundity | None = None
    recruitment: Recruitment | None = None
    size_classes: SizeClasses | None = None

    # The people.
    harvest: Harvest = NO_HARVEST
    fisheries: dict[str, Harvest] | None = None
    today: Today | None = None
    survey: Survey | None = None

    # The settings.
    run: Run = Run()
    output: Output = Output()
    reference_points: ReferencePoints = ReferencePoints()

    @property
    def summary_years(self) -> range:
        """The years that a summary averages: unless it is told otherwise, the run's last half."""
        half_of_the_run = max(self.run.years // 2, 1)
        year_count = self.output.summary_last_years or half_of_the_run
        return range(self.run.years - year_count + 1, self.run.years + 1)

    def all_fisheries(self) -> dict[str, Harvest]:
        """Each fishery by name. [harvest] is first, unless the file gives only others."""
        further_fisheries = self.fisheries or {}
        if further_fisheries and "harvest" not in self.model_fields_set:
            return further_fisheries
        return {MAIN_FISHERY: self.harvest} | further_fisheries

    def todays_fisheries(self) -> dict[str, Harvest]:
        """Each fishery of [today] by name, with the case's own rate and gear if it gives none."""
        if not self.today:
            return {}
        fisheries_of_case = self.all_fisheries()
        further_pasts = self.today.fisheries or {}
        pasts: dict[str, TodaysHarvest] = {}
        if MAIN_FISHERY in fisheries_of_case or not further_pasts or _has_rate(self.today):
            pasts[MAIN_FISHERY] = self.today
        pasts |= further_pasts

        fisheries = {}
        for name, past in pasts.items():
            fisheries[name] = _completed(past, fisheries_of_case.get(name, NO_HARVEST))
        return fisheries


def rules_of(harvest: Harvest) -> dict[int, Harvest]:
    """Each of a fishery's rules by its first year, in order, starting with year 1."""
    if not harvest.changes:
        return {1: harvest}
    tables = changed_rules(harvest.model_dump(exclude_none=True))
    return {year: Harvest.model_validate(table) for year, table in tables.items()}


def fishery_key(name: str, section: str = "") -> str:
    """Where a fishery's keys stand in a file, such as "harvest" or "fisheries.illinois".

    Args:
        name: The fishery's name.
        section: "today" for its past, as in "today" or "today.fisheries.illinois".
    """
    if name == MAIN_FISHERY:
        return section or MAIN_FISHERY
    if section:
        return f"{section}.fisheries.{name}"
    return f"fisheries.{name}"


def _has_rate(regulation: Regulation) -> bool:
    return any(getattr(regulation, name) is not None for name in (*RATES, "zones"))


def _completed(past: TodaysHarvest, fishery_of_case: Harvest) -> Harvest:
    """A fishery's past, with the rate and the gear that it leaves out taken from the case."""
    keys = {name: getattr(past, name) for name in Regulation.model_fields}
    for name in GEAR_FACTS:
        keys[name] = getattr(past, name)
        if keys[name] is None:
            keys[name] = getattr(fishery_of_case, name)
    if not _has_rate(past):
        for name in RATES:
            keys[name] = getattr(fishery_of_case, name)
    return Harvest.model_construct(**keys)  # not checked again: a value may be an array of cases
