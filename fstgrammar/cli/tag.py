"""`fstc tag`: a lemma and tags for each word, chosen by its context."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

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
)
from fstgrammar.cli.lines import Lines, input_option, passages
from fstgrammar.errors import FstGrammarError, InputError

if TYPE_CHECKING:
    from fstgrammar.files.conllu import Sentence
    from fstgrammar.files.text import Block
    from fstgrammar.tagging import Accuracy, Tagger

    Blocks = Iterable[Block | FstGrammarError]

_CONLLU = re.compile(rb"^# *(sent_id|text|global\.columns) *=|^1(-\d+)?(\t.*){5}", re.MULTILINE)
_NOT_A_COMMENT = re.compile(rb"^[^#\n]", re.MULTILINE)


@click.group(cls=OrderedGroup, short_help="Choose each word's lemma and tags by its context.")
def tag() -> None:
    """Train and apply taggers, which give each word a lemma, a part of speech and features."""


@tag.command(short_help="Learn a tagger from treebanks.")
@click.argument("treebanks", type=FILE, nargs=-1, required=True, metavar="TREEBANK...")
@output_option
@click.option(
    "--analyzer", type=FILE, metavar="MODEL", help="An analyzer that proposes further analyses."
)
@click.option(
    "--dev", type=FILE, multiple=True, help="Held-out CoNLL-U, to choose the number of passes."
)
@click.option("--epochs", type=COUNT, help="Passes over the treebank.  [default: 4]")
@encoding_option
@quiet_option
def train(
    treebanks: tuple[str, ...],
    output: str,
    analyzer: str | None,
    dev: tuple[str, ...],
    epochs: int | None,
    encoding: str | None,
    quiet: bool,
) -> None:
    """Learn from the FORM, LEMMA, UPOS, XPOS and FEATS of CoNLL-U, and write a .far archive.

    The analyzer may be learned from tables, built from lexc, or a file of HFST or foma. Its tags
    need not be the treebank's, and it is stored in the archive.
    """
    from fstgrammar import tagging
    from fstgrammar.cli.progress import Stages
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.kinds import suffix_of
    from fstgrammar.fst.formats.store import save
    from fstgrammar.progress import listening
    from fstgrammar.tagging.treebanks import tagged_sentences

    check_not_source(output, [*treebanks, *dev, *filter(None, [analyzer])])
    if output != "-" and suffix_of(output) != ".far":
        raise InputError("a tagger is an archive, so its name must end in .far", path=output)
    sentences = tagged_sentences(treebanks, encoding)
    held_out = tagged_sentences(dev, encoding) if dev else None
    with Stages(quiet, unit="passes") as stages, listening(stages):
        machines = tagging.train(sentences, analyzer=analyzer, dev=held_out, epochs=epochs)
    save(machines, output)
    if not quiet:
        words = sum(len(sentence.words) for sentence in sentences)
        report(f"{output}: {words:,} words in {len(sentences):,} sentences")
        if held_out:
            found = tagging.evaluate(tagging.Tagger(machines), held_out).all
            report("on --dev: lemma {:.2f}%, UPOS {:.2f}%, features {:.2f}%".format(*found[1:]))


@tag.command(short_help="Tag running text or CoNLL-U.")
@click.argument("model", type=FILE)
@click.argument("texts", nargs=-1, metavar="[TEXT]...")
@input_option
@click.option(
    "--conllu/--text", "is_conllu", default=None, help="What the input is, if that is mistaken."
)
@json_option
@encoding_option
def apply(
    model: str,
    texts: tuple[str, ...],
    source: str | None,
    is_conllu: bool | None,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Print CoNLL-U for TEXT, or for standard input.

    Running text is cut into sentences and words. CoNLL-U keeps its words and its other columns, and
    gets new LEMMA, UPOS and FEATS. With --json there is a line for each sentence.
    """
    from fstgrammar.tagging import load

    lines = Lines(model, (" ".join(texts),) if texts else (), source, encoding)
    tagger, blocks = load(model), iter(lines)
    if is_conllu is None:
        is_conllu, blocks = _sniffed(blocks)
    (_tag_conllu if is_conllu else _tag_text)(tagger, lines, blocks, as_json)
    if lines.failed:
        raise click.exceptions.Exit(1)


@tag.command("eval", short_help="Measure a tagger on a treebank.")
@click.argument("model", type=FILE)
@click.argument("treebanks", type=FILE, nargs=-1, required=True, metavar="TREEBANK...")
@click.option(
    "--confusions",
    type=click.IntRange(min=0),
    default=10,
    show_default=True,
    help="How many to list.",
)
@json_option
@encoding_option
def evaluate(
    model: str, treebanks: tuple[str, ...], confusions: int, as_json: bool, encoding: str | None
) -> None:
    """Print how many lemmas, parts of speech and sets of features are right, and common mistakes.

    The treebank's own words are tagged. Unseen words are those that the tagger's treebank lacks.
    """
    from fstgrammar import tagging

    scores = tagging.evaluate(tagging.load(model), treebanks, encoding)
    listed = scores.confusions[:confusions]
    if as_json:
        parts = {"all": scores.all._asdict(), "unseen": scores.unseen._asdict()}
        print_json([parts | {"confusions": [confusion._asdict() for confusion in listed]}])
        return
    print_lines(
        ["\twords\tlemma\tUPOS\tfeatures", _row("all", scores.all), _row("unseen", scores.unseen)]
    )
    if listed:
        print_lines(["", "times\texpected\tfound\texample"])
        print_lines(f"{c.times}\t{c.expected}\t{c.found}\t{c.example}" for c in listed)


def _row(name: str, accuracy: Accuracy) -> str:
    shares = (f"{share:.2f}%" if accuracy.words else "-" for share in accuracy[1:])
    return "\t".join([name, str(accuracy.words), *shares])


def _sniffed(
    blocks: Iterator[Block | FstGrammarError],
) -> tuple[bool, Iterator[Block | FstGrammarError]]:
    """Read as far as the first line that is no comment, and tell whether the input is CoNLL-U."""
    held, head = [], b""
    for block in blocks:
        held.append(block)
        head += b"" if isinstance(block, FstGrammarError) else block.lines
        if found := _NOT_A_COMMENT.search(head):
            head = head[: head.index(b"\n", found.start())]
        if found or len(head) > 1 << 20:
            break
    return bool(_CONLLU.search(head)), chain(held, blocks)


def _tag_conllu(tagger: Tagger, lines: Lines, blocks: Blocks, as_json: bool) -> None:
    from fstgrammar.files.conllu import conllu_sentences

    held: list[Sentence] = []

    def print_held() -> None:
        sentences, held[:] = held[:], []
        if not as_json:
            sys.stdout.buffer.write("".join(tagger.tag_conllu(sentences)).encode())
        for sentence in (sentence for sentence in sentences if as_json and sentence.words):
            text, words = tagger.tag_tokens(sentence.tokens())
            record = {"line": sentence.first_line, "text": text}
            print_json([record | {"words": [word.record() for word in words]}])

    try:
        for sentence in conllu_sentences(_flushing(blocks, print_held), lines.name, heads=False):
            held.append(sentence)
    finally:
        print_held()


def _tag_text(tagger: Tagger, lines: Lines, blocks: Blocks, as_json: bool) -> None:
    from fstgrammar.tagging import to_conllu

    done = 0
    for number, text in passages(lines.texts(_flushing(blocks))):
        try:
            sentences = tagger.tag_text(text)
        except FstGrammarError as error:
            lines.fail(error, number)
            continue
        if as_json:
            print_json(
                {"line": number, "text": text[words[0].start : words[-1].end]}
                | {"words": [word.record() for word in words]}
                for words in sentences
            )
        else:
            sys.stdout.buffer.write(to_conllu(text, sentences, done + 1).encode())
        done += len(sentences)


def _flushing(blocks: Blocks, finish: Callable[[], None] = lambda: None) -> Blocks:
    """What a block gave is sent on before the next one is waited for."""
    for block in blocks:
        yield block
        finish()
        sys.stdout.buffer.flush()
