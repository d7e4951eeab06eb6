"""Partial waves as harmonics in a plane: Uₘ(s cos φ) = Σₙ Rₘⁿ(s) eⁱⁿᵠ, with Zernike's Rₘⁿ."""

import numpy as np

# Of the last wave that is asked for. Later ones below this share are left out.
_NEGLIGIBLE = 1e-11


def zernike_sums(
    waves: np.ndarray, column: np.ndarray, s_squared: np.ndarray, count: int
) -> np.ndarray:
    """Σₘ waves[m, column] Rₘⁿ(s)/sⁿ, by n below `count` and by pair of a column and an s².

    For m = n + 2k that quotient is the Jacobi polynomial Pₖ⁽⁰ⁿ⁾(2s² − 1).
    """
    size = abs(waves)
    matters = size > _NEGLIGIBLE * size[count - 2 : count].max(axis=0)
    terms = ((len(waves) + 1 - matters[::-1].argmax(axis=0)) // 2)[column]
    # Far from the poles the waves fall fast, so most pairs drop out of the recurrence early.
    ranked = np.argsort(-terms, kind="stable")
    column, y, terms = column[ranked], 2 * s_squared[ranked] - 1, terms[ranked]
    present = np.flatnonzero([waves[n::2].any() for n in range(count)])
    n, waves = present[:, None], np.concatenate([waves, np.zeros_like(waves[:count])])
    sums = waves[present][:, column]
    older, newer = np.ones(sums.shape), ((n + 2) * y - n) / 2
    for k in range(1, terms[0]):
        active, m = np.count_nonzero(terms > k), n + 2 * k
        older, newer = older[:, :active], newer[:, :active]
        sums[:, :active] += newer * waves[m[:, 0]].take(column[:active], axis=1)
        lead = 2 * (k + 1) * (k + n + 1) * m
        slope, offset = (m + 1) * (m + 2) * m / lead, (m + 1) * n * n / lead
        memory = 2 * k * (k + n) * (m + 2) / lead
        older, newer = newer, (slope * y[:active] - offset) * newer - memory * older
    found = np.zeros((count, len(ranked)), complex)
    found[n, ranked] = sums
    return found
