"""`fstc g2p`: from letters to phones."""

from __future__ import annotations

from typing import Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    OrderedGroup,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    output_option,
    print_json,
    print_lines,
    quiet_option,
    report,
    table_options,
)
from fstgrammar.cli.lines import Lines, input_option, threads_option
from fstgrammar.errors import InputError, count_of


@click.group(cls=OrderedGroup, short_help="Learn how words are pronounced or transliterated.")
def g2p() -> None:
    """Train and apply models from letters to phones (graphemes to phonemes), or to letters."""


@g2p.command(short_help="Learn from a pronouncing dictionary.")
@click.argument("lexicons", type=FILE, nargs=-1, required=True, metavar="LEXICON...")
@output_option
@click.option(
    "--plain/--spaced",
    default=None,
    help="Whether the outputs are plain text or phones separated by spaces, if that is mistaken.",
)
@click.option("--epochs", type=COUNT, help="Passes over the words.")
@table_options("word,phones")
@quiet_option
def train(lexicons: tuple[str, ...], output: str, quiet: bool, **options: Any) -> None:
    """Learn from LEXICON: a table of words and phones, or a file of CMUdict, Sphinx or Kaldi."""
    from fstgrammar import pronunciation
    from fstgrammar.cli.progress import Stages
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.store import save
    from fstgrammar.progress import listening

    check_not_source(output, lexicons)
    with Stages(quiet, unit="passes") as stages, listening(stages):
        machine = pronunciation.train(lexicons, **options)
    save(machine, output)
    if not quiet:
        model = pronunciation.Pronouncer(machine)
        kind = "phones separated by spaces" if model.separator else "plain text"
        report(f"{output}: {count_of(len(model), 'word')}, with {kind} for outputs")


@g2p.command(short_help="Print the pronunciations of words.")
@click.argument("model", type=FILE)
@click.argument("words", nargs=-1, metavar="[WORD]...")
@input_option
@click.option("-n", "--nbest", type=COUNT, default=1, metavar="N", help="Print the N best.")
@click.option("--guess", is_flag=True, help="Guess even the words that the lexicon lists.")
@json_option
@threads_option
@encoding_option
def apply(
    model: str,
    words: tuple[str, ...],
    nbest: int,
    guess: bool,
    as_json: bool,
    threads: int,
    **options: Any,
) -> None:
    """Print rows of word, phones and cost for each WORD, or each line of standard input.

    A word of the lexicon gets its listed pronunciations first. One with no letter that the model
    knows gets no phones, and the cost `inf`.
    """
    from fstgrammar.pronunciation import load

    lines, pronouncer = Lines(model, words, options["source"], options["encoding"]), load(model)

    def show(texts: list[str]) -> None:
        if any("\t" in text.strip() for text in texts):
            raise InputError("the line has a tab; give a word on each line")
        some = [word for text in texts if (word := text.strip())]
        pairs = zip(some, pronouncer.batch(some, nbest, guess=guess, threads=threads), strict=True)
        if as_json:
            print_json(
                {"word": word}
                | {"pronunciations": [p._asdict() | {"cost": cost_number(p.cost)} for p in found]}
                for word, found in pairs
            )
        else:
            print_lines(
                "\n".join([f"{word}\t{p.phones}\t{cost_text(p.cost)}" for p in found])
                or f"{word}\t\tinf"
                for word, found in pairs
            )

    for number, texts in lines.texts():
        lines.print_each(number, texts, show)
    if lines.failed:
        raise click.exceptions.Exit(1)


@g2p.command("eval", short_help="Measure a model on held-out words.")
@click.argument("model", type=FILE)
@click.argument("lexicons", type=FILE, nargs=-1, required=True, metavar="LEXICON...")
@json_option
@table_options("word,phones")
def evaluate(model: str, lexicons: tuple[str, ...], as_json: bool, **table: Any) -> None:
    """Print the shares of wrong words and of wrong phones. Any listed pronunciation is right."""
    from fstgrammar import pronunciation

    scores = pronunciation.evaluate(pronunciation.load(model), lexicons, **table)
    if scores.listed:
        report(
            f"fstc: the model was trained on {scores.listed:,} of these words, which flatters it"
        )
    if as_json:
        print_json([scores._asdict()])
        return
    rates = {"word error rate": scores.word_error_rate, "phone error rate": scores.phone_error_rate}
    print_lines([f"{'words':18}{scores.words}", *(f"{k:18}{v:.2f}%" for k, v in rates.items())])
