"""The quark's mass for a given mass of the meson, which rises with it, by the secant method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

from lfengine.core.errors import NoSolution, Unsupported
from lfengine.mesons.interaction import Interaction
from lfengine.mesons.level import Level
from lfengine.mesons.shell import Meson, polished, searched

# mass² ≈ m(a + b·mass), for two quarks of the mass m, from the pion to charmonium.
_A, _B = 5.2, 1.8
# Of the first guess: other starts, should that one be out of reach, and the lightest quark tried.
_STARTS, _LIGHTEST = (1, 0.5, 2, 0.15), 1e-9
_MOST_STEPS, _MOST_RETREATS = 16, 3
_SURVEY_ACCURACY = 1e-4


@dataclass(frozen=True)
class Tuning:
    mass: float
    # None if it is as heavy as the quark.
    antiquark: float | None

    def searched(self, interaction: Interaction) -> Meson:
        def solve(quark: float, _: Meson | None = None) -> Meson:
            return searched(interaction, self._masses(quark))

        refusals = []
        for factor in _STARTS:
            try:
                start = solve(factor * self._guess)
            except Unsupported as refusal:
                refusals.append(refusal)
            else:
                return self._tuned(solve, replace(start, rise=self._rise), _SURVEY_ACCURACY)
        raise refusals[0]

    def polished(self, level: Level, near: Meson) -> Meson:
        def solve(quark: float, near: Meson) -> Meson:
            return polished(level, replace(near, masses=self._masses(quark)))

        start = solve(near.masses[0], near)
        return self._tuned(solve, start, start.noise)

    @property
    def _rise(self) -> float:
        return (_A + _B * self.mass) / (1 if self.antiquark is None else 2)

    @property
    def _guess(self) -> float:
        total = self.mass**2 / self._rise
        return max(total - (self.antiquark or 0), total / 20)

    def _masses(self, quark: float) -> tuple[float, float]:
        return quark, quark if self.antiquark is None else self.antiquark

    def _tuned(self, solve: Callable[[float, Meson], Meson], meson: Meson, aim: float) -> Meson:
        target, lightest, retreats = self.mass**2, _LIGHTEST * self._guess, 0
        lack = inf
        for _ in range(_MOST_STEPS):
            quark, before, lack = meson.masses[0], lack, target - meson.mass_squared
            # The noise of the eigenvalue is absolute, and can exceed the aim for a light meson.
            stalled = abs(before) / 2 < abs(lack) < aim * meson.pair.threshold**2
            if stalled or abs(lack) <= aim * target:
                return replace(meson, detuning=abs(lack))
            if lack < 0 and quark <= lightest:
                least = f"{meson.mass_squared**0.5:.6g} GeV"
                raise NoSolution(f"with this antiquark even the lightest quark gives {least}")
            trial = max(quark + lack / meson.rise / 2**retreats, lightest)
            if trial == quark:
                continue
            try:
                latest = solve(trial, replace(meson, mass_squared=target))
            except Unsupported:
                if (retreats := retreats + 1) > _MOST_RETREATS:
                    raise
                continue
            rise = (latest.mass_squared - meson.mass_squared) / (trial - quark)
            above_noise = abs(lack) > 1e3 * meson.noise * abs(meson.mass_squared) and rise > 0
            meson, retreats = replace(latest, rise=rise if above_noise else meson.rise), 0
        raise Unsupported(f"no quark within reach gives {self.mass:g} GeV: {meson.pair.poles}")
