"""The branch cuts, the region R_ε and the integration contour of one point of a scan."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lfengine.contour.cuts import Geometry, geometry
from lfengine.core.errors import Unsupported
from lfengine.core.problem import Problem
from lfengine.interaction.point import Point
from lfengine.models import model_named
from lfengine.scalar.parameters import AXES
from lfresults.plots.canvas import dress, prepare
from lfresults.plots.key import PALETTE
from lfresults.plots.labels import add_heading, symbol
from lfresults.plots.style import Style
from lfresults.selection import BadSelection, Choices, narrow
from lfresults.tables import request_of

_REGION_COLOUR = "#dcebf7"
_REGION_PIXELS = 400
_LARGEST_PARAMETER = 1e6


def plot_cuts(
    figure: Figure, dataset: xr.Dataset, choices: Choices, style: Style, axes: Any
) -> None:
    """`alpha` may be any value, since no stored curve is drawn. It is 0 unless chosen."""
    pairs = list(choices)
    alpha = _alpha([pair for pair in pairs if pair[0] in ("alpha", "xi")])
    chosen = narrow(dataset, [pair for pair in pairs if pair[0] not in ("alpha", "xi")])
    free = {str(dim): size for dim, size in chosen["status"].sizes.items()}
    chosen = chosen.isel(dict.fromkeys(free, 0))
    fixed = {str(name): c.item() for name, c in chosen.coords.items() if not c.ndim}
    point = _point(chosen, fixed)
    plane = _geometry(point, alpha)
    if own := not axes:
        prepare(figure, *(style.size or (7.4, 5.6)))
        axes = figure.add_subplot()
    _draw(axes, plane, _reach(point, plane))
    style.apply_scales(axes)
    several = [symbol(dataset, dim) for dim, size in free.items() if size > 1]
    notes = [f"Showing the first value of {', '.join(several)}"] if several else []
    notes += [] if plane.contour.size else ["No contour avoids the cuts at this point and α"]
    if own:
        add_heading(figure, dataset, {**fixed, "alpha": alpha}, notes, style.title)


def _alpha(pairs: list[tuple[str, Any]]) -> float:
    try:
        ((name, choice),) = pairs or [("alpha", 0.0)]
        return float(
            AXES["alpha"].checked(2 * float(choice) - 1 if name == "xi" else float(choice))
        )
    except (TypeError, ValueError):
        raise BadSelection("alpha", f"alpha must be one number {AXES['alpha'].rule}") from None


def _point(chosen: xr.Dataset, fixed: dict[str, float]) -> Point:
    request = request_of(chosen)
    lists = {kind: request[kind] for kind in ("exchanges", "propagator") if kind in request}
    try:
        model = model_named(request.get("model", "ladder"), **lists)
        if "lfwf" not in model.observables:
            raise Unsupported(f"the model {model.name} is not solved on a contour")
        values = {name: fixed[name] for name in model.settings if name in fixed}
        solver: Any = model.solver(
            Problem.checked(model, values | {"mass": 0}, "auto", None, False)
        )
        return replace(solver.in_poles, sqrt_t=_sqrt_t(chosen, fixed))
    except BadSelection:
        raise
    except Exception as error:  # it may come from a user's model
        raise BadSelection("selection", f"cannot draw this point's cuts: {error}") from error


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
