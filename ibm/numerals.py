"""Numbers as a reader sees them."""

import math

NONE = "–"  # in the place of a value that is missing
ROUNDING_ERROR = 1e-12


def amount(value: float) -> str:
    """At least three digits, with thousands marked."""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e15:
        return f"{value:.2g}"
    decimals = max(2 - math.floor(math.log10(abs(value))), 0)
    return f"{value:,.{decimals}f}"


def percent(share: float, decimals: int = 0) -> str:
    """A share as a percentage.

    One near none or all gets a decimal, and a small one is never rounded to none.
    """
    from_nearest_end = min(share, 1 - share)
    if not decimals and ROUNDING_ERROR < from_nearest_end < 0.0095:
        decimals = 1
    smallest_shown = 10.0 ** -(2 + decimals)
    if ROUNDING_ERROR < share <= smallest_shown / 2:
        return f"<{smallest_shown:.{decimals}%}"
    return f"{share:.{decimals}%}"


def signed(value: float, *, points: bool = False) -> str:
    """A difference; one of two shares is in percentage `points`."""
    if math.isnan(value):
        return NONE
    size = f"{100 * abs(value):.1f}" if points else amount(abs(value))
    if value > 0:
        return f"+{size}"
    if value < 0:
        return f"−{size}"
    return size


def level(share: float) -> str:
    """A threshold, as it was given."""
    return f"{100 * share:g}%"


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 case" or "2,000 cases"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
