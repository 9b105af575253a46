"""Verdicts, cautions and the best rule, as data."""
