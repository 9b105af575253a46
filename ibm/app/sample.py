"""A field sheet: how it is to be read, what it was fished under, and the fit that follows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.axes import Axes

from ibm.api.fits import Fit, fit
from ibm.app import entries
from ibm.app.draft import Draft, Note
from ibm.app.entries import Typed
from ibm.app.fields import MORTALITY, RATE
from ibm.app.form import Form
from ibm.app.limits import MAX_TEXT
from ibm.app.opening import RATES_TO_TRY, form_of
from ibm.app.pictures import Picture, picture
from ibm.app.rules import KINDS, LENGTH, Rule
from ibm.app.wording import in_plain_words
from ibm.errors import InputError
from ibm.plots import fitted
from ibm.plots.fits import drawable
from ibm.plots.layout import single
from ibm.scenario import Scenario
from ibm.scenario.files import BUNDLED
from ibm.scenario.loading import load_upload
from ibm.sheets.choices import COLUMN_OPTIONS, Choices
from ibm.sheets.read import preview
from ibm.sheets.reading import Reading
from ibm.units import METRIC, US, Units

# A question's field is named "sample." and then one of these, or "where." and a column's heading.
UNITS = {"length_unit": "Length's unit", "weight_unit": "Weight's unit", "age_unit": "Age's unit"}
AGES = {"plus_group": "Age that means “or older”", "oldest_age": "Oldest real age"}
CODES = {
    "female_codes": "Codes for female",
    "male_codes": "Codes for male",
    "mature_codes": "Codes for mature",
    "immature_codes": "Codes for immature",
}
PREFIXES = {"annuli": "Ring radii start with", "increments": "Ring increments start with"}
OPTIONS = {"sheet": "Sheet", "across": "Columns count fish by"}
OF_THE_FIT = {
    "bin_width": "Length class, in the sheet's unit",
    "linf_mm": "Hold L∞ at, in mm",
    "t0": "Hold t0 at",
}
TYPED = AGES | CODES | PREFIXES | OF_THE_FIT
OPTIONS |= COLUMN_OPTIONS | UNITS | TYPED
FISHED, GEAR = "fished", "gear_min"
GEAR_LABEL = "Smallest fish in the survey"
FISHED_LABEL = "Which limit was this stock fished under?"
FISHED_UNDER = {
    "": "Choose…",
    "minimum": "A minimum length",
    "slot": "A harvest slot",
    "none": "Fished, with no length limit",
    "unfished": "It was not fished",
    "unknown": "Another rule, or I do not know",
}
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
GIVEN_TO_THE_FIT = (*MORTALITY.keys, "harvest.release_mortality")

SIMULATED = BUNDLED / "samples" / "simulated_sturgeon.csv"
SIMULATED_ANSWERS = {  # the truth about its fished pool
    "where.Pool": Typed("Open"),
    FISHED: Typed("minimum"),
    "min": Typed("610"),
    GEAR: Typed("120"),
}


@dataclass(frozen=True, eq=False)
class Sample:
    path: Path
    answers: Mapping[str, Typed] = field(default_factory=dict)
    settings: Mapping[str, float] = field(default_factory=dict)

    # What came of them. Until `is_fitted`, these are from earlier answers.
    is_fitted: bool = False
    reading: Reading = field(default_factory=Reading)
    faults: tuple[str, ...] = ()
    fit: Fit | None = None
    scenario: Scenario | None = None
    rule_in_form: Rule | None = None
    pictures: tuple[Picture, ...] = ()
    drawn_in: Units | None = None

    def answer(self, question: str) -> str:
        return self.answers.get(question, Typed("")).text.strip()

    def edited(self, name: str, text: str, units: Units) -> "Sample":
        start, _, question = name.partition(".")
        if start != "sample" or text.strip() == self.answer(question):
            return self
        # Another sheet has other columns.
        kept = {q: a for q, a in self.answers.items() if question != "sheet" or not _is_option(q)}
        return replace(
            self, answers=kept | {question: Typed(text[:MAX_TEXT], units)}, is_fitted=False
        )

    def asked_with(self, draft: Draft) -> "Sample":
        """Of a range of values, the fit takes the middle one."""
        settings = {
            key: median(draft.values[key]) for key in GIVEN_TO_THE_FIT if draft.values.get(key)
        }
        return (
            self if settings == self.settings else replace(self, settings=settings, is_fitted=False)
        )

    @property
    def rule(self) -> Rule | None:
        """The one that the stock was fished under, if that has been said."""
        kind = self.answer(FISHED)
        lengths = {end: self.answers[end] for end in ("min", "max") if end in self.answers}
        return Rule(1, kind=kind, lengths=lengths) if kind in KINDS else None

    @property
    def units(self) -> Units:
        """Those that its fish were measured in."""
        return (
            US
            if any(c.role == "length" and c.unit == "in" for c in self.reading.columns)
            else METRIC
        )

    def previewed(self) -> "Sample":
        """Refuses a file in which there is nothing for the user to correct."""
        reading = preview(self.path, Choices())
        if not reading.columns and len(reading.sheets) < 2:
            raise InputError(*(f.replace(str(self.path), self.path.name) for f in reading.faults))
        return replace(self, reading=reading)

    def fitted(self) -> "Sample":
        done = self.refused(())  # nothing of the earlier fit may be left standing
        try:
            choices = self._choices()
            of_sheet = {name: given for name, given in choices.items() if name not in OF_THE_FIT}
            done = replace(done, reading=preview(self.path, Choices(**of_sheet)))
            done = replace(done, fit=(result := fit(self.path, **choices, **self._fishing())))
            if self._question_notes():
                return done
            text = result.scenario_text()
            return replace(done, scenario=load_upload(text.encode(errors="replace"), "scenario"))
        except InputError as error:
            return replace(done, faults=error.args)

    def refused(self, faults: tuple[str, ...]) -> "Sample":
        return replace(self, is_fitted=True, faults=faults, fit=None, scenario=None, drawn_in=None)

    def into(self, form: Form) -> tuple["Sample", Form]:
        """The form with this fit's stock under what was typed, and with its rule as today's."""
        if not self.scenario:
            return self, form
        new = form_of(self.scenario)
        keys, sweep = dict(new.keys), dict(new.sweep)
        if not (self.fit and self.fit.corrected):  # then the file's rate is only one to try
            keys = {key: value for key, value in keys.items() if key not in RATE.keys}
            keys["assumed"] = [key for key in keys["assumed"] if key not in RATE.keys]
            sweep |= RATES_TO_TRY
        keys["assumed"] = [key for key in keys["assumed"] if key in keys]
        form = replace(form, keys=keys, sweep=sweep, uncertainty=new.uncertainty)
        if self.rule and self.rule != self.rule_in_form:
            form = form.with_todays_rule(self.rule)
        return replace(self, rule_in_form=self.rule), form

    def shown_in(self, units: Units) -> "Sample":
        if self.drawn_in == units:
            return self
        pictures = []
        if result := self.fit:
            for what in [what for what in FITS if what in drawable(result.whole)]:
                figure = single(partial(_draw_fit, result, what, units))
                pictures.append(picture(f"fit-{what}", FITS[what], figure))
        return replace(self, pictures=tuple(pictures), drawn_in=units)

    def notes_with(self, draft: Draft) -> list[Note]:
        """Until the sheet is read, the form's blanks are not the user's to fill."""
        notes = [self._note(fault) for fault in self.faults] + self._question_notes()
        if not self.scenario:
            return notes
        for key in GIVEN_TO_THE_FIT:
            if len(draft.values.get(key, ())) > 1 and self.fit and self.fit.corrected:
                words = "Growth and today's fishing rate are fitted at the middle value."
                notes.append(Note("doubt", key, "", words))
        return draft.notes + notes

    def in_plain_words(self, message: str) -> str:
        """With the page's labels for Python's options, and without the path of the app's copy."""

        def label(found: re.Match[str]) -> str:
            option, value = found[1], found[2].strip('"')
            if option in ("limit_mm", "limit_in", "unfished"):
                return "the limit that it was fished under"
            name = (OPTIONS | {"where": "Use only", "gear_min_mm": GEAR_LABEL}).get(option, option)
            return f"“{name}: {value}”" if value and option != "where" else f"“{name}”"

        message = message.replace(f"{self.path}: ", "").replace(str(self.path), self.path.name)
        return in_plain_words(re.sub(r"`(\w+)=([^`]*)`", label, message))

    def _note(self, fault: str) -> Note:
        option = getattr(fault, "key", "")
        name = f"sample.{option}" if option in OPTIONS else "tab-sample"
        return Note("fault", name, "Your sample", self.in_plain_words(fault))

    def _question_notes(self) -> list[Note]:
        if self.answer(FISHED) not in FISHED_UNDER or not self.answer(FISHED):
            return [Note("needed", f"sample.{FISHED}", FISHED_LABEL, "Needed.")]
        label, rule = "The limit that it was fished under", self.rule
        faults = rule.read()[1] if rule else {}
        try:
            self._gear_min_mm()
        except ValueError as error:
            faults[GEAR] = str(error)
        notes = [Note("fault", f"sample.{q}", label, fault) for q, fault in faults.items()]
        return notes + [
            Note("needed", f"sample.{q}", label, "Needed.")
            for q in (rule.missing() if rule else ())
        ]

    def _gear_min_mm(self) -> float | None:
        return next(iter(entries.read(LENGTH, self.answers.get(GEAR, Typed("")))), None)

    def _choices(self) -> dict[str, Any]:
        """The answers about the sheet, as `ibm.fit` takes them."""
        given: dict[str, Any] = {}
        for question in filter(self.answer, filter(_is_option, self.answers)):
            text = self.answer(question)
            if question.startswith("where."):
                given.setdefault("where", {})[question.removeprefix("where.")] = text
            elif question in CODES:
                given[question] = [code.strip() for code in text.split(",") if code.strip()]
            elif question in AGES and text.isdecimal():
                given[question] = int(text)
            elif question in OF_THE_FIT and re.fullmatch(entries.NUMBER, text):
                given[question] = float(text)
            else:  # where that is no number and should be, the fit says so
                given[question] = text
        return given

    def _fishing(self) -> dict[str, Any]:
        """The answers about the fishery, likewise. Until they are whole, the fit is a plain one."""
        given: dict[str, Any] = {"settings": dict(self.settings)}
        if self._question_notes():
            return given
        if not self.rule:
            return given | {"unfished": self.answer(FISHED) == "unfished"}
        lengths, _ = self.rule.read()
        least = lengths.get("min", 0.0)
        limit = (least, lengths["max"]) if "max" in lengths else least
        return given | {"limit_mm": limit, "gear_min_mm": self._gear_min_mm()}


def safe_name(name: str) -> str:
    """An upload's name, with no folder in it and nothing that Windows refuses in a file's name."""
    name = re.sub(r'[<>:"|?*`\x00-\x1f]', "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    stem, dot, ending = name.rpartition(".") if "." in name else (name, "", "")
    if re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem.lower()):
        stem = f"_{stem}"
    return f"{stem[:55] or 'file'}{dot}{ending[:8]}"


def _is_option(question: str) -> bool:
    return question in OPTIONS or question.startswith("where.")


def _draw_fit(result: Fit, what: str, units: Units, ax: Axes) -> None:
    fitted(result, what, units=units, ax=ax)
