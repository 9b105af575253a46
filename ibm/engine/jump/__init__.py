"""The compiled part of the engine. Start with `cohorts`, and look up its records in `layout`.

Loops over fish are short and free of branches, mostly in float32, so that they become vector
instructions. Values are read into locals before a loop, or the compiler would reload them in it.
"""
