"""Size a request's batches by the cost of its points, and order them as a graph."""

import itertools
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from lfengine.continuation import SUPPORT_SECONDS
from lfengine.core.model import SQRT_T
from lfresults.store.catalog import SUPPORT
from lfresults.store.tiling import Tiling
from lfworker.planning.layout import Stage, reduced_quantities, stages
from lfworker.request.schema import ScanRequest

# Short batches spread a small scan over the workers; long ones make a task's overhead negligible.
_BATCH_SECONDS = (0.25, 1.5)
_BATCHES_WANTED = 32
_BATCH_BYTES = 8_000_000
# Each batch is a file for every array, and quotas count files. So a large scan has long batches,
# which are computed a slice at a time.
_MOST_BATCHES, _LONGEST_BATCH_SECONDS = 1000, 120.0
_SAMPLES = 48
_REDUCE_SECONDS = 0.05


class Batch(NamedTuple):
    stage: int
    number: int


@dataclass(frozen=True)
class Plan:
    request: ScanRequest
    stages: tuple[Stage, ...]
    tilings: tuple[Tiling, ...]

    @property
    def seconds(self) -> float:
        """A rough forecast for one worker."""
        return sum(stage.points * mean_point_seconds(self.request, stage) for stage in self.stages)

    def needs(self, batch: Batch) -> list[Batch]:
        """The solve batches that a batch of the reducer reads."""
        if batch.stage == 0:
            return []
        pairs = zip(self.stages[0].dims, self.stages[1].dims, strict=False)
        shared = len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))
        block = self.tilings[1].block(batch.number)[:shared]
        return [Batch(0, number) for number in self.tilings[0].covering(block)]

    def batches(self) -> Iterator[Batch]:
        """Every batch once, each reducer batch straight after the last one that it needs."""
        last, reached = len(self.stages) - 1, -1
        for number in range(len(self.tilings[last])):
            for need in self.needs(Batch(last, number)):
                if need.number > reached:
                    reached = need.number
                    yield need
            yield Batch(last, number)


def make_plan(request: ScanRequest) -> Plan:
    parts = stages(request)
    tilings = (Tiling.of_runs(stage.shape, _batch_size(request, stage)) for stage in parts)
    return Plan(request, parts, tuple(tilings))


def solve_arguments(request: ScanRequest, point: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `lfengine.solve` for one point of a stage."""
    arguments: dict[str, Any] = point | {
        "model": request.model,
        "method": request.method,
        "tolerance": request.tolerance,
        "verify": request.verify,
        **request.interaction,
    }
    arguments.pop(SUPPORT, None)
    if SQRT_T[0] in point:
        arguments["sqrt_t"] = complex(*map(arguments.pop, SQRT_T))
    return arguments


def mean_point_seconds(request: ScanRequest, stage: Stage) -> float:
    costs = _sampled_costs(request, stage)
    return sum(costs) / len(costs)


def _batch_size(request: ScanRequest, stage: Stage) -> int:
    mean = mean_point_seconds(request, stage)
    work, (shortest, longest) = mean * stage.points, _BATCH_SECONDS
    seconds = min(max(work / _BATCHES_WANTED, shortest), longest)
    seconds = max(seconds, min(work / _MOST_BATCHES, _LONGEST_BATCH_SECONDS))
    return max(1, math.floor(min(seconds / mean, _BATCH_BYTES / stage.point_bytes)))


def _sampled_costs(request: ScanRequest, stage: Stage) -> list[float]:
    if stage.kind == "support":
        return [SUPPORT_SECONDS]
    if stage.kind == "continued":
        return [_REDUCE_SECONDS]
    direct, extra = list(request.quantities), 0.0
    if stage.kind == "physical":
        direct = [name for name in direct if name not in reduced_quantities(request)]
        extra = _REDUCE_SECONDS
    points = (solve_arguments(request, stage.point(index)) for index in _sample(stage.shape))
    return [extra + request.tables.seconds(point, direct, request.grid_axes) for point in points]


def _sample(shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    if math.prod(shape) <= _SAMPLES:
        return list(itertools.product(*map(range, shape)))
    draw = random.Random(0).randrange
    return [tuple(map(draw, shape)) for _ in range(_SAMPLES)]
