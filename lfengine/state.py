"""One solved point, whose quantities are computed when they are first asked for."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lfengine.dispatch import Dispatch
from lfengine.estimate import Estimate, judged
from lfengine.observables import AXES, OBSERVABLES
from lfengine.parameters import METHODS
from lfengine.problem import Problem
from lfengine.verification import second_opinion, verified

_ALPHA, _X, _OMEGA, _ORDER = (AXES[name].default for name in ("alpha", "x", "omega", "order"))


def solve(
    *,
    beta: float | None = None,
    gamma: float | None = None,
    epsilon: float = 0.0,
    delta: float = 0.0,
    state: int = 0,
    mass: float | None = None,
    binding: float | None = None,
    coupling: float | None = None,
    sqrt_t: complex | None = None,
    model: str = "ladder",
    method: str = "auto",
    tolerance: float | None = None,
    verify: bool = False,
) -> "BoundState":
    """Set up one point, given exactly one of `mass`, `binding`, `coupling` and `sqrt_t`.

    Malformed arguments raise `ValueError`. This call, or any quantity of the state, raises
    `NoSolution` or `Unsupported` if the point has no answer.
    """
    return BoundState(Problem(**locals()))


class BoundState:
    """Every quantity is an `Estimate`: complex if `sqrt_t` was given, and real otherwise."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._dispatch = Dispatch(problem)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self._problem.arguments.items())
        return f"lfengine.solve({arguments})"

    @cached_property
    def coupling(self) -> Estimate:
        """c = g²/(4πm)²."""
        return self._quantity("coupling")

    @cached_property
    def mass(self) -> Estimate:
        """M/m."""
        return self._quantity("mass")

    @cached_property
    def parity(self) -> Estimate:
        """Parity in relative time: ±1, or 0 where unequal masses leave it undefined."""
        return self._quantity("parity")

    @cached_property
    def decay_constant(self) -> Estimate:
        """f/m = ∫d⁴q/(2π)⁴ Ψ in the canonical norm."""
        return self._quantity("decay_constant")

    @cached_property
    def valence_probability(self) -> Estimate:
        """The probability of the two-body Fock component."""
        return self._quantity("valence_probability")

    def lfwf(self, alpha: ArrayLike = _ALPHA, x: ArrayLike = _X) -> Estimate:
        """ψ, indexed by α and x, with ∫dα ∫dx ψ = 2."""
        return self._quantity("lfwf", alpha=alpha, x=x)

    def pda(self, alpha: ArrayLike = _ALPHA) -> Estimate:
        """φ = ∫dx ψ."""
        return self._quantity("pda", alpha=alpha)

    def distribution(self, alpha: ArrayLike = _ALPHA) -> Estimate:
        """u = ∫dx ψ²."""
        return self._quantity("distribution", alpha=alpha)

    def moments(self, order: ArrayLike = _ORDER) -> Estimate:
        """⟨ξⁿ⟩ for each n in `order`."""
        return self._quantity("moments", order=order)

    def chebyshev_moments(self, order: ArrayLike = _ORDER) -> Estimate:
        """φₙ in φ = (1 − α²) Σ φₙ Uₙ(α), for each n in `order`."""
        return self._quantity("chebyshev_moments", order=order)

    def amplitude(self, alpha: ArrayLike = _ALPHA, omega: ArrayLike = _OMEGA) -> Estimate:
        """Γ, indexed by α, contour node and ω. `extras["position"]` holds each node's √x."""
        return self._quantity("amplitude", alpha=alpha, omega=omega)

    def weight(self, alpha: ArrayLike = _ALPHA, x: ArrayLike = _X) -> Estimate:
        """The Nakanishi weight function g. The inversion is unstable, as its error shows."""
        return self._quantity("weight", alpha=alpha, x=x)

    def valence_pdf(self, alpha: ArrayLike = _ALPHA) -> Estimate:
        """The density in ξ = (1 + α)/2 whose integral is the valence probability."""
        return self._quantity("valence_pdf", alpha=alpha)

    def valence_tmd(self, alpha: ArrayLike = _ALPHA, x: ArrayLike = _X) -> Estimate:
        """The density in ξ and x whose integral is the valence probability."""
        return self._quantity("valence_tmd", alpha=alpha, x=x)

    @cached_property
    def _other(self) -> dict[str, Dispatch]:
        return {method: Dispatch(replace(self._problem, method=method)) for method in METHODS}

    def _quantity(self, name: str, **given: ArrayLike) -> Estimate:
        axes = {axis: AXES[axis].checked(values) for axis, values in given.items()}
        flat = {axis: values.ravel() for axis, values in axes.items()}
        estimate = self._typed(name, self._dispatch.compute(name, **flat))
        estimate = judged(estimate, self._dispatch.tolerance(name, estimate.method))
        method = second_opinion(self._problem.model, name, estimate) if self._problem.verify else ""
        if method:
            estimate = verified(estimate, lambda: self._other[method].compute(name, **flat))
        return _shaped(estimate, OBSERVABLES[name].dims, axes)

    def _typed(self, name: str, estimate: Estimate) -> Estimate:
        is_complex = self._problem.sqrt_t is not None or OBSERVABLES[name].always_complex
        value = np.asarray(estimate.value, complex)
        return replace(estimate, value=value if is_complex else value.real.copy())


def _shaped(estimate: Estimate, dims: tuple[str, ...], axes: dict[str, np.ndarray]) -> Estimate:
    """Axes take the shape in which they were given, so that a number gives a number."""

    def restored(array: ArrayLike) -> np.ndarray:
        array = np.asarray(array)
        parts = (
            axes[d].shape if d in axes else (n,) for d, n in zip(dims, array.shape, strict=False)
        )
        array = array.reshape(sum(parts, ()))
        return array if array.ndim else array.item()

    extras = {key: restored(array) for key, array in estimate.extras.items()}
    return replace(
        estimate, value=restored(estimate.value), error=restored(estimate.error), extras=extras
    )
