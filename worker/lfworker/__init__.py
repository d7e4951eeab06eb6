"""From a request to a finished Zarr store: plan, Dask tasks, reducer and recovery."""
