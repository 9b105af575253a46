"""How large a job is, and whether this machine can do it. This module does not import numba."""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ibm.batch.machine import cores, free_memory
from ibm.batch.plan import Plan
from ibm.batch.workers import tasks_in_hand
from ibm.engine.size import MAX_FISH, bytes_needed
from ibm.errors import InputError, warn
from ibm.scenario import Model
from ibm.scenario.rates import natural_rate
from ibm.theory.projection import project_model

CASES_SAMPLED = 8
MAX_WORKERS = 4096
# A task is long enough to make its overhead small, and short enough to hold in memory.
TASK_FISH_YEARS = 100e6
TASK_BYTES = 1e6
UNIT_FISH_YEARS = 1e5  # what even the smallest replicate costs
PROGRAM_BYTES = 300e6  # Python with its libraries, and the Parquet buffers
# Bytes a row, in memory and on disk.
ROW_BYTES = {"annual": (200, 110), "ages": (32, 12), "fish": (90, 26), "survey": (90, 45)}
RING_BYTES = (8, 3)


@dataclass(frozen=True)
class Unit:
    """One replicate of one case."""

    model: Model
    live_fish: float  # in the fullest year that is likely
    fish_years: float
    row_bytes: np.ndarray  # in memory and on disk, without `fish/`
    fish_bytes: np.ndarray  # the same for `fish/`, in a replicate that records it

    @classmethod
    def of(cls, model: Model) -> "Unit":
        assert model.stock and model.recruitment
        with np.errstate(all="ignore"):
            annual = project_model(model).annual
        abundance = np.nan_to_num(annual["abundance"], nan=1e30, posinf=1e30).clip(max=1e30)
        sigma, output = model.recruitment.sigma, model.output
        good_year = _most_recruits(model) * np.expm1(3 * sigma - sigma**2 / 2)
        ages = len(model.stock.ages)
        rows = model.run.years * np.array(ROW_BYTES["annual"], float)
        rows += ages * len(model.years_listed(output.record_ages_at)) * np.array(ROW_BYTES["ages"])
        if survey := model.survey:
            sampled = min(survey.sample_size, abundance.max()) * len(
                model.years_listed(survey.years)
            )
            rows += sampled * (np.array(ROW_BYTES["survey"]) + ages * np.array(RING_BYTES))
        years = np.array(model.years_listed(output.record_fish_at), int)
        recorded = abundance[years - 1].sum() * (output.fish_replicates > 0)
        live = max(abundance.max(), float(_unfished_stock(model))) + good_year
        return cls(model, live, abundance.sum(), rows, recorded * np.array(ROW_BYTES["fish"]))


@dataclass(frozen=True)
class Size:
    """Estimates, from the deterministic stock of a sample of the cases."""

    plan: Plan
    largest: Unit
    fish_years: float
    disk_bytes: float
    row_bytes: float  # of one unit in memory, without `fish/`
    fish_bytes: float
    recording_units: int  # how many, from the first, record their fish

    @classmethod
    def of(cls, plan: Plan) -> "Size":
        cases = np.unique(np.linspace(0, plan.cases - 1, CASES_SAMPLED).round().astype(int))
        sample = {int(case): Unit.of(plan.typical_model(int(case))) for case in cases}
        fullest = _fullest_case(plan)
        extremes = [plan.scenario.model(fullest, drawn) for drawn in plan.extreme_draws]
        extremes += [] if fullest in sample else [plan.typical_model(fullest)]
        units = [*sample.values(), *map(Unit.of, extremes)]
        fish_years = np.mean([unit.fish_years for unit in sample.values()])
        disk = [
            plan.replicates * unit.row_bytes[1]
            + min(plan.replicates, unit.model.output.fish_replicates) * unit.fish_bytes[1]
            for unit in sample.values()
        ]
        rows, fish = np.max([(unit.row_bytes[0], unit.fish_bytes[0]) for unit in units], axis=0)
        return cls(
            plan,
            largest=max(units, key=lambda unit: unit.live_fish),
            fish_years=float(fish_years) * plan.cases * plan.replicates,
            disk_bytes=float(np.mean(disk)) * plan.cases,
            row_bytes=rows,
            fish_bytes=fish,
            recording_units=plan.cases * max(unit.model.output.fish_replicates for unit in units),
        )

    def units_a_task(self, first_unit: int) -> int:
        held = self.row_bytes + self.fish_bytes * (first_unit < self.recording_units)
        work = max(self.fish_years / (self.plan.cases * self.plan.replicates), UNIT_FISH_YEARS)
        return max(int(min(TASK_FISH_YEARS / work, TASK_BYTES / held)), 1)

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
        fish = int(min(self.largest.live_fish, MAX_FISH))
        in_hand, copies = tasks_in_hand(workers), 2  # an array, and the same as Arrow
        held = in_hand * max(TASK_BYTES, self.row_bytes)
        held += min(in_hand, self.recording_units) * self.fish_bytes
        model = self.largest.model
        unrecorded = {"output": model.output.model_copy(update={"fish_replicates": 0})}
        stock = bytes_needed(model.model_copy(update=unrecorded), fish)
        listing = (bytes_needed(model, fish) - stock) * min(workers, self.recording_units)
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
        model, live = self.largest.model, self.largest.live_fish
        assert model.recruitment
        fish = f"about {live:,.0f}" if live < 1e15 else "over 1,000 trillion"
        if model.recruitment.model == "proportional" and live > 10 * _unfished_stock(model):
            return (
                f"recruitment.egg_survival is {model.recruitment.egg_survival:g}, so the stock "
                f"grows to {fish} fish. Lower it, run.years or recruitment.r0."
            )
        key = "recruits" if model.recruitment.model == "series" else "r0"
        return (
            f"recruitment.{key} gives {_most_recruits(model):,.0f} recruits a year and up to "
            f"{fish} live fish. Simulate a smaller stock: results per recruit stay the same."
        )


def _most_recruits(model: Model) -> float:
    assert model.recruitment
    if model.recruitment.model == "series":
        return max(model.recruitment.recruits or [0])
    return model.recruitment.unfished_recruits


def _unfished_stock(model: Model) -> np.ndarray:
    """For one case, or for a group's arrays of them."""
    survival = np.exp(-np.cumsum(natural_rate(model)[..., :-1], axis=-1))
    return _most_recruits(model) * (1 + survival.sum(axis=-1))


def _fullest_case(plan: Plan) -> int:
    stocks = np.zeros(plan.cases)
    for cases, model in plan.scenario.groups:
        stocks[cases] = _unfished_stock(model)
    return int(stocks.argmax())


def in_bytes(count: float) -> str:
    unit, size = next(
        ((u, s) for u, s in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)) if count >= s), ("kB", 1e3)
    )
    return f"{count / size:,.{1 if count < 10 * size else 0}f} {unit}"
