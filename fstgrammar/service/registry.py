"""Holds the models, and replaces each when its file changes."""

from __future__ import annotations

import logging
import threading
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from fstgrammar.errors import FstGrammarError
from fstgrammar.service.forks import after_fork
from fstgrammar.service.models import Served, load_served

Mark = tuple[int, ...]

log = logging.getLogger("fstgrammar.service")


class Registry:
    """A request keeps the model that it began with, so a replacement disturbs none.

    Args:
        is_strict: whether a file that cannot be loaded at first is an error. If not, the other
            models are served, and it is loaded when it changes.
    """

    def __init__(
        self,
        files: Mapping[str, Path],
        search_work: int,
        on_reload: Callable[[str, bool], None],
        is_strict: bool = True,
    ) -> None:
        self._files, self._work, self._on_reload = files, search_work, on_reload
        self._marks: dict[str, Mark] = {}
        self.models: dict[str, Served] = {}
        """It is replaced and never changed, so that any thread may go through it."""
        self.faults: dict[str, str] = {}
        """Why some files were not loaded."""
        self.is_pending = False
        """Whether its files are still being built for the first time."""
        self._watch: tuple[float, threading.Event] | None = None
        after_fork(self._watch_again)
        for name, path in files.items():
            if is_strict:
                self._marks[name] = mark_of(path)
                self.models[name] = load_served(name, path, search_work)
            else:
                self._load(name, path)

    def watch(self, seconds: float) -> None:
        """Look at the files so often, until `stop` or until nothing else holds the registry.

        A mounted application is told of neither start nor end, so this cannot wait for them.
        """
        if self._watch:
            return
        stopped, refresh = threading.Event(), weakref.WeakMethod(self.refresh)
        self._watch = seconds, stopped

        def loop() -> None:
            while not stopped.wait(seconds) and (method := refresh()):
                method()
                del method

        threading.Thread(target=loop, name="fstgrammar-reload", daemon=True).start()

    def stop(self) -> None:
        """Stop watching."""
        if self._watch:
            self._watch[1].set()
        self._watch = None

    def refresh(self) -> None:
        """Load each file that has changed. If that fails, the old model stays."""
        for name, path in self._files.items():
            if mark_of(path) != (before := self._marks.get(name)):
                self._on_reload(name, is_loaded := self._load(name, path))
                if is_loaded and before is not None:
                    log.info("reloaded %r", name)

    def replace(self, files: Mapping[str, Path]) -> None:
        """Serve these files from now on, and look for their examples anew."""
        self._files = files
        self._marks = {name: mark for name, mark in self._marks.items() if name in files}
        self.faults = {name: fault for name, fault in self.faults.items() if name in files}
        self.refresh()
        kept = (self.models[name] for name in files if name in self.models)
        self.models = {model.name: replace(model, introduction={}) for model in kept}

    def _load(self, name: str, path: Path) -> bool:
        mark, faults = mark_of(path), {n: f for n, f in self.faults.items() if n != name}
        try:
            self.models = self.models | {name: load_served(name, path, self._work)}
        except Exception as error:  # Whatever a file holds, the watch must go on.
            is_fault = not isinstance(error, FstGrammarError | MemoryError)
            what = "the old model %r stays" if name in self.models else "%r is not served"
            log.error(f"{what}: %r", name, str(error), exc_info=is_fault)
            faults[name] = getattr(error, "message", str(error))
        # Only now, so that a process that is forked meanwhile loads the file itself.
        self._marks[name], self.faults = mark, faults
        return name not in faults

    def _watch_again(self) -> None:
        if watch := self._watch:
            self._watch = None
            self.watch(watch[0])


def mark_of(path: Path) -> Mark:
    """Return what changes whenever a file does."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
