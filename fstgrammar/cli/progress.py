"""Shows a project's build on standard error: live on a terminal, and as plain lines elsewhere."""

from __future__ import annotations

import sys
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
