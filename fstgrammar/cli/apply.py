"""`fstc apply`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    encoding_option,
    json_option,
    keys_option,
    labels_option,
    print_json,
    report,
)
from fstgrammar.cli.lines import Lines, input_option, threads_option
from fstgrammar.cli.symbols import takes_symbols
from fstgrammar.errors import FstGrammarError

if TYPE_CHECKING:
    from fstgrammar.files.text import Block
    from fstgrammar.fst.labels import LabelKind
    from fstgrammar.runtime.transducer import Layout, LineReport, Ties, Transducer


@click.command(short_help="Apply a model to text.")
@click.argument("model", type=FILE)
@click.argument("texts", nargs=-1, metavar="[TEXT]...")
@input_option
@click.option(
    "-n", "--nbest", type=COUNT, metavar="N", help="Print the N best outputs, with costs."
)
@click.option("--all", "every", is_flag=True, help="Print all outputs, with costs.")
@click.option(
    "--format",
    "peer",
    type=click.Choice(["lookup", "flookup", "hfst-lookup"]),
    help="Print all outputs as that program does; lookup is flookup for a file of foma.",
)
@click.option("--limit", type=COUNT, help="The most outputs: 1000 with --all, 10000 with --format.")
@json_option
@click.option("--align", is_flag=True, help="Print JSON with the input behind each piece.")
@click.option("--inverse", is_flag=True, help="Map outputs to inputs.")
@click.option("--strict", is_flag=True, help="Exit with 1 if a line is rejected.")
@threads_option
@keys_option
@labels_option
@click.option("--separator", help="What stands between the symbols of a symbol table.")
@click.option("--generated", type=FILE, help="A table of the names of symbols such as [case=gen].")
@click.option(
    "--ties",
    type=click.Choice(["ordered", "openfst", "top_rewrite"]),
    default="ordered",
    help="Among outputs of equal cost: the shortest and first, or the one that Pynini gives.",
)
@click.option(
    "--sum-paths/--best-path",
    default=None,
    help="What an output costs. By default, its paths are summed in the log semiring.",
)
@click.option("--max-work", type=COUNT, metavar="N", help="The budget of the search for one line.")
@encoding_option
def apply(
    model: str,
    texts: tuple[str, ...],
    source: str | None,
    nbest: int | None,
    every: bool,
    peer: Layout | Literal["lookup"] | None,
    limit: int | None,
    as_json: bool,
    align: bool,
    inverse: bool,
    strict: bool,
    threads: int,
    keys: tuple[str, ...],
    labels: LabelKind | None,
    separator: str | None,
    generated: str | None,
    ties: Ties,
    sum_paths: bool | None,
    max_work: int | None,
    encoding: str | None,
) -> None:
    """Print the best output of MODEL for each TEXT, or for each line of standard input.

    A rejected line gives an empty line. --nbest and --all print rows of input, output and cost
    instead, and no row for a rejected line. A file of several machines is applied as a cascade.

    MODEL may be a file of OpenFst, HFST or foma. It maps its upper side to its lower side, so
    --inverse does what flookup does by default.
    """
    from fstgrammar.fst.formats.kinds import file_kind
    from fstgrammar.runtime.loading import load
    from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK

    if bool(nbest) + every + align > 1:
        raise click.UsageError("Give only one of --nbest, --all and --align.")
    if peer and (nbest or every or align or as_json):
        raise click.UsageError("--format prints all outputs as text; --limit says how many.")
    source_lines = Lines(model, texts, source, encoding)
    transducer = load(
        model,
        keys,
        labels=labels,
        separator=separator,
        generated=generated,
        ties=ties,
        sum_paths=sum_paths,
        max_work=max_work or DEFAULT_MAX_WORK,
    )
    transducer = transducer.inverse() if inverse else transducer
    if peer == "lookup":
        peer = "flookup" if file_kind(model) == "foma" else "hfst-lookup"
    layout: Layout = peer or ("nbest" if nbest else "all" if every else "best")
    n, as_json = nbest or limit or (10_000 if peer else 1000), as_json or align

    def print_block(lines: bytes) -> LineReport:
        if as_json:
            return _print_records(transducer, lines, layout, n, threads, align)
        write = sys.stdout.buffer.write
        return transducer.write_lines(lines, write, layout=layout, n=n, threads=threads)

    def print_fault(error: FstGrammarError) -> None:
        if as_json:
            print_json([{"input": None, "error": error.message}])
        elif layout == "best" or peer:
            sys.stdout.buffer.write(b"\n")

    tally = _Tally(transducer, source_lines, shows_rejections=bool(peer))
    tally.run(print_block, print_fault)
    if source_lines.failed or (strict and tally.rejected):
        raise click.exceptions.Exit(1)


class _Tally:
    """Goes through the input, and tells on standard error which lines had no full answer."""

    def __init__(self, transducer: Transducer, source: Lines, shows_rejections: bool) -> None:
        self.tells_rejections = not shows_rejections
        self.transducer, self.source, self.name = transducer, source, source.name
        self.lines = self.rejected = self.truncated = 0

    def run(
        self,
        print_block: Callable[[bytes], LineReport],
        print_fault: Callable[[FstGrammarError], None],
    ) -> None:
        for block in self.source:
            if isinstance(block, FstGrammarError):
                print_fault(block)
                self.lines += 1
                self.source.fail(block)
            else:
                self._count(block, print_block(block.lines))
            sys.stdout.buffer.flush()
        counts = {
            "rejected": self.rejected * self.tells_rejections,
            "cut short": self.truncated,
            "failed": self.source.failed,
        }
        for what, count in counts.items():
            if count > 1 or (count and what == "rejected"):
                report(f"fstc: {count} of {self.lines} line{'s' * (self.lines > 1)} {what}")

    def _count(self, block: Block, outcome: LineReport) -> None:
        sys.stdout.buffer.flush()
        self.lines += block.lines.count(b"\n")
        for index, error in outcome.failures:
            self.source.fail(error, block.first_line + index)
        if outcome.truncated and not self.truncated:
            place = f"{self.name}:{block.first_line + outcome.truncated[0]}"
            report(f"{place}: the list of outputs is cut short; raise --limit for more")
        if outcome.rejected and not self.rejected and self.tells_rejections:
            index = outcome.rejected[0]
            text = block.lines.split(b"\n", index + 1)[index].decode()
            with suppress(FstGrammarError):
                report(f"{self.name}:{block.first_line + index}: {self.transducer.rejection(text)}")
        self.rejected += len(outcome.rejected)
        self.truncated += len(outcome.truncated)


def _print_records(
    transducer: Transducer, lines: bytes, layout: Layout, n: int, threads: int, align: bool
) -> LineReport:
    from fstgrammar.runtime.transducer import LineReport

    texts = lines.decode().split("\n")[:-1]
    wanted = {"best": 1, "nbest": n, "all": n + 1}[layout]
    outcome = LineReport([], [], [])
    try:
        found = transducer.batch(texts, nbest=wanted, threads=threads)
    except FstGrammarError:
        found = None  # Each line is tried alone, so that one failure costs only its own line.

    def record(index: int, text: str) -> dict[str, Any]:
        results = transducer.nbest(text, wanted) if found is None else found[index]
        outputs = [{"output": r.output, "cost": cost_number(r.cost)} for r in results]
        fields: dict[str, Any] = {"outputs": outputs[:n]}
        if layout == "best":
            fields = outputs[0] if outputs else {"output": None, "cost": None}
        elif layout == "all":
            fields["truncated"] = len(outputs) > n
        if not results:
            fields["rejected_at"] = transducer.rejection(text).position
            outcome.rejected.append(index)
        elif fields.get("truncated"):
            outcome.truncated.append(index)
        elif align:
            fields["pieces"] = [piece._asdict() for piece in transducer.align(text)]
        return fields

    records = []
    for index, text in enumerate(texts):
        try:
            records.append({"input": text, **record(index, text)})
        except FstGrammarError as error:
            records.append({"input": text, "error": error.message})
            outcome.failures.append((index, error))
    print_json(records)
    return outcome


takes_symbols(apply, warns=True, is_chain=True)
