"""The figures that need no Bethe-Salpeter equation: the monopole and the cuts."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from lfengine.contour.cuts import geometry, kernel_cut
from lfengine.contour.path import Contour
from lfengine.interaction.point import Point
from lfengine.monopole import wave_function
from lfresults.plots.key import PALETTE
from paper_figures.drawing import ALPHA, PARTS, legend, panels, surface, surfaces
from paper_figures.scans import scan


def monopole() -> Figure:
    psi = scan("monopole")["lfwf"]
    figure, (axes,) = surfaces(r"Monopole, $t = -0.5$, $\gamma = 2$", 1)
    relative = psi / psi.sel(alpha=0, x=0, method="nearest")
    surface(axes, psi.alpha, psi.x, relative, (ALPHA, "$x$", r"$\psi(\alpha, x)/\psi(0, 0)$"))
    axes.view_init(25, 55)
    return figure


def monopole_complex() -> Figure:
    point = Point.of(np.sqrt(-0.5 + 0j), gamma=2.0)
    figure, row = surfaces(
        r"Monopole in the $\alpha^2$ plane, $t = -0.5$, $\gamma = 2$, $x = 1$", 2
    )
    real, above = np.linspace(-1.5, 1.5, 49), np.linspace(1e-9, 1.5, 25)
    physical = np.linspace(0, 1, 60) ** 2
    psi = wave_function(point, np.sqrt(real[:, None] + 1j * above), 1.0)
    on_axis = wave_function(point, np.sqrt(physical), 1.0)
    for axes, (part, take) in zip(row, PARTS, strict=True):
        labels = (r"Re $\alpha^2$", r"Im $\alpha^2$", rf"{part} $\psi$")
        surface(axes, real, above, take(psi), labels)
        axes.plot(physical, 0 * physical, take(on_axis), color=PALETTE[1], linewidth=3, zorder=10)
    return figure


def cuts() -> Figure:
    title = (
        r"Cuts and $\mathcal{R}_\epsilon$ (shaded) for the monopole, $\alpha = 0.6$, $\gamma = 4$"
    )
    figure, (row,) = panels(title, 1, 3, height=4.2)
    side = np.linspace(-3.5, 3.5, 500)
    for axes, sqrt_t in zip(row, (0.1 + 0.8j, 0.4 + 0.8j, 0.4 + 0.3j), strict=True):
        plane = geometry(Point.of(sqrt_t, gamma=4.0), 0.6)
        inside = plane.inside(side + 1j * side[:, None])
        axes.contourf(side, side, inside.astype(float), levels=[0.5, 1.5], colors=["#dcebf7"])
        for (label, lines), colour in zip(plane.cuts.items(), PALETTE, strict=False):
            _draw_lines(axes, lines, color=colour, label=label)
        _draw_lines(axes, [plane.contour], color="k", linestyle="--", label="contour")
        _frame(axes, 3.5, "x", rf"$\sqrt{{t}} = {sqrt_t.real:g} + {sqrt_t.imag:g}i$")
    legend(figure, row[0])
    return figure


def kernel_cuts() -> Figure:
    figure, (row,) = panels("Cuts of the kernel for two points of a contour", 1, 2, height=4.6)
    points = (1 + 2j) / np.sqrt(2), (1 + 2j) * np.sqrt(2)
    contour = Contour.through(points[1])
    for number, (axes, r) in enumerate(zip(row, points, strict=True), 1):
        for squared, colour in zip((0.2, 1, 2, 3), PALETTE, strict=False):
            lines = kernel_cut(r, np.sqrt(squared))
            _draw_lines(axes, lines, color=colour, label=rf"$\beta^2 = {squared:g}$")
        path = np.array([0, contour.corner, contour.landing])
        _draw_lines(axes, [path], color="k", linestyle="--", label="contour")
        axes.plot(r.real, r.imag, "ko")
        _frame(axes, 5, "x'", rf"$\sqrt{{x_{number}}} = {r.real:.2f} + {r.imag:.2f}i$")
    legend(figure, row[0])
    return figure


def _draw_lines(axes: Any, lines: list[np.ndarray], **style: Any) -> None:
    joined = np.concatenate([np.append(line, np.nan) for line in lines])
    axes.plot(joined.real, joined.imag, **style)


def _frame(axes: Any, reach: float, variable: str, title: str) -> None:
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", title=title)
    axes.set(xlabel=rf"Re $\sqrt{{{variable}}}$", ylabel=rf"Im $\sqrt{{{variable}}}$")


FIGURES = (monopole, monopole_complex, cuts, kernel_cuts)
