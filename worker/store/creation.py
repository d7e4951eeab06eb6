"""Lay out an empty store: metadata and coordinates, with every shape fixed for good."""

import json
import secrets
import shutil
import warnings
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import MemoryStore

import lfengine
from lfengine.observables import AXES
from lfengine.parameters import PARAMETERS
from worker.layout import FILLS, Array, Stage, join
from worker.plan import Plan
from worker.schema import ScanRequest
from worker.store.catalog import FORMAT_VERSION, STATUS_ARRAY
from worker.store.chunks import ZSTD_LEVEL
from worker.store.files import sync_folders, write_synced
from worker.tiling import Tiling

PACKAGE_VERSION = version("lfscan")


def create_store(root: Path, plan: Plan) -> None:
    """The store appears whole or not at all."""
    draft = root.with_name(f".creating-{secrets.token_hex(8)}")
    files = empty_store(plan)
    try:
        for key, content in files.items():
            (draft / key).parent.mkdir(parents=True, exist_ok=True)
            write_synced(draft / key, content)
        sync_folders((draft / key).parent for key in files)
        draft.rename(root)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        raise
    sync_folders([root.parent])


def empty_store(plan: Plan) -> dict[str, bytes]:
    files: dict[str, Any] = {}
    store = MemoryStore(files)
    request, attributes = plan.request, _attributes(plan.request)
    zarr.create_group(store, attributes=attributes | {"complete": 0})
    groups = {""}
    for stage, tiling in zip(plan.stages, plan.tilings, strict=True):
        for array in stage.arrays:
            group = array.path.rpartition("/")[0]
            if group not in groups:
                zarr.create_group(store, path=group, attributes=attributes)
                groups.add(group)
            _add_result(store, stage, tiling, array)
        _add_coordinates(store, request, stage)
    with warnings.catch_warnings():
        # xarray cannot open a store over HTTP without it.
        warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
        zarr.consolidate_metadata(store)
    return {key: buffer.to_bytes() for key, buffer in files.items()}


def _attributes(request: ScanRequest) -> dict[str, Any]:
    """Only text and numbers, so that `Dataset.to_netcdf` takes them."""
    return {
        "name": request.name,
        "request": json.dumps(request.document(), ensure_ascii=False),
        "identity": request.identity(),
        "lfscan_version": PACKAGE_VERSION,
        "format_version": FORMAT_VERSION,
        "numerics_version": lfengine.NUMERICS_VERSION,
        "conventions": json.dumps(lfengine.CONVENTIONS, ensure_ascii=False),
    }


def _add_result(store: MemoryStore, stage: Stage, tiling: Tiling, array: Array) -> None:
    scalars = " ".join(name for name in stage.coordinates if name not in stage.dims)
    attributes = {**array.attributes, STATUS_ARRAY: stage.path("status")}
    _create(
        store,
        array.path,
        np.dtype(array.dtype),
        dims=stage.dims + array.own_dims,
        shape=stage.shape + array.own_shape,
        chunks=tiling.chunk + array.own_shape,
        attributes=attributes | ({"coordinates": scalars} if scalars else {}),
    )


def _add_coordinates(store: MemoryStore, request: ScanRequest, stage: Stage) -> None:
    groups: dict[str, dict[str, np.ndarray]] = {}
    for array in stage.arrays:
        axes = groups.setdefault(array.path.rpartition("/")[0], dict(stage.coordinates))
        for dim, length in zip(array.own_dims, array.own_shape, strict=True):
            axes[dim] = request.grid_axes.get(dim, np.arange(length))
    for group, axes in groups.items():
        for name, values in axes.items():
            entry = PARAMETERS.get(name) or AXES.get(name)
            _add_fixed(store, join(group, name), name, values, entry.description if entry else name)
    if not stage.group:
        for name in set(request.quantities) & set(stage.coordinates):
            zeros = np.zeros(stage.coordinates[name].shape)
            _add_fixed(store, f"{name}_error", name, zeros, f"Zero, since {name} is given")


def _add_fixed(store: MemoryStore, path: str, dim: str, values: np.ndarray, text: str) -> None:
    dims = (dim,) if values.ndim else ()
    array = _create(
        store, path, values.dtype, dims, values.shape, values.shape, {"long_name": text}
    )
    array[...] = values


def _create(
    store: MemoryStore,
    path: str,
    dtype: np.dtype,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    attributes: Mapping[str, Any],
) -> zarr.Array:
    return zarr.create_array(
        store,
        name=path,
        dtype=dtype,
        dimension_names=dims,
        shape=shape,
        chunks=chunks,
        attributes=dict(attributes),
        fill_value=FILLS[dtype.kind],
        compressors=[ZstdCodec(level=ZSTD_LEVEL), Crc32cCodec()],
        # With flat keys a worker never has to make a folder.
        chunk_key_encoding={"name": "default", "separator": "."},
        config={"write_empty_chunks": True},
    )
