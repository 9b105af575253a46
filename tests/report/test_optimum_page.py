"""`ibm optimize --report`"""

import pytest

import ibm
from ibm.report.optimum_page import write_optimum_page
from ibm.units import US


@pytest.mark.slow
def test_the_roe_is_in_pounds_in_the_answer_the_table_and_the_figures(read):
    optimum = ibm.optimize("wabash_text", {"run.replicates": 20, "run.years": 10})
    page = read(write_optimum_page, optimum, None, units=US)
    pounds = f"{optimum.summary['roe_kg'] / 0.45359237:,.1f}"
    assert f"{pounds} lb of roe" in page.answer
    assert page.row("Optimal policy")[3].startswith(pounds)
    assert "kg" not in page.first_screen + page.labels()
    bars = page.figures["spread_roe_kg"].figure.axes[0].patches
    most_kg = optimum.long_run.query("rule == 'optimal'")["roe_kg"].max()
    assert round(bars[-1].get_x() / most_kg) == 2
