"""A stage file: the females of a stock in a few life stages, with no lengths."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.scenario.files import FORMAT_VERSION, check_version, read_chain
from ibm.scenario.keys import keys_of
from ibm.scenario.layers import Layer, Table, flatten
from ibm.scenario.messages import Fault, explain
from ibm.scenario.resolve import merged, sentence
from ibm.scenario.suggestions import unknown
from ibm.scenario.values import Fraction, NumberList, NumberRange, PositiveAge, Section, Words, Year

StageSource = str | os.PathLike[str] | Mapping[str, Any]

MAX_STAGES = 200
DURATIONS = ("years", "growth_probability")  # alternatives
AMOUNT = NumberRange(0, 1e12, open_low=True)

Points = Annotated[int | list[int], NumberList(NumberRange(2, 100_000, whole=True), or_one=True)]


class Stage(Section):
    survival: Fraction
    years: PositiveAge | None = None  # the last stage may have no end
    growth_probability: Annotated[float, NumberRange(0, 1, open_low=True, fraction=True)] | None = (
        None
    )
    young_per_spawner: Annotated[float, NumberRange(0, 1e9)] = 0.0  # female young
    spawning_interval: Annotated[float, NumberRange(1, 50)] = 1.0
    survival_sd: Annotated[float, NumberRange(0, 0.5, fraction=True)] = 0.0
    young_cv: Annotated[float, NumberRange(0, 0.5, fraction=True)] = 0.0
    stay_survival_power: Annotated[float, NumberRange(1, 50)] = 1.0  # 5 in Whitehead's Appendix 4.1

    @property
    def has_end(self) -> bool:
        return bool(self.years or self.growth_probability)

    @property
    def spawning_share(self) -> float:
        return 1 / self.spawning_interval if self.young_per_spawner else 0.0


class Recruitment(Section):
    """Of Y young, Y / (1 - shape (1 - Y / k_young)) are counted."""

    shape: Annotated[float, NumberRange(0, 1, open_low=True, open_high=True, fraction=True)]
    k_young: Annotated[float, AMOUNT]


class Harvest(Section):
    roe_per_female_kg: Annotated[float, NumberRange(0, 500, open_low=True)] | None = None
    rate: Fraction = 0.0  # of the females about to spawn


class Variants(Section):
    max_age: PositiveAge | None = None  # one to try, beside the file's own


class Grid(Section):
    """For young, juveniles and adults. With `largest` the points are evenly spaced from 0."""

    points: Points = [11, 21, 61]  # noqa: RUF012 (pydantic copies defaults)
    largest: Annotated[list[float], NumberList(AMOUNT)] | None = None
    rate_step: Annotated[float, NumberRange(0.001, 1, fraction=True)] = 0.02


class Run(Section):
    years: Year = 400
    replicates: Annotated[int, NumberRange(2, 5000, whole=True)] = 500
    seed: Annotated[int, NumberRange(0, 2**63 - 1, whole=True)] = 1
    starting_adults: Annotated[list[float], NumberList(AMOUNT, or_one=True)] | None = None


class StageModel(Section):
    name: Words
    stages: dict[str, Stage]  # youngest first
    recruitment: Recruitment | None = None
    harvest: Harvest = Harvest()
    variants: Variants = Variants()
    grid: Grid = Grid()
    run: Run = Run()

    @property
    def starting_adults(self) -> list[float]:
        given = self.run.starting_adults or []
        return sorted(set(given)) if isinstance(given, list) else [given]


def load_stages(
    source: StageSource, settings: Mapping[str, Any] | None = None, *, to_optimize: bool = False
) -> StageModel:
    """Read and check a stage file, with `extends` and `settings` as for a scenario."""
    label = label_of(source)
    tables = _tables(source) if isinstance(source, str | os.PathLike | Mapping) else []
    if not any(key.partition(".")[0] == "stages" for _, t in tables for key, _ in flatten(t)):
        raise InputError(
            f"{label} has no [stages], so it is not a stage model. For a stock with ages and "
            "lengths, use `ibm run` or `ibm equilibrium`. For a stage file, see wabash_text."
        )
    layers = [Layer.of(place, table) for place, table in [*tables, ("`settings=`", settings or {})]]
    sentences: list[str] = [fault for layer in layers for fault in layer.faults]
    for layer in layers:
        _replace_durations(layer)
    table = merged(layers)
    known = _known_keys(layers)
    sentences += [fault for layer in layers for fault in _unknown_removals(layer, known)]
    try:
        model = StageModel.model_validate(table)
        faults = [*_faults(model), *(_optimizing_faults(model) if to_optimize else ())]
    except ValidationError as error:
        faults = [_reworded(fault, table) for fault in explain(error, lambda _: known)]
    if sentences or faults:
        raise InputError(*sentences, *(sentence(fault, layers, label) for fault in faults))
    return model


def label_of(source: StageSource) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "scenario"


def _tables(source: StageSource) -> list[tuple[str, Table]]:
    """The tables to lay over one another, each with its label."""
    if isinstance(source, Mapping):
        table = {"name": "Stage model", **source}
        check_version(table.pop("format_version", FORMAT_VERSION), "scenario")
        parent = table.pop("extends", None)
        return [*(_tables(parent) if parent else []), ("scenario", table)]
    *parents, (_, table) = read_chain(source)
    table.setdefault("name", Path(source).stem)  # the parent's name would mislabel it
    return [*((str(path), parent) for path, parent in parents), (os.fspath(source), table)]


def _stages_in(table: Table) -> Table:
    stages = table.get("stages")
    return stages if isinstance(stages, dict) else {}


def _replace_durations(layer: Layer) -> None:
    """Setting one of the alternatives removes the other from the layers below."""
    for stage in _stages_in(layer.table).values():
        if isinstance(stage, dict) and any(stage.get(key, False) is not False for key in DURATIONS):
            for key in DURATIONS:
                stage.setdefault(key, False)


def _known_keys(layers: list[Layer]) -> list[str]:
    """The stages that count as known are those that some layer gives a survival."""
    given = {key for layer in layers for key in layer.spellings}
    names = [name for layer in layers for name in _stages_in(layer.table)]
    stages = [f"stages.{name}" for name in names if f"stages.{name}.survival" in given]
    return [*keys_of(StageModel), *stages, *(k for s in stages for k in keys_of(Stage, f"{s}."))]


def _unknown_removals(layer: Layer, known: list[str]) -> Iterator[str]:
    """A misspelt `key = false` would otherwise leave the key in force, unnoticed."""
    for key, value in flatten(layer.table):
        if value is False and key not in known and not key.endswith(DURATIONS):
            yield f"{layer.label}: {key} {unknown(key, known)}"


def _reworded(fault: Fault, table: Table) -> Fault:
    if fault.key == "stages":
        return Fault("stages", "needs a named table for each stage, such as [stages.adults].")
    if fault.key.endswith(".survival") and fault.words == "is missing.":
        names = ", ".join(_stages_in(table))
        return Fault(fault.key, f"is missing. Every stage needs one, and the stages are {names}.")
    return fault


def _faults(model: StageModel) -> Iterator[Fault]:
    if not 2 <= len(model.stages) <= MAX_STAGES:
        yield Fault(
            "stages", f"has {len(model.stages)}, but it must have 2 to {MAX_STAGES} stages."
        )
        return
    for place, (name, stage) in enumerate(model.stages.items(), 1):
        yield from _stage_faults(f"stages.{name}", stage, last=place == len(model.stages))
    if not any(stage.young_per_spawner for stage in model.stages.values()):
        yield Fault("stages", "has no stage that spawns. Give one of them young_per_spawner.")
    for key, value in (("points", model.grid.points), ("largest", model.grid.largest)):
        if isinstance(value, list) and len(value) != 3:
            wanted = "for young, juveniles and adults"
            yield Fault(f"grid.{key}", f"has {len(value)} numbers, but it needs three: {wanted}.")
    if len(model.starting_adults) > 20:
        yield Fault("run.starting_adults", "has more than the 20 sizes that it may list.")


def _stage_faults(key: str, stage: Stage, last: bool) -> Iterator[Fault]:
    if stage.years and stage.growth_probability:
        yield Fault(f"{key}.years", f"and {key}.growth_probability are both given. Keep one.")
    if not (stage.has_end or last):
        order = "Only the last stage may have no end; stages go from youngest to oldest."
        yield Fault(f"{key}.years", f"is missing. {order}")
    if stage.survival == 0 and not last:
        yield Fault(f"{key}.survival", "is 0, so no fish reaches the next stage.")
    if stage.survival == 1 and not stage.has_end:
        yield Fault(f"{key}.survival", "is 1 in a stage with no end, so its fish would never die.")
    # Past this, a shape of the beta is under 1/2 and most years lie hard against 0 or 1.
    edge = min(stage.survival, 1 - stage.survival)
    widest = (edge**2 * (1 - edge) / (edge + 0.5)) ** 0.5
    if stage.survival_sd > widest:
        yield Fault(
            f"{key}.survival_sd",
            f"is {stage.survival_sd:g}, but a survival of {stage.survival:g} allows "
            f"at most about {0.99 * widest:.3g}.",
        )


def _optimizing_faults(model: StageModel) -> Iterator[Fault]:
    if model.recruitment is None:
        why = "Without a limit to the stock, the best harvest is always to wait."
        yield Fault("recruitment", f"is missing: give its shape and k_young. {why}")
    if model.harvest.roe_per_female_kg is None:
        yield Fault("harvest.roe_per_female_kg", "is missing.")
    if len(model.stages) != 3:
        needs = "`ibm optimize` needs three: young, juveniles and adults"
        yield Fault("stages", f"has {len(model.stages)}, but {needs}.")
        return
    (first, young), (second, juveniles), _ = model.stages.items()
    if young.years != 1:
        yield Fault(f"stages.{first}.years", "must be 1 for `ibm optimize`.")
    for name, stage in ((first, young), (second, juveniles)):
        if stage.young_per_spawner:
            only = "but in `ibm optimize` only the last stage spawns"
            yield Fault(f"stages.{name}.young_per_spawner", f"is above 0, {only}.")
