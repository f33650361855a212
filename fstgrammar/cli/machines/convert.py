"""`fstc convert`."""

from __future__ import annotations

from typing import Any

import click

from fstgrammar.cli.common import FILE, LABEL_KIND, encoding_option, key_option, output_option

_FORMAT = click.Choice(["fst", "att", "openfst", "foma", "hfst", "hfstol", "lttoolbox"])


@click.command(short_help="Convert formats, kinds of labels and semirings.")
@click.argument("source", type=FILE)
@output_option
@click.option("--from", "source_format", type=_FORMAT, help="Whose AT&T text SOURCE is.")
@click.option("--to", "output_format", type=_FORMAT, help="By default, what the name says.")
@click.option(
    "--semiring", type=click.Choice(["tropical", "log", "log64"]), help="The semiring to write."
)
@click.option("--labels", type=LABEL_KIND, help="The kind of labels to write.")
@click.option("--from-labels", type=LABEL_KIND, help="The kind read, where the file hides it.")
@click.option("--separator", help="What stands between symbols once they are text.")
@click.option("--symbols", type=FILE, help="A symbol table for both sides of a source with none.")
@click.option("--isymbols", "input_symbols", type=FILE, help="One for its input side alone.")
@click.option("--osymbols", "output_symbols", type=FILE, help="One for its output side alone.")
@click.option("--acceptor", is_flag=True, help="The AT&T text has one label on each arc.")
@click.option("--numbers", is_flag=True, help="Labels in OpenFst's AT&T text are numbers.")
@key_option
@encoding_option
def convert(source: str, output: str, symbols: str | None, **options: Any) -> None:
    """Convert SOURCE to another format, kind of labels or semiring.

    The files of OpenFst, HFST and foma are known by their content. A SOURCE named .att or .txt is
    AT&T text, whose dialect is found out unless --from names it.

    The name of the output chooses its format. .fst and .far are OpenFst's, with symbols spelled out
    as bytes. .hfst, .hfstol and .foma keep symbols and flags. .att and .txt are AT&T text: HFST's
    if SOURCE is a binary of HFST or foma, and otherwise OpenFst's. --to openfst, foma, hfst or
    lttoolbox chooses the dialect. A further .gz compresses the file.
    """
    from fstgrammar.fst.formats import conversion

    if options["acceptor"] and not conversion.is_text_source(source, options["source_format"]):
        raise click.UsageError("--acceptor is for reading AT&T text.")
    for side in ("input_symbols", "output_symbols"):
        options[side] = options[side] or symbols
    conversion.convert(source, output, **options)


COMMANDS = [convert]
