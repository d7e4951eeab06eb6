"""K[X](p) = (4/3) ∫d⁴q/(2π)⁴ G(k²) T_μν γ_μ X(q) γ_ν, as a matrix for each wave and entry.

It depends on neither the quarks nor the meson, so one interaction's matrices are kept for reuse.
Arrays of waves are indexed by component, wave and node. They hold sⁿ times wave n, with
s = √(q² + a²), and sⁿ⁻¹ times it for the components 1 and 2. Then all waves of one function fall
alike: S⁻¹ is of the order 1, Γ and S fall like 1/s², and χ like 1/s⁴.
"""

from threading import Lock

import numpy as np

from lfengine.mesons.angular import ENTRIES, MOST_DIGITS, kernel_waves
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.radial import RadialGrid
from lfengine.numerics.quadrature import gauss_panels

# The powers of s that the components 0 to 3 lack.
VECTOR = np.array([0, 1, 1, 0])

# What is interpolated is s³ times S or χ, halfway between the two.
_FLATTENING = 3
# Rows times waves, which keeps the working arrays near 10 MB.
_AT_ONCE = 128
_KEPT_BYTES = 200e6

_kept: dict[tuple[Interaction, RadialGrid, int], np.ndarray] = {}
_lock = Lock()


def kernel_matrices(interaction: Interaction, grid: RadialGrid, waves: int) -> np.ndarray:
    """`kernel_rows` at the grid's own nodes."""
    key = interaction, grid, waves
    with _lock:
        if (matrices := _kept.pop(key, None)) is None:
            while _kept and sum(_bytes(*kept[1:]) for kept in (*_kept, key)) > _KEPT_BYTES:
                del _kept[next(iter(_kept))]
            matrices = kernel_rows(*key, grid.q)
        _kept[key] = matrices
    return matrices


def fits_in_memory(grid: RadialGrid, waves: int) -> bool:
    return _bytes(grid, waves) <= _KEPT_BYTES


def _bytes(grid: RadialGrid, waves: int) -> int:
    return 8 * len(ENTRIES) * waves * len(grid) ** 2


def apply_kernel(matrices: np.ndarray, waves: np.ndarray) -> np.ndarray:
    """On the three components of a quark, or the four of a meson."""
    image = np.zeros_like(waves)
    for matrix, (i, j) in zip(matrices, ENTRIES, strict=True):
        if i < len(waves):
            image[i] += np.matvec(matrix, waves[j])
    return image


def kernel_rows(
    interaction: Interaction, grid: RadialGrid, waves: int, p: np.ndarray
) -> np.ndarray:
    """By entry, wave, p and node."""
    rows = np.empty((len(ENTRIES), waves, len(p), len(grid)))
    step = max(_AT_ONCE // (waves + 4), 1)
    for start in range(0, len(p), step):
        some = slice(start, start + step)
        rows[:, :, some] = _integrated(interaction, grid, waves, p[some])
    return rows


def _integrated(
    interaction: Interaction, grid: RadialGrid, waves: int, p: np.ndarray
) -> np.ndarray:
    """The kernel has a ridge at q = p, so it is integrated against each node's polynomial."""
    s_p = np.hypot(p, grid.scale)
    # Where the ridge is narrower than the lower limit, it is as unimportant as 1/p².
    finest = np.clip(interaction.finest_scale / s_p, 1e-6, 2 / (waves + 4))
    edges = list(map(grid.graded_edges, np.arcsinh(p / grid.scale), finest))
    row = np.repeat(np.arange(len(p)), [len(cuts) - 1 for cuts in edges])
    starts, ends = (np.concatenate([cuts[part] for cuts in edges]) for part in np.s_[:-1, 1:])
    u, du = gauss_panels(starts, ends, grid.order + 2)
    q, s, outer = grid.scale * np.sinh(u), grid.scale * np.cosh(u), p[row, None] + 0 * u

    # The angular integrals improve with the grid, so that two levels see their error too.
    digits = min(grid.order + 4, MOST_DIGITS)
    values = kernel_waves(interaction, outer.ravel(), q.ravel(), waves, digits)
    values = values.reshape(-1, waves, *u.shape)
    ratio = np.minimum(outer, q) / np.maximum(outer, q) * s_p[row, None] / s
    powers = np.exp(np.maximum(np.arange(-1, waves)[:, None, None] * np.log(ratio), -200))
    for value, (i, _) in zip(values, ENTRIES, strict=True):
        value *= powers[:-1] if VECTOR[i] else powers[1:]

    panel, basis = grid.lagrange(u)
    basis *= (du * q**3 * s ** (1 - _FLATTENING) / (3 * np.pi**3))[..., None]
    pieces = values.reshape(-1, *u.shape).swapaxes(0, 1) @ basis
    firsts = np.flatnonzero(np.diff(row * len(grid) + panel[:, u.shape[1] // 2], prepend=-1))
    sums = np.add.reduceat(pieces, firsts).swapaxes(0, 1)
    return sums.reshape(-1, waves, len(p), len(grid)) * grid.s**_FLATTENING
