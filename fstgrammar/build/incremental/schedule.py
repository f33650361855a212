"""Builds the targets of a project that are out of date, each after those that it needs."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from graphlib import TopologicalSorter

from fstgrammar.build.incremental.cache import find_change
from fstgrammar.build.incremental.pool import Pool
from fstgrammar.build.outcome import BuildError, Outcome
from fstgrammar.build.project import Project, read_project
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.threads import thread_count


def build_project(
    project: Project | StrPath | None = None,
    targets: Sequence[str] = (),
    *,
    force: bool = False,
    jobs: int | None = None,
    progress: Callable[[Outcome], object] | None = None,
) -> dict[str, Outcome]:
    """Bring targets up to date, with those that they need, and return what became of each.

    Args:
        project: a project or its folder; by default, the one around the current folder.
        targets: their names; by default, all.
        force: whether to build even those that are up to date.
        jobs: how many to build at once; by default, one for each core.
        progress: is told when a target starts and ends. Without it, the targets' warnings are
            issued as Python's.

    Raises:
        InputError: `fstc.toml` is at fault, or has no such target.
        BuildError: some targets failed. All that do not need them are built and kept.
    """
    project = project if isinstance(project, Project) else read_project(project)
    names = project.with_needs(
        [targets] if isinstance(targets, str) else targets or project.targets
    )
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    jobs, tell = thread_count(jobs or 0), progress or _warn
    order = TopologicalSorter({name: project.targets[name].needs for name in names})
    order.prepare()
    outcomes: dict[str, Outcome] = {}
    waiting: list[Outcome] = []

    def finish(outcome: Outcome) -> None:
        outcomes[outcome.name] = outcome
        order.done(outcome.name)
        tell(outcome)

    with Pool(project) as pool:
        while order.is_active():
            while ready := order.get_ready():
                for name in ready:
                    outcome = _assess(project, name, outcomes, force)
                    (waiting.append if outcome.status == "started" else finish)(outcome)
            while waiting and len(pool) < jobs:
                tell(waiting[0])
                pool.start(waiting.pop(0))
            if len(pool):
                finish(pool.wait())
    outcomes = {name: outcomes[name] for name in names}
    if any(outcome.error for outcome in outcomes.values()):
        raise BuildError(outcomes)
    return outcomes


def _assess(project: Project, name: str, outcomes: dict[str, Outcome], force: bool) -> Outcome:
    output = project.output(name)
    for need in project.targets[name].needs:
        if outcomes[need].status in ("failed", "skipped"):
            return Outcome(name, output, "skipped", f"it needs {need}")
    reason = "forced" if force else find_change(project, name)
    return Outcome(name, output, "started", reason) if reason else Outcome(name, output, "fresh")


def _warn(outcome: Outcome) -> None:
    for message in outcome.warnings:
        warnings.warn(message, FstGrammarWarning, stacklevel=4)
