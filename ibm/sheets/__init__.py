"""Reading a field sample. `read.py` takes the steps in order:

1. the file's cells (`files`, `text`, `workbooks`), and the table among them (`header`);
2. each column's role (`columns`, by `headings`, `codes` and `species`);
3. the table's shape, rewritten as a row a fish or a count (`across`, `counts`, `repeats`, `rings`);
4. the fish in mm, g and years (`measurements`, by `numbers`, `units`, `ages` and `codes`);
5. what is in doubt about them (`unit_checks`, `mixtures`).
"""
