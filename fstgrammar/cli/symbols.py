"""The flags that give symbol tables to the machines that a command reads."""

from __future__ import annotations

from typing import Any

import click

from fstgrammar.cli.common import FILE

_FLAGS = {
    "symbols": ("--symbols", "A symbol table for a machine that has none, such as words.txt."),
    "input_symbols": ("--isymbols", "One for its input side alone."),
    "output_symbols": ("--osymbols", "One for its output side alone."),
}


def takes_symbols(
    command: click.Command, *, sides: bool = True, warns: bool = False, is_chain: bool = False
) -> click.Command:
    """Give a command `--symbols`, and with `sides` also `--isymbols` and `--osymbols`.

    `warns` is for a command that takes labels for text. In a chain, each machine reads what the one
    before writes.
    """
    run, names = command.callback, list(_FLAGS)[: None if sides else 1]
    assert run is not None

    def with_tables(**options: Any) -> Any:
        from fstgrammar.fst.formats.given_symbols import symbol_tables

        with symbol_tables(**{name: options.pop(name) for name in names}) as given:
            given.warns, given.is_chain = warns and not options.get("labels"), is_chain
            return run(**options)

    command.params += [click.Option([_FLAGS[n][0], n], type=FILE, help=_FLAGS[n][1]) for n in names]
    command.callback = with_tables
    return command
