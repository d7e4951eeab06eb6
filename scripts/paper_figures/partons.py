"""Beyond the paper: the whole state against its two-body component."""

from matplotlib.figure import Figure

import lfscan
from lfresults.plots.key import PALETTE
from paper_figures.drawing import legend, panels
from paper_figures.scans import ROOT


def structure() -> Figure:
    data = lfscan.run(lfscan.read_request(ROOT / "examples" / "structure.yaml"))
    title = r"Full (solid) and valence (dashed) structure, $\beta = 0.5$"
    figure, ((left, right),) = panels(title, 1, 2, height=3.6)
    for binding, colour in zip(data["binding"].values, PALETTE, strict=False):
        state = data.sel(binding=binding)
        for prefix, style, label in (("", "-", f"$B = {binding:g}$"), ("valence_", "--", None)):
            left.plot(data["q2"], state[f"{prefix}form_factor"], style, color=colour, label=label)
            right.plot((1 + data["alpha"]) / 2, state[f"{prefix}pdf"], style, color=colour)
    left.set(xscale="log", xlim=(0.01, 100), xlabel=r"$Q^2/m^2$", ylabel=r"$F(Q^2)$")
    right.set(xlabel=r"$\xi$", ylabel=r"$f(\xi)$")
    legend(figure, left)
    return figure
