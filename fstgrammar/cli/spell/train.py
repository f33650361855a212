"""`fstc spell train` and `show`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    TABLE_FLAGS,
    output_option,
    print_lines,
    quiet_option,
    report,
    stacked,
    table_options,
)
from fstgrammar.errors import InputError, count_of
from fstgrammar.spelling.keyboards import KEYBOARDS

if TYPE_CHECKING:
    from fstgrammar.spelling import Corrector, Scores

training_options = stacked(
    click.option(
        "--method",
        type=click.Choice(["default", "rules", "perceptron"]),
        help="Ours, or one of Silfverberg, Kauppinen and Lindén (2016).",
    ),
    click.option(
        "--lexicon",
        type=FILE,
        multiple=True,
        callback=lambda _context, _option, names: [*map(Path, names)] or None,
        help="Words, words with counts, a Hunspell .dic, or an acceptor or analyzer. Repeatable.",
    ),
    click.option(
        "--keyboard", type=click.Choice(list(KEYBOARDS)), help="Whose neighbours get mistyped."
    ),
    click.option("--threshold", type=COUNT, help="How often a context of `rules` must occur."),
    click.option("--epochs", type=COUNT, help="The passes of `perceptron` over the pairs."),
    click.option("--candidates", type=COUNT, help="How many of its outputs are looked up."),
    table_options("right,wrong"),
)


@click.command(short_help="Learn a corrector from pairs of wrong and right words.")
@click.argument("pairs", nargs=-1, type=FILE)
@output_option
@click.option("--dev", type=FILE, help="Pairs to choose settings on, and to score it on.")
@training_options
@quiet_option
def train(
    pairs: tuple[str, ...], output: str, dev: str | None, quiet: bool, **options: Any
) -> None:
    """Learn the mistakes of PAIRS, rows of a wrong and a right word, and write a .far archive.

    With a --lexicon, the default method needs no pairs. PAIRS may also be an .xfst file of rules,
    as `fstc spell show` prints them. Settings that are not given are chosen on --dev, or on a part
    of PAIRS that is held out for that.
    """
    from fstgrammar import spelling
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.store import save

    if not pairs and not options["lexicon"]:
        raise click.UsageError("Give PAIRS, a --lexicon, or both.")
    if output != "-" and not output.lower().endswith(".far"):
        raise click.UsageError("A model is several machines, so name it with .far.")
    sources = [*pairs, *filter(None, [dev]), *map(str, options["lexicon"] or ())]
    if sources.count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")
    check_not_source(output, sources)
    layout = {name: options[name] for name in TABLE_FLAGS}
    held_out = spelling.read_pairs(dev, **layout) if dev else None
    machines = spelling.train(pairs, dev=held_out, **options)
    save(machines, output)
    if quiet:
        return
    corrector = spelling.Corrector(machines)
    arcs = sum(machine.graph.num_arcs for machine in corrector.machines)
    size = f"{count_of(len(machines), 'machine')}, {count_of(arcs, 'arc')}"
    report(f"{output}: {size}; {chosen_flags(corrector)}")
    if held_out:
        scores = spelling.evaluate(corrector, held_out)
        report(f"{dev}: accuracy {scores.accuracy:.2f}%, correction rate {rate_text(scores)}")


@click.command(short_help="Print a model's rules, or the mistakes that it has learned.")
@click.argument("model", type=FILE)
def show(model: str) -> None:
    """Print the rules of a MODEL of --method rules, in XFST. `train` takes them back once edited.

    For another method, print its commonest edits: what was written, what was meant, and how often.
    """
    from fstgrammar.spelling import load

    corrector = load(model)
    if corrector.description is None:
        raise InputError("this was not made by `fstc spell train`; try `fstc info`", path=model)
    print_lines([f"# {chosen_flags(corrector)}", corrector.description.summary.removesuffix("\n")])


def chosen_flags(corrector: Corrector) -> str:
    """Return the settings that a model was trained with, as flags."""
    chosen = corrector.description.chosen.given() if corrector.description else {}
    return " ".join(f"--{name} {value}" for name, value in chosen.items())


def rate_text(scores: Scores) -> str:
    """Return a correction rate with its interval."""
    if (rate := scores.correction_rate) is None or (margin := scores.margin) is None:
        return "none, since no input is wrong"
    low, high = rate - margin, min(rate + margin, 100)
    return f"{rate:.2f}% ± {margin:.2f} (95% interval: {low:.2f} to {high:.2f})"
