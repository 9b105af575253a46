"""What a person reads, and how it is put on a screen, on a page or in a workbook.

Start with `tables`, which has the one kind of table, and then `document`, which puts tables, words
and pictures in order. `text`, `html` and `excel` each render those in one medium. They take a
`Wording`, and never read the words that they show. `names` and `findings` give a scenario's cases
their names and their cells.
"""
