"""Ever finer grids for one point, as far as memory and time allow."""

from collections.abc import Callable, Iterator

from lfengine.core.errors import Unsupported
from lfengine.nakanishi.fractions import FractionGrid
from lfengine.nakanishi.frame import Frame
from lfengine.nakanishi.geometry import Geometry
from lfengine.nakanishi.grid import Grid
from lfengine.nakanishi.regions import Regions

# In digits of accuracy. Round-off ends the gain at the last.
_STEP, _FEWEST, _MOST = 1.0, 2.0, 14.0
_LEVELS = 6
# Past these, round-off would set the error unnoticed.
_LEAST_OFFSET, _LARGEST_SCALE = 1e-9, 1e8
_MOST_NODES = 200
# Of the transport's matrices, and the sum over exchanges of their size, which measures the time.
_MOST_BYTES, _MOST_WORK = 480e6, 3e7


class Levels:
    def __init__(self, frame: Frame, parity: Callable[[], int]) -> None:
        if frame.least_offset < _LEAST_OFFSET or frame.largest_scale > _LARGEST_SCALE:
            raise Unsupported("the scales of this point are too far apart for the Nakanishi grid")
        self._geometry = Geometry(frame)
        if self._geometry.clearance <= 0:
            raise Unsupported("at this √t the Nakanishi equation runs into its own cuts")
        self._frame, self._parity, self._regions = frame, parity, Regions(self._geometry)

    def grids(self, digits: float, spare: int = 0) -> Iterator[Grid]:
        """From `digits` on, or from as many as leave room for a second grid.

        `spare` allows so many more than the usual number.
        """
        while not ((fine := self.grid(digits + _STEP, 1)) and (rough := self.grid(digits, 0))):
            if (digits := digits - _STEP) < _FEWEST:
                raise Unsupported("this point needs a larger Nakanishi grid than fits in memory")
        yield from (rough, fine)
        for level in range(2, min(_LEVELS + spare, 1 + int((_MOST - digits) / _STEP))):
            if not (grid := self.grid(digits + level * _STEP, level)):
                return
            yield grid

    def grid(self, digits: float, level: int) -> Grid | None:
        """None if it would be too large."""
        settings = 10**-digits, level, _MOST_NODES
        momenta = self._regions.in_big_x.interpolation(*settings)
        squares = momenta and self._regions.in_squares.interpolation(*settings)
        if not (momenta and squares):
            return None
        frame, point = self._frame, self._frame.point
        grid = Grid(self._geometry, momenta, FractionGrid(frame, squares, self._parity()), digits)
        entries = len(grid.fractions.carriers.plus) * len(momenta) ** 2
        size = entries * 2 * len(point.propagator.poles) * (grid.gauss_order + 5)
        fits = size * momenta.nodes.itemsize <= _MOST_BYTES
        return grid if fits and entries * len(point.kernel.poles) <= _MOST_WORK else None
