"""The size classes and the standard weight that apply to a sample.

Those of shovelnose sturgeon are built in. They are used unless the user gives others, or the
sample shows that its fish are something else.
"""

import re
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ibm.estimate.methods.base import NoEstimate
from ibm.fit_options import EstimateOptions
from ibm.messages import Message, Option, UsersText
from ibm.model.growth import WeightCurve
from ibm.sheets.fish import Fish, Sample

# By fork length (Quist et al. 1998).
SHOVELNOSE_CLASSES_MM = (250.0, 380.0, 510.0, 640.0, 810.0)
SHOVELNOSE_STANDARD_WEIGHT = (-6.287, 3.330, 120.0)  # log10 a, b, and the shortest length in mm

# What a column of species may call them. A blank counts too.
_SHOVELNOSE_NAMES = re.compile(r"shovel|platorynchus|^sns[gt]?$|^shsg$|^$", re.IGNORECASE)
# Shares of the standard weight. Outside the first range, the fish cannot be shovelnose. Within the
# second, fish that the file calls only "sturgeon" are taken to be.
_POSSIBLE_CONDITION = (0.6, 1.5)
_USUAL_CONDITION = (0.8, 1.25)


def size_classes(fish: Fish, sample: Sample, options: EstimateOptions) -> Sequence[float]:
    """The length in mm at which each class starts, from stock upward."""
    if options.size_classes_mm is not None:
        return options.size_classes_mm
    _need_shovelnose(fish, sample, "size classes are", Option("size_classes_mm"))
    return SHOVELNOSE_CLASSES_MM


def standard_weight(fish: Fish, sample: Sample, options: EstimateOptions) -> Sequence[float]:
    """The standard weight's log10 a and b, and the shortest length in mm that it is for."""
    given = options.standard_weight
    if given is None:
        _need_shovelnose(fish, sample, "standard weight is", Option("standard_weight"))
        return SHOVELNOSE_STANDARD_WEIGHT
    shortest_mm = given[2] if len(given) > 2 else 0.0
    return given[0], given[1], shortest_mm


def whose(given: Sequence[float] | None) -> str:
    """What the results call a standard, from the option by which the user may have given it."""
    return "shovelnose sturgeon" if given is None else "given"


def is_shovelnose(fish: Fish, sample: Sample) -> bool:
    """Whether the file says so: in a column of species, its title or its name."""
    if any(fish.species):
        return not _other_species(fish)
    file_name = PurePath(sample.origin.name).name
    title_and_name = f"{sample.title} {file_name} {sample.origin.within}".casefold()
    if "shovelnose" in title_and_name or "platorynchus" in title_and_name:
        return True
    lightest, heaviest = _USUAL_CONDITION
    return "sturgeon" in title_and_name and lightest < _median_condition(fish) < heaviest


def _other_species(fish: Fish) -> list[str]:
    """The names in the column of species that are not those of shovelnose sturgeon."""
    return [name for name in dict.fromkeys(fish.species) if not _SHOVELNOSE_NAMES.search(name)]


def _median_condition(fish: Fish) -> float:
    """The median weight, as a share of a shovelnose's standard weight; NaN with no weights."""
    log10_a, b, _ = SHOVELNOSE_STANDARD_WEIGHT
    condition = fish.weight_g / WeightCurve(log10_a, b).weight_at(fish.length_mm)
    if not np.isfinite(condition).any():
        return np.nan
    return float(np.nanmedian(condition))


def _need_shovelnose(fish: Fish, sample: Sample, standard_is: str, remedy: Option) -> None:
    """Refuse a built-in standard wherever the file shows that it does not apply."""
    other_species = _other_species(fish)
    condition = _median_condition(fish)
    lightest, heaviest = _POSSIBLE_CONDITION
    if other_species:
        evidence = Message('the sample has "', UsersText(other_species[0]), '"')
    elif sample.length_kind not in ("", "fork"):
        evidence = Message(f"these are {sample.length_kind} lengths")
    elif condition <= lightest or condition >= heaviest:
        evidence = Message(f"these fish weigh {condition:.0%} of its standard")
    else:
        return
    raise NoEstimate(
        f"The built-in {standard_is} for shovelnose sturgeon by fork length, and ",
        evidence,
        ". Give ",
        remedy,
        ".",
    )
