"""The branch cuts, the region R_ε and the integration contour of one point of a scan."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lfengine.contour.cuts import Geometry, geometry
from lfengine.errors import Unsupported
from lfengine.interaction.point import Point
from lfengine.observables import AXES
from lfengine.parameters import MODELS, PARAMETERS
from service.plots.canvas import dress, prepare
from service.plots.curves import PALETTE
from service.plots.labels import add_heading, label, request_of
from service.selection import BadSelection, Choices, narrow

_REGION_COLOUR = "#dcebf7"
_REGION_PIXELS = 400
_LARGEST_PARAMETER = 1e6


def plot_cuts(figure: Figure, dataset: xr.Dataset, choices: Choices) -> None:
    """`alpha` may be any value, since no stored curve is drawn. It is 0 unless chosen."""
    pairs = list(choices)
    alpha = _alpha([choice for name, choice in pairs if name == "alpha"])
    chosen = narrow(dataset, [pair for pair in pairs if pair[0] != "alpha"])
    free = {str(dim): size for dim, size in chosen["status"].sizes.items()}
    chosen = chosen.isel(dict.fromkeys(free, 0))
    fixed = {name: chosen[name].item() for name in PARAMETERS if name in chosen.coords}
    model = request_of(dataset).get("model", "ladder")
    values = {name: fixed[name] for name in MODELS[model].parameters if name in fixed}
    point = Point.of(_sqrt_t(chosen, fixed), **values)
    prepare(figure, 7.4, 5.6)
    plane = _geometry(point, alpha)
    _draw(figure.add_subplot(), plane, _reach(point, plane))
    several = [label(dim) for dim, size in free.items() if size > 1]
    notes = [f"Showing the first value of {', '.join(several)}"] if several else []
    notes += [] if plane.contour.size else ["No contour avoids the cuts at this point and α"]
    add_heading(figure, dataset, {**fixed, "alpha": alpha}, notes)


def _alpha(choices: list[Any]) -> float:
    try:
        (choice,) = choices or [0.0]
        return float(AXES["alpha"].checked(float(choice)))
    except (TypeError, ValueError):
        raise BadSelection("alpha", f"alpha must be one number {AXES['alpha'].rule}") from None


def _sqrt_t(point: xr.Dataset, fixed: dict[str, float]) -> complex:
    if "sqrt_t_re" in fixed:
        return complex(fixed["sqrt_t_re"], fixed["sqrt_t_im"])
    if "binding" in fixed:
        return complex(0, 1 - fixed["binding"] / 2)
    mass = float(point["mass"]) if "mass" in point.variables else np.nan
    if np.isnan(mass):
        raise BadSelection("coupling", "the cuts depend on the mass, which this point lacks")
    return complex(0, mass / 2)


def _geometry(point: Point, alpha: float) -> Geometry:
    if (
        max(abs(point.sqrt_t), point.kernel.heaviest, point.gamma, point.propagator.skew)
        > _LARGEST_PARAMETER
    ):
        raise BadSelection("selection", "this point's parameters are too large to draw its cuts")
    try:
        with np.errstate(all="ignore"):
            return geometry(point, alpha)
    except Unsupported as error:
        raise BadSelection("selection", f"this point has no contour: {error}") from error


def _reach(point: Point, plane: Geometry) -> float:
    """Half the width of the window. A distant kernel cut must not squeeze the others."""
    poles = 2 * abs(point.sqrt_t) + max(1 + abs(point.epsilon), point.gamma**0.5)
    kernel = max((abs(line).max() for line in plane.cuts.get("kernel", ())), default=0.0)
    return 1.15 * (max(poles, kernel) if kernel < 3 * poles else poles)


def _draw(axes: Axes, plane: Geometry, reach: float) -> None:
    dress(axes)
    side = np.linspace(-reach, reach, _REGION_PIXELS)
    with np.errstate(all="ignore"):
        inside = plane.inside(side + 1j * side[:, None])
    axes.contourf(side, side, inside.astype(float), levels=[0.5, 1.5], colors=[_REGION_COLOUR])
    handles: list[Any] = [Patch(color=_REGION_COLOUR, label=r"$\mathcal{R}_\varepsilon$")]
    for number, (name, lines) in enumerate(plane.cuts.items()):
        colour = PALETTE[number % len(PALETTE)]
        drawn = [axes.plot(z.real, z.imag, color=colour, label=name)[0] for z in lines]
        handles += drawn[:1]
    if plane.contour.size:
        handles += axes.plot(plane.contour.real, plane.contour.imag, "k--", label="contour")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel=r"$\mathrm{Re}\,\sqrt{x}$", ylabel=r"$\mathrm{Im}\,\sqrt{x}$")
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1.02, 0.5), frameon=False)
