"""`fstc cfg compile`."""

from __future__ import annotations

from typing import Any

import click

from fstgrammar.cli.common import COUNT, FILE, encoding_option, output_option, quiet_option, report
from fstgrammar.errors import count_of


@click.command("compile", short_help="Compile a grammar to an FST or a pushdown transducer.")
@click.argument("grammar", type=FILE)
@output_option
@click.option(
    "--depth",
    type=click.IntRange(min=0),
    metavar="N",
    help="Write an FST, for up to N self-embeddings inside each other.",
)
@click.option("--pushdown", is_flag=True, help="Write a pushdown transducer in any case.")
@click.option("--brackets", is_flag=True, help="Make the output the parse, not the sentence.")
@click.option(
    "--labels",
    type=click.Choice(["byte", "symbol"]),
    default="byte",
    help="Bytes, by default, or a symbol for each word.",
)
@click.option(
    "--semiring",
    type=click.Choice(["tropical", "log", "log64"]),
    default="tropical",
    help="A sentence costs its best parse, by default, or the sum of all.",
)
@click.option("--max-arcs", type=COUNT, metavar="N", help="The budget of the construction.")
@encoding_option
@quiet_option
def compile_command(
    grammar: str, output: str, encoding: str | None, quiet: bool, **options: Any
) -> None:
    """Write a machine that reads the sentences of GRAMMAR, with single spaces between words.

    It is an exact FST if the grammar has no self-embedding, and else an exact pushdown transducer.
    `fstc apply` takes both.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.binary import as_machine
    from fstgrammar.fst.formats.store import save
    from fstgrammar.fst.pushdown import is_pushdown
    from fstgrammar.parsing import read_grammar
    from fstgrammar.parsing.wfst import compile_grammar

    if options["pushdown"] and options["depth"] is not None:
        raise click.UsageError("--depth asks for an FST, so it does not go with --pushdown.")
    check_not_source(output, [grammar])
    given = {name: value for name, value in options.items() if value is not None}
    machine = as_machine(compile_grammar(read_grammar(grammar, encoding), **given))
    save(machine, output)
    if not quiet:
        kind = "a pushdown transducer" if is_pushdown(machine) else "an FST"
        states, arcs = machine.graph.num_states, machine.graph.num_arcs
        report(f"{output}: {kind} of {count_of(states, 'state')} and {count_of(arcs, 'arc')}")
