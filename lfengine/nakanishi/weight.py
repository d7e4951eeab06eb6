"""The weight function g in ψ(x, α) = ∫dx′ g(x′, α)/(x′ + x + A(α))², by Tikhonov inversion.

p = g·(x′ + x₀)/x₀ is a cubic spline in u = ln(1 + x′/x₀), where x₀ is the scale at which the
exchange is resolved. It minimises the mean squared misfit of ψ, relative to its envelope, plus
λ² ∫du e^(u/2) p″².
"""

import numpy as np
from scipy.interpolate import BSpline
from scipy.ndimage import maximum_filter1d

from lfengine.errors import Unsupported
from lfengine.nakanishi import chebyshev
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.quadrature import gauss_legendre

REGULARISATION = 3e-6
# The error is the change of g when λ moves by this factor either way.
_VARIATION = 30
_KNOT_SPACING = 0.2
_SAMPLES = 96


def weight_function(
    rough: WaveFunction, fine: WaveFunction, alpha: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """g and its error, indexed by α and x."""
    point = fine.frame.point
    if point.delta:
        raise Unsupported("with complex poles, ψ has no weight function on the real x axis")
    if point.beta < 1e-6:
        raise Unsupported("for a massless exchange the weight function is a delta function in x")
    inversion = _Inversion(fine.frame)
    data = inversion.data(fine, alpha)
    spline = inversion.solve(data, REGULARISATION)
    others = (
        inversion.solve(data, REGULARISATION * _VARIATION),
        inversion.solve(data, REGULARISATION / _VARIATION),
        inversion.solve(inversion.data(rough, alpha), REGULARISATION),
    )
    spread = sum(abs(other - spline) for other in others)
    # The variants cross each other, so each coefficient takes the largest spread nearby.
    return inversion.evaluate(spline, x), inversion.evaluate(maximum_filter1d(spread, 5, 0), x)


class _Inversion:
    def __init__(self, frame: Frame) -> None:
        self._scale = frame.contact
        self._end = np.log1p(1e5 * frame.largest_scale / self._scale)
        intervals = int(self._end / _KNOT_SPACING)
        self._spacing = self._end / intervals
        self._knots = self._spacing * np.arange(-3, intervals + 4)
        self._s = np.linspace(-1, 0.9, _SAMPLES)
        big_x = frame.momentum.position(self._s)
        self._frame, self._big_x = frame, big_x
        unit, weights = gauss_legendre(4)
        u = (self._spacing * (np.arange(intervals)[:, None] + (1 + unit) / 2)).ravel()
        kernel = self._scale / (self._scale * np.expm1(u) + big_x[:, None]) ** 2
        self._weights = big_x * (big_x + self._scale) / self._scale / np.sqrt(_SAMPLES)
        kernel = self._weights[:, None] * kernel * np.tile(weights, intervals) * self._spacing / 2
        self._forward = kernel @ self._basis(u)

    def data(self, solution: WaveFunction, alpha: np.ndarray) -> np.ndarray:
        """Weighted F, indexed by sample and α."""
        series, frame = solution.series, self._frame
        rows = series.T @ chebyshev.polynomials(frame.fraction.coordinate(alpha), len(series))
        smooth = chebyshev.polynomials(self._s, len(rows)).T @ rows
        envelope = frame.envelope(self._big_x[:, None], 1 - alpha**2)
        return np.asarray(self._weights[:, None] * smooth * envelope)

    def solve(self, data: np.ndarray, strength: float) -> np.ndarray:
        count = self._forward.shape[1]
        # The last two coefficients are held near 0, so that the tail dies out.
        curvature = np.diff(np.eye(count + 2, count), 2, axis=0) / self._spacing**1.5
        growth = np.exp(self._spacing * np.arange(count) / 4)[:, None]
        system = np.concatenate([self._forward, strength * growth * curvature])
        padded = np.concatenate([data, np.zeros((count, data.shape[1]))])
        return np.asarray(np.linalg.lstsq(system, padded)[0])

    def evaluate(self, spline: np.ndarray, x: np.ndarray) -> np.ndarray:
        u = np.minimum(np.log(x + self._scale) - np.log(self._scale), self._end)
        return np.asarray((self._basis(u) @ spline).T * self._scale / (x + self._scale))

    def _basis(self, u: np.ndarray) -> np.ndarray:
        return np.asarray(BSpline.design_matrix(u, self._knots, 3, extrapolate=True).toarray())
