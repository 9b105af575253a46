"""`ibm.load`: from a file, a bundled name or a dictionary to a checked scenario."""

import difflib
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from ibm.errors import InputError, warn
from ibm.messages import Message
from ibm.scenario import variation
from ibm.scenario.files import (
    FORMAT_VERSION,
    bundled,
    check_version,
    parse_toml,
    read_chain,
    with_slashes,
)
from ibm.scenario.fishery import LENGTH_LIMITS, RATES
from ibm.scenario.keys import key_of, known_keys
from ibm.scenario.layers import Layer, Table, flatten, in_mm, overlap, plain, to_mm
from ibm.scenario.resolve import merged
from ibm.scenario.scenario import Scenario
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.suggestions import unknown
from ibm.scenario.values import shown
from ibm.scenario.writing import with_paths

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario
T = TypeVar("T")

SETTINGS = "`settings=`"  # how messages name them


class Given(NamedTuple):
    """Keys from one file, or from the caller."""

    label: str
    folder: Path  # that its paths start from
    table: Table


def load(source: Source, settings: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    Args:
        source: A path, a bundled scenario's name, a dictionary of sections, or a loaded scenario.
        settings: Keys to lay over it, dotted or nested. None or False removes a key.

    Returns:
        The scenario, to read, change, save or pass to the other functions.

    Raises:
        InputError: With every fault that was found.

    >>> import ibm
    >>> scenario = ibm.load("umr_685mm", {"sweep": {"harvest.cf": [0.1, 0.3]}})
    >>> len(scenario), scenario["growth.linf_mm"]
    (2, 767.0)
    """
    if isinstance(source, Scenario) and not settings:
        return source
    scenario, tables = _start(source)
    if settings:
        tables.append(Given(SETTINGS, Path(), dict(settings)))
    return _checked(scenario, tables)


def load_upload(data: bytes, file_name: str, max_cases: int = variation.MAX_CASES) -> Scenario:
    """A scenario file that may name no file on this machine. It may extend a bundled one."""
    table = parse_toml(data, file_name)

    def refuse(_: str) -> NoReturn:
        words = "names another file, which an upload cannot reach. Use `ibm run` for it."
        raise InputError(
            Message(f"{file_name}: policy_file {words}", key="harvest.control.policy_file")
        )

    with_paths(table, refuse)
    tables = []
    if (parent := table.pop("extends", False)) is not False:
        name = with_slashes(str(parent)).removesuffix(".toml")
        examples = {path.stem: path for path in bundled().values()} | bundled()
        if name not in examples:
            words = (
                f"{file_name}: extends names {shown(parent)}, but an upload can only extend a "
                "bundled scenario. `ibm check` prints a file that stands alone."
            )
            raise InputError(Message(words, key="extends"))
        tables = [given._replace(label=name) for given in _start(examples[name])[1]]
    stem = Path(file_name).stem
    tables.append(Given(file_name, Path(), {"name": stem} | table))
    return _checked(Scenario(stem, file_name, stem, []), tables, max_cases)


def _start(source: Source) -> tuple[Scenario, list[Given]]:
    """An empty scenario, and the tables to lay over it."""
    if isinstance(source, Scenario):
        return source, []
    if isinstance(source, Mapping):
        table = dict(source)
        check_version(table.pop("format_version", FORMAT_VERSION), "scenario")
        parent = table.pop("extends", None)
        scenario, tables = _start(parent or Scenario("scenario", "scenario", "scenario", []))
        return scenario, [*tables, Given("scenario", Path(), table)]
    *parents, (path, table) = chain = read_chain(source)
    if any("stages" in keys for _, keys in chain):
        raise InputError(
            f"{source} describes a stage model, not a stock with ages and lengths. "
            "Use `ibm matrix` or `ibm optimize`."
        )
    table.setdefault("name", path.stem)  # the parent's name would mislabel it
    tables = [Given(str(file), file.parent, keys) for file, keys in parents]
    tables.append(Given(os.fspath(source), path.parent, table))
    return Scenario(path.stem, os.fspath(source), path.stem, []), tables


def _checked(
    scenario: Scenario, tables: list[Given], max_cases: int = variation.MAX_CASES
) -> Scenario:
    faults: list[str] = []
    for given in tables:
        scenario = _add(scenario, given, faults)
    faults += _clashes(scenario)
    if (count := math.prod(scenario.shape)) > max_cases:
        limit = f"the limit is {max_cases:,}"
        faults.append(
            Message(f"{scenario.label}: sweep makes {count:,} cases; {limit}.", key="sweep")
        )
    else:
        with _kept_in(faults):
            _ = scenario.case_blocks
    if not faults:
        with _kept_in(faults):
            for drawn in variation.listed_draws(scenario.uncertainty):
                scenario.inputs(0, drawn)
    if faults:
        raise InputError(*faults)
    for message in (*scenario.warnings, *scenario.cautions):
        warn(Message(f"{scenario.label}: {message}", key=getattr(message, "key", "cautions")))
    return scenario


@contextmanager
def _kept_in(faults: list[str]) -> Iterator[None]:
    """Keep a step's faults for later, so that the user sees them all at once."""
    try:
        yield
    except InputError as error:
        faults += error.args


def _add(below: Scenario, given: Given, faults: list[str]) -> Scenario:
    label = given.label
    table = with_paths(given.table, lambda path: (given.folder / with_slashes(path)).as_posix())
    name = table.pop("name", below.name)
    if not isinstance(name, str):
        words = f"{label}: name is {shown(name)}, but it must be some text in quotes."
        faults.append(Message(words, key="name"))
    if table.pop("extends", False):
        faults.append(
            Message(f"{label}: extends can only be given in the file itself.", key="extends")
        )
    below = _less_cleared(below, table)
    assumed, cautions = (_texts(table, key, label, faults) for key in ("assumed", "cautions"))
    for key in assumed:
        if not key_of(key):
            words = f"{label}: assumed names {key}, which {unknown(key, known_keys(key))}"
            faults.append(Message(words, key="assumed"))
    sweep = _varied(
        _section(table, "sweep", label, faults), f"{label}, [sweep]", variation.sweep_values, faults
    )
    uncertainty = _uncertain(
        _section(table, "uncertainty", label, faults), f"{label}, [uncertainty]", faults
    )
    cases = {}
    with _kept_in(faults):
        cases = variation.named_cases(plain(table.pop("cases", [])) or [], label)

    layer, varied = Layer.of(label, table), [*sweep, *uncertainty]
    notes = [*below.notes, *_replaced_by_zones(layer.table)]
    notes += _mistyped_fisheries(below, [*layer.spellings], varied, cases)
    if label == SETTINGS:
        notes += _out_of_reach(layer, below.cases)
    for key, why in list(_overruled_draws(uncertainty, [*sweep], [*below.layers, layer])):
        uncertainty[key] = None
        notes.append(Message(f"{key} {why}, so its joint draws are not used.", key=key))
    still_assumed = _left_alone(dict.fromkeys(below.assumed), layer, varied)
    return replace(
        below,
        name=name,
        layers=[*below.layers, layer],
        cases=cases or below.cases,
        sweep=_left_alone(below.sweep, layer, varied) | _present(sweep),
        uncertainty=_left_alone(below.uncertainty, layer, varied) | _present(uncertainty),
        assumed=tuple(
            dict.fromkeys([*still_assumed, *_spelt_out(assumed, [*below.layers, layer])])
        ),
        cautions=tuple(dict.fromkeys([*below.cautions, *cautions])),
        notes=tuple(dict.fromkeys(notes)),
    )


def _less_cleared(below: Scenario, table: Table) -> Scenario:
    """`false` empties an inherited list. New cases, or new joint draws, replace the old."""

    def is_cleared(key: str) -> bool:
        return plain(table.get(key, [])) is False

    uncertainty, given = below.uncertainty, table.get("uncertainty")
    nested = isinstance(given, dict) and any(key.startswith(variation.JOINT) for key in given)
    if nested or any(str(key).startswith(f"uncertainty.{variation.JOINT}") for key in table):
        uncertainty = {k: d for k, d in uncertainty.items() if not isinstance(d, JointColumn)}
    return replace(
        below,
        cases={} if "cases" in table else below.cases,
        sweep={} if is_cleared("sweep") else below.sweep,
        uncertainty={} if is_cleared("uncertainty") else uncertainty,
        assumed=() if is_cleared("assumed") else below.assumed,
        cautions=() if is_cleared("cautions") else below.cautions,
    )


def _spelt_out(names: list[str], layers: list[Layer]) -> Iterator[str]:
    """A section's name stands for each key that is given in it."""
    given = [key for key, _ in flatten(merged(layers))] if names else []
    for name in map(in_mm, names):
        yield from [key for key in given if key.startswith(f"{name}.")] or [name]


def _texts(table: Table, key: str, label: str, faults: list[str]) -> list[str]:
    """Take out a list of texts."""
    given = plain(table.pop(key, [])) or []
    texts = [given] if isinstance(given, str) else given
    if isinstance(texts, list) and all(isinstance(text, str) and text.strip() for text in texts):
        return texts
    words = f"{label}: {key} is {shown(given)}, but it must be a list of texts in quotes."
    faults.append(Message(words, key=key))
    return []


def _section(table: Table, name: str, label: str, faults: list[str]) -> Table:
    """Take out a section, whether it is nested or written as dotted keys."""
    taken = plain(table.pop(name, {}))
    for key in [key for key in table if str(key).startswith(f"{name}.")]:
        taken = (taken if isinstance(taken, dict) else {}) | {key.partition(".")[2]: table.pop(key)}
    if taken is False or isinstance(taken, dict):
        return taken or {}
    faults.append(Message(f"{label}: {name} is {shown(taken)}, but it must be a table.", key=name))
    return {}


def _varied(
    section: Table, label: str, read: Callable[[str, Any, str], T], faults: list[str]
) -> dict[str, T | None]:
    """How each key varies. None where it is to stop varying, or is at fault."""
    varied: dict[str, T | None] = {}
    for key, given in variation.entries(section):
        varied[key], place = None, f"{label}: {key}"
        try:
            variation.check_key(key, place)
            varied[key] = None if given is False else read(key, given, place)
        except InputError as error:
            faults += [Message(fault, key=in_mm(key)) for fault in error.args]
    return varied


def _uncertain(section: Table, label: str, faults: list[str]) -> dict[str, Distribution | None]:
    alone = dict(section)
    dotted = [key for key in alone if key.startswith(f"{variation.JOINT}.")]
    joint = alone.pop(variation.JOINT, False) or {k.partition(".")[2]: alone.pop(k) for k in dotted}
    varied = _varied(alone, label, variation.distribution, faults)
    if joint:
        with _kept_in(faults):
            for key, column in variation.joint_columns(joint, f"{label}: joint").items():
                if key in varied:
                    raise InputError(Message(f"{label}: {key} is in joint too. Keep one.", key=key))
                varied[key] = column
    return varied


def _left_alone(by_key: dict[str, T], layer: Layer, varied: list[str]) -> dict[str, T]:
    """The entries whose keys a layer neither sets, varies nor removes."""
    removed = tuple(f"{key}." for key in layer.removals)
    return {
        key: value
        for key, value in by_key.items()
        if not any(overlap(key, other) for other in (*layer.spellings, *varied))
        and not f"{in_mm(key)}.".startswith(removed)
    }


def _present(varied: dict[str, T | None]) -> dict[str, T]:
    return {key: value for key, value in varied.items() if value is not None}


def _replaced_by_zones(table: Table, prefix: str = "") -> Iterator[Message]:
    """Take out the rate and the limits that stand beside zones."""
    if table.get("zones"):
        for name in (*RATES, *LENGTH_LIMITS):
            if table.pop(name, False) is not False:
                words = f"{prefix}{name} is not used, because the zones replace it."
                yield Message(words, key=prefix + name)
    for name, inner in table.items():
        if isinstance(inner, dict):
            yield from _replaced_by_zones(inner, f"{prefix}{name}.")


def _overruled_draws(
    uncertainty: dict[str, Distribution | None], swept: list[str], layers: list[Layer]
) -> Iterator[tuple[str, str]]:
    """Editing a fitted file must not need an edit to each of its rows. Each key, and why."""
    own = dict(flatten(merged(layers))) if uncertainty else {}
    for key, column in uncertainty.items():
        if not isinstance(column, JointColumn):
            continue
        fitted = column.fitted if key == in_mm(key) else to_mm(column.fitted)
        if any(overlap(key, other) for other in swept):
            yield key, "is swept"
        elif fitted is not None and own.get(in_mm(key)) != fitted:
            yield key, f"no longer has its fitted value of {column.fitted:g}"


def _out_of_reach(layer: Layer, cases: dict[str, Table]) -> Iterator[Message]:
    for key in layer.spellings:
        if own := [name for name, keys in cases.items() if any(overlap(key, k) for k in keys)]:
            words = f"does not reach cases that set it themselves: {', '.join(own)}."
            yield Message(f"{SETTINGS} {key} {words}", key=key)


def _mistyped_fisheries(
    below: Scenario, fixed: list[str], varied: list[str], cases: dict[str, Table]
) -> Iterator[Message]:
    """A slip in a fishery's name would add a fishery, with no limits, and leave the meant one."""

    def names(keys: list[str]) -> set[str]:
        return {key.split(".")[1] for key in keys if key.startswith("fisheries.")}

    inherited = names([key for layer in below.layers for key in layer.spellings])
    later = names([*varied, *(key for keys in cases.values() for key in keys)])
    for new, known in ((names(fixed), inherited), (later, inherited | names(fixed))):
        for name in sorted(new - known):
            spelt = {other.lower(): other for other in known}
            for close in difflib.get_close_matches(name.lower(), spelt, 1, 0.75):
                words = f"fisheries.{name} adds a fishery. Was fisheries.{spelt[close]} meant?"
                yield Message(words, key=f"fisheries.{name}")


def _clashes(scenario: Scenario) -> Iterator[Message]:
    """Keys that vary in two ways. A case may set a key of the joint draws: its own value wins."""
    varied = [("[sweep]", key) for key in scenario.sweep]
    varied += [("[uncertainty]", key) for key in scenario.uncertainty]
    in_cases = [(f"case {shown(n)}", key) for n, keys in scenario.cases.items() for key in keys]
    for i, (place, key) in enumerate(varied):
        is_joint = isinstance(scenario.uncertainty.get(key), JointColumn)
        for other_place, other in varied[i + 1 :] + ([] if is_joint else in_cases):
            if overlap(key, other):
                both = f"{key} in {place} and {other} in {other_place}"
                yield Message(f"{scenario.label}: {both} set the same thing. Keep one.", key=key)
