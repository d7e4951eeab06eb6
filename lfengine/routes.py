"""Which route computes what."""

from collections.abc import Iterable

from lfengine.observables import OBSERVABLES
from lfengine.parameters import DEFAULT_TOLERANCE, SPM_TOLERANCE

# What `Estimate.method` can be. Stores keep the position in this list, so it is only appended to.
ROUTES = (
    "given",
    "contour",
    "nakanishi",
    "closed form",
    "contour+spm",
    "nakanishi+spm",
    "spm",
)

_FROM_WAVE_FUNCTION = ("valence_probability", "valence_pdf", "valence_tmd")


def may_use_spm(model: str, method: str, observables: Iterable[str], over_sqrt_t: bool) -> bool:
    """Whether any of the observables can pass through the SPM at some point of a scan."""
    projects = method == "contour" or (method == "auto" and model == "ladder" and over_sqrt_t)
    return projects and any(is_projected(name) for name in observables)


def default_tolerance(
    model: str, method: str, observables: Iterable[str], over_sqrt_t: bool
) -> float | None:
    """The one tolerance that means the same as giving none, if there is one."""
    names = list(observables)
    if not may_use_spm(model, method, names, over_sqrt_t):
        return DEFAULT_TOLERANCE
    all_projected = method == "contour" and all(map(is_projected, names))
    return SPM_TOLERANCE if all_projected else None


def is_projected(name: str) -> bool:
    """Whether the contour method needs the light-front projection for it."""
    return OBSERVABLES[name].light_front or name in _FROM_WAVE_FUNCTION
