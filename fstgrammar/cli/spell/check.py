"""`fstc spell check`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import (
    FILE,
    encoding_option,
    json_option,
    print_json,
    print_lines,
    report,
)
from fstgrammar.cli.lines import Lines
from fstgrammar.errors import FstGrammarError

if TYPE_CHECKING:
    from fstgrammar.spelling import Misspelling, Proofreader


@click.command(short_help="List the unknown words of files, with their places and suggestions.")
@click.argument("model", type=FILE)
@click.argument("files", nargs=-1, type=FILE, metavar="[FILE]...")
@click.option("-l", "--list", "is_list", is_flag=True, help="Print the unknown words alone.")
@click.option("--accept", type=FILE, multiple=True, help="A list of words that are right too.")
@click.option("-a", "--pipe", is_flag=True, help="Speak the protocol of `ispell -a`, for editors.")
@click.option(
    "-n",
    "--nbest",
    type=click.IntRange(min=0),
    default=5,
    show_default=True,
    metavar="N",
    help="The most suggestions for a word.",
)
@json_option
@encoding_option
def check(
    model: str,
    files: tuple[str, ...],
    is_list: bool,
    accept: tuple[str, ...],
    pipe: bool,
    nbest: int,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Print file:line:column, the word and suggestions for each unknown word of each FILE.

    Without a FILE it reads standard input. The exit status is 1 if any word is unknown. With
    --pipe, the command # saves added words to the first --accept file, which need not exist yet.
    """
    from pathlib import Path

    from fstgrammar.spelling import Proofreader

    if is_list + pipe + as_json > 1:
        raise click.UsageError("Give only one of --list, --pipe and --json.")
    if pipe and files:
        raise click.UsageError("--pipe reads standard input, so it takes no FILE.")
    if [model, *accept, *(files or "-")].count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")
    proofreader = Proofreader(model)
    for path in accept[bool(pipe and accept and not Path(accept[0]).exists()) :]:
        proofreader.accept(path, encoding)
    if pipe:
        _converse(proofreader, Lines(model, (), "-", encoding), next(iter(accept), None), nbest)
        return
    has_failed = False
    for path in files or "-":
        lines = Lines(model, (), path, encoding)
        try:
            for block in lines:
                if isinstance(block, FstGrammarError):
                    lines.fail(block)
                elif is_list:
                    print_lines(words := proofreader.unknown_words(block.lines.decode()))
                    has_failed |= bool(words)
                else:
                    found = proofreader.check(
                        block.lines.decode(), nbest, first_line=block.first_line
                    )
                    _print(found, lines.name, as_json)
                    has_failed |= bool(found)
                sys.stdout.buffer.flush()
        except FstGrammarError as error:  # The other files are still checked.
            error.path = error.path or lines.name
            lines.fail(error)
        has_failed |= bool(lines.failed)
    if has_failed:
        raise click.exceptions.Exit(1)


def _print(found: list[Misspelling], name: str, as_json: bool) -> None:
    if as_json:
        print_json({"file": name, **one._asdict()} for one in found)
    else:
        print_lines(
            f"{name}:{line}:{column}: {word}{' -> ' * bool(some)}{', '.join(some)}"
            for word, line, column, some in found
        )


def _converse(proofreader: Proofreader, lines: Lines, personal: str | None, nbest: int) -> None:
    from fstgrammar.spelling import PipeSession

    def send(answers: list[str]) -> None:
        print_lines(answers)
        sys.stdout.buffer.flush()

    session = PipeSession(proofreader, personal, nbest)
    lines.on_failure = lambda _: send([""])  # An editor waits for the end of each answer.
    send([session.banner])
    for _, texts in lines.texts():
        for text in texts:
            try:
                send(session.answer(text))
            except FstGrammarError as error:
                report(error)
                send([""] * (not text.startswith("#")))
