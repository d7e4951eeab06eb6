"""The Zarr store of a scan, which is the only record of what has been computed."""

from worker.store.reading import open_results, problems

__all__ = ["open_results", "problems"]
