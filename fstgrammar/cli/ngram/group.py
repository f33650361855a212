"""`fstc ngram`: the commands that write counts and models."""

from __future__ import annotations

from pathlib import Path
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
from fstgrammar.cli.ngram import scoring
from fstgrammar.cli.ngram import shards as shard_stages
from fstgrammar.cli.ngram.shards import running_options, size_rows, transfer_option
from fstgrammar.cli.progress import Stages
from fstgrammar.cli.symbols import takes_symbols
from fstgrammar.errors import InputError, count_of
from fstgrammar.files.atomic import check_not_source
from fstgrammar.ngram.settings import BALANCES, PRUNINGS, SMOOTHINGS

if TYPE_CHECKING:
    from fstgrammar.ngram.model import Ngrams

_format_option = click.option(
    "--format",
    type=click.Choice(["fst", "arpa", "nglm", "kaldi", "shards"]),
    help="By default, as the name says. kaldi is a G.fst with #0 on its back-off arcs.",
)
_quantize_option = click.option(
    "--quantize",
    type=click.IntRange(2, 16),
    metavar="BITS",
    help="Make a .nglm small, with so many bits for a cost; 8 is usual.",
)
_smoothing_option = click.option(
    "--smoothing",
    type=click.Choice(SMOOTHINGS),
    default=SMOOTHINGS[0],
    show_default=True,
    help="The method.",
)
_amount_options = stacked(
    click.option("--theta", type=float, help="Prune the n-grams that score below this."),
    click.option("--prune-to", type=COUNT, metavar="N", help="Prune to at most N n-grams."),
)
_counting_options = stacked(
    click.argument("corpus", nargs=-1, required=True, type=FILE),
    output_option,
    _format_option,
    click.option("--order", type=COUNT, default=3, show_default=True, help="The longest n-gram."),
    click.option("--chars", is_flag=True, help="Take characters for tokens, not words."),
    click.option("--vocabulary", type=FILE, help="The only words: a list or a symbol table."),
    click.option("--vocabulary-size", type=COUNT, metavar="N", help="Keep the N commonest words."),
    click.option("--cutoffs", metavar="COUNTS", help="The least count by order, as in 1,1,2."),
    click.option("--normalize", is_flag=True, help="Count each lattice as one sentence."),
    click.option(
        "--memory", metavar="SIZE", help="For this process, or each worker, as in 4G or 80%."
    ),
    click.option("--shards", type=COUNT, metavar="K", help="By default, as --memory calls for."),
    click.option(
        "--balance", type=click.Choice(BALANCES), default=BALANCES[0], help="How shards are cut."
    ),
    transfer_option,
    running_options,
    encoding_option,
)


@click.command(short_help="Make a model from text or lattices.")
@_counting_options
@_smoothing_option
@click.option("--prune", type=click.Choice(PRUNINGS), help="By default, relative-entropy.")
@_amount_options
@_quantize_option
def train(corpus: tuple[str, ...], output: str, quiet: bool, **options: Any) -> None:
    """Make a model from CORPUS: files with a sentence on each line, or .fst and .far lattices.

    The output's name decides its format: .nglm opens at once, .arpa is ARPA, a final slash gives
    shards, and any other is a canonical WFST. A run in shards that was stopped goes on when it is
    started again.
    """
    _train_file(corpus, output, quiet, options)


@click.command(short_help="Count n-grams.")
@_counting_options
def count(corpus: tuple[str, ...], output: str, quiet: bool, **options: Any) -> None:
    """Write the n-gram counts of CORPUS as a canonical WFST, or as shards. See `train`."""
    _train_file(corpus, output, quiet, options | {"smoothing": None})


def _train_file(corpus: tuple[str, ...], output: str, quiet: bool, options: dict[str, Any]) -> None:
    from fstgrammar.ngram import train_file

    with Stages(quiet) as progress:
        done = train_file([Path(name) for name in corpus], output, progress=progress, **options)
    if not quiet:
        for row in size_rows(done.shards) if done.shards else ():
            report(row)
        report(f"{output}: {count_of(done.ngrams, 'n-gram')}")


@click.command(short_help="Smooth counts into a model.")
@click.argument("counts", type=FILE)
@output_option
@_format_option
@_smoothing_option
@transfer_option
@running_options
def make(counts: str, output: str, format: str | None, quiet: bool, **options: Any) -> None:
    """Make a model from COUNTS, a file or a folder of shards."""
    from fstgrammar import ngram
    from fstgrammar.ngram.sharding import stages

    check_not_source(output, [counts])
    if Path(counts).is_dir():
        format, options["algorithm"] = _format_for_shards(output, format), options.pop("transfer")
        with Stages(quiet) as progress:
            stages.make(counts, output, format=format, progress=progress, **options)
    elif isinstance(found := ngram.read(counts), ngram.Counts):
        _save(found.smooth(options["smoothing"]), output, format, quiet)
    else:
        raise InputError("this is a model already, not counts", path=counts)


@click.command(short_help="Take n-grams out of a model.")
@click.argument("model", type=FILE)
@output_option
@_format_option
@click.option("--method", type=click.Choice(PRUNINGS), help="By default, relative-entropy.")
@_amount_options
@click.option("--min-order", type=click.IntRange(min=2), default=2, help="The lowest to prune.")
@running_options
def prune(model: str, output: str, format: str | None, quiet: bool, **options: Any) -> None:
    """Prune MODEL, a file or a folder of shards, to a threshold or a size. Counts go by count."""
    from fstgrammar import ngram
    from fstgrammar.ngram.sharding import stages

    if (options["theta"] is None) == (options["prune_to"] is None):
        raise click.UsageError("Give either --theta or --prune-to.")
    check_not_source(output, [model])
    amount = {name: options.pop(name) for name in ("method", "theta", "min_order")}
    amount["size"] = options.pop("prune_to")
    if Path(model).is_dir():
        with Stages(quiet) as progress:
            format = _format_for_shards(output, format)
            stages.prune(model, output, format=format, progress=progress, **amount, **options)
    else:
        _save(ngram.read(model).prune(**amount), output, format, quiet)


@click.command(short_help="Sum counts, or interpolate models.")
@click.argument("inputs", nargs=-1, required=True, type=FILE)
@output_option
@_format_option
@click.option("--weights", metavar="W,W...", help="One for each input. By default, all alike.")
@click.option("--tune", type=FILE, metavar="TEXT", help="Choose the models' weights on this text.")
@encoding_option
@quiet_option
def merge(
    inputs: tuple[str, ...], output: str, weights: str | None, tune: str | None, **options: Any
) -> None:
    """Sum the counts of INPUTS, or interpolate their models into one."""
    from fstgrammar import ngram
    from fstgrammar.files.text import read_lines

    if weights and tune:
        raise click.UsageError("Give either --weights or --tune.")
    try:
        shares = [float(weight) for weight in weights.split(",")] if weights else None
    except ValueError:
        raise click.UsageError("--weights takes numbers apart by commas.") from None
    check_not_source(output, [*inputs, *filter(None, [tune])])
    parts: list[Any] = [ngram.read(name) for name in inputs]
    if tune:
        shares = ngram.tune_weights(parts, read_lines(tune, options["encoding"]))
        if not options["quiet"]:
            report(f"--weights {','.join(f'{share:.4f}' for share in shares)}")
    join = ngram.merge if isinstance(parts[0], ngram.Counts) else ngram.interpolate
    _save(join(parts, shares), output, options["format"], options["quiet"])


@click.command(short_help="Convert among .nglm, WFST and ARPA, or join shards.")
@click.argument("source", type=FILE)
@output_option
@_format_option
@_quantize_option
@click.option("--memory", metavar="SIZE", help="For joining shards, as in 4G or 80%.")
@running_options
@encoding_option
def convert(
    source: str, output: str, format: str | None, encoding: str | None, quiet: bool, **running: Any
) -> None:
    """Write SOURCE, a .nglm, a WFST, an ARPA file or a folder of shards, as one file."""
    from fstgrammar import ngram
    from fstgrammar.ngram.sharding import stages

    check_not_source(output, [source])
    if Path(source).is_dir():
        with Stages(quiet) as progress:
            stages.join(source, output, format=format, progress=progress, **running)
    else:
        _save(ngram.read(source, encoding), output, format, quiet, running["quantize"])


@click.command(short_help="Describe counts, a model, or their shards.")
@click.argument("model", type=FILE)
@click.option(
    "--verify", is_flag=True, help="Read and check all of it; exit with 1 if it is damaged."
)
@json_option
def info(model: str, verify: bool, as_json: bool) -> None:
    """Print what MODEL holds: its n-grams by order, or the size of each of its shards."""
    from fstgrammar import ngram
    from fstgrammar.ngram.formats.nglm import Stored
    from fstgrammar.ngram.formats.storage import read_stored
    from fstgrammar.ngram.model import wrap

    stored = None if Path(model).is_dir() else read_stored(model)
    found = wrap(*stored) if stored else ngram.Shards.open(model)
    packed = stored[0] if stored and isinstance(stored[0], Stored) else None
    if verify and (checked := found if isinstance(found, ngram.Shards) else packed):
        checked.verify()
    is_counts = (
        found.is_counts if isinstance(found, ngram.Shards) else isinstance(found, ngram.Counts)
    )
    facts: dict[str, Any] = {
        "holds": "counts" if is_counts else "model",
        "tokens": "characters" if found.vocabulary.chars else "words",
        "order": found.order,
    }
    facts |= {"bits": packed.bits} if packed and packed.bits else {}
    facts |= {"verified": True if as_json else "yes"} if verify else {}
    if isinstance(found, ngram.Shards):
        more, rows = {"shards": [s._asdict() for s in found.sizes]}, size_rows(found.sizes)
    else:
        more = {"ngrams": found.sizes}  # type: ignore[dict-item]
        rows = [f"{f'{n}-grams':10}{size}" for n, size in enumerate(found.sizes, 1)]
    if as_json:
        print_json([facts | more])
    else:
        print_lines([*(f"{name:10}{value}" for name, value in facts.items()), *rows])


def _save(
    ngrams: Ngrams, output: str, format: str | None, quiet: bool, quantize: int | None = None
) -> None:
    ngrams.save(output, format=format, quantize=quantize)
    if not quiet:
        report(f"{output}: {count_of(sum(ngrams.sizes), 'n-gram')}")


def _format_for_shards(output: str, format: str | None) -> str | None:
    """Shards stay shards, unless the output is named as a file."""
    return format or (None if Path(output).suffix or output == "-" else "shards")


for _command in (train, *scoring.COMMANDS, count, make, prune, merge, convert, info):
    takes_symbols(_command, sides=False)
shard = OrderedGroup(
    "shard",
    commands={**{c.name or "": c for c in (*shard_stages.COMMANDS, make, prune)}, "join": convert},
    help="The stages of training in shards, one by one, as in Allauzen, Riley and Roark (2016).",
    short_help="Run the stages of sharding one by one.",
)
ngram = OrderedGroup(
    "ngram",
    commands=[train, *scoring.COMMANDS, count, make, prune, merge, convert, info, shard],
    help="Make n-gram models of words or characters, on this machine or a cluster, and score text.",
    short_help="Make and apply n-gram models.",
)
