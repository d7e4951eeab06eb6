"""All that one level of refinement fixes: the nodes in X and α, and the orders of the rules."""

from dataclasses import dataclass

import numpy as np

from lfengine.nakanishi.fractions import FractionGrid
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.geometry import Geometry
from lfengine.nakanishi.maps import Fractions
from lfengine.nakanishi.rational import Interpolation


@dataclass(frozen=True, eq=False)
class Grid:
    geometry: Geometry
    momenta: Interpolation
    fractions: FractionGrid
    digits: float

    @property
    def frame(self) -> Frame:
        return self.geometry.frame

    @property
    def gauss_order(self) -> int:
        """Between two nodes in α, which lie closer where the integrand is harder."""
        return int(0.8 + 0.65 * self.digits)

    def step(self, clearance: float) -> float:
        """Of a trapezoidal rule whose integrand is analytic that far from the real axis."""
        return float(2 * np.pi * clearance / (np.log(10) * self.digits))

    def taken_over(self, other: "Grid", values: np.ndarray) -> np.ndarray:
        """Values on the nodes of the other grid, interpolated to these."""
        values = values.reshape(-1, len(other.momenta))
        in_alpha = other.fractions.cardinals(self.fractions.carriers)
        return np.asarray(in_alpha @ values @ other.momenta.cardinals(self.momenta.nodes))

    def factors(self, big_x: np.ndarray, at: Fractions) -> np.ndarray:
        """F over its envelope is the sum, over a new first axis, of these times its parts."""
        frame, weights = self.frame, self.frame.pole_weights
        if not frame.has_shifts:
            return np.ones((1,) * (1 + big_x.ndim))
        pairs = np.outer(weights, weights).reshape(*2 * weights.shape, *big_x.ndim * (1,))
        terms = pairs * big_x / (big_x + frame.pair_shifts(at))
        return np.concatenate([terms.sum(axis=0), terms.sum(axis=1)])
