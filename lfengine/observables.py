"""The table of observables, from which requests, stores, exports and plots follow.

Each entry names an attribute of `BoundState`: a property if it has no grid axes, else a method
that takes them by name.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lfengine.estimate import Estimate

Grid = Mapping[str, Sequence[float]]

AMPLITUDE_NODES = 96
HIGHEST_ORDER = 64


@dataclass(frozen=True)
class Axis:
    """A dimension that belongs to an observable, whose values a request may choose."""

    name: str
    label: str
    description: str
    default: tuple[float, ...]
    rule: str
    allows: Callable[[Any], Any]
    integer: bool = False

    def checked(self, values: Any) -> np.ndarray:
        array = np.asarray(values, dtype=float)
        if not array.size:
            raise ValueError(f"{self.name} must have at least one value")
        bad = ~(np.isfinite(array) & self.allows(array))
        if bad.any():
            raise ValueError(f"{self.name} must be {self.rule}, not {float(array[bad][0])!r}")
        return array.astype(int) if self.integer else array


AXES = {
    axis.name: axis
    for axis in (
        Axis(
            "alpha",
            r"$\alpha$",
            "Momentum partitioning α = 2ξ − 1",
            tuple(i / 20 for i in range(-20, 21)),
            "between -1 and 1",
            lambda v: abs(v) <= 1,
        ),
        Axis(
            "x",
            r"$x = k_\perp^2/m^2$",
            "Squared transverse momentum k⊥²/m²",
            (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0),
            "0 or more",
            lambda v: v >= 0,
        ),
        Axis(
            "omega",
            r"$\omega$",
            "Cosine of the angle between relative and total momentum",
            tuple(i / 4 for i in range(-4, 5)),
            "between -1 and 1",
            lambda v: abs(v) <= 1,
        ),
        Axis(
            "order",
            r"$n$",
            "Order of a moment",
            tuple(range(7)),
            f"a whole number from 0 to {HIGHEST_ORDER}",
            lambda v: (v >= 0) & (v <= HIGHEST_ORDER) & (v == np.round(v)),
            integer=True,
        ),
    )
}


@dataclass(frozen=True)
class Observable:
    """`dims` are grid axes, or `node`, which counts the AMPLITUDE_NODES points of a contour."""

    name: str
    dims: tuple[str, ...]
    label: str
    description: str
    light_front: bool = False
    continuable: bool = True
    always_complex: bool = False
    models: tuple[str, ...] = ("ladder",)
    # Complex arrays in `Estimate.extras` that are stored as `<name>_<key>`: key → dimensions.
    companions: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def shape(self, grid: Grid) -> tuple[int, ...]:
        return tuple(AMPLITUDE_NODES if dim == "node" else len(grid[dim]) for dim in self.dims)

    def evaluate(self, state: Any, grid: Grid) -> Estimate:
        axes = {dim: grid[dim] for dim in self.dims if dim in AXES}
        quantity = getattr(state, self.name)
        return quantity(**axes) if axes else quantity


_BOTH = ("ladder", "monopole")

OBSERVABLES = {
    observable.name: observable
    for observable in (
        Observable("coupling", (), r"$c$", "Coupling c = g²/(4πm)²"),
        Observable("mass", (), r"$M/m$", "Bound-state mass M/m", continuable=False, models=_BOTH),
        Observable(
            "parity",
            (),
            "parity",
            "Parity in relative time: +1, −1, or 0 where unequal masses leave it undefined",
            continuable=False,
        ),
        Observable(
            "lfwf",
            ("alpha", "x"),
            r"$\psi(\alpha, x)$",
            "Light-front wave function ψ, scaled so that ∫dα ∫dx ψ = 2",
            light_front=True,
            models=_BOTH,
        ),
        Observable(
            "pda",
            ("alpha",),
            r"$\phi(\alpha)$",
            "Distribution amplitude φ = ∫dx ψ",
            light_front=True,
            models=_BOTH,
        ),
        Observable(
            "distribution",
            ("alpha",),
            r"$u(\alpha)$",
            "Distribution function u = ∫dx ψ²",
            light_front=True,
            models=_BOTH,
        ),
        Observable(
            "moments",
            ("order",),
            r"$\langle \xi^n \rangle$",
            "Mellin moments ⟨ξⁿ⟩ of φ",
            light_front=True,
            models=_BOTH,
        ),
        Observable(
            "chebyshev_moments",
            ("order",),
            r"$\phi_n$",
            "Coefficients φₙ of φ = (1 − α²) Σ φₙ Uₙ(α)",
            light_front=True,
            models=_BOTH,
        ),
        Observable(
            "amplitude",
            ("alpha", "node", "omega"),
            r"$\Gamma(x, \omega, \alpha)$",
            "Bethe-Salpeter amplitude Γ along the contour in √x",
            continuable=False,
            always_complex=True,
            models=_BOTH,
            companions=(("position", ("alpha", "node")),),
        ),
        Observable(
            "weight",
            ("alpha", "x"),
            r"$g(\alpha, x)$",
            "Nakanishi weight function g, from a regularised inversion",
            continuable=False,
        ),
        Observable("decay_constant", (), r"$f/m$", "Decay constant from the canonical norm"),
        Observable(
            "valence_probability",
            (),
            r"$P_\mathrm{val}$",
            "Probability of the two-body Fock component",
            continuable=False,
        ),
        Observable(
            "valence_pdf",
            ("alpha",),
            r"$f_\mathrm{val}(\xi)$",
            "Valence density in ξ, which integrates to the valence probability",
            continuable=False,
        ),
        Observable(
            "valence_tmd",
            ("alpha", "x"),
            r"$f_\mathrm{val}(\xi, x)$",
            "Valence density in ξ and x, which integrates to the valence probability",
            continuable=False,
        ),
    )
}
