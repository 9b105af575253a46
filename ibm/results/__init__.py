"""The Parquet store and its summaries: the only code that touches result files."""
