"""Whitehead's (2004) models of a caviar fishery: a stage matrix, and its optimal harvest."""
