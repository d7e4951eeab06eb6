"""From ψ along the contour to φ = ∫dx ψ, u = ∫dx ψ², and ψ at real x.

Each function compares a fine profile with a coarse one and with a shallower fraction in ω. It
returns the value, the error of the discretisation, and the error of the continuation in ω.
"""

from typing import NamedTuple

import numpy as np

from lfengine.contour.batch import Batch, Profile
from lfengine.contour.singularities import light_front_poles
from lfengine.spm import SPM


class Comparison(NamedTuple):
    value: np.ndarray
    grid_error: np.ndarray
    depth_error: np.ndarray


def integral(power: int, batch: Batch, coarse: Profile, fine: Profile) -> Comparison:
    """∫dx ψ^power along the contour, where ψ is analytic."""
    value = fine.psi**power @ fine.dx
    size = np.abs(fine.psi**power) @ np.abs(fine.dx)
    grid_error = np.abs(value - coarse.psi**power @ coarse.dx)
    # Absolute values under the integral, so that the error cannot vanish by accident.
    depth_error = np.abs(fine.psi**power - fine.shallow**power) @ np.abs(fine.dx)
    return Comparison(value, grid_error + power * (fine.doubt + fine.accuracy) * size, depth_error)


def on_real_axis(x: np.ndarray, batch: Batch, coarse: Profile, fine: Profile) -> Comparison:
    """ψ by α and real x, through a second SPM from the contour's nodes."""
    fits = np.array([_continued(x, batch, fine, fine.psi, nodes) for nodes in _NODE_SETS])
    value, spread = _consensus(fits)
    shallow = _continued(x, batch, fine, fine.shallow, slice(None))
    rough = _continued(x, batch, coarse, coarse.psi, slice(None))
    total = integral(1, batch, coarse, fine)
    share = np.abs(value) / (np.abs(fine.psi) @ np.abs(fine.dx))[:, None]
    return Comparison(
        value,
        spread + np.abs(value - rough) + share * total.grid_error[:, None],
        np.abs(value - shallow) + share * total.depth_error[:, None],
    )


_NODE_SETS = (slice(None), slice(0, None, 2), slice(1, None, 2))


def _continued(
    x: np.ndarray, batch: Batch, profile: Profile, psi: np.ndarray, nodes: slice
) -> np.ndarray:
    # Without its pole at x = −A and its fall-off as 1/x², ψ is nearly constant.
    poles = light_front_poles(batch.point, batch.alpha[:, None])
    pole = sum(weight * mass_squared for weight, mass_squared in poles)
    scale = (1 + batch.point.beta) ** 2
    known = profile.x[nodes]
    flat = psi[:, nodes] * (known + pole) * (known + scale)
    lost = ~np.isfinite(flat).all(axis=1)
    flat[lost] = 0
    noise = profile.accuracy * np.abs(flat).max(axis=1)
    fraction = SPM(known / (known + scale), flat.T, noise=noise, strict=False)
    continued = fraction(x / (x + scale)).T / (x + pole) / (x + scale)
    return np.where(lost[:, None], np.nan, continued)


def _consensus(fits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fit nearest to the others, which a stray pole cannot be, and its distance from them."""
    distances = np.nan_to_num(np.abs(fits[:, None] - fits), nan=np.inf, posinf=np.inf)
    ranked = np.sort(distances, axis=1)
    best = (ranked[:, 1] + np.minimum(ranked[:, 2], 1e100)).argmin(axis=0)[None]
    nearest, farthest = (np.take_along_axis(ranked[:, k], best, 0)[0] for k in (1, 2))
    return np.take_along_axis(fits, best, 0)[0], np.minimum(farthest, 10 * nearest)
