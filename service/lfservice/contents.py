"""What can be chosen in a scan's results."""

from pathlib import Path

import numpy as np
import xarray as xr
from pydantic import BaseModel, Field

from lfresults.groups import open_groups
from lfresults.selection import observables_in, select

# A form cannot offer more values than this in a list.
MOST_LISTED = 1000


class Variable(BaseModel):
    name: str
    description: str
    dims: list[str]


class Coordinate(BaseModel):
    name: str
    dim: str | None = Field(description="The dimension that it runs along")
    size: int
    min: float
    max: float
    values: list[float] | None = Field(description=f"Null if there are over {MOST_LISTED}")


class Group(BaseModel):
    group: str | None = Field(description="`continued`, or null for the scan's own points")
    variables: list[Variable]
    coordinates: list[Coordinate]


def contents(store: Path) -> list[Group]:
    return [
        Group(
            group=group or None,
            variables=[_variable(dataset, name) for name in observables_in(dataset)],
            coordinates=[_coordinate(axis) for axis in dataset.coords.values()],
        )
        for group, dataset in open_groups(store).items()
    ]


def _variable(dataset: xr.Dataset, name: str) -> Variable:
    dims = list(select(dataset, name).dims)
    return Variable(name=name, description=dataset[name].attrs["long_name"], dims=dims)


def _coordinate(axis: xr.DataArray) -> Coordinate:
    values = np.unique(axis.values)
    listed = values.tolist() if values.size <= MOST_LISTED else None
    return Coordinate(
        name=str(axis.name),
        dim=next(map(str, axis.dims), None),
        size=values.size,
        min=values.min(),
        max=values.max(),
        values=listed,
    )
