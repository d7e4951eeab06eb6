"""A slice as real columns, read block by block."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from service.selection import Index, Slice, blocks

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
        return self.of(np.empty(0, selected.data[self.source].dtype)).dtype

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
    coordinates = [*(selected.fixed if with_fixed else ()), *selected.dims]
    if selected.name in selected.fixed and not with_fixed:
        coordinates.append(selected.name)
    return [Column(name, name) for name in coordinates] + value_columns(selected)


def rows(selected: Slice, columns: list[Column]) -> Iterator[list[np.ndarray]]:
    """Blocks of the table that has a row for each value, as one flat array a column."""
    for index in blocks(selected.dims, selected.shape, BLOCK_VALUES):
        sizes = _sizes(selected, index)
        read = {
            source: selected.read(source, index).set_dims(sizes).values.ravel()
            for source in {column.source for column in columns}
        }
        yield [column.of(read[column.source]) for column in columns]


def pieces(selected: Slice, column: Column) -> Iterator[tuple[Index, np.ndarray]]:
    """Blocks of one column in its own shape, each with its place."""
    variable: xr.Variable = selected.data.variables[column.source]
    for index in blocks(tuple(map(str, variable.dims)), variable.shape, BLOCK_VALUES):
        yield index, column.of(selected.read(column.source, index).values)


def read_through(selected: Slice) -> None:
    """Read every chunk of the slice once, so that a damaged one raises its error now."""
    for name in selected.variables:
        for _ in pieces(selected, Column(name, name)):
            pass


def _sizes(selected: Slice, index: Index) -> dict[str, int]:
    return {
        dim: len(range(size)[index.get(dim, slice(None))])
        for dim, size in zip(selected.dims, selected.shape, strict=True)
    }
