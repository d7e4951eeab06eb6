"""Two quarks, and how they share the meson's momentum so that both stay clear of their poles."""

from dataclasses import dataclass, replace

import numpy as np

from lfengine.core.errors import NoSolution
from lfengine.mesons.equation import Amplitude
from lfengine.mesons.flavour import Flavour, breaks_chiral_symmetry, flavour
from lfengine.mesons.gap import RealQuark
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.level import Level
from lfengine.mesons.waves import Circle

# Of the way to the poles. Beyond it, the finest level no longer gives six digits.
NEAREST_APPROACH = 0.9


@dataclass(frozen=True)
class Pair:
    first: Flavour
    second: Flavour
    # The first quark takes this much more than its share, in proportion.
    skew: float = 0.0

    @classmethod
    def of(cls, interaction: Interaction, masses: tuple[float, float]) -> "Pair":
        if not any(masses) and not breaks_chiral_symmetry(interaction):
            raise NoSolution(
                "the interaction is too weak to break chiral symmetry, so there is no massless pion"
            )
        return cls(flavour(interaction, masses[0]), flavour(interaction, masses[1]))

    @property
    def scale(self) -> float:
        return min(self.first.scale, self.second.scale)

    @property
    def threshold(self) -> float:
        """The mass at which both parabolas would reach their poles."""
        return self.first.pole.height + self.second.pole.height

    @property
    def poles(self) -> str:
        quarks = dict.fromkeys((self.first, self.second))
        return ", and ".join(
            f"the quark of {q.mass:.4g} GeV has a pole at {q.pole}" for q in quarks
        )

    def repartitioned(self, mass: float) -> "Pair":
        """With the lighter quark a fifth of the way nearer to its pole, or by a quarter at most."""
        room = min(self.threshold / mass - 1, 1.25) / 5 if mass else 0.25
        ratio = self.second.pole.height / self.first.pole.height
        return replace(self, skew=room if ratio >= 1 else -room * ratio)

    def amplitude(
        self,
        level: Level,
        quarks: tuple[RealQuark, RealQuark],
        mass: float,
        near: Amplitude | None,
    ) -> Amplitude:
        eta = (1 + self.skew) * self.first.pole.height / self.threshold
        larger, q = max(eta, 1 - eta), level.grid.q
        limit = np.minimum(
            self.first.pole.convergence_radius(q, eta * mass) / eta,
            self.second.pole.convergence_radius(q, (1 - eta) * mass) / (1 - eta),
        )
        circle = Circle.within(level.grid, level.resolution.waves, larger * mass, larger * limit)
        return level.amplitude(quarks, (eta / larger, (eta - 1) / larger), circle, near)
