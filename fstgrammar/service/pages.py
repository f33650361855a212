"""The workbench and the page of the API. Neither may load anything from elsewhere."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from importlib.resources import files

from fastapi import FastAPI, Request, Response

_ROUTES = {"index.html": "", "docs.html": "docs"}
_KINDS = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def add_pages(app: FastAPI) -> None:
    """Give each file of `static` a route of its own, so that no request is ever made a path."""
    for file in (files(__package__) / "static").iterdir():
        if kind := _KINDS.get(file.name.rpartition(".")[2]):
            path = f"/{_ROUTES.get(file.name, file.name)}"
            app.add_route(path, _sender(file.read_bytes(), kind), include_in_schema=False)
            if path == "/docs":
                below = file.read_bytes().replace(b"<head>", b'<head><base href="../">')
                app.add_route(f"{path}/", _sender(below, kind), include_in_schema=False)


def _sender(content: bytes, kind: str) -> Callable[[Request], Awaitable[Response]]:
    async def send(_: Request) -> Response:
        return Response(content, headers=_HEADERS, media_type=kind)

    return send
