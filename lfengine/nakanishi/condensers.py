"""Nodes and poles for functions that are needed on one set, and singular on another.

With B(z) = Π (z − node)/(z − pole), the error of the interpolation at z is an integral of B(z)/B(p)
over the singular points p. It is least if nodes and poles spread over the two sets like the charges
on a condenser. Singularities have the strength `height`/(`scale` + |p|), so they fade far out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lfengine.nakanishi.rational import Interpolation

# Far singularities are about this much weaker than their bound. The nearest ones are multiple
# poles, and ten times stronger. With these, errors are alike at small and large z.
_FAR_WEAKNESS, _NEAR_EXCESS = 6.0, 2.5


@dataclass(frozen=True)
class RealCondenser:
    """Needed from `start` up, and singular from `start` − `gap` down. The charges are known."""

    start: float
    gap: float
    height: float
    scale: float

    def interpolation(self, accuracy: float, level: int, most: int) -> Interpolation | None:
        """Nodes and poles mirror each other, at gap × sinh² s from their ends."""
        reach = self.height / accuracy / _FAR_WEAKNESS
        s = np.linspace(0, np.arcsinh(np.sqrt(max(reach / self.gap, 1))), 64)
        # An error of e^−Λ takes Λ/π² nodes for each factor e.
        exponent = np.log1p(reach / (self.scale / _FAR_WEAKNESS + self.gap * np.sinh(s) ** 2))
        density = (exponent + _NEAR_EXCESS / np.cosh(s / 1.5)) * 2 / np.pi**2
        charge = (np.cumsum(density) - (density + density[0]) / 2) * s[1]
        if (count := int(charge[-1]) + 1) >= most:
            return None
        marks = np.interp((np.arange(count) + 0.5) * charge[-1] / (count + 0.7), charge, s)
        distances = self.gap * np.sinh(marks) ** 2
        nodes = self.start + np.append(1e3 * (reach + self.gap), distances)
        return Interpolation.through(nodes, self.start - self.gap - distances)


@dataclass(frozen=True, eq=False)
class Condenser:
    """Two sets of any shape, by samples. Each node and pole goes where the error is worst so far.

    These are Leja-Bagby points. They need about a quarter more than the best choice would.
    """

    needed: np.ndarray
    singular: np.ndarray
    height: float
    scale: float
    # How much an error at each of the needed points matters.
    importance: np.ndarray | float = 1.0

    def interpolation(self, accuracy: float, level: int, most: int) -> Interpolation | None:
        """None if it would take more than `most` nodes. Each level starts elsewhere."""
        needed, singular = self.needed, self.singular
        here, there, closeness = self._facing
        nodes = [needed[2 + 3 * level]]
        poles: list[complex] = []
        on_needed, on_singular = (
            self.importance * abs(needed - nodes[0]),
            self.height / (self.scale + abs(singular)),
        )
        while len(nodes) <= most:
            suspect = needed[here[(on_needed[here] * on_singular[there] * closeness).argmax()]]
            strongest = (on_singular / abs(singular - suspect)).argmax()
            pole = singular[strongest]
            errors = on_needed / abs(needed - pole)
            worst = errors.argmax()
            if errors[worst] * on_singular[strongest] <= accuracy:
                return Interpolation.through(np.array(nodes), np.array(poles))
            node = needed[worst]
            on_needed = errors * abs(needed - node)
            on_singular *= abs((singular - pole) / (singular - node))
            nodes.append(node)
            poles.append(pole)
        return None

    @cached_property
    def _facing(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each sample with one of the other kind that is near it, and their inverse distance."""
        needed, singular = self.needed, self.singular
        one, other = abs(needed - needed[0]), abs(singular - singular[0])
        here = np.append(np.arange(len(needed)), _alike(other, one))
        there = np.append(_alike(one, other), np.arange(len(singular)))
        return here, there, 1 / abs(needed[here] - singular[there])


def _alike(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each point, the other one that is next in size."""
    order = others.argsort()
    return np.asarray(order[np.searchsorted(others[order[:-1]], points)])
