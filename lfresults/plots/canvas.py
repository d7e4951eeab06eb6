"""Figures without pyplot, whose global state a server cannot share between requests."""

import io
import threading
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lfresults.selection import BadSelection

IMAGE_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}

# matplotlib's formula parser and font cache are not thread-safe.
_DRAWING = threading.Lock()


class _OwnFigure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Journals refuse the Type 3 fonts that matplotlib embeds by default."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure although pyplot was never imported."""
        return render(self, "png", dpi=100)


def new_figure() -> Figure:
    return _OwnFigure()


def render(figure: Figure, image_type: str, dpi: int = 150) -> bytes:
    image = io.BytesIO()
    try:
        with _DRAWING, np.errstate(all="ignore"):
            figure.savefig(image, format=image_type, dpi=dpi)
    except (OverflowError, ValueError) as error:
        raise BadSelection(
            "selection", f"these values are too extreme to draw ({error}); choose a narrower range"
        ) from error
    return image.getvalue()


def prepare(figure: Figure, width: float, height: float) -> None:
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.08)


def dress(axes: Axes) -> None:
    axes.tick_params(which="both", direction="in", top=True, right=True)
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
