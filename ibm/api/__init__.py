"""The public functions that both work something out and put it into words."""
