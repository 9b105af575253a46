"""The first screen of a fit, and what is left for its details.

After changing what it says, run `python -m tests.report.fit.test_first_screen`, and read the
difference in `screen.txt`.
"""

import re
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import ibm
from ibm.app.sample import SIMULATED
from ibm.estimate.doubts import DoubtKind
from ibm.report.fit.headline import overview
from ibm.report.fit.page import write_fit_page
from ibm.report.fit.workbook import write_fit_workbook
from ibm.sheets.messages import Caution
from tests.cli.whole_screens import printed
from tests.estimate.conftest import draw_fish, draw_survivors

KEPT_SCREEN = Path(__file__).with_name("screen.txt")
FLAGS = "--where pool=Open --limit-mm 610 --gear-min-mm 120 --set mortality.cm=0.1"
KNOWN_M = {"mortality.m": 0.1}


def many_small_groups():
    fish = draw_fish(400)
    return fish.assign(site=[f"Site {number % 14}" for number in range(len(fish))])


SAMPLES = {
    "plain": lambda: ibm.fit(SIMULATED),
    "unfished": lambda: ibm.fit(SIMULATED, where={"pool": "Refuge"}, unfished=True),
    "by pool": lambda: ibm.fit(SIMULATED, by="pool"),
    "no ages": lambda: ibm.fit(SIMULATED, age="none", limit_mm=610),
    "too few to correct": lambda: ibm.fit(draw_fish(15), limit_mm=610),
    "two sexes": lambda: ibm.fit(draw_survivors(300, male_linf=640), limit_mm=660),
    "many groups": lambda: ibm.fit(many_small_groups(), by="site", limit_mm=600, settings=KNOWN_M),
}

pytestmark = pytest.mark.filterwarnings("ignore::ibm.InputWarning")


@pytest.fixture(scope="module", params=SAMPLES)
def result(request):
    with warnings.catch_warnings(action="ignore", category=ibm.InputWarning):
        return SAMPLES[request.param]()


def words(text):
    return " ".join(text.replace("`", "").split())


def whole_screen():
    return printed("fit", SIMULATED, *FLAGS.split())


def test_one_whole_screen():
    assert whole_screen() == KEPT_SCREEN.read_text(encoding="utf-8")


def test_it_is_short(result):
    lines = repr(result).splitlines()
    assert len(lines) <= 38
    assert max(map(len, lines)) <= 100


def test_no_doubt_is_lost_or_repeated(result):
    first_screen = words(repr(result))
    in_full = f"{first_screen} {words(result.details)}"
    for note in result.notes:
        if note.kind in (DoubtKind.WIDE_INTERVAL, DoubtKind.NO_CORRECTED_FIT):
            assert words(note) not in in_full  # the answer says it
        else:
            ends_another = sum(other.endswith(note) for other in result.notes)  # a group's does
            assert in_full.count(words(note)) == ends_another
            assert words(note) in first_screen or not isinstance(note, Caution)


def test_no_estimate_is_repeated(result):
    if len(result.groups) > 9:
        return  # the details have every group, side by side
    with_error = r"-?\d+\.\d+ \(\d+\.\d+\)"
    assert set(re.findall(with_error, repr(result))).isdisjoint(
        re.findall(with_error, result.details)
    )
    # Two methods may give the same percentage, so this one is known by its place.
    if "Dying each year" in repr(result):
        assert not re.search(r"Weighted catch curve.*\n +annual share", result.details)


def test_every_medium_has_the_same_one(result, read, tmp_path):
    screen = overview(result)
    write_fit_workbook(result, tmp_path / "fit.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "fit.xlsx")["Answer"]
    page = read(write_fit_page, result, None)
    media = [
        repr(result),
        page.first_screen,
        page.words(result._repr_html_()),
        " ".join(str(value) for row in sheet.values for value in row),
    ]
    for medium in media:
        for text in (screen.subtitle, screen.headline, *screen.sentences, *screen.cautions):
            assert words(text) in words(medium)


def test_the_reading_of_the_sheet_can_be_checked():
    fish = draw_fish(60)[["length", "weight", "age"]].assign(depth=np.arange(60), lake="Big")
    fish.loc[:9, "lake"] = "Small"
    fish = fish.assign(length=fish["length"] / 25.4).rename(columns={"length": "TL"})
    screen = overview(ibm.fit(fish, length_unit="in", where={"lake": "Big"}))
    assert screen.subtitle == (
        "50 of 60 rows, read as a row a fish. Left out: 10 where lake is not Big. "
        "Columns: TL as length in inches, weight in g (assumed), age. Not used: depth."
    )


def test_groups_differ_only_in_what_was_made_to():
    fish = draw_fish(300)[["length", "weight", "age"]]
    both = fish.loc[fish.index.repeat(2)].assign(lake=["A", "B"] * 300).reset_index(drop=True)
    assert "no clear difference" in overview(ibm.fit(both, by="lake")).headline
    both.loc[both["lake"] == "B", "weight"] *= 1.2
    headline = overview(ibm.fit(both, by="lake")).headline
    assert headline == "The groups by lake differ in relative weight."


def test_only_what_can_move_spr_is_said_to_be_assumed():
    fish = draw_survivors(200).drop(columns="sex")

    def assumed(limit_mm, settings):
        return overview(ibm.fit(fish, limit_mm=limit_mm, settings=KNOWN_M | settings)).cautions[0]

    assert "no release deaths and no illegal harvest" in assumed(660, {})
    assert not re.search("release|natural", assumed(660, {"harvest.release_mortality": 0}))
    assert not re.search("release|illegal", assumed(0, {}))  # with no limit, every fish is kept


if __name__ == "__main__":
    KEPT_SCREEN.write_text(whole_screen(), encoding="utf-8", newline="\n")
