"""The figures of the ladder model, all at β = 4."""

import numpy as np
from matplotlib.figure import Figure

from lfresults.plots.key import PALETTE
from paper_figures.drawing import ALPHA, family, legend, panels, surface, surfaces
from paper_figures.scans import scan

_SQRT_T = r"$\sqrt{t} = 0.2 + {}i$"
_MARKED_X, _MARKED_OMEGA = np.array([0.94, 11.0, 101.0]), [0.0, 0.5]


def eigenvalues() -> Figure:
    figure, (row,) = panels(r"Inverse of the largest eigenvalue, $\beta = 4$", 1, 2, height=3.6)
    labels = (r"Im $\sqrt{t}$", r"$1/\lambda_0$", r"Re $\sqrt{t} = {}$")
    nakanishi = scan("eigenvalues", "nakanishi", sqrt_t_re=0.2)["coupling"]
    family(row, scan("eigenvalues")["coupling"], "sqrt_t_re", labels, nakanishi)
    figure.set_figwidth(11)
    legend(figure, row[0])
    return figure


def amplitude() -> Figure:
    size = abs(scan("amplitude")["bsa"].sel(alpha=-0.602, sqrt_t_im=0.2))
    title = r"Amplitude, $\alpha = -0.602$, $\sqrt{t} = 0.2 + 0.2i$, $\beta = 4$"
    figure, (axes,) = surfaces(title, 1)
    surface(
        axes, np.log10(size.x), size.omega, size, (r"$\log_{10} x$", r"$\omega$", r"$|\Gamma|$")
    )
    marked = size.sel(x=_MARKED_X, omega=_MARKED_OMEGA).values
    places = np.meshgrid(np.log10(_MARKED_X), _MARKED_OMEGA, indexing="ij")
    axes.plot(*(part.ravel() for part in (*places, marked)), "x", color=PALETTE[1], zorder=10)
    return figure


def amplitude_against_alpha() -> Figure:
    data = scan("amplitude")["bsa"].sel(x=_MARKED_X, omega=_MARKED_OMEGA)
    figure, grid = panels(r"Amplitude against $\alpha$, $\beta = 4$", 2, 3, height=2.6)
    for height, colour in zip(data["sqrt_t_im"].values, PALETTE, strict=False):
        size = abs(data.sel(sqrt_t_im=height))
        for (j, i), axes in np.ndenumerate(grid):
            label = _SQRT_T.replace("{}", f"{height:g}")
            axes.plot(data["alpha"], size[:, i, j], color=colour, label=label)
            axes.set(xlabel=ALPHA, ylabel=r"$|\Gamma|$")
            axes.set_title(rf"$x = {_MARKED_X[i]:g}$, $\omega = {_MARKED_OMEGA[j]:g}$")
    legend(figure, grid[0, 0])
    return figure


def wave_function() -> Figure:
    psi = scan("wave-function")["lfwf"].sel(sqrt_t_im=0.8)
    figure, (axes,) = surfaces(r"Wave function, $\sqrt{t} = 0.2 + 0.8i$, $\beta = 4$", 1)
    surface(axes, psi.alpha, np.log10(psi.x), abs(psi), (ALPHA, r"$\log_{10} x$", r"$|\psi|$"))
    axes.view_init(25, 55)
    return figure


def _wave_function_slices(fixed: str, levels: list[float], symbol: str, along: str) -> Figure:
    figure, grid = panels(rf"Wave function against {along}, $\beta = 4$", len(levels), 2, 2.5)
    for row, level in zip(grid, levels, strict=True):
        contour, nakanishi = (
            data["lfwf"].sel({fixed: level})
            for data in (scan("wave-function"), scan("wave-function", "nakanishi"))
        )
        quantity = rf"$\psi$ at ${symbol} = {level:g}$"
        family(row, contour, "sqrt_t_im", (along, quantity, _SQRT_T), nakanishi)
    legend(figure, grid[0, 0])
    return figure


def wave_function_against_alpha() -> Figure:
    return _wave_function_slices("x", [0.039, 0.326, 2.05], "x", ALPHA)


def wave_function_against_x() -> Figure:
    figure = _wave_function_slices("alpha", [0.668, 0.043], r"\alpha", "$x$")
    for axes in figure.axes:
        axes.set_xscale("log")
    return figure


def distribution_amplitude() -> Figure:
    figure, (row,) = panels(r"Distribution amplitude, $\beta = 4$", 1, 2)
    contour, nakanishi = scan("wave-function"), scan("wave-function", "nakanishi")
    family(row, contour["pda"], "sqrt_t_im", (ALPHA, r"$\phi$", _SQRT_T), nakanishi["pda"])
    legend(figure, row[0])
    return figure


def physical_mass() -> Figure:
    figure, grid = panels(r"Continued to $\sqrt{t} = 0.5i$, $\beta = 4$", 2, 2, height=2.7)
    contour, nakanishi = scan("physical-mass"), scan("physical-mass", "nakanishi")
    alpha, peak = contour["alpha"], float(nakanishi["distribution"].max())
    quantities = (("pda", r"$\phi$", 1.0), ("distribution", "$u/u(0)$", peak))
    for (curve, residual), (name, symbol, unit) in zip(grid.T, quantities, strict=True):
        mean, sigma, error = (contour[name + part] / unit for part in ("", "_sigma", "_error"))
        exact = nakanishi[name] / unit
        for axes, centre in ((curve, mean), (residual, mean - exact)):
            for width, shade in ((2, "#c6dcef"), (1, "#7fb3d8")):
                band = centre - width * sigma, centre + width * sigma
                axes.fill_between(alpha, *band, color=shade, label=rf"{width}$\sigma$")
            axes.plot(alpha, centre, color=PALETTE[0], label="contour and SPM")
        curve.plot(alpha[::2], exact[::2], "kx", ms=4, mew=0.8)
        residual.plot(alpha[::2], 0 * alpha[::2], "kx", ms=4, mew=0.8, label="Nakanishi")
        residual.plot(alpha, mean - exact + error, ":", color=PALETTE[1], label="reported error")
        residual.plot(alpha, mean - exact - error, ":", color=PALETTE[1])
        curve.set(xlabel=ALPHA, ylabel=symbol)
        residual.set(xlabel=ALPHA, ylabel=f"{symbol} minus Nakanishi")
    legend(figure, grid[1, 0])
    return figure


def unequal_masses() -> Figure:
    title = r"Unequal masses, $x = 1.22$, $\sqrt{t} = 0.2 + 0.8i$, $\beta = 4$"
    figure, (row,) = panels(title, 1, 2)
    psi = scan("unequal-masses")["lfwf"].sel(x=1.22)
    family(row, psi, "epsilon", (ALPHA, r"$\psi$", r"$\varepsilon = {}$"))
    legend(figure, row[0])
    return figure


def complex_poles() -> Figure:
    figure, grid = panels(r"Complex poles, $\sqrt{t} = 0.2 + 0.8i$, $\beta = 4$", 2, 2, 2.6)
    data, label = scan("complex-poles").sel(x=0.95), r"$\delta = {}$"
    family(grid[0], data["lfwf"], "delta", (ALPHA, r"$\psi$ at $x = 0.95$", label))
    family(grid[1], data["pda"], "delta", (ALPHA, r"$\phi$", label))
    legend(figure, grid[0, 0])
    return figure


FIGURES = (
    eigenvalues,
    amplitude,
    amplitude_against_alpha,
    wave_function,
    wave_function_against_alpha,
    wave_function_against_x,
    distribution_amplitude,
    physical_mass,
    unequal_masses,
    complex_poles,
)
