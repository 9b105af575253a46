"""Which of a scenario's assumed values a figure or a verdict rests on."""

from collections.abc import Sequence

from ibm.measures import Kind, Summary, measure
from ibm.messages import listed
from ibm.scenario import Scenario
from ibm.scenario.keys import key_of
from ibm.scenario.layers import overlap

# Each is the start of a key.
SIZE = ("recruitment.r0", "recruitment.recruits")
NOISE = ("recruitment.sigma", "recruitment.autocorrelation", "recruitment.strong_year")
RECRUIT_CURVE = (
    "recruitment.steepness",
    "recruitment.compensation_ratio",
    "recruitment.egg_survival",
    "recruitment.model",
)
SURVIVAL = ("mortality", "harvest", "fisheries", "growth", "stock.max_age", "stock.recruit_age")
EGGS = ("maturity.female", "fecundity.model", "fecundity.b", "fecundity.eggs", "spawning.female")
NOT_OF_FEMALES = ("growth.male", "mortality.male")
WEIGHTIEST = ("mortality", "harvest.cf", "harvest.f", "harvest.u", *RECRUIT_CURVE[:3], "stock.max")
MOST_NAMED = 5


def assumed_keys(scenario: Scenario) -> list[str]:
    """A key that is swept or uncertain is not taken on trust: its range is tried."""
    tried = [*scenario.sweep, *scenario.uncertainty]
    keys = [key for key in scenario.assumed if not any(_is_within(key, other) for other in tried)]
    weightiest = [key for start in WEIGHTIEST for key in keys if key.startswith(start)]
    return list(dict.fromkeys([*weightiest, *keys]))


def _is_within(key: str, other: str) -> bool:
    """An assumed section stays assumed when only one of its keys is tried."""
    return overlap(key, other) and key.count(".") >= other.count(".")


def under_measure(name: str, assumed: Sequence[str]) -> list[list[str]]:
    """The assumed keys under a measure, in groups, the one that it follows most directly first."""
    declared = measure(name)
    weight = ["weight", "fecundity.roe"] if declared.kind in (Kind.KG, Kind.GRAMS) else []
    life = [*SURVIVAL, *EGGS, *weight]
    if name in ("spr", "spr_no_max_age"):
        return _among([key for key in assumed if not key.startswith(NOT_OF_FEMALES)], life)
    if declared.is_chance:
        return _among(assumed, RECRUIT_CURVE, NOISE, life)
    if name == "relative_eggs":
        return _among(assumed, RECRUIT_CURVE, life)
    is_total = declared.kind is Kind.KG or declared.per.endswith(("fish", "a year"))
    if is_total and declared.summary is not Summary.PER_RECRUIT:
        return _among(assumed, SIZE, RECRUIT_CURVE, life)
    return _among(assumed, [*SURVIVAL, *weight])


def under_verdict(assumed: Sequence[str], *, controlled: bool, simulated: bool) -> list[str]:
    """Beside SPR, it rests on whether the stock replaces itself. A control rule may count fish
    or kilograms, and so makes the stock's size matter too."""
    starts = [*SURVIVAL, *EGGS, *RECRUIT_CURVE]
    if simulated:
        starts += NOISE
    if controlled:
        starts += [*SIZE, "weight", "fecundity"]
    of_females = [key for key in assumed if not key.startswith(NOT_OF_FEMALES)]
    return [key for group in _among(of_females, starts) for key in group]


def label_of(key: str) -> str:
    """As in the middle of a sentence."""
    declared = key_of(key)
    label = (declared.label if declared else key).partition(",")[0]
    is_symbol = len(label) < 3 or label.split()[0].isupper()
    return label if is_symbol else label[0].lower() + label[1:]


def in_words(keys: Sequence[str]) -> str:
    """The first few by label and key. A long list would hide the other cautions."""
    shown = keys if len(keys) <= MOST_NAMED else keys[: MOST_NAMED - 1]
    words = [f"{label_of(key)} ({key})" for key in shown]
    return listed([*words, f"{len(keys) - len(shown)} more"] if len(keys) > len(shown) else words)


def _among(assumed: Sequence[str], *groups: Sequence[str]) -> list[list[str]]:
    """A whole section may be assumed, as well as one key of it."""
    found, left = [], list(assumed)
    for starts in groups:
        own = [k for k in left if any(k.startswith(s) or s.startswith(f"{k}.") for s in starts)]
        left = [key for key in left if key not in own]
        if own:
            found.append(own)
    return found
