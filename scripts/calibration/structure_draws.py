"""The samples of points and grids on which form factors and parton distributions are judged."""

from typing import Any

import numpy as np

from scripts.calibration.draws import Draw


def in_domain(draw: Draw) -> dict[str, Any]:
    beta = draw.one_of(0.0, 10.0, draw.decades(-2, 1), draw.decades(-1, 1), draw.between(0, 10))
    second = {"mass": draw.between(beta, 10), "weight": draw.one_of(-0.9, draw.between(-0.9, 2))}
    epsilon = draw.one_of(0.0, draw.one_of(-0.6, 0.6), draw.between(-0.6, 0.6))
    return ({"exchanges": [{"mass": beta}, second]} if draw.chance(0.25) else {"beta": beta}) | {
        "binding": draw.one_of(0.01, 2.0, 2 * draw.decades(-2.3, 0), draw.between(1.2, 2)),
        "epsilon": epsilon,
        "state": draw.one_of(1, 1, 2, 3, 4) * draw.chance(0.3),
    }


def beyond(draw: Draw) -> dict[str, Any]:
    real = [{"mass": entry["mass"], "weight": entry["weight"]} for entry in draw.exchanges()]
    model = {"exchanges": real} if draw.chance(0.3) else {"beta": draw.exchanged_mass()}
    mass = draw.one_of(draw.decades(-7, 0), 2 - draw.decades(-5, 0), draw.between(0, 2))
    return model | draw.constituents() | {"mass": mass, "tolerance": draw.tolerance()}


def contour(draw: Draw) -> dict[str, Any]:
    arguments = in_domain(draw) | {"method": "contour", "state": int(draw.chance(0.15))}
    height = 1 - max(arguments.pop("binding"), 0.1) / 2
    if draw.chance(0.4):
        return arguments | {"mass": 2 * height}
    tolerance = draw.decades(-5, -1) if draw.chance(0.3) else None
    return arguments | {"sqrt_t": complex(draw.between(0.1, 0.6), height), "tolerance": tolerance}


def grid_axis(draw: Draw, name: str, wide: bool) -> np.ndarray:
    """Single values and ends as often as whole curves."""
    count = draw.one_of(1, 1, 3)
    if name == "order":
        return draw.random.integers(0, draw.one_of(7, 7, 7, 65), count)
    if name != "q2":
        return np.array(draw.axis(name)[:3])
    top = draw.one_of(0, 4, 9 if wide else 4)
    return np.array([draw.one_of(0, 10**top, draw.decades(-3, top)) for _ in range(count)], float)
