"""The application: its routes, and their description."""

from __future__ import annotations

import os
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.middleware.cors import CORSMiddleware
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from fstgrammar._version import __version__
from fstgrammar.files.streams import StrPath
from fstgrammar.service import operations, schemas
from fstgrammar.service.catalog.facts import facts_of
from fstgrammar.service.gate import Gate, Operation, respond
from fstgrammar.service.limits import Limits, RefusedError
from fstgrammar.service.metrics import Metrics
from fstgrammar.service.models import files_by_name
from fstgrammar.service.operations import Json
from fstgrammar.service.origins import checked_origins
from fstgrammar.service.pages import add_pages
from fstgrammar.service.registry import Registry

TOKEN_VARIABLE = "FSTGRAMMAR_TOKEN"

_OPERATIONS = [
    Operation(
        "analyze",
        "Find the lemma and tags of words",
        schemas.AnalyzeRequest,
        schemas.AnalyzeAnswer,
        operations.analyze,
        [{"words": ["hablamos", "tuiteó"], "nbest": 3}, {"text": "Cantaron y bailaron."}],
    ),
    Operation(
        "inflect",
        "Give the forms of a lemma",
        schemas.InflectRequest,
        schemas.InflectAnswer,
        operations.inflect,
        [{"lemma": "hablar"}, {"lemma": "tuitear", "tags": "IND;PRS"}],
    ),
    Operation(
        "tag",
        "Choose each word's lemma and tags by its context",
        schemas.TagRequest,
        schemas.TagAnswer,
        operations.tag,
        [{"text": "A kutya ugat."}, {"words": ["A", "kutya", "ugat", "."], "rivals": 2}],
    ),
    Operation(
        "correct",
        "Correct spelling",
        schemas.CorrectRequest,
        schemas.CorrectAnswer,
        operations.correct,
        [{"text": "Tlie train was 1ate."}, {"words": ["tirne"], "nbest": 3}],
    ),
    Operation(
        "pronounce",
        "Give the pronunciations of words",
        schemas.PronounceRequest,
        schemas.PronounceAnswer,
        operations.pronounce,
        [{"words": ["read", "blorft"], "nbest": 2}, {"text": "Say it again."}],
    ),
    Operation(
        "normalize",
        "Normalize text, as for speech",
        schemas.NormalizeRequest,
        schemas.NormalizeAnswer,
        operations.normalize,
        [{"text": "It costs $12.50."}, {"texts": ["3 kg", "2024-03-21"], "nbest": 3}],
    ),
    Operation(
        "apply",
        "Give the best outputs of a transducer",
        schemas.ApplyRequest,
        schemas.ApplyAnswer,
        operations.apply,
        [{"text": "verollA"}, {"texts": ["a", "b"], "nbest": 3}],
    ),
    Operation(
        "score",
        "Give the cost of sentences in an n-gram model",
        schemas.ScoreRequest,
        schemas.ScoreAnswer,
        operations.score,
        [{"text": "see you soon", "tokens": True}, {"texts": ["good morning", "morning good"]}],
    ),
]
_ERRORS = {
    401: "The token is missing or wrong.",
    404: "There is no such model, or it cannot do this.",
    408: "The body took too long to arrive.",
    413: "The body is too large.",
    422: "The request is malformed, or past the limit that the error names.",
    503: "There are too many requests; Retry-After says when to try again.",
}


def create_app(
    *models: StrPath | Iterable[StrPath],
    token: str | None = None,
    limits: Limits | None = None,
    reload_seconds: float | None = 1.0,
    allow_origins: str | Iterable[str] = (),
) -> FastAPI:
    """Return an application for some model files or project folders. It can be mounted in another.

    Args:
        token: the bearer token that requests need. By default it is `FSTGRAMMAR_TOKEN`, if set.
        reload_seconds: how often the files are looked at for changes; None for never.
        allow_origins: the sites whose pages may call it, as `https://example.org`; `*` for any.

    Raises:
        FstGrammarError: a model cannot be loaded, or two have one name.
    """
    paths = [
        p for some in models for p in ([some] if isinstance(some, str | os.PathLike) else some)
    ]
    return assemble(files_by_name(paths), token, limits or Limits(), reload_seconds, allow_origins)[
        0
    ]


def assemble(
    files: Mapping[str, Path],
    token: str | None,
    limits: Limits,
    reload_seconds: float | None,
    allow_origins: str | Iterable[str] = (),
    *,
    is_strict: bool = True,
    is_watching: bool = False,
) -> tuple[FastAPI, Registry, Gate]:
    """Return an application with the parts behind it. For `is_strict`, see `Registry`."""
    token = os.environ.get(TOKEN_VARIABLE) if token is None else token
    origins, metrics = checked_origins(allow_origins), Metrics()
    registry = Registry(files, limits.search_work, metrics.reloaded, is_strict)
    gate = Gate(registry, limits, token, metrics)
    if reload_seconds:
        registry.watch(reload_seconds)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if reload_seconds:
            registry.watch(reload_seconds)
        yield
        registry.stop()

    # The usual pages for reading the OpenAPI document load their scripts from elsewhere. A redirect
    # would name this server, which behind a proxy is not where the client is to go.
    app = FastAPI(
        title="fstgrammar",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        redirect_slashes=False,
    )
    if origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["Authorization", "Content-Type"],
            expose_headers=["Retry-After"],
        )
    app.add_exception_handler(RefusedError, _refusal)
    app.add_exception_handler(HTTPException, _refusal)
    security: Json = {"security": [{"token": []}]} if token else {}
    for operation in _OPERATIONS:
        able = [
            name for name, model in registry.models.items() if operation.name in model.operations
        ]
        _add_operation(app, gate, operation, able, security)

    @app.get(
        "/v1/models",
        responses={200: {"model": schemas.ModelsAnswer}, **_errors(401)},
        openapi_extra=security,
    )
    async def list_models(request: Request) -> Response:
        """The models, with what each is, what it can do and examples for it; and the limits."""
        gate.authorize(request)
        models = registry.models
        found = await gate.aside(lambda: [*map(facts_of, models.values())])
        lost = [name for name in registry.faults if name not in models]
        more = {"limits": asdict(limits), "unavailable": lost, "watching": is_watching}
        return respond({"models": found, **more})

    @app.get("/healthz")
    async def health() -> Response:
        """Whether the process answers."""
        return respond({"status": "ok"})

    @app.get("/readyz", responses=_errors(503))
    async def readiness() -> Response:
        """Whether it has room for a request. Its models are loaded before it listens."""
        if gate.is_full:
            raise limits.passed("requests", "the number of requests at once", 503)
        return respond({"status": "ready"})

    @app.get("/metrics", response_class=Response, responses=_errors(401), openapi_extra=security)
    def prometheus_metrics(request: Request) -> Response:
        """Metrics in Prometheus's text format."""
        gate.authorize(request)
        return Response(metrics.text(), media_type="text/plain; version=0.0.4")

    _add_aliases(app)
    add_pages(app)
    if token:
        schemes = {"token": {"type": "http", "scheme": "bearer"}}
        app.openapi()["components"]["securitySchemes"] = schemes
    return app, registry, gate


def _add_aliases(app: FastAPI) -> None:
    """What answers GET also answers HEAD, and each route answers with a slash at its end."""
    for route in [route for route in app.routes if isinstance(route, APIRoute)]:
        methods = [*(route.methods or ()), *["HEAD"] * ("GET" in (route.methods or ()))]
        for path in (route.path, f"{route.path}/"):
            app.add_api_route(path, route.endpoint, methods=methods, include_in_schema=False)


def _add_operation(
    app: FastAPI, gate: Gate, operation: Operation, models: list[str], security: Json
) -> None:
    """The gate reads requests itself, to hold them to the limits, so they are described here."""

    async def endpoint(request: Request) -> Response:
        return await gate.answer(operation, request)

    schema = operation.request.model_json_schema()
    name = {"name": "name", "in": "path", "required": True, "schema": {"type": "string"}}
    name |= {"examples": {model: {"value": model} for model in models}}
    examples = {str(n): {"value": value} for n, value in enumerate(operation.examples, 1)}
    body = {
        "required": True,
        "content": {"application/json": {"schema": schema, "examples": examples}},
    }
    query = [
        {"name": "word" if field == "words" else field, "in": "query"}
        | {"schema": kind.get("anyOf", [kind])[0]}
        | ({"example": operation.examples[0][field]} if field in operation.examples[0] else {})
        for field, kind in schema["properties"].items()
    ]
    extras: dict[str, Json] = {
        "POST": {"parameters": [name], "requestBody": body},
        "GET": {"parameters": [name, *query]},
    }
    path = f"/v1/models/{{name}}/{operation.name}"
    # A plain route comes first and answers, which spares FastAPI's work on parameters.
    app.add_route(path, endpoint, methods=["GET", "POST"], include_in_schema=False)
    for method, extra in extras.items():
        app.add_api_route(
            path,
            endpoint,
            methods=[method],
            summary=operation.summary,
            operation_id=operation.name + "_by_query" * (method == "GET"),
            responses={200: {"model": operation.answer}, **_errors(*_ERRORS)},
            openapi_extra=extra | security,
        )


def _errors(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {n: {"model": schemas.ErrorAnswer, "description": _ERRORS[n]} for n in statuses}


async def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, RefusedError):
        return respond(error.body, error.status)
    assert isinstance(error, HTTPException)
    response = respond({"error": {"message": error.detail}}, error.status_code)
    response.headers.update(error.headers or {})
    return response
