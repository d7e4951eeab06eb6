"""Lay out an empty store: metadata and coordinates, with every shape fixed for good."""

import json
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import lfengine
from lfresults.store import chunks
from lfresults.store.catalog import FORMAT_VERSION, STATUS_ARRAY, chunk_key, join
from lfresults.store.media import METADATA
from lfresults.store.tiling import Tiling
from lfresults.tables import POINT, xi_of
from lfworker.planning.layout import Array, Stage
from lfworker.planning.plan import Plan
from lfworker.request.schema import XI, ScanRequest
from lfworker.store.files import sync_folders, write_synced

PACKAGE_VERSION = version("lfscan")

# While this file exists the folder is ours, but no store yet.
_UNBORN = ".creating"
_DESCRIPTIONS = {POINT: "Place in the list of points", XI: "Momentum fraction ξ = (1 + α)/2"}

Node = dict[str, Any]
Fixed = tuple[str, tuple[str, ...], np.ndarray, Mapping[str, Any]]


def is_vacant(root: Path) -> bool:
    """Whether a store can be created here without loss."""
    if not root.is_dir():
        return not root.exists()
    return (root / _UNBORN).exists() or all(
        file.name.startswith(".lock") for file in root.iterdir()
    )


def create_store(root: Path, plan: Plan) -> None:
    """In place, as the folder may be a working folder or a mount. Its metadata come last."""
    files = empty_store(plan)
    root.mkdir(exist_ok=True)
    write_synced(root / _UNBORN, b"")
    for key, content in files.items():
        if key != METADATA:
            (root / key).parent.mkdir(parents=True, exist_ok=True)
            write_synced(root / key, content)
    sync_folders((root / key).parent for key in files)
    write_synced(root / _UNBORN, files[METADATA])
    (root / _UNBORN).replace(root / METADATA)
    sync_folders([root, root.parent])


def empty_store(plan: Plan) -> dict[str, bytes]:
    request, attributes = plan.request, _attributes(plan.request)
    nodes: dict[str, Node] = {}
    files = {}
    for stage, tiling in zip(plan.stages, plan.tilings, strict=True):
        nodes |= {array.path: _result(stage, tiling, array) for array in stage.arrays}
        for path, dims, values, about in _fixed_arrays(request, stage):
            nodes[path] = _array(values.dtype, dims, values.shape, values.shape, about)
            files[chunk_key(path, (0,) * values.ndim)] = chunks.encode(values)
    groups = {path.rpartition("/")[0] for path in nodes} - {""}
    nodes |= {group: _group(attributes) for group in sorted(groups)}
    files |= {f"{path}/{METADATA}": _encoded(node) for path, node in nodes.items()}
    # xarray cannot open a store over HTTP without the consolidated metadata.
    listed = nodes | {group: nodes[group] | _consolidated({}) for group in groups}
    top = _group(attributes | {"complete": 0, "reused": 0}) | _consolidated(listed)
    return files | {METADATA: _encoded(top)}


def _attributes(request: ScanRequest) -> dict[str, Any]:
    """Only text and numbers, so that `Dataset.to_netcdf` takes them."""
    model = request.tables
    return {
        "name": request.name,
        "request": json.dumps(request.document(), ensure_ascii=False),
        "identity": request.identity(),
        "family": request.family(),
        "lfscan_version": PACKAGE_VERSION,
        "format_version": FORMAT_VERSION,
        "numerics_version": lfengine.NUMERICS_VERSION,
        "conventions": json.dumps(dict(model.conventions), ensure_ascii=False),
        **({"model_version": model.version} if model.version else {}),
    }


def _result(stage: Stage, tiling: Tiling, array: Array) -> Node:
    others = [name for name in (*stage.coordinates, *stage.listed) if name not in stage.dims]
    others += [XI] if "alpha" in array.own_dims else []
    attributes = {**array.attributes, STATUS_ARRAY: stage.path("status")}
    attributes |= {"coordinates": " ".join(others)} if others else {}
    dims, shape = stage.dims + array.own_dims, stage.shape + array.own_shape
    return _array(np.dtype(array.dtype), dims, shape, tiling.chunk + array.own_shape, attributes)


def _fixed_arrays(request: ScanRequest, stage: Stage) -> Iterator[Fixed]:
    """Each group's coordinates, and the error of an observable that is one of them."""
    shared = {name: ((name,) * v.ndim, v) for name, v in stage.coordinates.items()}
    shared |= {name: ((POINT,), column) for name, column in stage.listed.items()}
    groups: dict[str, dict[str, tuple[tuple[str, ...], np.ndarray]]] = {}
    for array in stage.arrays:
        axes = groups.setdefault(array.path.rpartition("/")[0], dict(shared))
        for dim, length in zip(array.own_dims, array.own_shape, strict=True):
            axes[dim] = (dim,), request.grid_axes.get(dim, np.arange(length))
        if "alpha" in array.own_dims:
            axes[XI] = ("alpha",), xi_of(request.grid_axes["alpha"])
    for group, axes in groups.items():
        for name, (dims, values) in axes.items():
            yield join(group, name), dims, values, _about(request, name)
    for name in () if stage.group else sorted(set(request.quantities) & set(shared)):
        dims, values = shared[name]
        about = _about(request, name) | {"long_name": f"Zero, since {name} is given"}
        yield f"{name}_error", dims, np.zeros(values.shape), about


def _about(request: ScanRequest, name: str) -> dict[str, str]:
    row = request.tables.parameters.get(name) or request.tables.axes.get(name)
    if row is None:
        return {"long_name": _DESCRIPTIONS.get(name, name)}
    return {"long_name": row.description} | ({"units": row.unit} if row.unit else {})


def _array(
    dtype: np.dtype,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunk: tuple[int, ...],
    attributes: Mapping[str, Any],
) -> Node:
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "dimension_names": dims,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": chunk}},
        # With flat keys a worker never has to make a folder.
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
        **chunks.description(dtype),
        "attributes": dict(attributes),
    }


def _group(attributes: Mapping[str, Any]) -> Node:
    return {"zarr_format": 3, "node_type": "group", "attributes": attributes}


def _consolidated(nodes: Mapping[str, Node]) -> Node:
    return {
        "consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": nodes}
    }


def _encoded(node: Node) -> bytes:
    return json.dumps(node, indent=1).encode()
