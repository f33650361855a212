"""`fstc train-weights`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    FILE,
    TABLE_FLAGS,
    cost_text,
    key_option,
    labels_option,
    output_option,
    quiet_option,
    report,
    table_options,
)
from fstgrammar.cli.lines import seed_option
from fstgrammar.cli.symbols import takes_symbols
from fstgrammar.errors import count_of

if TYPE_CHECKING:
    from fstgrammar.forest import Iteration

_WHOLE, _REAL = click.IntRange(min=0), click.FloatRange(min=0)


@click.command("train-weights", short_help="Learn a machine's weights from pairs of strings.")
@click.argument("model", type=FILE)
@click.argument("pairs", type=FILE)
@output_option
@click.option("--conditional", is_flag=True, help="Model the output given the input, not both.")
@click.option("--iterations", type=_WHOLE, default=20, show_default=True, help="The most to run.")
@click.option(
    "--tolerance", type=_REAL, default=0.0, help="Stop when the cost falls by less than this share."
)
@click.option(
    "--pseudocount", type=_REAL, default=0.0, help="Added to each count, to keep unused arcs alive."
)
@click.option("--dev", type=FILE, help="Stop before these pairs get less likely.")
@click.option("--restarts", type=_WHOLE, default=0, help="Further runs, from random weights.")
@seed_option
@key_option
@labels_option
@table_options("output,input,count")
@quiet_option
def train_weights(
    model: str, pairs: str, output: str, dev: str | None, quiet: bool, **options: Any
) -> None:
    """Train the weights of MODEL by EM on PAIRS, rows of an input, an output and perhaps a count.

    Its states, arcs and labels stay as they are. Pairs that it has no path for are left out, with a
    warning.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.files.tables import TableOptions
    from fstgrammar.fst.formats.store import read_one, save
    from fstgrammar.parsing import wfst

    if [model, pairs, dev].count("-") > 1:
        raise click.UsageError("Only one file can be standard input.")
    check_not_source(output, [model, pairs, *filter(None, [dev])])
    layout = TableOptions(**{name: options.pop(name) for name in TABLE_FLAGS})
    machine, rows = read_one(model, options.pop("key")), wfst.read_pairs(pairs, layout)
    held_out = wfst.read_pairs(dev, layout) if dev else None
    if not quiet:
        options["report"] = _report_iteration
    trained = wfst.train_weights(machine, rows, held_out=held_out, **options)
    save(trained.fst, output)
    if not quiet:
        used = count_of(sum(row.times > 0 for row in rows) - len(trained.unmatched), "pair")
        last = trained.history[-1]
        rounds = count_of(last.number, "iteration")
        report(f"{output}: cost {cost_text(last.cost)} on {used} after {rounds}")


def _report_iteration(step: Iteration) -> None:
    run = f"restart {step.run}, " * bool(step.run)
    held = "" if step.held_out_cost is None else f", on --dev {cost_text(step.held_out_cost)}"
    report(f"{run}iteration {step.number}: cost {cost_text(step.cost)}{held}")


COMMANDS = [takes_symbols(train_weights)]
