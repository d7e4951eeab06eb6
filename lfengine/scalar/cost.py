"""A rough forecast of what a point costs, for sizing batches. It never solves anything."""

from cmath import phase
from collections.abc import Iterable, Mapping
from math import log10, pi, sqrt
from typing import Any

from lfengine.core.tables import Grid
from lfengine.scalar.observables import OBSERVABLES

_CHEAPEST = 1e-4
_DEAREST = 30.0
# At β = 0.5 and M = 1; for each α of the grid where the observable has that axis.
STRUCTURE_SECONDS = {
    "form_factor": 0.09,
    "valence_form_factor": 0.02,
    "squared_radius": 0.05,
    "pdf": 1.2e-3,
    "pdf_moments": 0.05,
    "tmd": 2e-3,
    "gpd": 2.5e-3,
}


def ladder_seconds(arguments: Mapping[str, Any], observables: Iterable[str], grid: Grid) -> float:
    """`beta` is the lightest exchange; `exchanged_poles` and `constituent_poles` are counts."""
    names = set(observables)
    method, verify = arguments.get("method", "auto"), arguments.get("verify", False)
    curves = any(_is_curve(name) for name in names)
    # A found mass is tested on both sides, and every other quantity is computed twice.
    found = arguments.get("coupling") is not None
    seconds = _coupling(arguments) * (1 + 14 * found + 6 * ("decay_constant" in names))
    if verify or method == "nakanishi" or (curves and method == "auto"):
        seconds += (1 + found) * _nakanishi(arguments)
    seconds += (1 + found) * _structure(arguments, names, grid)
    seconds += (1 + found) * projection_seconds(arguments, names, grid)
    return min(seconds * sqrt(arguments["exchanged_poles"]), _DEAREST)


def projection_seconds(arguments: Mapping[str, Any], names: Iterable[str], grid: Grid) -> float:
    chosen = arguments.get("method") == "contour" or arguments.get("verify")
    amplitudes = set(names) & {"amplitude", "bsa", "bswf"}
    projects = any(chosen and _is_curve(name) for name in set(names) - amplitudes)
    seconds = projects * _projection(arguments, grid)
    return min(
        _CHEAPEST + seconds + 3 * len(amplitudes) * _at_each_alpha(arguments, grid), _DEAREST
    )


def _is_curve(name: str) -> bool:
    return any(route.projected for route in OBSERVABLES[name].routes) or bool(
        OBSERVABLES[name].dims
    )


def _sqrt_t(arguments: Mapping[str, Any]) -> complex:
    if arguments.get("sqrt_t") is not None:
        root = complex(arguments["sqrt_t"])
        return complex(min(abs(root.real), 100), min(abs(root.imag), 100))
    mass = arguments.get("mass")
    if mass is None:
        mass = 2 - arguments.get("binding", 0.2)
    return 0.5j * min(max(float(mass), 0), 1.9999)


def _kappa(arguments: Mapping[str, Any]) -> float:
    return max(sqrt(abs(1 + _sqrt_t(arguments) ** 2)), 0.01)


def _poles(arguments: Mapping[str, Any]) -> int:
    return int(arguments.get("constituent_poles", 1 + bool(arguments.get("delta"))))


def _digits(arguments: Mapping[str, Any]) -> float:
    return min(max(-log10(arguments.get("tolerance") or 1e-6), 4), 12)


def _coupling(arguments: Mapping[str, Any]) -> float:
    beta, sqrt_t = min(arguments.get("beta", 0), 1e3), _sqrt_t(arguments)
    unequal, state = bool(arguments.get("epsilon")), min(arguments.get("state", 0), 15)
    if beta >= 0.5 and sqrt_t.imag < 0.85 and not state and _digits(arguments) <= 6:
        return 5e-4 if unequal else 3e-4
    clearance = _kappa(arguments) if sqrt_t.imag < 1 else sqrt_t.real / sqrt_t.imag
    waves = 8 + _digits(arguments) / (clearance + sqrt(beta * (beta + clearance)) + 0.01)
    seconds = 1.5e-3 + 5e-5 * waves + 3e-6 * waves**2 * (1 + 7 * unequal)
    followed = 10 if state and sqrt_t.real else 1
    return float(seconds * (1 + state) * followed * (3 if sqrt_t.imag >= 1 else 1))


def _nakanishi(arguments: Mapping[str, Any]) -> float:
    beta, epsilon = min(arguments.get("beta", 0), 1e3), min(abs(arguments.get("epsilon", 0)), 0.99)
    decades = log10((1 + beta**2) / (min(_kappa(arguments), 1) * (1 - epsilon)) ** 2)
    size = _digits(arguments) / 6 * (1 + decades * (0.15 + 0.25 * beta / (beta + 0.3)))
    # The nodes crowd as A(α) turns towards its cut.
    clearance = max(1 - abs(phase(1 + _sqrt_t(arguments) ** 2)) / pi, 0.02)
    is_complex = bool(_sqrt_t(arguments).real or arguments.get("delta"))
    kinds = (1 + bool(epsilon)) * (1 + 3 * is_complex) * (1 + 3 * bool(arguments.get("state")))
    return 0.005 + 1.2e-3 * size**3 * kinds * (_poles(arguments) / clearance) ** 2


def _structure(arguments: Mapping[str, Any], names: set[str], grid: Grid) -> float:
    seconds = sum(
        each * (len(grid.get("alpha", ())) if "alpha" in OBSERVABLES[name].dims else 1)
        for name, each in STRUCTURE_SECONDS.items()
        if name in names
    )
    decades = log10((1 + min(arguments.get("beta", 0), 1e3) ** 2) / _kappa(arguments) ** 2)
    digits = min(_digits(arguments) + 1.5 * bool(arguments.get("state")), 10)
    return float(seconds * (1 + max(decades, 0) / 2) * (digits / 6) ** 4)


def _projection(arguments: Mapping[str, Any], grid: Grid) -> float:
    """Through the moments. A tight tolerance or an excited state takes the fraction too."""
    seconds = 0.025 * (1 + 7 * (_sqrt_t(arguments).imag > 0.97)) * sqrt(_poles(arguments))
    if arguments.get("state") or (arguments.get("tolerance") or 1) < 1e-3:
        seconds += _at_each_alpha(arguments, grid)
    return float(seconds if _sqrt_t(arguments).real else 13 * seconds)


def _at_each_alpha(arguments: Mapping[str, Any], grid: Grid) -> float:
    seconds = 3e-3 * len(grid.get("alpha", ())) * (1 + 2 / (arguments.get("beta", 4) + 0.2))
    return float(seconds * _poles(arguments) ** 2 * (1 + min(arguments.get("state", 0), 5)))
