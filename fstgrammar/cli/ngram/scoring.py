"""`fstc ngram`: the commands that apply a model."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    output_option,
    print_json,
    print_lines,
    stacked,
)
from fstgrammar.cli.lines import Lines, input_option, seed_option
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.atomic import check_not_source

if TYPE_CHECKING:
    from fstgrammar.ngram import LanguageModel

_line_options = stacked(
    click.argument("model", type=FILE),
    click.argument("texts", nargs=-1, metavar="[TEXT]..."),
    input_option,
    json_option,
    encoding_option,
)
_start_option = click.option(
    "--start/--no-start", default=True, help="Whether the text begins a sentence."
)


@click.command(short_help="Print the cost of each line.")
@_line_options
@click.option("--tokens", is_flag=True, help="Print rows of token, cost and n-gram order instead.")
@_start_option
@click.option("--end/--no-end", default=True, help="Whether it ends one.")
def score(model: str, texts: tuple[str, ...], tokens: bool, as_json: bool, **options: Any) -> None:
    """Print the negative natural logarithm of the probability of each TEXT, or line of input.

    MODEL is a .nglm, which opens at once, or a canonical WFST, an ARPA file or a folder of shards.
    """
    lines = Lines(model, texts, options.pop("source"), options.pop("encoding"))
    lines.on_failure = lambda error: (
        print_json([{"input": None, "cost": None, "error": error.message}])
        if as_json
        else print_lines([""])
    )
    show = _printer(model, tokens, as_json, options)
    for block in lines:
        if isinstance(block, FstGrammarError):
            lines.fail(block)
        else:
            show(block.lines)
        sys.stdout.buffer.flush()
    if lines.failed:
        raise click.exceptions.Exit(1)


def _printer(
    path: str, tokens: bool, as_json: bool, options: dict[str, Any]
) -> Callable[[bytes], object]:
    """Open a model, and return what prints the scores of some lines."""
    from fstgrammar import ngram
    from fstgrammar._native.ngram import decimal_lines
    from fstgrammar.ngram.formats.nglm_reading import Mapped, can_be_mapped

    if not tokens and not as_json and can_be_mapped(path):
        mapped = Mapped(path)
        return lambda text: sys.stdout.buffer.write(mapped.cost_lines(text, **options))
    model = ngram.load(path)

    def show(text: bytes) -> None:
        if tokens or as_json:
            for line in text.decode().split("\n")[:-1]:
                _print_tokens(model, line, as_json, options)
        else:
            costs = model.score_tokens(model.vocabulary.encode(text), **options)
            sys.stdout.buffer.write(decimal_lines(costs))

    return show


def _print_tokens(model: LanguageModel, text: str, as_json: bool, options: dict[str, Any]) -> None:
    found = model.token_costs(text, **options)
    if as_json:
        total = sum(token.cost for token in found)
        rows = [token._asdict() | {"cost": cost_number(token.cost)} for token in found]
        print_json([{"input": text, "cost": cost_number(total), "tokens": rows}])
    else:
        print_lines([*(f"{t.token}\t{cost_text(t.cost)}\t{t.order}" for t in found), ""])


@click.command(short_help="Measure how well a model predicts text.")
@click.argument("model", type=FILE)
@click.argument("files", nargs=-1, type=FILE, metavar="[FILE]...")
@input_option
@json_option
@encoding_option
def perplexity(
    model: str, files: tuple[str, ...], source: str | None, as_json: bool, encoding: str | None
) -> None:
    """Print the perplexity of the sentences in each FILE, or standard input, taken together."""
    from fstgrammar.ngram import load
    from fstgrammar.ngram.counting.sentences import text_blocks

    paths = [*files, *filter(None, [source])] or ["-"]
    blocks = (block for path in paths for block in text_blocks(path, encoding))
    sentences = (line for block in blocks for line in block.lines.decode().split("\n"))
    if not (found := load(model).perplexity(sentences)).sentences:
        raise InputError("the text is empty")
    if as_json:
        names = "sentences", "tokens", "unknown", "cost", "perplexity", "known_perplexity"
        facts = {name: getattr(found, name) for name in names}
        print_json([{name: value if value < math.inf else None for name, value in facts.items()}])
        return
    rows = {
        "sentences": found.sentences,
        "tokens, with ends": found.tokens,
        "unknown words": f"{found.unknown} ({100 * found.unknown / found.tokens:.2f}%)",
        "perplexity": cost_text(found.perplexity),
        "without unknown words": cost_text(found.known_perplexity),
    }
    print_lines(f"{name:23}{value}" for name, value in rows.items())


@click.command(short_help="Print the likeliest next tokens.")
@_line_options
@click.option(
    "-n", "--nbest", type=COUNT, default=10, show_default=True, metavar="N", help="How many."
)
@_start_option
def predict(model: str, texts: tuple[str, ...], nbest: int, start: bool, **options: Any) -> None:
    """Print rows of context, next token and cost for each TEXT, or each line of standard input."""
    from fstgrammar.ngram import load

    lines, scorer = Lines(model, texts, options["source"], options["encoding"]), load(model)

    def show(contexts: list[str]) -> None:
        for context in contexts:
            found = scorer.predict(context, nbest, start=start)
            if options["as_json"]:
                rows = [{"token": token, "cost": cost_number(cost)} for token, cost in found]
                print_json([{"input": context, "predictions": rows}])
            else:
                print_lines(f"{context}\t{token}\t{cost_text(cost)}" for token, cost in found)

    for number, block in lines.texts():
        lines.print_each(number, block, show)
    if lines.failed:
        raise click.exceptions.Exit(1)


@click.command(short_help="Print random sentences.")
@click.argument("model", type=FILE)
@click.option("-n", "--count", type=COUNT, default=10, show_default=True, help="How many.")
@seed_option
@click.option("--context", default="", help="How each begins. Only the rest is printed.")
@click.option(
    "--max-tokens", type=COUNT, default=1000, show_default=True, help="The most of one sentence."
)
def sample(model: str, count: int, **options: Any) -> None:
    """Print sentences that are drawn from MODEL."""
    from fstgrammar.ngram import load

    print_lines(load(model).sample(count, **options))


@click.command(short_help="Add a model's costs to lattices.")
@click.argument("model", type=FILE)
@click.argument("lattices", type=FILE)
@output_option
@click.option("--weight", type=float, default=1.0, help="What the model's costs are multiplied by.")
def rescore(model: str, lattices: str, output: str, weight: float) -> None:
    """Add the exact cost of each path's output to LATTICES, an .fst or each machine of a .far."""
    from fstgrammar.fst.formats.store import read_machines, save
    from fstgrammar.ngram import load

    check_not_source(output, [model, lattices])
    scorer = load(model)
    save({key: scorer.rescore(machine, weight) for key, machine in read_machines(lattices)}, output)


COMMANDS = [score, perplexity, predict, sample, rescore]
