"""The FastAPI application."""

from copy import deepcopy
from functools import partial
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer
from pydantic.json_schema import models_json_schema

from lfservice import problems, result_routes, scan_routes, store_routes
from lfservice.dependencies import Manager
from lfservice.manager import ScanManager
from lfservice.models import Health
from lfservice.proxy import BehindProxy
from lfservice.security import Access, Gate
from lfworker.request.schema import ScanRequest
from lfworker.store.creation import PACKAGE_VERSION


def create_app(manager: ScanManager, access: Access | None = None, prefix: str = "") -> FastAPI:
    """The manager comes from `open_manager`; `prefix` is the path under which a proxy serves us."""
    app = FastAPI(
        title="lfscan",
        version=PACKAGE_VERSION,
        summary="Parameter scans of the Bethe-Salpeter equation and its light-front wave functions",
        # FastAPI's own pages load scripts from other sites.
        docs_url=None,
        redoc_url=None,
        responses=problems.DOCUMENTED,
    )
    app.state.manager = manager
    app.add_middleware(BehindProxy, prefix=prefix)
    app.add_middleware(Gate, access=access or Access())
    problems.install_handlers(app)
    # The gate checks the token; this only puts it into the OpenAPI document.
    bearer = [Depends(HTTPBearer(auto_error=False))]
    for router in (scan_routes.router, store_routes.router, result_routes.router):
        app.include_router(router, dependencies=bearer)
    app.include_router(result_routes.pages)
    app.get("/healthz", tags=["service"])(health)
    app.openapi = partial(_with_schemas, app.openapi)  # type: ignore[method-assign]
    return app


async def health(manager: Manager) -> Health:
    """Liveness and the number of workers. Needs no token."""
    return Health(workers=manager.workers, version=PACKAGE_VERSION)


def _with_schemas(generate: Any) -> dict[str, Any]:
    """Add the models that routes refer to but that FastAPI does not handle itself."""
    document = deepcopy(generate())
    _, schemas = models_json_schema(
        [(ScanRequest, "validation"), (problems.ProblemDetails, "serialization")],
        ref_template="#/components/schemas/{model}",
    )
    for route in (route for methods in document["paths"].values() for route in methods.values()):
        # FastAPI would make the summary of the function's name.
        summary, _, rest = route["description"].partition("\n\n")
        route.update(summary=summary.replace("\n", " "), description=rest)
    document["components"]["schemas"] |= schemas["$defs"]
    return document
