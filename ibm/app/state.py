"""All that the page shows, at one moment. A change makes a new `State`."""

from dataclasses import dataclass, field

from ibm.app.answer import ConditionsShown, LongRunAnswer, NumbersShown
from ibm.app.draft import Draft, FieldNote
from ibm.app.drawing import Drawing
from ibm.app.form import Form
from ibm.app.opening import blank_form
from ibm.app.sample import OpenSample
from ibm.app.simulation import Simulation
from ibm.app.wording import AppWording


@dataclass(frozen=True, eq=False)
class Notice:
    """Why something could not be done. Each is its own object, so the same words can come twice."""

    text: str


@dataclass(frozen=True, eq=False)
class State:
    """What the user has given, and what has so far been worked out from it.

    Those from `check_line` on are each the last that could be worked out, and may be out of date.

    Attributes:
        draft: The form, and the scenario that it spells out.
        stocks_opened: How many stocks have been opened. When it rises, the whole page is redrawn.
        at_start: Whether the first screen is shown.
        notice: The latest refusal, which is shown at the top of the page.
        jobs: How many jobs are waiting for the worker, or under way.
        sample: The field sheet that the stock comes from, if it comes from one.
        conditions: The fishing rate and the facts that the user wants the numbers for.
        check_line: The sentence about one fish.
        answer: The deterministic answer.
        numbers: Its numbers under the chosen conditions.
        curves: Its figures.
        rulers: Each rule's ruler, by the rule's number.
        simulation: The latest simulation.
    """

    draft: Draft = field(default_factory=lambda: Draft(blank_form(), []))
    stocks_opened: int = 0
    at_start: bool = True
    notice: Notice | None = None
    jobs: int = 0
    sample: OpenSample | None = None
    conditions: ConditionsShown = field(default_factory=ConditionsShown)

    check_line: str = ""
    answer: LongRunAnswer | None = None
    numbers: NumbersShown | None = None
    curves: tuple[Drawing, ...] = ()
    rulers: dict[int, Drawing] = field(default_factory=dict)
    simulation: Simulation | None = None

    @property
    def form(self) -> Form:
        """What has been typed and chosen."""
        return self.draft.form

    @property
    def wording(self) -> AppWording:
        """The app's wording, in the page's units."""
        if self.sample:
            return self.sample.wording(self.form.units)
        return AppWording(self.form.units)

    @property
    def notes(self) -> list[FieldNote]:
        """All that is said beside the form's fields and the sheet's questions."""
        return self.sample.notes_with(self.draft) if self.sample else self.draft.notes

    @property
    def obstacles(self) -> list[FieldNote]:
        """What keeps the answer from following the inputs."""
        return [note for note in self.notes if note.is_obstacle]

    @property
    def is_fitting(self) -> bool:
        """Whether a sheet's fit has yet to catch up with the answers about it."""
        return self.sample is not None and not self.sample.is_fitted

    @property
    def is_ready(self) -> bool:
        """Whether there is a scenario that holds all that was given."""
        return self.draft.scenario is not None and not self.is_fitting and not self.obstacles

    @property
    def is_answered(self) -> bool:
        """Whether the answer is to the present inputs."""
        return self.is_ready and self.answer is not None and self.answer.draft is self.draft

    @property
    def is_simulating(self) -> bool:
        """Whether a simulation is under way."""
        return self.simulation is not None and self.simulation.is_going

    @property
    def is_simulated(self) -> bool:
        """Whether a simulation of the present inputs has finished."""
        if not (self.is_ready and self.simulation and self.simulation.results):
            return False
        return self.simulation.is_of(self.draft)

    @property
    def is_busy(self) -> bool:
        """Whether anything is still to be worked out."""
        return self.jobs > 0 or self.is_simulating

    def has_inputs_of(self, other: "State") -> bool:
        """Whether the user has changed nothing between the two."""
        is_same_stock = self.draft is other.draft and self.sample is other.sample
        return is_same_stock and self.conditions == other.conditions
