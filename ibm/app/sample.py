"""A field sheet: the answers to the questions about it, and the fit that follows from them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.axes import Axes

from ibm import plots
from ibm.api.fits import Fit, fit
from ibm.app import entries, questions
from ibm.app.draft import Draft, FieldNote
from ibm.app.drawing import Drawing
from ibm.app.entries import BLANK, Typed
from ibm.app.fields import MORTALITY, RATE
from ibm.app.form import Form
from ibm.app.limits import MAX_TEXT
from ibm.app.opening import RATES_TO_TRY, form_of
from ibm.app.questions import FISHED, GEAR, WHERE, field_of
from ibm.app.rules import KINDS, LENGTH, FormRule
from ibm.app.wording import AppWording
from ibm.errors import InputError
from ibm.fit_options import FIT_OPTIONS, Choices
from ibm.messages import Message, as_message
from ibm.plots.fits import drawable
from ibm.plots.layout import single
from ibm.scenario import Scenario
from ibm.scenario.files import BUNDLED
from ibm.scenario.loading import load_upload
from ibm.sheets.read import preview
from ibm.sheets.reading import Reading
from ibm.units import METRIC, US, Units

# The title of each figure, by what `ibm.plots.fitted` calls it.
FITS = {
    "growth": "Growth",
    "weight": "Weight at length",
    "mortality": "Catch curve",
    "maturity_age": "Maturity at age",
    "maturity_length": "Maturity at length",
    "fecundity": "Eggs at length",
    "lee": "Lee's phenomenon in the sample",
}
# The corrected fit rests on these, so it is made again when one is typed into the form.
GIVEN_TO_THE_FIT = (
    *MORTALITY.keys,
    "harvest.release_mortality",
    "harvest.illegal_kept",
    "harvest.gear_min_length_mm",
)

SIMULATED = BUNDLED / "samples" / "simulated_sturgeon.csv"
SIMULATED_ANSWERS = {  # the truth about its fished pool
    f"{WHERE}Pool": Typed("Open"),
    FISHED: Typed("minimum"),
    "min": Typed("610"),
    GEAR: Typed("120"),
}


@dataclass(frozen=True, eq=False)
class OpenSample:
    """The field sheet that is open. A change gives a new one.

    Attributes:
        path: The file. For an upload, it is the app's private copy.
        answers: What was typed or chosen, by question.
        settings: The form's values for those of `GIVEN_TO_THE_FIT` that were typed.
        is_fitted: Whether the rest follows from those. Until then, it is from earlier answers.
        reading: How the sheet was read.
        faults: Why it could not be read or fitted, or gave no scenario.
        fit: Its estimates.
        scenario: The stock that they describe, once the questions about the fishery are answered.
        rule_in_form: The limit that was last put into the form as today's rule.
        drawings: The figures of the fit.
        drawn_in: The units of those figures. None if they are not of this fit.
    """

    path: Path
    answers: Mapping[str, Typed] = field(default_factory=dict)
    settings: Mapping[str, float] = field(default_factory=dict)

    is_fitted: bool = False
    reading: Reading = field(default_factory=Reading)
    faults: tuple[Message, ...] = ()
    fit: Fit | None = None
    scenario: Scenario | None = None
    rule_in_form: FormRule | None = None
    drawings: tuple[Drawing, ...] = ()
    drawn_in: Units | None = None

    # The answers.

    def answer(self, question: str) -> str:
        """It is empty if the question has not been answered."""
        return self.answers.get(question, BLANK).text.strip()

    def edited(self, name: str, text: str, units: Units) -> "OpenSample":
        """With this text in the field `name`, if that is one of its questions."""
        question = name.removeprefix(questions.FIELD_PREFIX)
        if name != field_of(question) or text.strip() == self.answer(question):
            return self
        answers = dict(self.answers)
        if question == "sheet":  # another sheet has other columns
            for earlier_question in self.answers:
                if questions.is_option(earlier_question):
                    del answers[earlier_question]
        answers[question] = Typed(text[:MAX_TEXT], units)
        return replace(self, answers=answers, is_fitted=False)

    def with_settings_of(self, draft: Draft) -> "OpenSample":
        """With what the form gives to the fit. Of a range of values, it takes the middle one."""
        settings = {}
        for key in GIVEN_TO_THE_FIT:
            if draft.values.get(key):
                settings[key] = median(draft.values[key])
        if settings == self.settings:
            return self
        return replace(self, settings=settings, is_fitted=False)

    @property
    def rule(self) -> FormRule | None:
        """The limit that the stock was fished under, if that has been said."""
        kind = self.answer(FISHED)
        if kind not in KINDS:
            return None
        lengths = {end: self.answers[end] for end in ("min", "max") if end in self.answers}
        return FormRule(1, kind=kind, lengths=lengths)

    @property
    def units(self) -> Units:
        """Those that its fish were measured in."""
        for column in self.reading.columns:
            if column.role == "length" and column.unit == "in":
                return US
        return METRIC

    def wording(self, units: Units) -> AppWording:
        """The app's wording for whatever is said of this sheet."""
        return AppWording(units, upload=self.path)

    # The fit.

    def previewed(self) -> "OpenSample":
        """With a first reading of the file.

        Raises:
            InputError: If the file has nothing in it for the user to correct.
        """
        reading = preview(self.path, Choices())
        if not reading.columns and len(reading.sheets) < 2:
            wording = AppWording(upload=self.path, of_a_file=True)
            raise InputError(InputError(*reading.faults).worded(wording))
        return replace(self, reading=reading)

    def fitted(self, units: Units) -> "OpenSample":
        """With as much as its answers give: a reading, a fit, and then a scenario."""
        sample = self.refused([])  # nothing of the earlier fit may be left standing
        try:
            sheet_options = self._options_answered()
            estimate_options = {}
            for option in questions.OF_THE_ESTIMATES:
                if option in sheet_options:
                    estimate_options[option] = sheet_options.pop(option)
            sample = replace(sample, reading=preview(self.path, Choices(**sheet_options)))

            result = fit(self.path, **sheet_options, **estimate_options, **self._stock_options())
            sample = replace(sample, fit=result)
            if self._notes_on_fishery():
                return sample

            text = result.scenario_text(wording=self.wording(units))
            return replace(sample, scenario=load_upload(text.encode(errors="replace"), "scenario"))
        except InputError as error:
            return replace(sample, faults=tuple(error.faults))

    def refused(self, faults: Iterable[str]) -> "OpenSample":
        """With these faults in place of a fit."""
        messages = tuple(as_message(fault) for fault in faults)
        return replace(
            self, is_fitted=True, faults=messages, fit=None, scenario=None, drawn_in=None
        )

    def into(self, form: Form) -> tuple["OpenSample", Form]:
        """The form with this fit's stock under what was typed, and with its rule as today's."""
        if not self.scenario:
            return self, form
        fitted_form = form_of(self.scenario)
        keys = dict(fitted_form.keys)
        sweep = dict(fitted_form.sweep)
        if not (self.fit and self.fit.corrected):  # then the scenario's rate is only one to try
            for rate_key in RATE.keys:
                keys.pop(rate_key, None)
            sweep |= RATES_TO_TRY
        keys["assumed"] = [key for key in keys["assumed"] if key in keys]
        form = replace(form, keys=keys, sweep=sweep, uncertainty=fitted_form.uncertainty)
        if self.rule and self.rule != self.rule_in_form:
            form = form.with_todays_rule(self.rule)
        return replace(self, rule_in_form=self.rule), form

    def shown_in(self, units: Units) -> "OpenSample":
        """With the figures of its fit drawn in these units."""
        if self.drawn_in == units:
            return self
        drawings = _drawings_of(self.fit, units) if self.fit else ()
        return replace(self, drawings=drawings, drawn_in=units)

    def _options_answered(self) -> dict[str, Any]:
        """The answers about the sheet and the estimates, as `ibm.fit` takes them."""
        options: dict[str, Any] = {}
        for question in self.answers:
            text = self.answer(question)
            if not text or not questions.is_option(question):
                continue
            if question.startswith(WHERE):
                heading = question.removeprefix(WHERE)
                options.setdefault("where", {})[heading] = text
            else:
                options[question] = _value_of(question, text)
        return options

    def _stock_options(self) -> dict[str, Any]:
        """The answers about the fishery, likewise. Until they are whole, the fit is a plain one."""
        options: dict[str, Any] = {"settings": dict(self.settings)}
        if self._notes_on_fishery():
            return options
        if not self.rule:
            return options | {"unfished": self.answer(FISHED) == "unfished"}
        lengths_mm = self.rule.lengths_mm
        minimum_mm = lengths_mm.get("min", 0.0)
        if "max" in lengths_mm:
            options["limit_mm"] = (minimum_mm, lengths_mm["max"])
        else:
            options["limit_mm"] = minimum_mm
        options["gear_min_mm"] = self._gear_min_mm()
        return options

    def _gear_min_mm(self) -> float | None:
        """It raises `ValueError` if what was typed is no length."""
        lengths_mm = entries.read(LENGTH, self.answers.get(GEAR, BLANK))
        return lengths_mm[0] if lengths_mm else None

    # The notes.

    def notes_with(self, draft: Draft) -> list[FieldNote]:
        """Its notes, and once it gives a stock to fill in the form's blanks, the form's too."""
        notes = [self._note_of(fault, draft.form.units) for fault in self.faults]
        notes += self._notes_on_fishery()
        if not self.scenario:
            return notes
        if self.fit and self.fit.corrected:
            for key in GIVEN_TO_THE_FIT:
                if len(draft.values.get(key, ())) > 1:
                    doubt = "Growth and today's fishing rate are fitted at the middle value."
                    notes.append(FieldNote("doubt", key, "", doubt))
        return draft.notes + notes

    def _note_of(self, fault: Message, units: Units) -> FieldNote:
        """A fault that no one question is about leads to the sample's tab."""
        name = field_of(fault.key) if fault.key in questions.ASKED_OPTIONS else "tab-sample"
        return FieldNote("fault", name, "Your sample", self.wording(units).say(fault))

    def _notes_on_fishery(self) -> list[FieldNote]:
        """What is blank or wrong among the questions about the fishery."""
        if self.answer(FISHED) not in questions.FISHED_UNDER:
            return [FieldNote.needed(field_of(FISHED), questions.FISHED_QUESTION)]
        label = FIT_OPTIONS["limit_mm"].label
        rule = self.rule or FormRule(1, kind="none")
        faults = dict(rule.faults)
        try:
            self._gear_min_mm()
        except ValueError as error:
            faults[GEAR] = str(error)
        notes = []
        for question, fault in faults.items():
            notes.append(FieldNote("fault", field_of(question), label, fault))
        for end in rule.missing_ends:
            notes.append(FieldNote.needed(field_of(end), label))
        return notes


def _value_of(option: str, text: str) -> object:
    """An answer as `ibm.fit` takes it. Where text is no number and should be, the fit says so."""
    if option in questions.CODES:
        return [code.strip() for code in text.split(",") if code.strip()]
    if option in questions.AGES and text.isdecimal():
        return int(text)
    if option in questions.OF_THE_ESTIMATES and re.fullmatch(entries.NUMBER, text):
        return float(text)
    return text


def _drawings_of(result: Fit, units: Units) -> tuple[Drawing, ...]:
    """A figure for each fit that the sample allows."""
    drawings = []
    for what, title in FITS.items():
        if what in drawable(result.whole):
            figure = single(partial(_draw_fit, result, what, units))
            drawings.append(Drawing.of(f"fit-{what}", title, figure))
    return tuple(drawings)


def _draw_fit(result: Fit, what: str, units: Units, ax: Axes) -> None:
    plots.fitted(result, what, units=units, ax=ax)
