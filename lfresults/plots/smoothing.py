"""A curve in α is smooth, and so is its picture, even where the grid is too coarse for its peak."""

import numpy as np

_FEWEST_POINTS, _MOST_POINTS = 9, 200
_STEPS = 8
# Of the curve's height: a chord that strays less shows no corner.
_VISIBLE = 2e-3


def smoothed(at: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Through every given point, and with the same gaps."""
    known = np.isfinite(values)
    if not _FEWEST_POINTS <= known.sum() <= _MOST_POINTS or np.diff(at).min() < 1e-9:
        return at, values
    steps = np.arange((len(at) - 1) * _STEPS + 1) / _STEPS
    fine, chords = (np.interp(steps, np.arange(len(at)), part) for part in (at, values))
    curve = chords.copy()
    for run in np.split(np.arange(len(at)), np.flatnonzero(np.diff(known)) + 1):
        if known[run[0]] and len(run) > 3:
            inside = slice(run[0] * _STEPS, run[-1] * _STEPS + 1)
            curve[inside] = _spline(at[run], values[run], fine[inside])
    curve[::_STEPS] = values
    is_visible = np.nanmax(abs(curve - chords)) > _VISIBLE * np.ptp(values[known])
    return (fine, curve) if is_visible else (at, values)


def _spline(at: np.ndarray, values: np.ndarray, fine: np.ndarray) -> np.ndarray:
    """A cubic spline, unless it rings; the monotone one is flatter, but never does."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    curve = CubicSpline(at, values)(fine)
    return np.asarray(
        curve if _turns(curve) <= _turns(values) else PchipInterpolator(at, values)(fine)
    )


def _turns(values: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(np.diff(values) > 0)))
