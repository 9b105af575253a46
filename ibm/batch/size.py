"""How large a job is, and whether this machine can do it. This module does not import numba."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ibm.arrays import Floats
from ibm.batch.machine import cores, free_memory
from ibm.batch.plan import Plan
from ibm.batch.workers import SHARING_CASES, tasks_in_hand
from ibm.engine.size import CASES_AT_ONCE, MAX_FISH, bytes_needed
from ibm.errors import InputError, warn
from ibm.model.mortality import SHORTEST_FOR_MORTALITY_MM
from ibm.model.population import LifeHistory, Population
from ibm.scenario import population_of
from ibm.theory.projection import project_population

CASES_SAMPLED = 8
MAX_WORKERS = 4096
# A task is long enough to make its overhead small, and short enough to hold in memory.
TASK_FISH_YEARS = (1e8, 1e9)
TASK_BYTES = 3e6
TASKS = 20  # a run within those bounds has this many, so that its progress shows
PROGRAM_BYTES = 300e6  # Python with its libraries, and the Parquet buffers
# Bytes a row, in memory and on disk.
ROW_BYTES = {
    "annual": (230, 120),
    "split": (80, 35),
    "ages": (32, 12),
    "fish": (90, 26),
    "survey": (90, 45),
}
RING_BYTES = (8, 3)


@dataclass(frozen=True)
class Unit:
    """One replicate of one case."""

    population: Population
    live_fish: float  # in the fullest year that is likely
    fish_years: float
    row_bytes: Floats  # in memory and on disk, without `fish/`
    fish_bytes: Floats  # the same for `fish/`, in a replicate that records it

    @classmethod
    def of(cls, population: Population) -> "Unit":
        with np.errstate(all="ignore"):
            abundance = project_population(population).annual["abundance"]
        abundance = np.nan_to_num(abundance, nan=1e30, posinf=1e30).clip(max=1e30)
        curve, output = population.recruitment, population.output
        good_year = np.exp(3 * curve.sigma - curve.sigma**2 / 2)
        if curve.strong_year_chance:
            multiplier = curve.strong_year_multiplier
            good_year *= multiplier / (1 + curve.strong_year_chance * (multiplier - 1))
        usual = max(abundance.max(), float(_unfished_stock(population)))
        years = np.array(population.years_listed(output.record_fish_at), int)
        recorded = abundance[years - 1].sum() if output.fish_replicates else 0
        return cls(
            population,
            live_fish=usual + _most_recruits(population) * max(good_year - 1, 0),
            fish_years=abundance.sum(),
            row_bytes=_row_bytes(population, abundance.max()),
            fish_bytes=recorded * np.array(ROW_BYTES["fish"], float),
        )

    def stock_bytes(self, cases: int) -> int:
        """What the engine needs for some cases like this one, without listing their fish."""
        unlisted = replace(self.population.output, fish_replicates=0)
        population = replace(self.population, output=unlisted)
        return bytes_needed(population, min(self.live_fish, MAX_FISH), min(cases, CASES_AT_ONCE))

    def listing_bytes(self) -> int:
        return bytes_needed(self.population, min(self.live_fish, MAX_FISH)) - self.stock_bytes(1)


def _row_bytes(population: Population, live_fish: float) -> Floats:
    ages, fisheries = len(population.ages), len(population.fisheries)
    splits = (2 if population.splits_by_sex else 0) + (fisheries if fisheries > 1 else 0)
    rows = {
        "annual": population.years,
        "split": population.years * splits,
        "ages": ages * len(population.years_listed(population.output.record_ages_at)),
        "survey": 0.0,
    }
    if survey := population.survey:
        samples = len(population.years_listed(survey.years))
        rows["survey"] = min(survey.sample_size, live_fish) * samples
    total: Floats = rows["survey"] * ages * np.array(RING_BYTES, float)
    for table, count in rows.items():
        total += count * np.array(ROW_BYTES[table])
    return total


@dataclass(frozen=True)
class Size:
    """Estimates, from the deterministic stock of a sample of the cases."""

    plan: Plan
    sample: list[Unit]
    fish_years: float
    disk_bytes: float
    row_bytes: float  # of one unit in memory, without `fish/`
    fish_bytes: float
    recording_units: int  # how many, from the first, record their fish

    @classmethod
    def of(cls, plan: Plan) -> "Size":
        cases = np.unique(np.linspace(0, plan.cases - 1, CASES_SAMPLED).round().astype(int))
        sample = {int(case): Unit.of(plan.typical_population(int(case))) for case in cases}
        fullest = _fullest_case(plan)
        extremes = [plan.scenario.population(fullest, drawn) for drawn in plan.extreme_draws]
        extremes += [] if fullest in sample else [plan.typical_population(fullest)]
        units = [*sample.values(), *map(Unit.of, extremes)]
        fish_years = np.mean([unit.fish_years for unit in sample.values()])
        disk = [
            plan.replicates * unit.row_bytes[1]
            + min(plan.replicates, unit.population.output.fish_replicates) * unit.fish_bytes[1]
            for unit in sample.values()
        ]
        rows, fish = np.max([(unit.row_bytes[0], unit.fish_bytes[0]) for unit in units], axis=0)
        return cls(
            plan,
            sample=units,
            fish_years=float(fish_years) * plan.cases * plan.replicates,
            disk_bytes=float(np.mean(disk)) * plan.cases,
            row_bytes=rows,
            fish_bytes=fish,
            recording_units=plan.cases
            * max(unit.population.output.fish_replicates for unit in units),
        )

    @property
    def largest(self) -> Unit:
        return max(self.sample, key=lambda unit: unit.live_fish)

    def units_a_task(self, first_unit: int) -> int:
        held = self.row_bytes + self.fish_bytes * (first_unit < self.recording_units)
        units = self.plan.cases * self.plan.replicates
        work = np.clip(self.fish_years / TASKS, *TASK_FISH_YEARS)
        wanted = max(units * work / max(self.fish_years, 1), min(self.plan.cases, SHARING_CASES))
        return max(int(min(wanted, TASK_BYTES / held)), 1)

    def memory_bytes(self, workers: int) -> float:
        return PROGRAM_BYTES + sum(self._needs(workers).values())

    def workers(self, wanted: int | None) -> int:
        """As many threads as are wanted and fit in memory. Refuses a job that one cannot do."""
        if wanted is not None and not (isinstance(wanted, int) and 1 <= wanted <= MAX_WORKERS):
            raise InputError(f"`workers=` is {wanted!r}, but it must be from 1 to {MAX_WORKERS:,}.")
        self.refuse_too_many_fish()
        free = free_memory()
        if (needed := self.memory_bytes(1) - PROGRAM_BYTES) > free:
            needs = self._needs(1)
            first = (words for words, count in needs.items() if count > free)
            cause = next(first, max(needs, key=needs.__getitem__))
            raise InputError(
                f"{self.plan.scenario.label}: {cause} That needs about "
                f"{in_bytes(needed)} of memory, but this machine has {in_bytes(free)} free."
            )
        count = asked = min(wanted or cores(), self.plan.cases * self.plan.replicates)
        while self.memory_bytes(count) - PROGRAM_BYTES > free:
            count -= 1
        if count < asked:
            warn(f"There is only memory for {count} of the {asked} workers.")
        return count

    def refuse_too_many_fish(self) -> None:
        if self.largest.live_fish > MAX_FISH:
            raise InputError(
                f"{self.plan.scenario.label}: {self._stock()} The limit is {MAX_FISH:,} live fish."
            )

    def check_disk(self, folder: Path, share_left: float) -> None:
        """The estimate is rough, so only a job that is far too large is refused."""
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        needed, free = self.disk_bytes * share_left, shutil.disk_usage(existing).free
        words = (
            f"{self.plan.scenario.label}: the results need about {in_bytes(needed)}, but the disk "
            f"of {folder} has {in_bytes(free)} free. Lower run.replicates or "
            "output.fish_replicates, or name a folder on another disk with `out=`."
        )
        if needed > 2 * free:
            raise InputError(words)
        if needed > free:
            warn(words)

    def _needs(self, workers: int) -> dict[str, float]:
        """Bytes, by the words that name the key behind them."""
        in_hand, copies = tasks_in_hand(workers), 2  # an array, and the same as Arrow
        held = in_hand * max(TASK_BYTES, self.row_bytes)
        held += min(in_hand, self.recording_units) * self.fish_bytes
        stock = max(unit.stock_bytes(self.plan.cases) for unit in self.sample)
        listing = max(unit.listing_bytes() for unit in self.sample)
        listing *= min(workers, self.recording_units)
        rows = (
            "output.record_fish_at keeps a row for every fish in each of its years. "
            "List fewer years, or set output.fish_replicates = 0."
        )
        if self.row_bytes > self.fish_bytes:
            rows = "survey.sample_size and survey.years make very many rows. Lower either."
        return {
            self._stock(): workers * stock,
            rows: listing + copies * held,
        }

    def _stock(self) -> str:
        population, live = self.largest.population, self.largest.live_fish
        curve = population.recruitment
        fish = f"about {live:,.0f}" if live < 1e15 else "over 1,000 trillion"
        if curve.model == "proportional" and live > 10 * _unfished_stock(population):
            return (
                f"recruitment.egg_survival is {curve.egg_survival:g}, so the stock "
                f"grows to {fish} fish. Lower it, run.years or recruitment.r0."
            )
        key = "recruits" if curve.model == "series" else "r0"
        return (
            f"recruitment.{key} gives {_most_recruits(population):,.0f} recruits a year and up to "
            f"{fish} live fish. Simulate a smaller stock: results per recruit stay the same."
        )


def _most_recruits(population: Population) -> float:
    curve = population.recruitment
    return max(curve.recruits, default=0) if curve.model == "series" else curve.r0


def _unfished_stock(population: Population) -> Floats:
    """For one case, or for arrays of them. Every fish is taken to grow like the mean."""
    per_recruit = sum(
        group.share * _years_lived(population, group) for group in population.life_histories
    )
    return np.asarray(_most_recruits(population) * per_recruit)


def _years_lived(population: Population, group: LifeHistory) -> Floats:
    by_age, growth, mortality = population.by_age, group.growth, group.mortality
    mid_year = np.array(population.ages) + 0.5 - by_age(growth.t0)
    length_mm = by_age(growth.linf_mm) * -np.expm1(-by_age(growth.k) * mid_year.clip(0))
    relative = length_mm.clip(SHORTEST_FOR_MORTALITY_MM) / by_age(mortality.reference_length_mm)
    m = by_age(mortality.m) * relative ** by_age(mortality.length_power)
    return np.asarray(1 + np.exp(-np.cumsum(m[..., :-1], axis=-1)).sum(axis=-1))


def _fullest_case(plan: Plan) -> int:
    stocks = np.zeros(plan.cases)
    for cases, model in plan.scenario.case_blocks:
        stocks[cases] = _unfished_stock(population_of(model))
    return int(stocks.argmax())


def in_bytes(count: float) -> str:
    unit, size = next(
        ((u, s) for u, s in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)) if count >= s), ("kB", 1e3)
    )
    return f"{count / size:,.{1 if count < 10 * size else 0}f} {unit}"
