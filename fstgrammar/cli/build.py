"""`fstc build`."""

from __future__ import annotations

import click

from fstgrammar.cli.common import FILE, encoding_option, output_option, report


@click.command(short_help="Compile a grammar script or a table of pairs.")
@click.argument("source", type=FILE)
@output_option
@click.option(
    "--export", "exports", multiple=True, metavar="NAME", help="Write this machine of the script."
)
@click.option(
    "--columns", metavar="NAMES", help="A table's columns, as in output,input,- (- skips one)."
)
@click.option("--delimiter", metavar="CHAR", help="tab, comma, semicolon, or any one character.")
@click.option("--header/--no-header", default=None, help="Whether a table's first row is names.")
@click.option("--trim", is_flag=True, help="Drop spaces at the edges of a table's cells.")
@encoding_option
@click.option("-q", "--quiet", is_flag=True, help="Do not print the size of the result.")
def build(
    source: str,
    output: str,
    exports: tuple[str, ...],
    columns: str | None,
    delimiter: str | None,
    header: bool | None,
    trim: bool,
    encoding: str | None,
    quiet: bool,
) -> None:
    """Compile SOURCE to a plain OpenFst file.

    A .py file is run, and what it passes to fstgrammar.export() is written: one machine to an
    .fst file, several to a .far archive or a folder. Any other file is a table whose rows are an
    input, an output and a weight; the last one or two may be missing.
    """
    from fstgrammar.build import build_file
    from fstgrammar.files.tables import TableOptions

    options = TableOptions(encoding, delimiter, columns, header, trim)
    machines = build_file(source, output, exports=exports, options=options)
    for name, machine in () if quiet else machines.items():
        where = output if len(machines) == 1 else f"{output} ({name})"
        report(f"{where}: {machine.graph.num_states:,} states, {machine.graph.num_arcs:,} arcs")
