"""Every quantity that is reported, declared once. Labels, units and rounding follow from here.

>>> from ibm.units import US
>>> measure("yield_kg").label(US), measure("yield_kg").text(1000, US)
('Yield (lb a year)', '2,205')
>>> measure("number_reaching_508_mm").label(US)
'Fish that reach 20 in (a year)'
"""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from ibm.errors import InputError
from ibm.messages import Message, Option, listed
from ibm.numerals import NONE, amount, level, percent, signed
from ibm.units import INCHES, METRIC, SYSTEMS, Units, Values


class Kind(Enum):
    """What a value is, which decides how it is converted and rounded."""

    NUMBER = auto()  # fish, eggs, years and the like
    MM = auto()
    KG = auto()
    GRAMS = auto()
    SHARE = auto()  # stored as a fraction, shown as a percentage
    FINE_SHARE = auto()  # the same, with a decimal
    RATE = auto()  # three decimals
    INDEX = auto()  # one decimal


class Better(Enum):
    """Which way a manager wants it to go. The value is the sign of a change for the better."""

    HIGHER = 1
    LOWER = -1
    NEITHER = 0


class Summary(Enum):
    """How one replicate's years become its one value."""

    NONE = auto()  # it is not in a run's summary
    MEAN = auto()  # the mean of its column of `annual` over the summary window
    PER_RECRUIT = auto()  # the engine and the theory each give it
    DERIVED = auto()  # by a formula of its own, in results/replicates.py
    CHANCE = auto()  # likewise, but a deterministic stock has no counterpart
    FREQUENCY = auto()  # a CHANCE that is a share of years or of replicates: Wilson's interval


# The units of the stock's totals.
FISH = "fish"
FISH_A_YEAR = "fish a year"
A_YEAR = "a year"

STORED_IN = {Kind.MM: "mm", Kind.KG: "kg", Kind.GRAMS: "g"}


@dataclass(frozen=True)
class Measure:
    """One quantity that is reported.

    Attributes:
        name: That of its column.
        words: Its label, less the unit.
        short: The same, above a narrow column.
        kind: How it is converted and rounded.
        per: The rest of its unit, after any mm, kg or g, such as "a year".
        better: Which way a manager wants it to go.
        summary: How one replicate's years become its one value.
        length_mm: The 700 of number_reaching_700_mm.
        threshold: The 0.4 of risk_below_40pct.
    """

    name: str
    words: str
    short: str
    kind: Kind = Kind.NUMBER
    per: str = ""
    better: Better = Better.HIGHER
    summary: Summary = Summary.NONE
    length_mm: float | None = None
    threshold: float | None = None

    @property
    def is_share(self) -> bool:
        """Whether it is stored as a fraction, and shown as a percentage."""
        return self.kind in (Kind.SHARE, Kind.FINE_SHARE)

    @property
    def is_chance(self) -> bool:
        """Whether it describes luck, so that a deterministic stock has no counterpart."""
        return self.summary in (Summary.CHANCE, Summary.FREQUENCY)

    @property
    def grows_with_stock(self) -> bool:
        """Whether it is a total, which is in proportion to the number of recruits."""
        if self.summary is Summary.PER_RECRUIT:
            return False
        return self.kind is Kind.KG or self.per in (FISH, FISH_A_YEAR, A_YEAR)

    def title(self, units: Units = METRIC) -> str:
        """Its label without the unit, as in "Yield"."""
        return self._filled(self.words, units)

    def unit(self, units: Units = METRIC) -> str:
        """Its whole unit, as in "kg a year". It is empty for a share."""
        return f"{self.symbol(units)} {self.per}".strip()

    def symbol(self, units: Units = METRIC) -> str:
        """Its unit of length or weight, as in "kg". It is empty for other measures."""
        return units.name(STORED_IN.get(self.kind, ""))

    def label(self, units: Units = METRIC) -> str:
        """Its label with the unit, as in "Yield (kg a year)"."""
        unit = self.unit(units)
        if not unit:
            return self.title(units)
        return f"{self.title(units)} ({unit})"

    def heading(self, units: Units = METRIC) -> str:
        """Its label above a narrow column, as in "Yield kg"."""
        return f"{self._filled(self.short, units)} {self.symbol(units)}".strip()

    def convert(self, values: Values, units: Units) -> Values:
        """Stored values in the units shown. A share stays a fraction."""
        return units.convert(values, STORED_IN.get(self.kind, ""))

    def text(self, value: float | None, units: Units = METRIC) -> str:
        """A stored value, converted and rounded, without its unit: 2,205 or 56.7%."""
        if value is None or math.isnan(value):
            return NONE
        if self.kind is Kind.SHARE:
            return percent(value)
        if self.kind is Kind.FINE_SHARE:
            return percent(value, decimals=1)
        if self.kind is Kind.RATE:
            return f"{value:.3f}"
        if self.kind is Kind.INDEX:
            return f"{value:.1f}"
        return amount(self.convert(value, units))

    def difference(self, value: float, units: Units = METRIC) -> str:
        """A difference of stored values, with its sign. That of shares is in percentage points."""
        return signed(self.convert(value, units), points=self.is_share)

    def _filled(self, words: str, units: Units) -> str:
        """The words, with this measure's length or threshold in the place of any {}."""
        if self.length_mm is not None:
            return words.format(units.length(self.length_mm))
        if self.threshold is not None:
            return words.format(level(self.threshold))
        return words


# Short names, so that each declaration below fits on a line.
NUMBER = Kind.NUMBER
MM = Kind.MM
KG = Kind.KG
GRAMS = Kind.GRAMS
SHARE = Kind.SHARE
FINE_SHARE = Kind.FINE_SHARE
RATE = Kind.RATE
INDEX = Kind.INDEX
HIGHER = Better.HIGHER
LOWER = Better.LOWER
NEITHER = Better.NEITHER
MEAN = Summary.MEAN
PER_RECRUIT = Summary.PER_RECRUIT
DERIVED = Summary.DERIVED
CHANCE = Summary.CHANCE
FREQUENCY = Summary.FREQUENCY

# A name with {} stands for one measure at each length of interest or egg threshold.
NUMBER_REACHING = "number_reaching_{}_mm"
SHARE_REACHING = "share_reaching_{}_mm"
CAUGHT_OVER = "caught_over_{}_mm"
RISK_BELOW = "risk_below_{}pct"

# fmt: off
DECLARED = (
    # The summary, in its order.
    Measure("recruits", "Recruits", "Recruits", NUMBER, FISH_A_YEAR, HIGHER, MEAN),
    Measure("abundance", "Abundance", "Abundance", NUMBER, FISH, HIGHER, MEAN),
    Measure("biomass_kg", "Biomass", "Biomass", KG, "", HIGHER, MEAN),
    Measure("mature_females", "Mature females", "Mature", NUMBER, FISH, HIGHER, MEAN),
    Measure("spawning_females", "Spawning females", "Spawning", NUMBER, FISH, HIGHER, MEAN),
    Measure("spawner_female_share", "Females among spawners", "Females", SHARE, "", NEITHER, MEAN),
    Measure("eggs", "Eggs", "Eggs", NUMBER, A_YEAR, HIGHER, MEAN),
    Measure("relative_eggs", "Stock's eggs, of unfished", "Rel. eggs", SHARE, "", HIGHER, MEAN),
    Measure("caught", "Catch, kept or not", "Caught", NUMBER, FISH_A_YEAR, HIGHER, MEAN),
    Measure("released", "Released", "Released", NUMBER, FISH_A_YEAR, NEITHER, MEAN),
    Measure("harvested", "Fish kept", "Fish kept", NUMBER, A_YEAR, HIGHER, MEAN),
    Measure("yield_kg", "Yield", "Yield", KG, A_YEAR, HIGHER, MEAN),
    Measure("roe_kg", "Roe", "Roe", KG, A_YEAR, HIGHER, MEAN),
    Measure("release_deaths", "Release deaths", "Release deaths", NUMBER, FISH_A_YEAR,
            LOWER, MEAN),
    Measure(NUMBER_REACHING, "Fish that reach {}", "Reach {}", NUMBER, A_YEAR, HIGHER, MEAN),
    Measure(CAUGHT_OVER, "Catch of {} or more", "Caught from {}", NUMBER, FISH_A_YEAR,
            HIGHER, MEAN),
    Measure("mean_length_mm", "Mean length in the stock", "Stock length", MM, "", HIGHER, MEAN),
    Measure("psd", "PSD", "PSD", INDEX, "", HIGHER, MEAN),
    Measure("psd_p", "PSD-P", "PSD-P", INDEX, "", HIGHER, MEAN),
    Measure("psd_m", "PSD-M", "PSD-M", INDEX, "", HIGHER, MEAN),
    Measure("psd_t", "PSD-T", "PSD-T", INDEX, "", HIGHER, MEAN),
    Measure("cf", "Conditional fishing mortality, cf", "cf", RATE, "", NEITHER, MEAN),
    Measure("recruit_linf_mm", "Mean L∞ of recruits", "Recruit L∞", MM, "", HIGHER, MEAN),
    Measure("mean_harvest_length_mm", "Mean length of fish kept", "Length", MM, "",
            HIGHER, DERIVED),
    Measure("mean_harvest_weight_g", "Mean weight of fish kept", "Weight", GRAMS, "",
            HIGHER, DERIVED),
    Measure("yield_per_recruit_g", "Yield per recruit", "Yield/recruit", GRAMS, "",
            HIGHER, PER_RECRUIT),
    Measure("harvested_per_recruit", "Recruits harvested", "Recruits kept", FINE_SHARE, "",
            HIGHER, PER_RECRUIT),
    Measure("eggs_per_recruit", "Eggs per recruit", "Eggs/recruit", NUMBER, "",
            HIGHER, PER_RECRUIT),
    Measure("spr", "SPR", "SPR", FINE_SHARE, "", HIGHER, PER_RECRUIT),
    Measure(RISK_BELOW, "Years with eggs under {} of unfished", "Eggs <{}", SHARE, "",
            LOWER, FREQUENCY),
    Measure("extinct", "Replicates whose stock dies out", "Die out", SHARE, "",
            LOWER, FREQUENCY),
    Measure("recovered", "Replicates that recover", "Recover", SHARE, "", HIGHER, FREQUENCY),
    Measure("years_to_recover", "Time to recover", "Years to recover", NUMBER, "years",
            LOWER, CHANCE),
    Measure("yield_cv", "CV of yield between years", "Yield CV", SHARE, "", LOWER, CHANCE),
    Measure("closed_share", "Years closed", "Closed", SHARE, "", LOWER, FREQUENCY),
    # The other columns of a run's tables.
    Measure("natural_deaths", "Natural deaths", "Natural deaths", NUMBER, FISH_A_YEAR, NEITHER),
    Measure("aged_out", "Deaths at the oldest age", "Aged out", NUMBER, FISH_A_YEAR, NEITHER),
    Measure("spawners", "Spawners", "Spawners", NUMBER, FISH),
    Measure("spawner_linf_mm", "Mean L∞ of spawners", "Spawner L∞", MM),
    Measure("length_mm", "Length", "Length", MM),
    Measure("weight_g", "Weight", "Weight", GRAMS),
    # Of the equilibrium and the reference points.
    Measure("f", "Instantaneous fishing mortality, F", "F", RATE, "", NEITHER),
    Measure("u", "Exploitation, u", "u", RATE, "", NEITHER),
    Measure("f_over_current", "F over the scenario's own", "F ratio", RATE, "", NEITHER),
    Measure("min_length_mm", "Minimum length", "Minimum", MM, "", NEITHER),
    Measure("entry_age", "Age at entry to the fishery", "Entry age", NUMBER, "years", NEITHER),
    Measure("half_eggs_age", "Age by which half of the eggs are laid", "Half eggs age", NUMBER,
            "years", NEITHER),
    Measure("spr_no_max_age", "SPR with no oldest age", "SPR, no max age", FINE_SHARE),
    Measure("roe_per_recruit_g", "Roe per recruit", "Roe/recruit", GRAMS),
    Measure("biomass_per_recruit_g", "Biomass per recruit", "Biomass/recruit", GRAMS),
    Measure("natural_deaths_per_recruit", "Recruits that die naturally", "Die naturally",
            FINE_SHARE, "", NEITHER),
    Measure(SHARE_REACHING, "Recruits that reach {}", "Share to {}", FINE_SHARE),
    Measure("stock_to_quality", "Stock-length fish that reach quality", "To quality", SHARE),
    Measure("stock_to_preferred", "Stock-length fish that reach preferred", "To preferred", SHARE),
    Measure("stock_to_memorable", "Stock-length fish that reach memorable", "To memorable", SHARE),
    Measure("stock_to_trophy", "Stock-length fish that reach trophy", "To trophy", SHARE),
    # Estimated from a sample.
    Measure("linf_mm", "L∞", "L∞", MM, "", NEITHER),
    Measure("k", "Growth coefficient, K", "K", RATE, "", NEITHER),
    Measure("t0", "Age at length zero, t0", "t0", NUMBER, "years", NEITHER),
    Measure("z", "Total mortality, Z", "Z", RATE, "", NEITHER),
    Measure("lee_slope", "Lee slope", "Lee slope", MM, "a year of age", NEITHER),
    Measure("lee_class_slope", "Lee slope of age classes", "Class slope", MM, "a year of age",
            NEITHER),
    Measure("fraser_lee_slope", "Lee slope by Fraser–Lee", "Fraser–Lee slope", MM, "a year of age",
            NEITHER),
)
# fmt: on
_BY_NAME = {declared.name: declared for declared in DECLARED}
_PATTERNED = re.compile(r"([a-z_]+_)(\d+(?:[._]\d+)?(?:e[-+]\d+)?)(_mm|pct)")


def at_length(pattern: str, length_mm: float) -> str:
    """The name of NUMBER_REACHING, SHARE_REACHING or CAUGHT_OVER at a length."""
    return pattern.format(f"{length_mm:.10g}")


def risk_name(threshold: float) -> str:
    """The name of RISK_BELOW at an egg threshold: risk_below_12_5pct for 0.125."""
    return RISK_BELOW.format(f"{threshold * 100:.10g}".replace(".", "_"))


def find_measure(name: str) -> Measure | None:
    """The measure of this name. None for a column that is no measure, such as a swept key."""
    if "{}" in name:
        return None
    parts = _PATTERNED.fullmatch(name)
    if not parts:
        return _BY_NAME.get(name)
    start, digits, end = parts.groups()
    pattern = _BY_NAME.get(start + "{}" + end)
    if not pattern:
        return None
    number = float(digits.replace("_", "."))
    if pattern.name == RISK_BELOW:
        return replace(pattern, name=name, threshold=number / 100)
    return replace(pattern, name=name, length_mm=number)


def measure(name: str) -> Measure:
    """The measure of this name. A name that is none is refused, with the nearest as a hint."""
    declared = find_measure(name)
    if declared:
        return declared
    digits = re.search(r"\d+", name)
    number = digits[0] if digits else "40"
    names = [known.format(number) for known in _BY_NAME]
    close = difflib.get_close_matches(name, names, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"There is no measure {name!r}.{hint}")


def summarised(lengths_mm: Iterable[float], egg_thresholds: Iterable[float]) -> list[Measure]:
    """The measures of a run's summary, in order, for these lengths of interest and thresholds."""
    lengths = list(lengths_mm)
    risks = [risk_name(threshold) for threshold in egg_thresholds]
    names = []
    for declared in DECLARED:
        if declared.summary is Summary.NONE:
            continue
        if declared.name == RISK_BELOW:
            names += risks
        elif "{}" in declared.name:
            names += [at_length(declared.name, length) for length in lengths]
        else:
            names.append(declared.name)
    return [measure(name) for name in dict.fromkeys(names)]


def objective_names(lengths_mm: Sequence[float], egg_thresholds: Sequence[float]) -> list[str]:
    """The measures by which a best rule can be chosen: those of which more, or less, is better."""
    names = [summary.name for summary in summarised(lengths_mm, egg_thresholds)]
    names += [at_length(SHARE_REACHING, length_mm) for length_mm in lengths_mm]
    names += ["roe_per_recruit_g", "biomass_per_recruit_g"]
    names += [declared.name for declared in DECLARED if declared.name.startswith("stock_to_")]
    return [name for name in names if measure(name).better is not Better.NEITHER]


def choose_units(
    units: str | Units | None = None, inches: bool = False, default: str = "metric"
) -> Units:
    """The units in which to show measures.

    Args:
        units: The caller's choice: "metric" or "us".
        inches: Whether the caller asks for inches, whatever the unit of weight.
        default: What holds if the caller has not chosen: the scenario's `output.units`.
    """
    if isinstance(units, Units):
        return units
    name = default if units is None else units
    if name not in SYSTEMS:
        must_be = f' is "{name}", but it must be "metric" or "us".'
        raise InputError(Message(Option("units"), must_be))
    if inches and units == "metric":
        both = listed([Option("inches", True), Option("units", "metric")])
        raise InputError(both + " disagree. Give only one of them.")
    if inches and name == "metric":
        return INCHES
    return SYSTEMS[name]
