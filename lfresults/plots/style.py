"""What a user may choose about the look of a plot."""

from dataclasses import dataclass
from math import isfinite

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lfresults.selection import BadSelection

SCALES = ("linear", "log", "symlog")
# Narrower than this, in inches, a figure is for one column and has no room beside its axes.
_ONE_COLUMN = 5.0

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Style:
    """None leaves the choice to the data. An empty `title` means none. `size` is in inches."""

    title: str | None = None
    size: tuple[float, float] | None = None
    xscale: str | None = None
    yscale: str | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None

    def __post_init__(self) -> None:
        for name in ("xscale", "yscale"):
            if getattr(self, name) not in (None, *SCALES):
                raise BadSelection(name, f"{name} is one of {', '.join(SCALES)}")
        for name, ends in (("xlim", self.xlim), ("ylim", self.ylim)):
            if ends is not None and not (
                len(ends) == 2 and all(e is None or isfinite(e) for e in ends)
            ):
                raise BadSelection(name, f"{name} takes a lower and an upper end")
        if self.size is not None and not (
            len(self.size) == 2 and all(1 <= s <= 40 for s in self.size)
        ):
            raise BadSelection("size", "size takes a width and a height, from 1 to 40 inches")

    def apply_scales(self, axes: Axes) -> None:
        if self.xscale:
            axes.set_xscale(self.xscale)
        if self.yscale:
            axes.set_yscale(self.yscale)
        if self.xlim:
            axes.set_xlim(*self.xlim)
        if self.ylim:
            axes.set_ylim(*self.ylim)


def is_narrow(figure: Figure) -> bool:
    return figure.get_figwidth() < _ONE_COLUMN
