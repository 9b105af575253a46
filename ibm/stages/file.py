"""A stage file: the females of a stock in a few life stages, with no lengths.

The classes are its sections, and their attributes are its keys. `load_stages` reads and checks one.
"""

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.messages import Command, KeyName, Message, SectionName, UsersText, joined
from ibm.scenario.faults import Fault, FaultKind, explain, missing_key_fault, unknown_key_fault
from ibm.scenario.files import FORMAT_VERSION, check_version, read_chain
from ibm.scenario.keys import keys_of
from ibm.scenario.layers import SETTINGS, Layer, Table, flatten, is_within, table_or_empty
from ibm.scenario.resolve import merged, sentence
from ibm.scenario.values import Fraction, NumberList, NumberRange, PositiveAge, Section, Words, Year

StageSource = str | os.PathLike[str] | Mapping[str, Any]  # a path, a bundled name, or the sections

MAX_STAGES = 200
MAX_STARTS = 20  # sizes in run.starting_adults
STAGES_TO_OPTIMIZE = 3  # young, juveniles and adults
DURATIONS = ("years", "growth_probability")  # two ways to say how long a stage lasts

NUMBER_OF_FISH = NumberRange(0, 1e12, open_low=True)
Chance = Annotated[float, NumberRange(0, 1, open_low=True, fraction=True)]
Points = Annotated[int | list[int], NumberList(NumberRange(2, 100_000, whole=True), or_one=True)]


class Stage(Section):
    """One stage of a female's life. Only the last may have no end.

    Attributes:
        survival: The share that live through a year, on average.
        years: How long the stage lasts.
        growth_probability: In place of that, the share of the survivors that move on each year.
        young_per_spawner: The female young of a female that spawns.
        spawning_interval: The years from one spawning to the next.
        survival_sd: The standard deviation of survival from year to year.
        young_cv: The CV of the young per spawner from year to year.
        stay_survival_power: The fish that stay in the stage survive at `survival` to this power.
            It is 5 in Whitehead's Appendix 4.1.
    """

    survival: Fraction
    years: PositiveAge | None = None
    growth_probability: Chance | None = None
    young_per_spawner: Annotated[float, NumberRange(0, 1e9)] = 0.0
    spawning_interval: Annotated[float, NumberRange(1, 50)] = 1.0
    survival_sd: Annotated[float, NumberRange(0, 0.5, fraction=True)] = 0.0
    young_cv: Annotated[float, NumberRange(0, 0.5, fraction=True)] = 0.0
    stay_survival_power: Annotated[float, NumberRange(1, 50)] = 1.0

    @property
    def has_end(self) -> bool:
        """Whether its fish ever leave it alive."""
        return bool(self.years or self.growth_probability)

    @property
    def spawning_share(self) -> float:
        """The share of its fish that spawn in a year."""
        return 1 / self.spawning_interval if self.young_per_spawner else 0.0


class StageRecruitment(Section):
    """The limit to the stock: of Y young born, Y / (1 - shape (1 - Y / k_young)) are counted.

    Attributes:
        shape: How strongly the young depend on their density, from 0 to 1.
        k_young: The number of young at which as many are counted as are born.
    """

    shape: Annotated[float, NumberRange(0, 1, open_low=True, open_high=True, fraction=True)]
    k_young: Annotated[float, NUMBER_OF_FISH]


class StageHarvest(Section):
    """The fishery, which takes only the females that are about to spawn.

    Attributes:
        roe_per_female_kg: The roe from each.
        rate: The share of them that it takes in a year.
    """

    roe_per_female_kg: Annotated[float, NumberRange(0, 500, open_low=True)] | None = None
    rate: Fraction = 0.0


class Variants(Section):
    """Other life histories to try, beside the file's own.

    Attributes:
        max_age: An oldest age, in years.
    """

    max_age: PositiveAge | None = None


class PolicyGrid(Section):
    """The stock sizes and the rates among which the best policy is looked for.

    Attributes:
        points: How many sizes of young, of juveniles and of adults; or one number for all three.
        largest: The largest size of each. The points are then evenly spaced from 0.
        rate_step: The step between the harvest rates that are tried.
    """

    points: Points = [11, 21, 61]  # noqa: RUF012 (pydantic copies defaults)
    largest: Annotated[list[float], NumberList(NUMBER_OF_FISH)] | None = None
    rate_step: Annotated[float, NumberRange(0.001, 1, fraction=True)] = 0.02


class StageRun(Section):
    """How the stock is followed forward.

    Attributes:
        years: For how long.
        replicates: How many times, each with its own luck.
        seed: It sets that luck.
        starting_adults: The numbers of adults to start from.
    """

    years: Year = 400
    replicates: Annotated[int, NumberRange(2, 5000, whole=True)] = 500
    seed: Annotated[int, NumberRange(0, 2**63 - 1, whole=True)] = 1
    starting_adults: Annotated[list[float], NumberList(NUMBER_OF_FISH, or_one=True)] | None = None


class StageModel(Section):
    """A whole stage file.

    Attributes:
        name: Its title.
        stages: Each stage under its name, youngest first.
        recruitment: The limit to the stock. The matrix does without it.
        harvest: The fishery.
        variants: Other life histories for the matrix to try.
        grid: Where the best policy is looked for.
        run: How the stock is followed forward.
    """

    name: Words
    stages: dict[str, Stage]
    recruitment: StageRecruitment | None = None
    harvest: StageHarvest = StageHarvest()
    variants: Variants = Variants()
    grid: PolicyGrid = PolicyGrid()
    run: StageRun = StageRun()

    @property
    def starting_adults(self) -> list[float]:
        """The different numbers of adults to start from, smallest first. There may be none."""
        given = self.run.starting_adults or []
        return sorted(set(given)) if isinstance(given, list) else [given]


# Reading.


def load_stages(
    source: StageSource, settings: Mapping[str, Any] | None = None, *, to_optimize: bool = False
) -> StageModel:
    """Read and check a stage file, with `extends` and `settings` as for a scenario.

    Args:
        source: A path, a bundled file's name, or a dictionary of its sections.
        settings: Keys to lay over it.
        to_optimize: Whether it must also have all that `ibm.optimize` needs.
    """
    label = label_of(source)
    tables = _tables(source) if isinstance(source, str | os.PathLike | Mapping) else []
    if not any(_has_stages(table) for _, table in tables):
        raise _not_a_stage_model(label)

    layers = [Layer.of(table_label, table) for table_label, table in tables]
    layers.append(Layer.of(SETTINGS, settings or {}))
    messages: list[str] = []
    for layer in layers:
        messages += layer.faults
        _replace_durations(layer)
    known_keys = _known_keys(layers)
    for layer in layers:
        messages += _unknown_removals(layer, known_keys)

    table = merged(layers)
    try:
        model = StageModel.model_validate(table)
    except ValidationError as error:
        faults = [_reworded(fault, table) for fault in explain(error, lambda _: known_keys)]
    else:
        faults = list(_faults(model))
        if to_optimize:
            faults += _optimizing_faults(model)
    messages += [sentence(fault, layers, label) for fault in faults]
    if messages:
        raise InputError(*messages)
    return model


def label_of(source: StageSource) -> str:
    """What messages call the file."""
    return os.fspath(source) if isinstance(source, str | os.PathLike) else "scenario"


def _tables(source: StageSource) -> list[tuple[str, Table]]:
    """The tables to lay over one another, the most basic first, each with its label."""
    label = label_of(source)
    if isinstance(source, Mapping):
        table = {"name": "Stage model", **source}
        check_version(table.pop("format_version", FORMAT_VERSION), label)
        parent = table.pop("extends", None)
        tables = _tables(parent) if parent else []
    else:
        chain = read_chain(source)
        _, table = chain.pop()
        table.setdefault("name", Path(source).stem)  # the parent's name would mislabel it
        tables = [(str(path), parent_table) for path, parent_table in chain]
    tables.append((label, table))
    return tables


def _has_stages(table: Table) -> bool:
    return any(is_within(key, "stages") for key, _ in flatten(table))


def _not_a_stage_model(label: str) -> InputError:
    message = Message(
        UsersText(label),
        " has no ",
        SectionName("stages"),
        ", so it is not a stage model. For a stock with ages and lengths, use ",
        Command("run"),
        " or ",
        Command("equilibrium"),
        ". For a stage file, see wabash_text.",
    )
    return InputError(message)


def _stages_in(table: Table) -> Table:
    return table_or_empty(table.get("stages"))


def _replace_durations(layer: Layer) -> None:
    """Where a layer says how long a stage lasts in one way, make it remove the other way."""
    for stage in _stages_in(layer.table).values():
        stage_keys = table_or_empty(stage)
        if any(stage_keys.get(key, False) is not False for key in DURATIONS):
            for key in DURATIONS:
                stage_keys.setdefault(key, False)


def _known_keys(layers: list[Layer]) -> list[str]:
    """Every key that may be given. A stage counts as known if some layer gives it a survival."""
    given_keys: set[str] = set()
    stage_names: list[str] = []
    for layer in layers:
        given_keys.update(layer.spellings)
        stage_names.extend(_stages_in(layer.table))
    sections = [f"stages.{name}" for name in stage_names if f"stages.{name}.survival" in given_keys]
    known_keys = [*keys_of(StageModel), *sections]
    for section in sections:
        known_keys += keys_of(Stage, f"{section}.")
    return known_keys


# Checking.


def _unknown_removals(layer: Layer, known_keys: list[str]) -> Iterator[Message]:
    """A fault for each misspelt `key = false`, which would otherwise leave the key in force."""
    for key, value in flatten(layer.table):
        if value is False and key not in known_keys and not key.endswith(DURATIONS):
            yield unknown_key_fault(key, known_keys).as_sentence(layer.origin)


def _reworded(fault: Fault, table: Table) -> Fault:
    """The fault, with more help where it is about the stages, whose names the user chooses."""
    if fault.key == "stages":
        example = SectionName("stages.adults")
        words = Message("needs a named table for each stage, such as ", example, ".")
        return Fault(fault.key, words, fault.kind)
    if fault.kind is FaultKind.MISSING and fault.key.endswith(".survival"):
        names = joined([UsersText(name) for name in _stages_in(table)], ", ")
        words = Message("is missing. Every stage needs one, and the stages are ", names, ".")
        return Fault(fault.key, words, fault.kind)
    return fault


def _faults(model: StageModel) -> Iterator[Fault]:
    """What is wrong with a file whose keys are each valid alone."""
    stage_count = len(model.stages)
    if not 2 <= stage_count <= MAX_STAGES:
        words = f"has {stage_count}, but it must have 2 to {MAX_STAGES} stages."
        yield Fault("stages", words, FaultKind.WRONG_VALUE)
        return
    for position, (name, stage) in enumerate(model.stages.items(), 1):
        yield from _stage_faults(f"stages.{name}", stage, is_last=position == stage_count)
    if not any(stage.young_per_spawner for stage in model.stages.values()):
        remedy = Message("Give one of them ", KeyName("young_per_spawner"), ".")
        yield Fault("stages", "has no stage that spawns. " + remedy, FaultKind.NEEDS_KEY)

    for key, value in (("grid.points", model.grid.points), ("grid.largest", model.grid.largest)):
        if isinstance(value, list) and len(value) != STAGES_TO_OPTIMIZE:
            words = f"has {len(value)} numbers, but it needs three: "
            yield Fault(key, words + "for young, juveniles and adults.", FaultKind.WRONG_VALUE)
    if len(model.starting_adults) > MAX_STARTS:
        words = f"has more than the {MAX_STARTS} sizes that it may list."
        yield Fault("run.starting_adults", words, FaultKind.WRONG_VALUE)


def _stage_faults(section: str, stage: Stage, is_last: bool) -> Iterator[Fault]:
    """What is wrong with one stage. Its `section` is a key such as stages.adults."""
    if stage.years and stage.growth_probability:
        other_key = KeyName(f"{section}.growth_probability")
        both = Message("and ", other_key, " are both given. Keep one.")
        yield Fault(f"{section}.years", both, FaultKind.GIVEN_TWICE)
    if not (stage.has_end or is_last):
        order = "Only the last stage may have no end; stages go from youngest to oldest."
        yield Fault(f"{section}.years", f"is missing. {order}", FaultKind.MISSING)
    if stage.survival == 0 and not is_last:
        yield Fault(f"{section}.survival", "is 0, so no fish reaches the next stage.")
    if stage.survival == 1 and not stage.has_end:
        words = "is 1 in a stage with no end, so its fish would never die."
        yield Fault(f"{section}.survival", words)
    widest_sd = _widest_survival_sd(stage.survival)
    if stage.survival_sd > widest_sd:
        words = (
            f"is {stage.survival_sd:g}, but a survival of {stage.survival:g} allows "
            f"at most about {0.99 * widest_sd:.3g}."
        )
        yield Fault(f"{section}.survival_sd", words)


def _widest_survival_sd(survival: float) -> float:
    """Past this, a shape of survival's beta distribution is under 1/2.

    Most years would then lie hard against 0 or 1.
    """
    to_nearer_end = min(survival, 1 - survival)
    return math.sqrt(to_nearer_end**2 * (1 - to_nearer_end) / (to_nearer_end + 0.5))


def _optimizing_faults(model: StageModel) -> Iterator[Fault]:
    """What keeps the best policy from being found for this file."""
    optimize = Command("optimize")
    if model.recruitment is None:
        words = Message(
            "is missing: give its ",
            KeyName("shape"),
            " and ",
            KeyName("k_young"),
            ". Without a limit to the stock, the best harvest is always to wait.",
        )
        yield Fault("recruitment", words, FaultKind.MISSING)
    if model.harvest.roe_per_female_kg is None:
        yield missing_key_fault("harvest.roe_per_female_kg")
    if len(model.stages) != STAGES_TO_OPTIMIZE:
        needs = Message(optimize, " needs three: young, juveniles and adults.")
        yield Fault("stages", f"has {len(model.stages)}, but " + needs, FaultKind.WRONG_VALUE)
        return

    young_name, juveniles_name, _ = model.stages
    if model.stages[young_name].years != 1:
        words = Message("must be 1 for ", optimize, ".")
        yield Fault(f"stages.{young_name}.years", words, FaultKind.WRONG_VALUE)
    for name in (young_name, juveniles_name):
        if model.stages[name].young_per_spawner:
            words = Message("is above 0, but in ", optimize, " only the last stage spawns.")
            yield Fault(f"stages.{name}.young_per_spawner", words, FaultKind.WRONG_VALUE)
