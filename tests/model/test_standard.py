"""What passes, what is depleted and what has collapsed."""

import numpy as np

from ibm.model.standard import Standard, has_collapsed

STANDARD = Standard(spr=0.4, eggs=0.2)
# Just short; short only by rounding; exactly enough; more; and not known.
AROUND = np.array([-1e-7, -1e-9, 0, 0.1, np.nan])


def test_spr_at_and_around_the_threshold():
    assert STANDARD.passes(0.4 + AROUND).tolist() == [False, True, True, True, False]
    assert STANDARD.lacks_spr(0.4 + AROUND).tolist() == [True, False, False, False, False]


def test_single_numbers():
    assert STANDARD.passes(0.4)
    assert STANDARD.lacks_spr(0.39)
    assert not STANDARD.passes(0.9, collapsed=True)


def test_a_collapsed_stock_fails_whatever_its_spr():
    assert STANDARD.passes(0.9, collapsed=np.array([False, True])).tolist() == [True, False]


def test_each_case_may_have_its_own_threshold():
    assert Standard(spr=np.array([0.3, 0.5])).passes(0.4).tolist() == [True, False]


def test_eggs_at_and_around_their_level():
    assert STANDARD.is_depleted(0.2 + AROUND).tolist() == [True, False, False, False, False]
    assert not Standard(spr=0.4).is_depleted(0.0)


def test_collapse_is_under_a_twentieth_of_the_eggs_or_dying_out():
    relative_eggs = np.array([0, 0.0499, 0.05, 1, np.nan])
    assert has_collapsed(relative_eggs).tolist() == [True, True, False, False, False]
    assert has_collapsed(relative_eggs, dies_out=True).all()
