"""Curves that vanish at α = ±1, as series f = (1 − α²) Σ fₙ Uₙ(α).

With α = cos θ this is the sine series f/sin θ = Σ fₙ sin (n + 1)θ, so equal steps in θ give the
coefficients.
"""

import numpy as np


def nodes(steps: int) -> np.ndarray:
    """The interior α for that many steps in θ, exactly symmetric about 0."""
    return np.sin(np.pi * (0.5 - np.arange(1, steps) / steps))


def analysis(steps: int) -> np.ndarray:
    """The matrix from values at the nodes to the coefficients fₙ."""
    theta = np.arccos(nodes(steps))
    return 2 / steps * np.sin(np.outer(np.arange(1, steps), theta)) / np.sin(theta)


def synthesis(alpha: np.ndarray, terms: int) -> np.ndarray:
    """The matrix from the first coefficients to values at α."""
    waves = np.sin(np.outer(np.arccos(alpha), np.arange(1, terms + 1)))
    return np.sqrt(1 - alpha**2)[:, None] * waves
