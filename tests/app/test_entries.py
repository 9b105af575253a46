"""From what is typed in a field to a key's value, and back."""

import pytest

from ibm.app.entries import Typed, doubt, read, show, show_typed
from ibm.scenario.keys import KEYS
from ibm.units import METRIC, US

U, LINF, SEED = KEYS["harvest.u"], KEYS["growth.linf_mm"], KEYS["run.seed"]


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        (U, Typed("35"), [0.35]),
        (U, Typed(" 7 % "), [0.07]),  # not 0.07000000000000001
        (U, Typed(""), []),
        (U, Typed("10, 20; 30 40"), [0.1, 0.2, 0.3, 0.4]),
        (U, Typed("10,20,30"), [0.1, 0.2, 0.3]),
        (U, Typed("10, 10"), [0.1]),
        (U, Typed("10 to 30"), [0.1, 0.2, 0.3]),
        (U, Typed("10%-30%"), [0.1, 0.2, 0.3]),
        (U, Typed("0 to 35 by 10"), [0, 0.1, 0.2, 0.3]),
        (LINF, Typed("27", US), [685.8]),
        (LINF, Typed("27 in", US), [685.8]),
        (LINF, Typed("685mm"), [685]),
        (KEYS["growth.t0"], Typed("−.2"), [-0.2]),
        (KEYS["fecundity.a"], Typed("5E-7"), [5e-7]),
        (KEYS["recruitment.steepness"], Typed("0.7"), [0.7]),
        (SEED, Typed("9007199254740993"), [9007199254740993]),
    ],
)
def test_a_field_is_read_in_its_own_unit(key, typed, values):
    assert read(key, typed, several=key is U) == values


@pytest.mark.parametrize(
    ("key", "typed", "message"),
    [
        (U, Typed("130"), "It must be a number from 0 to 100%."),
        (U, Typed("12,5"), "A comma cannot stand in a number"),
        (U, Typed("30 to 10"), "lower end of the range first"),
        (U, Typed("0 to 90 by 0.1"), "at most 25 values"),
        (U, Typed("0 to 90 by 0"), "at most 25 values"),
        (U, Typed("nan"), "“nan” is not a number."),
        (U, Typed(","), "“,” is not a number."),
        (LINF, Typed("27 in"), "“in” is not a number."),  # on a metric page
        (LINF, Typed("1,200"), "A comma cannot stand in a number"),
        (LINF, Typed("1 200"), "Type one number."),
        (LINF, Typed("7 7"), "Type one number."),
        (LINF, Typed("900", US), "to 787.4 in."),
        (KEYS["stock.max_age"], Typed("7.5"), "a whole number from 1 to 200 years"),
    ],
)
def test_a_slip_is_named_in_the_fields_own_unit(key, typed, message):
    with pytest.raises(ValueError, match=message):
        read(key, typed, several=key is U)


def test_a_fraction_in_a_field_of_percent_is_questioned():
    assert doubt(U, Typed("0.3")) == "This is 0.3%. For 30%, type 30."
    assert doubt(U, Typed("0, 30")) == doubt(KEYS["harvest.f"], Typed("0.3")) == ""


def test_values_are_shown_in_the_pages_units():
    assert show(U, [0.07, 0.3], US) == "7, 30"
    assert show(LINF, [767], US) == "30.2"
    assert show(KEYS["fecundity.a"], [5e-7], METRIC) == "5e-7"
    assert show_typed(LINF, Typed("27", US), METRIC) == "685.8"
    assert show_typed(LINF, Typed("27.000", US), US) == "27.000"
    assert show_typed(LINF, Typed("2x", US), METRIC) == "2x"
