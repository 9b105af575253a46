"""The user's work, and everything that can be done to it. It knows nothing of Shiny."""

import logging
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from ibm.app import answer, downloads, drawing, simulation
from ibm.app.answer import ConditionsShown
from ibm.app.draft import draft_of, note_of
from ibm.app.form import Form
from ibm.app.limits import MAX_CASES
from ibm.app.opening import blank_form, examples, form_of
from ibm.app.rules import FormRule
from ibm.app.sample import SIMULATED, SIMULATED_ANSWERS, OpenSample
from ibm.app.simulation import Simulation
from ibm.app.state import Notice, State
from ibm.app.wording import AppWording
from ibm.errors import InputError
from ibm.progress import Progress
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario, load
from ibm.scenario.files import bundled
from ibm.scenario.loading import load_upload

Changes: TypeAlias = dict[str, Any]  # new values for some of a `State`'s attributes

SCENARIO_ENDINGS = (".toml", ".toml.txt")  # Notepad adds the .txt
SECONDS_TO_STOP = 10  # how long closing waits for a simulation

# An upload's name.
NOT_IN_A_WINDOWS_NAME = re.compile(r'[<>:"|?*`\x00-\x1f]')
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
LONGEST_STEM = 55  # characters
LONGEST_ENDING = 8


class Workspace:
    """There is one for the whole app, so a reload or a second tab finds it as it was left.

    Its methods return at once. What takes time is done in turn on one other thread, the worker,
    because matplotlib's settings are global. A simulation has a thread of its own.

    Attributes:
        state: The present state. It is replaced, never changed, so any thread may read it.
    """

    def __init__(self, scenario: Scenario | None = None) -> None:
        form = form_of(scenario) if scenario else None  # first, so that a refusal leaves no folder
        self.state = State()
        self._lock = threading.RLock()
        self._worker = ThreadPoolExecutor(1)
        self._folder = Path(tempfile.mkdtemp(prefix="ibm-app-"))
        self._simulating: threading.Thread | None = None
        if form:
            self._open(form)

    def wait(self) -> State:
        """The state, once nothing is left to do."""
        while self.state.is_busy:
            if self._simulating:
                self._simulating.join()
            self._worker.submit(lambda: None).result()
        return self.state

    def close(self) -> None:
        """Stop all work, and remove the uploads and the results."""
        self.cancel()
        if self._simulating:
            self._simulating.join(timeout=SECONDS_TO_STOP)
        self._worker.shutdown(cancel_futures=True)
        shutil.rmtree(self._folder, ignore_errors=True)

    # Where the stock comes from.

    def show_start(self, shown: bool) -> None:
        """Go to the first screen, or back from it to the stock that is open."""
        self._set(at_start=shown or not self.state.stocks_opened)

    def open_blank(self) -> None:
        """Start from an empty form, in the page's present units."""
        self._open(replace(blank_form(), units=self.state.form.units))

    def open_example(self, name: str) -> None:
        """Start from one of `opening.examples`. Any other name is ignored."""
        if name in examples():
            self._later(partial(self._open_bundled, name))

    def open_simulated_sample(self) -> None:
        """Start from the bundled field sheet, with its questions answered."""
        sample = OpenSample(SIMULATED, SIMULATED_ANSWERS)
        self._later(partial(self._open_sample, sample, "Simulated sturgeon"))

    def open_file(self, name: str, content: bytes) -> None:
        """Start from a scenario file or a field sheet. If it is refused, no work is lost."""
        name = safe_name(name)
        if name.lower().endswith(SCENARIO_ENDINGS):
            self._later(partial(self._open_uploaded_scenario, name, content))
        else:
            self._later(partial(self._open_uploaded_sheet, name, content))

    def _open_bundled(self, name: str) -> None:
        self._open(form_of(load(bundled()[name])))

    def _open_uploaded_scenario(self, name: str, content: bytes) -> None:
        self._open(form_of(load_upload(content, name, MAX_CASES)))

    def _open_uploaded_sheet(self, name: str, content: bytes) -> None:
        path = Path(tempfile.mkdtemp(dir=self._folder)) / name
        path.write_bytes(content)
        try:
            self._open_sample(OpenSample(path), title=path.stem)
        except InputError:
            self._discard(path)
            raise

    def _open_sample(self, sample: OpenSample, title: str) -> None:
        sample = sample.previewed()
        self._open(replace(blank_form(), name=title, units=sample.units), sample)

    def _open(self, form: Form, sample: OpenSample | None = None) -> None:
        """Put another stock in place of the one that is open."""
        self.cancel()
        with self._lock:
            earlier = self.state
            self.state = State(
                draft_of(form),
                stocks_opened=earlier.stocks_opened + 1,
                at_start=False,
                jobs=earlier.jobs,
                sample=sample,
            )
            self._later(self._catch_up)
        if earlier.sample:
            self._later(partial(self._discard, earlier.sample.path))

    # Changes to the form.

    def edit(self, edits: Iterable[tuple[str, str]]) -> None:
        """Take in what was typed and chosen. Each edit is a field's name and its text."""
        with self._lock:
            form = self.state.form
            sample = self.state.sample
            conditions = self.state.conditions
            for name, text in edits:
                form = form.edited(name, text)
                conditions = conditions.edited(name, text)
                if sample:
                    sample = sample.edited(name, text, form.units)
            self._change(form, sample, conditions)

    def add_rule(self) -> FormRule:
        """Add a blank rule, if there is room, and give the last rule."""
        with self._lock:
            self._change_form(self.state.form.with_new_rule())
            return self.state.form.rules[-1]

    def remove_rule(self, number: int) -> None:
        """Remove a rule, unless it is today's."""
        with self._lock:
            self._change_form(self.state.form.without_rule(number))

    def _change_form(self, form: Form) -> None:
        self._change(form, self.state.sample, self.state.conditions)

    def _change(self, form: Form, sample: OpenSample | None, conditions: ConditionsShown) -> None:
        state = self.state
        if form == state.form and sample is state.sample and conditions == state.conditions:
            return
        draft = state.draft if form == state.form else draft_of(form)
        if sample:
            sample = sample.with_settings_of(draft)
        self._set(draft=draft, sample=sample, conditions=conditions)
        self._later(self._catch_up)

    # What follows from the form.

    def _catch_up(self) -> None:
        """Work out what is out of date, the most wanted first. A newer change cuts this short."""
        steps = (
            _fit_sample,
            _describe_a_fish,
            _draw_fits,
            _judge_rules,
            _finish_answer,
            _draw_curves,
            _draw_rulers,
            self._convert_simulation,
        )
        for step in steps:
            state = self.state
            try:
                changes = step(state)
            except Exception as error:
                changes = _after_failure(state, error)
            with self._lock:
                if not self.state.has_inputs_of(state):
                    return
                self._set(**changes)

    def _convert_simulation(self, state: State) -> Changes:
        """Have a finished simulation summed up again, if the page's units have changed."""
        latest = state.simulation
        if latest and latest.results and latest.shown and latest.shown.units != state.form.units:
            self._later(partial(self._sum_up, latest, latest.results))
        return {}

    # Simulating.

    def simulate(self) -> None:
        """Start a simulation of the present inputs, if they are ready and none is under way."""
        with self._lock:
            state = self.state
            if not state.is_ready or state.is_simulating:
                return
            try:
                planned = simulation.planned(state.draft, self._folder)
            except InputError as error:
                self._set(notice=Notice(error.worded(state.wording)))
                return
            self._set(simulation=planned)
            self._simulating = threading.Thread(
                target=self._simulate, args=[planned, self._simulating], daemon=True
            )
            self._simulating.start()

    def cancel(self) -> None:
        """Ask any simulation that is under way to stop."""
        latest = self.state.simulation
        if latest and latest.is_going:
            latest.stop.set()
            self._update(latest, is_stopping=True)

    def _simulate(self, planned: Simulation, earlier_thread: threading.Thread | None) -> None:
        def show_progress(progress: Progress) -> None:
            self._update(planned, progress=progress)

        if earlier_thread:  # that of another stock, which may not have stopped yet
            earlier_thread.join()
        try:
            results = simulation.perform(planned, show_progress)
        except Exception as error:
            self._end_in_error(planned, error)
            return
        if results:
            self._later(partial(self._sum_up, planned, results))
        else:
            self._update(planned, is_going=False, ending=simulation.CANCELLED)

    def _sum_up(self, finished: Simulation, results: StoredRun) -> None:
        try:
            shown = simulation.shown(results, self.state.form.units)
        except Exception as error:
            self._end_in_error(finished, error)
            return
        self._update(finished, is_going=False, results=results, shown=shown)

    def _end_in_error(self, failed: Simulation, error: Exception) -> None:
        ending = _explained(error).worded(self.state.wording)
        self._update(failed, is_going=False, ending=ending)

    def _update(self, started: Simulation, **changes: Any) -> None:
        """Change the state's simulation, unless another has taken this one's place."""
        with self._lock:
            latest = self.state.simulation
            if latest and latest.stop is started.stop:
                self._set(simulation=replace(latest, **changes))

    # Files.

    def download(self, name: str) -> Future[downloads.Download]:
        """It waits its turn, and so holds every change made before it was asked for."""
        return self._worker.submit(lambda: downloads.file(self.state, name, self._folder))

    def _discard(self, sheet: Path) -> None:
        """Remove an upload. The bundled sample is not in the app's folder, and so is safe."""
        if sheet.parent.parent == self._folder:
            shutil.rmtree(sheet.parent, ignore_errors=True)

    # The worker.

    def _later(self, job: Callable[[], None]) -> None:
        with self._lock:
            self._set(jobs=self.state.jobs + 1)
            self._worker.submit(self._do, job)

    def _do(self, job: Callable[[], None]) -> None:
        """The jobs that can be refused are those that open a file."""
        try:
            job()
        except Exception as error:
            self._set(notice=Notice(_explained(error).worded(AppWording(of_a_file=True))))
        finally:
            with self._lock:
                self._set(jobs=self.state.jobs - 1)

    def _set(self, **changes: Any) -> None:
        with self._lock:
            self.state = replace(self.state, **changes)


# The steps of catching up.


def _fit_sample(state: State) -> Changes:
    if not state.sample or state.sample.is_fitted:
        return {}
    sample, form = state.sample.fitted(state.form.units).into(state.form)
    return {"sample": sample, "draft": draft_of(form)}


def _describe_a_fish(state: State) -> Changes:
    return {"check_line": answer.check_line(state.draft)}


def _draw_fits(state: State) -> Changes:
    if not state.sample:
        return {}
    return {"sample": state.sample.shown_in(state.form.units)}


def _judge_rules(state: State) -> Changes:
    if not state.is_ready:
        return {}
    long_run = state.answer
    if not (long_run and state.is_answered):  # or else only the conditions to show have changed
        long_run = answer.answer_of(state.draft)
    return {"answer": long_run, "numbers": answer.numbers_of(long_run, state.conditions)}


def _finish_answer(state: State) -> Changes:
    if not (state.is_answered and state.answer):
        return {}
    return {"answer": answer.in_full(state.answer)}


def _draw_curves(state: State) -> Changes:
    if not (state.is_answered and state.answer and state.numbers):
        return {}
    return {"curves": drawing.curves_of(state.answer, state.numbers)}


def _draw_rulers(state: State) -> Changes:
    if not state.is_ready:
        return {}
    return {"rulers": drawing.rulers_of(state.draft, state.rulers)}


def _after_failure(state: State, error: Exception) -> Changes:
    """The old answer must not stand as the new one, whatever went wrong."""
    faults = _explained(error).faults
    if state.sample and not state.sample.is_fitted:
        return {"sample": state.sample.refused(faults)}
    notes = [note_of(state.form, fault) for fault in faults]
    return {"draft": replace(state.draft, notes=state.draft.notes + notes)}


def _explained(error: Exception) -> InputError:
    """Any error as faults for the user to read. One that is the package's own is also logged."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError(f"Stopped: {str(error) or 'the computer ran out of memory'}.")
    if isinstance(error, OSError):  # without the path, which is in the app's own folder
        return InputError(f"Stopped: {error.strerror or error}.")
    logging.getLogger(__name__).error("The app met an error.", exc_info=error)
    return InputError(f"ibm met an error of its own ({error!r}). Its window has the details.")


def safe_name(upload_name: str) -> str:
    """An upload's name, with no folder in it and nothing that Windows refuses in a file's name."""
    name = re.split(r"[/\\]", upload_name)[-1]
    name = NOT_IN_A_WINDOWS_NAME.sub("_", name).strip(" .")
    stem, dot, ending = name.rpartition(".")
    if not dot:
        stem = name
        ending = ""
    if WINDOWS_DEVICE.match(stem.lower()):
        stem = f"_{stem}"
    return f"{stem[:LONGEST_STEM] or 'file'}{dot}{ending[:LONGEST_ENDING]}"
