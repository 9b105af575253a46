"""What the user asks: a file, checked, and resolved into a `Population` for each case.

Start with `loading`, which lays files and settings over one another, and `population`.
"""

from ibm.scenario.loading import Source, load
from ibm.scenario.model import Model
from ibm.scenario.populate import population_of
from ibm.scenario.population import Population
from ibm.scenario.scenario import Scenario

__all__ = ["Model", "Population", "Scenario", "Source", "load", "population_of"]
