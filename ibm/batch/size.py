"""How large a job is, and whether this machine can do it. This module does not import numba."""

import math
import os
import shutil
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import psutil

from ibm.arrays import Floats
from ibm.batch.plan import Plan
from ibm.batch.workers import SHARING_CASES, tasks_in_hand
from ibm.engine.size import CASES_AT_ONCE, MAX_FISH, bytes_needed
from ibm.errors import InputError, warn
from ibm.messages import KeyName, Message, Option, Origin
from ibm.model.population import Population
from ibm.model.recruitment import RecruitCurve
from ibm.scenario import population_of
from ibm.theory.projection import rough_abundance

CASES_SAMPLED = 8
MAX_WORKERS = 4096
GOOD_YEAR_SDS = 3  # room is kept for a year class this far above the median, on the log scale
ENDLESS_FISH = 1e30  # stands for a stock that grows beyond any number
RUNAWAY_GROWTH = 10  # a stock this many times its unfished size is large because it keeps growing

# A task is long enough to make its overhead small, and short enough to hold in memory.
FEWEST_TASK_FISH_YEARS = 1e8
MOST_TASK_FISH_YEARS = 1e9
TASK_BYTES = 3e6
TASKS = 20  # a run within those bounds has this many, so that its progress shows

PROGRAM_BYTES = 300e6  # Python with its libraries, and the Parquet buffers
ENGINE_BYTES = 200e6  # that numba and the threads still take once the check is done
COPIES_OF_ROWS = 2  # a task's rows are held as arrays, and again as Arrow


class Footprint(NamedTuple):
    """The bytes that some rows take in memory, and on disk."""

    memory: float
    disk: float


ANNUAL_ROW = Footprint(230, 120)
SPLIT_ROW = Footprint(80, 35)  # of by_sex or by_fishery
AGES_ROW = Footprint(32, 12)
FISH_ROW = Footprint(90, 26)
SURVEY_ROW = Footprint(90, 45)
RING = Footprint(8, 3)  # each annulus of a surveyed fish


@dataclass(frozen=True)
class UnitSize:
    """The size of one replicate of one case, estimated from its deterministic stock.

    Attributes:
        population: The case.
        live_fish: The fish alive in the fullest year that is likely.
        fish_years: The fish alive in each year, summed over the years.
        rows: The bytes of its rows in every table but fish/.
        fish_rows: The bytes of its rows in fish/, if the replicate records its fish.
    """

    population: Population
    live_fish: float
    fish_years: float
    rows: Footprint
    fish_rows: Footprint

    @classmethod
    def of(cls, population: Population) -> Self:
        """The estimate for one case."""
        abundance = np.fmin(rough_abundance(population), ENDLESS_FISH)
        curve = population.recruitment
        usual_fish = max(abundance.max(), _unfished_stock(population).item())
        extra_recruits = _most_recruits(curve) * max(_good_year_multiplier(curve) - 1, 0)
        fish_recorded = 0.0
        if population.output.fish_replicates:
            years = np.array(population.years_listed(population.output.record_fish_at), int)
            fish_recorded = abundance[years - 1].sum()
        return cls(
            population,
            live_fish=usual_fish + extra_recruits,
            fish_years=abundance.sum(),
            rows=_rows_footprint(population, abundance.max()),
            fish_rows=_footprint([(fish_recorded, FISH_ROW)]),
        )

    def stock_bytes(self, cases: int) -> int:
        """The memory that the engine needs for some cases like this, without listing their fish."""
        without_listing = replace(self.population.output, fish_replicates=0)
        population = replace(self.population, output=without_listing)
        return bytes_needed(population, min(self.live_fish, MAX_FISH), min(cases, CASES_AT_ONCE))

    def listing_bytes(self) -> int:
        """The further memory that it needs to list one case's fish."""
        return bytes_needed(self.population, min(self.live_fish, MAX_FISH)) - self.stock_bytes(1)

    def disk_bytes(self, replicates: int) -> float:
        """The disk that all of this case's replicates take."""
        recording_replicates = min(replicates, self.population.output.fish_replicates)
        return replicates * self.rows.disk + recording_replicates * self.fish_rows.disk


@dataclass(frozen=True)
class Size:
    """The size of a whole run, estimated from a sample of its cases.

    Attributes:
        plan: The run.
        sample: Cases spread through it, and those that are likely to have the most fish.
        fish_years: The sum over all replicates and cases, which the time taken follows.
        disk_bytes: The size of the result folder.
        row_bytes: The memory of one unit's rows, without fish/.
        fish_bytes: The memory of its rows in fish/.
        recording_units: How many units, from the first, record their fish.
    """

    plan: Plan
    sample: list[UnitSize]
    fish_years: float
    disk_bytes: float
    row_bytes: float
    fish_bytes: float
    recording_units: int

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """The estimate for a run."""
        evenly_spread = np.linspace(0, plan.cases - 1, CASES_SAMPLED).round().astype(int)
        cases = np.unique(evenly_spread).tolist()
        typical = [UnitSize.of(plan.typical_population(case)) for case in cases]

        sample = list(typical)
        fullest_case = _fullest_case(plan)
        for drawn in plan.extreme_draws:
            sample.append(UnitSize.of(plan.scenario.population(fullest_case, drawn)))
        if fullest_case not in cases:
            sample.append(UnitSize.of(plan.typical_population(fullest_case)))

        unit_fish_years = float(np.mean([unit.fish_years for unit in typical]))
        case_disk_bytes = float(np.mean([unit.disk_bytes(plan.replicates) for unit in typical]))
        recording_replicates = max(unit.population.output.fish_replicates for unit in sample)
        return cls(
            plan,
            sample=sample,
            fish_years=unit_fish_years * plan.cases * plan.replicates,
            disk_bytes=case_disk_bytes * plan.cases,
            row_bytes=max(unit.rows.memory for unit in sample),
            fish_bytes=max(unit.fish_rows.memory for unit in sample),
            recording_units=plan.cases * recording_replicates,
        )

    @property
    def largest(self) -> UnitSize:
        """The sampled case with the most fish."""
        return max(self.sample, key=lambda unit: unit.live_fish)

    def units_a_task(self, first_unit: int) -> int:
        """The most units that a task should have, if it starts at this one."""
        unit_bytes = self.row_bytes
        if first_unit < self.recording_units:
            unit_bytes += self.fish_bytes
        all_units = self.plan.cases * self.plan.replicates
        fish_years = np.clip(self.fish_years / TASKS, FEWEST_TASK_FISH_YEARS, MOST_TASK_FISH_YEARS)
        units = all_units * fish_years / max(self.fish_years, 1)
        units = max(units, min(self.plan.cases, SHARING_CASES))
        return max(int(min(units, TASK_BYTES / unit_bytes)), 1)

    def memory_bytes(self, workers: int) -> float:
        """The most memory that the whole program takes with this many threads."""
        return PROGRAM_BYTES + self._job_memory(workers)

    def _job_memory(self, workers: int) -> float:
        return self._stock_memory(workers) + self._rows_memory(workers)

    def _stock_memory(self, workers: int) -> float:
        """The bytes of the live fish and their sums."""
        return workers * max(unit.stock_bytes(self.plan.cases) for unit in self.sample)

    def _rows_memory(self, workers: int) -> float:
        """The bytes of the fish that are being listed, and of rows that wait to be written."""
        listing_workers = min(workers, self.recording_units)
        listing = listing_workers * max(unit.listing_bytes() for unit in self.sample)
        tasks = tasks_in_hand(workers)
        waiting = tasks * max(TASK_BYTES, self.row_bytes)
        waiting += min(tasks, self.recording_units) * self.fish_bytes
        return listing + COPIES_OF_ROWS * waiting

    # Whether this machine can do it.

    def workers(self, wanted: int | None) -> int:
        """As many threads as are wanted and fit in memory. Refuses a job that one cannot do."""
        if wanted is not None and not (isinstance(wanted, int) and 1 <= wanted <= MAX_WORKERS):
            problem = f" is {wanted!r}, but it must be from 1 to {MAX_WORKERS:,}."
            raise InputError(Message(Option("workers"), problem))
        self.refuse_too_many_fish()
        free_bytes = free_memory()
        if self._job_memory(1) > free_bytes:
            raise self._too_little_memory(free_bytes)
        asked = min(wanted or cores(), self.plan.cases * self.plan.replicates)
        count = asked
        while self._job_memory(count) > free_bytes:
            count -= 1
        if count < asked:
            warn(f"There is only memory for {count} of the {asked} workers.")
        return count

    def refuse_too_many_fish(self) -> None:
        """Refuse a stock that the engine cannot follow on any machine."""
        if self.largest.live_fish > MAX_FISH:
            limit = f" The limit is {MAX_FISH:,} live fish."
            raise InputError(Message(self._origin, self._why_so_many_fish(), limit))

    def check_disk(self, folder: Path, share_left: float) -> None:
        """Warn if the disk seems too small, and refuse a job that needs over twice the room."""
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        needed_bytes = self.disk_bytes * share_left
        free_bytes = shutil.disk_usage(existing).free
        message = Message(
            self._origin,
            f"the results need about {in_bytes(needed_bytes)}, ",
            f"but the disk of {folder} has {in_bytes(free_bytes)} free. ",
            Message("Lower ", KeyName("run.replicates"), " or ", KeyName("output.fish_replicates")),
            Message(", or name a folder on another disk with ", Option("out"), "."),
        )
        if needed_bytes > 2 * free_bytes:
            raise InputError(message)
        if needed_bytes > free_bytes:
            warn(message)

    @property
    def _origin(self) -> Origin:
        return Origin(self.plan.scenario.label)

    def _too_little_memory(self, free_bytes: float) -> InputError:
        """The error blames the stock if that alone is too large, and else the larger need."""
        stock_bytes = self._stock_memory(1)
        if stock_bytes > free_bytes or stock_bytes >= self._rows_memory(1):
            cause = self._why_so_many_fish()
        else:
            cause = self._why_so_many_rows()
        shortage = (
            f" That needs about {in_bytes(self._job_memory(1))} of memory, "
            f"but this machine has {in_bytes(free_bytes)} free."
        )
        return InputError(Message(self._origin, cause, shortage))

    def _why_so_many_rows(self) -> Message:
        if self.row_bytes > self.fish_bytes:
            keys = Message(KeyName("survey.sample_size"), " and ", KeyName("survey.years"))
            return Message(keys, " make very many rows. Lower either.")
        return Message(
            KeyName("output.record_fish_at"),
            " keeps a row for every fish in each of its years. List fewer years, or set ",
            KeyName("output.fish_replicates"),
            " = 0.",
        )

    def _why_so_many_fish(self) -> Message:
        population = self.largest.population
        live_fish = self.largest.live_fish
        curve = population.recruitment
        fish = f"about {live_fish:,.0f}" if live_fish < 1e15 else "over 1,000 trillion"
        keeps_growing = live_fish > RUNAWAY_GROWTH * _unfished_stock(population).item()
        if curve.model == "proportional" and keeps_growing:
            return Message(
                KeyName("recruitment.egg_survival"),
                f" is {curve.egg_survival:g}, so the stock grows to {fish} fish. ",
                Message("Lower it, ", KeyName("run.years"), " or ", KeyName("recruitment.r0"), "."),
            )
        key = "recruitment.recruits" if curve.model == "series" else "recruitment.r0"
        return Message(
            KeyName(key),
            f" gives {_most_recruits(curve):,.0f} recruits a year and up to {fish} live fish. ",
            "Simulate a smaller stock: results per recruit stay the same.",
        )


def in_bytes(count: float) -> str:
    """An amount of memory or disk, such as 1.5 GB or 320 MB."""
    unit = "kB"
    amount = count / 1e3
    for larger_unit, unit_bytes in (("MB", 1e6), ("GB", 1e9), ("TB", 1e12)):
        if count >= unit_bytes:
            unit = larger_unit
            amount = count / unit_bytes
    decimals = 1 if amount < 10 else 0
    return f"{amount:,.{decimals}f} {unit}"


# The fish and the rows of one case.


def _most_recruits(curve: RecruitCurve) -> float:
    """The recruits in an unfished year with no luck, or the most in a series."""
    if curve.model == "series":
        return max(curve.recruits, default=0)
    return curve.r0


def _good_year_multiplier(curve: RecruitCurve) -> float:
    """The strongest year class that is likely, over the mean one."""
    multiplier = float(np.exp(GOOD_YEAR_SDS * curve.sigma - curve.sigma**2 / 2))
    if curve.strong_year_chance:
        strong = curve.strong_year_multiplier
        multiplier *= strong / (1 + curve.strong_year_chance * (strong - 1))
    return multiplier


def _unfished_stock(population: Population) -> Floats:
    """The live fish with no fishing, for each case. Every fish is taken to grow like the mean."""
    ages = np.array(population.ages, float)[:, None]
    fish_per_recruit = np.zeros(1)
    for life_history in population.life_histories:
        years_counted = life_history.unfished_survival(ages).sum(axis=0)
        fish_per_recruit = fish_per_recruit + life_history.share * years_counted
    return _most_recruits(population.recruitment) * fish_per_recruit


def _fullest_case(plan: Plan) -> int:
    """The case with the largest unfished stock."""
    live_fish = np.zeros(plan.cases)
    for cases, inputs in plan.scenario.case_blocks:
        live_fish[cases] = _unfished_stock(population_of(inputs))
    return int(live_fish.argmax())


def _rows_footprint(population: Population, live_fish: float) -> Footprint:
    """The bytes of one replicate's rows, in every table but fish/."""
    ages = len(population.ages)
    years_of_ages = len(population.years_listed(population.output.record_ages_at))
    rows = [(float(population.years), ANNUAL_ROW), (ages * years_of_ages, AGES_ROW)]
    if population.splits_by_sex:
        rows.append((population.years * len(population.life_histories), SPLIT_ROW))
    if len(population.fisheries) > 1:
        rows.append((population.years * len(population.fisheries), SPLIT_ROW))
    if population.survey:
        samples = len(population.years_listed(population.survey.years))
        fish_sampled = min(population.survey.sample_size, live_fish) * samples
        rows.append((fish_sampled, SURVEY_ROW))
        rows.append((fish_sampled * ages, RING))
    return _footprint(rows)


def _footprint(rows: list[tuple[float, Footprint]]) -> Footprint:
    """The bytes of so many rows of each kind."""
    return Footprint(
        memory=sum(count * row.memory for count, row in rows),
        disk=sum(count * row.disk for count, row in rows),
    )


# The cores and memory that this process may use, which can be less than the machine has.

# Linux's control groups, by which Slurm and containers set limits.
OWN_GROUPS = Path("/proc/self/cgroup")
GROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_memory() -> float:
    """The bytes left for the fish and their tables, under the tightest limit."""
    free_bytes = float(psutil.virtual_memory().available)
    for room_bytes in _room_in_groups() + _room_under_ulimit():
        free_bytes = min(free_bytes, room_bytes - ENGINE_BYTES)
    return max(free_bytes, 0.0)


def _room_in_groups() -> list[float]:
    """The bytes left under the limit of each control group that holds this process."""
    room_bytes = []
    for line in _read(OWN_GROUPS).splitlines():  # each is number:controllers:group
        _, _, rest_of_line = line.partition(":")
        controllers, _, group = rest_of_line.partition(":")
        group_path = Path(group.lstrip("/"))
        for path in (group_path, *group_path.parents):  # each parent's limit binds too
            if not controllers:  # version 2
                room_bytes.append(_room_in_group(GROUPS / path / "memory.max", "anon"))
            elif "memory" in controllers.split(","):  # version 1
                limit_file = GROUPS / "memory" / path / "memory.limit_in_bytes"
                room_bytes.append(_room_in_group(limit_file, "total_rss"))
    return room_bytes


def _room_in_group(limit_file: Path, used_field: str) -> float:
    """Files that are only cached do not count as used, since the system would drop them."""
    with suppress(ValueError):  # the file is missing, or says "max"
        limit_bytes = float(_read(limit_file))
        words = _read(limit_file.with_name("memory.stat")).split()  # names and numbers in turn
        fields = dict(zip(words[::2], words[1::2], strict=True))
        return limit_bytes - float(fields.get(used_field, 0))
    return math.inf


def _room_under_ulimit() -> list[float]:
    """The bytes left under `ulimit -v` and `ulimit -d`, which only Linux enforces."""
    room_bytes: list[float] = []
    if sys.platform == "linux":
        import resource

        used = psutil.Process().memory_info()
        for kind, used_bytes in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            limit_bytes, _ = resource.getrlimit(kind)
            if limit_bytes != resource.RLIM_INFINITY:
                room_bytes.append(limit_bytes - used_bytes)
    return room_bytes


def _read(path: Path) -> str:
    """A file's text, or none if it cannot be read."""
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
