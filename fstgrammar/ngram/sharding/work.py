"""A run of stages, which goes on where an earlier one stopped."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fstgrammar._version import __version__
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.arguments import check_path, check_type
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.sharding.engines import ClusterError, Engine, open_engine
from fstgrammar.ngram.sharding.store import VERSION, Part, Store

Progress = Callable[[str, int, int | None], None]
"""Is told a stage, how much of it is done, and how much it has, if that is known."""
Task = Callable[..., Iterable[Part]]
"""From a store, the task's number and the stage's arguments to the parts of its result."""


@dataclass(frozen=True)
class Running:
    """Where stages run, and where they keep their files."""

    scheduler: str | None = None
    work_dir: StrPath | None = None
    threads: int = 0
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.work_dir is not None:
            check_path("work_dir", self.work_dir)
        check_type("progress", self.progress or print, Callable, "a function")


@dataclass(frozen=True)
class Work:
    """Stages are pure functions from files to files, so one whose file is there is done."""

    store: Store
    engine: Engine
    progress: Progress
    sweeper: ThreadPoolExecutor
    """Deleting gigabytes takes seconds, which the next stage need not wait for."""

    def stage(self, name: str, count: int, task: Task, *arguments: Any) -> None:
        """Run the tasks that have no result yet."""
        if self.store.is_done(name):
            self.progress(name, count, count)
            return
        left = [number for number in range(count) if not self.store.has(name, number)]
        self.progress(name, count - len(left), count)
        finished = self.engine.run(partial(_run, self.store, name, task, arguments), left)
        for done, _ in enumerate(finished, count - len(left) + 1):
            self.progress(name, done, count)
        self.store.mark(name)

    def remember(self, name: str, make: Callable[[], Part]) -> list[Column]:
        """Return a small result of the driver's, which is made only once."""
        if not self.store.has(name, 0):
            self.store.write(name, 0, [make()])
        return self.store.read(name, 0)

    def drop(self, *names: str | None) -> None:
        """Delete the results of stages that later ones have used up."""
        for name in filter(None, names):
            self.sweeper.submit(self.store.remove, name)


def _run(store: Store, name: str, task: Task, arguments: tuple[Any, ...], number: int) -> None:
    store.write(name, number, task(store, number, *arguments))


@contextmanager
def working(running: Running, recipe: object, output: StrPath | None) -> Iterator[Work]:
    """Yield the work of a recipe, which is all that its result depends on; None for no resuming.

    Its files go when it succeeds. After an error they stay if a later run could use them.
    """
    text = os.urandom(16).hex() if recipe is None else ascii((recipe, __version__, VERSION))
    key = hashlib.sha256(text.encode()).hexdigest()[:16]
    if (place := running.work_dir) is None:
        is_beside = output is not None and (
            Path(output).is_file() or Path(output).is_dir() or not Path(output).exists()
        )
        is_beside = is_beside and os.fspath(output or "") != "-"
        place = Path(output or "").absolute().parent if is_beside else tempfile.gettempdir()
    place = os.fspath(place).rstrip("/") if "://" in str(place) else Path(place).absolute()
    if output is not None and Path(place).resolve().is_relative_to(Path(output).resolve()):
        raise InputError(
            "the stages' files cannot be in the output; give another --work-dir", path=output
        )
    store = Store(f"{place}/{'.' * (running.work_dir is None)}fstc-work-{key}")
    try:
        with (
            open_engine(running.scheduler, running.threads) as engine,
            ThreadPoolExecutor(1) as sweeper,
        ):
            yield Work(store, engine, running.progress or (lambda *_: None), sweeper)
    except BaseException as error:
        is_final = isinstance(error, FstGrammarError) and not isinstance(error, ClusterError)
        if recipe is None or (is_final and running.work_dir is None):
            store.remove()
        raise
    store.remove()


def file_marks(paths: Iterable[StrPath]) -> list[tuple[str, int, int]] | None:
    """Return what shows that some files are unchanged, or None if one is no plain file."""
    with suppress(OSError):
        files = [Path(path).resolve() for path in paths]
        if all(file.is_file() for file in files):
            return [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return None
