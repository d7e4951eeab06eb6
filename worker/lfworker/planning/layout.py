"""Which arrays a request's store holds, and which stage of the graph writes each.

A scan takes one of three shapes:

    solve                   fills the root group
    solve → continued       a scan over √t with `continuation:`
    support → physical      light-front quantities at a physical mass by contour and SPM
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lfengine import continuation
from lfengine.core.model import SQRT_T
from lfresults.status import Status
from lfresults.store.catalog import CONTINUED, SUPPORT, join
from lfresults.store.chunks import FILLS
from lfresults.tables import POINT
from lfworker.request.schema import ScanRequest
from lfworker.request.values import expand

_STATUSES = [status.word for status in Status]
# With this attribute xarray gives plain strings, which `where` and `merge` can fill with NaN.
_PLAIN_STRINGS = {"missing_value": "(missing)"}


@dataclass(frozen=True)
class Array:
    """An array with the dimensions of its stage, followed by its own."""

    path: str
    dtype: str
    own_dims: tuple[str, ...] = ()
    own_shape: tuple[int, ...] = ()
    attributes: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def fill(self) -> Any:
        return FILLS[np.dtype(self.dtype).kind]


class Item(NamedTuple):
    """One observable's arrays, or as `is_carrier` those that the reducer continues it from."""

    name: str
    path: str
    arrays: tuple[Array, ...]
    is_carrier: bool = False


@dataclass(frozen=True, eq=False)
class Stage:
    """A grid of points and the arrays that they fill. Coordinates may be scalars.

    The `listed` parameters run along the dimension `point`.
    """

    kind: str
    group: str
    coordinates: Mapping[str, np.ndarray]
    listed: Mapping[str, np.ndarray]
    items: tuple[Item, ...]

    @cached_property
    def arrays(self) -> tuple[Array, ...]:
        """The status comes last: arrays are written in order, and it marks a batch as done."""
        position = Array(self.path("sqrt_t"), "complex128", attributes={"long_name": "√t"})
        about = {"long_name": "Why a point is not ok", **_PLAIN_STRINGS}
        return (
            *([position] if self.kind == "support" else []),
            *(array for item in self.items for array in item.arrays),
            Array(self.path("reason"), "O", attributes=about),
            _flags(self.path("status"), "Status of the point", _STATUSES),
        )

    @cached_property
    def by_path(self) -> dict[str, Array]:
        return {array.path: array for array in self.arrays}

    @cached_property
    def dims(self) -> tuple[str, ...]:
        return tuple(name for name, values in self.coordinates.items() if values.ndim)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.coordinates[name]) for name in self.dims)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    @property
    def point_bytes(self) -> int:
        return sum(np.dtype(a.dtype).itemsize * math.prod(a.own_shape) for a in self.arrays)

    def path(self, name: str) -> str:
        return join(self.group, name)

    def point(self, index: Sequence[int]) -> dict[str, Any]:
        point = self._scalars.copy()
        for dim, at in zip(self.dims, index, strict=True):
            if dim == POINT:
                point |= {name: column.item(at) for name, column in self.listed.items()}
            else:
                point[dim] = self.coordinates[dim].item(at)
        return point

    def columns(self, indices: Iterable[np.ndarray]) -> dict[str, np.ndarray]:
        """Each parameter's value at many points, given their indices in each dimension."""
        index = dict(zip(self.dims, map(np.ravel, indices), strict=True))
        size = max(map(len, index.values()), default=1)
        along = {
            k: v[index[k]] if v.ndim else np.full(size, v) for k, v in self.coordinates.items()
        }
        along.pop(POINT, None)
        return along | {name: column[index[POINT]] for name, column in self.listed.items()}

    @cached_property
    def _scalars(self) -> dict[str, Any]:
        return {name: values.item() for name, values in self.coordinates.items() if not values.ndim}


def reduced_quantities(request: ScanRequest) -> tuple[str, ...]:
    """The observables that pass through the reducer."""
    if request.continuation:
        rows = request.tables.observables
        return tuple(name for name in request.quantities if rows[name].continuable)
    physical = request.kinematics != SQRT_T
    return tuple(
        name
        for name in request.quantities
        if continuation.needs_support(request.model, request.method, name, physical)
    )


def stages(request: ScanRequest) -> tuple[Stage, ...]:
    """One stage, or two of which the second reads the first."""
    reduced, points, listed = reduced_quantities(request), request.coordinates, request.listed
    carriers = tuple(_carrier(request, name) for name in reduced)
    if request.continuation:
        results = _results(request, "", request.quantities, ())
        continued = _results(request, CONTINUED, reduced, reduced)
        return (
            Stage("solve", "", points, listed, carriers + results),
            Stage("continued", CONTINUED, *_targets(request), continued),
        )
    results = _results(request, "", request.quantities, reduced)
    if not reduced:
        return (Stage("solve", "", points, listed, results),)
    support = {**points, SUPPORT: np.arange(continuation.SUPPORT_COUNT)}
    return (
        Stage("support", SUPPORT, support, listed, carriers),
        Stage("physical", "", points, listed, results),
    )


def _targets(request: ScanRequest) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The coordinates and listed parameters of `continued`, with masses in place of √t."""
    assert request.continuation
    targets = {name: v for name, v in request.coordinates.items() if name not in SQRT_T}
    listed = request.listed
    if listed.keys() & set(SQRT_T):
        del targets[POINT]
        targets |= {name: column[0, ...] for name, column in listed.items() if name not in SQRT_T}
        listed = {}
    return targets | {"mass": expand(request.continuation.mass)}, listed


def _results(
    request: ScanRequest, group: str, names: Sequence[str], reduced: Sequence[str]
) -> tuple[Item, ...]:
    # An observable that is given as a parameter is already there, as a coordinate.
    paths = {name: join(group, name) for name in names if name not in request.given}
    return tuple(
        Item(name, path, tuple(_observable_arrays(request, path, name in reduced)))
        for name, path in paths.items()
    )


def _observable_arrays(request: ScanRequest, path: str, reduced: bool) -> Iterator[Array]:
    group, _, name = path.rpartition("/")
    observable = request.tables.observables[name]
    dims, unit = observable.dims, {"units": observable.unit} if observable.unit else {}
    sizes = dict(zip(dims, observable.shape(request.grid_axes), strict=True))

    def array(suffix: str, dtype: str, text: str, own: tuple[str, ...] = dims) -> Array:
        shape = tuple(sizes[dim] for dim in own)
        return Array(path + suffix, dtype, own, shape, {"long_name": text, **unit})

    is_complex = observable.always_complex or (request.kinematics == SQRT_T and not group)
    yield array("", "complex128" if is_complex else "float64", observable.description)
    yield array("_error", "float64", f"Absolute numerical error of {name}")
    if reduced:
        yield array("_sigma", "float64", f"Spread of {name} over the numbers of SPM input points")
    if request.verify:
        yield array("_difference", "float64", f"Difference in {name} between the two methods")
    for key, own in observable.companions:
        yield array(f"_{key}", "complex128", f"The {key} that goes with {name}", own)
    # `flag_meanings` is a list of words separated by spaces.
    methods = [method.replace(" ", "_") for method in ("none", *request.tables.result_methods)]
    yield _flags(f"{path}_method", f"Route by which {name} was computed", methods)
    yield _flags(f"{path}_status", f"Status of {name} alone", _STATUSES)


def _carrier(request: ScanRequest, name: str) -> Item:
    shape = tuple(continuation.carrier_shape(name, request.grid_axes))
    dims = tuple(f"{name}_axis_{axis}" for axis in range(len(shape)))
    path = join(SUPPORT, name)
    arrays = (
        Array(path, "complex128", dims, shape, {"long_name": f"Input to the SPM for {name}"}),
        Array(f"{path}_error", "float64", dims, shape, {"long_name": "Absolute numerical error"}),
    )
    return Item(name, path, arrays, is_carrier=True)


def _flags(path: str, text: str, words: Sequence[str]) -> Array:
    flags = {"flag_values": list(range(len(words))), "flag_meanings": " ".join(words)}
    return Array(path, "int8", attributes={"long_name": text, **flags})
