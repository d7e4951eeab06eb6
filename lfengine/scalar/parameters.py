"""The parameters and grid axes of the scalar models, and the values that have a meaning at all."""

import numpy as np

from lfengine.core.model import SQRT_T
from lfengine.core.tables import Axis, Parameter, table

METHODS = ("auto", "contour", "nakanishi")
RESULT_METHODS = (
    "given",
    "contour",
    "nakanishi",
    "closed form",
    "contour+spm",
    "nakanishi+spm",
    "spm",
)
SPM_TOLERANCE = 2e-2
AMPLITUDE_NODES = 96
HIGHEST_ORDER = 64

KINEMATICS = (("mass",), ("binding",), ("coupling",), SQRT_T)

PARAMETERS = table(
    Parameter("beta", r"$\beta$", "Exchanged mass μ/m", None, "0 or more", lambda v: v >= 0),
    Parameter("gamma", r"$\gamma$", "Squared monopole mass", None, "above 0", lambda v: v > 0),
    Parameter(
        "epsilon",
        r"$\varepsilon$",
        "Mass asymmetry (m₁ − m₂)/(m₁ + m₂)",
        0.0,
        "strictly between -1 and 1",
        lambda v: abs(v) < 1,
    ),
    Parameter(
        "delta",
        r"$\delta$",
        "Propagator poles lie at m²(1 ± iδ)",
        0.0,
        "0 or more",
        lambda v: v >= 0,
    ),
    Parameter(
        "state",
        "state",
        "0 is the ground state; spin-0 states in order of rising coupling",
        0,
        "a whole number, 0 or more",
        lambda v: v >= 0 and v == int(v),
        integer=True,
    ),
    Parameter("mass", r"$M/m$", "Bound-state mass M/m", None, "0 or more", lambda v: v >= 0),
    Parameter("binding", r"$B/m$", "Binding energy 2 − M/m"),
    Parameter("coupling", r"$c$", "Coupling c = g²/(4πm)², for which the mass is found"),
    Parameter("sqrt_t_re", r"$\mathrm{Re}\,\sqrt{t}$", "Real part of √t = iM/2m"),
    Parameter("sqrt_t_im", r"$\mathrm{Im}\,\sqrt{t}$", "Imaginary part of √t = iM/2m"),
)

AXES = table(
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
    Axis(
        "q2",
        r"$Q^2/m^2$",
        "Squared spacelike momentum transfer Q²/m²",
        (0.0, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0),
        "0 or more",
        lambda v: v >= 0,
        logarithmic=True,
    ),
)

CONVENTIONS = {
    "units": "m = (m₁ + m₂)/2 = 1, m₁ = 1 + ε, m₂ = 1 − ε, √t = iM/2, x = k⊥²",
    "coupling": "c = g²/(4πm)²; g²/(16πm²), which other papers call α, is πc",
    "kernel": "g² D((q − q′)²), with D = 1/(ℓ² + β²) and β = μ/m unless the request gives another",
    "alpha": "α = 2ξ − 1, where ξ is the momentum fraction of the first constituent",
    "normalisation": (
        "∫dα ∫dx ψ = 2; where that integral vanishes by symmetry, the first non-vanishing "
        "∫dα αⁿ ∫dx ψ is 2"
    ),
    "distribution": "u = ∫dx ψ², without complex conjugation",
    "weight": "ψ = ∫dx′ g/(x′ + x + A)², inverted with Tikhonov regularisation of curvature",
    "errors": "<name>_error estimates the absolute numerical error",
}
