"""The estimators: arrays in, a frozen dataclass out. They know nothing of files or options."""
