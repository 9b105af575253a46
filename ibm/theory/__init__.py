"""Deterministic models: what the simulated fish are expected to do."""
