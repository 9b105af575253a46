"""A scenario from a sample's estimates, with the source of each value beside it."""

import json
import tomllib
import warnings
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ibm.errors import InputError
from ibm.estimate.failure import Estimate
from ibm.estimate.growth import PARAMETERS, length_at
from ibm.estimate.reproduction import share_mature
from ibm.estimate.size import SIZE_CLASSES
from ibm.estimate.stock import Stock
from ibm.scenario import Model, load
from ibm.scenario.files import FORMAT_VERSION
from ibm.scenario.layers import SUPERSEDES, flatten, overlap
from ibm.scenario.model import valid_range
from ibm.scenario.values import is_number

# The assumptions that a comparison of limits depends on most, and that a sample could replace.
WEIGHTY = ("mortality.cm", "weight.b", "maturity.female_length_mm", "spawning.female_interval")


class Value(NamedTuple):
    value: Any
    source: str  # begins with "estimated", "assumed" or "given"


Values = dict[str, Value]


def scenario_text(
    path: Path, stock: Stock, data_name: str, settings: Mapping[str, Any], unfished: bool
) -> tuple[str, list[str]]:
    """The file to write at `path`, checked, and what to warn its user of."""
    values = _values(stock, unfished)
    for key, value in flatten(settings):
        section, _, name = key.rpartition(".")
        replaced = [key, *(f"{section}.{other}" for other in SUPERSEDES.get(name, ()))]
        values = {k: v for k, v in values.items() if not any(overlap(k, r) for r in replaced)}
        if value is not False:
            values[key] = Value(value, "given")
    text = _as_toml(values.pop("name", Value(path.stem, "")).value, data_name, stock, values)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # every command that reads the file gives them
            load(tomllib.loads(text))
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} was not written: it would not run.", *error.args) from None
    return text, list(_cautions(path, values, stock.estimates))


def _cautions(path: Path, values: Values, found: Estimate) -> Iterator[str]:
    if assumed := [k for k in WEIGHTY if k in values and values[k].source.startswith("assumed")]:
        listing = ", ".join(f"{key} = {values[key].value:g}" for key in assumed)
        yield f"{path} assumes {listing}. Yield and SPR depend on these: put in your stock's own."
    for key in ("growth.linf_mm", "growth.linf_in", "growth.t0"):
        if key in values and values[key].source == "given" != values["growth.k"].source:
            yield f"--set {key} leaves K as it was fitted. --linf-mm and --t0 fit K to suit them."
    total, cm = _catch_curve(found), values.get("mortality.cm")
    if total and cm and is_number(cm.value) and cm.value > total["a"]:
        yield f"{path}: mortality.cm is above the catch curve's total mortality, {total['a']:.3f}."


def _values(stock: Stock, unfished: bool) -> Values:
    found = stock.estimates
    which = "growth_by_key" if "growth_by_key" in found else "growth"
    if not (curve := found[which]):
        raise InputError(
            f"No scenario was written, because there is no growth curve. {found['reasons'][which]}",
            "A scenario needs lengths and ages. If they give no curve, try --linf-mm and --t0.",
        )
    max_age = max(int(np.nanmax(stock.fish.age)), 1)
    oldest_mm = float(length_at(max_age, curve))
    return {
        "stock.max_age": Value(
            max_age, "estimated: the oldest fish sampled; others may live longer"
        ),
        "stock.female_fraction": _female_fraction(found["sex_ratio"]),
        **_growth(curve, found["spread"], which == "growth_by_key"),
        **_weight(found["weight"]),
        **_mortality(found, unfished),
        **_maturity(found["maturity"], max_age, oldest_mm),
        "spawning.female_interval": Value(
            1, "assumed: years between spawnings; sturgeon take 2 or more"
        ),
        **_fecundity(found["fecundity"]),
        "recruitment.model": Value("constant", "assumed: as in FAMS, eggs do not limit recruits"),
        "recruitment.r0": Value(1000, "assumed: age-0 recruits a year; it scales the stock"),
        **_size_classes(found["size_structure"]),
        "harvest.cf": Value(0.2, "assumed: share of legal fish caught in a year; a rate to try"),
        "harvest.min_length_mm": Value(int(round(0.8 * oldest_mm, -1)), "assumed: a limit to try"),
        "run.years": Value(max(100, 2 * max_age), "assumed: the summary averages the second half"),
        "run.replicates": Value(200, "assumed"),
        "run.seed": Value(1, "assumed: the same seed gives the same fish"),
    }


def _estimated(estimate: Estimate, name: str, how: str = "") -> Value:
    error = f"SE {se:.3g}, " if (se := estimate.get(f"{name}_se")) is not None else ""
    size = "from catch rates" if estimate["n"] is None else f"n {estimate['n']:,.0f}"
    return Value(estimate[name], f"estimated: {error}{size}{how and '; '}{how}")


def _in_range(key: str, value: float) -> bool:
    limits = valid_range(key)
    return bool(limits and limits.holds(value))


def _female_fraction(sexes: Estimate | None) -> Value:
    if sexes and sexes["females"] and sexes["males"]:
        return _estimated(sexes, "female_fraction")
    return Value(0.5, "assumed: the sample does not have both sexes")


def _growth(curve: Estimate, spread: Estimate | None, by_key: bool) -> Values:
    how = "weighted by the age-length key" if by_key else ""
    values = {
        f"growth.{name}": Value(curve[name], "given: held in the fit")
        if name in curve["held"]
        else _estimated(curve, name, how)
        for name in PARAMETERS
    }
    if spread and _in_range("growth.linf_cv", spread["cv"]):
        cv = _estimated(spread, "cv", "CV of length at age")
    else:
        cv = Value(0.0, "assumed: all fish grow alike")
    return values | {"growth.linf_cv": cv}


def _weight(law: Estimate | None) -> Values:
    if law and _in_range("weight.b", law["b"]) and _in_range("weight.log10_a", law["log10_a"]):
        return {f"weight.{name}": _estimated(law, name) for name in ("log10_a", "b")}
    return {
        "weight.log10_a": Value(-5.0, "assumed: no usable weights; it scales the yield"),
        "weight.b": Value(3.0, "assumed: shape does not change with size"),
    }


def _catch_curve(found: Estimate) -> Estimate | None:
    return found["mortality"]["weighted_catch_curve"] or found["mortality"]["catch_curve"]


def _mortality(found: Estimate, unfished: bool) -> Values:
    """A catch curve counts the deaths from fishing too: only the user can say there are none."""
    total = _catch_curve(found)
    if not unfished:
        source = "assumed: Koch et al.'s for sturgeon"
        if total:
            source += f"; with fishing, {total['a']:.0%} die a year"
        return {"mortality.cm": Value(0.1, source)}
    if not total:
        reason = found["reasons"]["mortality.catch_curve"]
        raise InputError(f"No scenario was written: --unfished needs a catch curve. {reason}")
    ages = f"ages {total['from_age']} to {total['to_age']}"
    source = f"estimated: SE {total['a_se']:.3g}; catch curve, {ages}, said to be unfished"
    return {"mortality.cm": Value(total["a"], source)}


def _maturity(found: Estimate, max_age: int, oldest_mm: float) -> Values:
    females = found.get("female") or found["all"]
    if by_age := females["age"]:
        first, full = _ramp(by_age, max_age)
        source = _estimated(by_age, "at_50", f"half are mature at age {by_age['at_50']:.3g}").source
        values = {"maturity.female_age": Value(first, source)}
        if full > first:
            values["maturity.female_full_age"] = Value(
                full, "estimated: all are mature by this age"
            )
    elif by_length := females["length_mm"]:
        values = {"maturity.female_length_mm": _estimated(by_length, "at_50", "half are mature")}
    else:
        source = "assumed: no maturity data; 2/3 of the length at max_age"
        values = {"maturity.female_length_mm": Value(max(round(oldest_mm * 2 / 3), 1), source)}
    if males := found.get("male", {}).get("age"):
        age = int(np.clip(np.ceil(males["at_50"]), 1, max_age))
        source = _estimated(males, "at_50", f"half are mature at age {males['at_50']:.3g}").source
        values["maturity.male_age"] = Value(age, source)
    return values


def _ramp(ogive: Estimate, max_age: int) -> tuple[int, int]:
    """The first and full ages of the model's straight ramp that lies closest to the ogive."""
    ages = np.arange(1, max_age + 1)
    share = share_mature(ages, ogive)

    def distance(ends: tuple[int, int]) -> float:
        first, full = ends
        return np.sum((np.clip((ages - first + 1) / (full - first + 1), 0, 1) - share) ** 2)

    return min(combinations_with_replacement(range(1, max_age + 1), 2), key=distance)


def _fecundity(law: Estimate | None) -> Values:
    if law and 0 < law["b"] <= 10 and abs(law["log10_a"]) < 30:
        return {
            "fecundity.model": Value("power", "assumed: eggs = a × length^b"),
            "fecundity.a": _estimated(law | {"a": 10 ** law["log10_a"]}, "a"),
            "fecundity.b": _estimated(law, "b"),
        }
    return {
        "fecundity.model": Value("weight", "assumed: eggs = a + b × grams; no usable egg counts"),
        "fecundity.a": Value(0, "assumed"),
        "fecundity.b": Value(20, "assumed: it scales the eggs, and does not change SPR"),
    }


def _size_classes(structure: Estimate | None) -> Values:
    if not structure:
        return {}
    source = "given" if structure["standard"] == "given" else "assumed: shovelnose sturgeon"
    return {
        f"size_classes.{n}": Value(structure[n], source) for n in SIZE_CLASSES if n in structure
    }


def _as_toml(name: Any, data_name: str, stock: Stock, values: Values) -> str:
    sample = stock.sample
    lines = [
        f"# Written by ibm fit from {sample.rows_used:,} rows of {_literal(data_name)}.",
        *(f"# Left out: rows where {_literal(reason)}." for reason in sample.selections),
        f"# Lengths are those of column {_literal(sample.headings['length'])}, in mm: "
        "a limit must be measured the same way.",
        "# Each value is estimated from the sample, given by you, or assumed. Check those assumed.",
        f"format_version = {FORMAT_VERSION}",
        f"name = {_literal(name)}",
    ]
    sections: dict[str, list[str]] = {section: [] for section in Model.model_fields}
    for key, (value, source) in values.items():
        section, _, rest = key.partition(".")
        rounded = float(f"{value:.7g}") if isinstance(value, float) and source != "given" else value
        line = f"{_key(rest or section)} = {_literal(rounded)}"
        sections.setdefault(section if rest else "", []).append(f"{line:26}  # {source}")
    lines += sections.pop("", [])
    for section, entries in sections.items():
        lines += ["", f"[{_key(section)}]", *entries] if entries else []
    return "\n".join(lines) + "\n"


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _literal(key)


def _literal(value: Any) -> str:
    """A TOML value on one line, so that a user's text cannot break out of a string or comment."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_literal(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
