"""Reading `[sweep]`, `[[cases]]` and `[uncertainty]`: the ways in which keys vary."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from ibm.errors import InputError
from ibm.scenario.layers import flatten, in_mm, overlap, plain, to_mm
from ibm.scenario.messages import explain, unknown
from ibm.scenario.model import KEYS, valid_range
from ibm.scenario.settings import Distribution
from ibm.scenario.values import is_number, shown

MAX_CASES = 1_000_000
# Cases are compared replicate by replicate, in one table.
SHARED = (
    "run.seed",
    "run.replicates",
    "output.egg_thresholds",
    "output.reference_case",
    "output.lengths_of_interest_mm",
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
        is_section = any(known.startswith(f"{key}.") for known in KEYS)
        if isinstance(value, Mapping) and is_section:
            yield from entries(value, f"{key}.")
        else:
            yield key, plain(value)


def check_key(key: str, place: str) -> None:
    if in_mm(key) not in KEYS:
        raise InputError(f"{place} {unknown(key, KEYS)}")
    if any(overlap(key, shared) for shared in SHARED):
        raise InputError(f"{place} cannot vary: all cases share it.")


def sweep_values(given: Any, place: str) -> list[Any]:
    if isinstance(given, list) and given:
        return given
    if not (isinstance(given, dict) and set(given) == {"from", "to", "step"}):
        raise InputError(
            f"{place} is {shown(given)}, but it is a list of values, or a range such as "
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
        raise InputError(f"{label}: cases is a list of tables. Write [[cases]] above each.")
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
        faults = explain(error, Distribution.model_fields)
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


def _problem(key: str, spec: Distribution) -> str | None:
    if spec.distribution == "list":
        return None if spec.values else "needs at least one value."
    if not (limits := valid_range(in_mm(key))):
        return "is not a number, so it can only be drawn from a list."
    for name in ("low", "mode", "mean", "high"):
        if (value := getattr(spec, name)) is not None:
            value = to_mm(value) if key != in_mm(key) else value
            if not limits.low <= value <= limits.high:
                return f"has {name} = {getattr(spec, name):g}, but the key is {limits}."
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
