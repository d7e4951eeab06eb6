"""A function with known singularities as a short sum of poles.

The candidates lie on the ray from each singularity away from the origin. There a few close poles
make up one of higher order, and a geometric row of them a cut. They are taken one at a time, each
the one that removes most of the misfit, which keeps their number and their weights small.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lfengine.core.errors import Unsupported
from lfengine.interaction.poles import Pole, Poles, merged

_MOST_POLES = 64
# A rough fit shows, by the change that it makes, the error of the fine one.
_FINE, _ROUGH = 2e-11, 2e-9
_WORST = 1e-5
_BEYOND = np.concatenate([[0], np.geomspace(0.02, 1e12, 160)])
_MASSLESS = np.concatenate([[0], np.geomspace(1e-8, 1e12, 200)])
# Round-off in a sum of cancelling weights, which the fit trades against its misfit.
_ROUND_OFF = 1e-15


def fitted_poles(
    function: Callable[[np.ndarray], np.ndarray],
    masses: Sequence[complex],
    angle: float,
    rough: bool,
) -> Poles:
    """Equal to the function for |arg ℓ²| ≤ angle."""
    declared = np.array([m * m for m in masses] + [np.conj(m * m) for m in masses if m.imag])
    least = max(abs(declared).min(), 1e-4)
    l2 = _samples(least, abs(declared).max(), angle)
    # A pole at the lightest mass is the measure: the error in D counts against its size.
    values = function(l2) * (l2 + least) * l2 / (l2 + 1e-3 * least)
    size = abs(values).max()
    candidates = np.concatenate([s * (1 + _BEYOND) if s else _MASSLESS for s in declared])
    candidates = np.concatenate([declared, candidates])
    candidates = candidates[candidates.imag >= 0]
    columns = _real_columns(l2, candidates) * ((l2 + least) * l2 / (l2 + 1e-3 * least))[:, None]
    chosen = list(np.unique(candidates[: (declared.imag >= 0).sum()], return_index=True)[1])
    chosen, weights, misfit = _greedy(columns, values / size, chosen, rough)
    if misfit > _WORST:
        raise Unsupported(
            f"the declared poles and branch points do not account for D, which they miss by "
            f"{misfit:.0e}; it has other singularities, or grows off the real axis"
        )
    return merged(_poles(candidates[chosen], weights * size))


def _samples(least: float, most: float, angle: float) -> np.ndarray:
    real = np.exp(np.arange(np.log(1e-6 * least), np.log(1e10 * (1 + most)), 0.1))
    # A path leaves the real axis only while r is of the size of the constituents' momenta.
    return np.concatenate([real, real[real < 100] * np.exp(1j * angle)]) if angle else real


def _real_columns(l2: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """Indexed by part, sample and candidate: a pair has a real and an imaginary weight."""
    one, other = (1 / (l2[:, None] + s) for s in (candidates, candidates.conj()))
    return np.array([one + other, 1j * (one - other)])


def _greedy(
    columns: np.ndarray, values: np.ndarray, chosen: list[int], rough: bool
) -> tuple[list[int], np.ndarray, float]:
    columns = np.concatenate([columns.real, columns.imag], axis=1)
    target, norms = np.append(values.real, values.imag), np.linalg.norm(columns, axis=1) + 1e-300
    columns = columns / norms[:, None]
    fits = []
    while True:
        system = np.concatenate(columns[..., chosen], axis=1)
        vectors, singular, rows = np.linalg.svd(system, full_matrices=False)
        kept = singular > _ROUND_OFF * singular[0]
        vectors = vectors[:, kept]
        solution = rows[kept].T @ (target @ vectors / singular[kept])
        residual = target - system @ solution
        misfit = float((abs(residual) + _ROUND_OFF * abs(system) @ abs(solution)).max())
        real, imaginary = solution.reshape(2, -1) / norms[:, chosen]
        fits.append((list(chosen), real + 1j * imaginary, misfit))
        if misfit <= _FINE or len(chosen) >= _MOST_POLES:
            break
        fresh = columns - vectors @ (vectors.T @ columns)
        gain = ((residual @ fresh) ** 2 / ((fresh**2).sum(axis=1) + 1e-22)).sum(axis=0)
        gain[chosen] = 0
        chosen.append(int(gain.argmax()))
    best = min(fits, key=lambda fit: fit[2])
    goal = max(_ROUGH, 10 * best[2]) if rough else best[2]
    return next(fit for fit in fits if fit[2] <= goal)


def _poles(masses_squared: np.ndarray, weights: np.ndarray) -> list[Pole]:
    poles = []
    for squared, weight in zip(masses_squared.tolist(), weights.tolist(), strict=True):
        if squared.imag:
            poles += [Pole(weight, squared), Pole(weight.conjugate(), squared.conjugate())]
        else:
            poles.append(Pole(2 * weight.real, squared.real))
    return poles
