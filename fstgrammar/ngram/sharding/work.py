"""A run of stages, which goes on where an earlier one stopped, and makes again what was lost."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, OutputError
from fstgrammar.files.atomic import Content
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.arguments import check_path, check_type
from fstgrammar.ngram.arrays import Column
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.formats.storage import Target, write_content
from fstgrammar.ngram.sharding.engines import ClusterError, Engine, open_engine
from fstgrammar.ngram.sharding.place import claimed, is_stream, store_of
from fstgrammar.ngram.sharding.store import LostFileError, Part, Store

Progress = Callable[[str, int, int | None], None]
"""Is told a stage, how much of it is done, and how much it has, if that is known."""
Task = Callable[..., Iterable[Part]]
"""From a store, the task's number and the stage's arguments to the parts of its result."""

_Result = TypeVar("_Result")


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


class Work:
    """Stages are pure functions from files to files, so one whose file is there is done.

    A file that proves damaged or missing is struck off, and the job starts over. It passes all that
    is done, and comes to that file's task. If the task's input is gone, the same happens to that.
    """

    def __init__(self, store: Store, engine: Engine, budget: Budget, progress: Progress) -> None:
        self.store, self.engine, self.progress = store, engine, progress
        self.budget = budget.shared_by(engine.threads, is_fixed=not engine.is_local)
        self.threads = self.budget.tasks
        """How many tasks this process runs at once."""
        # Deleting gigabytes takes seconds, which the next stage need not wait for.
        self._sweeper = ThreadPoolExecutor(1)
        self._passed: set[str] = set()
        self._decided: set[str] = set()
        self._struck: set[str] = set()
        self._lost: set[tuple[str, int]] = set()
        self._damaged: list[str] = []

    def stage(self, name: str, count: int, task: Task, *arguments: Any) -> None:
        """Run the tasks that have no result yet."""
        self._passed |= {name, mark := f"{name}.done"}
        if self.store.tasks(mark):
            self.progress(name, count, count)
            return
        left = sorted(set(range(count)) - self.store.tasks(name))
        self.progress(name, count - len(left), count)
        work = partial(_run, self.store, name, task, arguments)
        for done, _ in enumerate(self.engine.run(work, left, self.threads), count - len(left) + 1):
            self.progress(name, done, count)
        self.store.write(mark, 0, [[]])

    def remember(
        self, name: str, make: Callable[[], Part], also: Sequence[str] = ()
    ) -> list[Column]:
        """Return a small result of the driver's, which is made once, and `also` writes others."""
        self._passed |= {name, *also}
        if self._struck.intersection(also) or not self.store.tasks(name):
            self.store.write(name, 0, [make()])
            self._struck.difference_update(also)
        return self.store.read(name, 0)

    def decide(
        self, name: str, make: Callable[[], Part], serves: Callable[[list[Column]], bool]
    ) -> list[Column]:
        """Do as `remember` for a choice that depends on memory or threads.

        An earlier run's choice stands if it `serves`. A new one deletes all work that follows it.
        """
        chosen = self.store.read(name, 0) if self.store.tasks(name) else None
        if chosen is None or not (name in self._decided or serves(chosen)):
            for later in (name, *set(self.store.names()) - self._passed):
                self.store.remove(later)
        self._decided.add(name)
        return self.remember(name, make)

    def is_done(self, name: str) -> bool:
        """Return whether a stage has run to its end."""
        return bool(self.store.tasks(f"{name}.done"))

    def fit(self, what: str, size: int) -> None:
        """From now on, run only as many tasks of `size` bytes at once as memory holds."""
        self.threads = self.budget.tasks_of(what, size)

    def know_words(self, words: int) -> None:
        """Set memory aside for a vocabulary."""
        budget = replace(self.budget, words=words)
        self.budget = budget.shared_by(self.engine.threads, is_fixed=not self.engine.is_local)
        self.threads = self.budget.tasks
        self.budget.check()

    def drop(self, *names: str | None) -> None:
        """Delete the results of stages that later ones have used up.

        After a loss they stay, since what is made again may be needed more than once.
        """
        for name in filter(None, () if self._lost else names):
            self._sweeper.submit(self.store.remove, name)

    def emit(self, target: Target, content: Iterable[Content]) -> None:
        """Write the output from the results of stages."""
        try:
            write_content(target, content)
        except LostFileError as error:
            if not is_stream(target.path):
                raise
            self.store.remove()
            stage, task, state = error.args
            message = f"this work file is {state}, so the output is cut short; run again"
            raise OutputError(message, path=self.store.path(stage, task)) from None

    def finish(self, job: Callable[[Work], _Result], checks_first: bool) -> _Result:
        """Return the result of a job, which is called again after each loss."""
        self._check(self.store.names() if checks_first else ())
        while True:
            self._sweeper, self._passed = ThreadPoolExecutor(1), set()
            try:
                with self._sweeper:
                    result = job(self)
                break
            except LostFileError as error:
                stage, task, state = error.args
            self._strike_off(stage, task, state)
            # Damage seldom keeps to one file, and each start over may cost a long write.
            self._check([stage] * (state == "damaged"))
        if self._damaged:
            first, *rest = self._damaged
            others = f", as were {len(rest):,} more" * bool(rest)
            message = f"{first}: this work file was damaged and has been made again{others}"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
        return result

    def _check(self, stages: Iterable[str]) -> None:
        for stage in stages:
            for task in sorted(self.store.tasks(stage)):
                try:
                    deque(self.store.read_many(stage, task), 0)
                except LostFileError as error:
                    self._strike_off(*error.args)

    def _strike_off(self, stage: str, task: int, state: str) -> None:
        path = self.store.path(stage, task)
        if (stage, task) in self._lost:
            advice = "the storage is failing; give another --work-dir"
            if state == "missing":
                advice = "the driver and every worker must see the same --work-dir"
            raise OutputError(f"this is {state}, though it was made again; {advice}", path=path)
        self._lost.add((stage, task))
        self._struck.add(stage)
        self._damaged += [path] * (state == "damaged")
        self.store.remove(f"{stage}.done")
        self.store.remove(f"{stage}/{task}")


def _run(store: Store, name: str, task: Task, arguments: tuple[Any, ...], number: int) -> None:
    store.write(name, number, task(store, number, *arguments))


def run_job(
    job: Callable[[Work], _Result],
    running: Running,
    budget: Budget,
    recipe: object,
    output: StrPath | None,
) -> _Result:
    """Return a job's result. The recipe is all that this depends on; None for no resuming.

    Its files go when it succeeds. After an error they stay if a later run could use them.
    """
    store = store_of(running.work_dir, recipe, output)
    with open_engine(running.scheduler, running.threads) as engine, claimed(store, output):
        work = Work(store, engine, budget, running.progress or (lambda *_: None))
        try:
            result = work.finish(job, output is not None and is_stream(output))
        except BaseException as error:
            is_final = isinstance(error, FstGrammarError) and not isinstance(error, ClusterError)
            if recipe is None or (is_final and running.work_dir is None):
                with suppress(OutputError):
                    store.remove()
            raise
        try:
            store.remove()
        except OutputError:
            message = f"{store.root}: the work is done, but this folder could not be deleted"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
    return result
