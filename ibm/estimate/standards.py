"""The size classes and standard weight that apply to a sample."""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ibm.estimate.methods.base import NoEstimate
from ibm.estimate.options import Options
from ibm.sheets.fish import Fish, Sample

# Shovelnose sturgeon, by fork length (Quist et al. 1998).
SHOVELNOSE_CLASSES_MM = (250.0, 380.0, 510.0, 640.0, 810.0)
SHOVELNOSE_STANDARD_WEIGHT = (-6.287, 3.330, 120.0)  # log10 a, b, and the shortest length in mm
_SHOVELNOSE = re.compile(r"shovel|platorynchus|^sns[gt]?$|^shsg$|^$", re.IGNORECASE)
_USUAL_CONDITION = (0.6, 1.5)  # of the standard weight; outside it the fish are something else


def size_classes(fish: Fish, sample: Sample, options: Options) -> Sequence[float]:
    if options.size_classes_mm is not None:
        return options.size_classes_mm
    _need_shovelnose(fish, sample, "size classes are", "`size_classes_mm=`")
    return SHOVELNOSE_CLASSES_MM


def standard_weight(fish: Fish, sample: Sample, options: Options) -> Sequence[float]:
    if options.standard_weight is not None:
        return (*options.standard_weight, 0.0)[:3]
    _need_shovelnose(fish, sample, "standard weight is", "`standard_weight=`")
    return SHOVELNOSE_STANDARD_WEIGHT


def is_shovelnose(fish: Fish, sample: Sample) -> bool:
    """Whether the file says so: in a column of species, its title or its name."""
    if any(fish.species):
        return all(_SHOVELNOSE.search(name) for name in set(fish.species))
    about = f"{sample.title} {PurePath(sample.label).name}"
    if re.search("shovelnose|platorynchus", about, re.IGNORECASE):
        return True
    return "sturgeon" in about.casefold() and 0.8 < _share_of_standard(fish) < 1.25


def _share_of_standard(fish: Fish) -> float:
    """The median weight, as a share of a shovelnose's standard weight; NaN with no weights."""
    log10_a, b, _ = SHOVELNOSE_STANDARD_WEIGHT
    shares = fish.weight_g / (10**log10_a * fish.length_mm**b)
    return float(np.nanmedian(shares)) if np.isfinite(shares).any() else np.nan


def _need_shovelnose(fish: Fish, sample: Sample, what: str, flag: str) -> None:
    """Refuse the built-in standards wherever the file shows that they do not apply."""
    condition = _share_of_standard(fish)
    if others := [name for name in dict.fromkeys(fish.species) if not _SHOVELNOSE.search(name)]:
        doubt = f'the sample has "{others[0]}"'
    elif sample.length_kind not in ("", "fork"):
        doubt = f"these are {sample.length_kind} lengths"
    elif condition <= _USUAL_CONDITION[0] or condition >= _USUAL_CONDITION[1]:
        doubt = f"these fish weigh {condition:.0%} of its standard"
    else:
        return
    raise NoEstimate(
        f"The built-in {what} for shovelnose sturgeon by fork length, and {doubt}. Give {flag}."
    )
