"""What the app asks about a field sheet. Most questions are options of `ibm.fit`, by name."""

from ibm.fit_options import COLUMN_OPTIONS, FIT_OPTIONS
from ibm.options import TakesOneOf

# The options that are typed into a box, in the order of their boxes.
AGES = ("plus_group", "oldest_age")
CODES = ("female_codes", "male_codes", "mature_codes", "immature_codes")
PREFIXES = ("annuli", "increments")
OF_THE_ESTIMATES = ("bin_width", "linf_mm", "t0")  # these do not bear on how the sheet is read
TYPED_OPTIONS = (*AGES, *CODES, *PREFIXES, *OF_THE_ESTIMATES)

UNIT_OPTIONS = ("length_unit", "weight_unit", "age_unit")
ASKED_OPTIONS = ("sheet", "across", *COLUMN_OPTIONS, *UNIT_OPTIONS, *TYPED_OPTIONS)

# Followed by a column's heading, this asks which of its values to use.
WHERE = "where."

# The questions about the fishery are this one, the ends of its rule, and the survey's gear.
FISHED = "fished"
FISHED_QUESTION = "Which limit was this stock fished under?"
FISHED_UNDER = {
    "minimum": "A minimum length",
    "slot": "A harvest slot",
    "none": "Fished, with no length limit",
    "unfished": FIT_OPTIONS["unfished"].label,
    "unknown": "Another rule, or I do not know",
}
GEAR = "gear_min"
GEAR_LABEL = FIT_OPTIONS["gear_min_mm"].label

FIELD_PREFIX = "sample."


def field_of(question: str) -> str:
    """The name of a question's field on the page."""
    return f"{FIELD_PREFIX}{question}"


def is_option(question: str) -> bool:
    """Whether its answer goes to `ibm.fit` as it is. Those about the fishery do not."""
    return question in ASKED_OPTIONS or question.startswith(WHERE)


def words_taken_by(option: str) -> tuple[str, ...]:
    """The words that an option's menu offers, such as the units of length."""
    takes = FIT_OPTIONS[option].takes
    return takes.words if isinstance(takes, TakesOneOf) else ()
