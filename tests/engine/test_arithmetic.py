"""The kernels' own exp, log, normal quantile, generator and count draws, against references."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from ibm.engine.jump.arithmetic import exp, log, log_ratio, normal
from ibm.engine.jump.draws import count_quantile, philox
from tests.engine import twin

EVERY_UNIFORM = ((np.arange(2**23) + 0.5) / 2**23).astype(np.float32)


def applied(function, values):
    return numba.vectorize(lambda x: function(x))(values).astype(float)


@pytest.mark.slow
def test_exp_is_within_3e_7():
    x = np.linspace(-80, 80, 2_000_001, dtype=np.float32)
    assert np.abs(applied(exp, x) / np.exp(x.astype(float)) - 1).max() < 3e-7


@pytest.mark.slow
def test_log_is_within_3e_7():
    x = np.concatenate([EVERY_UNIFORM, np.geomspace(1.0001, 1e30, 10**6, dtype=np.float32)])
    assert np.abs(applied(log, x) / np.log(x.astype(float)) - 1).max() < 3e-7


def test_the_log_of_a_ratio_is_within_3e_7():
    random = np.random.default_rng(1)
    a, b = np.exp(random.uniform(-9, 9, (2, 10**6))).astype(np.float32)
    computed = numba.vectorize(lambda a, b: log_ratio(a, b))(a, b).astype(float)
    assert np.abs(computed / np.log(a.astype(float) / b) - 1).max() < 3e-7


def test_the_normal_quantile_is_within_3e_6():
    assert (
        np.abs(applied(normal, EVERY_UNIFORM) - special.ndtri(EVERY_UNIFORM.astype(float))).max()
        < 3e-6
    )


@pytest.mark.parametrize(
    ("key", "counter", "expected"),
    [  # the known answers published with Random123 (Salmon et al. 2011), for seven rounds
        ((0, 0), (0, 0, 0, 0), (0x5F6FB709, 0x0D893F64, 0x4F121F81, 0x4F730A48)),
        ((2**32 - 1,) * 2, (2**32 - 1,) * 4, (0x5207DDC2, 0x45165E59, 0x4D8EE751, 0x8C52F662)),
        (
            (0xA4093822, 0x299F31D0),
            (0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344),
            (0x4DFCCABA, 0x190A87F0, 0xC47362BA, 0xB6B5242A),
        ),
    ],
)
def test_philox_gives_the_published_answers(key, counter, expected):
    words = _philox(*np.array([key[0] + (key[1] << 32), *counter], np.uint64))
    assert tuple(word % 2**32 for word in words) == expected == twin.philox(key, counter)


@numba.njit
def _philox(seed, a, b, c, d):
    return philox(seed, a, b, c, d)


@numba.njit
def quantiles(words, a, b):
    return [count_quantile(word, a, b) for word in words]


WORDS = np.concatenate([[40, 2**32 - 40], np.random.default_rng(1).integers(2**32, size=3000)])


@pytest.mark.parametrize("mean", [0.001, 0.9, 1, 7.5, 9.1, 40, 15_000, 3e6])
def test_poisson_counts_are_quantiles(mean):
    expected = stats.poisson.ppf((WORDS + 0.5) / 2**32, mean)
    assert quantiles(WORDS.astype(np.uint64), float(mean), 0.0) == list(expected)


@pytest.mark.parametrize("trials", [0, 1, 2, 9, 38, 110, 500, 10**6])
@pytest.mark.parametrize("chance", [0, 1e-5, 0.1, 0.5, 0.9, 1 - 1e-8])
def test_binomial_counts_are_quantiles(trials, chance):
    odds = chance / (1 - chance)
    expected = stats.binom.ppf((WORDS + 0.5) / 2**32, trials, chance)
    assert quantiles(WORDS.astype(np.uint64), trials * odds, odds) == list(expected)
