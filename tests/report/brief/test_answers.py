"""The sentences that a manager acts on, against cases whose answer is known."""

import re

import pytest

import ibm
from ibm.advice.judging import ENOUGH_SPR
from ibm.messages import listed
from ibm.report.brief.brief import brief_of

# Koch's stock: every fish grows alike, and recruits are constant.
KOCH = "stocks/umr_pooled"


def limits(lengths, rates=None, **more):
    sweep = {"harvest.min_length_mm": lengths} | ({"harvest.cf": rates} if rates else {})
    sweep |= {key.replace("__", "."): values for key, values in more.items()}
    return {"harvest.cf": 0.3, "sweep": sweep}


def said(brief):
    return " ".join([brief.headline, *brief.sentences]).replace("\N{NO-BREAK SPACE}", " ")


def best_name(brief, panel=0):
    return brief.findings.cases.rule_name(brief.panels[panel].best.cases[0])


def rule_names(brief, panel=0):
    return [brief.findings.cases.rule_name(rule.cases[0]) for rule in brief.panels[panel].rules]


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
    assert said(brief) == (
        "“685 mm” and “710 mm” pass the 40% SPR threshold at every fishing rate tried (cf 0.1 to "
        "cf 0.3). “610 mm” passes only up to cf 0.2. “535 mm” passes only up to cf 0.1. "
        "Of the rules that pass at every rate, “685 mm” gives the highest yield, averaged over the "
        "rates. The rates are conditions that the rules were tested under, not rates to aim for."
    )
    assert brief.tone == "pass"
    assert [row[:3] for row in texts(brief.table)] == [
        ["535 mm", "cf 0.1", "cf 0.2"],
        ["610 mm", "cf 0.2", "cf 0.3"],
        ["685 mm", "every rate", "–"],
        ["710 mm", "every rate", "–"],
    ]
    best = brief.verdict_table.query("best")["name"]
    assert len(best) == 3 and best.str.contains("685").all()


def test_passing_at_some_rates_is_not_passing_at_all():
    brief = brief_of(KOCH, limits([535, 610], [0.1, 0.2, 0.3]))
    assert said(brief).startswith(
        "“610 mm” passes the 40% SPR threshold, but only if fishing stays at or under cf 0.2. "
        "No rule is shown to pass at every fishing rate tried."
    )
    assert brief.tone == "doubt"
    assert not brief.verdict_table["best"].any()


def test_passing_only_with_no_fishing_is_not_passing():
    brief = brief_of(KOCH, limits([400, 535], [0, 0.3]))
    assert brief.headline.startswith("No rule is shown to pass")


def test_a_failing_rule_is_never_best_however_much_it_yields():
    brief = brief_of(KOCH, limits([610, 710, 685]))
    assert brief.findings.means["yield_kg"].idxmax() == 0
    assert brief.headline == "“710 mm” and “685 mm” pass the 40% SPR threshold."
    assert brief.sentences[0] == "“610 mm” fails."
    yield_kg = brief.findings.value(2, "yield_kg")
    assert f"“685 mm” gives the highest yield: about {yield_kg:.0f} kg" in brief.sentences[1]
    assert brief.verdict_table["best"].tolist() == [False, False, True]


def test_where_all_fail_none_is_best():
    brief = brief_of(KOCH, limits([535, 610]))
    assert (brief.headline, brief.tone) == ("No rule passes the 40% SPR threshold.", "fail")
    assert not brief.verdict_table["best"].any()


def test_a_rule_that_depletes_the_stock_is_not_best():
    brief = brief_of("umr_685mm", limits([650, 710]))
    assert brief.verdict_table["verdict"].tolist() == ["passes_but_depleted", "passes"]
    assert brief.verdict_table["best"].tolist() == [False, True]
    assert brief.sentences == ["“650 mm” has enough SPR but leaves the stock depleted."]


def test_one_rule_at_several_rates():
    brief = brief_of(KOCH, limits([610], [0.1, 0.2, 0.3]))
    assert said(brief).startswith(
        "This rule passes the 40% SPR threshold only if fishing stays at or under cf 0.2. "
        "It fails from cf 0.3."
    )
    assert not ibm.verdicts(KOCH, limits([710], [0.1, 0.2]))["best"].any()


def test_a_long_sweep_is_named_by_its_ends():
    lengths = list(range(560, 741, 10))
    spr = ibm.equilibrium(KOCH, limits(lengths))["spr"]
    first = lengths[(spr >= 0.4).idxmax()]
    brief = brief_of(KOCH, limits(lengths))
    assert brief.headline == f"“{first} mm” to “740 mm” pass the 40% SPR threshold."
    assert best_name(brief) in [row[0] for row in texts(brief.table)]


def test_rules_are_compared_only_at_equal_facts():
    brief = brief_of(KOCH, limits([610, 685, 710], mortality__cm=[0.1, 0.4]))
    facts = [brief.findings.cases.facts_label(panel.first_case) for panel in brief.panels]
    assert facts == ["cm 0.1", "cm 0.4"]
    assert [best_name(brief, 0), best_name(brief, 1)] == ["685 mm", "610 mm"]
    assert brief.headline == "“685 mm” and “710 mm” pass the 40% SPR threshold at every cm tried."
    assert "At worst, “610 mm” fails." in brief.sentences
    assert "“685 mm” at cm 0.1; “610 mm” at cm 0.4" in said(brief)


def test_the_two_forties_are_told_apart():
    brief = brief_of("umr_685mm")
    assert "The whole stock lays 38% of its unfished eggs: less than SPR" in said(brief)
    assert "The SPR threshold does not apply to that" in said(brief)
    assert brief.abbreviations.startswith("SPR is a fish's lifetime eggs")


def test_one_rule_is_named_with_its_doubt_and_how_much_it_can_stand():
    brief = brief_of("umr_685mm")
    assert said(brief).startswith(
        "A minimum length of 685 mm at cf 0.3 passes the 40% SPR threshold, but not if fish live "
        "past age 17."
    )
    assert "not if" not in brief_of("umr_685mm", {"harvest.cf": 0.1}).headline
    limits = re.search(r"pass up to cf ([\d.]+), or cf ([\d.]+) if fish live on", said(brief))
    for limit, age in zip(map(float, limits.groups()), (17, False), strict=True):
        rates = {"stock.max_age": age, "sweep": {"harvest.cf": [limit, limit + 0.01]}}
        at_it, above = ibm.verdicts("umr_685mm", rates)["verdict"]
        assert at_it == "passes" != above


def test_a_rule_for_a_known_rate_is_named_apart_from_the_best():
    brief = brief_of(KOCH, limits([535, 610, 710], [0.1, 0.2, 0.3]) | {"harvest.cf": 0.2})
    assert "If fishing is known to stay at cf 0.2, “610 mm” yields the most" in said(brief)
    assert best_name(brief) == "710 mm"


def test_us_units_leave_no_metric_one(fault):
    for x, settings in [
        ("umr_685mm", None),
        ("umr_raise_the_limit", None),
        (KOCH, limits([609.6, 685.8, 711.2])),
        (fault("bass"), {"cases": False}),
    ]:
        brief = brief_of(x, settings, "us")
        tables = [brief.table, brief.case_table(), brief.rule_meanings]
        cells = [
            cell.text for table in tables for row in [table.header, *table.rows] for cell in row
        ]
        words = " ".join([said(brief), *cells])
        for name in [brief.title, *brief.findings.scenario.cases]:
            words = words.replace(name, "")
        assert not {"mm", "kg", "(kg", "(kg)", "(mm)", "(g)"} & set(words.split())
    yield_lb = ibm.equilibrium("umr_685mm")["yield_kg"][0] / 0.45359237
    words = said(brief_of("umr_685mm", {"output.units": "us"}))
    assert f"about {yield_lb:,.0f} lb of fish" in words and "minimum length of 27 in" in words


def test_with_no_spr_the_catch_leads(fault):
    brief = brief_of(fault("bass"), units="us")
    table = ibm.equilibrium(fault("bass")).query("`harvest.u` == 0.3 and `mortality.cm` == 0.3")
    table = table.set_index("name")
    most = ("yield_kg", "harvested", "mean_harvest_weight_g", "number_reaching_508_mm")
    assert [table[name].idxmax() for name in most] == ["12 inch", "12 inch", "16 inch", "16 inch"]
    assert said(brief).startswith(
        "At u 0.3, cm 0.3, “12 inch” gives the highest yield and the most fish to keep; “16 inch” "
        "gives the heaviest fish kept and the most fish that reach 20 in. "
        "That depends on the conditions: the highest yield comes from “14 inch” at u 0.5."
    )
    assert (brief.lead, brief.tone) == ("catch", "")
    assert set(brief.verdict_table["verdict"]) == {"not_judged"}
    rows = texts(brief.table)
    assert [row[0] for row in rows] == ["cm 0.3"] * 4
    assert rows[1][1:4] == [
        "14 inch",
        f"{table.loc['14 inch', 'yield_kg'] / 0.45359237:.0f}",
        f"{table.loc['14 inch', 'harvested']:.0f}",
    ]


def test_a_roe_fishery_is_ranked_by_its_roe():
    roe = {"fecundity.roe_fraction": 0.15, "harvest.target": "gravid_females"}
    roe |= {"harvest.timing": "before_spawning", "harvest.nonlethal_survival": 0.95}
    brief = brief_of(KOCH, roe | limits([710, 650]))
    assert "“650 mm” gives the most roe" in said(brief)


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
    assert f"“{lengths[best]} mm” gives the highest yield" in words
    assert f"Within the margin of error, {listed(close)} may give as much." in words


def test_swept_lengths_keep_their_own_names_in_inches():
    brief = brief_of(KOCH, limits([685, 686]), "us")
    assert rule_names(brief) == ["26.97 in", "27.01 in"]
    slots = {"sweep": {"harvest.protected_mm": [[711.2, 736.6], False]}}
    names = rule_names(brief_of("umr_685mm", slots, "us"))
    assert names == ["protected 28 to 29 in", "protected none"]


def test_a_survey_leads_with_the_cases_that_show_lees_phenomenon(run):
    cases = [
        {"name": "Alike", "growth.linf_cv": 0.001, "harvest.cf": 0, "survey.radius_cv": 0.1},
        {"name": "Fished", "harvest.cf": 0.5, "harvest.min_length_mm": 610},
    ]
    settings = {"cases": cases, "run.years": 20, "recruitment.r0": 1000}
    results = run("umr_lee", settings, replicates=10)
    brief = brief_of(results)
    fished = results.estimates.query("case == 1")
    showing = ((fished["lee_slope"] < 0) & (fished["lee_p"] < 0.05)).sum()
    assert brief.headline.startswith("The surveys show Lee's phenomenon under “Fished”:")
    assert f"by {-fished['lee_slope'].mean():.3g} mm under “Fished” ({showing} of 10" in said(brief)
    assert "no clear fall under “Alike”" in said(brief)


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
    ("evolution", "words"),
    [
        ({}, "“610 mm” passes only up to cf 0.1."),
        ({"growth.heritability": 0.1}, "“610 mm” is likely to pass only up to cf 0.1."),
    ],
)
def test_a_rule_stands_only_what_it_stands_under_the_worst_facts(evolution, words):
    settings = limits([610, 710], [0.1, 0.3, 0.4], mortality__cm=[0.4, 0.1]) | evolution
    brief = brief_of(KOCH, settings | {"growth.linf_cv": 0.05})
    assert [panel.rules[0].rates_that(*ENOUGH_SPR) for panel in brief.panels] == [3, 1]
    assert words in said(brief)


def test_a_second_swept_rate_is_a_condition_and_no_rule():
    settings = limits([685, 710], [0.1, 0.2], fisheries__iowa__cf=[0, 0.05])
    brief = brief_of(KOCH, settings | {"fisheries.iowa.min_length_mm": 610})
    assert [rule_names(brief, panel) for panel in range(len(brief.panels))] == [
        ["685 mm", "710 mm"]
    ] * 2


@pytest.mark.parametrize(
    ("settings", "explained"),
    [
        ({}, ["SPR is", "a cf of"]),
        (limits([610, 710]), ["SPR is"]),
        (limits([610, 710], mortality__cm=[0.1, 0.4]), ["SPR is", "a cm of"]),
        ({"harvest.f": 0.2, "harvest.protected_mm": [700, 740]}, ["SPR is", "F is"]),
        ({"cases": [{"name": "u 0.3"}, {"name": "Plan F", "harvest.cf": 0.9}]}, ["SPR is"]),
    ],
)
def test_only_the_abbreviations_that_we_use_are_explained(settings, explained):
    words = brief_of("umr_685mm", settings).abbreviations
    starts = ["SPR is", "a cf of", "a u of", "F is", "a cm of"]
    assert [start for start in starts if start in words] == explained


def test_the_rule_is_spelled_out_only_if_the_headline_leaves_some_of_it_unsaid():
    plain = brief_of("umr_685mm")
    assert plain.rule_in_words(0) not in plain.sentences
    with_deaths = brief_of("umr_685mm", {"harvest.release_mortality": 0.01})
    assert with_deaths.rule_in_words(0) in with_deaths.sentences
