"""Reading a field sample, as people keep one. Start with `read`, which takes these steps in order.

| Step | Modules |
|---|---|
| Load the file's cells, and find the table among them | `files`, `workbooks`, `grid` |
| Decide what each column holds | `columns`, by `headings` and `codes` |
| Rewrite a table of counts with a row for each count | `across`, `counts` |
| Give each fish one row, and find its rings | `repeats`, `ring_rows`, `blocks` |
| Read the fish in mm, g and years | `measurements`, by `units`, `ages` and `codes` |
| Choose among groups of fish, and doubt those that are pooled | `groups` |

Each step works on a `sheet.Sheet`, and obeys the user's `fit_options.Choices`. `cells` reads one
cell, and `messages` has the parts of what is said. The result is a `fish.Sample`, with a
`reading.Reading` that tells how it was read.
"""
