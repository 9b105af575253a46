"""A fit to a field sample, in words and tables.

`labels` says which values are shown and what each is called. `headline` is what the fit comes to,
and `topics` has every estimate. `page` and `workbook` lay those out as files.
"""
