"""The first step of the equation: I(Y, α) = Σₖ wₖ ∫₀¹dv F(vA(α) + (1 − v)(βₖ²/v + Y), α)."""

import numpy as np

from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.maps import Fractions
from lfengine.numerics.quadrature import whole_line

# Pairs of an α and a Y that are integrated together.
_BLOCK = 256
# The path in X turns by up to 1/0.65 of what its parameter does. Below the least clearance only the
# corners of the region suffer, and a finer rule would cost more than it gains.
_SPEED, _LEAST_CLEARANCE = 0.65, 0.4


def exchange_matrices(grid: Grid) -> np.ndarray:
    """From the parts of F to I over its envelope, by α node, Y node, and part with X node."""
    plus, minus = grid.fractions.carriers
    count = 1 + _BLOCK // len(grid.momenta)
    blocks = (slice(first, first + count) for first in range(0, len(plus), count))
    return np.concatenate(
        [_matrices(grid, Fractions(plus[b, None, None], minus[b, None, None])) for b in blocks]
    )


def _matrices(grid: Grid, at: Fractions) -> np.ndarray:
    frame, lift = grid.frame, grid.geometry.lift(at)
    offset, y = frame.offset(at), grid.momenta.nodes[:, None] + lift
    odds, weights = _rule(grid, offset[..., 0], y[..., 0])
    start = (offset + y * odds) / (1 + odds)
    weights *= odds / (1 + odds) ** 2
    total = 0
    for weight, beta_squared in frame.point.kernel.poles:
        z = start + beta_squared * odds
        factors = (grid.factors(z, at) * (frame.envelope(z, at) * weights)).reshape(
            -1, z[..., 0].size, z.shape[-1]
        )
        total += weight * grid.momenta.sums(
            (z - lift).reshape(-1, z.shape[-1]), factors.swapaxes(0, 1)
        )
    envelope = frame.projected_envelope(at) / (y + frame.contact)
    return np.asarray(np.reshape(total, (*y.shape[:2], -1)) / envelope)


def _rule(grid: Grid, offset: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(1 − v)/v, and the weights of its logarithm. All exchanges share them, as they may cancel."""
    frame = grid.frame
    sizes = [abs(pole.mass_squared) for pole in frame.point.kernel.poles]
    lightest, heaviest = min(sizes), max(sizes)
    # The argument leaves A at `low`, and β²/v takes over at `high`.
    low = -np.log1p((abs(y) + heaviest) / abs(offset))
    high = np.log1p(abs(offset / y) if lightest < 1e-12 else (abs(offset) + abs(y)) / lightest)
    # Past the last scale the integrand falls like v, and the rule's own tail soon suffices.
    scale = frame.largest_scale
    passed = np.log1p(scale / (abs(y) + lightest)) - np.log1p(abs(y) / scale)
    clearance = np.clip(_SPEED * grid.geometry.clearance, _LEAST_CLEARANCE, np.pi / 2)
    sigma, weights = whole_line(low, np.minimum(high, passed + grid.digits), grid.step(clearance))
    return np.exp(sigma), weights
