"""Many replicates of many cases: threads or Dask, progress, and resuming."""
