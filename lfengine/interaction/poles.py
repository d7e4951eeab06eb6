"""Sums of poles Σ w/(q² + m²), and the lists in which users write them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate
from math import log
from typing import Any, NamedTuple

import numpy as np

from lfengine.core.tables import Parameter

MOST_ENTRIES = 8


class Pole(NamedTuple):
    """Both are floats for a real pole. Complex poles come in conjugate pairs."""

    weight: complex
    mass_squared: complex


Poles = tuple[Pole, ...]


def poles_at(mass: float, weight: float = 1.0, delta: float = 0.0) -> Poles:
    """A real pole, or for δ > 0 the mean of the pair mass²(1 ± iδ)."""
    squared = mass * mass
    if delta == 0 or mass == 0:
        return (Pole(weight, squared),)
    return tuple(Pole(weight / 2, squared * complex(1, sign * delta)) for sign in (1, -1))


def merged(poles: Iterable[Pole]) -> Poles:
    """From the lightest up, with one pole for each mass."""
    weights: dict[complex, complex] = defaultdict(float)
    for weight, mass_squared in poles:
        weights[mass_squared] += weight
    return tuple(Pole(weights[m], m) for m in sorted(weights, key=lambda m: (m.real, -m.imag)))


def pole_sum(poles: Poles, q_squared: Any) -> Any:
    return sum(weight / (q_squared + mass_squared) for weight, mass_squared in poles)


def skew(poles: Poles) -> float:
    """The largest δ of any pair."""
    return max((abs(m.imag / m.real) for _, m in poles if m.imag), default=0.0)


def keeps_sign(poles: Poles, sign: int) -> bool:
    """Whether the sum surely has this sign, at every momentum and at every distance.

    Both fall with the mass, so it is enough that no partial sum of the weights has the other sign.
    """
    return not skew(poles) and all(sign * w >= 0 for w in accumulate(p.weight.real for p in poles))


def attracts_at_every_distance(poles: Poles) -> bool:
    """Also where a light attraction outweighs heavier poles that repel or oscillate.

    The potential is an integral of Σ w(1 + μs)exp(−μs)/s³ along a line, so that sum decides.
    """
    if keeps_sign(poles, 1):
        return True
    weights, squares = np.array(poles, complex).T
    masses = np.sqrt(squares)
    gap = (masses[1:].real - masses[0].real).min(initial=np.inf)
    if masses[0].imag or not 0 < gap < np.inf:
        return False
    s = np.exp(np.linspace(log(1e-2 / abs(masses).max()), log(40 / gap), 150))[:, None]
    terms = weights * (1 + masses * s) * np.exp((masses[0] - masses) * s)
    # A term that has begun to oscillate counts at its worst.
    return bool(np.where(abs(masses.imag) * s < 1.5, terms.real, -abs(terms)).sum(axis=1).min() > 0)


class Entry(NamedTuple):
    """One entry of a list. Each value is a number, or the name of a parameter."""

    mass: float | str
    weight: float | str = 1.0
    delta: float | str = 0.0


_NOT_NEGATIVE = Parameter("", "", "", None, "0 or more", lambda v: v >= 0)
_RULES = {
    "exchanges": {"mass": _NOT_NEGATIVE, "weight": Parameter("", "", ""), "delta": _NOT_NEGATIVE},
    "propagator": {
        "mass": Parameter("", "", "", None, "1 or more, as the lightest is 1", lambda v: v >= 1),
        "weight": Parameter("", "", ""),
        "delta": _NOT_NEGATIVE,
    },
}


def entries(kind: str, listed: Any) -> tuple[Entry, ...]:
    """The checked list of `exchanges` or of a `propagator`."""
    if not isinstance(listed, list | tuple):
        raise ValueError(f'{kind} must be a list such as [{{"mass": 1}}], not {listed!r}')
    if not 1 <= len(listed) <= MOST_ENTRIES:
        raise ValueError(f"{kind} must have 1 to {MOST_ENTRIES} entries, not {len(listed)}")
    found = tuple(_entry(kind, f"{kind}[{k}]", item) for k, item in enumerate(listed))
    if kind == "propagator" and not any(e.mass == 1 or isinstance(e.mass, str) for e in found):
        raise ValueError("the lightest mass of a propagator must be 1, the constituent's own")
    return found


def _entry(kind: str, place: str, item: Any) -> Entry:
    if not isinstance(item, Mapping) or "mass" not in item:
        raise ValueError(f"{place} must give a mass, and may give a weight and a delta: {item!r}")
    if strangers := [key for key in item if key not in Entry._fields]:
        raise ValueError(f"{place} takes mass, weight and delta, not {strangers[0]!r}")
    rules = {key: replace(_RULES[kind][key], name=f"{place}.{key}") for key in item}
    return Entry(**{k: v if isinstance(v, str) else rules[k].check(v) for k, v in item.items()})


def named_values(lists: Mapping[str, tuple[Entry, ...]]) -> dict[str, Parameter]:
    """A parameter for each name, which obeys the rule of every place where it stands."""
    places: dict[str, dict[str, Parameter]] = defaultdict(dict)
    for kind, listed in lists.items():
        for k, entry in enumerate(listed):
            for key, value in entry._asdict().items():
                if isinstance(value, str):
                    places[value][f"{kind}[{k}].{key}"] = _RULES[kind][key]
    return {name: _parameter(name, rules) for name, rules in places.items()}


def _parameter(name: str, rules: Mapping[str, Parameter]) -> Parameter:
    strictest = min(rules.values(), key=lambda rule: rule.allows(-1) + rule.allows(0))
    return replace(strictest, name=name, label=name, description=f"Stands for {', '.join(rules)}")


def with_values(listed: Iterable[Entry], values: Mapping[str, float]) -> tuple[Any, ...]:
    """The entries with numbers in place of names."""
    return tuple(tuple([values[v] if isinstance(v, str) else v for v in e]) for e in listed)


def poles_of(listed: Iterable[Entry], values: Mapping[str, float]) -> Poles:
    poles = [pole for entry in with_values(listed, values) for pole in poles_at(*entry)]
    return merged(poles) if len(poles) > 1 else tuple(poles)
