"""A fit to a field sample, in words and tables.

`labels` says which values are shown and what each is called. `headline` is the first screen, with
the table of `main_table`, and `topics` has all the rest.
`page` and `workbook` lay those out as files.
"""
