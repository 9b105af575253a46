"""Where a sample cannot tell what fishing has done to it, or does not suit the corrected fit."""

from collections.abc import Iterator

import numpy as np

from ibm.estimate.corrected.result import Corrected
from ibm.estimate.corrected.search import HIGHEST_CF
from ibm.estimate.doubts import DoubtKind, linf_is_poorly_known
from ibm.estimate.fishing import Fishing
from ibm.estimate.methods.mortality import annual_share
from ibm.messages import KeyName, Option, listed
from ibm.numerals import percent
from ibm.sheets.messages import Caution

FEW_LEGAL_FISH = 15
WIDEST_USEFUL_SPR = 0.4  # from the low end of its interval to the high
NEGLIGIBLE_YEARS = 0.1  # of fishing: at an F of 0.5 they lower SPR by a twentieth
MOST_MISFITS = 0.01  # as a share of the aged fish; but two are always allowed
NEAR_BOUND = 0.005  # in cf
SHORTEST_LIKELY_LIMIT = 1 / 8  # as a share of the longest fish

# The scenario may have these, but the fit takes the past fishery to have had none of them.
NOT_FITTED = (
    "harvest.selectivity",
    "harvest.protected",
    "harvest.zones",
    "harvest.target",
    "harvest.timing",
    "harvest.min_age",
    "harvest.max_age",
    "fisheries",
)

NO_RULE_NAMED = Caution(
    "The growth curve is not corrected for fishing. A length limit removes the fast growers, which "
    "makes L-infinity too low and SPR too high. Fit the sample with the limit that it was fished "
    "under, ",
    Option("limit_mm"),
    " or ",
    Option("limit_in"),
    "; or with ",
    Option("unfished", True),
    " if nobody fishes it.",
    key="limit_mm",
)


def of_correction(fit: Corrected, fishing: Fishing) -> list[Caution]:
    """Every doubt about a corrected fit. Any of them could overturn a verdict."""
    cautions = list(_of_precision(fit))
    cautions += _of_suitability(fit)
    cautions += _of_inputs(fit, fishing)
    return cautions


def what_would_narrow(fit: Corrected) -> str:
    """What would do most to narrow the interval of SPR, as the start of a sentence."""
    return "A known natural mortality" if fit.setup.m_log_sd else "A larger sample"


def _of_precision(fit: Corrected) -> Iterator[Caution]:
    """What the sample says too little about."""
    if fit.n_legal < FEW_LEGAL_FISH:
        how_many = f"only {fit.n_legal}" if fit.n_legal else "no"
        yield Caution(
            f"The sample has {how_many} fish of legal length, so it says little about F and SPR."
        )
    cf = annual_share(fit.f)
    if cf < NEAR_BOUND:
        yield Caution(
            "F is at its lower bound, 0: the sample shows no sign of fishing. If the stock is "
            "fished, natural mortality may be too high, or the limit wrong or recent."
        )
    elif cf > HIGHEST_CF - NEAR_BOUND:
        yield Caution(
            f"F is at its upper bound, {fit.f:.1f}: the sample cannot tell how hard the stock is "
            "fished. The gear may miss large fish, or natural mortality may be too low."
        )
    if fit.spr_high - fit.spr_low > WIDEST_USEFUL_SPR:
        yield Caution(
            f"The sample cannot tell today's SPR: it may be anything from {percent(fit.spr_low)} "
            f"to {percent(fit.spr_high)}. {what_would_narrow(fit)} would narrow that.",
            kind=DoubtKind.WIDE_INTERVAL,
        )
    if linf_is_poorly_known(fit.linf_mm, fit.linf_mm_se, fit.setup.fish.length_mm.max()):
        yield Caution(
            "Too few old fish are left to show where growth levels off, so the corrected "
            "L-infinity is poorly known. ",
            Option("linf_mm"),
            " holds it at a known value.",
            key="linf_mm",
        )


def _of_suitability(fit: Corrected) -> Iterator[Caution]:
    """Signs that the stock or the survey is not as the fit takes it to be."""
    check = fit.cross_check
    if not check:
        yield Caution("The corrected fit could not be checked against the lengths at age alone.")
    elif not check.agrees:
        yield Caution(
            f"The corrected fit gives F {fit.f:.2f} and SPR {percent(fit.spr)}, but the lengths at "
            f"each age alone give F {check.f:.2f} and SPR {percent(check.spr)}. Suspect the survey "
            "gear, natural mortality, or a rule that changed within these fish's lives."
        )
    if fit.young_fish_scarce:
        yield Caution(
            "The youngest ages are scarcer than weak year classes would explain. If the gear "
            "misses small fish, F is too low and SPR too high. Describe it with ",
            Option("net_mm"),
            ", or raise ",
            Option("gear_min_mm"),
            " to where it catches all sizes alike.",
            key="net_mm",
        )
    n_aged = np.isfinite(fit.setup.fish.age).sum()
    if fit.misfits > max(MOST_MISFITS * n_aged, 2):
        yield Caution(
            f"{fit.misfits} aged fish lie far from any corrected growth curve. Check their ages "
            "and lengths, and the limit."
        )


def _is_fished_before_it_has_length(fit: Corrected) -> bool:
    """Whether recruits meet the fishery for long enough before t0 for that to lower SPR."""
    if fit.limit_mm or fit.setup.rule.gear_min_length_mm:
        return False
    return fit.t0 - fit.setup.population.recruit_age > NEGLIGIBLE_YEARS


def _of_inputs(fit: Corrected, fishing: Fishing) -> Iterator[Caution]:
    """Options and settings that may not do what the user meant."""
    if 0 < fit.limit_mm < SHORTEST_LIKELY_LIMIT * fit.setup.fish.length_mm.max():
        # The doubt is about the unit, so the limit is never shown in another.
        yield Caution(
            f"The limit of {fit.limit_mm:g} mm is very short for these fish. If it is in inches, "
            "give it as ",
            Option("limit_in"),
            ".",
            key="limit_mm",
        )
    rule = fit.setup.rule
    if (rule.release_mortality or rule.illegal_kept) and not rule.gear_min_length_mm:
        yield Caution(
            "The fishery is taken to catch fish of every length, so its release deaths and illegal "
            "harvest reach the youngest. Set ",
            KeyName("harvest.gear_min_length_mm"),
            " to the smallest it takes.",
            key="harvest.gear_min_length_mm",
        )
    elif _is_fished_before_it_has_length(fit):
        yield Caution(
            "With no limit the fishery is taken to catch fish of every age, even before the growth "
            f"curve gives them any length (t0 is {fit.t0:.2g}). That lowers SPR. Set ",
            KeyName("harvest.gear_min_length_mm"),
            " to the smallest fish it takes.",
            key="harvest.gear_min_length_mm",
        )
    ignored = [KeyName(key) for key in fishing.settings if key.startswith(NOT_FITTED)]
    if ignored:
        yield Caution(
            "The scenario has ",
            listed(ignored),
            ", but today's F and SPR were fitted without: as if one fishery took all legal fish "
            "alike, all year.",
        )
