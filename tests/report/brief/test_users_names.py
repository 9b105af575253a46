"""Whatever a user calls a case, it comes through every sentence and table as it was written."""

from dataclasses import fields, is_dataclass

import pytest

from ibm.messages import Message, UsersText, Wording
from ibm.report.account import account_of
from ibm.report.brief.brief import brief_of

AWKWARD = ["u 0.3", "harvest.cf", "[growth]", "`out=`", "as it was. Or: not*", "{SPR} {0} {"]
PLAIN = [f"Name{letter}" for letter in "ABCDEF"]
LIMITS_MM = [610, 710, 720, 535, 650, 685]
TODAY = {"today.min_length_mm": 610, "run.start": False, "run.years": 10}
NO_SPR = {"maturity": False, "fecundity": False}
NO_SPR |= {"recruitment.model": "constant", "recruitment.steepness": False}
RATES = {"sweep": {"harvest.cf": [0.1, 0.3, 0.5]}}
FACTS = {"sweep": {"mortality.cm": [0.1, 0.3]}}


class Marking(Wording):
    """A front end that puts every typed part in its own way, and marks the user's."""

    def say_piece(self, piece):
        if isinstance(piece, UsersText):
            return f"<{piece.text}>"
        return piece if isinstance(piece, str) else "?"


def with_names(names, settings):
    pairs = zip(names, LIMITS_MM, strict=True)
    return settings | {"cases": [{"name": name, "harvest.min_length_mm": mm} for name, mm in pairs]}


def texts_in(part):
    """Every text in a part of a document, however deep."""
    if isinstance(part, str):
        return [part]
    inner_parts = []
    if is_dataclass(part):
        inner_parts = [getattr(part, field.name) for field in fields(part)]
    elif isinstance(part, dict):
        inner_parts = [*part, *part.values()]
    elif isinstance(part, list | tuple):
        inner_parts = part
    return [text for inner_part in inner_parts for text in texts_in(inner_part)]


def all_that_is_told(brief):
    """The first screen with its tipping points, every part of the details, and each case's row."""
    texts = texts_in([account_of(brief).all_blocks, brief.judgements])
    return [Marking().say(text) for text in texts]


def assert_only_the_names_differ(plain_brief, awkward_brief):
    expected = all_that_is_told(plain_brief)
    assert any("<Name" in text for text in expected)
    for plain, awkward in zip(PLAIN, AWKWARD, strict=True):
        expected = [text.replace(f"<{plain}>", f"<{awkward}>") for text in expected]
    assert all_that_is_told(awkward_brief) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, RATES, FACTS, TODAY, TODAY | RATES, NO_SPR, NO_SPR | RATES]
)
def test_in_theory(settings):
    briefs = [brief_of("umr_685mm", with_names(names, settings)) for names in (PLAIN, AWKWARD)]
    assert_only_the_names_differ(*briefs)


@pytest.mark.slow
@pytest.mark.parametrize("sweep", [{}, {"sweep": {"survey.sample_size": [50, 100]}}])
def test_in_a_run_with_a_survey(run, sweep):
    small = {"run.years": 12, "recruitment.r0": 400, "harvest.cf": 0.5} | sweep
    runs = [run("umr_lee", with_names(names, small), replicates=3) for names in (PLAIN, AWKWARD)]
    assert brief_of(runs[0]).lee_slopes
    assert_only_the_names_differ(brief_of(runs[0]), brief_of(runs[1]))


def test_the_tipping_points_name_their_rule_as_the_users():
    tipping = brief_of("umr_685mm", with_names(AWKWARD, {})).first_screen.tipping
    assert UsersText(AWKWARD[-1]) in tipping.title.pieces


def test_a_files_own_caution_is_the_users_too():
    brief = brief_of("umr_685mm", {"cautions": ["u 0.3 is from [growth]."]})
    caution = brief.first_screen.cautions[0]
    assert caution.pieces == (UsersText("u 0.3 is from [growth]."),)


def test_the_public_table_holds_plain_text():
    table = brief_of("umr_685mm", {"assumed": [], "cautions": ["Only this."]}).verdict_table
    assert not any(isinstance(value, Message) for value in table.iloc[0])
