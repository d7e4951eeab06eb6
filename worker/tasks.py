"""For `dask worker --preload worker.tasks`, which loads lfscan before the first task."""

import lfworker.tasks.batch  # noqa: F401
