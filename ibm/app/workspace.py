"""The user's work, and everything that can be done to it. It knows nothing of Shiny.

There is one for the whole app, so a reload or a second tab finds it as it was left. Its methods
return at once: what takes time is done in turn on one other thread, because matplotlib's settings
are global, and a simulation has a thread of its own.
"""

import logging
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ibm.app import answer, downloads, drawing, simulation
from ibm.app.answer import Choice
from ibm.app.draft import draft_of, note_of
from ibm.app.form import Form
from ibm.app.limits import MAX_CASES
from ibm.app.opening import blank_form, examples, form_of
from ibm.app.rules import Rule
from ibm.app.sample import SIMULATED, SIMULATED_ANSWERS, Sample, safe_name
from ibm.app.simulation import Run
from ibm.app.state import Notice, State
from ibm.errors import InputError
from ibm.results.reading import StoredRun
from ibm.scenario import Scenario, load
from ibm.scenario.files import bundled
from ibm.scenario.loading import load_upload


class Workspace:
    def __init__(self, scenario: Scenario | None = None) -> None:
        form = form_of(scenario) if scenario else None
        self.state = State()
        self._lock = threading.RLock()
        self._worker = ThreadPoolExecutor(1)
        self._folder = Path(tempfile.mkdtemp(prefix="ibm-app-"))
        self._simulating: threading.Thread | None = None
        if form:
            self._open(form)

    def wait(self) -> State:
        """Until nothing is left to do."""
        while self.state.is_busy:
            if self._simulating:
                self._simulating.join()
            self._worker.submit(lambda: None).result()
        return self.state

    def close(self) -> None:
        self.cancel()
        if self._simulating:
            self._simulating.join(timeout=10)
        self._worker.shutdown(cancel_futures=True)
        shutil.rmtree(self._folder, ignore_errors=True)

    # Where the stock comes from

    def show_start(self, shown: bool) -> None:
        self._set(at_start=shown or not self.state.stocks_opened)

    def open_blank(self) -> None:
        self._open(replace(blank_form(), units=self.state.form.units))

    def open_example(self, name: str) -> None:
        if name in examples():
            self._later(lambda: self._open(form_of(load(bundled()[name]))))

    def open_simulated_sample(self) -> None:
        self._later(lambda: self._open_sample(Sample(SIMULATED, SIMULATED_ANSWERS)))

    def open_file(self, name: str, content: bytes) -> None:
        """A scenario file or a field sheet. If it is refused, the work so far is left alone."""
        name = safe_name(name)

        def open_it() -> None:
            if name.lower().endswith((".toml", ".toml.txt")):
                return self._open(form_of(load_upload(content, name, MAX_CASES)))
            path = Path(tempfile.mkdtemp(dir=self._folder)) / name
            path.write_bytes(content)
            try:
                self._open_sample(Sample(path))
            except InputError:
                self._discard(path)
                raise

        self._later(open_it)

    def _open_sample(self, sample: Sample) -> None:
        sample = sample.previewed()
        name = sample.path.stem.replace("_", " ")
        self._open(
            replace(blank_form(), name=name[:1].upper() + name[1:], units=sample.units), sample
        )

    def _open(self, form: Form, sample: Sample | None = None) -> None:
        self.cancel()
        with self._lock:
            old = self.state
            self.state = State(
                draft_of(form), old.stocks_opened + 1, at_start=False, jobs=old.jobs, sample=sample
            )
            self._later(self._follow)
        if old.sample:
            self._later(partial(self._discard, old.sample.path))

    # Changes to the form

    def edit(self, edits: Iterable[tuple[str, str]]) -> None:
        """Each is a field's name and its text."""
        with self._lock:
            state = self.state
            form, sample, choice = state.form, state.sample, state.choice
            for name, text in edits:
                form, choice = form.edited(name, text), choice.edited(name, text)
                sample = sample and sample.edited(name, text, form.units)
            self._change(form, sample, choice)

    def add_rule(self) -> Rule:
        with self._lock:
            self._change(self.state.form.with_new_rule(), self.state.sample, self.state.choice)
            return self.state.form.rules[-1]

    def remove_rule(self, number: int) -> None:
        with self._lock:
            self._change(self.state.form.without_rule(number), self.state.sample, self.state.choice)

    def _change(self, form: Form, sample: Sample | None, choice: Choice) -> None:
        state = self.state
        if (form, choice) == (state.form, state.choice) and sample is state.sample:
            return
        draft = state.draft if form == state.form else draft_of(form)
        self._set(draft=draft, sample=sample and sample.asked_with(draft), choice=choice)
        self._later(self._follow)

    # What follows from the form

    def _follow(self) -> None:
        """Work out what is out of date, the most wanted first. A newer change cuts this short."""
        steps = (
            self._fit,
            self._check,
            self._draw_fits,
            self._answer,
            self._draw,
            self._illustrate,
        )
        for step in steps:
            state = self.state
            try:
                changes = step(state)
            except Exception as error:
                changes = self._failed(state, error)
            with self._lock:
                now = self.state
                if (now.draft, now.sample, now.choice) != (state.draft, state.sample, state.choice):
                    return
                self._set(**changes)

    def _fit(self, state: State) -> dict[str, Any]:
        if not state.sample or state.sample.is_fitted:
            return {}
        sample, form = state.sample.fitted().into(state.form)
        return {"sample": sample, "draft": draft_of(form)}

    def _check(self, state: State) -> dict[str, Any]:
        return {"check_line": answer.check_line(state.draft)}

    def _draw_fits(self, state: State) -> dict[str, Any]:
        return {"sample": state.sample and state.sample.shown_in(state.form.units)}

    def _answer(self, state: State) -> dict[str, Any]:
        if not state.is_ready:
            return {}
        found = state.answer if state.is_answered else None
        found = found or answer.answer_of(state.draft)
        return {"answer": found, "numbers": answer.numbers_of(found, state.choice)}

    def _draw(self, state: State) -> dict[str, Any]:
        if not (state.is_answered and state.answer and state.numbers):
            return {}
        return {"curves": drawing.curves_of(state.answer, state.numbers)}

    def _illustrate(self, state: State) -> dict[str, Any]:
        units, run = state.form.units, state.run
        changes = {"rulers": drawing.rulers_of(state.draft, state.rulers)} if state.is_ready else {}
        if run and run.results and run.shown and run.shown.units != units:
            self._later(partial(self._show_run, run, run.results))
        return changes

    def _failed(self, state: State, error: Exception) -> dict[str, Any]:
        """The old answer must not stand as the new one, whatever went wrong."""
        faults = error.args if isinstance(error, InputError) else (self._words(error),)
        if state.sample and not state.sample.is_fitted:
            return {"sample": state.sample.refused(faults)}
        notes = [note_of(state.form, fault) for fault in faults]
        return {"draft": replace(state.draft, notes=[*state.draft.notes, *notes])}

    # Simulating

    def simulate(self) -> None:
        with self._lock:
            state = self.state
            if not state.is_ready or (state.run and state.run.is_going):
                return
            try:
                run = simulation.planned(state.draft, self._folder)
            except InputError as error:
                return self._set(notice=Notice(self._words(error)))
            self._set(run=run)
            self._simulating = threading.Thread(
                target=self._simulate, args=[run, self._simulating], daemon=True
            )
            self._simulating.start()

    def cancel(self) -> None:
        if (run := self.state.run) and run.is_going:
            run.stop.set()
            self._set_run(run, is_stopping=True)

    def _simulate(self, run: Run, earlier: threading.Thread | None) -> None:
        if earlier:  # that of another stock, which may not have stopped yet
            earlier.join()
        try:
            results = simulation.perform(run, lambda now: self._set_run(run, progress=now))
        except Exception as error:
            return self._set_run(run, is_going=False, ending=self._words(error))
        if not results:
            return self._set_run(run, is_going=False, ending=simulation.CANCELLED)
        self._later(lambda: self._show_run(run, results))

    def _show_run(self, run: Run, results: StoredRun) -> None:
        try:
            shown = simulation.shown(results, self.state.form.units)
        except Exception as error:
            return self._set_run(run, is_going=False, ending=self._words(error))
        self._set_run(run, is_going=False, results=results, shown=shown)

    def _set_run(self, run: Run, **changes: Any) -> None:
        with self._lock:
            if (now := self.state.run) and now.stop is run.stop:
                self._set(run=replace(now, **changes))

    # Files

    def download(self, name: str) -> Future[downloads.File]:
        """It waits its turn, and so holds every change made before it was asked for."""
        return self._worker.submit(lambda: downloads.file(self.state, name, self._folder))

    def _discard(self, upload: Path) -> None:
        if upload.parent.parent == self._folder:
            shutil.rmtree(upload.parent, ignore_errors=True)

    # The worker

    def _later(self, job: Callable[[], None]) -> None:
        def do() -> None:
            try:
                job()
            except Exception as error:
                self._set(notice=Notice(self._words(error)))
            finally:
                with self._lock:
                    self._set(jobs=self.state.jobs - 1)

        with self._lock:
            self._set(jobs=self.state.jobs + 1)
            self._worker.submit(do)

    def _set(self, **changes: Any) -> None:
        with self._lock:
            self.state = replace(self.state, **changes)

    def _words(self, error: Exception) -> str:
        if isinstance(error, InputError):
            return str(error).replace("`", "")
        if isinstance(error, OSError | MemoryError):
            return f"Stopped: {str(error) or 'the computer ran out of memory'}."
        logging.getLogger(__name__).exception("The app met an error.")
        return f"ibm met an error of its own ({error!r}). Its window has the details."
