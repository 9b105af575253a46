"""What the user asks: reading a scenario file, checking it, and spelling out its cases."""

from ibm.scenario.cases import Scenario
from ibm.scenario.loading import Source, load
from ibm.scenario.model import Model

__all__ = ["Model", "Scenario", "Source", "load"]
