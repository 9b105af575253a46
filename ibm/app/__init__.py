"""`ibm app`: the same product by pointing and clicking, on Shiny.

`form` holds what the user has typed and turns it into a scenario. `workspace` keeps the form and
has its answer worked out. `views/` lay these out, `session` ties them to a browser tab, and
`server` serves it all behind `guard`. Nothing here computes a result or judges a rule.
"""
