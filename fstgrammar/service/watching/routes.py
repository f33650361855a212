"""The application of `--watch`. A request names a model and gives a text, and nothing else."""

from __future__ import annotations

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI, Request, Response

from fstgrammar.service.app import assemble
from fstgrammar.service.gate import respond
from fstgrammar.service.limits import Limits, RefusedError
from fstgrammar.service.models import Served
from fstgrammar.service.origins import OwnPagesOnly
from fstgrammar.service.schemas import PictureRequest, TraceRequest
from fstgrammar.service.watching.pictures import picture_of
from fstgrammar.service.watching.traces import Traces
from fstgrammar.service.watching.watcher import Watcher


def watching_app(folder: Path, limits: Limits) -> FastAPI:
    """Return an application that builds and tests a project for as long as it runs."""
    folder = Path(os.path.abspath(folder))  # noqa: PTH100
    app, registry, gate = assemble({}, None, limits, None, is_watching=True)
    traces = Traces(folder, limits)
    watcher = Watcher(folder, registry, traces.forget)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with watcher:
            yield
        traces.forget()

    def model_of(request: Request) -> Served:
        gate.authorize(request)
        name = request.path_params["name"]
        if (model := registry.models.get(name)) is None or name not in watcher.targets:
            raise RefusedError(404, f"there is no model {name!r:.100}")
        return model

    async def project(request: Request) -> Response:
        gate.authorize(request)
        return respond({"name": folder.name, "models": watcher.targets, **watcher.status})

    async def trace(request: Request) -> Response:
        model, asked = model_of(request), await gate.read(TraceRequest, request)
        limits.check("text_length", len(asked.text), "the length of the text")
        target = watcher.targets.get(model.name, "")
        return respond({"steps": await traces.steps(target, asked.text, asked.inverse)})

    async def picture(request: Request) -> Response:
        model, asked = model_of(request), await gate.read(PictureRequest, request)
        return respond(await gate.aside(lambda: picture_of(model, asked.key)))

    app.router.lifespan_context = lifespan
    app.add_middleware(OwnPagesOnly)
    app.add_route("/v1/project", project, include_in_schema=False)
    for endpoint in (trace, picture):
        path = f"/v1/models/{{name}}/{endpoint.__name__}"
        app.add_route(path, endpoint, methods=["GET", "POST"], include_in_schema=False)
    return app
