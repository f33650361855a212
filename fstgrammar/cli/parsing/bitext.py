"""`fstc bitext`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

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
    sheet_option,
    stacked,
)
from fstgrammar.cli.lines import Lines, every_thread_option
from fstgrammar.errors import FstGrammarError, InputError, count_of
from fstgrammar.threads import thread_count

if TYPE_CHECKING:
    from fstgrammar.forest import Iteration
    from fstgrammar.parsing.bitext import Pair

X = TypeVar("X")
Record = dict[str, Any]

_NOTES_SHOWN = 10

_parsing_options = stacked(
    click.option("--beam", type=COUNT, help="How many items of each size a linear ITG keeps."),
    click.option(
        "--max-length", type=COUNT, metavar="N", help="The most words of a sentence; 100 if unsaid."
    ),
    every_thread_option,
    encoding_option,
)
_threshold_option = click.option(
    "--threshold", type=click.FloatRange(0, 1), help="The probability that a link must pass (0.4)."
)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _check_one_stdin(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")


@click.command(short_help="Learn to align words, or the probabilities of a grammar.")
@click.argument("pairs", type=FILE)
@click.argument("targets", type=FILE, required=False)
@output_option
@click.option("--grammar", type=FILE, help="Train this synchronous grammar, and write it as text.")
@click.option("--iterations", type=click.IntRange(min=0), help="Of EM: 4, or 10 for a grammar.")
@click.option("--plain", is_flag=True, help="Learn a linear ITG with no preterminal.")
@click.option(
    "--prefix", type=click.IntRange(min=0), help="How many letters tell words apart (4); 0 for all."
)
@_parsing_options
@sheet_option
@quiet_option
def train(pairs: str, targets: str | None, output: str, quiet: bool, **options: Any) -> None:
    """Learn a preterminalized linear ITG from PAIRS by EM, and write a model for `align`.

    PAIRS has lines `source TAB target` or `source ||| target`, with spaces between words; a third
    column is ignored. It may also be a .csv or .xlsx table. With TARGETS, the two files have one
    sentence on each line.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.files.streams import display_name
    from fstgrammar.parsing import bitext

    path, is_plain, encoding = (options.pop(name) for name in ("grammar", "plain", "encoding"))
    if path and (is_plain or options["prefix"] is not None):
        raise click.UsageError("--plain and --prefix shape a new model, so they take no --grammar.")
    _check_one_stdin(pairs, targets, path)
    check_not_source(output, filter(None, [pairs, targets, path]))
    grammar = bitext.read_grammar(path, encoding) if path else None
    text = bitext.read_pairs(pairs, targets, encoding=encoding, sheet=options.pop("sheet"))
    skipped = 0

    def on_skip(error: FstGrammarError) -> None:
        nonlocal skipped
        if (skipped := skipped + 1) <= _NOTES_SHOWN:
            report(f"{display_name(pairs)}:{error.line}: left out: {error.message}")

    def show(iteration: Iteration) -> None:
        if not quiet:
            report(f"iteration {iteration.number}: cost {cost_text(iteration.cost)}")

    options = _given(options) | {"report": show, "on_skip": on_skip}
    model: bitext.SynchronousGrammar | bitext.Aligner
    try:
        if grammar:
            model = bitext.train_grammar(grammar, text, **options)
            size = count_of(len(model.rules), "rule")
        else:
            model = bitext.train(text, preterminalized=not is_plain, **options)
            size = count_of(len(model.biterminals), "biterminal")
    except FstGrammarError as error:
        error.path = error.path or (display_name(pairs) if error.line or not path else path)
        raise
    bitext.save(model, output)
    if skipped:
        report(f"warning: {count_of(skipped, 'pair')} left out")
    if not quiet:
        report(f"{output}: {size}")


def _aligning(path: str, **options: Any) -> Callable[[Pair], Record]:
    """Return a function from a pair to its links, and to whatever else the model can say."""
    from fstgrammar.files.streams import display_name
    from fstgrammar.parsing import bitext

    model, options = bitext.load(path), _given(options)
    if isinstance(model, bitext.Aligner):
        return lambda pair: {"links": model.align(*pair, **options)}
    if "threshold" in options:
        raise click.UsageError("A grammar's links are those of its best parse; drop --threshold.")
    try:
        parser = (bitext.LinearBiparser if "beam" in options else bitext.Biparser)(model, **options)
    except FstGrammarError as error:
        error.path = display_name(path)
        raise

    def parse(pair: Pair) -> Record:
        if not (best := parser.best(*pair)):
            return {"links": [], "cost": None} | (
                {"note": parser.why_not(*pair)} if any(pair) else {}
            )
        trees = {"source": str(best.source), "target": str(best.target)}
        return {"links": best.links, "cost": cost_number(best.cost), **trees}

    return parse


def _results(
    job: Callable[[X], Record], inputs: Iterable[X], threads: int
) -> Generator[Record | FstGrammarError, None, None]:
    """Yield each input's record or its error, in order, as soon as it is known."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(thread_count(threads))
    try:
        for future in [pool.submit(job, one) for one in inputs]:
            error = future.exception()
            yield error if isinstance(error, FstGrammarError) else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


@click.command(short_help="Print the links between the words of pairs of sentences.")
@click.argument("model", type=FILE)
@click.argument("file", type=FILE, required=False)
@_threshold_option
@_parsing_options
@json_option
def align(
    model: str, file: str | None, as_json: bool, threads: int, encoding: str | None, **options: Any
) -> None:
    """Print links such as `0-0 1-2` for each pair in FILE or standard input.

    Words are numbered from 0, and the source is first. MODEL may also be a synchronous grammar;
    --json then gives the two trees and the cost too.
    """
    from contextlib import closing

    from fstgrammar.parsing.bitext.pairs import columns_of, links_text, pair_of

    lines = Lines(model, (), file, encoding)
    job, notes = _aligning(model, **options), 0

    def show(record: Record) -> None:
        if as_json:
            print_json([record])
        else:
            print_lines([links_text(record["links"])])
        sys.stdout.buffer.flush()

    def on_line(line: str) -> Record:
        source, target, _ = columns_of(line)
        return job(pair_of(source, target))

    lines.on_failure = lambda error: show({"links": [], "error": error.message})
    for first, block in lines.texts():
        with closing(_results(on_line, block, threads)) as results:
            for number, result in enumerate(results, first):
                if isinstance(result, FstGrammarError):
                    lines.fail(result, number)
                    continue
                if "note" in result and (notes := notes + 1) <= _NOTES_SHOWN:
                    report(f"{lines.name}:{number}: {result['note']}")
                show(result)
    if notes > _NOTES_SHOWN:
        report(f"{lines.name}: {notes:,} pairs have no parse")
    if lines.failed:
        raise click.exceptions.Exit(1)


@click.command(short_help="Print the bilingual lexicon of a model.")
@click.argument("model", type=FILE)
@click.option("--min-links", type=COUNT, default=1, metavar="N", help="Leave out rarer entries.")
@json_option
def lexicon(model: str, min_links: int, as_json: bool) -> None:
    """Print rows of a source word, a target word, their links, p(target|source), p(source|target).

    They are counted in the alignments of the text that MODEL was trained on.
    """
    from fstgrammar.parsing import bitext

    if not isinstance(aligner := bitext.load(model), bitext.Aligner):
        raise InputError("this is a grammar, whose own rules are its lexicon", path=model)
    entries = aligner.lexicon(min_links)
    if as_json:
        print_json(entry._asdict() for entry in entries)
    else:
        print_lines("{}\t{}\t{}\t{:.4g}\t{:.4g}".format(*entry) for entry in entries)


@click.command("eval", short_help="Score a model's links against gold ones.")
@click.argument("model", type=FILE)
@click.argument("gold", type=FILE)
@_threshold_option
@_parsing_options
@sheet_option
@json_option
def evaluate(
    model: str, gold: str, as_json: bool, threads: int, encoding: str | None, **options: Any
) -> None:
    """Align the pairs of GOLD, and print precision, recall and the alignment error rate.

    Its third column has the right links: `0-1` is sure, and `0?1` or `0p1` is possible. A pair that
    cannot be aligned counts as having no links.
    """
    from fstgrammar.parsing import bitext

    _check_one_stdin(model, gold)
    lines = Lines(model, (), gold, encoding)
    sheet = options.pop("sheet")
    job = _aligning(model, **options)
    wanted = bitext.read_gold(gold, encoding=encoding, sheet=sheet)
    found = []
    for number, result in enumerate(_results(job, (one.pair for one in wanted), threads), 1):
        if isinstance(result, FstGrammarError):
            lines.fail(result, number)
        found.append([] if isinstance(result, FstGrammarError) else result["links"])
    scores = bitext.score_alignments(found, wanted)._asdict()
    if as_json:
        print_json([{name: round(share, 6) for name, share in scores.items()}])
    else:
        print_lines(f"{name.replace('_', ' '):12}{share:.2%}" for name, share in scores.items())
    if lines.failed:
        raise click.exceptions.Exit(1)


bitext = OrderedGroup(
    "bitext",
    commands=[train, align, lexicon, evaluate],
    help="Learn from translated sentences, align their words, and parse them in pairs.",
    short_help="Align the words of translated sentences.",
)
