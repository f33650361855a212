"""Which sites' pages may use the service from a browser."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Iterable

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from fstgrammar.errors import InputError
from fstgrammar.service.gate import respond

_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d{1,5})?", re.ASCII)
_USUAL_PORTS = {"http": ":80", "https": ":443"}


def checked_origins(origins: str | Iterable[str]) -> list[str]:
    """Return origins as a browser spells them, or raise `InputError`."""
    found = []
    for origin in [origins] if isinstance(origins, str) else origins:
        scheme, _, host = origin.lower().removesuffix("/").partition("://")
        if origin != "*" and not (
            re.fullmatch(r"[a-z][a-z0-9+.-]*", scheme) and _HOST.fullmatch(host)
        ):
            raise InputError(
                f"{origin!r} is no origin; give a scheme and a host with no path, as in "
                "https://example.org or http://localhost:3000, or * for any"
            )
        host = host.removesuffix(_USUAL_PORTS.get(scheme, ""))
        found.append(origin if origin == "*" else f"{scheme}://{host}")
    return found


class OwnPagesOnly:
    """Refuses what a page of another site asks, also where that site's name points here."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer 403, or hand the request on."""
        if scope["type"] == "http" and (cause := _foreign(Headers(scope=scope))):
            refusal = respond({"error": {"message": f"--watch answers only {cause}"}}, 403)
            return await refusal(scope, receive, send)
        return await self._app(scope, receive, send)


def _foreign(headers: Headers) -> str:
    host = headers.get("host", "").lower()
    if not _is_local(host):
        return "under the name localhost or a loopback address"
    # A browser sends no Origin for a picture or a frame. A link may be followed from anywhere.
    is_embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and (
        headers.get("sec-fetch-dest") != "document"
    )
    is_own = headers.get("origin", f"http://{host}").lower() == f"http://{host}"
    return "" if is_own and not is_embedded else "its own pages"


def _is_local(host: str) -> bool:
    if not (match := _HOST.fullmatch(host)):
        return False
    try:
        return ipaddress.ip_address(match["six"] or match["name"]).is_loopback
    except ValueError:
        return match["name"] == "localhost"
