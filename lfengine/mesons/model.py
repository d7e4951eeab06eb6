"""The three interactions as models: their parameters, axes, observables and cost."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from math import log10
from typing import Any

from lfengine.core.estimate import Estimate
from lfengine.core.model import Model
from lfengine.core.problem import Problem
from lfengine.core.tables import DEFAULT_TOLERANCE, Axis, Grid, Observable, Parameter, Route, table
from lfengine.mesons import quantities
from lfengine.mesons.interaction import Interaction, finite_at_zero, vanishing_at_zero
from lfengine.mesons.quantities import PDA_METHODS, PDA_TOLERANCE, WAVES
from lfengine.mesons.solver import MesonSolver
from lfengine.scalar.parameters import AXES as SCALAR_AXES

_REPARTITIONED = "other partitioning"


def _in_gev(
    name: str, label: str, text: str, default: float | None = None, **more: Any
) -> Parameter:
    row = Parameter(name, label, text, default, "0 or more", lambda v: v >= 0, unit="GeV")
    return replace(row, **more)


_POSITIVE: dict[str, Any] = {"rule": "above 0", "allows": lambda v: v > 0}
_REGULATOR = (
    _in_gev("cutoff", r"$\Lambda$", "Scale Λ of the regulator 1/(1 + k²/Λ²)", 200.0, **_POSITIVE),
    Parameter(
        "z2_in_kernel",
        "Z₂ in kernel",
        "1 counts the factor Z₂² as part of the interaction, so that the bare kernel has g = 1",
        0,
        "0 or 1",
        lambda v: v in (0, 1),
        integer=True,
    ),
)
_POINT = (
    _in_gev(
        "kt_max",
        r"$k_\perp^\mathrm{max}$",
        "Limit on k⊥ in φ and its moments",
        optional=True,
        **_POSITIVE,
    ),
    _in_gev(
        "antiquark_mass", r"$m_{\bar q}$", "Antiquark's mass; by default the quark's", optional=True
    ),
    _in_gev("quark_mass", r"$m_q$", "Quark's mass, at 19 GeV if it runs; 0 is the chiral limit"),
    _in_gev("mass", r"$M$", "Meson's mass, for which the quark's is found"),
)

AXES = table(
    SCALAR_AXES["alpha"],
    SCALAR_AXES["order"],
    Axis(
        "p2",
        r"$p^2$",
        "Squared Euclidean momentum of the quark",
        tuple(digit * 10.0**power for power in range(-2, 3) for digit in (1, 2, 5)),
        "between 0 and 1e10",
        lambda v: (v >= 0) & (v <= 1e10),
        unit="GeV²",
        logarithmic=True,
    ),
)


def _at_two_partitionings(compute: Callable[..., Estimate]) -> tuple[Route, ...]:
    def other(solver: MesonSolver, **axes: Any) -> Estimate:
        return replace(compute(solver.repartitioned, **axes), method=_REPARTITIONED)

    return Route("auto", compute), Route(_REPARTITIONED, other)


OBSERVABLES = table(
    Observable("mass", (), r"$M$", "Meson's mass", _at_two_partitionings(quantities.mass), "GeV"),
    Observable(
        "quark_mass",
        (),
        r"$m_q$",
        "Quark's mass, at 19 GeV if it runs",
        _at_two_partitionings(quantities.quark_mass),
        "GeV",
    ),
    Observable(
        "decay_constant",
        (),
        r"$f$",
        "Decay constant, in the convention in which the pion's is 0.131 GeV",
        _at_two_partitionings(quantities.decay_constant),
        "GeV",
    ),
    Observable(
        "condensate",
        (),
        r"$-\langle \bar q q \rangle$",
        "Quark condensate −⟨q̄q⟩ of the chiral limit, at 19 GeV if it runs",
        (Route("auto", quantities.condensate),),
        "GeV³",
        natural_size=0.01,
    ),
    Observable(
        "mass_function",
        ("p2",),
        r"$M(p^2)$",
        "Quark's mass function M = B/A",
        (Route("auto", quantities.mass_function),),
        "GeV",
        natural_size=0.5,
    ),
    Observable(
        "moments",
        ("order",),
        r"$\langle \xi^n \rangle$",
        "Mellin moments ⟨ξⁿ⟩ of φ",
        _at_two_partitionings(quantities.moments),
    ),
    Observable(
        "gegenbauer_moments",
        ("order",),
        r"$a_n$",
        "Coefficients aₙ of φ = 6ξ(1 − ξ) Σ aₙ Cₙ^(3/2)(α)",
        _at_two_partitionings(quantities.gegenbauer_moments),
        natural_size=1.0,
    ),
    Observable(
        "pda",
        ("alpha",),
        r"$\phi(\alpha)$",
        "Distribution amplitude φ, with ∫dξ φ = 1",
        tuple(
            Route(method, partial(quantities.pda, curve=curve), PDA_TOLERANCE)
            for method, curve in zip(("auto", "fraction"), PDA_METHODS, strict=True)
        ),
    ),
)

CONVENTIONS = {
    "units": "GeV; Euclidean metric, Landau gauge, rainbow-ladder truncation",
    "alpha": "α = 2ξ − 1, where ξ is the momentum fraction of the quark",
    "normalisation": "∫dξ φ = 1; the pion's decay constant is about 0.131 GeV",
    "renormalisation": (
        "A quark's mass is M(p²) at p = 19 GeV, but 0 means a bare mass of 0; "
        "the gaussian model has bare masses only"
    ),
    "scale": "φ and its moments belong to the scale kt_max, or else cutoff; they do not obey ERBL",
    "errors": "<name>_error estimates the absolute numerical error",
}


def seconds(arguments: Mapping[str, Any], observables: Iterable[str], grid: Grid) -> float:
    """Halfway between a new interaction and one whose kernels are at hand."""
    names = set(observables)
    digits = -log10(arguments.get("tolerance") or DEFAULT_TOLERANCE)
    moments = bool(names & {"moments", "gegenbauer_moments"})
    waves = 1 + moments * max(grid.get("order", AXES["order"].default)) / 5
    searches = (2 if "mass" in arguments else 1) * (2 if arguments.get("verify") else 1)
    return searches * (0.3 * waves * 1.5 ** max(digits - 7, 0) + 1.2 * ("pda" in names))


def _model(
    name: str, text: str, infrared: Any, strength: float, width: float, *rows: Parameter
) -> Model:
    def solver(problem: Problem) -> MesonSolver:
        values = problem.values
        regulator = values.get("cutoff"), bool(values.get("z2_in_kernel"))
        return MesonSolver(
            problem, Interaction(infrared, values["strength"], values["width"], *regulator)
        )

    return Model(
        name=name,
        description=f"Pseudoscalar mesons in rainbow-ladder truncation, with {text}",
        parameters=table(
            _in_gev("strength", r"$D$", "Strength D of the Gaussian", strength, unit="GeV²"),
            _in_gev("width", r"$\omega$", "Width ω of the Gaussian", width, **_POSITIVE),
            *rows,
            *_POINT,
        ),
        kinematics=(("quark_mass",), ("mass",)),
        axes=AXES,
        observables=OBSERVABLES,
        default_observable="mass",
        solver=solver,
        seconds=seconds,
        conventions=CONVENTIONS,
        result_methods=("given", WAVES, _REPARTITIONED, *PDA_METHODS.values()),
    )


MESONS = (
    _model("maris_tandy", "the Maris-Tandy interaction", vanishing_at_zero, 0.93, 0.4, *_REGULATOR),
    _model("qin_chang", "the Qin-Chang interaction", finite_at_zero, 1.024, 0.5, *_REGULATOR),
    _model("gaussian", "a Gaussian interaction alone", vanishing_at_zero, 1.0, 0.5),
)
