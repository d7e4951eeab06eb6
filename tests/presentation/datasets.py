"""Datasets laid out like a scan's, with random values, for shapes that are costly to compute."""

import json

import numpy as np
import xarray as xr

from lfengine.scalar.observables import OBSERVABLES
from lfengine.scalar.parameters import PARAMETERS
from lfresults.status import Status

CONVENTIONS = json.dumps({"units": "m = 1"})
FLAGS = {"flag_values": list(range(6)), "flag_meanings": " ".join(s.word for s in Status)}


def made_up(variable, name="", **coordinates):
    random = np.random.default_rng(1)
    observable = OBSERVABLES[variable]
    scan = [key for key, values in coordinates.items() if key in PARAMETERS and np.ndim(values)]

    def values(own, is_complex):
        shape = [len(coordinates[dim]) for dim in (*scan, *own)]
        real, imaginary = random.uniform(1, 2, (2, *shape))
        return [*scan, *own], np.array(real + 1j * imaginary if is_complex else real)

    dims, errors = values(observable.dims, False)
    arrays = {
        variable: values(observable.dims, observable.always_complex or "sqrt_t_re" in coordinates),
        f"{variable}_error": (dims, errors / 100),
        "status": (scan, np.ones(errors.shape[: len(scan)], np.int8), FLAGS),
    }
    arrays |= {f"{variable}_{key}": values(own, True) for key, own in observable.companions}
    attrs = {"name": name, "request": json.dumps({"name": name}), "conventions": CONVENTIONS}
    return xr.Dataset(arrays, coordinates, attrs)


def spoil(dataset, status, **index):
    """Give a point a status, and take its values away unless it is only imprecise."""
    dataset["status"][index] = status
    if status != Status.IMPRECISE:
        for array in dataset.data_vars.values():
            if array.dtype.kind in "fc":
                array[index] = np.nan * array[index]
    return dataset
