"""The truth for a result, from what shares the least with the route that gave it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import quad, solve_ivp
from scipy.optimize import newton

import lfengine
from lfengine import Estimate
from lfengine.euclidean import norm
from scripts.calibration.domain import finer_mode

_SIGN_STEPS = 24


class Truths:
    """For one point, given by its mass or √t."""

    def __init__(self, arguments: dict[str, Any], tolerance: float) -> None:
        self._arguments = arguments
        self._sharp = {
            method: lfengine.solve(**arguments, method=method, tolerance=tolerance)
            for method in ("contour", "nakanishi")
        }
        self._point = self._sharp["contour"]._solver.point

    def of(self, name: str, axes: dict[str, Any], method: str) -> Iterator[tuple[str, Any]]:
        """Sources by falling independence, each with a function that gives its estimate."""
        if self._is_cutkosky and name in ("coupling", "pda", "lfwf", "distribution"):
            yield "closed form", lambda: self._cutkosky(name, **axes)
        other = "nakanishi" if method.startswith("contour") else "contour"
        has_both = name in ("coupling", "mass", "moments") or (axes and other == "nakanishi")
        if has_both and (other == "nakanishi" or max(axes.get("order", [0])) <= 16):
            yield "other method", lambda: self._quantity(other, name, axes)
        if name == "decay_constant":
            yield "finer grid", self._decay_constant
        elif name == "coupling":
            yield "finer grid", lambda: self._near(self._finer.coupling, "coupling")
        elif name == "parity" or name.startswith("valence") or other == "contour":
            yield "finer grid", lambda: self._quantity("nakanishi", name, axes)

    def _quantity(self, method: str, name: str, axes: dict[str, Any]) -> Estimate:
        found = getattr(self._sharp[method], name)
        return found(**axes) if axes else found

    @cached_property
    def _finer(self) -> Any:
        return finer_mode(self._sharp["contour"]._solver.waves.point)

    def _near(self, value: complex, name: str) -> Estimate:
        """A single solve has no error of its own, so it takes that of the sharp result."""
        sharp = self._quantity("contour", name, {})
        return Estimate(value, sharp.error + abs(sharp.value - value))

    def _decay_constant(self) -> Estimate:
        if self._finer.sector.waves.start:
            return Estimate(0.0, 0.0)
        root = np.sqrt(norm.decay_constant_squared(norm.converged_mode(self._finer)))
        if not self._point.is_physical and not self._point.state:
            root *= np.sign((root / self._walked_root()).real)
        elif not self._point.is_physical:
            root *= np.sign((root / self._sharp["contour"].decay_constant.value).real)
        return self._near(root, "decay_constant")

    def _walked_root(self) -> complex:
        """From the phase of f² at close steps on an arc that keeps away from the threshold."""
        goal = self._point.sqrt_t
        angles = np.linspace(-np.pi / 2, np.angle(goal - 1j), _SIGN_STEPS)
        path = 1j + np.geomspace(1, abs(goal - 1j), _SIGN_STEPS) * np.exp(1j * angles)
        solver = lfengine.solve(**self._arguments, tolerance=1e-2)._solver
        steps = (complex(max(z.real, 1e-3), max(z.imag, 0)) for z in path)
        squares = np.array([solver.at(sqrt_t=z).waves.decay_constant_squared.value for z in steps])
        return complex(np.exp(0.5j * np.unwrap(np.angle(squares))[-1]))

    @property
    def _is_cutkosky(self) -> bool:
        given = self._arguments
        return given.get("beta") == 0 and not given["delta"] and not given["state"]

    def _cutkosky(self, name: str, alpha: Any = None, x: Any = None) -> Estimate:
        """ψ = g(α)/(x + A)², where g″ + c g/[(1 − α²) A] = 0 and g(±1) = 0."""
        guess, solve_g = self._quantity("contour", "coupling", {}).value, self._solve_g
        coupling = newton(
            self._wronskian, complex(guess), x1=guess * (1 + 1e-6), tol=1e-12 * abs(guess)
        )
        if name == "coupling":
            return Estimate(coupling, 2e-11 * abs(coupling))
        left, right = solve_g(coupling, -1), solve_g(coupling, 1)
        peak = np.arctanh(self._point.epsilon)

        def g(y: float) -> complex:
            side = left if y < peak else right
            return complex(side(y)[0] / side(peak)[0])

        def density(y: float) -> complex:
            return complex(g(y) / self._offset(y) / np.cosh(y) ** 2)

        sides = (-20, peak), (peak, 20)
        total = sum(
            quad(density, *side, complex_func=True, epsrel=1e-11, epsabs=0, limit=300)[0]
            for side in sides
        )
        y = np.arctanh(alpha)
        weight, offset = 2 / total * np.array([g(v) for v in y]), self._offset(y)
        if name == "lfwf":
            value = weight[:, None] / (offset[:, None] + x) ** 2
        else:
            value = weight / offset if name == "pda" else weight**2 / (3 * offset**3)
        return Estimate(value, 1e-9 * abs(value))

    def _offset(self, y: Any) -> Any:
        return (np.tanh(y) - self._point.epsilon) ** 2 + (1 + self._point.t) / np.cosh(y) ** 2

    def _solve_g(self, coupling: complex, side: int) -> Any:
        """g and dg/dy in y = artanh α, from one end to the peak."""

        def slope(y: float, g: np.ndarray) -> list[complex]:
            return [
                g[1],
                -2 * np.tanh(y) * g[1] - coupling * g[0] / (np.cosh(y) ** 2 * self._offset(y)),
            ]

        span = 26.0 * side, np.arctanh(self._point.epsilon)
        start = [1 + 0j, -2.0 * side]
        return solve_ivp(slope, span, start, "DOP853", dense_output=True, rtol=1e-13, atol=0).sol

    def _wronskian(self, coupling: complex) -> complex:
        peak = np.arctanh(self._point.epsilon)
        left, right = (self._solve_g(coupling, side)(peak) for side in (-1, 1))
        return complex(left[1] / left[0] - right[1] / right[0])
