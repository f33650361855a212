"""`fstc morph coverage`."""

from __future__ import annotations

import click

from fstgrammar.cli.common import (
    FILE,
    encoding_option,
    json_option,
    keys_option,
    print_json,
    print_lines,
)
from fstgrammar.cli.morph.analyze import guesser_option
from fstgrammar.errors import InputError


@click.command(short_help="Measure how much of a corpus an analyzer knows.")
@click.argument("model", type=FILE)
@click.argument("files", nargs=-1, type=FILE, metavar="[CORPUS]...")
@click.option(
    "--unknown",
    type=click.IntRange(min=0),
    default=20,
    show_default=True,
    metavar="N",
    help="How many unknown words to list.",
)
@guesser_option
@json_option
@keys_option
@encoding_option
def coverage(
    model: str,
    files: tuple[str, ...],
    unknown: int,
    guesser: str | None,
    as_json: bool,
    keys: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Print the share of the words of CORPUS, or standard input, that MODEL analyzes.

    It also prints their mean number of analyses, and the commonest unknown words. CORPUS is running
    text, which the analyzer cuts, longest form first. Punctuation is not counted.
    """
    from dataclasses import asdict, replace

    from fstgrammar import paradigms
    from fstgrammar.files.text import stream_lines

    lines = stream_lines(files or ["-"], encoding)
    found = paradigms.coverage(paradigms.load(model, keys, guesser=guesser), lines)
    if not found.tokens:
        raise InputError("the corpus has no words")
    found = replace(found, unknown=found.unknown[:unknown])
    shares = found.analyzed_tokens / found.tokens, found.analyzed_types / found.types
    if as_json:
        print_json([asdict(found) | {"token_coverage": shares[0], "type_coverage": shares[1]}])
        return
    guessed = f", {found.guessed_tokens:,} by guessing" * bool(found.guessed_tokens)
    print_lines(
        [
            f"tokens     {shares[0]:7.2%}  {found.analyzed_tokens:,} of {found.tokens:,}{guessed}",
            f"types      {shares[1]:7.2%}  {found.analyzed_types:,} of {found.types:,}",
            f"ambiguity  {found.ambiguity:6.2f}   analyses of each analyzed token",
            *(["", "commonest unknown words"] if found.unknown else []),
            *(f"{count:7} {word}" for word, count in found.unknown),
        ]
    )
