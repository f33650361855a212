"""`fstc cfg parse`."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    json_value,
    print_json,
    print_lines,
    report,
)
from fstgrammar.cli.lines import Lines, input_option, threads_option
from fstgrammar.errors import FstGrammarError
from fstgrammar.threads import thread_count

if TYPE_CHECKING:
    from fstgrammar.parsing import Parse, Parser
    from fstgrammar.parsing.parser import Input

_ZEROS = {"count": "0", "inside": "0", "viterbi": "0", "boolean": "false"}
_ZEROS |= {"log": "inf", "tropical": "inf"}
_MOST_PICTURES = 1000

max_length_option = click.option(
    "--max-length",
    type=COUNT,
    default=250,
    show_default=True,
    help="The most words a sentence has.",
)


@dataclass
class _Answer:
    parses: list[Parse] = field(default_factory=list)
    text: str = ""
    note: str = ""
    error: FstGrammarError | None = None


@click.command(short_help="Parse sentences or lattices.")
@click.argument("grammar", type=FILE)
@click.argument("texts", nargs=-1, metavar="[SENTENCE]...")
@input_option
@click.option("--lattice", type=FILE, help="Parse this acceptor, or each one of this archive.")
@click.option("--semiring", type=click.Choice(list(_ZEROS)), help="Print this value, not a tree.")
@click.option("-n", "--nbest", type=COUNT, help="Print rows of sentence, tree and cost.")
@click.option("--svg", type=FILE, metavar="OUT", help="Also draw the trees in this file.")
@click.option(
    "--strategy",
    type=click.Choice(["chart", "cky", "cky+", "earley", "shift-reduce"]),
    default="chart",
    help="The parser; chart is the fast one.",
)
@click.option("--steps", type=click.Choice(["all", "useful"]), help="Print the deduction's steps.")
@max_length_option
@click.option("--max-work", type=COUNT, default=100_000_000, help="The most edges of a forest.")
@threads_option
@encoding_option
@json_option
def parse(
    grammar: str,
    texts: tuple[str, ...],
    source: str | None,
    lattice: str | None,
    semiring: str | None,
    nbest: int | None,
    svg: str | None,
    steps: str | None,
    threads: int,
    encoding: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Print the best tree of each SENTENCE, or of each line of the input. Spaces separate words.

    One with no parse gets an empty line, or the semiring's zero, and a note on standard error.
    """
    from concurrent.futures import ThreadPoolExecutor

    from fstgrammar.files.atomic import check_not_source, write_file
    from fstgrammar.parsing import Parser, read_grammar, tree_svg

    if sum(map(bool, (semiring, nbest or svg, steps))) > 1 or (steps and as_json):
        raise click.UsageError("--semiring, --steps, and --nbest or --svg exclude each other.")
    if lattice and (texts or source):
        raise click.UsageError("Give either --lattice or sentences.")
    if svg:
        check_not_source(svg, [path for path in (grammar, source, lattice) if path])
    lines = Lines(grammar, texts, source or lattice, encoding)
    parser = Parser(read_grammar(grammar, encoding), **options)
    pictures = []
    digits = sys.get_int_max_str_digits()
    click.get_current_context().call_on_close(lambda: sys.set_int_max_str_digits(digits))
    sys.set_int_max_str_digits(0)

    def answer(words: Input | FstGrammarError) -> _Answer:
        try:
            if isinstance(words, FstGrammarError):
                raise words
            if steps:
                return _Answer(text=parser.steps(words, useful=steps == "useful") + "\n")
            return _answer(parser, words, semiring, nbest or 1)
        except FstGrammarError as error:
            return _Answer(error=error)

    pool, number = ThreadPoolExecutor(thread_count(threads)), 0
    try:
        for batch in _batches(lines, lattice, parser):
            for words, found in zip(batch, pool.map(answer, batch), strict=True):
                number += 1
                if found.error:
                    lines.fail(found.error, number)
                if found.note and words:
                    report(f"{lines.name}:{number}: {found.note}")
                name = words if isinstance(words, str) else str(number) if lattice else ""
                _print(name, found, semiring, nbest, as_json)
                pictures += [parse.tree for parse in found.parses] if svg else []
                del pictures[_MOST_PICTURES + 1 :]
                sys.stdout.buffer.flush()
    finally:
        pool.shutdown(cancel_futures=True)
    if svg:
        if len(pictures) > _MOST_PICTURES:
            report(f"fstc: only the first {_MOST_PICTURES:,} trees are drawn")
        write_file(svg, tree_svg(*pictures[:_MOST_PICTURES]).encode())
    if lines.failed:
        raise click.exceptions.Exit(1)


def _batches(
    lines: Lines, lattice: str | None, parser: Parser
) -> Iterator[Sequence[Input | FstGrammarError]]:
    if lattice:
        from fstgrammar.parsing.wfst import read_lattices

        yield from ([one] for one in read_lattices(lattice, parser.grammar))
        return
    for block in lines:
        if isinstance(block, FstGrammarError):
            yield [block]
        else:
            yield [line.strip() for line in block.lines.decode().split("\n")[:-1]]


def _answer(parser: Parser, words: Input, semiring: str | None, nbest: int) -> _Answer:
    from fstgrammar import forest

    if semiring is None:
        found = _Answer(list(islice(parser.parses(words), nbest)))
    elif semiring == "count":
        found = _Answer(text=str(parser.value(words, forest.COUNTING)))
    elif semiring == "boolean":
        found = _Answer(text=str(parser.value(words, forest.BOOLEAN)).lower())
    else:
        cost = parser.value(words, forest.LOG if semiring in ("inside", "log") else forest.TROPICAL)
        is_cost = semiring in ("log", "tropical")
        found = _Answer(text=f"{cost + 0.0:.10g}" if is_cost else _probability_text(cost))
    if not found.parses and found.text == _ZEROS.get(semiring or "", ""):
        unknown = ", ".join(map(repr, parser.unknown_words(words)[:5]))
        found.note = f"no parse: the grammar lacks {unknown}" if unknown else "no parse"
    return found


def _probability_text(cost: float) -> str:
    """A float would print the probability of a long sentence as 0."""
    if cost == math.inf or abs(cost) < 700:
        return f"{math.exp(-cost):.10g}"
    from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

    context = Context(10, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.normalize(context.exp(Decimal(-cost))):e}"


def _print(
    name: str, found: _Answer, semiring: str | None, nbest: int | None, as_json: bool
) -> None:
    parses = [{"tree": str(tree), "cost": cost_number(cost)} for tree, cost in found.parses]
    if as_json:
        record: dict[str, Any] = {"input": name}
        if semiring:
            record["value"] = json_value(found.text)
        elif nbest:
            record["parses"] = parses
        else:
            record |= parses[0] if parses else {"tree": None, "cost": None}
        print_json([record | ({"error": found.error.message} if found.error else {})])
    elif nbest:
        name = " ".join(name.split())
        print_lines(f"{name}\t{tree}\t{cost_text(cost)}" for tree, cost in found.parses)
    else:
        print_lines([str(found.parses[0].tree) if found.parses else found.text])
