"""Reading `[sweep]`, `[[cases]]` and `[uncertainty]`: the ways in which keys vary."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.messages import Message
from ibm.scenario.keys import key_of, known_keys, valid_range
from ibm.scenario.layers import flatten, in_mm, overlap, plain, to_mm
from ibm.scenario.messages import explain
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.suggestions import unknown
from ibm.scenario.values import is_number, shown

MAX_CASES = 1_000_000
JOINT = "joint"
# Cases are compared replicate by replicate, in one table.
SHARED = (
    "run.seed",
    "run.replicates",
    "output.egg_thresholds",
    "output.reference_case",
    "output.lengths_of_interest_mm",
    "output.units",
    "reference_points.spr",
    "reference_points.age0_survival_losses",
)
PARAMETERS = {
    "uniform": ({"low", "high"}, set()),
    "normal": ({"mean", "sd"}, {"low", "high"}),
    "lognormal": ({"mean", "sd"}, {"low", "high"}),
    "beta": ({"mean", "sd"}, {"low", "high"}),
    "triangular": ({"low", "mode", "high"}, set()),
    "list": ({"values"}, set()),
}


def entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted keys of a sweep or of `[uncertainty]`, each with its list or table."""
    for name, value in table.items():
        key = f"{prefix}{name}"
        declared = key_of(key)
        if isinstance(value, Mapping) and declared and declared.is_section:
            yield from entries(value, f"{key}.")
        else:
            yield key, plain(value)


def check_key(key: str, place: str) -> None:
    if not key_of(key):
        raise InputError(Message(f"{place} {unknown(key, known_keys(key))}", key=key))
    if any(overlap(key, shared) for shared in SHARED):
        raise InputError(Message(f"{place} cannot vary: all cases share it.", key=key))


def sweep_values(_: str, given: Any, place: str) -> list[Any]:
    if isinstance(given, list) and given:
        return given
    if not (isinstance(given, dict) and set(given) == {"from", "to", "step"}):
        raise InputError(
            f"{place} is {shown(given)}, but it must be a list of values, or a range such as "
            "{ from = 0, to = 0.9, step = 0.05 }."
        )
    numbers = [given["from"], given["to"], given["step"]]
    if not all(is_number(x) and abs(x) < 1e99 for x in numbers):
        raise InputError(f"{place} needs numbers for from, to and step.")
    start, stop, step = (Decimal(str(x)) for x in numbers)  # so that 0.1 + 0.2 is 0.3
    if step <= 0 or stop < start:
        raise InputError(f"{place} needs a step above 0, and `from` no higher than `to`.")
    count = int((stop - start) / step + Decimal("1e-9")) + 1
    if count > MAX_CASES:
        raise InputError(f"{place} has {count:,} values; the limit is {MAX_CASES:,} cases.")
    kind = int if isinstance(numbers[0], int) and isinstance(numbers[2], int) else float
    return [kind(start + i * step) for i in range(count)]


def named_cases(given: Any, label: str) -> dict[str, dict[str, Any]]:
    if not (isinstance(given, list) and all(isinstance(case, Mapping) for case in given)):
        raise InputError(f"{label}: cases must be a list of tables. Write [[cases]] above each.")
    cases: dict[str, dict[str, Any]] = {}
    for place, case in enumerate(given, 1):
        keys = dict(flatten(case))
        name = keys.pop("name", None)
        if not (isinstance(name, str) and name.strip()):
            raise InputError(f'{label}: case {place} needs a name, such as name = "685 mm".')
        if name in cases:
            raise InputError(f"{label}: two cases are named {shown(name)}.")
        for key in keys:
            check_key(key, f"{label}, case {shown(name)}: {key}")
        cases[name] = keys
    return cases


def distribution(key: str, given: Any, place: str) -> Distribution:
    if isinstance(given, list):
        given = {"distribution": "list", "values": given}
    try:
        spec = Distribution.model_validate(given)
    except ValidationError as error:
        faults = explain(error, lambda _: Distribution.model_fields)
        raise InputError(*(f"{place}{f.key and '.'}{f.key} {f.words}" for f in faults)) from None
    needed, optional = PARAMETERS[spec.distribution]
    if not needed <= spec.model_fields_set - {"distribution"} <= needed | optional:
        more = f", and may have {' and '.join(sorted(optional, reverse=True))}" if optional else ""
        raise InputError(
            f"{place} is {spec.distribution}, which needs {', '.join(sorted(needed))}{more}."
        )
    if problem := _problem(key, spec):
        raise InputError(f"{place} {problem}")
    return spec


def joint_columns(given: Any, place: str) -> dict[str, JointColumn]:
    """Each key of `[uncertainty.joint]`, with its value in every row."""
    table = given if isinstance(given, Mapping) and set(given) <= {"keys", "rows", "fitted"} else {}
    keys, rows = plain(table.get("keys")), plain(table.get("rows"))
    if not (_is_list_of(keys, str) and _is_list_of(rows, list)):
        raise InputError(
            f'{place} must have keys, a list such as ["growth.linf_mm", "growth.k"], and rows, a '
            "list such as [[760, 0.22], [780, 0.2]]."
        )
    for number, row in enumerate(rows, 1):
        if len(row) != len(keys):
            raise InputError(
                f"{place} has {len(row)} values in row {number}, but each row must have "
                f"{len(keys)}: one for each key."
            )
    fitted = plain(table.get("fitted", [False] * len(keys)))
    is_sound = isinstance(fitted, list) and all(x is False or is_number(x) for x in fitted)
    if not is_sound or len(fitted) != len(keys):
        raise InputError(f"{place}.fitted must have a number, or false, for each key.")
    columns: dict[str, JointColumn] = {}
    for key, own, values in zip(keys, fitted, zip(*rows, strict=True), strict=True):
        check_key(key, f"{place}: {key}")
        if any(overlap(key, other) for other in columns):
            raise InputError(
                Message(f"{place}: {key} sets the same as another of its keys.", key=key)
            )
        if not (limits := valid_range(key)):
            raise InputError(Message(f"{place}: {key} must be a key that holds a number.", key=key))
        for number, value in enumerate(values, 1):
            try:
                limits(value if key == in_mm(key) else to_mm(value))
            except ValueError as error:
                raise InputError(
                    Message(f"{place}, row {number}: {key} {error}", key=key)
                ) from None
        columns[key] = JointColumn(
            distribution="list", values=list(values), fitted=None if own is False else own
        )
    return columns


def _is_list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, kind) for x in value)


def listed_draws(uncertainty: Mapping[str, Distribution]) -> Iterator[dict[str, Any]]:
    """Each value of each list, and each row of the joint draws, for checking them."""
    table = as_table(uncertainty)
    joint = table.pop(JOINT, {"rows": []})
    yield from (dict(zip(joint["keys"], row, strict=True)) for row in joint["rows"])
    yield from ({key: value} for key, spec in table.items() for value in spec.get("values", ()))


def as_table(uncertainty: Mapping[str, Distribution]) -> dict[str, Any]:
    """`[uncertainty]` as it is written."""
    joint = {k: d for k, d in uncertainty.items() if isinstance(d, JointColumn)}
    table = {k: d.model_dump(exclude_none=True) for k, d in uncertainty.items() if k not in joint}
    if joint:
        fitted = [False if column.fitted is None else column.fitted for column in joint.values()]
        rows = zip(*(column.values or [] for column in joint.values()), strict=True)
        table[JOINT] = {"keys": list(joint)}
        if any(value is not False for value in fitted):
            table[JOINT]["fitted"] = fitted
        table[JOINT]["rows"] = [list(row) for row in rows]
    return table


def _problem(key: str, spec: Distribution) -> str | None:
    if spec.distribution == "list":
        return None if spec.values else "needs at least one value."
    if not (limits := valid_range(in_mm(key))):
        return "is not a number, so it can only be drawn from a list."
    for name in ("low", "mode", "mean", "high"):
        if (value := getattr(spec, name)) is not None:
            value = to_mm(value) if key != in_mm(key) else value
            if not limits.low <= value <= limits.high:
                return f"has {name} = {getattr(spec, name):g}, but the key must be {limits}."
    default = (0.0, 1.0) if spec.distribution == "beta" else (-math.inf, math.inf)
    low = default[0] if spec.low is None else spec.low
    high = default[1] if spec.high is None else spec.high
    if low >= high:
        return "needs low below high."
    if any(x is not None and not low <= x <= high for x in (spec.mode, spec.mean)):
        return f"needs its {'mean' if spec.mode is None else 'mode'} from {low:g} to {high:g}."
    if spec.mean is not None and spec.sd is not None:
        if spec.distribution == "lognormal" and spec.mean <= 0:
            return "is lognormal, so its mean must be above 0."
        widest = math.sqrt((spec.mean - low) * (high - spec.mean))
        if spec.distribution == "beta" and spec.sd >= widest:
            return f"is beta, so with this mean its sd must be below {widest:.3g}."
    return None
