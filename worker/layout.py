"""Which arrays a request's store holds, and which stage of the graph writes each.

A scan takes one of three shapes:

    solve                   fills the root group
    solve → continued       a scan over √t with `continuation:`
    support → physical      light-front quantities at a physical mass by contour and SPM
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lfengine import continuation
from lfengine.observables import OBSERVABLES
from lfengine.routes import ROUTES
from worker.schema import SQRT_T, ScanRequest
from worker.status import Status
from worker.values import expand

SUPPORT = "support"
CONTINUED = "continued"
# By the kind of a dtype. Zarr's own complex fill is 0, which would pass for a result.
FILLS = {"f": np.nan, "c": complex(np.nan, np.nan), "i": 0, "T": ""}
# `flag_meanings` is a list of words separated by spaces.
ROUTE_FLAGS = {route: route.replace(" ", "_") for route in ROUTES}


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


@dataclass(frozen=True, eq=False)
class Stage:
    """A grid of points and the arrays that they fill. Coordinates may be scalars."""

    kind: str
    group: str
    coordinates: Mapping[str, np.ndarray]
    arrays: tuple[Array, ...]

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
            point[dim] = self.coordinates[dim].item(at)
        return point

    @cached_property
    def _scalars(self) -> dict[str, Any]:
        return {name: values.item() for name, values in self.coordinates.items() if not values.ndim}


def join(group: str, name: str) -> str:
    return f"{group}/{name}" if group else name


def reduced_quantities(request: ScanRequest) -> tuple[str, ...]:
    """The observables that pass through the reducer."""
    if request.continuation:
        return tuple(name for name in request.quantities if OBSERVABLES[name].continuable)
    physical = request.kinematics != SQRT_T
    return tuple(
        name
        for name in request.quantities
        if continuation.needs_support(request.model, request.method, name, physical)
    )


def stages(request: ScanRequest) -> tuple[Stage, ...]:
    """One stage, or two of which the second reads the first."""
    reduced, points = reduced_quantities(request), request.coordinates
    carriers = tuple(array for name in reduced for array in _carrier_arrays(request, name))
    if request.continuation:
        results = _results(request, "", request.quantities, (), request.kinematics == SQRT_T)
        targets = {name: values for name, values in points.items() if name not in SQRT_T}
        targets["mass"] = expand(request.continuation.mass)
        continued = _results(request, CONTINUED, reduced, reduced, over_sqrt_t=False)
        return (
            Stage("solve", "", points, carriers + results),
            Stage("continued", CONTINUED, targets, continued),
        )
    results = _results(request, "", request.quantities, reduced, request.kinematics == SQRT_T)
    if not reduced:
        return (Stage("solve", "", points, results),)
    support = {**points, SUPPORT: np.arange(continuation.SUPPORT_COUNT)}
    position = Array(join(SUPPORT, "sqrt_t"), "complex128", attributes={"long_name": "√t"})
    return (
        Stage("support", SUPPORT, support, (position, *carriers, *_verdict_arrays(SUPPORT))),
        Stage("physical", "", points, results),
    )


def _results(
    request: ScanRequest,
    group: str,
    names: Sequence[str],
    reduced: Sequence[str],
    over_sqrt_t: bool,
) -> tuple[Array, ...]:
    arrays = (
        array
        for name in names
        # An observable that is given as a parameter is already there, as a coordinate.
        if name not in request.settings
        for array in _observable_arrays(request, join(group, name), name in reduced, over_sqrt_t)
    )
    return (*arrays, *_verdict_arrays(group))


def _observable_arrays(
    request: ScanRequest, path: str, reduced: bool, over_sqrt_t: bool
) -> Iterator[Array]:
    observable = OBSERVABLES[path.rpartition("/")[2]]
    name, dims = observable.name, observable.dims
    sizes = dict(zip(dims, observable.shape(request.grid_axes), strict=True))

    def array(suffix: str, dtype: str, text: str, own: tuple[str, ...] = dims) -> Array:
        return Array(path + suffix, dtype, own, tuple(sizes[d] for d in own), {"long_name": text})

    is_complex = over_sqrt_t or observable.always_complex
    yield array("", "complex128" if is_complex else "float64", observable.description)
    yield array("_error", "float64", f"Absolute numerical error of {name}")
    if reduced:
        yield array("_sigma", "float64", f"Spread of {name} over the numbers of SPM input points")
    if request.verify:
        yield array("_difference", "float64", f"Difference in {name} between the two methods")
    for key, own in observable.companions:
        yield array(f"_{key}", "complex128", f"The {key} that goes with {name}", own)
    yield _flags(
        f"{path}_method", f"Route by which {name} was computed", ["none", *ROUTE_FLAGS.values()]
    )


def _carrier_arrays(request: ScanRequest, name: str) -> Iterator[Array]:
    shape = tuple(continuation.carrier_shape(name, request.grid_axes))
    dims = tuple(f"{name}_axis_{axis}" for axis in range(len(shape)))
    path = join(SUPPORT, name)
    yield Array(path, "complex128", dims, shape, {"long_name": f"Input to the SPM for {name}"})
    yield Array(f"{path}_error", "float64", dims, shape, {"long_name": "Absolute numerical error"})


def _verdict_arrays(group: str) -> tuple[Array, Array]:
    """The status comes last: arrays are written in order, and it marks a batch as done."""
    return (
        Array(join(group, "reason"), "T", attributes={"long_name": "Why a point is not ok"}),
        _flags(join(group, "status"), "Status of the point", [status.word for status in Status]),
    )


def _flags(path: str, text: str, words: Sequence[str]) -> Array:
    flags = {"flag_values": list(range(len(words))), "flag_meanings": " ".join(words)}
    return Array(path, "int8", attributes={"long_name": text, **flags})
