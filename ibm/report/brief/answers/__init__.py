"""The sentences at the top of a brief: a module for each thing that a scenario can be about."""
