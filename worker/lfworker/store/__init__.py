"""Writing the Zarr store of a scan, which is the only record of what has been computed."""
