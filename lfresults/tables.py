"""What a dataset's names mean, from the tables of the model that it was computed with."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from lfengine.core.model import Model
from lfengine.models import BUILT_IN

if TYPE_CHECKING:
    import xarray as xr

POINT = "point"


def request_of(dataset: "xr.Dataset") -> Mapping[str, Any]:
    request = dataset.attrs.get("request", {})
    return _parsed(request) if isinstance(request, str) else request


def model_of(dataset: "xr.Dataset") -> Model:
    """A user's own model has the ladder's tables, so its stores can be read without it."""
    return BUILT_IN.get(request_of(dataset).get("model", ""), BUILT_IN["ladder"])


def xi_of(alpha: Any) -> np.ndarray:
    return nearest_decimals((1 + np.asarray(alpha, float)) / 2, 1.0)


def nearest_decimals(array: np.ndarray, scale: Any) -> np.ndarray:
    """Turn 0.30000000000000004 into 0.3, where arithmetic on numbers of that scale made it."""
    inside = (scale > 1e-10) & (scale < 1e10)
    shift = 10.0 ** (11 - np.floor(np.log10(np.where(inside, scale, 1.0))))
    with np.errstate(all="ignore"):
        short = np.round(array * shift) / shift
        return np.where(inside & (abs(short - array) <= 4 * np.spacing(scale)), short, array)


@lru_cache(maxsize=4)
def _parsed(text: str) -> Mapping[str, Any]:
    return dict(json.loads(text))
