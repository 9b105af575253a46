"""Whether a quota can be taken for ever."""

import pytest

import ibm
from ibm.advice.quotas import quota_is_too_high

BESIDE_ANOTHER = {"fisheries.iowa": {"cf": 0.03, "min_length_mm": 610}}


@pytest.mark.parametrize(("share_of_most", "is_too_high"), [(0.95, False), (1.05, True)])
def test_only_its_own_fisherys_harvest_counts_towards_a_quota(share_of_most, is_too_high):
    rates = {"sweep": {"harvest.cf": {"from": 0.01, "to": 0.3, "step": 0.01}}}
    by_fishery = ibm.equilibrium("umr_685mm", BESIDE_ANOTHER | rates, by="fishery")
    most = by_fishery.query("fishery == 'harvest'")["harvested"].max()
    quota = {"harvest.control": {"model": "quota", "quota_fish": share_of_most * most}}
    population = ibm.load("umr_685mm", BESIDE_ANOTHER | quota).population()
    assert quota_is_too_high(population) == is_too_high
