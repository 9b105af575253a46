"""What the user asks: a file, checked, and resolved into a `Population` for each case.

To add a key, declare it in `biology`, `fishery` or `settings`, as `values` shows. Put any check
against other keys in `checks`, and hand its value to the model in `populate`.

A file takes these steps, and `loading.load` starts them:

1. `files` reads it, and those that it extends.
2. `contents` lays each over the last, in `layers`. `variation` reads what varies.
3. `cases` spells out the cases. `resolve` checks each one's keys, and gives its `CaseInputs`.
4. `plausibility` warns of what is valid but looks like a slip.
5. `populate` turns a case's inputs into its `Population`.
"""

from ibm.scenario.inputs import CaseInputs
from ibm.scenario.loading import Source, load
from ibm.scenario.populate import population_of
from ibm.scenario.scenario import Scenario

__all__ = ["CaseInputs", "Scenario", "Source", "load", "population_of"]
