"""Shows long work on standard error: live on a terminal, and as plain lines elsewhere."""

from __future__ import annotations

import sys
import time
from collections import Counter
from typing import TYPE_CHECKING

from fstgrammar.cli.common import report

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from fstgrammar.build import Outcome

_WORDS = {"built": "built", "fresh": "up to date", "failed": "failed", "skipped": "skipped"}


class Display:
    """Takes the reports of `build_project`. If `quiet`, it shows only what went wrong."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._counts: Counter[str] = Counter()
        self._live: Progress | None = None
        self._tasks: dict[str, TaskID] = {}

    def __enter__(self) -> Display:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def __call__(self, outcome: Outcome) -> None:
        name = outcome.name
        self._counts[outcome.status] += 1
        if outcome.status == "started":
            self._start(name, f"{name}: building ({outcome.reason})")
            return
        if self._live and name in self._tasks:
            self._live.remove_task(self._tasks.pop(name))
        if outcome.printed:
            self._print(outcome.printed.removesuffix("\n"))
        for message in outcome.warnings:
            self._print(f"warning: {message}")
        if outcome.error:
            self._print(str(outcome.error))
        if self._quiet or outcome.status == "fresh":
            return
        self._print(
            {
                "built": f"{name}: wrote {outcome.output}, {outcome.states:,} states, "
                f"{outcome.arcs:,} arcs, in {outcome.seconds:.1f} s",
                "failed": f"{name}: failed",
                "skipped": f"{name}: skipped ({outcome.reason})",
            }[outcome.status]
        )

    def sum_up(self) -> None:
        """Print how many targets came to each end."""
        self._stop()
        parts = [f"{self._counts[key]} {word}" for key, word in _WORDS.items() if self._counts[key]]
        if parts and not self._quiet:
            report(", ".join(parts))

    def _start(self, name: str, description: str) -> None:
        if self._quiet:
            return
        if not sys.stderr.isatty():
            report(description)
            return
        if self._live is None:
            from rich.console import Console
            from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

            columns = SpinnerColumn(), TextColumn("{task.description}", markup=False)
            console = Console(stderr=True)
            self._live = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
            self._live.start()
        self._tasks[name] = self._live.add_task(description, total=None)

    def _print(self, text: str) -> None:
        if self._live:
            self._live.console.out(text, highlight=False)
        else:
            report(text)

    def _stop(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None


class Stages:
    """Shows how far each stage of a long run is. Off a terminal, a short run shows nothing."""

    _PATIENCE, _BETWEEN_LINES = 2.0, 10.0

    def __init__(self, quiet: bool = False, unit: str = "tokens") -> None:
        self._quiet, self._stage, self._unit = quiet, "", unit
        self._began = self._shown = time.monotonic()
        self._live: Progress | None = None

    def __enter__(self) -> Stages:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        now, amount = (
            time.monotonic(),
            f"{done:,} of {total:,}" if total else f"{done:,} {self._unit}",
        )
        if self._quiet:
            return
        if sys.stderr.isatty():
            self._draw(stage, amount * bool(done or total), done, total)
        elif now > self._began + self._PATIENCE and (
            stage != self._stage or now > self._shown + self._BETWEEN_LINES
        ):
            report(f"{now - self._began:.0f} s: {stage}" + f", {amount}" * bool(done or total))
            self._stage, self._shown = stage, now

    def _draw(self, stage: str, amount: str, done: int, total: int | None) -> None:
        if self._live is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TimeElapsedColumn

            columns = (
                "{task.description}",
                BarColumn(),
                "{task.fields[amount]}",
                TimeElapsedColumn(),
            )
            self._live = Progress(*columns, console=Console(stderr=True), transient=True)
            self._live.start()
        if stage != self._stage:
            for task in self._live.task_ids:
                self._live.remove_task(task)
            self._live.add_task(stage, total=total, amount=amount)
        self._stage = stage
        self._live.update(self._live.task_ids[0], completed=done, amount=amount)
