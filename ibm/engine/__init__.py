"""The individuals: a model and some replicate numbers in, arrays out."""
