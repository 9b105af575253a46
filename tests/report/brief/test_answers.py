"""The sentences that a manager acts on, against cases whose answer is known."""

import re

import pytest

import ibm
from ibm.display.text import document_text
from ibm.messages import listed
from ibm.report.account import account_of, lee_table, rule_table
from ibm.report.brief.brief import brief_of
from tests.advice.test_change import said
from tests.report.brief.test_users_names import texts_in

# Koch's stock: every fish grows alike, and recruits are constant.
KOCH = "stocks/umr_pooled"


def limits(lengths, rates=None, **more):
    sweep = {"harvest.min_length_mm": lengths} | ({"harvest.cf": rates} if rates else {})
    sweep |= {key.replace("__", "."): values for key, values in more.items()}
    return {"harvest.cf": 0.3, "sweep": sweep}


def best_name(brief):
    return brief.findings.cases.rule_name(brief.comparison.best.cases[0])


def rule_names(brief, panel=0):
    rules = brief.comparison.outcomes[panel]
    return [brief.findings.cases.rule_name(rule.cases[0]) for rule in rules]


def texts(table):
    return [[cell.text.replace("\N{NO-BREAK SPACE}", " ") for cell in row] for row in table.rows]


def test_the_premises():
    """What the sentences below must say, straight from the equilibrium."""
    table = ibm.equilibrium(KOCH, limits([535, 610, 685, 710], [0.1, 0.2, 0.3]))
    passes = (table["spr"] >= 0.4).to_numpy().reshape(4, 3).sum(axis=1)
    assert passes.tolist() == [1, 2, 3, 3]
    yields = table["yield_kg"].to_numpy().reshape(4, 3).mean(axis=1)
    assert yields[1] > yields[0] > yields[2] > yields[3]


def test_each_rule_is_named_with_the_rate_that_it_stands():
    brief = brief_of(KOCH, limits([535, 610, 685, 710], [0.3, 0.1, 0.2]))
    first_screen = brief.first_screen
    assert first_screen.headline.startswith("“685 mm” is the best rule")
    assert "every fishing rate" in first_screen.headline
    assert "Of the rules that pass" in said(brief) and "most yield" in said(brief)
    assert first_screen.tone == "pass"
    assert [row[:3] for row in texts(first_screen.table)] == [
        ["535 mm", "Fails", "cf 10%"],
        ["610 mm", "Fails", "cf 20%"],
        ["685 mm", "Passes", "every rate"],
        ["710 mm", "Passes", "every rate"],
    ]
    assert [row[0].detail for row in first_screen.table.rows] == ["", "", "best", ""]
    assert [row[2:] for row in texts(rule_table(brief))[:2]] == [
        ["Passes", "Fails", "Fails"],
        ["Passes", "Passes", "Fails"],
    ]
    best = brief.verdict_table.query("best")["name"]
    assert len(best) == 3 and best.str.contains("685").all()


def test_passing_at_some_rates_is_not_passing_at_all():
    brief = brief_of(KOCH, limits([535, 610], [0.1, 0.2, 0.3]))
    assert brief.first_screen.headline.startswith("No rule passes at every fishing rate")
    assert "“610 mm” comes nearest" in said(brief) and "up to cf 20%" in said(brief)
    assert brief.first_screen.tone == "doubt"
    assert not brief.verdict_table["best"].any()


def test_passing_only_with_no_fishing_is_not_passing():
    brief = brief_of(KOCH, limits([400, 535], [0, 0.3]))
    assert (brief.first_screen.headline, brief.first_screen.tone) == ("No rule passes.", "fail")
    assert [row[2] for row in texts(brief.first_screen.table)] == ["no rate", "no rate"]


def test_a_failing_rule_is_never_best_however_much_it_yields():
    brief = brief_of(KOCH, limits([610, 710, 685]))
    assert brief.findings.values("yield_kg").argmax() == 0
    assert brief.first_screen.headline.startswith("“685 mm” is the best rule")
    assert [row[1] for row in texts(brief.first_screen.table)] == ["Fails", "Passes", "Passes"]
    assert brief.verdict_table["best"].tolist() == [False, False, True]


def test_where_all_fail_none_is_best():
    brief = brief_of(KOCH, limits([535, 610]))
    assert (brief.first_screen.headline, brief.first_screen.tone) == ("No rule passes.", "fail")
    assert not brief.verdict_table["best"].any()


def test_a_rule_that_depletes_the_stock_is_not_best():
    brief = brief_of("umr_685mm", limits([650, 710]))
    assert brief.verdict_table["verdict"].tolist() == ["passes_but_depleted", "passes"]
    assert brief.verdict_table["best"].tolist() == [False, True]
    assert brief.first_screen.headline.startswith("Only “710 mm” passes")
    assert texts(brief.first_screen.table)[0][:2] == ["650 mm", "Passes, but depleted"]


def test_one_rule_at_several_rates():
    brief = brief_of(KOCH, limits([610], [0.1, 0.2, 0.3]))
    assert "only up to cf 20%" in said(brief) and "At cf 30% it fails" in said(brief)
    assert [row[:2] for row in texts(brief.first_screen.table)] == [
        ["cf 10%", "Passes"],
        ["cf 20%", "Passes"],
        ["cf 30%", "Fails"],
    ]
    assert not ibm.verdicts(KOCH, limits([710], [0.1, 0.2]))["best"].any()


def test_a_long_sweep_shows_its_ends_and_its_best_rule():
    lengths = list(range(560, 741, 10))
    passing = ibm.equilibrium(KOCH, limits(lengths)).query("spr >= 0.4")
    brief = brief_of(KOCH, limits(lengths))
    assert best_name(brief) == f"{lengths[passing['yield_kg'].idxmax()]} mm"
    assert "is the best rule" in said(brief)
    shown = [row[0] for row in texts(brief.first_screen.table)]
    assert {"560 mm", best_name(brief), "740 mm"} <= set(shown)
    assert f"{len(lengths)} rows in all" in brief.first_screen.table.note


def test_rules_are_compared_only_at_equal_facts():
    brief = brief_of(KOCH, limits([610, 685, 710], mortality__cm=[0.1, 0.4]))
    rows = brief.first_screen.table.rows
    assert [name.text for name, *_ in rows if name.detail == "best"] == [
        "685 mm, cm 10%",
        "610 mm, cm 40%",
    ]
    assert brief.first_screen.headline.startswith("2 of the 3 rules pass at every cm tried")
    assert best_name(brief) == "685 mm"
    assert ["610 mm, cm 10%", "Fails"] in [row[:2] for row in texts(brief.first_screen.table)]


def test_the_two_forties_are_told_apart():
    brief = brief_of("umr_685mm")
    figures = dict(texts(brief.first_screen.table))
    assert (figures["SPR"], figures["Stock's eggs, of unfished"]) == ("56.7%", "38%")
    assert brief.first_screen.abbreviations.startswith("SPR is a fish's lifetime eggs")
    assert "It is not SPR" in " ".join(document_text(account_of(brief)).split())


def test_one_rule_is_named_with_its_doubt_and_how_much_it_can_stand():
    brief = brief_of("umr_685mm")
    assert "685 mm" in brief.first_screen.subtitle and "30%" in brief.first_screen.subtitle
    assert (
        brief.first_screen.headline.startswith("Passes, provided that")
        and "age 17" in brief.first_screen.headline
    )
    assert brief_of("umr_685mm", {"harvest.cf": 0.1}).first_screen.headline == "Passes."

    (cf,) = (x.value for x in brief.findings.tipping_points(0) if x.nudge.key == "harvest.cf")
    assert any(f"(cf) were {cf:.0%} or more" in row[0] for row in texts(brief.first_screen.tipping))
    under, at_it = ibm.verdicts("umr_685mm", {"sweep": {"harvest.cf": [cf - 0.01, cf]}})["verdict"]
    assert under == "passes" != at_it


def test_a_rule_for_a_known_rate_is_shown_beside_the_best():
    brief = brief_of(KOCH, limits([535, 610, 710], [0.1, 0.2, 0.3]) | {"harvest.cf": 0.2})
    assert brief.first_screen.table.title == "At cf\N{NO-BREAK SPACE}20%"
    _, known_rate, best = brief.first_screen.table.rows
    assert (known_rate[1].text, best[1].text) == ("Passes", "Passes")
    assert known_rate[4].value > best[4].value  # the yield
    assert best_name(brief) == "710 mm"


def test_us_units_leave_no_metric_one(fault):
    for x, settings in [
        ("umr_685mm", None),
        ("umr_raise_the_limit", None),
        (KOCH, limits([609.6, 685.8, 711.2])),
        (fault("bass"), {"cases": False}),
    ]:
        brief = brief_of(x, settings, "us")
        words = " ".join(texts_in(account_of(brief).all_blocks))
        for name in [brief.first_screen.title, *brief.findings.scenario.cases]:
            words = words.replace(name, "")
        assert not re.findall(r"\b(?:mm|kg|g)\b", words)
    yield_lb = ibm.equilibrium("umr_685mm")["yield_kg"][0] / 0.45359237
    brief = brief_of("umr_685mm", {"output.units": "us"})
    assert ["Yield (lb a year) *", f"{yield_lb:,.0f}"] in texts(brief.first_screen.table)
    assert "27 in" in brief.first_screen.subtitle


def test_with_no_spr_the_catch_leads(fault):
    brief = brief_of(fault("bass"), units="us")
    table = ibm.equilibrium(fault("bass")).query("`harvest.u` == 0.3 and `mortality.cm` == 0.3")
    table = table.set_index("name")
    most = ("yield_kg", "harvested", "mean_harvest_weight_g", "number_reaching_508_mm")
    assert [table[name].idxmax() for name in most] == ["12 inch", "12 inch", "16 inch", "16 inch"]
    assert said(brief).startswith("“12 inch” gives the most yield")
    assert "at u 30%, cm 30%" in said(brief) and "not judged" in said(brief)
    assert brief.first_screen.tone == ""
    assert set(brief.verdict_table["verdict"]) == {"not_judged"}
    name, *figures = brief.first_screen.table.rows[1]
    assert name.text == "14 inch, cm 30%"
    in_us_units = table.loc["14 inch", list(most)] / [0.45359237, 1, 453.59237, 1]
    assert [figure.value for figure in figures] == pytest.approx(in_us_units.tolist())


def test_a_roe_fishery_is_ranked_by_its_roe():
    roe = {"fecundity.roe_fraction": 0.15, "harvest.target": "gravid_females"}
    roe |= {"harvest.timing": "before_spawning", "harvest.nonlethal_survival": 0.95}
    brief = brief_of(KOCH, roe | limits([710, 650]))
    assert best_name(brief) == "650 mm" and "the most roe" in said(brief)


def test_a_rule_is_a_rival_unless_its_paired_difference_is_below_zero(run):
    small = {"recruitment.r0": 30, "run.years": 40, "growth.linf_cv": 0.08}
    lengths = [690, 690.1, 690.2, 800]
    results = run(KOCH, small | limits(lengths), replicates=8)
    yields = results.replicates.pivot(index="replicate", columns="case", values="yield_kg")
    best = yields.mean().idxmax()
    gaps = yields.drop(columns=best).sub(yields[best], axis=0)
    highest = gaps.mean() + 2.3646 * gaps.sem()  # Student's t, with 7 degrees of freedom
    close = [f"“{lengths[case]} mm”" for case in gaps if highest[case] >= 0]
    assert 0 < len(close) < 3
    words = said(brief_of(results))
    assert f"“{lengths[best]} mm” gives the most" in words and "best rule" not in words
    assert re.search(f"; {listed(close)} do(es)? about as well", words)


def test_swept_lengths_keep_their_own_names_in_inches():
    brief = brief_of(KOCH, limits([685, 686]), "us")
    assert rule_names(brief) == ["26.97 in", "27.01 in"]
    slots = {"sweep": {"harvest.protected_mm": [[711.2, 736.6], False]}}
    names = rule_names(brief_of("umr_685mm", slots, "us"))
    assert names == ["protected slot 28 to 29 in", "protected slot none"]


def test_a_survey_tells_how_many_samples_show_lees_phenomenon(run):
    cases = [
        {"name": "Alike", "growth.linf_cv": 0.001, "harvest.cf": 0, "survey.radius_cv": 0.1},
        {"name": "Fished", "harvest.cf": 0.5, "harvest.min_length_mm": 610},
    ]
    settings = {"cases": cases, "run.years": 20, "recruitment.r0": 1000}
    results = run("umr_lee", settings, replicates=10)
    brief = brief_of(results)
    fished = results.estimates.query("case == 1")
    showing = ((fished["lee_slope"] < 0) & (fished["lee_p"] < 0.05)).sum()
    of_alike, of_fished = lee_table(brief).rows
    assert of_fished[1].value == pytest.approx(fished["lee_slope"].mean())
    assert of_fished[2].detail == f"{showing} of 10"
    assert of_alike[2].value < 0.5 < of_fished[2].value
    assert f"{showing / 10:.0%} of samples with fishing" in said(brief)
    assert f"falsely in {of_alike[2].value:.0%}" in said(brief)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"harvest.cf": 0}, "No fishing."),
        ({"harvest.max_length_mm": 800}, "Fish from 685 mm to 800 mm are taken"),
        ({"harvest.protected_mm": [700, 740]}, "except those from 700 mm to 740 mm"),
        ({"harvest.legal_released": 0.6}, "60% of the legal fish caught are put back."),
        ({"harvest.timing": "after_spawning"}, "taken just after spawning"),
        ({"harvest.changes": [{"year": 9, "f": 0.1}]}, "From year 9: Fish of 685 mm and longer"),
        (
            {"fisheries.iowa": {"u": 0.1}},
            "“iowa”: Fish of any length are taken, at a fishing rate (u)",
        ),
    ],
)
def test_a_rule_in_words(settings, words):
    assert words in brief_of("umr_685mm", settings).rule_in_words(0)


def test_a_sweep_of_one_value_reads_as_one_case():
    assert said(brief_of("umr_685mm", {"sweep": {"harvest.cf": [0.2]}})) == said(
        brief_of("umr_685mm", {"harvest.cf": 0.2})
    )


def test_the_best_rule_is_not_chosen_at_the_highest_rate():
    settings = limits([535, 610], [0.05, 0.1, 0.15, 0.3]) | {"output.spr_threshold": 0.1}
    settings |= {"output.egg_thresholds": [0.1]}
    yields = ibm.equilibrium(KOCH, settings)["yield_kg"].to_numpy().reshape(2, 4)
    assert (yields.mean(axis=1).argmax(), yields[:, -1].argmax()) == (0, 1)
    assert best_name(brief_of(KOCH, settings)) == "535 mm"


@pytest.mark.parametrize(
    ("evolution", "verdict"), [({}, "passes"), ({"growth.heritability": 0.1}, "likely_passes")]
)
def test_a_rule_stands_only_what_it_stands_under_the_worst_facts(evolution, verdict):
    settings = limits([535, 610], [0.1, 0.3, 0.4], mortality__cm=[0.4, 0.1]) | evolution
    brief = brief_of(KOCH, settings | {"growth.linf_cv": 0.05})
    outcomes = brief.comparison.standings[1].outcomes
    assert [outcome.verdicts.count(verdict) for outcome in outcomes] == [3, 1]
    assert "“610 mm” comes nearest" in said(brief) and "cm 10%" in said(brief)
    assert ("passing up to cf 10%" in said(brief)) == (verdict == "passes")


def test_a_second_swept_rate_is_a_condition_and_no_rule():
    settings = limits([685, 710], [0.1, 0.2], fisheries__iowa__cf=[0, 0.05])
    brief = brief_of(KOCH, settings | {"fisheries.iowa.min_length_mm": 610})
    assert [rule_names(brief, panel) for panel in range(len(brief.comparison.outcomes))] == [
        ["685 mm", "710 mm"]
    ] * 2


@pytest.mark.parametrize(
    ("settings", "explained"),
    [
        (limits([610, 710], [0.1, 0.2]), ["SPR is", "cf is"]),
        ({"harvest.cf": 0.1}, ["SPR is"]),
        (limits([610, 710]), ["SPR is", "cf is"]),
        (limits([610, 710], mortality__cm=[0.1, 0.4]), ["SPR is", "cf is", "cm is"]),
        ({"harvest.f": 0.2, "sweep": {"harvest.f": [0.1, 0.2]}}, ["SPR is", "F is"]),
        ({"cases": [{"name": "u 0.3"}, {"name": "Plan F", "harvest.cf": 0.9}]}, ["SPR is"]),
    ],
)
def test_only_the_abbreviations_that_we_use_are_explained(settings, explained):
    words = brief_of("umr_685mm", settings).first_screen.abbreviations
    starts = ["SPR is", "cf is", "u is", "F is", "cm is"]
    assert [start for start in starts if start in words] == explained


def test_the_rule_is_spelled_out_at_the_top_only_if_there_is_just_one():
    with_deaths = brief_of("umr_685mm", {"harvest.release_mortality": 0.01})
    assert with_deaths.rule_in_words(0) in with_deaths.first_screen.subtitle
    two_rules = brief_of("umr_685mm", limits([610, 685]))
    assert "are taken" not in two_rules.first_screen.subtitle
    assert {two_rules.rule_in_words(case) for case in (0, 1)} <= set(
        texts_in(account_of(two_rules).blocks)
    )
