"""From ψ along the contour to φ = ∫dx ψ, u = ∫dx ψ², and ψ at real x.

Each function compares a fine profile with a coarse one, and with other depths of the fraction
in ω. It returns the value, the error of the grid, and the error of the continuation in ω.
"""

from typing import NamedTuple

import numpy as np

from lfengine.contour.batch import Batch, Profile
from lfengine.numerics.spm import SPM

# A shallower fraction can differ from the chosen one by less than the error of either.
_DEPTH_WEIGHTS = np.array([2.0, 0.0, 1.0])


class Comparison(NamedTuple):
    value: np.ndarray
    grid_error: np.ndarray
    depth_error: np.ndarray


def integral(power: int, batch: Batch, coarse: Profile, fine: Profile) -> Comparison:
    """∫dx ψ^power along the contour, where ψ is analytic."""
    integrand = fine.psi**power
    values, size = integrand @ fine.dx, np.abs(integrand[1]) @ np.abs(fine.dx)
    grid_error = np.abs(values[0] - coarse.psi[0] ** power @ coarse.dx)
    grid_error += power * (fine.doubt + fine.accuracy) * size
    # Absolute values under the integral, so that the error cannot vanish by accident.
    return Comparison(values[1], grid_error, _depth_error(integrand) @ np.abs(fine.dx))


def on_real_axis(x: np.ndarray, batch: Batch, coarse: Profile, fine: Profile) -> Comparison:
    """ψ by α and real x, through a second SPM from three interleaved sets of nodes."""
    fits = [_continued(x, batch, fine, fine.psi, slice(k, None, 3)) for k in range(3)]
    values, spread = _consensus(np.array(fits))
    rough = _continued(x, batch, coarse, coarse.psi[0], slice(0, None, 2))
    total = integral(1, batch, coarse, fine)
    share = np.abs(values[1]) / (np.abs(fine.psi[1]) @ np.abs(fine.dx))[:, None]
    return Comparison(
        values[1],
        spread[1] + np.abs(values[0] - rough) + share * total.grid_error[:, None],
        _depth_error(values) + share * total.depth_error[:, None],
    )


def _depth_error(by_depth: np.ndarray) -> np.ndarray:
    changes = np.abs(by_depth - by_depth[1]).T * _DEPTH_WEIGHTS[: len(by_depth)]
    return changes.T.max(axis=0)


def _continued(
    x: np.ndarray, batch: Batch, profile: Profile, psi: np.ndarray, nodes: slice
) -> np.ndarray:
    # Without its pole at x = −A and its fall-off as 1/x², ψ is nearly constant.
    poles = batch.point.light_front_poles(batch.alpha[:, None])
    pole = sum(weight * mass_squared for weight, mass_squared in poles)
    scale = (1 + batch.point.kernel.lightest) ** 2
    known = profile.x[nodes]
    flat = np.moveaxis(psi[..., nodes] * (known + pole) * (known + scale), -1, 0)
    lost = ~np.isfinite(flat).all(axis=0)
    flat[:, lost] = 0
    noise = profile.accuracy * np.abs(flat).max(axis=0)
    fraction = SPM(known / (known + scale), flat, noise=noise, strict=False)
    continued = np.where(lost, np.nan, fraction(x / (x + scale)))
    return np.moveaxis(continued, 0, -1) / (x + pole) / (x + scale)


def _consensus(fits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fit nearest to the others, which a stray pole cannot be, and its distance from them."""
    distances = np.nan_to_num(np.abs(fits[:, None] - fits), nan=np.inf, posinf=np.inf)
    ranked = np.sort(distances, axis=1)
    best = (ranked[:, 1] + np.minimum(ranked[:, 2], 1e100)).argmin(axis=0)[None]
    nearest, farthest = (np.take_along_axis(ranked[:, k], best, 0)[0] for k in (1, 2))
    return np.take_along_axis(fits, best, 0)[0], np.minimum(farthest, 10 * nearest)
