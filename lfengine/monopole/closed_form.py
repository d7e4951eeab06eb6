"""The monopole amplitude Γ = 1/(q² + γ), whose light-front projection has a closed form.

Closing the path around the one propagator pole that lies opposite the monopole's leaves

    ψ(α, x) = n / [(x + A)(x + D)],    n = (1 ∓ α)/(1 ∓ ε),
    A = (1 − α)m₁²/2 + (1 + α)m₂²/2 + (1 − α²)t,    D = nγ + (1 − n)m² + (1 ∓ α)|α − ε|t,

with the upper signs and m = m₂ for α > ε, else m = m₁, summed over complex poles. For equal
masses D = A + (1 − |α|)B with B = γ − 1 − t. The integrals over x are divided differences of the
logarithm, which stay finite as B → 0.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from lfengine.contour.amplitude import positions, with_propagators
from lfengine.contour.singularities import monopole_singularity, require_sector
from lfengine.core.estimate import Estimate
from lfengine.interaction.point import Point
from lfengine.numerics.quadrature import chebyshev_u

_ROUND_OFF = 1e-11
_CLUSTER = 0.2


class _Term(NamedTuple):
    weight: Any
    a: Any
    d: Any


def wave_function(point: Point, alpha: Any, x: Any) -> Any:
    """ψ before any scaling, broadcast over α and x.

    α may be complex. With equal masses the result is then the analytic function of α², in which
    |α| stands for √(α²).
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return sum(term.weight / (x + term.a) / (x + term.d) for term in _terms(point, alpha))


def distribution_amplitude(point: Point, alpha: Any) -> Any:
    """φ = ∫dx ψ before any scaling."""
    return sum(term.weight * _pole_integral(term.a, term.d) for term in _terms(point, alpha))


def distribution_function(point: Point, alpha: Any) -> Any:
    """u = ∫dx ψ² before any scaling."""
    return sum(
        one.weight * two.weight * _pole_integral(one.a, one.d, two.a, two.d)
        for one, two in product(_terms(point, alpha), repeat=2)
    )


def _terms(point: Point, alpha: Any) -> list[_Term]:
    alpha = np.asarray(alpha)
    side = np.where(alpha.real >= point.epsilon, 1, -1)
    n = (1 - side * alpha) / (1 - side * point.epsilon)
    recoil = (side - alpha) * (alpha - point.epsilon) * point.t
    return [
        _Term(
            n * w1 * w2,
            ((1 - alpha) * m1 + (1 + alpha) * m2) / 2 + (1 - alpha**2) * point.t,
            n * point.gamma + (1 - n) * np.where(side > 0, m2, m1) + recoil,
        )
        for (w1, m1), (w2, m2) in product(*point.constituents)
    ]


def _pole_integral(*masses: Any) -> Any:
    """∫dx / Π(x + mₖ) from 0 to infinity, for an even number of factors."""
    return np.vectorize(lambda *nodes: _log_difference(nodes), otypes=[complex])(*masses)[()]


def _log_difference(nodes: tuple[complex, ...]) -> complex:
    """The divided difference of log z, without cancellation where nodes coincide."""
    order, centre = len(nodes) - 1, complex(sum(nodes) / len(nodes))
    if order == 0:
        return np.log(centre)
    # A complex α can put them on both sides of the cut of the logarithm.
    straddle = np.ptp(np.angle(nodes)) > np.pi
    if straddle or max(abs(node - centre) for node in nodes) > _CLUSTER * abs(centre):
        i, j = max(combinations(range(order + 1), 2), key=lambda p: abs(nodes[p[0]] - nodes[p[1]]))
        with_i, with_j = (_log_difference(nodes[:k] + nodes[k + 1 :]) for k in (j, i))
        return (with_i - with_j) / (nodes[i] - nodes[j])
    # About the centre, the Taylor series takes the complete symmetric polynomials of the offsets.
    powers = np.arange(28)
    symmetric: np.ndarray = np.ones(1)
    for node in nodes:
        symmetric = np.convolve(symmetric, (1 - node / centre) ** powers)[: len(powers)]
    return -(symmetric / (powers + order)).sum() / (-centre) ** order


class MonopoleClosedForm:
    """The monopole's observables, scaled so that ∫dα φ = 2."""

    def __init__(self, point: Point) -> None:
        self.point = point

    def lfwf(self, alpha: np.ndarray, x: np.ndarray) -> Estimate:
        self._require_domain()
        return self._scaled(wave_function(self.point, np.asarray(alpha)[:, None], np.asarray(x)))

    def pda(self, alpha: np.ndarray) -> Estimate:
        self._require_domain()
        return self._scaled(distribution_amplitude(self.point, alpha))

    def distribution(self, alpha: np.ndarray) -> Estimate:
        self._require_domain()
        return self._scaled(distribution_function(self.point, alpha), power=2)

    def moments(self, order: np.ndarray) -> Estimate:
        value, error = self._integral(lambda a: np.sqrt(1 - a * a) / 2 * ((1 + a) / 2) ** order)
        return self._scaled(value, error)

    def chebyshev_moments(self, order: np.ndarray) -> Estimate:
        return self._scaled(*self._integral(lambda a: 2 / np.pi * chebyshev_u(order, a)))

    def amplitude(self, alpha: np.ndarray, omega: np.ndarray) -> Estimate:
        """Γ on the nodes of the contours that the numerical projection takes."""
        position, reason = positions(self.point, alpha)
        pole = monopole_singularity(self.point, np.asarray(alpha)[:, None, None])
        with np.errstate(invalid="ignore"):
            exact = self._scaled(1 / pole.denominator(position[..., None], omega))
        return Estimate(exact.value, exact.error, exact.method, reason, {"position": position})

    def bsa(self, alpha: np.ndarray, x: np.ndarray, omega: np.ndarray) -> Estimate:
        pole = monopole_singularity(self.point, alpha[:, None, None])
        with np.errstate(all="ignore"):
            return self._scaled(1 / pole.denominator(np.sqrt(x)[:, None], omega))

    def bswf(self, alpha: np.ndarray, x: np.ndarray, omega: np.ndarray) -> Estimate:
        return with_propagators(self.point, self.bsa(alpha, x, omega), alpha, x, omega)

    def _require_domain(self) -> None:
        # Below threshold the closed form holds up to real masses, with complex poles too.
        if abs(self.point.sqrt_t.imag) >= 1:
            require_sector(self.point)

    def _integral(self, weight: Callable[[float], Any]) -> tuple[Any, float]:
        """∫dθ weight(α) φ(α) with α = cos θ, split at the kink α = ε."""
        from scipy.integrate import quad_vec  # Slow to import, and only this model needs it.

        self._require_domain()
        return quad_vec(
            lambda theta: weight(np.cos(theta)) * distribution_amplitude(self.point, np.cos(theta)),
            0,
            np.pi,
            epsrel=1e-12,
            norm="max",
            limit=200,
            points=[np.arccos(self.point.epsilon)],
        )

    @cached_property
    def _norm(self) -> tuple[complex, float]:
        return self._integral(lambda a: np.sqrt(1 - a * a) / 2)

    def _scaled(self, value: Any, error: float = 0.0, power: int = 1) -> Estimate:
        norm, norm_error = self._norm
        relative = _ROUND_OFF + power * norm_error / abs(norm)
        value = value / norm**power
        return Estimate(value, relative * np.abs(value) + error / abs(norm), "closed form")
