"""Cells, tables and documents, and one renderer each for text, HTML and Excel."""
