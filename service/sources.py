"""The groups of a store that hold results, and a description of what can be chosen in them."""

from pathlib import Path

import xarray as xr
from pydantic import BaseModel, Field

from lfengine.observables import OBSERVABLES
from service.selection import BadSelection, observables_in, select
from worker.layout import CONTINUED
from worker.store import open_results
from worker.store.catalog import Catalog

# A form cannot offer more values than this in a list.
MOST_LISTED = 1000


class Variable(BaseModel):
    name: str
    description: str
    dims: list[str]


class Coordinate(BaseModel):
    name: str
    size: int
    min: float
    max: float
    values: list[float] | None = Field(description=f"Null if there are over {MOST_LISTED}")


class Group(BaseModel):
    group: str | None = Field(description="`continued`, or null for the scan's own points")
    variables: list[Variable]
    coordinates: list[Coordinate]


def open_group(store: Path, group: str | None) -> xr.Dataset:
    if group and group not in _groups(store):
        cure = f"the only group is {CONTINUED}, which a request with `continuation` fills"
        raise BadSelection("group", f"this scan has no group {group[:50]!r} of results; {cure}")
    return open_results(store, group or None)


def open_groups(store: Path) -> dict[str, xr.Dataset]:
    return {group: open_results(store, group or None) for group in _groups(store)}


def contents(store: Path) -> list[Group]:
    return [
        Group(
            group=group or None,
            variables=[_variable(dataset, name) for name in observables_in(dataset)],
            coordinates=[_coordinate(axis) for axis in dataset.coords.values()],
        )
        for group, dataset in open_groups(store).items()
    ]


def _groups(store: Path) -> list[str]:
    return ["", CONTINUED] if CONTINUED in Catalog(store).nodes else [""]


def _variable(dataset: xr.Dataset, name: str) -> Variable:
    dims = list(select(dataset, name).dims)
    return Variable(name=name, description=OBSERVABLES[name].description, dims=dims)


def _coordinate(axis: xr.DataArray) -> Coordinate:
    values = axis.values.ravel()
    listed = values.tolist() if values.size <= MOST_LISTED else None
    return Coordinate(
        name=str(axis.name), size=values.size, min=values.min(), max=values.max(), values=listed
    )
