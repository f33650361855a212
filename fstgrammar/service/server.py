"""Runs the application on Uvicorn."""

from __future__ import annotations

import copy
import ipaddress
import json
import os
import socket
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from logging import getLogger
from typing import TYPE_CHECKING, Any

from fstgrammar.errors import InputError, check_count, explaining_imports
from fstgrammar.files.streams import StrPath
from fstgrammar.service.limits import Limits

if TYPE_CHECKING:
    from fastapi import FastAPI

_SETTINGS_VARIABLE = "FSTGRAMMAR_WORKER"

log = getLogger(__name__)


def serve(
    models: Sequence[StrPath],
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    workers: int = 1,
    limits: Limits | None = None,
    reload_seconds: float | None = 1.0,
    without_token: bool = False,
    access_log: bool = False,
) -> None:
    """Answer requests until SIGTERM or Ctrl-C, and then finish those in flight.

    Raises:
        InputError: a model cannot be loaded or the port is taken; or the host is not loopback, and
            there is no token although `without_token` is not set.
    """
    with explaining_imports():
        import uvicorn
        from uvicorn.supervisors import Multiprocess

        from fstgrammar.service.app import TOKEN_VARIABLE, create_app
    check_count("workers", workers, 1)
    family, address = _resolve(host, port)
    if not (os.environ.get(TOKEN_VARIABLE) or without_token or _is_loopback(address[0])):
        raise InputError(
            f"anyone who can reach {host} could use the service; set {TOKEN_VARIABLE}, or say that "
            "this is meant with --without-token"
        )
    limits = limits or Limits()
    # Workers load their own. This one shows a fault once, and before the port is taken.
    app = create_app(models, limits=limits, reload_seconds=reload_seconds if workers == 1 else None)
    logging = copy.deepcopy(uvicorn.config.LOGGING_CONFIG)
    logging["loggers"]["fstgrammar"] = {"handlers": ["default"], "level": "INFO"}
    logging["handlers"]["access"]["stream"] = "ext://sys.stderr"
    config = uvicorn.Config(
        app if workers == 1 else f"{__name__}:worker_app",
        factory=workers > 1,
        workers=workers,
        log_config=logging,
        access_log=access_log,
        server_header=False,
        proxy_headers=access_log,
        timeout_graceful_shutdown=3 * limits.seconds,
        ws="none",
    )
    del app
    with _listen(family, address) as listener, tempfile.TemporaryDirectory() as folder:
        place = f"[{address[0]}]" if family == socket.AF_INET6 else address[0]
        log.info("serving at http://%s:%d/", place, listener.getsockname()[1])
        if workers == 1:
            uvicorn.Server(config).run([listener])
            return
        settings = [[os.fspath(model) for model in models], asdict(limits), reload_seconds]
        os.environ |= {_SETTINGS_VARIABLE: json.dumps(settings), "PROMETHEUS_MULTIPROC_DIR": folder}
        Multiprocess(config, sockets=[listener]).run()


def worker_app() -> FastAPI:
    """Return the application of one of several workers."""
    from fstgrammar.service.app import create_app

    models, limits, seconds = json.loads(os.environ[_SETTINGS_VARIABLE])
    return create_app(models, limits=Limits(**limits), reload_seconds=seconds)


def _resolve(host: str, port: int) -> tuple[socket.AddressFamily, Any]:
    try:
        found = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
    except (OSError, UnicodeError):
        raise InputError(f"{host!r} is no address of this machine") from None
    family, *_, address = min(found, key=lambda entry: entry[0])
    return family, address


def _is_loopback(address: str) -> bool:
    return ipaddress.ip_address(address).is_loopback


def _listen(family: socket.AddressFamily, address: Any) -> socket.socket:
    try:
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on {address[0]}, port {address[1]}: {cause}") from None
    # Connections take this from the listener. Without it, an answer's body waits for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
