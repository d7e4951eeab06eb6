"""The Dirac algebra that two momenta span: X = x₀ + x₁e + x₂b + x₃eb, on the first axis.

With e = iγ·q̂ and b = iγ·Q − (q̂·Q)e, one has e² = −1, eb = −be, and b² is a number.
"""

import numpy as np


def product(x: np.ndarray, y: np.ndarray, b2: np.ndarray) -> np.ndarray:
    return np.array(
        [
            x[0] * y[0] - x[1] * y[1] + b2 * (x[2] * y[2] + x[3] * y[3]),
            x[0] * y[1] + x[1] * y[0] + b2 * (x[3] * y[2] - x[2] * y[3]),
            x[0] * y[2] + x[2] * y[0] + x[3] * y[1] - x[1] * y[3],
            x[0] * y[3] + x[3] * y[0] + x[1] * y[2] - x[2] * y[1],
        ]
    )


def past_gamma5(x: np.ndarray) -> np.ndarray:
    """γ₅Xγ₅."""
    return np.array([x[0], -x[1], -x[2], x[3]])


def overlap(x: np.ndarray, y: np.ndarray, b2: np.ndarray) -> np.ndarray:
    """tr X̄Y/4, where the conjugate amplitude X̄ has its γ matrices in reverse order."""
    return x[0] * y[0] - x[1] * y[1] + b2 * (x[2] * y[2] - x[3] * y[3])


def denominator(x: np.ndarray, b2: np.ndarray) -> np.ndarray:
    """p²A² + B² of an inverse propagator, which has no x₃."""
    return x[0] ** 2 + x[1] ** 2 - b2 * x[2] ** 2


def inverse(x: np.ndarray, b2: np.ndarray) -> np.ndarray:
    """Of an inverse propagator."""
    over = 1 / denominator(x, b2)
    return np.array([x[0] * over, -x[1] * over, -x[2] * over, np.zeros_like(over)])
