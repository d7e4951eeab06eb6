"""The parameters of each model, and the values that have a meaning at all."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite

METHODS = ("auto", "contour", "nakanishi")
DEFAULT_TOLERANCE = 1e-6
SPM_TOLERANCE = 2e-2


@dataclass(frozen=True)
class Parameter:
    """A scan axis. A value that breaks `rule` is a mistake, not a point without a solution."""

    name: str
    label: str
    description: str
    default: float | None = None
    rule: str = "a finite number"
    allows: Callable[[float], bool] = isfinite
    integer: bool = False

    def check(self, value: float) -> None:
        if not (isfinite(value) and self.allows(value)):
            raise ValueError(f"{self.name} must be {self.rule}, not {value!r}")


PARAMETERS = {
    parameter.name: parameter
    for parameter in (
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
}

# A request names exactly one of these groups.
KINEMATICS = (("mass",), ("binding",), ("coupling",), ("sqrt_t_re", "sqrt_t_im"))


@dataclass(frozen=True)
class Model:
    """What a model takes beside the kinematics. A parameter without a default is required."""

    parameters: tuple[str, ...]
    default_observable: str
    has_coupling: bool


MODELS = {
    "ladder": Model(("beta", "epsilon", "delta", "state"), "coupling", has_coupling=True),
    "monopole": Model(("gamma", "epsilon", "delta"), "pda", has_coupling=False),
}


@dataclass(frozen=True)
class Point:
    """One checked point of a model, in units of the mean constituent mass."""

    sqrt_t: complex
    beta: float = 0.0
    gamma: float = 0.0
    epsilon: float = 0.0
    delta: float = 0.0
    state: int = 0

    @property
    def t(self) -> complex:
        return self.sqrt_t * self.sqrt_t

    @property
    def is_physical(self) -> bool:
        """Whether the mass M = −2i√t is real."""
        return self.sqrt_t.real == 0
