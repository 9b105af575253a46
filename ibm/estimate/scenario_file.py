"""A scenario from a sample, with the source of each value beside it and its uncertainty below."""

import math
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import tomlkit
from tomlkit import TOMLDocument
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.estimate import scenario_draws
from ibm.estimate.corrected.result import Corrected, maturity_shifts
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.scenario_draws import Draws
from ibm.estimate.scenario_values import (
    Value,
    Values,
    curve_values,
    estimated,
    load_quietly,
    plain_values,
    with_settings,
)
from ibm.messages import PYTHON, Message, Wording
from ibm.scenario import CaseInputs
from ibm.scenario.files import FORMAT_VERSION
from ibm.scenario.keys import valid_range
from ibm.scenario.layers import overlap

# The assumptions that a comparison of limits depends on most, and that a sample could replace.
WEIGHTY = ("mortality.cm", "weight.b", "maturity.female_length_mm", "spawning.female_interval")
CHOICES = ("harvest.", "run.", "size_classes.")  # sections whose values are not facts to measure
DIGITS, DIGITS_OF_DRAWS = 7, 4

_OF_CORRECTED = "Each row is a stock that might have given this sample. A run tries them in turn."
_OF_UNKNOWN_RULE = (
    f"{_OF_CORRECTED} No limit was named, so the rows allow for whichever one best explains the "
    "sample. They may lie far from the values above, which allow for none."
)
_ABOUT_FITTED = (
    "If you change a value above, so that it is no longer the fitted one, its column is ignored. "
    "F and growth were fitted given natural mortality, so to change that, fit the sample again."
)


@dataclass(frozen=True)
class FittedScenario:
    heading: list[str]  # lines of comment
    values: Values
    draws: Draws
    about_draws: str
    cautions: Sequence[str]

    def as_toml(self, name: str, wording: Wording = PYTHON) -> str:
        """Checked to load. `wording` respells the options that the cautions name."""
        try:
            text = tomlkit.dumps(_document(self, name, wording))
            load_quietly(tomllib.loads(text))
        except (TypeError, ValueError, TOMLKitError) as error:
            faults = error.args if isinstance(error, InputError) else [str(error)]
            raise InputError("The scenario was not written: it would not run.", *faults) from None
        return text


def fitted_scenario(
    group: Group,
    fishing: Fishing,
    corrected: Corrected | None,
    cautions: Sequence[str],
    data_name: str,
) -> FittedScenario:
    estimates, values = group.estimates, plain_values(group, fishing, corrected)
    about_draws = _OF_CORRECTED
    if corrected:
        values = _with_corrected(values, corrected)
        draws = scenario_draws.of_corrected_fit(corrected.fitted.draws, estimates)
    else:
        guessed = scenario_draws.under_unknown_rule(group, fishing) if fishing.is_unknown else None
        draws = guessed or scenario_draws.of_plain_fit(group, fishing.unfished)
        about_draws = _OF_UNKNOWN_RULE if guessed else about_draws
        values["mortality.cm"] = _unless_ruled_out(values["mortality.cm"], draws["mortality.cm"])
    values = with_settings(values, fishing.settings, estimates.n)
    shifts = maturity_shifts(values)
    for key, value in values.items():
        if key.startswith("maturity.female") and shifts.any():
            draws[key] = value.number + shifts
    draws = _still_uncertain(draws, values, fishing.settings)

    sample = group.sample
    heading = [
        f"Written by ibm fit from {sample.rows_used:,} rows of {_quoted(data_name)}.",
        *(f"Left out: rows where {_quoted(reason)}." for reason in sample.selections),
        f"Lengths are those of column {_quoted(sample.headings['length'])}, in mm: "
        "a limit must be measured the same way.",
        "Each value is estimated from the sample, given by you, or assumed. Check those assumed.",
    ]
    return FittedScenario(heading, values, draws, about_draws, cautions)


def warnings_about(values: Values, estimates: Estimates, name: str) -> Iterator[Message]:
    """What the user should hear once, as the file is written."""
    if assumed := [key for key in WEIGHTY if key in values and values[key].is_assumed]:
        listing = ", ".join(f"{key} = {values[key].number:.3g}" for key in assumed)
        sentence = (
            f"{name} assumes {listing}. Yield and SPR depend on these: give your stock's own."
        )
        yield Message(sentence, key=assumed[0])
    k_was_fitted = "growth.k" in values and not values["growth.k"].is_given
    for key in ("growth.linf_mm", "growth.linf_in", "growth.t0"):
        if key in values and values[key].source == "given" and k_was_fitted:
            sentence = (
                f"Setting {key} leaves K as it was fitted. `linf_mm=` and `t0=` fit K to suit."
            )
            yield Message(sentence, key=key)
    if total := estimates.mortality.best_curve:
        for key, highest in (("mortality.cm", total.a), ("mortality.m", total.z)):
            if key in values and values[key].is_given and values[key].number > highest:
                sentence = (
                    f"{name}: {key} is above the catch curve's total mortality, {highest:.3f}."
                )
                yield Message(sentence, key=key)


def _with_corrected(values: Values, fit: Corrected) -> Values:
    how, held = "corrected for fishing", fit.setup.held
    of_whom = f"{how}; of females" if fit.male else how
    corrected = curve_values("growth", fit, fit.n, of_whom, held)
    corrected["growth.linf_cv"] = estimated(fit.linf_cv, fit.linf_cv_se, fit.n, how)
    corrected["growth.k_cv"] = estimated(round(fit.k_cv, 4), fit.k_cv_se, fit.n, how)
    if fit.male:
        corrected |= curve_values("growth.male", fit.male, fit.n, how, held)
        share = fit.fitted.best.female_fraction
        corrected["stock.female_fraction"] = estimated(share, math.nan, fit.n, how)
    cf, cf_se = -math.expm1(-fit.f), math.exp(-fit.f) * fit.f_se
    corrected["harvest.cf"] = estimated(cf, cf_se, fit.n, f"today's F, {fit.f:.3g}")
    if fit.setup.m_log_sd:
        m = -math.log1p(-values["mortality.cm"].number) * fit.fitted.best.m_factor
        source = f"assumed: M {m:.3g}, from the published estimators and what the sample allows"
        corrected["mortality.cm"] = Value(-math.expm1(-m), source)
    return values | corrected


def _unless_ruled_out(cm: Value, draws: Floats) -> Value:
    """The estimators' median gives way where the sample's ages decline too slowly for it."""
    middle, highest = np.quantile(draws, [0.5, 0.975])
    if not cm.is_assumed or cm.number <= highest:
        return cm
    source = f"assumed: M {-math.log1p(-middle):.3g}; the sample rules out the estimators' median"
    return Value(float(middle), source)


def _still_uncertain(draws: Draws, values: Values, settings: Mapping[str, object]) -> Draws:
    """Those that the user has not given, varied or replaced, within the ranges of their keys."""
    if settings.get("uncertainty") is False or any("uncertainty.joint" in key for key in settings):
        return {}
    taken = [key for key, value in values.items() if value.is_given]
    taken += [key.removeprefix("sweep.").removeprefix("uncertainty.") for key in settings]
    taken += ["harvest.cf"] if "harvest.cf" not in values else []
    return {
        key: _within_range(key, column)
        for key, column in draws.items()
        if np.ptp(column) and not any(overlap(key, other) for other in taken)
    }


def _within_range(key: str, column: Floats) -> Floats:
    if not (limits := valid_range(key)):
        return column
    low = limits.low + 0.001 if limits.open_low else limits.low
    high = limits.high - 0.001 if limits.open_high else limits.high
    return np.clip(column, low, high)


def _document(scenario: FittedScenario, name: str, wording: Wording) -> TOMLDocument:
    document, values = tomlkit.document(), dict(scenario.values)
    for line in scenario.heading:
        document.add(tomlkit.comment(line))
    for key, own in {"format_version": FORMAT_VERSION, "name": name}.items():
        document[key] = values.pop(key).value if key in values else own
    lists = {
        "assumed": [k for k, v in values.items() if v.is_assumed and not k.startswith(CHOICES)],
        "cautions": [wording.say(caution) for caution in scenario.cautions],
    }
    for key, own_entries in lists.items():
        given = values.pop(key).value if key in values else []
        if entries := [*own_entries, *(given if isinstance(given, list) else [given])]:
            document[key] = tomlkit.item(entries).multiline(True)

    order = ["", *CaseInputs.model_fields]
    for key in sorted(values, key=lambda key: _place(key, order)):
        *sections, last = key.split(".")
        table = document
        for section in sections:
            table = table.setdefault(section, tomlkit.table())
        item = tomlkit.item(_as_written(values[key]))
        item.comment(values[key].source + ("; drawn below" if key in scenario.draws else ""))
        item.trivia.comment_ws = " " * max(25 - len(last) - len(item.as_string()), 2)
        table[last] = item
    if scenario.draws:
        document.setdefault("uncertainty", tomlkit.table(True))["joint"] = _joint(scenario)
    return document


def _place(key: str, order: list[str]) -> tuple[int, int]:
    """Sections come in the manual's order, and each one's own keys before its inner tables."""
    section = key.partition(".")[0] if "." in key else ""
    return (order.index(section) if section in order else len(order)), key.count(".")


def _joint(scenario: FittedScenario) -> Table:
    table, values = tomlkit.table(), scenario.values
    for line in textwrap.wrap(f"{scenario.about_draws} {_ABOUT_FITTED}", 98):
        table.add(tomlkit.comment(line))
    table["keys"] = list(scenario.draws)
    table["fitted"] = [_as_written(values[k]) if k in values else False for k in scenario.draws]
    rows = np.column_stack(list(scenario.draws.values())).tolist()
    rounded = [[_rounded(value, DIGITS_OF_DRAWS) for value in row] for row in rows]
    table["rows"] = tomlkit.item(rounded).multiline(True)
    return table


def _as_written(value: Value) -> object:
    return value.value if value.source == "given" else _rounded(value.value, DIGITS)


def _rounded(value: object, digits: int) -> object:
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def _quoted(text: str) -> str:
    """On one line, so that a user's text cannot break out of a comment."""
    return tomlkit.string(text).as_string()
