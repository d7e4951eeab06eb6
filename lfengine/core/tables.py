"""The rows of a model's tables, from which requests, stores, exports and plots follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any, Protocol, TypeVar

import numpy as np

from lfengine.core.estimate import Estimate

Grid = Mapping[str, Sequence[float]]

DEFAULT_TOLERANCE = 1e-6


def complex_number(name: str, value: Any) -> complex:
    """In double precision, whatever type it came in."""
    try:
        if not isinstance(value, str | bytes) and np.ndim(value) == 0:
            return complex(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} must be one number, not {value!r}")


def real_number(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    number = complex_number(name, value)
    if number.imag:
        raise ValueError(f"{name} must be real, not {value!r}")
    return number.real


@dataclass(frozen=True)
class Parameter:
    """A scan axis. A value that breaks `rule` is a mistake, not a point without a solution.

    One without a default is required, unless it is `optional` or among the kinematics.
    """

    name: str
    label: str
    description: str
    default: float | None = None
    rule: str = "a finite number"
    allows: Callable[[float], bool] = isfinite
    integer: bool = False
    unit: str = ""
    optional: bool = False

    def check(self, value: Any) -> float:
        number = real_number(self.name, value)
        if not (isfinite(number) and self.allows(number)):
            raise ValueError(f"{self.name} must be {self.rule}, not {value!r}")
        return int(number) if self.integer else number


@dataclass(frozen=True)
class Axis:
    """A dimension that belongs to an observable, whose values a request may choose."""

    name: str
    label: str
    description: str
    default: tuple[float, ...]
    rule: str
    allows: Callable[[Any], Any]
    integer: bool = False
    unit: str = ""
    logarithmic: bool = False
    # `solve` then takes any finite complex values too, and gives complex results for them.
    allows_complex: bool = False

    def checked(self, values: Any) -> np.ndarray:
        try:
            array = np.asarray(values)
            array = array if array.dtype.kind in "fiu" else array.astype(complex)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{self.name} must be a number or an array of numbers") from None
        if not array.size:
            raise ValueError(f"{self.name} must have at least one value")
        if np.ma.is_masked(values):
            raise ValueError(f"{self.name} must have no masked values")
        if array.dtype.kind == "c" and self.allows_complex and np.isfinite(array).all():
            return array if array.imag.any() or not self.allows(array.real).all() else array.real
        if array.dtype.kind == "c" and (bad := abs(array.imag) > 0).any():
            raise ValueError(f"{self.name} must be real, not {complex(array[bad][0])!r}")
        array = array.real.astype(float)
        if (bad := ~(np.isfinite(array) & self.allows(array))).any():
            raise ValueError(f"{self.name} must be {self.rule}, not {float(array[bad][0])!r}")
        return array.astype(int) if self.integer else array


@dataclass(frozen=True)
class Route:
    """One way to an observable: `compute(solver, **axes)`, on flat arrays.

    It serves `auto`, and the method of its name; with an empty name, every method. It raises
    `Unsupported` where it does not apply. `tolerance` holds if none was asked for.
    """

    method: str
    compute: Callable[..., Estimate]
    tolerance: float = DEFAULT_TOLERANCE
    # At a real mass such a route has to be continued from complex ones, which `auto` avoids.
    projected: bool = False


@dataclass(frozen=True)
class Observable:
    """`dims` are grid axes, or keys of `sizes`. `routes` stand in the order that `auto` tries."""

    name: str
    dims: tuple[str, ...]
    label: str
    description: str
    routes: tuple[Route, ...]
    unit: str = ""
    # By contour at a real mass, a scan plans support points for it.
    light_front: bool = False
    # A scan over √t can continue it to real masses.
    continuable: bool = False
    always_complex: bool = False
    sizes: tuple[tuple[str, int], ...] = ()
    # Complex arrays in `Estimate.extras` that are stored as `<name>_<key>`: key → dimensions.
    companions: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Values that all vanish are judged against this size, since they have none of their own.
    natural_size: float = 0.0

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(dim for dim in self.dims if dim not in dict(self.sizes))

    def shape(self, grid: Grid) -> tuple[int, ...]:
        return tuple(dict(self.sizes).get(dim) or len(grid[dim]) for dim in self.dims)

    def routes_for(self, method: str, real_mass: bool) -> list[Route]:
        if method == "auto":
            return [route for route in self.routes if not (route.projected and real_mass)]
        return [route for route in self.routes if route.method in (method, "")]

    def evaluate(self, state: Any, grid: Grid) -> Estimate:
        """From a `BoundState`."""
        quantity = getattr(state, self.name)
        return quantity(**{axis: grid[axis] for axis in self.axes}) if self.dims else quantity


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Row = TypeVar("_Row", bound=_Named)


def table(*rows: _Row) -> dict[str, _Row]:
    return {row.name: row for row in rows}
