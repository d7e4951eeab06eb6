"""Seeded arguments over all that `solve` accepts, crowded towards the edges of each range."""

from typing import Any

import numpy as np

import lfengine


class Draw:
    def __init__(self, seed: int, index: int) -> None:
        self.random = np.random.default_rng([seed, index])

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def one_of(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def decades(self, low: float, high: float) -> float:
        return 10 ** self.between(low, high)

    def exchanged_mass(self) -> float:
        if self.chance(0.3):
            return self.one_of(0.0, 0.0, 0.4, 20.0, self.decades(-7, -2), self.decades(1, 3))
        return self.decades(-1.5, 1)

    def model(self) -> dict[str, Any]:
        if self.chance(0.55):
            delta = self.one_of(self.between(0, 0.5), self.decades(-5, 2)) * self.chance(0.2)
            return {"beta": self.exchanged_mass(), "delta": delta}
        exchanges = self.function() if self.chance(0.2) else self.exchanges()
        return {"exchanges": exchanges} | ({"propagator": self.line()} if self.chance(0.4) else {})

    def exchanges(self) -> list[dict[str, float]]:
        return [
            {
                "mass": self.decades(-1, 1) if k else self.exchanged_mass(),
                "weight": self.one_of(1, -1, self.between(-1.5, 3)) if k else 1.0,
                "delta": self.between(0, 1) * self.chance(0.2),
            }
            for k in range(self.one_of(1, 2, 2, 2, 3, 3, 4, 8))
        ]

    def line(self) -> list[dict[str, float]]:
        return [
            {
                "mass": 1 + self.decades(-1.5, 0.7) * bool(k),
                "weight": self.between(-0.5, 1) if k else self.between(0.6, 1.5),
                "delta": self.between(0, 0.6) * self.chance(0.25),
            }
            for k in range(self.one_of(2, 2, 3))
        ]

    def function(self) -> Any:
        light, power = self.decades(-1.3, 0.3), self.one_of(1, 2, 3)
        heavy = light + self.decades(-0.3, 0.8)
        if self.chance(0.7):
            return lfengine.Exchange(
                lambda l2: (heavy**2 / (l2 + heavy**2)) ** power / (l2 + light**2),
                poles=[light, heavy],
            )
        return lfengine.Exchange(
            lambda l2: 1 / np.sqrt(l2 + light**2) / np.sqrt(l2 + heavy**2),
            branch_points=[light, heavy],
        )

    def constituents(self) -> dict[str, Any]:
        near_one = self.one_of(-1, 1) * (1 - self.decades(-5, -1))
        epsilon = self.one_of(0.0, 0.0, 0.0, self.between(-0.9, 0.9), self.between(-0.6, 0.6))
        epsilon = self.one_of(near_one, self.decades(-8, -2)) if self.chance(0.15) else epsilon
        state = self.one_of(1, 1, 2, 2, 3, 3, 4, 5, int(self.between(6, 15))) * self.chance(0.3)
        return {"epsilon": epsilon, "state": state}

    def kinematics(self, epsilon: float) -> dict[str, Any]:
        if self.chance(0.6):
            special = 0.0, self.decades(-7, -1), 2 * abs(epsilon), 2 - self.decades(-6, -2)
            return {"mass": self.one_of(*special) if self.chance(0.3) else self.between(0, 1.99)}
        real = self.decades(-3, 1.5) if self.chance(0.25) else self.between(0.1, 0.8)
        height = self.one_of(0.0, 1.0, self.between(0.85, 2)) if self.chance(0.3) else None
        return {"sqrt_t": complex(real, self.between(0, 0.9) if height is None else height)}

    def tolerance(self) -> float | None:
        return (
            None if self.chance(0.4) else self.one_of(self.decades(-10, -6), self.decades(-6, -0.5))
        )

    def axis(self, name: str) -> list[float]:
        """A single value as often as a grid, since each is then judged by its own size."""
        return [self._value(name) for _ in range(self.one_of(1, 1, 2, 5))]

    def _value(self, name: str) -> float:
        if name == "alpha":
            edge = self.one_of(-1, 1) * (1 - self.decades(-9, -1))
            return self.one_of(edge, edge, 0.0, self.between(-1, 1), self.between(-1, 1))
        if name == "order":
            return self.one_of(
                int(self.between(0, 7)), int(self.between(0, 7)), int(self.between(7, 65))
            )
        return self.one_of(0.0, self.decades(-6, 9), self.decades(-2, 2))
