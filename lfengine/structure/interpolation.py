"""Sinc interpolation under a Gaussian window, for functions that level off at both ends.

Unlike a polynomial's, its error stays where it arises, so small values beside large ones keep their
digits. For a function analytic in |Im t| < π it is about 30 e^(−π²/step).
"""

import numpy as np

# In steps. At the window's edge the kernel has fallen to 1e-13.
_WIDTH, _WINDOW = 2.8, 20
_OFFSETS = np.arange(-_WINDOW, _WINDOW + 1)
_SIGNS = (-1.0) ** _OFFSETS


class Interpolant:
    """Through rows of `samples` at evenly spaced `nodes`, and constant beyond them."""

    def __init__(self, nodes: np.ndarray, samples: np.ndarray) -> None:
        self._first, self._step, self._count = nodes[0], nodes[1] - nodes[0], len(nodes)
        self._values = np.pad(samples, ((_WINDOW, _WINDOW), (0, 0)), "edge")
        # The kernel's derivative at whole steps.
        steps = np.where(_OFFSETS, _OFFSETS, np.inf)
        stencil = -_SIGNS / steps * _gaussian(_OFFSETS) / self._step
        slopes = self._matrix(np.arange(len(nodes)), stencil) @ self._values
        self._slopes = np.pad(slopes, ((_WINDOW, _WINDOW), (0, 0)))

    def values(self, t: np.ndarray) -> np.ndarray:
        return np.asarray(self._cardinals(t) @ self._values)

    def with_slopes(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cardinals = self._cardinals(t)
        return cardinals @ self._values, cardinals @ self._slopes

    def _cardinals(self, t: np.ndarray) -> np.ndarray:
        place = np.minimum(np.maximum((t - self._first) / self._step, 0), self._count - 1)
        nearest = np.rint(place)
        beside = (place - nearest)[:, None] + 1e-30
        distance = beside - _OFFSETS
        sinc = np.sin(np.pi * beside) / np.pi * _SIGNS / distance
        return self._matrix(nearest.astype(int), sinc * _gaussian(distance))

    def _matrix(self, nearest: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each row has these weights around that node."""
        matrix = np.zeros((len(nearest), len(self._values)))
        matrix[np.arange(len(nearest))[:, None], nearest[:, None] + (_OFFSETS + _WINDOW)] = weights
        return matrix


def _gaussian(distance: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(distance * distance * (-0.5 / _WIDTH**2)))
