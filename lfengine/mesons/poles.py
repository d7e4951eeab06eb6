"""The quark's nearest pole, which limits the mesons that it can be part of.

The waves of S⁻¹ converge beyond the parabola on which they were found, up to the pole and, where
the Gaussian dominates, past it. So the pole is a zero of p²A² + B², a polynomial in w at each node.
"""

from dataclasses import dataclass

import numpy as np

from lfengine.mesons import dirac
from lfengine.mesons.quark import ComplexQuark
from lfengine.mesons.waves import Circle, polynomials

# A zero is an artefact of the truncation if the last two waves make up more than this share of B.
_LAST_WAVES = 0.05


@dataclass(frozen=True)
class Pole:
    p2: complex

    @property
    def height(self) -> float:
        """The H at which the parabola reaches the pole."""
        return float(abs(np.sqrt(self.p2).imag))

    def convergence_radius(self, q: np.ndarray, height: float) -> np.ndarray:
        """Of the waves of S(q + Q) in t. At large q it is the point p² = 0 that sets it."""
        w = (self.p2 + height**2 - q * q) / (2 * q)
        return np.minimum(_radius(w, height), np.hypot(q, self.height))

    def __str__(self) -> str:
        real, imag = self.p2.real, abs(self.p2.imag)
        position = f"{real:.3g} ± {imag:.3g}i" if imag > 1e-3 * abs(real) else f"{real:.3g}"
        return f"p² = {position} GeV² (Re √−p² = {self.height:.3g} GeV)"


def nearest_pole(quark: ComplexQuark, circle: Circle) -> Pole | None:
    """Of a quark with the share 1. None if its waves do not reach that far."""
    grid, count = circle.grid, circle.count
    near = grid.q < 4 * max(quark.real.mass_at_origin, grid.scale)
    waves, q2, radius = quark.waves[..., near], circle.q2[near], circle.radius[near, None]
    q, s = grid.q[near, None], grid.s[near, None]

    samples = radius * np.exp(1j * np.pi * np.arange(2 * count) / count)
    basis = polynomials(samples, q2, count, 1)[[0, 0, 1]]
    values = np.einsum("cnq,cqna->cqa", waves, basis) * np.array([s**0, s, s])
    coefficients = np.fft.fft(dirac.denominator(values, samples**2 - q2)).real[:, :-1]
    w = radius * _roots(coefficients)

    terms = waves[0].T[..., None] * polynomials(w, q2, count, 0)[0]
    trusted = abs(terms[:, -2:]).sum(axis=1) < _LAST_WAVES * abs(terms.sum(axis=1))
    if not trusted.any():
        return None
    p2 = (q * q + 2 * q * s * w - circle.height**2)[trusted]
    return Pole(complex(p2[_radius(s * w, circle.height)[trusted].argmin()]))


def _radius(w: np.ndarray, height: float) -> np.ndarray:
    """|t| of the circle through w."""
    root = np.sqrt(w * w + height**2)
    return np.maximum(abs(w + root), abs(w - root))


def _roots(coefficients: np.ndarray) -> np.ndarray:
    """Of each row of rising powers, through 1/w, since the last coefficient may vanish."""
    degree = coefficients.shape[1] - 1
    companion = np.tile(np.eye(degree, k=-1), (len(coefficients), 1, 1))
    companion[:, 0] = -coefficients[:, 1:] / coefficients[:, :1]
    return 1 / (np.linalg.eigvals(companion) + 1e-9j)
