"""Choose a slice of one variable by coordinate values, for exports and plots alike."""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from lfresults.tables import POINT, model_of, xi_of
from lfresults.typed import narrowed

# Ten significant digits find a value; so does 0.3 for 0.30000000000000004.
MATCH_TOLERANCE = 1e-9
MOST_CHOICES = 200
XI = "xi"

Choices = Iterable[tuple[str, Any]]
Index = Mapping[str, Any]


class BadSelection(ValueError):
    """The choice cannot be served; `field` names the part at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class UnknownVariable(BadSelection):
    """The scan does not hold that variable."""


@dataclass(frozen=True)
class Slice:
    """A variable with its companions and the status of its points, not yet read from disk."""

    name: str
    data: xr.Dataset

    @cached_property
    def dims(self) -> tuple[str, ...]:
        # An observable that was given as a parameter lacks the scan's other dimensions.
        dims = (*self.data["status"].dims, *self.data[self.name].dims)
        return tuple(map(str, dict.fromkeys(dims)))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.sizes[dim] for dim in self.dims)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def variables(self) -> list[str]:
        return [str(name) for name in self.data.data_vars]

    @property
    def fixed(self) -> dict[str, Any]:
        """The coordinates that have one value throughout, in the order of an export's columns."""
        names = sorted(map(str, self.data.coords), key=lambda name: (name != self.name, name))
        return {
            name: self.data[name].item()
            for name in names
            if not self.data[name].ndim and name != XI
        }

    @property
    def listed(self) -> list[str]:
        """The parameters along a list of points."""
        names = (str(name) for name, c in self.data.coords.items() if c.dims == (POINT,))
        return sorted(set(names) - {POINT}, key=self.rank)

    @property
    def verdict(self) -> str:
        """The variable that judges these values. An old store has only the point's status."""
        own = f"{self.name}_status"
        return own if own in self.data else "status"

    def rank(self, name: str) -> tuple[int, str]:
        """A user's own parameters come first, and then the model's in their order."""
        model = model_of(self.data)
        order = [*model.parameters, *model.axes]
        return (order.index(name) if name in order else -1), name

    def at(self, index: Index) -> "Slice":
        return Slice(self.name, self.data.isel(index))

    def check_size(self, limit: int | None) -> None:
        if limit is not None and self.size > limit:
            raise BadSelection(
                "selection",
                f"this slice has {self.size:,} values; the limit is {limit:,} "
                f"(LFSCAN_MAX_SLICE_VALUES). Choose values of {', '.join(self.dims)}, "
                "or download the whole scan",
            )

    def loaded(self) -> "Slice":
        return Slice(self.name, self.data.compute())

    def read(self, name: str, index: Index) -> xr.Variable:
        return self.data.variables[name].isel(index, missing_dims="ignore").compute()


def flag_words(variable: xr.DataArray) -> dict[int, str]:
    """What the integers of a status or a method stand for; empty for any other variable."""
    codes, words = variable.attrs.get("flag_values", ()), variable.attrs.get("flag_meanings", "")
    return dict(zip(map(int, codes), words.split(), strict=True))


def observables_in(dataset: xr.Dataset) -> list[str]:
    # `mass` is a coordinate of a scan over masses, and an observable only if it has an error.
    return [name for name in model_of(dataset).observables if f"{name}_error" in dataset.data_vars]


def select(
    dataset: xr.Dataset,
    variable: str,
    choices: Choices = (),
    reason: bool = False,
    pi_c: bool = False,
) -> Slice:
    """Narrow a variable by (coordinate, choice) pairs.

    A choice is a number, which drops the dimension, or a list `0.1,0.5` or an inclusive range
    `0.1:0.5`, which keep it, in the order of the axis. On a list of points it picks rows.
    """
    names = _with_companions(dataset, variable)
    data = narrow(dataset[names + ["reason"] * reason], choices)
    return Slice(variable, _with_pi_c(data) if pi_c else data)


def _with_pi_c(data: xr.Dataset) -> xr.Dataset:
    if "coupling" not in data.variables:
        raise BadSelection("pi_c", "πc needs the coupling, as the variable or as a parameter")
    about = {"pi_c": "πc = g²/(16πm²)", "pi_c_error": "Absolute numerical error of πc"}
    sources = {name: name.replace("pi_c", "coupling") for name in about}
    return data.assign(
        {
            name: (data[source].dims, np.pi * data[source].values, {"long_name": about[name]})
            for name, source in sources.items()
            if source in data.variables
        }
    )


def narrow(dataset: xr.Dataset, choices: Choices) -> xr.Dataset:
    texts: dict[str, list[str]] = {}
    for name, choice in choices:
        dataset = with_xi(dataset) if name == XI else dataset
        if name not in dataset.coords:
            raise BadSelection(name, _unknown("coordinate", name, map(str, dataset.coords)))
        texts.setdefault(name, []).append(_as_text(name, choice))
    index: dict[str, Any] = {}
    for name, parts in texts.items():
        values, dims = np.atleast_1d(dataset[name].values), dataset[name].dims
        at = _locate(name, values, ",".join(parts))
        if dims == (POINT,) and name != POINT:
            at = np.flatnonzero(np.isin(values, values[at]))
        for dim in map(str, dims):
            index[dim] = _both(index[dim], at, len(values), name) if dim in index else at
    return dataset.isel(index)


def with_xi(dataset: xr.Dataset) -> xr.Dataset:
    """A store of format 1 lacks this coordinate."""
    if "alpha" not in dataset.coords or XI in dataset.coords:
        return dataset
    return dataset.assign_coords(xi=(dataset["alpha"].dims, xi_of(dataset["alpha"].values)))


def _both(one: Any, other: Any, size: int, name: str) -> Any:
    common = np.intersect1d(np.arange(size)[one], np.arange(size)[other])
    if not common.size:
        raise BadSelection(name, f"no point has this {name} together with the other choices")
    return int(common[0]) if isinstance(one, int) or isinstance(other, int) else common


def blocks(dims: tuple[str, ...], shape: tuple[int, ...], size: int) -> Iterator[dict[str, slice]]:
    """Cut an array into blocks of at most `size` values that follow each other in C order."""
    if math.prod(shape) <= size:
        yield {}
        return
    step = max(1, size // math.prod(shape[1:]))
    for start in range(0, shape[0], step):
        for rest in blocks(dims[1:], shape[1:], size):
            yield {dims[0]: slice(start, min(start + step, shape[0])), **rest}


def _with_companions(dataset: xr.Dataset, variable: str) -> list[str]:
    numeric = variable in dataset.data_vars and dataset[variable].dtype.kind in "fciu"
    if not numeric and variable not in observables_in(dataset):
        known = [*observables_in(dataset), "status"]
        raise UnknownVariable("variable", _unknown("variable", variable, known))
    row = model_of(dataset).observables.get(variable)
    own = [key for key, _ in row.companions] if row else []
    suffixes = ("error", "sigma", "difference", *own, "method")
    companions = [f"{variable}_{suffix}" for suffix in suffixes]
    names = [variable, *(name for name in companions if name in dataset.data_vars), "status"]
    names += [name for name in [f"{variable}_status"] if name in dataset.data_vars]
    return list(dict.fromkeys(names))


def _unknown(kind: str, name: str, known: Iterable[str]) -> str:
    names = list(known)
    close = difflib.get_close_matches(name[:50].lower(), names, n=1)
    guess = f" (did you mean {close[0]!r}?)" if close else ""
    return f"there is no {kind} {name[:50]!r} here{guess}; choose from {', '.join(names)}"


def _as_text(name: str, choice: Any) -> str:
    if isinstance(choice, slice):
        if choice.step is not None:
            raise BadSelection(name, f"a range of {name} takes no step; give the values as a list")
        return ":".join("" if end is None else str(end) for end in (choice.start, choice.stop))
    if np.ndim(choice):
        return "".join(f"{value}," for value in np.ravel(choice))
    return str(np.asarray(choice))


def _locate(name: str, axis: np.ndarray, text: str) -> int | slice | np.ndarray:
    parts = [part for part in text.split(",") if part.strip()]
    if not parts:
        raise BadSelection(name, f"{name} needs a value, such as {name}={axis[0]}")
    if len(parts) > MOST_CHOICES:
        raise BadSelection(name, f"{name} takes at most {MOST_CHOICES} values; use a range")
    if "," not in text and ":" not in text:
        return _find(name, axis, text)
    wanted = np.zeros(axis.size, dtype=bool)
    for part in parts:
        wanted[_between(name, axis, part) if ":" in part else _find(name, axis, part)] = True
    found = np.flatnonzero(wanted)
    # Zarr reads a run much faster than a list of indices.
    return slice(found[0], found[-1] + 1) if found[-1] - found[0] < found.size else found


def _number(name: str, text: str) -> float:
    try:
        value = float(narrowed(text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadSelection(
            name, f"{name} takes a number, a list 0.1,0.5 or a range 0.1:0.5, not {text[:50]!r}"
        )
    return value


def _slack(axis: np.ndarray, value: float) -> float:
    # The second term lets 0 find the 5e-17 that rounding leaves in the middle of a range.
    return MATCH_TOLERANCE * abs(value) + 4 * math.ulp(1.0) * abs(min(float(axis.min()), 0.0))


def _distance(axis: np.ndarray, value: float) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.abs(axis - value)


def _find(name: str, axis: np.ndarray, text: str) -> int:
    value = _number(name, text)
    distance = _distance(axis, value)
    if distance.min() > _slack(axis, value):
        raise BadSelection(name, f"{name} has no value {value!r}; {_nearest(axis, value)}")
    return int(distance.argmin())


def _between(name: str, axis: np.ndarray, text: str) -> np.ndarray:
    first, _, last = text.partition(":")
    low = _number(name, first) if first.strip() else float(axis.min())
    high = _number(name, last) if last.strip() else float(axis.max())
    inside = (axis >= low - _slack(axis, low)) & (axis <= high + _slack(axis, high))
    if not inside.any():
        raise BadSelection(
            name, f"{name} has no value from {low!r} up to {high!r}; {_nearest(axis, low)}"
        )
    return inside


def _nearest(axis: np.ndarray, value: float) -> str:
    if axis.min() == axis.max():
        return f"its only value is {axis[0]:.12g}"
    clipped = float(np.clip(value, axis.min(), axis.max()))
    axis = np.unique(axis)
    low, high = np.sort(axis[np.argsort(_distance(axis, clipped))[:2]])
    return f"the nearest are {low:.12g} and {high:.12g}"
