"""Old names, kept until their last importer has moved."""

from ibm.estimate.estimates import as_json
from ibm.estimate.methods import base

Estimate = dict


class Reasons(base.Reasons):
    def attempt(self, *arguments, **options):
        result = super().attempt(*arguments, **options)
        return as_json(result) if isinstance(result, base.Estimate) else result
