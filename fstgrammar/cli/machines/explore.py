"""`fstc diff`, `sample` and `words`."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import click

import fstgrammar
from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    json_option,
    key_option,
    labels_option,
    print_json,
    print_lines,
    report,
)
from fstgrammar.cli.lines import seed_option
from fstgrammar.cli.symbols import takes_symbols

if TYPE_CHECKING:
    from fstgrammar.fst.inspection import Disagreement
    from fstgrammar.fst.inspection.valid_text import Side
    from fstgrammar.fst.labels import LabelKind

_side = click.option(
    "--side",
    type=click.Choice(["input", "output", "pairs"]),
    default="input",
    show_default=True,
    help="Which strings.",
)
_max_length = click.option(
    "--max-length", type=click.IntRange(min=0), metavar="N", help="The most characters."
)


@click.command(short_help="Show a shortest input on which two machines differ.")
@click.argument("first", type=FILE)
@click.argument("second", type=FILE)
@click.option(
    "-n", "--nbest", type=COUNT, default=10, show_default=True, help="Outputs shown of each."
)
@click.option("--tolerance", type=click.FloatRange(min=0), help="How far two costs may differ.")
@click.option("--max-states", type=COUNT, metavar="N", help="The budget of each comparison.")
@key_option
@labels_option
@json_option
def diff(
    first: str,
    second: str,
    nbest: int,
    tolerance: float | None,
    max_states: int | None,
    key: str | None,
    labels: LabelKind | None,
    as_json: bool,
) -> None:
    """Show a shortest input for which two machines differ in an output or a cost.

    The status is 0 if they agree on all text, and 1 if they differ or that cannot be decided.
    """
    from fstgrammar.fst.algorithms.equivalence import TOLERANCE

    found = fstgrammar.diff(
        fstgrammar.read_fst(first, key),
        fstgrammar.read_fst(second, key),
        nbest=nbest,
        tolerance=TOLERANCE if tolerance is None else tolerance,
        max_states=max_states,
        labels=labels,
    )
    if as_json:
        print_json([{"differ": False} if found is None else _record(found)])
    else:
        print_lines(["no difference"] if found is None else _lines(found, (first, second)))
    if found is None:
        return
    if not found.is_shortest:
        report(
            "fstc: cannot decide whether a shorter input differs too; none of fewer than "
            f"{found.agree_below} characters does. Raise --max-states to look further"
        )
    raise click.exceptions.Exit(1)


def _lines(found: Disagreement, names: tuple[str, str]) -> Iterator[str]:
    yield f"input {found.input!r}"
    for name, outputs in zip(names, found.outputs, strict=True):
        if not outputs:
            yield f"{name} {'has no best output' if outputs is None else 'rejects it'}"
            continue
        yield f"{name} gives"
        yield from (f"  {output!r}\t{cost_text(cost)}" for output, cost in outputs)
    one, other = ("is missing" if c == math.inf else f"costs {cost_text(c)}" for c in found.costs)
    yield f"output {found.output!r} {one} in {names[0]} and {other} in {names[1]}"


def _record(found: Disagreement) -> dict[str, object]:
    return {
        "differ": True,
        "input": found.input,
        "is_shortest": found.is_shortest,
        "output": found.output,
        "costs": [cost_number(cost) for cost in found.costs],
        "outputs": [
            outputs and [{"output": output, "cost": cost_number(cost)} for output, cost in outputs]
            for outputs in found.outputs
        ],
    }


@click.command(short_help="List what a machine accepts, shortest first.")
@click.argument("model", type=FILE)
@click.option("-n", "--limit", type=COUNT, default=100, show_default=True, help="How many at most.")
@_side
@_max_length
@key_option
@labels_option
@json_option
def words(
    model: str,
    limit: int,
    side: Side,
    max_length: int | None,
    key: str | None,
    labels: LabelKind | None,
    as_json: bool,
) -> None:
    """List the inputs, outputs or pairs of MODEL, shortest first."""
    from fstgrammar.fst.formats.store import read_one

    fst = read_one(model, key, symbols=True)
    found = fstgrammar.words(fst, limit, side=side, max_length=max_length, labels=labels)
    _print_strings(found, side, as_json)
    if found.truncated:
        flag = "--limit" if len(found) == limit else "--max-length"
        report(f"fstc: the list is cut short; raise {flag} for more")
    elif not found:
        report(f"{model}: the machine accepts no text")


@click.command(short_help="Print random strings that a machine accepts.")
@click.argument("model", type=FILE)
@click.option("-n", "--count", type=COUNT, default=10, show_default=True, help="How many.")
@seed_option
@_side
@_max_length
@key_option
@labels_option
@json_option
def sample(
    model: str,
    count: int,
    seed: int,
    side: Side,
    max_length: int | None,
    key: str | None,
    labels: LabelKind | None,
    as_json: bool,
) -> None:
    """Print the inputs, outputs or pairs of random paths of MODEL. Weights play no part."""
    from fstgrammar.fst.formats.store import read_one

    fst = read_one(model, key, symbols=True)
    found = fstgrammar.sample(
        fst, count, seed=seed, side=side, max_length=max_length, labels=labels
    )
    _print_strings(found, side, as_json)
    if not found:
        report(f"{model}: the machine accepts no text")


def _print_strings(found: Sequence[str | tuple[str, str]], side: Side, as_json: bool) -> None:
    rows = [(item,) if isinstance(item, str) else item for item in found]
    if as_json:
        names = ("input", "output") if side == "pairs" else (side,)
        print_json(dict(zip(names, row, strict=True)) for row in rows)
    else:
        print_lines("\t".join(map(without_controls, row)) for row in rows)
    sys.stdout.buffer.flush()  # Before any note on standard error.


def without_controls(text: str) -> str:
    """Escape what would break a row or upset a terminal."""
    return "".join(ascii(c)[1:-1] if c < " " or "\x7f" <= c <= "\x9f" else c for c in text)


COMMANDS = [takes_symbols(command, warns=True) for command in (diff, words, sample)]
