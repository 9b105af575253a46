"""The fit's options are declared once, and the function, the command and the checks follow."""

import inspect
import math

import numpy as np
import pandas as pd
import pytest

import ibm
from ibm.cli.fit import command
from ibm.fit_options import FitOptions

CATCH = pd.DataFrame({"age": [1, 2, 3, 4], "count": [160, 80, 40, 20]})

# Programs have been written against these, so none may go or change its name.
RELEASED = """
    limit_mm limit_in unfished gear_min_mm gear_min_in net_mm net_in settings temperature_c length
    weight age sex mature eggs count radius annuli increments fish_id across length_unit weight_unit
    age_unit oldest_age plus_group female_codes male_codes mature_codes immature_codes sheet where
    by bin_width from_age to_age growth_from linf_mm t0 intercept_mm size_classes_mm standard_weight
"""


def test_the_signature_has_every_released_option_with_its_type_and_default():
    data, *options = inspect.signature(ibm.fit).parameters.values()
    assert (data.name, data.kind) == ("data", data.POSITIONAL_OR_KEYWORD)
    assert {option.name for option in options} >= set(RELEASED.split())
    assert all(option.kind is option.KEYWORD_ONLY for option in options)
    assert all(option.annotation is not option.empty for option in options)
    defaults = {option.name: option.default for option in options if option.default is not None}
    assert defaults == {"unfished": False, "growth_from": "capture"}
    assert ibm.fit.__annotations__["from_age"] == int | None


def test_the_command_has_a_flag_for_each():
    assert {flag.name for flag in command.params} >= set(RELEASED.split())


def test_the_data_may_be_named_and_a_misspelt_option_is_a_type_error():
    assert ibm.fit(data=CATCH).estimates == ibm.fit(CATCH).estimates
    with pytest.raises(TypeError, match="limits_mm"):
        ibm.fit(CATCH, limits_mm=610)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("limit_mm", -1),
        ("limit_mm", [700, 600]),
        ("limit_mm", [1, 2, 3]),
        ("limit_mm", "610"),
        ("limit_in", 800),
        ("net_mm", [300]),
        ("temperature_c", 0),
        ("temperature_c", True),
        ("unfished", "no"),
        ("settings", "mortality.cm=0.1"),
        ("across", "years"),
        ("length_unit", "feet"),
        ("oldest_age", 2.5),
        ("plus_group", 0),
        ("where", "pool=13"),
        ("from_age", math.inf),
        ("t0", math.nan),
        ("size_classes_mm", [250]),
        ("standard_weight", [3.3, -6.3]),
    ],
)
def test_a_wrong_value_is_refused_by_name(name, value):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(CATCH, **{name: value})
    assert error.value.keys == [name]


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({"limit_mm": 610, "limit_in": 24}, "limit_mm"),
        ({"net_mm": (200, 300)}, "limit_mm"),
        ({"limit_mm": 0, "unfished": True}, "unfished"),
        ({"annuli": "anu", "increments": "inc"}, "annuli"),
        ({"from_age": 4, "to_age": 4}, "to_age"),
    ],
)
def test_options_that_clash_are_refused(options, key):
    with pytest.raises(ibm.InputError) as error:
        ibm.fit(CATCH, **options)
    assert error.value.keys == [key]


def test_lengths_may_be_in_either_unit_and_any_kind_of_list():
    assert FitOptions(limit_in=24).legal_mm == (609.6, math.inf)
    assert FitOptions(limit_mm=np.array([610, 813])).legal_mm == (610, 813)
    assert FitOptions(limit_mm=0, net_in=(8, 12)).lengths_mm("net") == (203.2, 304.8)
    assert FitOptions(limit_mm=map(float, ["600"])).legal_mm == (600, math.inf)
    assert FitOptions().legal_mm is None
