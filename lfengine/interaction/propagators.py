"""The constituents' propagator Σ w/(q² + m² mᵢ²), whose lightest m is 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.interaction.poles import Pole, Poles, skew


@dataclass(frozen=True)
class Propagator:
    poles: Poles = (Pole(1.0, 1.0),)

    def of_mass(self, mass: float) -> Poles:
        return tuple(Pole(weight, mass * mass * squared) for weight, squared in self.poles)

    @cached_property
    def masses(self) -> np.ndarray:
        """Complex, one for each pole."""
        return np.sqrt(np.array([pole.mass_squared for pole in self.poles], complex))

    @cached_property
    def skew(self) -> float:
        return skew(self.poles)

    @cached_property
    def threshold(self) -> float:
        """The Im√t at which the first cut reaches the real axis."""
        return float(self.masses.real.min())

    @property
    def has_real_threshold(self) -> bool:
        """Whether the constituents can be on shell together at M = 2."""
        return any(weight and squared == 1 for weight, squared in self.poles)

    @property
    def is_single_pole(self) -> bool:
        return sum(1 for pole in self.poles if pole.weight) == 1 and self.has_real_threshold

    @cached_property
    def is_positive(self) -> bool:
        return all(pole.weight.real >= 0 for pole in self.poles)
