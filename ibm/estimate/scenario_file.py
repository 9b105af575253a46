"""A scenario from a sample, with the source of each value beside it and its uncertainty below."""

import math
import textwrap
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import tomlkit
from tomlkit import TOMLDocument
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from ibm.arrays import Floats
from ibm.errors import InputError
from ibm.estimate import scenario_draws
from ibm.estimate.corrected.result import Corrected
from ibm.estimate.corrected.spr import maturity_shifts
from ibm.estimate.doubts import DoubtKind
from ibm.estimate.estimates import Estimates
from ibm.estimate.fishing import Fishing
from ibm.estimate.group import Group
from ibm.estimate.methods.mortality import annual_share, instantaneous_rate
from ibm.estimate.scenario_draws import DrawnColumns
from ibm.estimate.scenario_values import (
    SourcedValue,
    Values,
    assumed,
    curve_values,
    estimated,
    load_quietly,
    plain_values,
    with_settings,
)
from ibm.messages import PYTHON, KeyName, Message, Option, Origin, UsersText, Wording, joined
from ibm.scenario import CaseInputs
from ibm.scenario.files import FORMAT_VERSION
from ibm.sheets.fish import Sample

# The assumptions that SPR or yield always depends on, and that a study could replace.
WEIGHTY = ("mortality.cm", "weight.b", "maturity.female_length_mm")
# How the keys start whose values are choices, and not facts to measure.
CHOICES = ("harvest.min_length_mm", "run.", "size_classes.")
DIGITS = 7  # significant figures
DIGITS_OF_DRAWS = 4
_KEY_AND_VALUE_WIDTH = 25  # characters, after which the comments line up
_COMMENT_WIDTH = 98

_ABOUT_ROWS = "Each row is a stock that might have given this sample. A run tries them in turn."
_ABOUT_UNKNOWN_RULE = (
    "No limit was named, so the rows allow for whichever one best explains the sample. They may "
    "lie far from the values above, which allow for none."
)
_ABOUT_FITTED = (
    "If you change a value above, so that it is no longer the fitted one, its column is ignored. "
    "F and growth were fitted given natural mortality, so to change that, fit the sample again."
)


@dataclass(frozen=True)
class FittedScenario:
    """All that goes into the file.

    Attributes:
        heading: The lines of comment at its top.
        values: Each key's value.
        draws: The columns of `[uncertainty.joint]`.
        about_draws: The comment above them.
        cautions: The doubts about the sample that could overturn a verdict.
    """

    heading: list[str]
    values: Values
    draws: DrawnColumns
    about_draws: str
    cautions: Sequence[Message]

    def as_toml(self, name: str, wording: Wording = PYTHON) -> str:
        """The file's text, which is checked to load. Its cautions are put in this wording."""
        try:
            text = tomlkit.dumps(_document(self, name, wording))
            load_quietly(tomllib.loads(text))
        except (TypeError, ValueError, TOMLKitError) as error:
            faults = error.args if isinstance(error, InputError) else [str(error)]
            raise InputError("The scenario was not written: it would not run.", *faults) from None
        return text


# What the file holds.


def fitted_scenario(
    group: Group,
    fishing: Fishing,
    corrected: Corrected | None,
    cautions: Sequence[Message],
    data_name: str,
) -> FittedScenario:
    """The plain estimates, then the corrected ones over them, then the user's settings over those.

    Args:
        group: The whole sample.
        fishing: What the user says of the stock.
        corrected: The corrected fit, if there is one.
        cautions: The doubts that the file repeats.
        data_name: What its heading calls the sample.
    """
    values = plain_values(group, fishing, corrected)
    about_draws = _ABOUT_ROWS
    if corrected:
        values |= _corrected_values(corrected, values["mortality.cm"])
        draws = scenario_draws.of_corrected_fit(corrected.fitted.draws, group.estimates)
    else:
        under_unknown_rule = None
        if fishing.is_unknown:
            under_unknown_rule = scenario_draws.under_unknown_rule(group, fishing)
        if under_unknown_rule:
            draws = under_unknown_rule
            about_draws = f"{_ABOUT_ROWS} {_ABOUT_UNKNOWN_RULE}"
        else:
            draws = scenario_draws.of_plain_fit(group, fishing.unfished)
        values["mortality.cm"] = _unless_ruled_out(values["mortality.cm"], draws["mortality.cm"])
    values = with_settings(values, fishing.settings, group.estimates.n)

    shifts = maturity_shifts(values)
    for key, value in values.items():
        if key.startswith("maturity.female") and shifts.any():
            draws[key] = value.number + shifts
    draws = scenario_draws.still_uncertain(draws, values, fishing.settings)
    return FittedScenario(_heading(group.sample, data_name), values, draws, about_draws, cautions)


def _corrected_values(fit: Corrected, plain_cm: SourcedValue) -> Values:
    """The values that the corrected fit replaces or adds."""
    how = "corrected for fishing"
    how_for_females = f"{how}; of females" if fit.male else how
    best = fit.fitted.best
    values = curve_values("growth", fit, fit.n, how_for_females, fit.setup.held)
    values["growth.linf_cv"] = estimated(fit.linf_cv, fit.linf_cv_se, fit.n, how)
    values["growth.k_cv"] = estimated(round(fit.k_cv, 4), fit.k_cv_se, fit.n, how)
    if fit.male:
        values |= curve_values("growth.male", fit.male, fit.n, how, fit.setup.held)
        values["stock.female_fraction"] = estimated(best.female_fraction, math.nan, fit.n, how)
    cf_se = math.exp(-fit.f) * fit.f_se
    values["harvest.cf"] = estimated(annual_share(fit.f), cf_se, fit.n, f"today's F, {fit.f:.3g}")
    if fit.setup.m_log_sd:
        m = instantaneous_rate(plain_cm.number) * best.m_factor
        why = f"M {m:.3g}, from the published estimators and what the sample allows"
        values["mortality.cm"] = assumed(annual_share(m), why)
    return values


def _unless_ruled_out(cm: SourcedValue, drawn_cm: Floats) -> SourcedValue:
    """The estimators' median gives way where the sample's ages decline too slowly for it."""
    middle, highest = np.quantile(drawn_cm, [0.5, 0.975])
    if not cm.is_assumed or cm.number <= highest:
        return cm
    why = f"M {instantaneous_rate(middle):.3g}; the sample rules out the estimators' median"
    return assumed(float(middle), why)


def _heading(sample: Sample, data_name: str) -> list[str]:
    lines = [f"Written by ibm fit from {sample.rows_used:,} rows of {_quoted(data_name)}."]
    for selection in sample.selections:
        lines.append(f"Left out: rows where {_quoted(selection)}.")
    lines.append(
        f"Lengths are those of column {_quoted(sample.headings['length'])}, in mm: "
        "a limit must be measured the same way."
    )
    lines.append(
        "Each value is estimated from the sample, given by you, or assumed. Check those assumed."
    )
    return lines


def _quoted(text: str) -> str:
    """In quotes and on one line, so that a user's text cannot break out of a comment."""
    return tomlkit.string(str(text)).as_string()


# What the user is told as it is written.


def warnings_about(values: Values, estimates: Estimates, file_name: str) -> list[Message]:
    """The weighty assumptions, and any setting that sits ill with the fit."""
    warnings = list(_weighty_assumptions(values, file_name))
    warnings += _growth_set_without_k(values)
    warnings += _m_above_total_mortality(values, estimates, file_name)
    return warnings


def _weighty_assumptions(values: Values, file_name: str) -> Iterator[Message]:
    keys = [key for key in WEIGHTY if key in values and values[key].is_assumed]
    if keys:
        assumptions = [Message(KeyName(key), f" = {values[key].number:.3g}") for key in keys]
        yield Message(
            UsersText(file_name),
            " assumes ",
            joined(assumptions, ", "),
            ". SPR or yield depends on each: give your stock's own.",
            key=keys[0],
            kind=DoubtKind.ASSUMPTIONS,
        )


def _growth_set_without_k(values: Values) -> Iterator[Message]:
    """K was fitted beside L∞ and t0, so it no longer suits if a setting replaces one of those."""
    if "growth.k" not in values or values["growth.k"].is_given:
        return
    for key in ("growth.linf_mm", "growth.linf_in", "growth.t0"):
        if key in values and values[key].is_verbatim:
            yield Message(
                "Setting ",
                KeyName(key),
                " leaves K as it was fitted. ",
                Option("linf_mm"),
                " and ",
                Option("t0"),
                " fit K to suit.",
                key=key,
            )


def _m_above_total_mortality(
    values: Values, estimates: Estimates, file_name: str
) -> Iterator[Message]:
    total = estimates.mortality.best_curve
    if not total:
        return
    for key, highest in {"mortality.cm": total.a, "mortality.m": total.z}.items():
        if key in values and values[key].is_given and values[key].number > highest:
            yield Message(
                Origin(file_name),
                KeyName(key),
                f" is above the catch curve's total mortality, {highest:.3f}.",
                key=key,
            )


# The file's text.


def _document(scenario: FittedScenario, name: str, wording: Wording) -> TOMLDocument:
    document = tomlkit.document()
    for line in scenario.heading:
        document.add(tomlkit.comment(line))

    # The user's settings may replace the first two of these keys, and add to the two lists.
    unwritten = dict(scenario.values)
    for key, default in {"format_version": FORMAT_VERSION, "name": name}.items():
        document[key] = unwritten.pop(key).value if key in unwritten else default
    assumed_keys = []
    for key, value in unwritten.items():
        is_varied = any(
            other.startswith((f"sweep.{key}", f"uncertainty.{key}")) for other in unwritten
        )
        if value.is_assumed and not is_varied and not key.startswith(CHOICES):
            assumed_keys.append(key)
    cautions = [wording.say(caution) for caution in scenario.cautions]
    for key, our_entries in {"assumed": assumed_keys, "cautions": cautions}.items():
        entries: list[object] = list(our_entries)
        if key in unwritten:
            given = unwritten.pop(key).value
            entries += given if isinstance(given, list) else [given]
        if entries:
            document[key] = tomlkit.item(entries).multiline(True)

    for key in sorted(unwritten, key=_order_in_file):
        _add_value(document, key, unwritten[key], is_drawn=key in scenario.draws)
    if scenario.draws:
        uncertainty = document.setdefault("uncertainty", tomlkit.table(is_super_table=True))
        uncertainty["joint"] = _joint_table(scenario)
    return document


def _order_in_file(key: str) -> tuple[int, int]:
    """Sections come in the manual's order, and each one's own keys before its inner tables."""
    sections = ["", *CaseInputs.model_fields]
    section = key.partition(".")[0] if "." in key else ""
    position = sections.index(section) if section in sections else len(sections)
    return position, key.count(".")


def _add_value(document: TOMLDocument, key: str, value: SourcedValue, is_drawn: bool) -> None:
    """Put one value in its section, with its comment."""
    *sections, name = key.split(".")
    table = document
    for section in sections:
        table = table.setdefault(section, tomlkit.table())
    item = tomlkit.item(_as_written(value))
    item.comment(f"{value.comment}; drawn below" if is_drawn else value.comment)
    spaces = _KEY_AND_VALUE_WIDTH - len(name) - len(item.as_string())
    item.trivia.comment_ws = " " * max(spaces, 2)
    table[name] = item


def _joint_table(scenario: FittedScenario) -> Table:
    """`[uncertainty.joint]`: the drawn keys, the value that each was fitted at, and the rows."""
    table = tomlkit.table()
    for line in textwrap.wrap(f"{scenario.about_draws} {_ABOUT_FITTED}", _COMMENT_WIDTH):
        table.add(tomlkit.comment(line))
    table["keys"] = list(scenario.draws)

    fitted = []
    for key in scenario.draws:
        fitted.append(_as_written(scenario.values[key]) if key in scenario.values else False)
    table["fitted"] = fitted

    rows = []
    for row in np.column_stack(list(scenario.draws.values())).tolist():
        rows.append([_rounded(number, DIGITS_OF_DRAWS) for number in row])
    table["rows"] = tomlkit.item(rows).multiline(True)
    return table


def _as_written(value: SourcedValue) -> object:
    if value.is_verbatim or not isinstance(value.value, float):
        return value.value
    return _rounded(value.value, DIGITS)


def _rounded(number: float, significant_figures: int) -> float:
    return float(f"{number:.{significant_figures}g}")
