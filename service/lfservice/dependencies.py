"""What a route can ask for by annotating a parameter: `def route(store: StorePath): ...`."""

from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from lfservice.manager import ScanManager
from lfservice.models import Scan
from lfservice.problems import gone
from lfworker.request.limits import Limits


async def _manager(request: Request) -> ScanManager:
    return request.app.state.manager


Manager = Annotated[ScanManager, Depends(_manager)]


async def _limits(manager: Manager) -> Limits:
    return manager.limits


async def _scan(scan_id: str, manager: Manager) -> Scan:
    return manager.get(scan_id)


# These two read `{scan_id}` from the route's path, and answer 404 if there is no such scan.
ScanRecord = Annotated[Scan, Depends(_scan)]


async def _store(scan: ScanRecord, manager: Manager) -> Path:
    if not manager.has_store(scan.id):
        raise gone()
    return manager.store(scan.id)


StorePath = Annotated[Path, Depends(_store)]
CurrentLimits = Annotated[Limits, Depends(_limits)]
