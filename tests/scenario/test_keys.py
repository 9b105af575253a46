"""What a key's declaration says of it."""

import pytest

from ibm.scenario.keys import KEYS, key_of


def test_every_key_has_its_label_and_a_line_of_help():
    assert [name for name, key in KEYS.items() if not (key.is_section or key.help)] == []
    assert [name for name, key in KEYS.items() if name.endswith("_mm") != (key.unit == "mm")] == []


@pytest.mark.parametrize(
    ("name", "role", "is_rate"),
    [
        ("harvest.min_length_in", "regulation", False),
        ("fisheries.iowa.u", "regulation", True),
        ("fisheries.iowa.release_mortality", "fact", False),
        ("today.cf", "fact", False),
        ("mortality.cm", "fact", False),
        ("run.years", "setting", False),
    ],
)
def test_a_key_is_a_regulation_or_a_fact(name, role, is_rate):
    assert (key_of(name).role, key_of(name).is_rate) == (role, is_rate)
