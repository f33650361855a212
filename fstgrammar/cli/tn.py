"""`fstc tn`."""

from __future__ import annotations

from typing import TYPE_CHECKING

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
)
from fstgrammar.cli.lines import Lines, input_option, threads_option
from fstgrammar.errors import FstGrammarError

if TYPE_CHECKING:
    from fstgrammar.normalization import Normalizer


@click.group(cls=OrderedGroup, short_help="Normalize text, as for speech.")
def tn() -> None:
    """Pack and apply text normalizers, such as those of NeMo and WeTextProcessing."""


@tn.command(short_help="Make one file of a tagger and a verbalizer.")
@click.argument("tagger", type=FILE)
@click.argument("verbalizer", type=FILE)
@click.argument("post", type=FILE, required=False)
@output_option
@click.option(
    "--style", help="nemo, wetext, wetext-en, wetext-itn or plain; the tagger shows which."
)
@quiet_option
def pack(
    tagger: str, verbalizer: str, post: str | None, output: str, style: str | None, quiet: bool
) -> None:
    """Write TAGGER, VERBALIZER and any POST-processor to one .far file.

    Each is an .fst or a .far; FILE.far:KEY chooses among several machines.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.kinds import suffix_of
    from fstgrammar.fst.formats.store import save
    from fstgrammar.normalization import packing

    if output != "-" and suffix_of(output) != ".far":
        raise click.UsageError("A normalizer is an archive; name the output .far.")
    check_not_source(output, [*filter(None, (tagger, verbalizer, post))])
    machines = packing.pack(tagger, verbalizer, post, style=style)
    save(machines, output)
    if not quiet:
        report(f"{output}: a normalizer in the style {packing.style_name(machines)}")


@tn.command(short_help="Normalize texts or lines.")
@click.argument("model", type=FILE)
@click.argument("texts", nargs=-1, metavar="[TEXT]...")
@input_option
@click.option("-n", "--nbest", type=COUNT, metavar="N", help="Print N alternatives, with costs.")
@json_option
@click.option("--strict", is_flag=True, help="Exit with 1 if a line is rejected.")
@threads_option
@encoding_option
def apply(
    model: str,
    texts: tuple[str, ...],
    source: str | None,
    nbest: int | None,
    as_json: bool,
    strict: bool,
    threads: int,
    encoding: str | None,
) -> None:
    """Print each TEXT, or each line of standard input, normalized by MODEL.

    A line that the grammar rejects is printed as it is, and counted. --json gives each token's
    class, fields and place in the input.
    """
    from fstgrammar.normalization import load

    lines, normalizer = Lines(model, texts, source, encoding), load(model)
    total, rejected = 0, list[str]()

    def keep_place(error: FstGrammarError) -> None:
        if as_json:
            print_json([{"input": None, "error": error.message}])
        elif not nbest:
            print_lines([""])

    def show(some: list[str]) -> None:
        rejected.extend(_print(normalizer, some, nbest, as_json, threads))

    lines.on_failure, count = keep_place, 0
    for number, block in lines.texts():
        lines.print_each(number, block, show)
        if rejected and not count:
            place = f"{lines.name}:{number + block.index(rejected[0])}"
            report(f"{place}: {normalizer.rejection(rejected[0]).message}")
        total, count = total + len(block), count + len(rejected)
        rejected.clear()
    if count:
        report(f"fstc: {count} of {total} line{'s' * (total > 1)} rejected, and left unchanged")
    if lines.failed or (strict and count):
        raise click.exceptions.Exit(1)


def _print(
    normalizer: Normalizer, texts: list[str], nbest: int | None, as_json: bool, threads: int
) -> list[str]:
    """Print the results of some texts, and return those that are rejected."""
    others = [normalizer.nbest(text, nbest) for text in texts] if nbest else []
    if as_json:
        records = [{"input": text, **normalizer.analyze(text).record()} for text in texts]
        for record, some in zip(records, others, strict=False):
            record["outputs"] = [{"output": x, "cost": cost_number(cost)} for x, cost in some]
        print_json(records)
        return [text for text, record in zip(texts, records, strict=True) if record["rejected"]]
    outputs = normalizer.batch(texts, threads=threads)
    if nbest:
        pairs = zip(texts, others, strict=True)
        print_lines(f"{text}\t{x}\t{cost_text(cost)}" for text, some in pairs for x, cost in some)
    else:
        print_lines(text if x is None else x for text, x in zip(texts, outputs, strict=True))
    return [text for text, output in zip(texts, outputs, strict=True) if output is None]
