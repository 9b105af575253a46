"""Why a case got its verdict. Each reason holds the figures for one sentence.

SPR and relative eggs are shares of the unfished stock's, from 0 to 1.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from ibm.theory.omissions import Omission


class PlainReason(Enum):
    """The reasons that have no figures."""

    NO_REPLICATES_YET = auto()  # the run was stopped before this case had one
    NO_SPR = auto()  # the scenario does not say enough to give one
    LAYS_NO_EGGS = auto()
    MEDIAN_DIES_OUT = auto()  # with every uncertain input at its median, whatever the draws show
    MEDIAN_COLLAPSES = auto()  # likewise
    MORTALITY_IS_GUESSED = auto()  # so a share of draws short of all is not enough
    NOT_SETTLED = auto()  # the years simulated may not stand for the long run
    QUOTA_TOO_HIGH = auto()  # no rate yields it for ever
    IN_THE_LONG_RUN = auto()  # theory's reasons follow, after those of a run
    DEPLETED_IN_LONG_RUN = auto()  # though not in the years simulated


# From theory.


class StockFate(Enum):
    """What becomes of the whole stock at equilibrium, as far as that bears on the verdict."""

    NO_CONCERN = auto()
    DEPLETED = auto()
    COLLAPSES = auto()
    DIES_OUT = auto()


@dataclass(frozen=True)
class AtEquilibrium:
    """The long run, where the inputs are taken as known.

    Attributes:
        spr: SPR at equilibrium.
        relative_eggs: The whole stock's eggs there.
        fate: What those eggs amount to.
    """

    spr: float
    relative_eggs: float
    fate: StockFate


class Trouble(Enum):
    """What can go wrong within the years of a run, though the last rule is sound."""

    COLLAPSES = auto()
    STILL_COLLAPSED = auto()  # it starts so, and has not recovered by the end
    TOO_LITTLE_SPR = auto()  # in the years averaged, because of an earlier rule
    DEPLETED = auto()


@dataclass(frozen=True)
class OnTheWay:
    """The projected years spoil what the long run promises.

    Attributes:
        trouble: How.
        year: That of a collapse.
        draws: How many draws of the uncertain inputs it happens in, and of how many.
    """

    trouble: Trouble
    year: int = 0
    draws: tuple[int, int] | None = None


@dataclass(frozen=True)
class DrawsThatPass:
    """The long run, over draws of the uncertain inputs.

    Attributes:
        count: The number of draws.
        passing: Those that pass.
        collapsed: Those in which the stock collapses.
        median_spr: The median of their SPR.
    """

    count: int
    passing: int
    collapsed: int
    median_spr: float


@dataclass(frozen=True)
class DepletedDraws:
    """Too many draws leave the stock depleted.

    Attributes:
        depleted: How many do.
    """

    depleted: int


@dataclass(frozen=True)
class OnlyARunCanJudge:
    """Theory describes another stock than this case's.

    Attributes:
        omission: What it leaves out.
        spr: Its SPR without that.
    """

    omission: Omission
    spr: float


@dataclass(frozen=True)
class TheoryIsRough:
    """Theory's verdict is not firm.

    Attributes:
        omission: What it leaves out.
    """

    omission: Omission


@dataclass(frozen=True)
class PassesOnlyThrough:
    """The run does better than theory, only through something that theory leaves out.

    Theory's own reasons follow this one.

    Attributes:
        omission: What that is.
    """

    omission: Omission


# From a run.


class MeanReading(Enum):
    """How a run's mean SPR and its 95% interval stand to the threshold."""

    NO_MEAN = auto()  # there were too few fish to give one
    CLEARLY_ENOUGH = auto()
    ENOUGH_SO_FAR = auto()  # the same, in a run that has not settled
    TOO_LOW_SO_FAR = auto()  # in a run that has not settled
    TOO_CLOSE_TO_CALL = auto()
    WITHIN_ERROR = auto()  # the interval holds the threshold, and theory is well above it


@dataclass(frozen=True)
class MeanOfReplicates:
    """The run's SPR, where the replicates differ only by chance.

    Attributes:
        spr: Their mean.
        long_run_spr: Theory's SPR, which is then exact.
        reading: What the two show.
    """

    spr: float
    long_run_spr: float
    reading: MeanReading


@dataclass(frozen=True)
class MeanOfFailingRun:
    """The run's SPR, where theory has failed the case and the run has not yet settled.

    Attributes:
        spr: The mean of the replicates.
    """

    spr: float


@dataclass(frozen=True)
class ReplicatesThatPass:
    """The run's outcome, where the replicates differ in more than chance.

    Attributes:
        count: The number of replicates.
        passing: Those that pass.
        collapsed: Those in which the stock collapses.
    """

    count: int
    passing: int
    collapsed: int


@dataclass(frozen=True)
class CollapsesByChance:
    """Bad luck ruins some replicates of a stock that is sound in theory.

    Attributes:
        count: The number of replicates.
        collapsed: Those in which the stock collapses.
    """

    count: int
    collapsed: int


@dataclass(frozen=True)
class DepletedYears:
    """The stock is depleted in too many of the years simulated.

    Attributes:
        share: The share of those years.
        long_run_eggs: The relative eggs that it settles at, if it is on its way out of depletion.
    """

    share: float
    long_run_eggs: float | None = None


Reason: TypeAlias = (
    PlainReason
    | AtEquilibrium
    | OnTheWay
    | DrawsThatPass
    | DepletedDraws
    | OnlyARunCanJudge
    | TheoryIsRough
    | PassesOnlyThrough
    | MeanOfReplicates
    | MeanOfFailingRun
    | ReplicatesThatPass
    | CollapsesByChance
    | DepletedYears
)


def is_of_depletion(reason: Reason) -> bool:
    """Whether it says only that the stock is depleted, which a collapse makes needless."""
    if isinstance(reason, DepletedDraws | DepletedYears):
        return True
    return reason in (PlainReason.DEPLETED_IN_LONG_RUN, OnTheWay(Trouble.DEPLETED))
