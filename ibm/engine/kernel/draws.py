"""Random numbers that depend only on whom and what they are for.

The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). Its key is the seed. Its
counter is the replicate, the birth year, the fish and the purpose, and never the case or the
worker: so the same fish lives under every regulation.
"""

import numpy as np

from ibm.engine.kernel.arithmetic import f32, from_bits, i32, u64
from ibm.engine.kernel.jit import entry, inline, kernel
from ibm.engine.kernel.layout import Record
from ibm.engine.kernel.pages import slots

LOW, HALF = u64(0xFFFFFFFF), u64(32)
NEGLIGIBLE = 1e-11  # a chance, relative to the most likely count's

COHORT, LIFESPANS, BIRTH, GROWTH, NATURAL_DEATH, ENCOUNTER = range(6)
SURVEY, SURVEY_ERRORS, CONTROL, PARENTAGE = range(6, 10)


@inline
def philox(seed: int, a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    """Four random 32-bit words. They are held in 64 bits, whose upper halves mean nothing."""
    first_key, second_key = seed, seed >> HALF
    for _ in range(10):
        left, right = (a & LOW) * u64(0xD2511F53), (c & LOW) * u64(0xCD9E8D57)
        a, b, c, d = (right >> HALF) ^ b ^ first_key, right, (left >> HALF) ^ d ^ second_key, left
        first_key += u64(0x9E3779B9)
        second_key += u64(0xBB67AE85)
    return a, b, c, d


@inline
def uniform(word: int) -> float:
    """Strictly between 0 and 1."""
    one_to_two = from_bits(i32(word) >> 9 & 0x7FFFFF | 0x3F800000)
    return one_to_two - f32(1 - 2.0**-24)


@inline
def words(stock: Record, birth_year: int, purpose: int, lifespan: int) -> tuple[int, ...]:
    """For a whole cohort, or its fish of one lifespan."""
    what = u64(purpose << 8 | lifespan)
    return philox(stock.seed, u64(0), what, u64(birth_year), stock.replicate)


@kernel
def draw(stock: Record, page: Record, purpose: int, when: int, work: Record, row: int) -> None:
    """Four uniforms for each fish of a page, into four rows. `when` is an age or a year, or 0."""
    seed, replicate, birth_year = stock.seed, stock.replicate, u64(page.birth_year)
    first, second = work.uniform[row], work.uniform[row + 1]
    third, fourth = work.uniform[row + 2], work.uniform[row + 3]
    occasion, repeats = u64(when << 12 | purpose << 8), u64(purpose == ENCOUNTER) << u64(24)
    for i in range(slots(page)):
        what = occasion | u64(page.lifespan[i]) | u64(page.escapes[i]) * repeats
        a, b, c, d = philox(seed, u64(page.serial[i]), what, birth_year, replicate)
        first[i], second[i], third[i], fourth[i] = uniform(a), uniform(b), uniform(c), uniform(d)


@entry
def first_draws(
    stock: Record, pages: Record, purpose: int, when: int, work: Record, out: np.ndarray
) -> None:
    """For Python: the first of `draw`'s uniforms, a row for each page."""
    for place in range(len(pages)):
        draw(stock, pages[place], purpose, when, work, 0)
        for i in range(pages[place].used):
            out[place, i] = work.uniform[0, i]


@kernel
def count_quantile(random_words: tuple[int, ...], a: float, b: float) -> int:
    """A draw of a count for which P(n + 1) / P(n) = (a - b n) / (n + 1).

    That is Poisson when b is 0, and binomial when b is the odds. Inverting the distribution,
    unlike the usual rejection methods, gives nearby counts for nearby means: cases stay paired.
    """
    u = (float(random_words[0] & LOW) + 0.5) * 2.0**-32
    mode = np.floor((a + b) / (1 + b))
    if a - b * (mode - 1) <= 0:  # rounding took it past the number of trials
        mode = max(mode - 1, 0.0)
    below, n, weight = 0.0, mode, 1.0
    while n > 0 and weight > NEGLIGIBLE:
        weight *= n / (a - b * (n - 1))
        below, n = below + weight, n - 1
    above, n, weight = 0.0, mode, 1.0
    while weight > NEGLIGIBLE:
        above += weight
        weight *= (a - b * n) / (n + 1)
        n += 1
    rest, n, weight = u * (below + above) - below, mode, 1.0
    while rest < 0 and n > 0:
        weight *= n / (a - b * (n - 1))
        rest, n = rest + weight, n - 1
    while n >= mode and rest > weight > NEGLIGIBLE:
        rest -= weight
        weight *= (a - b * n) / (n + 1)
        n += 1
    return int(n)
