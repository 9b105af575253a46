import re
from pathlib import Path

import ibm

PAGE = Path(__file__).parents[2] / "docs" / "equilibrium.md"


def test_the_manual_names_every_column():
    keys = {"output.lengths_of_interest_mm": [700], "survey.sample_size": 1, "growth.linf_cv": 0}
    scenario = ibm.load("umr_685mm", keys | {"run.years": 2})
    tables = [ibm.reference_points(scenario), ibm.project(scenario, by_age=True)]
    for by in (None, "sex", "fishery"):
        tables += [ibm.equilibrium(scenario, by=by), ibm.project(scenario, by=by)]
    named = set(re.findall(r"`(\w+)`", PAGE.read_text(encoding="utf-8")))
    assert {column for table in tables for column in table} - named == set()
