"""Holds the models, and replaces each when its file changes."""

from __future__ import annotations

import logging
import threading
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path

from fstgrammar.errors import FstGrammarError
from fstgrammar.service.models import Served, load_served

log = logging.getLogger("fstgrammar.service")


class Registry:
    """A request keeps the model that it began with, so a replacement disturbs none."""

    def __init__(
        self, files: Mapping[str, Path], search_work: int, on_reload: Callable[[str, bool], None]
    ) -> None:
        self._files, self._work, self._on_reload = files, search_work, on_reload
        self._marks = {name: _mark(path) for name, path in files.items()}
        self.models: dict[str, Served] = {
            name: load_served(name, path, search_work) for name, path in files.items()
        }
        self._stopped = threading.Event()

    def watch(self, seconds: float) -> None:
        """Look at the files so often, until `stop` or until nothing else holds the registry.

        A mounted application is told of neither start nor end, so this cannot wait for them.
        """
        stopped, refresh = self._stopped, weakref.WeakMethod(self.refresh)

        def loop() -> None:
            while not stopped.wait(seconds) and (method := refresh()):
                method()
                del method

        threading.Thread(target=loop, name="fstgrammar-reload", daemon=True).start()

    def stop(self) -> None:
        """Stop watching."""
        self._stopped.set()

    def refresh(self) -> None:
        """Load each file that has changed. If that fails, the old model stays."""
        for name, path in self._files.items():
            if (mark := _mark(path)) == self._marks[name]:
                continue
            self._marks[name] = mark
            try:
                self.models[name] = load_served(name, path, self._work)
            except Exception as error:  # Whatever a file holds, the watch must go on.
                is_fault = not isinstance(error, FstGrammarError | MemoryError)
                log.error("the old model %r stays: %r", name, str(error), exc_info=is_fault)
                self._on_reload(name, False)
            else:
                log.info("reloaded %r", name)
                self._on_reload(name, True)


def _mark(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
