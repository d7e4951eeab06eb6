"""Values of α in the form that keeps their digits."""

from typing import Any, NamedTuple

import numpy as np


class Fractions(NamedTuple):
    """1 + α and 1 − α, kept apart because α alone loses them near its ends."""

    plus: Any
    minus: Any

    @classmethod
    def of(cls, alpha: Any) -> "Fractions":
        return cls(1 + alpha, 1 - alpha)

    @property
    def alpha(self) -> Any:
        return (self.plus - self.minus) / 2

    @property
    def product(self) -> Any:
        return self.plus * self.minus

    @property
    def column(self) -> "Fractions":
        return Fractions(self.plus[..., None], self.minus[..., None])

    def joined(self, other: "Fractions") -> "Fractions":
        return Fractions(np.append(self.plus, other.plus), np.append(self.minus, other.minus))
