"""Bad input ends before any work, with every fault named in plain words."""

import re

import pytest

import ibm
from ibm.cli.flags import FLAGS
from ibm.messages import KeyName, Origin, UsersText
from ibm.scenario import files
from ibm.scenario.faults import FaultKind
from ibm.scenario.keys import key_of

BASE = 'extends = "umr_685mm"\n'

FAULTS = [
    ("[growth]\nlinf = 700", "growth.linf is not a known key. Did you mean growth.linf_mm?"),
    ("[harvset]\ncf = 0.2", "Did you mean harvest?"),
    (
        "[harvest]\ncf = 30",
        "harvest.cf is 30, but it must be a fraction from 0 to 1. For 30%, write 0.3.",
    ),
    ("[harvest]\ncf = 30%", "line 3"),
    ('[harvest]\ncf = "0.3"', "without quotes"),
    ("[harvest]\ncf = true", "harvest.cf is true"),
    ("[harvest]\ncf = 0,3", "line 3 (cf = 0,3) cannot be read. Write decimals with a point"),
    ("[growth]\nk = nan", "growth.k is nan"),
    ("[growth]\nlinf_mm = inf", "growth.linf_mm is inf"),
    ("[harvest]\nmax_length_mm = 600", "must be above harvest.min_length_mm (685)"),
    ("[harvest]\nprotected_mm = [760, 700]", "two lengths, the lower first"),
    ("[harvest]\ncf = 0.2\nu = 0.2", "harvest.cf and harvest.u are both given"),
    ("[harvest]\nmin_length_mm = 685\nmin_length_in = 27", "are both given"),
    ("[harvest]\nmin_lenght_mm = false", "Did you mean harvest.min_length_mm?"),
    ('[harvest]\ntarget = "female"', "harvest.target"),
    ("[mortality]\ncm = [0.1, 0.2]", "has 2 entries, but it needs 18"),
    ("[maturity]\nfemale_age = 20", "no female would spawn"),
    ("[stock]\nmax_age = 17.5", "a whole number"),
    ("[stock]\nmax_age = 5000", "stock.max_age is 5000"),
    ("[run]\nyears = 1000000", "run.years is 1000000"),
    ("[recruitment]\nr0 = 1e12", "recruitment.r0"),
    ("[recruitment]\nsteepness = 1.5", "at most 1"),
    (f"[spawning]\nfemale_interval = {[2] * 101}", "the limit is 100"),
    ('[run]\nstart = "empty"', "an empty stock lays no eggs"),
    ("[output]\nrecord_fish_at = [101]", "run.years is 100"),
    ("[harvest]\nnonlethal_survival = 0.9", 'needs target = "gravid_females"'),
    (
        "[[harvest.zones]]\nto_mm = 600\ncf = 0.1\n[[harvest.zones]]\nfrom_mm = 500\ncf = 0.2",
        "overlap",
    ),
    ("[[harvest.changes]]\ncf = 0.1", "harvest.changes[1].year is missing"),
    ("[[harvest.changes]]\nyear = 5\nmax_length_mm = 600", "harvest.changes[1].max_length_mm"),
    ('[harvest.control]\nmodel = "quota"', "needs one of quota_fish or quota_roe_kg"),
    ('[sweep]\n"harvest.cf" = [0.1, 20]', "For 20%, write 0.2"),
    ('[sweep]\n"harvest.cf" = { from = 0, to = 1, step = 0 }', "a step above 0"),
    ('[sweep]\n"harvest.cf" = { from = 0, to = 1, step = 1e-9 }', "the limit is 1,000,000"),
    ('[sweep]\n"run.seed" = [1, 2]', "cannot vary"),
    ('[sweep]\n"harvest.cf" = [0.1]\n"harvest.f" = [0.1]', "set the same thing"),
    ('[[cases]]\nname = "a"\n[[cases]]\nname = "a"', "two cases are named"),
    ('[uncertainty]\n"mortality.cm" = { distribution = "uniform", low = 5, high = 20 }', "low = 5"),
    ("format_version = 2", "upgrade"),
    ("[growth.male]\nk = 30", "growth.male.k is 30, but it must be"),
    ("[growth.male]\nheritability = 0.3", "Did you mean growth.heritability?"),
    ("[mortality]\nlength_power = -1", "needs mortality.reference_length_mm"),
    ("[mortality.male]\nm = [0.1, 0.2]", "mortality.male.m has 2 entries"),
    ("[maturity]\nfemale_l50_mm = 600", "maturity.female_l95_mm is missing"),
    ("[maturity]\nmale_a50 = 5\nmale_a95 = 4", "must be above maturity.male_a50"),
    ("[maturity]\nfemale_age = 5\nfemale_a50 = 5\nfemale_a95 = 7", "are both given"),
    ("[recruitment]\ncompensation_ratio = 1", "must be a number above 1"),
    ("[recruitment]\nsteepness = 5", "write recruitment.compensation_ratio"),
    ("[recruitment]\nstrong_year_chance = 0.2", "strong_year_multiplier is missing"),
    ("[harvest]\nlegal_released = 60", "For 60%, write 0.6"),
    ("[fisheries.iowa]\nmin_length_mm = 685", "fisheries.iowa needs one of cf, f or u"),
    ("[fisheries.iowa]\ncf = 0.1\nmin_lenght_mm = 685", "mean fisheries.iowa.min_length_mm?"),
    ("[fisheries]\ncf = 0.1", "such as [fisheries.illinois]"),
    ("[fisheries.harvest]\ncf = 0.1", "Rename it"),
    ("[fisheries.a]\ncf = 0.1\nchanges = [{year = 5, cf = 2}]", "fisheries.a.changes[1].cf is 2"),
    ("[today]\ncf = 0.3\nrelative_eggs = 0.3", "are both given"),
    ("[today]\nmin_length_mm = 700\nmax_length_mm = 600", "above today.min_length_mm"),
    ("harvest = false\n[today]\nmin_length_mm = 600", "today needs one of"),
    ('assumed = ["growth.linf"]', "Did you mean growth.linf_mm?"),
    ("cautions = [1]", "must be a list of texts"),
]


@pytest.fixture
def scenario(tmp_path):
    def write(text, name="mine.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(("text", "words"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named(scenario, text, words):
    with pytest.raises(ibm.InputError) as caught:
        ibm.load(scenario(BASE + text))
    assert words in str(caught.value)
    assert "mine.toml" in str(caught.value)
    assert "but it is" not in str(caught.value)


@pytest.mark.parametrize("text", [text for text, _ in FAULTS], ids=range(len(FAULTS)))
def test_a_fault_has_a_kind_and_no_file_or_key_among_its_plain_words(scenario, text):
    with pytest.raises(ibm.InputError) as caught:
        ibm.load(scenario(BASE + text))
    for fault in caught.value.faults:
        assert isinstance(fault.kind, FaultKind)
        assert isinstance(fault.pieces[0], Origin)
        assert "mine.toml" not in fault.without_origin()
        plain_words = " ".join(piece for piece in fault.pieces if isinstance(piece, str))
        dotted_words = re.findall(r"\w+(?:\.\w+)+", plain_words)
        assert [word for word in dotted_words if key_of(word)] == []


def faults_of(settings):
    with pytest.raises(ibm.InputError) as caught:
        ibm.load("umr_685mm", settings)
    return caught.value.faults


@pytest.mark.parametrize(
    ("settings", "start"),
    [
        ({"harvest.cf": 30}, "--set: "),
        ({"sweep": {"harvest.cf": 30}}, "--set, [sweep]: "),
        ({"cases": [{"name": "`a=`", "harvest.cff": 0.1}]}, '--set, case "`a=`": '),
    ],
)
def test_the_command_line_names_the_settings_by_their_flag(settings, start):
    [fault] = faults_of(settings)
    assert FLAGS.say(fault) == start + fault.without_origin()
    assert isinstance(fault.without_origin().pieces[0], KeyName)


def test_a_value_that_looks_like_a_key_is_the_users_own():
    [fault] = faults_of({"harvest.cf": "growth.k"})
    assert UsersText('"growth.k"') in fault.pieces


NARROW_SLOT = {"year": 5, "max_length_mm": 600}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        # A misspelt key explains the one that is then missing.
        (
            {"growth.linf_mm": False, "growth.linf": 700},
            [("growth.linf", FaultKind.UNKNOWN_KEY)],
        ),
        # What a section needs depends on its model, but a wrong value is wrong under any.
        (
            {"recruitment": {"model": "flat", "r0": False, "sigma": 9}},
            [
                ("recruitment.model", FaultKind.WRONG_VALUE),
                ("recruitment.sigma", FaultKind.WRONG_VALUE),
            ],
        ),
        # [today] repeats a fishery's fault only if it has a wrong value of its own.
        (
            {"harvest.legal_released": 60, "today.min_length_mm": 600},
            [("harvest.legal_released", FaultKind.WRONG_VALUE)],
        ),
        (
            {"harvest.legal_released": 60, "today.legal_released": 70},
            [
                ("harvest.legal_released", FaultKind.WRONG_VALUE),
                ("today.legal_released", FaultKind.WRONG_VALUE),
            ],
        ),
        # A later rule keeps an earlier one's fault, which is told again only if it has changed.
        (
            {"harvest.changes": [NARROW_SLOT, {"year": 9, "cf": 0.1}]},
            [("harvest.changes[1].max_length_mm", FaultKind.WRONG_VALUE)],
        ),
        (
            {"harvest.changes": [NARROW_SLOT, {"year": 9, "max_length_mm": 500}]},
            [
                ("harvest.changes[1].max_length_mm", FaultKind.WRONG_VALUE),
                ("harvest.changes[2].max_length_mm", FaultKind.WRONG_VALUE),
            ],
        ),
    ],
)
def test_a_fault_that_only_follows_from_another_is_left_out(settings, expected):
    assert [(fault.key, fault.kind) for fault in faults_of(settings)] == expected


def test_every_fault_is_listed_at_once_with_status_2_and_nothing_is_written(
    scenario, cli, tmp_path
):
    scenario(BASE + "[growth]\nlinf = 1\nk = nan\n[harvest]\ncf = 30\nmax_length_mm = 600")
    done = cli("run", "mine.toml")
    assert (done.returncode, done.stdout) == (2, "")
    assert len(done.stderr.splitlines()) == 4
    assert [path.name for path in tmp_path.iterdir()] == ["mine.toml"]


def test_a_fault_is_laid_at_the_file_that_holds_it(scenario):
    scenario(BASE + "[mortality]\ncm = 10", "parent.toml")
    with pytest.raises(ibm.InputError, match=r"parent\.toml: mortality\.cm is 10"):
        ibm.load(scenario('extends = "parent.toml"'))


def test_an_extends_loop(scenario):
    scenario('extends = "mine.toml"', "other.toml")
    with pytest.raises(ibm.InputError, match="loop"):
        ibm.load(scenario('extends = "other.toml"'))


def test_a_missing_file_is_not_replaced_by_an_example(tmp_path):
    with pytest.raises(ibm.InputError, match="does not exist"):
        ibm.load(tmp_path / "umr_685mm.toml")


def test_a_file_past_the_size_limit(scenario):
    with pytest.raises(ibm.InputError, match="larger than"):
        ibm.load(scenario("#" * (files.MAX_FILE_BYTES + 1)))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"harvest.min_length_mm": 2000}, "no fish reaches"),
        ({"harvest.min_length_mm": 27}, "For inches"),
        ({"weight.log10_a": -9.882}, "must be in grams"),
        ({"weight.log10_a": -3.882}, "must be in grams"),
        ({"fecundity.a": 5}, "eggs"),
        ({"growth.linf_cv": 0, "growth.heritability": 0.3}, "no effect"),
    ],
)
def test_a_doubtful_value_is_kept_with_a_warning(settings, words):
    with pytest.warns(ibm.InputWarning, match=words):
        ibm.load("umr_685mm", settings)


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({"harvest.cf": [0.1, 2], "today.cf": [2, 0.1]}, ["harvest.cf", "today.cf"]),
        ({"stock": 5, "sweep": {"growth.k": [0.1, 0.2]}}, ["stock"]),
    ],
)
def test_each_different_fault_is_named(settings, keys):
    with pytest.raises(ibm.InputError) as error:
        ibm.load("umr_685mm", settings)
    assert error.value.keys == keys
