import os

import pytest

# Test processes run side by side, and threaded BLAS only slows matrices of this size.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def whole_batches(monkeypatch):
    """A task that a test runs in its own process finishes its batch, however busy the machine."""
    monkeypatch.setattr("lfworker.tasks.batch.SLICE_SECONDS", 1000)
