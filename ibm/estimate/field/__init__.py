"""From a spreadsheet as people keep it to measured fish: files, then table, columns and fish."""
