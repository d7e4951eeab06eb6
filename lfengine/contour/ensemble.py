"""Many SPM fractions from complex √t to one real mass, and what their disagreement implies.

The variable of the fractions is κ = √(1 + t), which unfolds the branch point at threshold. A
quantity that is real at real masses obeys f(κ̄) = f̄(κ), so every support point also enters with
its mirror image, and the target lies between the two sets rather than beyond one.
"""

from typing import NamedTuple

import numpy as np

from lfengine.numerics.spm import SPM

FEWEST_POINTS, MOST_POINTS = 10, 50

# Most of an input's error is smooth in t. Only this share is taken for noise, and not fitted.
_NOISE_SHARE = 1e-3
_OUTLIER = 10.0


class Continued(NamedTuple):
    mean: np.ndarray
    sigma: np.ndarray
    error: np.ndarray


def usable_points(sqrt_t: np.ndarray, values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Indices of the distinct, finite points, without any that are far worse than the rest."""
    index = np.flatnonzero(np.isfinite(values).all(axis=1) & np.isfinite(errors).all(axis=1))
    kappa = _kappa(sqrt_t[index])
    index = index[np.unique((kappa.real + 1j * np.abs(kappa.imag)).round(12), return_index=True)[1]]
    if len(index) <= FEWEST_POINTS:
        return index
    worst = errors[index].max(axis=1, initial=0.0)
    return index[worst <= max(30 * np.median(worst), np.sort(worst)[FEWEST_POINTS - 1])]


def remoteness(sqrt_t: np.ndarray, mass: float) -> np.ndarray:
    """The pseudo-hyperbolic distance in Re κ > 0: about what each term takes off the error."""
    kappa, target = _kappa(sqrt_t), np.sqrt(1 - mass**2 / 4)
    return np.asarray(np.abs(kappa - target) / np.abs(kappa + target))


def continue_ensemble(
    sqrt_t: np.ndarray,
    values: np.ndarray,
    errors: np.ndarray,
    mass: float,
    series: np.ndarray,
) -> Continued:
    """Continue each column of values.

    The first columns are terms that the matrix `series` sums, and adds to the remaining ones.
    """
    terms = series.shape[1]
    kappa, target = _kappa(sqrt_t), np.sqrt(1 - mass**2 / 4)
    distance = remoteness(sqrt_t, mass)
    ranked = np.argsort(distance, kind="stable")
    noise = _NOISE_SHARE * np.median(errors, axis=0)

    def fractions(pool: np.ndarray, step: int) -> list[SPM]:
        counts = range(min(FEWEST_POINTS, len(pool) - 4), min(MOST_POINTS, len(pool)) + 1, step)
        subsets = (pool[np.linspace(0, len(pool) - 1, n).round().astype(int)] for n in counts)
        return [_mirrored(kappa[subset], values[subset], noise) for subset in subsets]

    def at_target(ensemble: list[SPM], omit: int = 0) -> np.ndarray:
        columns = _without_outliers(np.array([f(target, omit=omit).real for f in ensemble]))
        # No fraction fits a column of mere noise. Its own scatter is then the best that is known.
        scatter = values[ranked[np.linspace(0, len(ranked) - 1, len(ensemble)).astype(int)]].real
        columns = np.where(np.isnan(columns), scatter, columns)
        return columns[:, :terms] @ series.T + columns[:, terms:]

    ensemble = fractions(ranked, 2)
    members = at_target(ensemble)
    mean, sigma = members.mean(axis=0), members.std(axis=0)
    # All subsets can err alike. Shorter fractions and a longer way to the target do not.
    variants = [at_target(ensemble[::3], omit) for omit in (1, 2)]
    variants.append(at_target(fractions(ranked[len(ranked) // 5 :], min(len(ranked) // 6, 8))))
    shifts = np.array([np.abs(variant.mean(axis=0) - mean) for variant in variants])
    nearest = min(distance.min(), 0.999)
    # Two terms back lies a further factor of convergence, which matters in a short fraction.
    shifts[1] *= min(1, 2 * nearest)
    shift = shifts.max(axis=0)
    remainder = shift * (1 + nearest) / (1 - nearest)
    inherited = np.median(errors[ranked[:FEWEST_POINTS], terms:], axis=0)
    return Continued(mean, sigma, 2 * sigma + remainder + 2 * inherited + 1e-13 * np.abs(mean))


def _kappa(sqrt_t: np.ndarray) -> np.ndarray:
    return np.sqrt(1 + sqrt_t**2)


def _mirrored(kappa: np.ndarray, values: np.ndarray, noise: np.ndarray) -> SPM:
    off_axis = np.abs(kappa.imag) > 1e-9
    points = np.concatenate([kappa, kappa[off_axis].conj()])
    both = np.concatenate([values, values[off_axis].conj()])
    return SPM(points, both, noise=noise, strict=False)


def _without_outliers(members: np.ndarray) -> np.ndarray:
    """Put the median in place of a fraction that failed, or has a stray pole at the target."""
    masked = np.ma.masked_invalid(members)
    median = np.ma.median(masked, axis=0)
    deviation = np.abs(masked - median)
    stray = (deviation > _OUTLIER * np.ma.median(deviation, axis=0)).filled(True)
    return np.where(stray, median.filled(np.nan), members)
