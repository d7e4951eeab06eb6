"""The binary formats: NumPy's npy and netCDF-4."""

import io
import json
from collections.abc import Iterator, Mapping
from typing import Any

import h5netcdf
import h5py
import numpy as np
import xarray as xr

from lfresults.exports.columns import Column, pieces, row_blocks, table_columns, value_columns
from lfresults.selection import Slice

_PIECE_BYTES = 2**20


def write_npy(selected: Slice) -> Iterator[bytes]:
    """One structured array in the shape of the slice, with a field for each column."""
    columns = table_columns(selected)
    dtype = np.dtype([(column.name, _field(selected, column)) for column in columns])
    header = io.BytesIO()
    description = np.lib.format.dtype_to_descr(dtype)
    np.lib.format.write_array_header_1_0(
        header, {"descr": description, "fortran_order": False, "shape": selected.shape}
    )
    yield header.getvalue()
    table = np.empty(0, dtype)
    held: dict[Column, np.ndarray] = {}
    for shape, block in row_blocks(selected, columns):
        if table.shape != shape:
            table, held = np.empty(shape, dtype), {}
        for column, values in zip(columns, block, strict=True):
            # Most coordinates are the same in the next block.
            if values.size == table.size or not _is_same(values, held.get(column)):
                table[column.name] = held[column] = values
        yield table.tobytes()


def _is_same(values: np.ndarray, earlier: np.ndarray | None) -> bool:
    return earlier is not None and values.tobytes() == earlier.tobytes()


def _field(selected: Slice, column: Column) -> np.dtype:
    """Text gets the width of its longest entry, since objects would need pickle."""
    if (dtype := column.dtype(selected)).kind != "O":
        return dtype
    widths = (max(map(len, np.ravel(values))) for _, values in pieces(selected, column))
    return np.dtype(f"U{max(1, *widths)}")


def write_netcdf(selected: Slice) -> Iterator[bytes]:
    return write_whole({"": selected.data})


def write_whole(groups: Mapping[str, xr.Dataset]) -> Iterator[bytes]:
    """HDF5 seeks while it writes, and a failed write can crash it. So it writes into memory."""
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for name, data in groups.items():
            _fill(file.create_group(name) if name else file, Slice("status", data))
    content.seek(0)
    yield from iter(lambda: content.read(_PIECE_BYTES), b"")


def _fill(group: h5netcdf.Group, whole: Slice) -> None:
    data = whole.data
    group.dimensions = dict(data.sizes)
    group.attrs.update(_flat(data.attrs))
    for name in map(str, data.coords):
        _add(group, whole, Column(name, name))
    for column in value_columns(whole):
        variable = _add(group, whole, column)
        if others := [str(name) for name in data[column.source].coords if name not in data.dims]:
            variable.attrs["coordinates"] = " ".join(others)


def _add(file: h5netcdf.Group, selected: Slice, column: Column) -> Any:
    dims = tuple(map(str, selected.data[column.source].dims))
    dtype = column.dtype(selected)
    variable = file.create_variable(
        column.name, dims, h5py.string_dtype() if dtype.kind == "O" else dtype
    )
    variable.attrs.update(_flat(column.attrs(selected)))
    if "flag_values" in variable.attrs:
        variable.attrs["flag_values"] = variable.attrs["flag_values"].astype(variable.dtype)
    for index, values in pieces(selected, column):
        variable[tuple(index.get(dim, slice(None)) for dim in dims)] = values
    return variable


def _flat(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """netCDF has no nested attributes, so those become JSON text."""
    return {key: _attribute(value) for key, value in attrs.items() if value is not None}


def _attribute(value: Any) -> Any:
    if isinstance(value, str):
        return value.replace("\0", "\\0").encode(errors="backslashreplace").decode()
    items = value if isinstance(value, list | np.ndarray) else [value]
    if len(items) and all(isinstance(v, int | float | np.number) for v in items):
        return np.asarray(value) + 0
    return json.dumps(value)
