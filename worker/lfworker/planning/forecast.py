"""What a scan will take, without starting it."""

from typing import Any

import numpy as np

from lfworker.planning.plan import Plan, make_plan, mean_point_seconds
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import empty_store
from lfworker.store.reuse import Earlier, Sources
from lfworker.store.table import Table


def dry_run(request: ScanRequest, earlier: Earlier | None = None) -> dict[str, Any]:
    """Points, tasks, files, bytes before compression, and rough seconds on one worker."""
    plan = make_plan(request)
    reused, left = _reuse(plan, earlier or {})
    chunks = (
        len(stage.arrays) * len(tiling)
        for stage, tiling in zip(plan.stages, plan.tilings, strict=True)
    )
    return {
        "points": request.size,
        "support_points": sum(stage.points for stage in plan.stages if stage.kind == "support"),
        "reused": reused,
        "dimensions": request.dimensions,
        "observables": list(request.quantities),
        "tasks": sum(map(len, plan.tilings)),
        "files": len(empty_store(plan)) + sum(chunks),
        "bytes": sum(stage.points * stage.point_bytes for stage in plan.stages),
        "seconds": sum(
            n * mean_point_seconds(request, stage)
            for n, stage in zip(left, plan.stages, strict=True)
        ),
    }


def _reuse(plan: Plan, earlier: Earlier) -> tuple[int, list[int]]:
    """The points that values are taken for, and those of each stage that need computing."""
    reused, left = 0, [stage.points for stage in plan.stages]
    sources = Sources(plan, earlier)
    for batch in plan.batches() if earlier else ():
        stage = plan.stages[batch.stage]
        table = Table(stage, int(np.prod(plan.tilings[batch.stage].block_shape(batch.number))))
        sources.fill(table, *batch)
        reused += 0 if stage.group else int(table.reused.sum())
        left[batch.stage] -= len(table.reused) - len(table.pending)
    return reused, left
