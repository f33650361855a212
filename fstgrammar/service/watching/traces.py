"""Asks a process that holds the project's compiled rules for traces."""

from __future__ import annotations

import asyncio
import json
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from fstgrammar.build.incremental.pool import start_worker
from fstgrammar.service.limits import Limits, RefusedError


class Traces:
    """One question is answered at a time. The process starts when it is needed."""

    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        # The process dies with the thread that started it, so that thread must last.
        self._thread = ThreadPoolExecutor(1, "fstgrammar-trace")
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    async def steps(self, target: str, text: str, inverse: bool) -> list[Any]:
        """Return the steps of a text through a target, or refuse."""
        seconds = self._limits.seconds
        question = {"target": target, "text": text, "inverse": inverse, "seconds": seconds}
        try:
            async with asyncio.timeout(seconds + 1):
                answer = await asyncio.wrap_future(self._thread.submit(self._ask, question))
        except TimeoutError:
            raise RefusedError(503, "the rules are still being compiled for the trace") from None
        if "error" in answer:
            raise RefusedError(422, answer["error"])
        return list(answer["steps"])

    def forget(self) -> None:
        """End the process, since its rules are out of date."""
        with self._lock:
            process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                pass

    def _ask(self, question: dict[str, Any]) -> dict[str, Any]:
        with self._lock:
            if self._process is None:
                module = "fstgrammar.build.tracing.worker"
                self._process = start_worker(module, self._folder, subprocess.DEVNULL)
            process = self._process
        assert process.stdin is not None
        assert process.stdout is not None
        with suppress(OSError, ValueError):
            process.stdin.write(f"{json.dumps(question)}\n".encode())
            process.stdin.flush()
            return dict(json.loads(process.stdout.readline()))
        if process is not self._process:
            raise RefusedError(503, "the project has been built again meanwhile")
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
        self.forget()
        if process.returncode == -getattr(signal, "SIGALRM", 0):
            raise self._limits.passed("seconds", "the time for this trace")
        raise RefusedError(422, "the process that traces died; `fstc trace` may say why")
