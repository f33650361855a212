"""What every request to a model goes through: the token, the limits, a turn, and its count."""

from __future__ import annotations

import asyncio
import hmac
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar
from urllib.parse import parse_qsl

import orjson
from fastapi import Request, Response
from pydantic import BaseModel, ValidationError

from fstgrammar.errors import FstGrammarError, LimitError, suggestion
from fstgrammar.runtime.deadlines import Deadline, check_deadline
from fstgrammar.service.forks import after_fork
from fstgrammar.service.limits import Limits, RefusedError
from fstgrammar.service.metrics import Metrics
from fstgrammar.service.models import Served
from fstgrammar.service.operations import Call, Json, check_sizes
from fstgrammar.service.registry import Registry

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
_Result = TypeVar("_Result")
_Body = TypeVar("_Body", bound=BaseModel)
_GRACE_SECONDS = 0.1
_FEW_WORDS, _FEW_ANALYSES = 4, 10


@dataclass(frozen=True)
class Operation:
    """A route of models. In a query, `word` and `known` may be repeated."""

    name: str
    summary: str
    request: type[BaseModel]
    answer: type[BaseModel]
    run: Callable[[Call, Any], Json]
    examples: list[Json]


def respond(content: Json, status: int = 200) -> Response:
    """Return JSON. An infinite cost becomes null."""
    return Response(orjson.dumps(content), status, _HEADERS.get(status), "application/json")


class Gate:
    """It is used only on the event loop, so its count needs no lock."""

    def __init__(
        self, registry: Registry, limits: Limits, token: str | None, metrics: Metrics
    ) -> None:
        self._registry, self._limits, self._metrics = registry, limits, metrics
        self._token = token.encode("utf-8", "surrogateescape") if token else None
        self._begin()
        after_fork(self._begin)

    def _begin(self) -> None:
        self._pool = ThreadPoolExecutor(self._limits.threads, "fstgrammar-request")
        self._aside = ThreadPoolExecutor(1, "fstgrammar-aside")
        self._active = 0

    async def aside(self, work: Callable[[], _Result]) -> _Result:
        """Do what no limit covers on one thread of its own, so that it holds up no model."""
        return await asyncio.get_running_loop().run_in_executor(self._aside, work)

    @property
    def is_full(self) -> bool:
        """Whether one more request would be refused."""
        return self._active >= self._limits.requests

    def authorize(self, request: Request) -> None:
        """Refuse a request without the token, if there is one."""
        if self._token is None:
            return
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        is_right = hmac.compare_digest(given.strip().encode("latin-1"), self._token)
        if scheme.lower() != "bearer" or not is_right:
            raise RefusedError(401, "send the service's token as `Authorization: Bearer TOKEN`")

    async def answer(self, operation: Operation, request: Request) -> Response:
        """Return the answer to a request, or its refusal."""
        began, name = time.monotonic(), request.path_params["name"]
        model = self._registry.models.get(name)
        try:
            self.authorize(request)
            response = await self._admit(operation, self._able(model, name, operation), request)
        except RefusedError as refusal:
            response = respond(refusal.body, refusal.status)
        seconds = time.monotonic() - began
        self._metrics.answered(name if model else "", operation.name, response.status_code, seconds)
        return response

    def _able(self, model: Served | None, name: str, operation: Operation) -> Served:
        if model is None and name in self._registry.faults:
            raise RefusedError(503, f"the file of {name!r} cannot be loaded; the log says why")
        if model is None and self._registry.is_pending:
            raise RefusedError(503, "the project has not been built yet; the log says how it goes")
        if model is None:
            advice = suggestion(name[:100], list(self._registry.models))
            raise RefusedError(404, f"there is no model {name!r:.100}{advice}")
        if operation.name not in model.operations:
            message = f"{name!r} cannot {operation.name}; it can {', '.join(model.operations)}"
            raise RefusedError(404, message)
        return model

    async def _admit(self, operation: Operation, model: Served, request: Request) -> Response:
        if self.is_full:
            raise self._limits.passed("requests", "the number of requests at once", 503)
        self._active += 1
        try:
            asked = await self.read(operation.request, request)
            check_sizes(asked, self._limits)
            call = Call(model, self._limits, time.monotonic(), self._registry.models)
            if _is_brief(model, asked):
                return self._run(operation, call, asked)
            loop = asyncio.get_running_loop()
            # The work ends itself at the limit. This answers in time for a step without a clock.
            async with asyncio.timeout(self._limits.seconds + _GRACE_SECONDS):
                return await loop.run_in_executor(self._pool, self._in_turn, operation, call, asked)
        except TimeoutError:
            raise self._too_long() from None
        finally:
            self._active -= 1

    async def read(self, shape: type[_Body], request: Request) -> _Body:
        """Return the fields of a query or a body, or refuse them."""
        try:
            if request.scope["method"] != "POST":
                return shape.model_validate(_query(request.scope["query_string"]))
            return shape.model_validate_json(await self._body(request), strict=True)
        except ValidationError as error:
            first = error.errors(include_input=False)[0]
            place = ".".join(map(str, first["loc"]))[:100] or "the body"
            raise RefusedError(422, f"{place}: {first['msg']}") from None

    async def _body(self, request: Request) -> bytes:
        """Count the bytes as they come, since a chunked body states no length."""
        limits, body = self._limits, bytearray()
        stated = request.headers.get("content-length", "")
        if stated.isdecimal() and (len(stated) > 18 or int(stated) > limits.body_bytes):
            raise limits.passed("body_bytes", "the body", 413)
        try:
            async with asyncio.timeout(limits.seconds):
                while True:
                    message = await request.receive()
                    body += message.get("body", b"")
                    if len(body) > limits.body_bytes:
                        raise limits.passed("body_bytes", "the body", 413)
                    if not message.get("more_body"):
                        return bytes(body)
        except TimeoutError:
            raise limits.passed("seconds", "the time for the body to arrive", 408) from None

    def _in_turn(self, operation: Operation, call: Call, asked: BaseModel) -> Response:
        if time.monotonic() - call.began > self._limits.seconds / 2:
            raise self._limits.passed("seconds", "the wait for a turn, with the work to come,", 503)
        return self._run(operation, call, asked)

    def _run(self, operation: Operation, call: Call, asked: BaseModel) -> Response:
        end = call.began + self._limits.seconds
        try:
            with Deadline(end):
                answer = operation.run(call, asked)
                check_deadline()  # A search that was given up on may have left a gap in it.
        except LimitError:
            if time.monotonic() >= end:
                raise self._too_long() from None
            raise self._limits.passed("search_work", "the search for one input") from None
        except FstGrammarError as error:
            raise RefusedError(422, error.message) from None
        return respond(answer)

    def _too_long(self) -> RefusedError:
        return self._limits.passed("seconds", "the time for this request")


def _is_brief(model: Served, asked: Any) -> bool:
    """A few words take a trained analyzer less time than a change of thread would."""
    words = getattr(asked, "words", None) if model.kind == "morphology" else None
    is_few = words is not None and len(words) <= _FEW_WORDS
    return is_few and (asked.nbest or 1) <= _FEW_ANALYSES and not asked.explain


def _query(text: bytes) -> dict[str, Any]:
    try:
        pairs = parse_qsl(text.decode(), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise RefusedError(422, "the query is not UTF-8") from None
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in ("word", "words", "known", "texts"):
            fields.setdefault("words" if name == "word" else name, []).append(value)
        else:
            fields[name] = value
    return fields
