"""`fstc deps`: dependency parsing with hybrid grammars."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    OrderedGroup,
    encoding_option,
    json_option,
    output_option,
    print_json,
    print_lines,
    quiet_option,
    report,
    stacked,
)
from fstgrammar.cli.lines import threads_option
from fstgrammar.errors import count_of

if TYPE_CHECKING:
    from fstgrammar.files.conllu import Sentence
    from fstgrammar.parsing.hybrid import DependencyParser

_WARNINGS_SHOWN = 10
_PARTITIONINGS = click.Choice(["right-first", "left-first", "left-branching", "right-branching"])

_parser_options = stacked(
    click.option(
        "--beam", type=click.FloatRange(min=0), help="A cost; inf is exact search.  [default: 7]"
    ),
    click.option("--max-length", type=COUNT, help="Parse longer ones in pieces.  [default: 200]"),
    threads_option,
    encoding_option,
)


@click.group(cls=OrderedGroup, short_help="Parse dependencies with hybrid grammars.")
def deps() -> None:
    """Train and apply dependency parsers for tagged sentences in CoNLL-U."""


@deps.command(short_help="Learn a hybrid grammar from dependency trees.")
@click.argument("files", type=FILE, nargs=-1, required=True)
@output_option
@click.option(
    "--partitioning",
    "partitionings",
    type=_PARTITIONINGS,
    multiple=True,
    help="How trees are cut into rules; may be repeated.  [default: right-first]",
)
@click.option(
    "--fan-out", type=click.IntRange(1, 4), help="The most spans of a nonterminal.  [default: 1]"
)
@click.option("--iterations", type=click.IntRange(min=0), help="Of EM, at most.  [default: 10]")
@click.option(
    "--pseudocount", type=click.FloatRange(min=0), help="Counts to borrow.  [default: 10]"
)
@encoding_option
@quiet_option
def train(
    files: tuple[str, ...], output: str, encoding: str | None, quiet: bool, **options: Any
) -> None:
    """Learn a grammar that derives each tree of FILES, the non-projective ones too."""
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.files.conllu import read_conllu
    from fstgrammar.parsing.hybrid import save, train_dependencies

    check_not_source(output, files)
    model = train_dependencies(
        (sentence for path in files for sentence in read_conllu(path, encoding)),
        report=lambda i: None if quiet else report(f"iteration {i.number}: cost {i.cost:.10g}"),
        **_given(options),
    )
    save(model, output)
    if not quiet:
        report(f"wrote {output}: {count_of(len(model.grammar.rules), 'rule')}")


@deps.command(short_help="Fill in HEAD and DEPREL.")
@click.argument("model", type=FILE)
@click.argument("file", type=FILE, default="-")
@_parser_options
def parse(model: str, file: str, threads: int, encoding: str | None, **options: Any) -> None:
    """Print FILE with new HEAD and DEPREL columns, and all else unchanged.

    A sentence that has no parse or is too long gets a warning, and is cut in two near its middle.
    The pieces are parsed alone, and the second depends on the first as `dep`.
    """
    from fstgrammar.files.conllu import read_conllu

    parser, fallbacks = _parser(model, file, options), 0
    sentences = _noting_tags(parser, read_conllu(file, encoding, heads=False))
    for sentence, fallback in parser.parse_all(sentences, threads=threads):
        print_lines([*sentence.lines, ""])
        sys.stdout.buffer.flush()
        if fallback and (fallbacks := fallbacks + 1) <= _WARNINGS_SHOWN:
            report(sentence.error(0, f"warning: {fallback}, so the tree is made of pieces"))
    if fallbacks > _WARNINGS_SHOWN:
        report(f"warning: in all, {fallbacks:,} trees are made of pieces")


@deps.command("eval", short_help="Give attachment scores.")
@click.argument("model", type=FILE, metavar="MODEL|PARSES")
@click.argument("gold", type=FILE)
@click.option("--no-punctuation", is_flag=True, help="Leave out words that are tagged PUNCT.")
@_parser_options
@json_option
def evaluate(
    model: str,
    gold: str,
    no_punctuation: bool,
    threads: int,
    encoding: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Score a model, or a CoNLL-U file of parses, against the trees of GOLD.

    Coverage is the share of sentences that the model parsed whole, or that have all their heads.
    """
    from fstgrammar.files import conllu
    from fstgrammar.files.streams import display_name, read_chunks
    from fstgrammar.parsing import hybrid
    from fstgrammar.parsing.hybrid.dependencies.model import model_of

    _check_inputs(model, gold)
    trees, punctuation = conllu.read_conllu(gold, encoding), not no_punctuation
    # It may be a pipe, which can be read only once.
    chunks, name = read_chunks(model), display_name(model)
    first = next(chunks, b"")
    whole = chain([first], chunks)
    if first.lstrip().startswith(b"{"):
        parser = hybrid.DependencyParser(model_of(whole, name), **_given(options))
        trees = _noting_tags(parser, trees)
        scores = hybrid.evaluate(parser, trees, punctuation=punctuation, threads=threads)
    else:
        parses = conllu.split_conllu(whole, name, encoding)
        scores = hybrid.score_dependencies(trees, parses, punctuation=punctuation)
    if as_json:
        print_json([scores._asdict()])
    else:
        shares = zip(("UAS", "LAS", "coverage"), scores, strict=False)
        print_lines(f"{label}\t{share:.2%}" for label, share in shares)
        print_lines([f"sentences\t{scores.sentences}", f"words\t{scores.words}"])


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, ())}


def _check_inputs(first: str, second: str) -> None:
    if first == second == "-":
        raise click.UsageError("Only one of the files can be standard input.")


def _parser(model: str, file: str, options: dict[str, Any]) -> DependencyParser:
    from fstgrammar.parsing.hybrid import DependencyParser, load

    _check_inputs(model, file)
    return DependencyParser(load(model), **_given(options))


def _noting_tags(parser: DependencyParser, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
    """Warn once of each unknown tag, which is the sign of untagged text or another tag set."""
    noted: set[str] = set()
    for sentence in sentences:
        for n, word in enumerate(sentence.words):
            if word.tag not in parser.tags and word.tag not in noted:
                noted.add(word.tag)
                if len(noted) <= _WARNINGS_SHOWN:
                    message = f"warning: the model lacks the tag {word.tag!r}, so any tag is tried"
                    report(sentence.error(n, message))
        yield sentence
