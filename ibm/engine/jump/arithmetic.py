"""float32 functions that vectorise, which numba's own do not. The tests bound their errors."""

import math
from typing import Any

import numpy as np

from ibm.engine.jump.instructions import multiply_add
from ibm.engine.jump.jit import inline

f32: Any = np.float32
i32: Any = np.int32
u32: Any = np.uint32
u64: Any = np.uint64

ZERO, ONE = f32(0), f32(1)
NEVER = f32(1e6)  # an age
ROUNDER = f32(1.5 * 2**23)  # adding it leaves the nearest whole number in the lowest bits
LN2_HIGH = f32(0.693359375)  # few enough bits that its multiples are exact
LN2_LOW = f32(math.log(2) - 0.693359375)
SQRT_HALF_BITS = int(f32(math.sqrt(0.5)).view(np.int32))

# Coefficients, highest power first. The last two sets are from Giles (2011), "Approximating the
# erfinv function", GPU Computing Gems.
EXP = tuple(f32(1 / math.factorial(n)) for n in range(6, -1, -1))
ATANH = tuple(f32(2 / n) for n in (9, 7, 5, 3, 1))
# fmt: off
CENTRE = tuple(f32(math.sqrt(2) * c) for c in (
    2.81022636e-08, 3.43273939e-07, -3.5233877e-06, -4.39150654e-06, 0.00021858087,
    -0.00125372503, -0.00417768164, 0.246640727, 1.50140941))
TAIL = tuple(f32(math.sqrt(2) * c) for c in (
    -0.000200214257, 0.000100950558, 0.00134934322, -0.00367342844, 0.00573950773,
    -0.0076224613, 0.00943887047, 1.00167406, 2.83297682))
# fmt: on


@inline
def bits_of(x: float) -> int:
    return f32(x).view(np.int32)


@inline
def from_bits(bits: int) -> float:
    return i32(bits).view(np.float32)


@inline
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    value = coefficients[0]
    for coefficient in coefficients[1:]:
        value = multiply_add(value, x, coefficient)
    return value


@inline
def clip(x: float, low: float, high: float) -> float:
    return smaller(larger(x, low), high)


@inline
def larger(a: float, b: float) -> float:
    """One instruction, which `max` is not."""
    return a if a > b else b


@inline
def smaller(a: float, b: float) -> float:
    return a if a < b else b


@inline
def mask_of_less(a: float, b: float) -> int:
    """All ones if a < b, else 0, for a from 0. In a scalar loop, `<` would become a branch."""
    return (bits_of(a) - bits_of(b)) >> 63


@inline
def exp(x: float) -> float:
    x = clip(x, f32(-80), f32(80))
    rounded = multiply_add(x, f32(1 / math.log(2)), ROUNDER)
    doublings = rounded - ROUNDER
    rest = multiply_add(doublings, -LN2_LOW, multiply_add(doublings, -LN2_HIGH, x))
    return from_bits(bits_of(polynomial(rest, EXP)) + (bits_of(rounded) << 23))


@inline
def log(x: float) -> float:
    """For x from 0, which gives -88."""
    doublings = i32(bits_of(x) - SQRT_HALF_BITS) >> 23
    rest = from_bits(bits_of(x) - (doublings << 23))
    s = (rest - ONE) / (rest + ONE)
    return multiply_add(f32(i32(doublings)), f32(math.log(2)), s * polynomial(s * s, ATANH))


@inline
def log_ratio(a: float, b: float) -> float:
    """log(a / b), with one division."""
    doublings = i32(bits_of(a) - bits_of(b) + 2**22) >> 23
    nearly_a = from_bits(bits_of(b) + (doublings << 23))
    s = (a - nearly_a) / (a + nearly_a)
    return multiply_add(f32(i32(doublings)), f32(math.log(2)), s * polynomial(s * s, ATANH))


@inline
def normal(u: float) -> float:
    """The standard normal quantile."""
    w = extremity(u)
    tail = (u + u - ONE) * polynomial(np.sqrt(abs(w)) - f32(3), TAIL)
    return tail if is_in_tail(u) else central_normal(u, w)


@inline
def extremity(u: float) -> float:
    """0 for a draw of a half, and more towards either tail."""
    return -log(f32(4) * u * (ONE - u))


@inline
def is_in_tail(u: float) -> bool:
    """One draw in 300 is."""
    return u * (ONE - u) < f32(math.exp(-5) / 4)


@inline
def central_normal(u: float, its_extremity: float) -> float:
    """`normal`, in half the time, for a draw that is not in a tail."""
    return (u + u - ONE) * polynomial(its_extremity - f32(2.5), CENTRE)


@inline
def length_at(linf_mm: float, k: float, years_from_t0: float) -> float:
    return linf_mm * (ONE - exp(-k * larger(years_from_t0, ZERO)))


@inline
def age_at(length_mm: float, linf_mm: float, k: float, t0: float) -> float:
    """The exact age at which a fish reaches a length. Every fish has always had a length of 0."""
    age = t0 + log_ratio(linf_mm, abs(linf_mm - length_mm)) / k
    age = age if linf_mm > length_mm else NEVER
    return age if length_mm > ZERO else -NEVER


@inline
def logit(u: float) -> float:
    return log_ratio(u, ONE - u)


@inline
def summable(factor: float) -> float:
    """Rounded to a multiple of 2^-23. Sums of such factors are exact in float64, so a fish can
    be taken out of a sum again, and the order of adding does not show."""
    return (factor + ONE) - ONE
