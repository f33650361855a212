"""Runs the application on Uvicorn."""

from __future__ import annotations

import copy
import ipaddress
import json
import os
import socket
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from logging import getLogger
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fstgrammar.build.project import FILE_NAME
from fstgrammar.errors import FstGrammarWarning, InputError, check_count, explaining_imports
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
    allow_origins: Sequence[str] = (),
    watch: bool = False,
) -> None:
    """Answer requests until SIGTERM or Ctrl-C, and then finish those in flight.

    Args:
        allow_origins: as for `create_app`.
        watch: build and test the one project among `models` whenever it is saved, and show that.

    Raises:
        InputError: a model cannot be loaded or the port is taken; or the host is not loopback, and
            there is no token although `without_token` is not set.
    """
    with explaining_imports():
        import uvicorn
        from uvicorn.supervisors import Multiprocess

        from fstgrammar.service.app import TOKEN_VARIABLE, assemble
        from fstgrammar.service.models import files_by_name
    check_count("workers", workers, 1)
    family, address = _resolve(host, port)
    if watch and not (_is_loopback(address[0]) and workers == 1 and not allow_origins):
        raise InputError(
            "--watch is for your own machine: it listens only on loopback, in one process, and "
            "takes no --allow-origin"
        )
    if not (os.environ.get(TOKEN_VARIABLE) or without_token or _is_loopback(address[0])):
        raise InputError(
            f"anyone who can reach {host} could use the service; set {TOKEN_VARIABLE}, or say that "
            "this is meant with --without-token"
        )
    limits, files = limits or Limits(), {} if watch else files_by_name(models)
    if watch:
        from fstgrammar.service.watching.routes import watching_app

        app = watching_app(_project_among(models), limits)
    else:
        # Workers load their own. This one shows a fault once, and before the port is taken.
        seconds = reload_seconds if workers == 1 else None
        app = assemble(files, None, limits, seconds, allow_origins)[0]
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
            with warnings.catch_warnings():
                _hush()
                uvicorn.Server(config).run([listener])
            return
        paths = {name: os.fspath(path) for name, path in files.items()}
        settings = [paths, asdict(limits), reload_seconds, allow_origins]
        os.environ |= {_SETTINGS_VARIABLE: json.dumps(settings), "PROMETHEUS_MULTIPROC_DIR": folder}
        Multiprocess(config, sockets=[listener]).run()


def worker_app() -> FastAPI:
    """Return the application of one of several workers.

    One that replaces a dead worker may find a file damaged, and then serves the other models.
    """
    from fstgrammar.service.app import assemble

    paths, limits, seconds, origins = json.loads(os.environ[_SETTINGS_VARIABLE])
    files = {name: Path(path) for name, path in paths.items()}
    _hush()
    return assemble(files, None, Limits(**limits), seconds, origins, is_strict=False)[0]


def _hush() -> None:
    """A warning about a request would put its text into the log."""
    warnings.simplefilter("ignore", FstGrammarWarning)


def _project_among(models: Sequence[StrPath]) -> Path:
    folders = [path.parent if path.name == FILE_NAME else path for path in map(Path, models)]
    if len(folders) != 1 or not (folders[0] / FILE_NAME).is_file():
        raise InputError(
            f"--watch takes one project, which is a folder with an {FILE_NAME}; `fstc init` starts "
            "one. Model files are reloaded without it"
        )
    return folders[0]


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
