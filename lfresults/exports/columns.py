"""A slice as real columns, read block by block."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from lfresults.selection import Index, Slice, blocks

BLOCK_VALUES = 2**15


@dataclass(frozen=True)
class Column:
    """A stored variable, or the real or imaginary `part` of a complex one."""

    name: str
    source: str
    part: str = ""

    def of(self, values: np.ndarray) -> np.ndarray:
        return getattr(values, self.part) if self.part else values

    def dtype(self, selected: Slice) -> np.dtype:
        dtype = selected.data[self.source].dtype
        return np.dtype(object) if dtype.kind in "OTU" else self.of(np.empty(0, dtype)).dtype

    def attrs(self, selected: Slice) -> dict[str, Any]:
        attrs = dict(selected.data[self.source].attrs)
        attrs.pop("status_array", None)  # a path inside the store
        if self.part:
            attrs["part"] = "real" if self.part == "real" else "imaginary"
        return attrs


def value_columns(selected: Slice) -> list[Column]:
    columns = []
    for name in selected.variables:
        if selected.data[name].dtype.kind == "c":
            columns += [Column(f"{name}_re", name, "real"), Column(f"{name}_im", name, "imag")]
        else:
            columns.append(Column(name, name))
    return columns


def table_columns(selected: Slice, with_fixed: bool = True) -> list[Column]:
    coordinates = [*(selected.fixed if with_fixed else ()), *selected.dims, *selected.listed]
    if selected.name in selected.fixed and not with_fixed:
        coordinates.append(selected.name)
    return [Column(name, name) for name in coordinates] + value_columns(selected)


def row_blocks(
    selected: Slice, columns: list[Column]
) -> Iterator[tuple[tuple[int, ...], list[np.ndarray]]]:
    """Blocks of the table with a row for each value: a shape, and columns that broadcast to it."""
    sources = {column.source for column in columns}
    variables = {name: selected.data.variables[name] for name in sources}
    # Coordinates are small, and the same for every block.
    variables = {k: v.compute() if k in selected.data.coords else v for k, v in variables.items()}
    for index in blocks(selected.dims, selected.shape, BLOCK_VALUES):
        read = {
            name: _block(variable, index, selected.dims) for name, variable in variables.items()
        }
        shape = tuple(_sizes(selected, index).values())
        yield shape, [column.of(read[column.source]) for column in columns]


def rows(selected: Slice, columns: list[Column]) -> Iterator[list[np.ndarray]]:
    """The same, as one flat array a column."""
    for shape, block in row_blocks(selected, columns):
        yield [np.broadcast_to(values, shape).ravel() for values in block]


def _block(variable: xr.Variable, index: Index, dims: tuple[str, ...]) -> np.ndarray:
    values = variable[tuple(index.get(str(dim), slice(None)) for dim in variable.dims)].values
    return np.expand_dims(values, [k for k, dim in enumerate(dims) if dim not in variable.dims])


def pieces(selected: Slice, column: Column) -> Iterator[tuple[Index, np.ndarray]]:
    """Blocks of one column in its own shape, each with its place."""
    variable: xr.Variable = selected.data.variables[column.source]
    for index in blocks(tuple(map(str, variable.dims)), variable.shape, BLOCK_VALUES):
        yield index, column.of(selected.read(column.source, index).values)


def _sizes(selected: Slice, index: Index) -> dict[str, int]:
    return {
        dim: len(range(size)[index.get(dim, slice(None))])
        for dim, size in zip(selected.dims, selected.shape, strict=True)
    }
