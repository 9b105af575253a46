"""Every option of `ibm.fit`, declared once.

The function's signature and help, the flags of `ibm fit`, the checks and the app's labels all
follow from these fields. There are three sets: how the stock was fished, how to read the sheet,
and how to estimate.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ibm.errors import InputError
from ibm.messages import Message, Option
from ibm.model import MAX_AGE
from ibm.options import (
    TakesCodes,
    TakesName,
    TakesNumber,
    TakesNumbers,
    TakesOneOf,
    TakesRows,
    TakesSettings,
    TakesSwitch,
    as_list,
    declarations,
    option,
    value_faults,
)
from ibm.units import MM_PER_INCH, SHEET_UNITS

NONE = "none"  # in place of a column's name: use no column for this
LONGEST_MM = 20_000

_COLUMN = TakesName("COLUMN")
_PREFIX = TakesName("PREFIX")
_AGE = TakesNumber(0, MAX_AGE, whole=True)
_AGE_FROM_1 = TakesNumber(
    1, MAX_AGE, whole=True, in_words=f"a whole number of years from 1 to {MAX_AGE}"
)
_MM = TakesNumber(0, LONGEST_MM)
_INCHES = TakesNumber(0, LONGEST_MM / MM_PER_INCH)


def _limit(length: TakesNumber) -> TakesNumbers:
    in_words = "a length of 0 or more, or the two rising lengths of a harvest slot"
    return TakesNumbers("MIN[,MAX]", (length, length), fewest=1, in_words=in_words)


def _one_length(length: TakesNumber) -> TakesNumbers:
    return TakesNumbers("LENGTH", (length,), fewest=1, in_words="a length of 0 or more")


def _net(length: TakesNumber) -> TakesNumbers:
    in_words = "two rising lengths: those of which the net catches 50% and 95%"
    return TakesNumbers("L50,L95", (length, length), fewest=2, in_words=in_words)


def _not_both(first: Option, second: Option) -> Message:
    return Message("Give ", first, " or ", second, ", not both.", key=first.name)


@dataclass(frozen=True, kw_only=True)
class CheckedOptions:
    """Options that refuse to be made with a wrong value, and name all such values at once."""

    def __post_init__(self) -> None:
        for name in declarations(self):
            value = getattr(self, name)
            if isinstance(value, Iterator):  # which checking it would use up
                object.__setattr__(self, name, tuple(value))
        faults = value_faults(self) or self.clashes()
        if faults:
            raise InputError(*faults)

    def clashes(self) -> list[Message]:
        """The faults between options, each of which is right alone."""
        return []


@dataclass(frozen=True, kw_only=True)
class StockOptions(CheckedOptions):
    """What the user knows of the stock, and of how it has been fished and sampled."""

    limit_mm: float | Sequence[float] | None = option(
        "The limit that it was fished under",
        "The minimum length under which the stock has been fished (0 for none), or the two ends "
        "of a harvest slot. It adds the fit that is corrected for fishing.",
        _limit(_MM),
    )
    limit_in: float | Sequence[float] | None = option(
        "The limit that it was fished under, in inches", "The same in inches.", _limit(_INCHES)
    )
    unfished: bool = option(
        "It was not fished",
        "Nobody fishes the stock, so its total mortality is natural mortality.",
        TakesSwitch(),
        default=False,
    )
    gear_min_mm: float | None = option(
        "Smallest fish in the survey",
        "The length from which the survey's gear catches fish. The corrected fit leaves out "
        "shorter ones.",
        _one_length(_MM),
    )
    gear_min_in: float | None = option(
        "Smallest fish in the survey, in inches", "The same in inches.", _one_length(_INCHES)
    )
    net_mm: Sequence[float] | None = option(
        "The survey's net", "The lengths of which the survey's net catches 50% and 95%.", _net(_MM)
    )
    net_in: Sequence[float] | None = option(
        "The survey's net, in inches", "The same in inches.", _net(_INCHES)
    )
    settings: Mapping[str, object] | None = option(
        "What you know of the stock",
        "Scenario keys that you know, such as mortality.cm. The corrected fit uses those of "
        "mortality, maturity, eggs and release deaths; a scenario gets them all.",
        TakesSettings(),
    )
    temperature_c: float | None = option(
        "Mean water temperature",
        "The mean water temperature in °C, for Pauly's estimate of natural mortality.",
        TakesNumber(0, 35, above_low=True, in_words="in °C, from above 0 to 35"),
    )

    def lengths_mm(self, name: str) -> tuple[float, ...]:
        """The "limit", the "gear_min" or the "net", in whichever unit it was given, or else ()."""
        in_mm = getattr(self, f"{name}_mm")
        in_inches = getattr(self, f"{name}_in")
        if in_mm is not None:
            return tuple(round(float(length), 10) for length in as_list(in_mm))
        if in_inches is not None:
            return tuple(round(float(length) * MM_PER_INCH, 10) for length in as_list(in_inches))
        return ()

    @property
    def legal_mm(self) -> tuple[float, float] | None:
        """From which length, and up to which, fish have been legal. None if no limit was named."""
        limits_mm = self.lengths_mm("limit")
        if not limits_mm:
            return None
        if len(limits_mm) == 1:
            return limits_mm[0], math.inf
        return limits_mm[0], limits_mm[1]

    def clashes(self) -> list[Message]:
        faults = []
        for name in ("limit", "gear_min", "net"):
            in_mm = Option(f"{name}_mm")
            in_inches = Option(f"{name}_in")
            if getattr(self, in_mm.name) is not None and getattr(self, in_inches.name) is not None:
                faults.append(_not_both(in_mm, in_inches))
        describes_gear = self.lengths_mm("gear_min") or self.lengths_mm("net")
        if describes_gear and not self.legal_mm:
            why = "The survey's gear changes only the corrected fit. Give "
            faults.append(Message(why, Option("limit_mm"), " too (0 for none).", key="limit_mm"))
        return faults + super().clashes()


@dataclass(frozen=True, kw_only=True)
class Choices(CheckedOptions):
    """How a sheet is to be read. Whatever is left as None is worked out from the sheet."""

    length: str | None = option("Length", "The column of lengths at capture.", _COLUMN)
    weight: str | None = option("Weight", "The column of one fish's weight.", _COLUMN)
    age: str | None = option("Age", "The column of ages; blank if a fish was not aged.", _COLUMN)
    sex: str | None = option("Sex", "The column of sexes: F, M or blank.", _COLUMN)
    mature: str | None = option(
        "Maturity", "The column that says whether a fish is mature: yes, no or blank.", _COLUMN
    )
    eggs: str | None = option("Eggs", "The column of a female's eggs.", _COLUMN)
    count: str | None = option(
        "Number of fish", "The column of how many fish a row stands for.", _COLUMN
    )
    radius: str | None = option(
        "Radius at capture", "The column of the fin ray's or scale's radius at capture.", _COLUMN
    )
    annuli: str | None = option(
        "Ring radii start with",
        "The prefix of the columns of radius at each ring: anu for anu1, anu2 and so on. With a "
        "row a ring, it names the one column.",
        _PREFIX,
    )
    increments: str | None = option(
        "Ring increments start with", "The same for growth from ring to ring.", _PREFIX
    )
    fish_id: str | None = option(
        "Fish's identifier", "The column that tells which rows are one fish.", _COLUMN
    )
    across: str | None = option(
        "Columns count fish by",
        "What columns of counts stand for. By default it is judged from the table.",
        TakesOneOf("ages", "lengths", "groups", NONE),
    )
    length_unit: str | None = option(
        "Length's unit",
        "The unit of length. By default the sheet's own, or else mm.",
        TakesOneOf(*SHEET_UNITS["length"]),
    )
    weight_unit: str | None = option(
        "Weight's unit",
        "The unit of weight. By default the sheet's own, or else g.",
        TakesOneOf(*SHEET_UNITS["weight"]),
    )
    age_unit: str | None = option(
        "Age's unit",
        "The unit of age. By default the sheet's own, or else years.",
        TakesOneOf(*SHEET_UNITS["age"]),
    )
    oldest_age: int | None = option(
        "Oldest real age",
        'The oldest real age, in years. Any above it is a code for "not aged".',
        _AGE_FROM_1,
    )
    plus_group: int | None = option(
        "Age that means “or older”",
        "An age, in years, that stands for that age or more.",
        _AGE_FROM_1,
    )
    female_codes: Sequence[str | float] | None = option(
        "Codes for female", "The values that mean female.", TakesCodes()
    )
    male_codes: Sequence[str | float] | None = option(
        "Codes for male", "The values that mean male.", TakesCodes()
    )
    mature_codes: Sequence[str | float] | None = option(
        "Codes for mature", "The values that mean mature, resting adults too.", TakesCodes()
    )
    immature_codes: Sequence[str | float] | None = option(
        "Codes for immature", "The values that mean immature. By default, all others.", TakesCodes()
    )
    sheet: str | None = option("Sheet", "The name of a workbook's sheet.", TakesName("NAME"))
    where: Mapping[str, object] | None = option(
        "Use only",
        "Columns, each with a value or several. Only the rows that have those are used.",
        TakesRows(),
    )
    by: str | None = option(
        "Compare by", "A column whose groups are also estimated, and compared.", TakesName("COLUMN")
    )

    @property
    def named(self) -> dict[str, str]:
        """The columns that the user named, by what they hold."""
        columns = {}
        for role in (*COLUMN_OPTIONS, "annuli", "increments"):
            if getattr(self, role) is not None:
                columns[role] = getattr(self, role)
        return columns

    @property
    def wanted(self) -> dict[str, list[Any]]:
        """`where`, with a list of values for each column."""
        return {column: as_list(values) for column, values in (self.where or {}).items()}

    def unit(self, role: str) -> str | None:
        """The unit that was given for the "length", the "weight" or the "age"."""
        given: str | None = getattr(self, f"{role}_unit")
        return given

    def codes(self, meaning: str) -> list[Any]:
        """The values that mean "female", "male", "mature" or "immature"."""
        given = getattr(self, f"{meaning}_codes")
        if given is None:
            return []
        if isinstance(given, str):
            return given.split(",")
        return as_list(given)

    def clashes(self) -> list[Message]:
        faults = []
        if self.annuli is not None and self.increments is not None:
            faults.append(_not_both(Option("annuli"), Option("increments")))
        return faults + super().clashes()


# The options that each name the one column that holds something, with their labels.
COLUMN_OPTIONS = {
    name: declaration.label
    for name, declaration in declarations(Choices).items()
    if declaration.takes is _COLUMN
}


@dataclass(frozen=True, kw_only=True)
class EstimateOptions(CheckedOptions):
    """How the estimates are to be made."""

    bin_width: float | None = option(
        "Length class, in the sheet's unit",
        "The width of the age-length key's classes, in the file's unit of length.",
        TakesNumber(0.001, 10_000),
    )
    from_age: int | None = option(
        "First age for mortality", "The first age for mortality. By default, the commonest.", _AGE
    )
    to_age: int | None = option(
        "Last age for mortality", "The last age for the catch curves.", _AGE
    )
    growth_from: str = option(
        "Fit growth to",
        "The lengths that growth is fitted to: those at capture, which is the default, or those "
        "back-calculated at every ring or at the last.",
        TakesOneOf("capture", "annuli", "last-annulus"),
        default="capture",
    )
    linf_mm: float | None = option(
        "Hold L∞ at, in mm", "Holds L-infinity at this value.", TakesNumber(1, LONGEST_MM)
    )
    t0: float | None = option("Hold t0 at", "Holds t0 at this value.", TakesNumber(-50, 20))
    intercept_mm: float | None = option(
        "Fraser-Lee's intercept, in mm",
        "Fraser-Lee's intercept. By default it is estimated.",
        TakesNumber(-1000, 1000),
    )
    size_classes_mm: Sequence[float] | None = option(
        "Size classes, in mm",
        "The stock, quality, preferred, memorable and trophy lengths. By default, shovelnose "
        "sturgeon's.",
        TakesNumbers(
            "S,Q,P,M,T",
            (TakesNumber(1, LONGEST_MM),) * 5,
            fewest=2,
            in_words="2 to 5 rising lengths in mm, for stock, quality, preferred, memorable and "
            "trophy: 250,380,510,640,810",
        ),
    )
    standard_weight: Sequence[float] | None = option(
        "Standard weight",
        "The standard weight's log10 a and b, for grams and mm, and optionally its shortest "
        "length. By default, shovelnose sturgeon's.",
        TakesNumbers(
            "LOG10_A,B[,MIN_MM]",
            (TakesNumber(-20, 0), TakesNumber(1, 6), _MM),
            fewest=2,
            rising=False,
            in_words="log10 a and b for grams and mm, and optionally the shortest length in mm: "
            "-6.287,3.330,120",
        ),
    )

    def clashes(self) -> list[Message]:
        faults = []
        if self.to_age is not None and self.to_age <= (self.from_age or 0):
            too_low = f" is {self.to_age}, but it must be above "
            faults.append(Message(Option("to_age"), too_low, Option("from_age"), ".", key="to_age"))
        return faults + super().clashes()


@dataclass(frozen=True, kw_only=True)
class FitOptions(EstimateOptions, Choices, StockOptions):
    """All three sets. Their fields come in the opposite order to that above."""


FIT_OPTIONS = declarations(FitOptions)
