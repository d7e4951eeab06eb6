"""The SPM from the nodes of a path in x to real x."""

import numpy as np

from lfengine.numerics.spm import SPM

_SETS = 3


def on_real_axis(
    nodes: np.ndarray, flat: np.ndarray, x: np.ndarray, scale: float, accuracy: float
) -> tuple[np.ndarray, np.ndarray]:
    """Values and their spread over interleaved sets of nodes, with x in place of the last axis.

    `flat` must tend to a constant at large x, and `scale` is the x around which it varies.
    """
    known, wanted, flat = nodes / (nodes + scale), x / (x + scale), np.moveaxis(flat, -1, 0)
    lost = ~np.isfinite(flat).all(axis=0)
    flat = np.where(lost, 0, flat)
    noise = accuracy * np.abs(flat).max(axis=0)
    fits = [
        SPM(known[k::_SETS], flat[k::_SETS], noise=noise, strict=False)(wanted)
        for k in range(_SETS)
    ]
    return _consensus(np.moveaxis(np.where(lost, np.nan, fits), 1, -1))


def _consensus(fits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fit nearest to the others, which a stray pole cannot be, and its distance from them."""
    distances = np.nan_to_num(np.abs(fits[:, None] - fits), nan=np.inf, posinf=np.inf)
    ranked = np.sort(distances, axis=1)
    best = (ranked[:, 1] + np.minimum(ranked[:, 2], 1e100)).argmin(axis=0)[None]
    nearest, farthest = (np.take_along_axis(ranked[:, k], best, 0)[0] for k in (1, 2))
    return np.take_along_axis(fits, best, 0)[0], np.minimum(farthest, 10 * nearest)
