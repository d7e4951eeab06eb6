"""What is projected onto the light front: G₀ times a factor that is made from Γ."""

import numpy as np

from lfengine.contour.projection import Samples
from lfengine.interaction.point import Point


class Integrand:
    """The factor Γ itself, which gives ψ. A subclass projects something else."""

    # The factor's power of Γ.
    power = 1
    # Whether, with equal masses, the projection has the state's parity in α.
    keeps_parity = True

    def in_waves(self, point: Point, r: np.ndarray, gamma: np.ndarray) -> np.ndarray:
        """The factor at α = ε, like Γ by wave and r. Each wave needs its relative accuracy."""
        return gamma

    def at_samples(self, point: Point, at: Samples, gamma: np.ndarray) -> np.ndarray:
        """The factor at any ω, like Γ by variant and sample."""
        return gamma

    def shape(self, alpha: np.ndarray, psi: np.ndarray) -> np.ndarray:
        """A rough projection with the right powers at α = ±1, from a rough ψ or φ."""
        return psi
