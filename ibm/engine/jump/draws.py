"""Random numbers that depend only on whom and what they are for.

The generator is Philox4x32-7 (Salmon, Moraes, Dror and Shaw 2011). Its key is the seed. Its
counter is the replicate, the birth year, the fish and the purpose, and never the case or the
worker: so the same fish lives under every regulation.
"""

import numpy as np

from ibm.engine.jump.arithmetic import f32, from_bits, i32, normal, u64
from ibm.engine.jump.jit import entry, inline, kernel
from ibm.engine.jump.layout import Record
from ibm.engine.jump.pages import slots

LOW, HALF = u64(0xFFFFFFFF), u64(32)
NEGLIGIBLE = 1e-11  # a chance, relative to the most likely count's

# What a draw is for.
COHORT, SURVIVORS, BIRTH, GROWTH, MATURITY, ENCOUNTER, GEAR_REACH, HARMLESS_CATCH = range(8)
SURVEY, SURVEY_ERRORS, CONTROL, PARENTAGE = range(8, 12)


@inline
def philox(seed: int, a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    """Four random 32-bit words. They are held in 64 bits, whose upper halves mean nothing."""
    first_key, second_key = seed, seed >> HALF
    for _ in range(7):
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
def words(stock: Record, year: int, purpose: int, sex: int, serial: int) -> tuple[int, ...]:
    """For what belongs to a year, or to the cohort born in it, rather than to one fish."""
    return philox(stock.seed, u64(serial), u64(sex << 7 | purpose), u64(year), stock.replicate)


@kernel
def draw(stock: Record, page: Record, purpose: int, year: int, work: Record, row: int) -> None:
    """Four uniforms for each fish of a page, into four rows. `year` is 0 for lifelong draws."""
    seed, replicate, birth_year = stock.seed, stock.replicate, u64(page.birth_year)
    first, second = work.uniform[row], work.uniform[row + 1]
    third, fourth = work.uniform[row + 2], work.uniform[row + 3]
    occasion, is_repeated = u64(year << 8 | page.sex << 7 | purpose), purpose == ENCOUNTER
    for i in range(slots(page)):
        what = occasion | u64(page.escapes[i]) << u64(8) if is_repeated else occasion
        a, b, c, d = philox(seed, u64(page.serial[i]), what, birth_year, replicate)
        first[i], second[i], third[i], fourth[i] = uniform(a), uniform(b), uniform(c), uniform(d)


@entry
def first_draws(
    stock: Record, pages: Record, purpose: int, year: int, work: Record, out: Record
) -> None:
    """For Python: the first of `draw`'s uniforms, a row for each page."""
    for place in range(len(pages)):
        draw(stock, pages[place], purpose, year, work, 0)
        for i in range(pages[place].used):
            out[place, i] = work.uniform[0, i]


@inline
def poisson(word: int, mean: float) -> int:
    return count_quantile(word, mean, 0.0)


@inline
def binomial(word: int, trials: int, chance: float) -> int:
    if chance >= 1:
        return trials
    odds = chance / (1 - chance)
    return min(count_quantile(word, trials * odds, odds), trials)


@kernel
def count_quantile(word: int, a: float, b: float) -> int:
    """A draw of a count for which P(n + 1) / P(n) = (a - b n) / (n + 1).

    That is Poisson when b is 0, and binomial when b is the odds. Inverting the distribution,
    unlike the usual rejection methods, gives nearby counts for nearby means: cases stay paired.
    """
    u = (float(word & LOW) + 0.5) * 2.0**-32
    estimate, error = _estimated_quantile(u, a, b)
    if error < 0.5 and np.floor(estimate - error) == np.floor(estimate + error):
        return int(estimate)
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


@inline
def _estimated_quantile(u: float, a: float, b: float) -> tuple[float, float]:
    """The Cornish-Fisher expansion, and a bound on its error. Mostly it spares the long sums."""
    p, mean, w = b / (1 + b), a / (1 + b), float(normal(f32(u)))
    q = 1 - p
    sd = np.sqrt(mean * q)
    if not (sd > 3 and 0.002 < u < 0.998):
        return 0.0, 1.0
    skew = (2 + 2 * p + (q - p) * w * w) / 6
    third_term = ((14 * p * q - 2) * w - (1 + 2 * p * q) * w * w * w) / (72 * sd)
    return mean + sd * w + skew + third_term, (1 + (w * w) ** 2) / (10 * sd * sd) + 2e-5 * sd
