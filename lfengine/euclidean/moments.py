"""The Mellin moments ⟨ξⁿ⟩ of φ straight from the waves, with no light-front projection."""

from dataclasses import replace

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.core.estimate import Estimate
from lfengine.euclidean.equation import Equation
from lfengine.euclidean.modes import Mode, waves_with
from lfengine.euclidean.relative import RelativeMode, central_moments, from_central
from lfengine.euclidean.solver import PartialWaves

HIGHEST_MOMENT = 16
# Wave n vanishes like √tⁿ, so its limit is taken this far from t = 0. That costs t of accuracy.
_LEAST_SQRT_T = 1e-7
_SPARE_WAVES = 4


def moments(waves: PartialWaves, order: np.ndarray, tolerance: float) -> Estimate:
    """Scaled so that the first of the ∫dα αⁿ φ that symmetry allows is 2."""
    if order.max() > HIGHEST_MOMENT:
        raise Unsupported(f"the partial waves give moments up to order {HIGHEST_MOMENT}")
    count = max(int(order.max()), waves.lowest_wave) + 1
    binomial = from_central(order, count, waves.point.epsilon)

    def quantity(mode: Mode) -> tuple[np.ndarray, np.ndarray]:
        central, doubt = _central(mode, waves, count)
        return binomial @ central, (doubt + mode.wave_truncation) * (binomial @ abs(central))

    with np.errstate(all="ignore"):
        return waves.refined(quantity, tolerance / 2)


def _central(mode: Mode, waves: PartialWaves, count: int) -> tuple[np.ndarray, float]:
    point, lowest = waves.point, waves.lowest_wave
    if abs(point.sqrt_t) < _LEAST_SQRT_T:
        point = replace(point, sqrt_t=1j * _LEAST_SQRT_T)
    radial = mode.sector.radial
    radial = replace(radial, waves=max(radial.waves, count) + _SPARE_WAVES, relative=True)
    equation = Equation(point, radial, waves_with(lowest, point, radial.waves))
    n = np.array(equation.waves)
    emphasis = min(abs(point.sqrt_t), 1.0) ** -(n.clip(lowest, count) - lowest).astype(float)
    found = RelativeMode(equation, waves.eigenvalue, 1e-13, emphasis)
    needed = (n >= lowest) & (n < count)
    psi = equation.propagators(found.gamma)[needed]
    central = np.zeros(count, complex)
    central[n[needed]] = central_moments(psi, n[needed], radial, point.sqrt_t)[:, 0]
    return central / central[lowest], float(found.doubt[0]) + 1e-13
