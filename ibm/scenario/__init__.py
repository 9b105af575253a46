"""What the user asks: a file, checked, and resolved into a `Population` for each case.

Start with `loading`, which lays files and settings over one another, and `populate`.
"""

from ibm.scenario.inputs import CaseInputs
from ibm.scenario.loading import Source, load
from ibm.scenario.populate import population_of
from ibm.scenario.scenario import Scenario

__all__ = ["CaseInputs", "Scenario", "Source", "load", "population_of"]
