"""What an embedded worker does as it starts."""

import importlib
import json
import os
from typing import Any

import lfengine
import lfworker.tasks.batch  # noqa: F401

PLUGINS = "LFSCAN_WORKER_PLUGINS"


def dask_setup(worker: Any) -> None:
    worker.http_server.stop()
    for plugin in json.loads(os.environ.get(PLUGINS, "[]")):
        if os.sep in plugin:
            lfengine.load_plugin(plugin)
        else:
            importlib.import_module(plugin)
