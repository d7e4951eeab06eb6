"""Cut a grid of points into batches. A batch is one task, and one chunk of each array."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Tiling:
    shape: tuple[int, ...]
    chunk: tuple[int, ...]

    @classmethod
    def of_runs(cls, shape: tuple[int, ...], size: int) -> "Tiling":
        """Batches of at most `size` points that follow each other in C order."""
        chunk = []
        for length in reversed(shape):
            chunk.append(math.ceil(length / math.ceil(length / size)))
            size = max(1, size // length)
        return cls(shape, tuple(reversed(chunk)))

    @cached_property
    def grid(self) -> tuple[int, ...]:
        return tuple(math.ceil(n / step) for n, step in zip(self.shape, self.chunk, strict=True))

    @property
    def batch_points(self) -> int:
        return math.prod(self.chunk)

    def __len__(self) -> int:
        return math.prod(self.grid)

    def position(self, batch: int) -> tuple[int, ...]:
        return tuple(map(int, np.unravel_index(batch, self.grid))) if self.shape else ()

    def number(self, position: Sequence[int]) -> int:
        batch = 0
        for at, count in zip(position, self.grid, strict=True):
            batch = batch * count + at
        return batch

    def block(self, batch: int) -> tuple[slice, ...]:
        return tuple(
            slice(at * step, min((at + 1) * step, length))
            for at, step, length in zip(self.position(batch), self.chunk, self.shape, strict=True)
        )

    def block_shape(self, batch: int) -> tuple[int, ...]:
        """That of a chunk, less its padding at the edge of the grid."""
        return tuple(part.stop - part.start for part in self.block(batch))

    def indices(self, batch: int) -> Iterator[tuple[int, ...]]:
        return itertools.product(*(range(part.start, part.stop) for part in self.block(batch)))

    def covering(self, leading: tuple[slice, ...]) -> range:
        """The batches that meet a run of points, given as a block of the leading dimensions."""
        rest = self.shape[len(leading) :]
        first = [part.start for part in leading] + [0] * len(rest)
        last = [part.stop - 1 for part in leading] + [length - 1 for length in rest]
        return range(self.batch_of(first), self.batch_of(last) + 1)

    def batch_of(self, index: Sequence[int]) -> int:
        return self.number([at // step for at, step in zip(index, self.chunk, strict=True)])
