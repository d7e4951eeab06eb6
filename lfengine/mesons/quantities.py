"""The observables, each refined over the levels until two of them agree."""

from collections.abc import Callable, Iterable
from itertools import starmap
from typing import Any

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.mesons import moments as projections
from lfengine.mesons.gap import RealQuark
from lfengine.mesons.level import Level
from lfengine.mesons.reconstruction import continued_fraction, jacobi_series
from lfengine.mesons.shell import Meson
from lfengine.mesons.solver import MesonSolver
from lfengine.numerics.quadrature import powers_of_line
from lfengine.numerics.refinement import refined

PDA_TOLERANCE = 5e-2
WAVES = "partial waves"
PDA_METHODS = {jacobi_series: "jacobi series", continued_fraction: "continued fraction"}

# A level usually gains two digits. This covers one that gains only a third.
_SAFETY = 2.0
# Two levels can agree on one moment by chance, but not on its neighbours as well.
_NEIGHBOURS = 2
# Of the terms of a sum of moments, and of a solution of the gap equation.
_MOMENT_ROUND_OFF, _GAP_ROUND_OFF = 1e-14, 1e-11
# In GeV: the kernel drops what is smaller, such as the far tail of a Gaussian.
_UNDERFLOW = 1e-18
# More moments than this would take finer levels than `pda` can afford.
_PDA_MOMENTS = 24
# φ(ξ = ½) of the pion creeps up by 3e-4 with each moment, too evenly for the spread to show where
# it ends. This share of φ is a judgement: the same rise, continued like 1/√N, with a margin.
_CENTRAL_DOUBT, _CENTRAL_WIDTH = 0.022, 0.15


def mass(solver: MesonSolver) -> Estimate:
    if "mass" in solver.values:
        next(solver.mesons())
        return Estimate(solver.values["mass"], 0.0, "given")
    return _of_meson(solver, lambda meson: max(meson.mass_squared, 0) ** 0.5)


def quark_mass(solver: MesonSolver) -> Estimate:
    if "quark_mass" in solver.values:
        return Estimate(solver.values["quark_mass"], 0.0, "given")

    def floor(meson: Meson) -> float:
        return meson.rise and (meson.detuning + meson.noise * meson.mass_squared) / meson.rise

    return _of_meson(solver, lambda meson: meson.masses[0], floor)


def decay_constant(solver: MesonSolver) -> Estimate:
    return _of_meson(solver, lambda meson: projections.decay_constant(meson.amplitude))


def condensate(solver: MesonSolver) -> Estimate:
    return _of_quark(solver.quarks_of(0.0), lambda level, _: level.gap.condensate, solver.tolerance)


def mass_function(solver: MesonSolver, p2: np.ndarray) -> Estimate:
    def value(level: Level, quark: RealQuark) -> np.ndarray:
        return level.gap.mass_function(quark, np.sqrt(p2))

    return _of_quark(solver.quarks(), value, solver.tolerance)


def moments(solver: MesonSolver, order: np.ndarray) -> Estimate:
    return _of_moments(solver, order, lambda count: powers_of_line(0.5, 0.5, range(count), count))


def gegenbauer_moments(solver: MesonSolver, order: np.ndarray) -> Estimate:
    return _of_moments(solver, order, projections.gegenbauer_rows)


def pda(solver: MesonSolver, alpha: np.ndarray, curve: Any) -> Estimate:
    """No level can lessen the doubt about the reconstruction, so the levels stop well below it."""

    def compare(*mesons: Meson) -> Estimate:
        rough, fine = (_alpha_moments(solver, meson, _PDA_MOMENTS + 1) for meson in mesons)
        value, doubt = curve(fine, alpha)
        try:
            change = abs(value - curve(rough, alpha)[0])
        except Unsupported:
            change = abs(value)
        central = _CENTRAL_DOUBT * abs(value) * np.exp(-((alpha / _CENTRAL_WIDTH) ** 2))
        return Estimate(value, change, extras={"doubt": np.maximum(doubt, central)})

    aim = max(solver.problem.tolerance or PDA_TOLERANCE, 0.01) / 5
    found = refined(solver.mesons(_PDA_MOMENTS), compare, aim)
    return Estimate(found.value, found.error + found.extras["doubt"], PDA_METHODS[curve])


def _drift(rough: Meson, fine: Meson) -> float:
    """The least relative error of anything: one number alone can agree between levels by chance."""
    integrals = projections.decay_constant, projections.pseudoscalar_residue
    changes = (abs(of(rough.amplitude) / of(fine.amplitude) - 1) for of in integrals)
    return _SAFETY * max(changes) + fine.own_error


def _of_meson(
    solver: MesonSolver,
    value: Callable[[Meson], float],
    floor: Callable[[Meson], float] = lambda _: 0.0,
) -> Estimate:
    def compare(rough: Meson, fine: Meson) -> Estimate:
        found = value(fine)
        error = max(_SAFETY * abs(found - value(rough)), _drift(rough, fine) * found)
        return Estimate(found, error + floor(fine), WAVES)

    return refined(solver.mesons(), compare, solver.tolerance)


def _of_quark(
    quarks: Iterable[tuple[Level, RealQuark]],
    value: Callable[[Level, RealQuark], Any],
    tolerance: float,
) -> Estimate:
    """The mass function at a few momenta takes the part of `_drift`."""

    def probed(level: Level, quark: RealQuark) -> tuple[Any, np.ndarray]:
        return value(level, quark), level.gap.mass_function(quark, level.scale * np.arange(3))

    def compare(rough: tuple[Any, np.ndarray], fine: tuple[Any, np.ndarray]) -> Estimate:
        drift = abs(fine[1] - rough[1]).max() / (fine[1][0] or 1)
        error = np.maximum(abs(fine[0] - rough[0]), (drift + _GAP_ROUND_OFF) * abs(fine[0]))
        return Estimate(fine[0], _SAFETY * error + _UNDERFLOW, WAVES)

    return refined(starmap(probed, quarks), compare, tolerance, _UNDERFLOW / tolerance * 2)


def _of_moments(
    solver: MesonSolver, order: np.ndarray, rows: Callable[[int], np.ndarray]
) -> Estimate:
    """`rows` holds the polynomials in α whose means are wanted."""
    count = int(order.max()) + 1 + _NEIGHBOURS
    polynomials = rows(count)
    window = np.clip(order + np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)[:, None], 0, None)

    def compare(*mesons: Meson) -> Estimate:
        rough, fine = (_alpha_moments(solver, meson, count) for meson in mesons)
        value, change = (polynomials @ fine)[order], abs(polynomials @ (fine - rough))
        error = np.maximum(_SAFETY * change[window].max(axis=0), _drift(*mesons) * abs(value))
        error += _MOMENT_ROUND_OFF * (abs(polynomials) @ abs(fine))[order]
        # Some follow from the norm and from symmetry alone.
        computed = (polynomials[order, 1:] * fine[1:]).any(axis=1)
        return Estimate(value, error * computed, WAVES)

    return refined(solver.mesons(int(order.max())), compare, solver.tolerance)


def _alpha_moments(solver: MesonSolver, meson: Meson, count: int) -> np.ndarray:
    found = projections.alpha_moments(meson.amplitude, count, solver.values.get("kt_max"))
    if meson.masses[0] == meson.masses[1]:
        found[1::2] = 0
    return found
