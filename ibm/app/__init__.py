"""`ibm app`: the same product by pointing and clicking, on Shiny.

Start with `form`, which holds what the user has typed, and `draft`, which turns that into a
scenario. `workspace` keeps the form and has its answer worked out. `views/` lays these out, in the
words of `wording`. `session` ties them to a browser tab, and `server` serves it all behind `guard`.
Nothing here computes a result or judges a rule.
"""
