"""The checked arguments of `solve`."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

from lfengine.errors import NoSolution, Unsupported
from lfengine.parameters import METHODS, MODELS, PARAMETERS, Point

KINEMATIC_KEYWORDS = ("mass", "binding", "coupling", "sqrt_t")
# Past these, round-off and not the grid sets the error, which no comparison of grids shows.
_LARGEST = {"beta": 1e3, "gamma": 1e12, "delta": 100.0, "epsilon": 1 - 1e-5}
_LARGEST_SQRT_T = 100.0


@dataclass(frozen=True, kw_only=True)
class Problem:
    beta: float | None
    gamma: float | None
    epsilon: float
    delta: float
    state: int
    mass: float | None
    binding: float | None
    coupling: float | None
    sqrt_t: complex | None
    model: str
    method: str
    tolerance: float | None
    verify: bool

    def __post_init__(self) -> None:
        self._check_choices()
        self._check_parameters()
        self._check_domain()

    @property
    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def given_mass(self) -> float | None:
        return self.mass if self.binding is None else 2 - self.binding

    @property
    def point(self) -> Point:
        """With a coupling given, √t is still to be found and stands at 0."""
        sqrt_t = complex(self.sqrt_t or 0.5j * (self.given_mass or 0))
        # A negative zero would put √t on the wrong side of a cut.
        return Point(
            complex(abs(sqrt_t.real), abs(sqrt_t.imag)),
            float(self.beta or 0),
            float(self.gamma or 0),
            float(self.epsilon),
            float(self.delta),
            int(self.state),
        )

    def _check_choices(self) -> None:
        for name, choices in (("model", tuple(MODELS)), ("method", METHODS)):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise ValueError(f"tolerance must lie between 0 and 1, not {self.tolerance!r}")
        given = [name for name in KINEMATIC_KEYWORDS if getattr(self, name) is not None]
        if len(given) != 1:
            raise ValueError(
                f"give exactly one of {', '.join(KINEMATIC_KEYWORDS)}; got {given or 'none'}"
            )
        if self.coupling is not None and not MODELS[self.model].has_coupling:
            raise ValueError(f"the {self.model} model has no coupling; give its mass")

    def _check_parameters(self) -> None:
        for name, parameter in PARAMETERS.items():
            value, taken = getattr(self, name, None), name in MODELS[self.model].parameters
            if value is None and taken:
                raise ValueError(f"the {self.model} model needs {name}")
            if value is None:
                continue
            if not taken and name not in KINEMATIC_KEYWORDS and value != parameter.default:
                raise ValueError(f"the {self.model} model does not take {name}")
            parameter.check(value)
        if self.sqrt_t is not None and not isfinite(self.sqrt_t.real + self.sqrt_t.imag):
            raise ValueError(f"sqrt_t must be finite, not {self.sqrt_t!r}")

    def _check_domain(self) -> None:
        for name, largest in _LARGEST.items():
            if abs(getattr(self, name) or 0) > largest:
                raise Unsupported(f"|{name}| above {largest:g} is outside the engine's range")
        mass = self.given_mass
        if mass is not None and mass < 0:
            raise NoSolution(f"a binding of {self.binding:g} exceeds the constituents' mass, 2")
        if mass is not None and mass >= 2:
            verdict = Unsupported if self.delta else NoSolution
            raise verdict(f"M = {mass:g} is not below the threshold M = 2, so it is not bound")
        if self.sqrt_t is not None:
            _check_sqrt_t(complex(self.sqrt_t))


def _check_sqrt_t(sqrt_t: complex) -> None:
    if sqrt_t.real < 0 or sqrt_t.imag < 0:
        raise Unsupported("√t must lie in the upper right quadrant; the others mirror it")
    if sqrt_t.real == 0 and sqrt_t.imag >= 1:
        raise Unsupported("√t lies on the cut above the threshold √t = i; give it a real part")
    if max(sqrt_t.real, sqrt_t.imag) > _LARGEST_SQRT_T:
        raise Unsupported(f"|√t| above {_LARGEST_SQRT_T:g} is outside the engine's range")
