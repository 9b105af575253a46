"""What a reader calls each case, rule and fishing rate."""

from ibm.advice.cases import Cases


class NamedCases(Cases):
    """A scenario's cases, with their names in a reader's units."""
