"""The binary formats: NumPy's npy and netCDF-4."""

import io
import json
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

import h5netcdf
import numpy as np

from service.exports.columns import Column, pieces, rows, table_columns, value_columns
from service.selection import Slice

_READ_BYTES = 2**20


def write_npy(selected: Slice) -> Iterator[bytes]:
    """One structured array in the shape of the slice, with a field for each column."""
    columns = table_columns(selected)
    dtype = np.dtype([(column.name, column.dtype(selected)) for column in columns])
    header = io.BytesIO()
    description = np.lib.format.dtype_to_descr(dtype)
    np.lib.format.write_array_header_1_0(
        header, {"descr": description, "fortran_order": False, "shape": selected.shape}
    )
    yield header.getvalue()
    for block in rows(selected, columns):
        yield np.rec.fromarrays(block, dtype=dtype).tobytes()


def write_netcdf(selected: Slice) -> Iterator[bytes]:
    """HDF5 seeks while it writes, so the file is built on disk before it is sent."""
    with tempfile.TemporaryFile() as scratch:
        with h5netcdf.File(scratch, "w") as file:
            file.dimensions = dict(zip(selected.dims, selected.shape, strict=True))
            file.attrs.update(_flat(selected.data.attrs))
            for name in map(str, selected.data.coords):
                _add(file, selected, Column(name, name))
            for column in value_columns(selected):
                variable = _add(file, selected, column)
                if selected.fixed:
                    variable.attrs["coordinates"] = " ".join(selected.fixed)
        scratch.seek(0)
        yield from iter(lambda: scratch.read(_READ_BYTES), b"")


def _add(file: h5netcdf.File, selected: Slice, column: Column) -> Any:
    dims = tuple(map(str, selected.data[column.source].dims))
    variable = file.create_variable(column.name, dims, column.dtype(selected))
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
