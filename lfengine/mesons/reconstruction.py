"""A curve φ(α) with ∫dξ φ = 1, and its error, from the moments ⟨αʲ⟩ up to j = N, in two ways.

The error follows from how φ moves when the highest moments are left out. No N moments can exclude
a structure narrower than 1/N, so it holds for curves that are smooth but for kinks and cusps.
"""

from collections.abc import Callable
from math import lgamma
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from lfengine.core.errors import Unsupported

Curve = tuple[np.ndarray, np.ndarray]

# φ is compared with that from down to this share of the moments. At a cusp like √|α|, the sharpest
# that is allowed for, the way left to go is four times the way come.
_FEWEST, _WAY_LEFT = 0.6, 4.0
# In 1/N of the angle arccos α: the changes have zeros, so their largest within this reach counts.
_REACH = 1.5
# The moments do not see ξ below this, where φ may differ from the ansatz by a power of ξ.
_SMALLEST_SEEN = 0.002
_POWER_OF_SERIES, _POWER_OF_FRACTION = 0.07, 0.3
# No amplitude falls faster than ξ at the ends; more is allowed for the sake of peaked ones.
_EXPONENTS = np.linspace(0.05, 1.25, 25)
# The filter e^(−8(j/(N + 2))⁶) keeps the ripples of one rough spot from spreading.
_FILTER_DEPTH, _FILTER_ORDER = 8.0, 6


def jacobi_series(moments: np.ndarray, alpha: np.ndarray) -> Curve:
    """A filtered series on the weight (1 − ξ)ᵃξᵇ for which it converges fastest."""
    degree, (nodes, weights) = len(moments) - 1, _quadrature(moments)
    exponents = np.reshape(np.meshgrid(_EXPONENTS, _EXPONENTS), (2, -1, 1))
    coefficients = _orthonormal(exponents[0], exponents[1], nodes, degree) @ weights
    # The last few coefficients are the least accurate.
    best = (coefficients[degree // 2 - 2 : -4] ** 2).sum(axis=0).argmin()
    a, b = exponents[:, best, 0]
    lengths = np.arange(degree, _FEWEST * degree - 1, -1)[:, None] + 2
    filters = np.exp(-_FILTER_DEPTH * (np.arange(degree + 1) / lengths) ** _FILTER_ORDER)

    def series(x: np.ndarray, a: Any, b: Any) -> np.ndarray:
        norm = np.exp(lgamma(a + b + 2) - lgamma(a + 1) - lgamma(b + 1))
        filtered = filters * (_orthonormal(a, b, nodes, degree) @ weights)
        weight = norm * ((1 - x) / 2) ** a * ((1 + x) / 2) ** b
        return weight * (filtered @ _orthonormal(a, b, x, degree))

    def curves(x: np.ndarray) -> np.ndarray:
        other_weight = series(x, a + _EXPONENTS[0], b + _EXPONENTS[0])[:1]
        return np.concatenate([series(x, a, b), other_weight])

    return _with_error(curves, alpha, degree, _POWER_OF_SERIES)


def continued_fraction(moments: np.ndarray, alpha: np.ndarray) -> Curve:
    """The discontinuity of Σ⟨αʲ⟩/zʲ⁺¹, as a continued fraction whose tail repeats.

    With that tail, φ = 4√(1 − α²)/π|pₙ − 2βₙ e^(−i arccos α) pₙ₋₁|² in φ's own orthonormal
    polynomials, which obey βₙpₙ = (α − cₙ)pₙ₋₁ − βₙ₋₁pₙ₋₂. They exist only for a positive φ.
    """
    degree, (nodes, weights) = len(moments) - 1, _quadrature(moments)

    def curves(x: np.ndarray) -> np.ndarray:
        both, found = np.concatenate([nodes, x]), []
        weight, sine = np.pad(weights, (0, len(x))), np.sqrt(1 - x * x)
        lower, upper, beta = 0 * both, 1 + 0 * both, 0.0
        for _ in range(degree // 2):
            raised = (both - weight @ (both * upper**2)) * upper - beta * lower
            if not (squared := weight @ raised**2) > 0:
                raise Unsupported("the moments are not those of a positive function")
            beta = np.sqrt(squared)
            lower, upper = upper, raised / beta
            gap = upper[len(nodes) :] - 2 * beta * (x - 1j * sine) * lower[len(nodes) :]
            found.append(4 / np.pi * sine / abs(gap) ** 2)
        return np.array(found[int(_FEWEST * len(found)) :][::-1])

    return _with_error(curves, alpha, degree, _POWER_OF_FRACTION)


def _with_error(
    curves: Callable[[np.ndarray], np.ndarray], alpha: np.ndarray, degree: int, power: float
) -> Curve:
    """`curves` gives the best φ, and then others that the moments allow."""
    reach = np.minimum(_REACH / degree, np.arccos(abs(alpha)) / 2)
    around = np.cos(np.arccos(alpha) + np.array([-1, -0.5, 0.5, 1])[:, None] * reach)
    found = curves(np.concatenate([alpha, *around])).reshape(-1, len(around) + 1, len(alpha))
    value, change = found[0, 0], abs(found - found[0]).max(axis=(0, 1))
    seen = np.clip((1 - abs(alpha)) / 2 / _SMALLEST_SEEN, 1e-16, 1)
    return value, _WAY_LEFT * change + abs(value) * (seen**-power - 1)


def _quadrature(moments: np.ndarray) -> Curve:
    """Nodes and weights of either sign that have these moments."""
    count = len(moments)
    nodes = chebyshev.chebpts1(count)
    means = [chebyshev.cheb2poly([0] * j + [1]) @ moments[: j + 1] for j in range(count)]
    return nodes, np.linalg.solve(chebyshev.chebvander(nodes, count - 1).T, means)


def _orthonormal(a: np.ndarray, b: np.ndarray, x: np.ndarray, degree: int) -> np.ndarray:
    """Jacobi's polynomials, of unit mean square on their weight, along a new first axis."""
    values, below = [0 * (a + x), 1 + 0 * (a + x)], 0 * a
    for n in range(1, degree + 1):
        t = 2 * n + a + b
        centre = (b * b - a * a) / ((t - 2) * t)
        above = 2 / t * np.sqrt(n * (n + a) * (n + b) * (n + a + b) / (t * t - 1))
        values.append(((x - centre) * values[-1] - below * values[-2]) / above)
        below = above
    return np.array(values[1:])
