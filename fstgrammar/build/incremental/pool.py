"""Runs a fresh process for each target, so that none can disturb or crash another."""

from __future__ import annotations

import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from dataclasses import asdict, replace
from pathlib import Path

from fstgrammar.build.incremental.cache import CACHE_FOLDER, remember
from fstgrammar.build.outcome import Outcome
from fstgrammar.build.project import Project
from fstgrammar.errors import FstGrammarError, GrammarError, OutputError


class Pool:
    """The running workers of a project. Leaving its `with` block ends them."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._ended: queue.SimpleQueue[tuple[Outcome, bytes]] = queue.SimpleQueue()

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.kill()
            process.wait()

    def __len__(self) -> int:
        return len(self._running)

    def start(self, outcome: Outcome) -> None:
        """Begin to build a target."""
        project, name = self._project, outcome.name
        try:  # If a script lists the project's folder, it must see this one there already.
            (project.folder / CACHE_FOLDER).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"cannot be made: {error.strerror}", path=error.filename) from None
        outputs = {name: target.output for name, target in project.targets.items()}
        needed = {n: outputs.pop(n) for n in project.with_needs(project.targets[name].needs)}
        order = {"target": asdict(project.targets[name]), "needed": needed, "others": outputs}
        process = self._running[name] = start_worker(
            "fstgrammar.build.incremental.worker", project.folder, subprocess.PIPE
        )

        def attend() -> None:
            start = time.perf_counter()
            answer, printed = process.communicate(json.dumps(order).encode())
            seconds, text = time.perf_counter() - start, printed.decode(errors="replace")
            self._ended.put((replace(outcome, seconds=seconds, printed=text), answer))

        threading.Thread(target=attend, daemon=True).start()

    def wait(self) -> Outcome:
        """Return the outcome of the next target to end, and record it if it was built."""
        outcome, text = self._ended.get()
        status = self._running.pop(outcome.name).returncode
        try:
            answer = json.loads(text)
        except ValueError:
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            return self._failed(outcome, f"the process building {outcome.name!r} died ({how})")
        outcome = replace(outcome, warnings=tuple(answer["warnings"]))
        if "error" in answer:
            return self._failed(outcome, *answer["error"])
        remember(self._project, outcome.name, answer["seen"])
        return replace(outcome, status="built", states=answer["states"], arcs=answer["arcs"])

    def _failed(
        self,
        outcome: Outcome,
        message: str,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> Outcome:
        error: FstGrammarError
        if path is None:
            error = self._project.document.error(message, "targets", outcome.name)
        else:
            error = GrammarError(
                message, path=self._project.folder / path, line=line, column=column
            )
        return replace(outcome, status="failed", error=error)


def start_worker(module: str, folder: Path, stderr: int | None = None) -> subprocess.Popen[bytes]:
    """Run a module in a project's folder, with pipes for its input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", module],
        cwd=folder,
        env=_environment(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
    )


def _environment() -> dict[str, str]:
    # With a fixed seed, a script that loops over a set gives the same bytes on every build.
    environment = {"PYTHONHASHSEED": "0", **os.environ}
    if folders := environment.get("PYTHONPATH"):  # The worker starts in another folder.
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, folders.split(os.pathsep)))
    return environment
