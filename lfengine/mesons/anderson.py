"""Anderson's acceleration of the iteration x ← f(x)."""

from collections.abc import Callable

import numpy as np

_DEPTH, _MOST_STEPS = 20, 120
# The self-energy answers a change of A with nearly its opposite.
_DAMPING = 0.7
# After so many steps without a smaller residual, round-off or a pole has won.
_PATIENCE = 10


def fixed_point(
    function: Callable[[np.ndarray], np.ndarray], x: np.ndarray, accuracy: float
) -> tuple[np.ndarray, float]:
    """The best f(x), and its largest residual. It has not converged if that exceeds `accuracy`."""
    moves, changes = np.empty((2, _DEPTH, len(x)))
    best, least, last_gain = x, np.inf, 0
    previous = None
    for step in range(_MOST_STEPS):
        residual = function(x) - x
        size = float(abs(residual).max())
        if size < least:
            best, least, last_gain = x + residual, size, step
        if not accuracy < size < np.inf or step - last_gain > _PATIENCE:
            break
        plain = x = x + _DAMPING * residual
        if previous is not None:
            slot, used = (step - 1) % _DEPTH, min(step, _DEPTH)
            change = residual - previous[1]
            length = np.linalg.norm(change) + 1e-300
            moves[slot], changes[slot] = (plain - previous[0]) / length, change / length
            gram = changes[:used] @ changes[:used].T + 1e-13 * np.eye(used)
            x = plain - np.linalg.solve(gram, changes[:used] @ residual) @ moves[:used]
        previous = plain, residual
    return best, least
