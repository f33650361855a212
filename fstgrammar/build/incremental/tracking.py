"""Watches which files a build looks at. The hooks stay, so only a worker process installs them."""

from __future__ import annotations

import ctypes
import functools
import gc
import os
import sys
import threading
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from fstgrammar.build.incremental.cache import CACHE_FOLDER, OBSERVERS, Aspect, Observations
from fstgrammar.build.project import BUILD_FOLDER
from fstgrammar.build.scripts.modules import is_installed

_NOT_FILES = ("/dev/", "/proc/", "/sys/")
_CODE = (".py", ".pyc")
_NATIVE_READERS = {
    "pynini.EncodeMapper": ["read"],
    "pynini.Fst": ["read"],
    "pynini.MPdtParentheses": ["read"],
    "pynini.PdtParentheses": ["read"],
    "pynini.SymbolTable": ["read", "read_fst", "read_text"],
    "pywrapfst.FarReader": ["open"],
    "pywrapfst.Fst": ["read"],
}


class Tracker:
    """Notes each path as it is when first looked at, so that an edit during a build is not lost."""

    def __init__(self, folder: Path) -> None:
        self.seen: Observations = {aspect: {} for aspect in OBSERVERS}
        self._folder = folder
        self._written: set[Path] = set()
        self._thread = threading.local()
        self._stopped = False

    def start(self) -> None:
        """Watch Python's and Pynini's ways of reading, from now on."""
        self._watch_pynini()
        for name in ("stat", "lstat", "access"):  # These raise no audit event.
            usual = getattr(os, name)
            setattr(os, name, watched := self._watching(usual, "presence"))
            for able in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
                if usual in able:
                    able.add(watched)
        sys.meta_path.insert(0, self)
        sys.addaudithook(self._audit)

    def stop(self) -> None:
        """Note nothing more."""
        self._stopped = True

    def note(self, aspect: Aspect, name: object) -> None:
        """Record what is at a path, unless the build put it there."""
        if self._stopped or getattr(self._thread, "is_busy", False):
            return
        if (path := _absolute(name)) is None or str(path).startswith(_NOT_FILES):
            return
        if is_installed(path) and (aspect != "content" or path.suffix in _CODE):
            return
        if aspect == "listing" and path.is_relative_to(self._folder / BUILD_FOLDER):
            return
        if path.is_relative_to(self._folder / CACHE_FOLDER):
            return
        key = str(path.relative_to(self._folder) if path.is_relative_to(self._folder) else path)
        if key not in self.seen[aspect] and self._written.isdisjoint([path, *path.parents]):
            self._thread.is_busy = True
            try:
                self.seen[aspect][key] = OBSERVERS[aspect](path)
            finally:
                self._thread.is_busy = False

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        """Note where an import looks, since a new module there would change what it finds."""
        last = name.rpartition(".")[2]
        for folder in sys.path if path is None else path:
            self.note("presence", Path(folder, f"{last}.py"))
            self.note("presence", Path(folder, last, "__init__.py"))

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            if arguments[2] & (os.O_TRUNC | os.O_EXCL | os.O_WRONLY):
                self._note_write(arguments[0])
            else:
                self.note("content", arguments[0])
        elif event in ("tempfile.mkdtemp", "tempfile.mkstemp"):
            self._note_write(arguments[0])
        elif event == "sqlite3.connect":
            self.note("content", arguments[0])
        # An import lists whole folders, and yet depends only on the names that it tries.
        elif event in ("os.listdir", "os.scandir") and not _is_import_machinery():
            self.note("listing", "." if arguments[0] is None else arguments[0])

    def _note_write(self, name: object) -> None:
        if path := _absolute(name):
            self._written.add(path)

    def _watching(self, function: Callable[..., Any], aspect: Aspect) -> Callable[..., Any]:
        @functools.wraps(function)
        def watched(*arguments: Any, **keywords: Any) -> Any:
            named = (keywords.get(key) for key in ("filename", "source", "path"))
            self.note(aspect, arguments[0] if arguments else next(filter(None, named), None))
            return function(*arguments, **keywords)

        return watched

    def _watch_pynini(self) -> None:
        """Wrap the functions that open files in C++, where Python sees nothing."""
        pynini: Any = import_module("pynini")
        tracker = self

        class Far(pynini.Far):  # type: ignore[misc]
            def __init__(self, filename: Any, mode: str = "r", *more: Any, **keys: Any) -> None:
                if mode == "r":
                    tracker.note("content", filename)
                else:
                    tracker._note_write(filename)
                super().__init__(filename, mode, *more, **keys)

        pynini.Far = Far
        pynini.string_file = self._watching(pynini.string_file, "content")
        for owner, methods in _NATIVE_READERS.items():
            module, _, name = owner.partition(".")
            cls = getattr(import_module(module), name)
            # These types refuse new attributes, and a subclass would not match their instances.
            (attributes,) = gc.get_referents(vars(cls))
            for method in methods:
                attributes[method] = staticmethod(self._watching(getattr(cls, method), "content"))
            ctypes.pythonapi.PyType_Modified(ctypes.py_object(cls))


def _absolute(name: object) -> Path | None:
    if not isinstance(name, str | bytes | os.PathLike):
        return None
    return Path(os.fsdecode(name)).absolute()


def _is_import_machinery() -> bool:
    caller = sys._getframe(1).f_back
    return caller is not None and caller.f_globals.get("__name__", "").startswith(
        ("importlib", "_frozen_importlib")
    )
