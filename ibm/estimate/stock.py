"""Old names, kept until their last importer has moved."""

from ibm.estimate.estimates import as_json
from ibm.estimate.group import NO_COLUMN, Group  # noqa: F401


class Stock:
    def __init__(self, group):
        self._group, self.estimates = group, as_json(group.estimates)

    def __getattr__(self, name):
        return getattr(self._group, name)
