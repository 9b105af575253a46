"""The sentences at the top of a brief, with a module for each thing that a scenario can be about.

The answer comes from `one_case` or `passing`, or from `catch` where there is no SPR. `today` and
`survey` then put their own news in front of it.
"""
