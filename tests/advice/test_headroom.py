"""Whether a quota can be taken for ever."""

import pytest
from ibm.advice.headroom import highest_passing_rate, quota_is_too_high

import ibm

BESIDE_ANOTHER = {"fisheries.iowa": {"cf": 0.03, "min_length_mm": 610}}


@pytest.mark.parametrize(("share_of_most", "is_too_high"), [(0.95, False), (1.05, True)])
def test_only_its_own_fisherys_harvest_counts_towards_a_quota(share_of_most, is_too_high):
    rates = {"sweep": {"harvest.cf": {"from": 0.01, "to": 0.3, "step": 0.01}}}
    by_fishery = ibm.equilibrium("umr_685mm", BESIDE_ANOTHER | rates, by="fishery")
    most = by_fishery.query("fishery == 'harvest'")["harvested"].max()
    quota = {"harvest.control": {"model": "quota", "quota_fish": share_of_most * most}}
    population = ibm.load("umr_685mm", BESIDE_ANOTHER | quota).population()
    assert quota_is_too_high(population) == is_too_high


def test_the_highest_rate_passes_and_the_next_does_not_where_collapse_comes_first():
    low = {"output": {"egg_thresholds": [0.01], "spr_threshold": 0.2}, "harvest.min_length_mm": 600}
    population = ibm.load("umr_685mm", low).population()
    highest = highest_passing_rate(population, population.standard)
    rates = {"sweep": {"harvest.cf": [highest, highest + 0.01]}}
    assert ibm.verdicts("umr_685mm", low | rates)["verdict"].tolist() == ["passes", "fails"]
