"""`fstc ngram shard`: the stages that only shards have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import COUNT, FILE, output_option, print_lines, quiet_option, stacked
from fstgrammar.cli.lines import every_thread_option
from fstgrammar.cli.progress import Stages
from fstgrammar.files.atomic import check_not_source, write_file
from fstgrammar.ngram.settings import SMOOTHINGS, TRANSFERS

if TYPE_CHECKING:
    from fstgrammar.ngram.sharding.shard import ShardSize

running_options = stacked(
    click.option("--scheduler", metavar="ADDRESS", help="Run on Dask, as at tcp://HOST:8786."),
    click.option("--work-dir", metavar="FOLDER", help="For the stages' files; or an fsspec URL."),
    every_thread_option,
    quiet_option,
)
transfer_option = click.option(
    "--transfer",
    type=click.Choice(TRANSFERS),
    default=TRANSFERS[0],
    help="How shards get values from each other.",
)


def size_rows(sizes: Sequence[ShardSize]) -> list[str]:
    """Return a table like the paper's Table 1."""

    def row(name: object, ngrams: int, in_context: int) -> str:
        return f"{name!s:<6}{ngrams:>15,}{100 * in_context / ngrams:>11.1f}%"

    totals = [size.ngrams for size in sizes]
    return [
        f"{'shard':<6}{'n-grams':>15}{'in context':>12}",
        *(row(number, size.ngrams, size.in_context) for number, size in enumerate(sizes)),
        row("all", sum(totals), sum(size.in_context for size in sizes))
        + f"  largest to smallest {max(totals) / min(totals):.2f}",
    ]


@click.command(short_help="Choose intervals of histories.")
@click.argument("sample", type=FILE)
@click.option("--shards", type=COUNT, required=True, metavar="K", help="How many.")
@click.option("-o", "--output", type=FILE, default="-", help="By default they are printed.")
def contexts(sample: str, shards: int, output: str) -> None:
    """Print K intervals that divide SAMPLE evenly: counts or a model, of all or some text."""
    from fstgrammar.ngram import read
    from fstgrammar.ngram.sharding import stages

    check_not_source(output, [sample])
    write_file(output, stages.contexts(read(sample), shards).encode())


@click.command(short_help="Split counts or a model into completed shards.")
@click.argument("source", type=FILE)
@click.option("--contexts", "intervals", type=FILE, required=True, help="The file of intervals.")
@output_option
def split(source: str, intervals: str, output: str) -> None:
    """Write a folder with a shard of SOURCE for each interval. Each is a canonical WFST."""
    from fstgrammar.files.text import read_utf8
    from fstgrammar.ngram import read
    from fstgrammar.ngram.sharding import stages

    stages.split(read(source), read_utf8(intervals).decode(), output, name=intervals)


@click.command(short_help="Sum the count shards of several parts of the data.")
@click.argument("folders", nargs=-1, required=True, type=FILE)
@output_option
@running_options
def merge(folders: tuple[str, ...], output: str, quiet: bool, **running: Any) -> None:
    """Sum FOLDERS shard by shard. They must have one vocabulary and the same intervals."""
    from fstgrammar.ngram.sharding import stages

    with Stages(quiet) as progress:
        stages.merge(folders, output, progress=progress, **running)


@click.command(short_help="Mend the n-grams that are out of context.")
@click.argument("folder", type=FILE)
@output_option
@transfer_option
@running_options
def transfer(folder: str, output: str, transfer: Any, quiet: bool, **running: Any) -> None:
    """Give each shard of FOLDER the right counts or costs for the n-grams that others own."""
    from fstgrammar.ngram.sharding import stages

    with Stages(quiet) as progress:
        stages.transfer(folder, output, transfer, progress=progress, **running)


@click.command(short_help="Print the global counts of counts.")
@click.argument("folder", type=FILE)
@click.option("--smoothing", type=click.Choice(SMOOTHINGS), default="katz", help="Whose counts.")
@running_options
def histogram(folder: str, smoothing: Any, quiet: bool, **running: Any) -> None:
    """Print a row for each order: the order, and how many n-grams have the counts 1 to 6."""
    from fstgrammar.ngram.sharding import stages

    with Stages(quiet) as progress:
        rows = stages.counts_of_counts(folder, smoothing, progress=progress, **running)
    print_lines("\t".join(map(str, [order, *row])) for order, row in enumerate(rows, 1))


COMMANDS = [contexts, split, merge, transfer, histogram]
