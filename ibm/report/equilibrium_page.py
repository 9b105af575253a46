"""Where the app finds the page of an equilibrium."""

from ibm.report.scenario_page import write_equilibrium_page as write_equilibrium_page
