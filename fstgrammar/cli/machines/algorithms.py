"""The weighted algorithms as commands on files."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import click

import fstgrammar
from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    json_option,
    key_option,
    labels_option,
    output_option,
    print_json,
    print_lines,
)
from fstgrammar.cli.machines.explore import without_controls
from fstgrammar.cli.symbols import takes_symbols

_model = click.argument("model", type=FILE)
_max_states = click.option(
    "--max-states", type=COUNT, metavar="N", help="The budget of determinization."
)
_remove_total = click.option(
    "--remove-total", is_flag=True, help="Drop the total weight, so that all paths sum to 1."
)


def _transformation(name: str, summary: str, *options: Callable[[Any], Any]) -> click.Command:
    """Return a command that reads a machine, calls the function of its name, and writes it."""

    def run(model: str, output: str, key: str | None, **arguments: object) -> None:
        from fstgrammar.fst.formats.kinds import keeps_symbols
        from fstgrammar.fst.formats.store import read_one

        function = getattr(fstgrammar, name.replace("-", "_"))
        # Only determinizing parts the two labels of an arc, which a wildcard does not allow.
        symbols = keeps_symbols(output) and name != "determinize"
        fstgrammar.save(function(read_one(model, key, symbols=symbols), **arguments), output)

    for option in reversed([_model, output_option, key_option, *options]):
        option(run)
    return click.command(name, help=summary)(run)


@click.command()
@click.argument("models", type=FILE, nargs=-1, required=True)
@output_option
def compose(models: tuple[str, ...], output: str) -> None:
    """Compose machines, or those of an archive, in order."""
    from fstgrammar.fst.bridge import handed_over
    from fstgrammar.fst.formats.kinds import keeps_symbols
    from fstgrammar.fst.formats.store import read_machines
    from fstgrammar.fst.symbolic.composition import compose_symbols, parts_of, plain_machines
    from fstgrammar.fst.symbolic.lowering import to_bytes

    parts = [x for path in models for x in parts_of(read_machines(path, symbols=True, rules=True))]
    if len(parts) < 2:
        raise click.UsageError("Give at least two machines.")
    if (machines := plain_machines(parts, keeps_symbols(output))) is None:
        fstgrammar.save(compose_symbols(parts), output)
    else:
        fstgrammar.save(fstgrammar.compose(*(handed_over(to_bytes(m)) for m in machines)), output)


@click.command("shortest-distance")
@_model
@click.option("--reverse", is_flag=True, help="The distance to acceptance, not from the start.")
@key_option
@json_option
def shortest_distance(model: str, reverse: bool, key: str | None, as_json: bool) -> None:
    """Print each state and its distance."""
    costs = enumerate(
        fstgrammar.shortest_distance(fstgrammar.read_fst(model, key), reverse=reverse)
    )
    if as_json:
        print_json({"state": state, "cost": cost_number(cost)} for state, cost in costs)
    else:
        print_lines(f"{state}\t{cost_text(cost)}" for state, cost in costs)


@click.command("shortest-paths")
@_model
@click.option("-n", "--nbest", "n", type=COUNT, default=1, metavar="N", help="How many.")
@click.option("--strings", is_flag=True, help="Distinct pairs; in the log semiring, paths summed.")
@click.option("--max-work", type=COUNT, metavar="N", help="The budget of the search.")
@key_option
@labels_option
@json_option
def shortest_paths(
    model: str,
    n: int,
    strings: bool,
    max_work: int | None,
    key: str | None,
    labels: Literal["byte", "codepoint", "symbol"] | None,
    as_json: bool,
) -> None:
    """Print the input, output and cost of the best paths."""
    from fstgrammar.fst.algorithms.best_paths import DEFAULT_MAX_WORK

    fst, max_work = fstgrammar.read_fst(model, key), max_work or DEFAULT_MAX_WORK
    paths = fstgrammar.shortest_paths(fst, n, strings=strings, labels=labels, max_work=max_work)
    if as_json:
        print_json({**path._asdict(), "cost": cost_number(path.cost)} for path in paths)
    else:
        rows = ((path.input, path.output, cost_text(path.cost)) for path in paths)
        print_lines("\t".join(map(without_controls, row)) for row in rows)


@click.command(short_help="Tell whether two machines are equivalent.")
@click.argument("first", type=FILE)
@click.argument("second", type=FILE)
@click.option("--tolerance", type=click.FloatRange(min=0), help="How far two costs may differ.")
@_max_states
@key_option
def equivalent(
    first: str, second: str, tolerance: float | None, max_states: int | None, key: str | None
) -> None:
    """Exit with 0 if two machines give every pair of strings one cost, or else show such a pair."""
    from fstgrammar.fst.algorithms.equivalence import TOLERANCE, find_difference

    difference = find_difference(
        fstgrammar.read_fst(first, key),
        fstgrammar.read_fst(second, key),
        tolerance=TOLERANCE if tolerance is None else tolerance,
        max_states=max_states,
    )
    if difference is None:
        print_lines(["equivalent"])
        return
    one, other = (
        "has no path" if cost == float("inf") else f"costs {cost_text(cost)}"
        for cost in difference.costs
    )
    pair = f"{difference.input!r}:{difference.output!r}"
    print_lines([f"not equivalent: {pair} {one} in {first} and {other} in {second}"])
    raise click.exceptions.Exit(1)


COMMANDS = [
    compose,
    _transformation("optimize", "Make a machine smaller; this always ends."),
    _transformation("determinize", "Make a machine deterministic on its input.", _max_states),
    _transformation("minimize", "Make the smallest deterministic machine.", _max_states),
    _transformation("remove-epsilons", "Remove the arcs that neither read nor write.", _max_states),
    _transformation(
        "push",
        "Move weights toward the start or the ends.",
        click.option(
            "--to",
            type=click.Choice(["initial", "final"]),
            default="initial",
            show_default=True,
            help="Which way.",
        ),
        _remove_total,
    ),
    _transformation("normalize", "Make each state's probabilities sum to 1.", _remove_total),
    shortest_distance,
    shortest_paths,
    equivalent,
]
for _command in COMMANDS:
    takes_symbols(_command, warns=_command is shortest_paths, is_chain=_command is compose)
