"""The weight function g in ψ(x, α) = ∫dx′ g(x′, α)/(x′ + x + A(α))², by Tikhonov inversion.

At each α, g is a cubic spline in u = ln(1 + x′/x₀), where x₀ is the scale at which the exchange
is resolved. It minimises the mean squared relative misfit of ψ plus λ² ∫du (e^(5u/4) ∂g/∂u)².
"""

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.wave_function import WaveFunction
from lfengine.numerics.quadrature import gauss_between

REGULARISATION = 1e-6
# The error is the change of g when λ moves by this factor either way.
_VARIATION = 30
_KNOT_SPACING = 0.15
_SAMPLES = 80


def weight_function(
    rough: WaveFunction, fine: WaveFunction, alpha: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """g and its error, indexed by α and x."""
    from scipy.ndimage import maximum_filter1d  # SciPy is slow to import, and rarely needed.

    point = fine.frame.point
    if point.sqrt_t.imag >= 1:
        raise Unsupported("the weight function needs Im√t < 1, below threshold")
    if point.propagator.skew or point.kernel.skew:
        raise Unsupported("with complex poles, ψ has no weight function on the real x axis")
    if not point.propagator.is_single_pole:
        raise Unsupported("each further pole of a propagator makes the weight function singular")
    if point.kernel.lightest < 1e-6:
        raise Unsupported("for a massless exchange the weight function is a delta function in x")
    value, error = np.zeros((len(alpha), len(x)), complex), np.zeros((len(alpha), len(x)))
    for row in np.flatnonzero(abs(alpha) < 1):
        inversion = _Inversion(fine.frame, alpha[row])
        spline = inversion.solve(fine, REGULARISATION)
        others = (
            inversion.solve(fine, REGULARISATION * _VARIATION),
            inversion.solve(fine, REGULARISATION / _VARIATION),
            inversion.solve(rough, REGULARISATION),
        )
        # The variants cross each other, so each coefficient takes the largest spread nearby.
        spread = maximum_filter1d(sum(abs(other - spline) for other in others), 5)
        basis = inversion.basis_at(x)
        value[row], error[row] = basis @ spline, basis @ spread
    return value, error


class _Inversion:
    def __init__(self, frame: Frame, alpha: float) -> None:
        self._alpha, self._scale = alpha, frame.contact * (1 - alpha**2)
        farthest = 1e4 * frame.largest_scale
        self._end = np.log1p(farthest / self._scale)
        intervals = int(self._end / _KNOT_SPACING)
        spacing = self._end / intervals
        self._knots = spacing * np.arange(-3, intervals + 4)
        least = frame.least_offset * np.sqrt(frame.kappa_squared / abs(frame.kappa_squared))
        self._big_x = least * np.geomspace(1, farthest / abs(least), _SAMPLES)
        self._weights = self._big_x * (self._big_x / self._scale + 1) / np.sqrt(_SAMPLES)
        x, dx = self._rule(self._knots[4:-3], abs(least))
        kernel = self._weights[:, None] * dx / (x + self._big_x[:, None]) ** 2
        # The unknowns are e^u g, which keeps the columns of one size.
        self._growth = np.exp(self._knots[2:-2])
        self._forward = kernel @ self.basis_at(x) / self._growth
        slope = np.diff(np.eye(intervals + 4, intervals + 3), axis=0) / np.sqrt(spacing)
        self._penalty = self._growth[:, None] ** 1.25 * slope / self._growth

    def _rule(self, knots: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
        """Gauss rules between the knots; the first interval is halved down to the least X."""
        edges = self._scale * np.expm1(knots)
        halvings = np.arange(max(0, int(np.log2(edges[0] / least)) + 2), 0, -1)
        edges = np.concatenate([[0], edges[0] / 2.0**halvings, edges])
        return gauss_between(edges, 7)

    def solve(self, solution: WaveFunction, strength: float) -> np.ndarray:
        data = self._weights * solution.off_shell(self._alpha, self._big_x)
        system = np.concatenate([self._forward, strength * self._penalty])
        padded = np.concatenate([data, np.zeros(len(self._penalty))])
        return np.asarray(np.linalg.lstsq(system, padded)[0] / self._growth)

    def basis_at(self, x: np.ndarray) -> np.ndarray:
        from scipy.interpolate import BSpline

        u = np.log(x + self._scale) - np.log(self._scale)
        matrix = BSpline.design_matrix(u.clip(0, self._end), self._knots, 3, extrapolate=True)
        return np.asarray(matrix.toarray() * (u <= self._end)[:, None])
