"""The code here is imported as `lfworker`, a name that no user's own `worker.py` can shadow."""
