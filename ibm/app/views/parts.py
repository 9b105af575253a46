"""The parts of the page that change, and what each depends on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags

from ibm.app import downloads, entries
from ibm.app.fields import MENUS
from ibm.app.form import BIG_FISH, Form
from ibm.app.limits import MAX_RULES
from ibm.app.simulation import Run
from ibm.app.state import State
from ibm.app.views import inputs, results, sheet
from ibm.app.views.controls import button
from ibm.scenario.keys import KEYS


@dataclass(frozen=True)
class Part:
    """It is drawn again whenever `depends_on` gives something else."""

    view: Callable[[State], TagChild]
    depends_on: Callable[[State], object]


def _of_form(view: Callable[[Form], Tag]) -> Part:
    return Part(lambda state: view(state.form), lambda state: inputs.layout_of(state.form))


def _of(get: Callable[[State], Any], view: Callable[[Any], TagChild]) -> Part:
    """One that shows a single thing, if there is one."""
    return Part(lambda state: view(thing) if (thing := get(state)) else None, get)


def _ruler(slot: int, state: State) -> object:
    rules = state.form.rules
    return slot < len(rules) and state.rulers.get(rules[slot].number)


def _run_controls(state: State) -> object:
    run = state.run
    return state.draft, state.is_ready, run and (run.is_going, run.is_stopping, run.ending)


PARTS = {
    "way_back": _of(
        lambda s: s.stocks_opened and s.form.name,
        lambda name: tags.p(
            button(f"Back to “{name}”", data_action="back").add_class("link"),
            " Opening another stock replaces it, so first save its scenario file.",
        ),
    ),
    "check_line": _of(
        lambda s: (
            s.check_line
            or "Once growth and weight are given, a fish appears here to check them by."
        ),
        tags.p,
    ),
    "stock": _of_form(inputs.stock),
    "rules": _of_form(inputs.rules),
    "settings": _of_form(inputs.settings),
    "sample_faults": _of(lambda s: s.sample, sheet.faults),
    "questions": Part(
        lambda s: sheet.questions(s.sample, s.form.units) if s.sample else None,
        lambda s: s.sample and sheet.layout_of(s.sample, s.form.units),
    ),
    "fits": Part(
        lambda s: sheet.fits(s.sample, s.form.units) if s.sample else None,
        lambda s: s.sample and (s.sample.fit, s.sample.scenario is None, s.sample.pictures),
    ),
    "obstacles": Part(
        lambda s: results.obstacles(s.obstacles, s.answer is not None),
        lambda s: (s.obstacles, s.answer is not None),
    ),
    "verdicts": _of(lambda s: s.answer and s.answer.words, results.words),
    "by_rate": _of(
        lambda s: s.answer and s.answer.words.tables, lambda each: [*map(results.table, each)]
    ),
    "choices": _of(lambda s: s.numbers, results.choices),
    "numbers": _of(lambda s: s.numbers and s.numbers.table, results.table),
    "curves": _of(lambda s: s.curves, results.figures),
    **{f"ruler_{slot}": _of(partial(_ruler, slot), results.image) for slot in range(MAX_RULES)},
    "run_controls": Part(results.run_controls, _run_controls),
    "simulated": Part(results.simulated, lambda s: s.run and s.run.shown),
    "files": Part(
        results.files,
        lambda s: (s.is_ready, s.is_simulated, [(f.name, f.title) for f in downloads.figures(s)]),
    ),
}


def status_of(state: State) -> dict[str, Any]:
    """What `static/app.js` changes in place, so that no field is drawn again while it is in use."""
    form, run = state.form, state.run
    drawn = [key for key in form.shown_keys if form.is_uncertain(key)]
    notes = {key: ["", _range_drawn(form, key)] for key in drawn}
    marks = [f"assumed {name}" for name in (*form.shown_keys, *MENUS) if form.is_assumed(name)]
    notes |= {note.field: [note.tone, note.text] for note in reversed(state.notes)}
    values = {key: form.text(key) for key in form.shown_keys}
    for rule in form.rules:
        values[rule.field_name("name")] = rule.name
        values |= {rule.field_name(place): rule.text(place, form.units) for place in rule.lengths}
    placeholders = {rule.field_name("name"): rule.default_name(form.units) for rule in form.rules}
    if output := state.draft.table.get("output"):
        lengths = output["lengths_of_interest_mm"]
        placeholders[BIG_FISH] = entries.show(KEYS[BIG_FISH], lengths, form.units)
    return {
        "screen": "start" if state.at_start else "work",
        "state": _progress_of_answer(state),
        "simulation": "stale" if run and run.shown and not state.is_simulated else "",
        "units": form.system,
        "has_sample": state.sample is not None,
        "notes": notes,
        "marks": marks + [f"uncertain {key}" for key in drawn],
        "values": values,
        "placeholders": placeholders,
        "progress": _progress_of_run(run) if run and run.is_going else None,
    }


def _progress_of_answer(state: State) -> str:
    """ready, drawing (only the pictures are behind), working, or stale (it waits for the user)."""
    if state.at_start or (state.sample and not state.sample.is_fitted):
        return "working" if state.jobs else "ready"
    if state.is_answered:
        return "drawing" if state.jobs else "ready"
    return "stale" if state.obstacles else "working"


def _progress_of_run(run: Run) -> tuple[float | None, str]:
    now = run.progress
    if not (now and now.total and now.done):
        return None, (now and now.note) or "Getting ready…"
    if now.done >= now.total:
        return None, "Summing up…"
    return now.done / now.total, f"{now.done:,} of {now.total:,} {now.unit}"


def _range_drawn(form: Form, key: str) -> str:
    spec = form.uncertainty.get(key, {})
    if not ("low" in spec and "high" in spec):
        return ""
    low, high = (entries.show(KEYS[key], [spec[end]], form.units) for end in ("low", "high"))
    return f"Drawn from {low} to {high}."
