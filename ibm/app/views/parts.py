"""The parts of the page that change, and what each depends on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from htmltools import Tag, TagChild, tags

from ibm.app import downloads, entries
from ibm.app.answer import BriefOnPage
from ibm.app.draft import Draft
from ibm.app.drawing import Drawing
from ibm.app.fields import BIG_FISH, MENUS
from ibm.app.form import Form
from ibm.app.limits import MAX_RULES
from ibm.app.simulation import ResultsShown
from ibm.app.state import State
from ibm.app.views import inputs, results, sheet
from ibm.app.views.controls import link
from ibm.scenario.keys import KEYS

Subject = TypeVar("Subject")

NO_FISH_YET = "Once growth and weight are given, a fish appears here to check them by."


@dataclass(frozen=True)
class PagePart:
    """A part of the page that is drawn again as a whole.

    Attributes:
        view: Gives its HTML.
        depends_on: Gives what it shows. The part is drawn again whenever this changes.
    """

    view: Callable[[State], TagChild]
    depends_on: Callable[[State], object]


def _of_form(view: Callable[[Form], Tag]) -> PagePart:
    """A part that holds the form's fields."""
    return PagePart(lambda state: view(state.form), lambda state: inputs.layout_of(state.form))


def _showing(
    subject_of: Callable[[State], Subject | None], view: Callable[[Subject], TagChild]
) -> PagePart:
    """A part that shows a single thing, and is empty while there is none."""

    def view_if_any(state: State) -> TagChild:
        subject = subject_of(state)
        return view(subject) if subject else None

    return PagePart(view_if_any, subject_of)


def _way_back(title: str) -> Tag:
    return tags.p(
        link(f"Back to “{title}”", data_action="back"),
        " Opening another stock replaces it, so first save its scenario file.",
    )


def _answer_on_page(state: State) -> BriefOnPage | None:
    return state.answer.on_page if state.answer else None


def _simulation_shown(state: State) -> ResultsShown | None:
    return state.simulation.shown if state.simulation else None


def _ruler_at(position: int, state: State) -> Drawing | None:
    rules = state.form.rules
    return state.rulers.get(rules[position].number) if position < len(rules) else None


def _what_run_controls_show(state: State) -> object:
    """Not the progress, which `status_of` changes in place."""
    latest = state.simulation
    stage = (latest.is_going, latest.is_stopping, latest.ending) if latest else None
    return state.draft, state.is_ready, stage


def _what_files_show(state: State) -> object:
    figures = [(drawing.name, drawing.title) for drawing in downloads.figures(state)]
    return state.is_ready, state.is_simulated, figures


# By the id of each one's place on the page.
PARTS = {
    "way_back": _showing(lambda state: state.form.name, _way_back),
    "check_line": _showing(lambda state: state.check_line or NO_FISH_YET, tags.p),
    "stock": _of_form(inputs.stock),
    "rules": _of_form(inputs.rules),
    "settings": _of_form(inputs.settings),
    "sample_faults": PagePart(sheet.faults, lambda state: state.sample),
    "questions": PagePart(sheet.questions, sheet.layout_of_questions),
    "fits": PagePart(sheet.fits, sheet.what_fits_show),
    "obstacles": PagePart(results.obstacles, lambda state: (state.obstacles, bool(state.answer))),
    "verdicts": _showing(_answer_on_page, results.sentences),
    "doubts": _showing(_answer_on_page, results.doubts),
    "by_rate": _showing(_answer_on_page, results.tables),
    "choices": _showing(lambda state: state.numbers, results.choice_of_conditions),
    "numbers": _showing(lambda state: state.numbers, results.numbers),
    "curves": _showing(lambda state: state.curves, results.figures),
    "run_controls": PagePart(results.run_controls, _what_run_controls_show),
    "simulated": _showing(_simulation_shown, results.simulated),
    "files": PagePart(results.files, _what_files_show),
}
PARTS |= {
    f"ruler_{position}": _showing(partial(_ruler_at, position), results.image)
    for position in range(MAX_RULES)
}


def status_of(state: State) -> dict[str, Any]:
    """What `static/app.js` changes in place, so that no field is drawn again while it is in use."""
    is_simulation_stale = _simulation_shown(state) and not state.is_simulated
    return {
        "screen": "start" if state.at_start else "work",
        "state": _progress_of_answer(state),
        "simulation": "stale" if is_simulation_stale else "",
        "units": state.form.system,
        "has_sample": state.sample is not None,
        "notes": _notes(state),
        "marks": _marks(state.form),
        "values": _texts(state.form),
        "placeholders": _placeholders(state.draft),
        "progress": _progress_of_simulation(state),
    }


def _progress_of_answer(state: State) -> str:
    """ready, drawing (only the pictures are behind), working, or stale (it waits for the user)."""
    if state.at_start or state.is_fitting:
        return "working" if state.jobs else "ready"
    if state.is_answered:
        return "drawing" if state.jobs else "ready"
    return "stale" if state.obstacles else "working"


def _progress_of_simulation(state: State) -> tuple[float | None, str] | None:
    """The share that is done, if that is known, and the words beside the bar."""
    if not (state.simulation and state.simulation.is_going):
        return None
    progress = state.simulation.progress
    if not progress:
        return None, "Getting ready…"
    if not (progress.total and progress.done):
        return None, state.wording.say(progress.note or "Getting ready…")
    if progress.done >= progress.total:
        return None, "Summing up…"
    words = f"{progress.done:,} of {progress.total:,} {progress.unit}"
    return progress.done / progress.total, words


def _notes(state: State) -> dict[str, list[str]]:
    """The tone and the text under each field. Of several notes on one field, the first is shown."""
    form = state.form
    notes = {}
    for key in form.shown_keys:
        if form.is_uncertain(key):
            notes[key] = ["", _range_drawn(form, key)]
    for note in reversed(state.notes):
        notes[note.field] = [note.tone, note.text]
    return notes


def _range_drawn(form: Form, key: str) -> str:
    """It is empty for a distribution that has no two ends."""
    distribution = form.uncertainty.get(key, {})
    if "low" not in distribution or "high" not in distribution:
        return ""
    low = entries.show(KEYS[key], [distribution["low"]], form.units)
    high = entries.show(KEYS[key], [distribution["high"]], form.units)
    return f"Drawn from {low} to {high}."


def _marks(form: Form) -> list[str]:
    """The marks that show beside the labels."""
    assumed = [f"assumed {name}" for name in (*form.shown_keys, *MENUS) if form.is_assumed(name)]
    uncertain = [f"uncertain {key}" for key in form.shown_keys if form.is_uncertain(key)]
    return assumed + uncertain


def _texts(form: Form) -> dict[str, str]:
    """What stands in each field."""
    texts = {key: form.text(key) for key in form.shown_keys}
    for rule in form.rules:
        texts[rule.field_name("name")] = rule.name
        for end in rule.lengths:
            texts[rule.field_name(end)] = rule.text(end, form.units)
    return texts


def _placeholders(draft: Draft) -> dict[str, str]:
    """What a blank stands for, in the fields where that follows from the others."""
    form = draft.form
    placeholders = {rule.field_name("name"): rule.default_name(form.units) for rule in form.rules}
    if "output" in draft.table:
        big_fish_mm = draft.table["output"]["lengths_of_interest_mm"]
        placeholders[BIG_FISH] = entries.show(KEYS[BIG_FISH], big_fish_mm, form.units)
    return placeholders
