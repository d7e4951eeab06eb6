"""The recipe of Eichmann, Ferreira and Stadler (arXiv:2112.04858), as a yardstick.

The equation is discretised on Gauss-Legendre nodes along the three-segment contour in √x and on
Chebyshev nodes in ω. The y integral of the kernel is a logarithm, the dense matrix is built for
each α, and power iteration finds the ground state. It shares no code with lfengine.
"""

import numpy as np


def contour(sqrt_t: complex, alpha: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes √x and weights: out along √t, back to the real axis, then along it."""
    s, weights = np.polynomial.legendre.leggauss(count // 3)
    s, weights = (s + 1) / 2, weights / 2
    apex = (1 + abs(alpha)) * sqrt_t
    # The way back is a spiral, on which neither |√x| nor Re√x falls.
    landing = 3 * abs(apex) + 1
    spiral = apex * (landing / apex) ** s
    nodes = [apex * s, spiral, landing + 3 * s / (1 - s)]
    slopes = [np.full(len(s), apex), spiral * np.log(landing / apex), 3 / (1 - s) ** 2]
    return np.concatenate(nodes), np.concatenate(slopes) * np.tile(weights, 3)


def dense_coupling(
    beta: float, sqrt_t: complex, alpha: float = 0.0, radial: int = 96, angular: int = 64
) -> complex:
    r, dr = contour(sqrt_t, alpha, radial)
    angle = np.pi * np.arange(1, angular + 1) / (angular + 1)
    omega, sine = np.cos(angle), np.sin(angle)
    x, t, projection = r[:, None] ** 2, sqrt_t**2, r[:, None] * omega
    even = x + 1 + (1 + alpha**2) * t + 2 * alpha * sqrt_t * projection
    propagators = 1 / (even**2 - 4 * t * (projection + alpha * sqrt_t) ** 2)
    measure = 2 / (angular + 1) * (r**3 * dr)[:, None] * sine**2
    kernel = _kernel(beta, np.repeat(r**2, angular), projection.ravel(), np.outer(r, sine).ravel())
    weights = (measure * propagators).ravel()
    gamma, eigenvalue = 1 / (1 + beta**2 + np.repeat(r**2, angular)), 0j
    for _ in range(200):
        image = kernel @ (weights * gamma)
        previous, eigenvalue = eigenvalue, (weights * gamma) @ image / ((weights * gamma) @ gamma)
        gamma = image / abs(image).max()
        if abs(eigenvalue - previous) < 1e-7 * abs(eigenvalue):
            break
    return complex(1 / eigenvalue)


def _kernel(beta: float, x: np.ndarray, along: np.ndarray, across: np.ndarray) -> np.ndarray:
    """∫dy 1/(a − by) = ln((a + b)/(a − b))/b, built in blocks that stay in the cache."""
    kernel = np.empty((len(x), len(x)), complex)
    for start in range(0, len(x), 16):
        rows = slice(start, start + 16)
        a = x[rows, None] + (x + beta**2) - 2 * along[rows, None] * along
        b = 2 * across[rows, None] * across
        ratio = (a + b) / (a - b)
        # Several times faster than NumPy's complex logarithm.
        kernel[rows] = (np.log(abs(ratio)) + 1j * np.angle(ratio)) / b
    return kernel
