"""The corrected fit of a whole sample: its `setup`, its `result` and the `doubts` about it."""
