"""A kernel from any function D(ℓ²)."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev

from lfengine.core.errors import Unsupported
from lfengine.core.tables import complex_number
from lfengine.interaction.fit import fitted_poles
from lfengine.interaction.kernels import Kernel, PoleSum
from lfengine.interaction.survey import Survey, survey
from lfengine.numerics.quadrature import gauss_between

# Up to this 2rr′/(r² + r′²) the waves come from a series, whose terms fall by 4.8 for a pole.
_DISTANT = 0.4
_SERIES_TERMS = 24
_ANGLE_NODES = 10
_SMALLEST_ANGLE = 1e-6
_VALUES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Exchange:
    """D(ℓ²) as a vectorised function, with the masses μ at which ℓ² = −μ² is singular.

    Wave functions need these declared. Poles may be of any order, a cut runs from its branch point
    away from the origin, and a complex mass stands for its conjugate too.
    """

    function: Callable[[np.ndarray], np.ndarray]
    _: KW_ONLY
    poles: Sequence[complex] = ()
    branch_points: Sequence[complex] = ()

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise ValueError(f"an Exchange needs a function of ℓ², not {self.function!r}")
        for name in ("poles", "branch_points"):
            listed = np.atleast_1d(getattr(self, name))
            masses = tuple(complex_number(f"each of the {name}", mass) for mass in listed)
            if not all(abs(mass.imag) < mass.real < np.inf or mass == 0 for mass in masses):
                raise ValueError(f"{name} must be masses μ with μ = 0 or Re μ > |Im μ|: {masses}")
            object.__setattr__(self, name, masses)

    def __call__(self, l2: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            # A copy, since the function may work in place.
            values = np.asarray(self.function(l2.flatten()))
        if values.shape != (l2.size,) or values.dtype.kind not in "fiubc":
            raise ValueError("D must return one number for each value in an array of ℓ²")
        if not (finite := np.isfinite(values)).all():
            raise ValueError(f"D is {values[~finite][0]} at ℓ² = {l2.ravel()[~finite][0]:g}")
        if np.isrealobj(l2) and (abs(values.imag) > 1e-12 * abs(values).max(initial=0)).any():
            raise ValueError("D must be real for real ℓ² > 0")
        return (values.real if np.isrealobj(l2) else values).astype(l2.dtype).reshape(l2.shape)


class FunctionKernel(Kernel):
    """Equal to no other, so that no cache outlives a change in what the function reads."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._survey: Survey = survey(exchange)
        self.doubt = self._survey.doubt

    @cached_property
    def masses(self) -> np.ndarray:
        return self._survey.masses

    @cached_property
    def lightest(self) -> float:
        return self._survey.lightest

    def as_poles(self, angle: float, rough: bool = False) -> PoleSum:
        declared = [*self._exchange.poles, *self._exchange.branch_points]
        if not declared:
            raise Unsupported(
                "this needs the singularities of D; declare them with "
                "lfengine.Exchange(D, poles=[…], branch_points=[…])"
            )
        return PoleSum(fitted_poles(self._exchange, declared, angle, rough))

    def waves(self, r: np.ndarray, r_prime: np.ndarray, count: int, stride: int = 1) -> np.ndarray:
        r, r_prime = np.broadcast_arrays(r, r_prime)
        gap, product = ((r - r_prime) ** 2).ravel(), (2 * r * r_prime).ravel()
        # Below this angle ℓ² no longer changes, or D no longer does.
        flat = np.sqrt((gap + self.lightest**2) / product).clip(_SMALLEST_ANGLE, 1)
        depths = np.ceil(-np.log(flat / 2) / self._survey.step).astype(int)
        depths[product <= _DISTANT * (gap + product)] = -1
        waves = np.empty((len(range(0, count, stride)), len(gap)))
        for depth in np.unique(depths):
            index = np.flatnonzero(depths == depth)
            for part in np.array_split(index, 1 + len(index) * (count + 100) // _VALUES_AT_ONCE):
                found = self._waves(gap[part], product[part], int(depth), count)
                waves[:, part] = found[::stride]
        return waves.reshape(-1, *r.shape)

    def _waves(self, gap: np.ndarray, product: np.ndarray, depth: int, count: int) -> np.ndarray:
        if depth >= 0:
            versine, projector = _angle_rule(depth, self._survey.step, count)
            return np.asarray(projector @ self._exchange(gap + product * versine[:, None]))
        # Angles alone give a small wave no relative accuracy, which the moments need. So D is
        # expanded on a wider interval of ℓ² than they reach.
        nodes, to_powers, to_waves = _series_rule(count)
        centre = gap + product
        powers = to_powers[1] @ (to_powers[0] @ self._exchange(centre * (1 - _DISTANT * nodes)))
        reach = product / (_DISTANT * centre)
        return np.asarray(to_waves @ (powers * reach ** np.arange(_SERIES_TERMS)[:, None]))


@cache
def _angle_rule(depth: int, step: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """1 − cos θ on panels that shrink towards θ = 0, and the matrix from D there to its waves."""
    graded = np.pi * np.exp(-step * np.arange(depth + 1 + int(0.5 / step)))
    edges = np.union1d(graded, np.linspace(0, np.pi, 3 + count // 3))
    theta, weights = gauss_between(edges, _ANGLE_NODES)
    sines = np.sin(np.outer(np.arange(1, count + 1), theta))
    return 2 * np.sin(theta / 2) ** 2, 2 / np.pi * sines * sines[0] * weights


@cache
def _series_rule(count: int) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray], np.ndarray]:
    """Chebyshev nodes; the two steps from values to powers of cos θ; and from those to waves."""
    nodes, degrees = chebyshev.chebpts1(_SERIES_TERMS), range(_SERIES_TERMS)
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, _SERIES_TERMS - 1))
    to_powers, to_waves = np.zeros((2, _SERIES_TERMS + count, _SERIES_TERMS))
    to_waves[0, 0] = 1
    for k in degrees:
        to_powers[: k + 1, k] = chebyshev.cheb2poly(np.eye(k + 1)[k])
    for k in degrees[1:]:
        to_waves[1:, k] += to_waves[:-1, k - 1] / 2
        to_waves[:-1, k] += to_waves[1:, k - 1] / 2
    return nodes[:, None], (to_series, to_powers[:_SERIES_TERMS]), to_waves[:count]
