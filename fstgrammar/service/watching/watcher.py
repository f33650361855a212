"""Builds and tests a project whenever one of its files changes."""

from __future__ import annotations

import json
import logging
import os
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fstgrammar.build.incremental.cache import files_read
from fstgrammar.build.incremental.pool import start_worker
from fstgrammar.build.project import BUILD_FOLDER, Project, read_project
from fstgrammar.errors import FstGrammarError
from fstgrammar.service.models import name_of
from fstgrammar.service.registry import Mark, Registry, mark_of
from fstgrammar.service.sources import files_in

_LOOK_SECONDS = 0.25
_ENDING_SECONDS = 2
_SOURCES = (".toml", ".fsttest", ".yaml", ".yml", ".py", ".lexc", ".xfst", ".foma", ".grm")
"""Besides what the targets are known to read."""
_TABLES = (".tsv", ".csv", ".txt")
"""These may hold tests or mend a script. As one may write them, they count only after a build."""

log = logging.getLogger("fstgrammar.service")


class Watcher:
    """Keeps a registry and a `status` up to date with a project's sources.

    Args:
        on_built: is called when a build has ended, before its models are served.
    """

    def __init__(self, folder: Path, registry: Registry, on_built: Callable[[], None]) -> None:
        self._folder, self._registry, self._on_built = folder, registry, on_built
        registry.is_pending = True
        self.targets: Mapping[str, str] = {}
        """The target behind each model's name."""
        self.status: dict[str, Any] = {"builds": 0, "tests": None, **_beginning()}
        """It is replaced and never changed. `builds` counts those whose models were taken in."""
        self._project: Project | None = None
        self._noted: dict[Path, Mark] = {}
        """The files that count for this build, as each was when that became known."""
        self._stopped, self._outdated = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._watch, name="fstgrammar-watch", daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._stopped.is_set():
            with suppress(FstGrammarError):  # The worker reports it.
                self._project = read_project(self._folder)
            marks = self._marks(self._reads())
            self._noted = dict(marks)
            self._outdated.clear()
            self.status = self.status | _beginning()
            with start_worker("fstgrammar.testing.worker", self._folder) as process:
                listener = threading.Thread(target=self._listen, args=[process], daemon=True)
                listener.start()
                self._wait_for_change(marks)
                self._outdated.set()
                _end(process)
                listener.join()

    def _wait_for_change(self, marks: dict[Path, Mark]) -> None:
        """Return when the files have changed and come to rest, as a save may take several steps."""
        has_changed, took = False, 0.0
        while not self._stopped.wait(max(_LOOK_SECONDS / (4 if has_changed else 1), 5 * took)):
            began, noted = time.monotonic(), self._noted
            now, took = self._marks(noted), time.monotonic() - began
            marks = noted | marks
            if now == marks and has_changed:
                return
            has_changed, marks = has_changed or now != marks, now

    def _marks(
        self, more: Iterable[Path], suffixes: tuple[str, ...] = _SOURCES
    ) -> dict[Path, Mark]:
        project = self._project
        outputs = {project.output(name) for name in project.targets} if project else set()
        own = {
            path
            for path in files_in(self._folder)
            if path.suffix.lower() in suffixes
            and not path.is_relative_to(self._folder / BUILD_FOLDER)
        }
        return {path: mark_of(path) for path in own.union(more) - outputs}

    def _reads(self) -> list[Path]:
        project = self._project
        return (
            [path for name in project.targets for path in files_read(project, name)]
            if project
            else []
        )

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        tests = None
        for line in (line for line in process.stdout if line.endswith(b"\n")):
            event, content = json.loads(line)
            if event == "target":
                self._add("targets", content | {"error": self._fault(content["error"])})
            elif event == "error":
                self._add("errors", self._fault(content))
            elif event == "built":
                self._take_in()
            else:
                tests = content
        code = process.wait()
        if self._outdated.is_set():
            return
        if code:
            self._add("errors", {"message": f"the process that builds and tests died ({code})"})
        if tests and tests["passed"] + tests["failed"]:
            log.info("tests: %d passed, %d failed", tests["passed"], tests["failed"])
        self._noted = self._marks((), _TABLES) | self._noted
        self.status = self.status | {"state": "ready", "tests": tests}

    def _add(self, kind: str, item: Any) -> None:
        """A target's later state takes the place of its earlier one."""
        items = {one.get("name", n): one for n, one in enumerate([*self.status[kind], item])}
        self.status = self.status | {kind: list(items.values())}

    def _fault(self, fault: dict[str, Any] | None) -> dict[str, Any] | None:
        if not fault:
            return None
        if fault["path"] and Path(fault["path"]).is_absolute():
            fault["path"] = os.path.relpath(fault["path"], self._folder)
        log.error("%s", FstGrammarError(**fault))
        return fault

    def _take_in(self) -> None:
        if self._project is None or self._outdated.is_set():
            return
        self._noted = self._marks(self._reads(), ()) | self._noted
        self._on_built()
        outputs = {name: self._project.output(name) for name in self._project.targets}
        self.targets = {name_of(path): name for name, path in outputs.items() if path.exists()}
        self._registry.replace({name: outputs[target] for name, target in self.targets.items()})
        self._registry.is_pending = False
        for name, fault in self._registry.faults.items():
            self._add("errors", {"message": f"{name} cannot be served: {fault}"})
        self.status = self.status | {"state": "testing", "builds": self.status["builds"] + 1}


def _beginning() -> dict[str, Any]:
    return {"state": "building", "targets": [], "errors": []}


def _end(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_ENDING_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
