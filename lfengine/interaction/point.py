"""One checked point of a scalar model, in units of the mean constituent mass.

With r = √x and the partitioning α, the constituents carry q² = x + 2rωa + a², where
a₁ = (1 + α)√t and a₂ = −(1 − α)√t.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lfengine.interaction.kernels import Kernel, PoleSum
from lfengine.interaction.poles import Poles, pole_sum, poles_at
from lfengine.interaction.propagators import Propagator


@dataclass(frozen=True)
class Point:
    sqrt_t: complex
    kernel: Kernel = PoleSum()  # noqa: RUF009
    propagator: Propagator = Propagator()  # noqa: RUF009
    epsilon: float = 0.0
    state: int = 0
    # In place of a kernel, the amplitude can be given as the monopole 1/(q² + γ).
    gamma: float = 0.0

    @classmethod
    def of(
        cls, sqrt_t: complex, beta: float | None = None, delta: float = 0.0, **others: Any
    ) -> "Point":
        """With one exchange at most, and one pole or conjugate pair for each constituent."""
        kernel = PoleSum(() if beta is None else poles_at(float(beta)))
        return cls(complex(sqrt_t), kernel, Propagator(poles_at(1.0, delta=delta)), **others)

    @property
    def t(self) -> complex:
        return self.sqrt_t * self.sqrt_t

    @property
    def is_physical(self) -> bool:
        """Whether the mass M = −2i√t is real."""
        return self.sqrt_t.real == 0

    @property
    def is_ordered(self) -> bool:
        """Whether all couplings are positive at a real mass, and rise with the wave at M = 0."""
        return self.kernel.is_attractive and self.propagator.is_positive

    @property
    def is_dominant(self) -> bool:
        """Whether the state needs no search among others."""
        return not self.state and self.is_ordered

    @cached_property
    def constituents(self) -> tuple[Poles, Poles]:
        """The poles of the first and of the second, of masses 1 ± ε."""
        return self.propagator.of_mass(1 + self.epsilon), self.propagator.of_mass(1 - self.epsilon)

    def shifts(self, alpha: Any) -> tuple[Any, Any]:
        """The shares a₁ and a₂ of the total momentum."""
        return (1 + alpha) * self.sqrt_t, -(1 - alpha) * self.sqrt_t

    def propagator_product(self, r: Any, omega: Any, alpha: Any) -> Any:
        """G₀, broadcast over r, ω and α."""
        first, second = (
            pole_sum(line, r * r + a * a + 2 * r * a * omega)
            for line, a in zip(self.constituents, self.shifts(alpha), strict=True)
        )
        return first * second

    def light_front_poles(self, alpha: Any) -> list[tuple[complex, Any]]:
        """The weight and A(α) of each term 1/(x + A) in the light-front propagator."""
        first, second = self.constituents
        return [
            (w1 * w2, ((1 - alpha) * m1 + (1 + alpha) * m2) / 2 + (1 - alpha**2) * self.t)
            for w1, m1 in first
            for w2, m2 in second
        ]
