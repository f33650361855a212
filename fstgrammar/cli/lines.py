"""The lines that a command works through: its arguments, a file or standard input."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import FILE, report
from fstgrammar.errors import FstGrammarError

if TYPE_CHECKING:
    from fstgrammar.files.text import Block

_ERRORS_SHOWN = 10

input_option = click.option(
    "-i", "--input", "source", type=FILE, help="Read the lines of this file."
)
threads_option = click.option(
    "--threads", type=click.IntRange(min=0), default=1, show_default=True, help="0 for every core."
)
every_thread_option = click.option(
    "--threads", type=click.IntRange(min=0), default=0, show_default=True, help="0 for every core."
)
seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="Of the random choices.",
)


class Lines:
    """Blocks of lines as they arrive, and a count of the lines that failed."""

    def __init__(
        self, model: str, texts: tuple[str, ...], source: str | None, encoding: str | None
    ) -> None:
        from fstgrammar.files.streams import display_name

        texts, source = ((), "-") if texts == ("-",) else (texts, source)
        if texts and source:
            raise click.UsageError("Give either TEXT or --input.")
        if model == "-" and not texts and source in (None, "-"):
            raise click.UsageError("The model and the text cannot both be standard input.")
        self._texts, self._source, self._encoding = texts, source or "-", encoding
        self.name = "<arguments>" if texts else display_name(self._source)
        self.failed = 0
        self.on_failure: Callable[[FstGrammarError], None] = lambda _: None

    def __iter__(self) -> Iterator[Block | FstGrammarError]:
        """Yield runs of sound lines, and an error in place of each other line."""
        from fstgrammar.files.text import read_blocks, split_blocks

        texts = self._texts
        if not texts:
            return read_blocks(self._source, self._encoding)
        if len(texts) == 1 and os.path.isfile(texts[0]) and "." in texts[0]:  # noqa: PTH113
            report(f"fstc: {texts[0]} is taken as text; for the lines of that file, give --input")
        lines = "".join(f"{text}\n" for text in texts).encode("utf-8", "surrogateescape")
        return split_blocks(iter([lines]), self.name, "utf-8")

    def texts(
        self, blocks: Iterable[Block | FstGrammarError] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield runs of sound lines, each with the number of its first, and report the others."""
        for block in self if blocks is None else blocks:
            if isinstance(block, FstGrammarError):
                self.fail(block)
            else:
                yield block.first_line, block.lines.decode().split("\n")[:-1]

    def print_each(self, first: int, texts: list[str], show: Callable[[list[str]], None]) -> None:
        """Print some lines' results. After an error they are halved, so that it costs one line."""
        try:
            show(texts)
            sys.stdout.buffer.flush()
        except FstGrammarError as error:
            if len(texts) == 1:
                self.fail(error, first)
                return
            half = len(texts) // 2
            self.print_each(first, texts[:half], show)
            self.print_each(first + half, texts[half:], show)

    def fail(self, error: FstGrammarError, line: int | None = None) -> None:
        """Count a line's error, and show the first few."""
        if line is not None:
            error.path, error.line = self.name, line
        self.failed += 1
        self.on_failure(error)
        if self.failed <= _ERRORS_SHOWN:
            report(error)


def passages(runs: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, str]]:
    """Join the lines that a sentence may run across, and yield them with the first one's number."""
    start, held = 1, list[str]()
    for first, texts in runs:
        for number, text in enumerate(texts, first):
            if held and not text.lstrip()[:1].islower():
                yield start, "\n".join(held)
                held = []
            start, held = start if held else number, [*held, text]
            if not text.strip() or text.rstrip()[-1] in ".!?" or len(held) > 100:
                yield start, "\n".join(held)
                held = []
    if held:
        yield start, "\n".join(held)
