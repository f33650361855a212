"""`fstc spectral`: learning, applying and exporting matrix-space models."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    TABLE_FLAGS,
    OrderedGroup,
    encoding_option,
    json_option,
    json_value,
    output_option,
    print_json,
    print_lines,
    quiet_option,
    report,
    table_options,
)
from fstgrammar.cli.lines import Lines, input_option, seed_option
from fstgrammar.errors import FstGrammarError, InputError, count_of

if TYPE_CHECKING:
    from fstgrammar.spectral import MatrixGrammar

_NOTES_SHOWN = 10


@click.group(cls=OrderedGroup, short_help="Learn real values of strings, as products of matrices.")
def spectral() -> None:
    """Train and apply matrix-space models, which are automata with real weights."""


@spectral.command("train", short_help="Learn a model from strings with values.")
@click.argument("file", type=FILE)
@output_option
@click.option("--states", type=COUNT, required=True, help="The most states; the size of a matrix.")
@click.option("--nonnegative", is_flag=True, help="Allow no negative weight, as an .fst needs.")
@click.option(
    "--refine/--no-refine", default=True, help="Whether least squares follows the spectral step."
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1, max_open=True),
    help="The relative error that counts as a perfect fit.  [default: 1e-9]",
)
@click.option(
    "--restarts", type=click.IntRange(min=0), help="The most random starts.  [default: 8]"
)
@seed_option
@table_options("tokens,value")
@quiet_option
def train_command(file: str, output: str, quiet: bool, **options: Any) -> None:
    """Learn from rows of `tokens TAB value`, with spaces between the tokens.

    The model is a file of JSON, or an acceptor in the log semiring if its name ends in .fst.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.files.tables import TableOptions
    from fstgrammar.spectral import read_values, save, train

    if options["nonnegative"] and not options["refine"]:
        raise click.UsageError("--nonnegative cannot go with --no-refine.")
    check_not_source(output, [file])
    rows = read_values(file, TableOptions(**{name: options.pop(name) for name in TABLE_FLAGS}))
    grammar, error = train(rows, **{name: v for name, v in options.items() if v is not None})
    if output.lower().endswith((".fst", ".far")):
        _export(grammar, output)
    else:
        save(grammar, output)
    if not quiet:
        report(
            f"wrote {output}: {count_of(grammar.states, 'state')} for "
            f"{count_of(len(grammar.tokens), 'token')}, with a relative error of {error:.2g} on "
            f"{count_of(len(rows), 'row')}"
        )


@spectral.command(short_help="Print the value of each line.")
@click.argument("model", type=FILE)
@click.argument("text", nargs=-1)
@input_option
@encoding_option
@json_option
def score(
    model: str, text: tuple[str, ...], source: str | None, encoding: str | None, as_json: bool
) -> None:
    """Print the value of each TEXT, or of each line of standard input.

    An empty line is the empty string. A line with a token that MODEL lacks has the value 0.
    """
    from fstgrammar.spectral import load

    lines = Lines(model, text, source, encoding)
    grammar, noted = load(model), set[str]()

    def show(first: int, texts: list[str]) -> None:
        numbers, powers = grammar.scaled_values(texts)
        values = list(map(_value_text, numbers.tolist(), powers.tolist()))
        unknown = [
            grammar.unknown_tokens(t) if v == "0" else []
            for t, v in zip(texts, values, strict=True)
        ]
        for line, tokens in enumerate(unknown, first):
            for token in (t for t in tokens if t not in noted and len(noted) < _NOTES_SHOWN):
                noted.add(token)
                report(f"{lines.name}:{line}: the model lacks {token[:60]!r}, so the value is 0")
        if as_json:
            rows = zip(texts, (json_value(value, float) for value in values), unknown, strict=True)
            print_json({"input": t, "value": value, "unknown": some} for t, value, some in rows)
        else:
            print_lines(values)

    for block in lines:
        if isinstance(block, FstGrammarError):
            lines.fail(block)
            print_json([{"error": block.message}]) if as_json else print_lines([""])
        else:
            show(block.first_line, block.lines.decode().split("\n")[:-1])
        sys.stdout.buffer.flush()
    if lines.failed:
        raise click.exceptions.Exit(1)


@spectral.command(short_help="Write a model with no negative weight as an .fst.")
@click.argument("model", type=FILE)
@output_option
def export(model: str, output: str) -> None:
    """Write MODEL as an acceptor of tokens in the log semiring."""
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.spectral import load

    check_not_source(output, [model])
    _export(load(model), output)


def _export(grammar: MatrixGrammar, output: str) -> None:
    from fstgrammar.fst.formats import store
    from fstgrammar.spectral import to_machine

    try:
        machine = to_machine(grammar)
    except InputError as error:
        raise InputError(f"cannot be written: {error.message}", path=output) from None
    store.save(machine, output)


def _value_text(number: float, power: int) -> str:
    """Return `number * 2 ** power` to 12 digits, even beyond the range of a float."""
    if not number or abs(math.frexp(number)[1] + power) < 1000:
        return f"{math.ldexp(number, power) + 0.0:.12g}"
    from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext

    with localcontext(Emin=MIN_EMIN, Emax=MAX_EMAX):
        return f"{Decimal(number) * Decimal(2) ** power:.11e}"
