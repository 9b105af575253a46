"""All that the page shows, at one moment. A change makes a new `State`."""

from dataclasses import dataclass, field

from ibm.app.answer import Answer, Choice, Numbers
from ibm.app.draft import Draft, Note
from ibm.app.form import Form
from ibm.app.opening import blank_form
from ibm.app.pictures import Picture
from ibm.app.sample import Sample
from ibm.app.simulation import Run


@dataclass(frozen=True, eq=False)
class Notice:
    """Why something could not be done. Each is its own object, so the same words can come twice."""

    text: str


@dataclass(frozen=True, eq=False)
class State:
    draft: Draft = field(default_factory=lambda: Draft(blank_form(), []))
    stocks_opened: int = 0
    at_start: bool = True  # the first screen is shown
    notice: Notice | None = None
    jobs: int = 0  # waiting, or under way
    sample: Sample | None = None
    choice: Choice = field(default_factory=Choice)

    # Each of these is the last that could be worked out, and so may be out of date.
    check_line: str = ""
    answer: Answer | None = None
    numbers: Numbers | None = None
    curves: tuple[Picture, ...] = ()
    rulers: dict[int, Picture] = field(default_factory=dict)  # by rule
    run: Run | None = None

    @property
    def form(self) -> Form:
        return self.draft.form

    @property
    def notes(self) -> list[Note]:
        return self.sample.notes_with(self.draft) if self.sample else self.draft.notes

    @property
    def obstacles(self) -> list[Note]:
        """What keeps the answer from following the inputs."""
        return [note for note in self.notes if note.tone != "doubt"]

    @property
    def is_ready(self) -> bool:
        """Whether there is a scenario that holds all that was given."""
        is_fitted = not self.sample or self.sample.is_fitted
        return bool(self.draft.scenario) and is_fitted and not self.obstacles

    @property
    def is_answered(self) -> bool:
        return self.is_ready and self.answer is not None and self.answer.draft is self.draft

    @property
    def is_simulated(self) -> bool:
        run = self.run
        return self.is_ready and run is not None and bool(run.results) and run.is_of(self.draft)

    @property
    def is_busy(self) -> bool:
        return self.jobs > 0 or bool(self.run and self.run.is_going)
