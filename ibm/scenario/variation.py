"""Reading [sweep], [[cases]] and [uncertainty]: the three ways in which keys vary.

A `subject` here is the start of any message about one key: where it came from, and its name.
"""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.messages import KeyName, Message, Origin, Piece, SectionName, UsersText
from ibm.scenario.faults import FaultKind, explain, refusal
from ibm.scenario.keys import key_of, known_keys, valid_range
from ibm.scenario.layers import Table, flatten, in_mm, is_list_of, overlap, plain, to_mm
from ibm.scenario.settings import Distribution, JointColumn
from ibm.scenario.suggestions import unknown
from ibm.scenario.values import TOO_LARGE, as_typed, is_number, must_be, refusal_in

MAX_CASES = 1_000_000
JOINT = "joint"  # the table of [uncertainty] whose keys are drawn together

# How messages name these parts of a file.
IN_SWEEP = Message(SectionName("sweep"))
IN_UNCERTAINTY = Message(SectionName("uncertainty"))

# These keys cannot vary, because cases are compared replicate by replicate, in one table.
SHARED_KEYS = (
    "run.seed",
    "run.replicates",
    "output.egg_thresholds",
    "output.confidence",
    "output.objective",
    "output.reference_case",
    "output.lengths_of_interest_mm",
    "output.units",
    "reference_points.spr",
    "reference_points.age0_survival_losses",
)


class DistributionKeys(NamedTuple):
    """The numbers that describe one kind of distribution.

    Attributes:
        needed: Those that must be given.
        optional: Those that may be given too.
    """

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()


DISTRIBUTION_KEYS = {
    "uniform": DistributionKeys(needed=("high", "low")),
    "normal": DistributionKeys(needed=("mean", "sd"), optional=("low", "high")),
    "lognormal": DistributionKeys(needed=("mean", "sd"), optional=("low", "high")),
    "beta": DistributionKeys(needed=("mean", "sd"), optional=("low", "high")),
    "triangular": DistributionKeys(needed=("high", "low", "mode")),
    "list": DistributionKeys(needed=("values",)),
}


def entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The dotted keys of [sweep] or [uncertainty], each with its list or its table."""
    for name, value in table.items():
        key = f"{prefix}{name}"
        declared = key_of(key)
        if isinstance(value, Mapping) and declared and declared.is_section:
            yield from entries(value, f"{key}.")
        else:
            yield key, plain(value)


def check_key(key: str, subject: Message) -> None:
    """Refuse a key that does not exist, or that cannot vary."""
    if not key_of(key):
        words = unknown(key, known_keys(key))
        raise refusal(subject, " ", words, key=key, kind=FaultKind.UNKNOWN_KEY)
    if any(overlap(key, shared_key) for shared_key in SHARED_KEYS):
        words = Message(" cannot vary: all cases share it.")
        raise refusal(subject, words, key=key, kind=FaultKind.CONFLICT)


def _wrong_value(*pieces: Piece, key: str = "") -> InputError:
    return refusal(*pieces, key=key, kind=FaultKind.WRONG_VALUE)


# [sweep]


def sweep_values(subject: Message, given: object) -> list[Any]:
    """A swept key's values, from a list of them or from a range."""
    if isinstance(given, list) and given:
        return given
    if isinstance(given, dict) and set(given) == {"from", "to", "step"}:
        return _values_of_range(subject, given)
    wanted = "a list of values, or a range such as { from = 0, to = 0.9, step = 0.05 }"
    raise _wrong_value(subject, " ", must_be(given, wanted))


def _values_of_range(subject: Message, given: Table) -> list[float]:
    """From `from` to `to`, which is included if a step lands on it."""
    if not all(is_number(number) and abs(number) < TOO_LARGE for number in given.values()):
        raise _wrong_value(subject, " needs numbers for from, to and step.")
    # In decimals, 0.1 + 0.2 is exactly 0.3.
    start = Decimal(str(given["from"]))
    stop = Decimal(str(given["to"]))
    step = Decimal(str(given["step"]))
    if step <= 0 or stop < start:
        raise _wrong_value(subject, " needs a step above 0, and `from` no higher than `to`.")
    slack = Decimal("1e-9")  # of a step, for an end that was itself computed
    count = int((stop - start) / step + slack) + 1
    if count > MAX_CASES:
        words = f" has {count:,} values; the limit is {MAX_CASES:,} cases."
        raise refusal(subject, words, kind=FaultKind.TOO_MANY_CASES)
    if isinstance(given["from"], int) and isinstance(given["step"], int):
        return [int(start + steps * step) for steps in range(count)]
    return [float(start + steps * step) for steps in range(count)]


# [[cases]]


def in_case(name: str) -> Message:
    """How messages name the part of a file that is one named case."""
    return Message("case ", as_typed(name))


def named_cases(given: object, label: str) -> dict[str, Table]:
    """Each case's dotted keys, by its name. `label` is how messages name the file."""
    origin = Origin(label)
    if not (isinstance(given, list) and all(isinstance(case, Mapping) for case in given)):
        words = " must be a list of tables. Write [[cases]] above each."
        raise _wrong_value(origin, KeyName("cases"), words)
    cases: dict[str, Table] = {}
    for position, case in enumerate(given, 1):
        keys = dict(flatten(case))
        name = keys.pop("name", None)
        if not (isinstance(name, str) and name.strip()):
            words = f'case {position} needs a name, such as name = "685 mm".'
            raise refusal(origin, words, kind=FaultKind.MISSING)
        if name in cases:
            words = Message("two cases are named ", as_typed(name), ".")
            raise refusal(origin, words, kind=FaultKind.GIVEN_TWICE)
        for key in keys:
            check_key(key, Message(Origin(label, in_case(name)), KeyName(key)))
        cases[name] = keys
    return cases


# [uncertainty]


def distribution(subject: Message, key: str, given: object) -> Distribution:
    """An uncertain key's distribution, from its table or from a list of equally likely values."""
    if isinstance(given, list):
        given = {"distribution": "list", "values": given}
    try:
        checked = Distribution.model_validate(given)
    except ValidationError as error:
        messages = []
        for fault in explain(error, lambda _: Distribution.model_fields):
            parameter = f".{fault.key}" if fault.key else ""
            messages.append(Message(subject, parameter, " ", fault.words, kind=fault.kind))
        raise InputError(*messages) from None
    problem = _wrong_parameters(checked) or _wrong_numbers(key, checked)
    if problem:
        raise _wrong_value(subject, " ", problem)
    return checked


def _wrong_parameters(given: Distribution) -> str | None:
    """The words that follow the key, if a number is missing or is not one of this kind's."""
    needed, optional = DISTRIBUTION_KEYS[given.distribution]
    given_names = given.model_fields_set - {"distribution"}
    if given_names.issuperset(needed) and given_names.issubset(needed + optional):
        return None
    words = f"is {given.distribution}, which needs {', '.join(needed)}"
    if optional:
        words += f", and may have {' and '.join(optional)}"
    return f"{words}."


def _wrong_numbers(key: str, given: Distribution) -> str | None:
    """The words that follow the key, if the numbers do not suit the key or one another."""
    if given.distribution == "list":
        return None if given.values else "needs at least one value."
    limits = valid_range(key)
    if not limits:
        return "is not a number, so it can only be drawn from a list."
    for name in ("low", "mode", "mean", "high"):
        value = getattr(given, name)
        if value is not None and not limits.low <= _in_metric(key, value) <= limits.high:
            typed = UsersText(f"{value:g}")
            return Message(f"has {name} = ", typed, f", but the key must be {limits}.")

    low, high = given.ends
    if low >= high:
        return "needs low below high."
    for name in ("mode", "mean"):
        value = getattr(given, name)
        if value is not None and not low <= value <= high:
            return f"needs its {name} from {low:g} to {high:g}."
    if given.mean is None or given.sd is None:
        return None
    if given.distribution == "lognormal" and given.mean <= 0:
        return "is lognormal, so its mean must be above 0."
    if given.distribution == "beta":
        widest_sd = math.sqrt((given.mean - low) * (high - given.mean))
        if given.sd >= widest_sd:
            return f"is beta, so with this mean its sd must be below {widest_sd:.3g}."
    return None


def _in_metric(key: str, value: Any) -> Any:
    """A key's value, in mm if the key is one of inches."""
    return value if key == in_mm(key) else to_mm(value)


def joint_columns(given: object, origin: Origin) -> dict[str, JointColumn]:
    """Each key of [uncertainty.joint], with its value in every row."""
    subject = Message(origin, JOINT)
    keys, rows, fitted_values = _joint_lists(given, subject)
    columns: dict[str, JointColumn] = {}
    for position, key in enumerate(keys):
        key_subject = Message(subject, ": ", KeyName(key))
        check_key(key, key_subject)
        if any(overlap(key, earlier_key) for earlier_key in columns):
            words = " sets the same as another of its keys."
            raise refusal(key_subject, words, key=key, kind=FaultKind.GIVEN_TWICE)
        limits = valid_range(key)
        if not limits:
            raise _wrong_value(key_subject, " must be a key that holds a number.", key=key)

        values = [row[position] for row in rows]
        for row_number, value in enumerate(values, 1):
            try:
                limits(_in_metric(key, value))
            except ValueError as error:
                row_subject = Message(subject, f", row {row_number}: ", KeyName(key))
                raise _wrong_value(row_subject, " ", refusal_in(error), key=key) from None
        fitted = None if fitted_values[position] is False else fitted_values[position]
        columns[key] = JointColumn(distribution="list", values=values, fitted=fitted)
    return columns


def _joint_lists(given: object, subject: Message) -> tuple[list[str], list[list[Any]], list[Any]]:
    """The `keys`, `rows` and `fitted` of [uncertainty.joint], with their shapes checked."""
    table: Mapping[str, Any] = {}
    if isinstance(given, Mapping) and set(given) <= {"keys", "rows", "fitted"}:
        table = given
    keys = plain(table.get("keys"))
    rows = plain(table.get("rows"))
    if not (is_list_of(keys, str) and is_list_of(rows, list)):
        raise _wrong_value(
            subject,
            ' must have keys, a list such as ["growth.linf_mm", "growth.k"], ',
            "and rows, a list such as [[760, 0.22], [780, 0.2]].",
        )
    for row_number, row in enumerate(rows, 1):
        if len(row) != len(keys):
            raise _wrong_value(
                subject,
                f" has {len(row)} values in row {row_number}, ",
                f"but each row must have {len(keys)}: one for each key.",
            )
    fitted = plain(table.get("fitted", [False] * len(keys)))
    has_one_for_each_key = isinstance(fitted, list) and len(fitted) == len(keys)
    if not (has_one_for_each_key and all(value is False or is_number(value) for value in fitted)):
        raise _wrong_value(subject, ".fitted must have a number, or false, for each key.")
    return keys, rows, fitted


def listed_draws(uncertainty: Mapping[str, Distribution]) -> Iterator[Table]:
    """Each row of the joint draws, and each value of each list, so that all can be checked."""
    table = as_table(uncertainty)
    joint = table.pop(JOINT, None)
    if joint:
        for row in joint["rows"]:
            yield dict(zip(joint["keys"], row, strict=True))
    for key, written in table.items():
        for value in written.get("values", ()):
            yield {key: value}


def as_table(uncertainty: Mapping[str, Distribution]) -> Table:
    """[uncertainty] as it is written in a file."""
    table: Table = {}
    columns = {}
    for key, given in uncertainty.items():
        if isinstance(given, JointColumn):
            columns[key] = given
        else:
            table[key] = given.model_dump(exclude_none=True)
    if columns:
        table[JOINT] = _joint_table(columns)
    return table


def _joint_table(columns: dict[str, JointColumn]) -> Table:
    table: Table = {"keys": list(columns)}
    fitted_values = [column.fitted for column in columns.values()]
    if any(value is not None for value in fitted_values):
        table["fitted"] = plain(fitted_values)  # TOML has no None, so false stands for it
    values_by_key = [column.values or [] for column in columns.values()]
    table["rows"] = [list(row) for row in zip(*values_by_key, strict=True)]
    return table
