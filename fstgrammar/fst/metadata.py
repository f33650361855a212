"""Plain data that travels inside a trained model's OpenFst file.

The machine's input symbol table is named `fstgrammar KIND VERSION`. It names the bytes, so that
OpenFst's tools can print the machine, and has one more symbol, on no arc, which is JSON.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fstgrammar.errors import FormatError
from fstgrammar.fst.machine import Machine, SymbolTable

TABLE_PREFIX = "fstgrammar "
NORMALIZER_KIND, TAGGER_KIND = "normalizer", "tagger"

_JSON_LABEL = 2**31 - 3
_NAME = re.compile(rf"{TABLE_PREFIX}(\S+) (\S+)")


def with_metadata(machine: Machine, kind: str, version: int, fields: Mapping[str, Any]) -> Machine:
    """Return a machine over bytes that carries `fields`."""
    names = {b: chr(b) if 0x20 < b < 0x7F else f"<0x{b:02x}>" for b in range(1, 256)}
    text = json.dumps({**fields, "size": _size(machine)}, ensure_ascii=False)
    table = SymbolTable(f"{TABLE_PREFIX}{kind} {version}", {0: "<eps>", **names, _JSON_LABEL: text})
    return replace(machine, input_symbols=table)


def is_model_table(table: SymbolTable | None) -> bool:
    """Return whether a table only carries metadata, and so stands for bytes."""
    return (
        table is not None and table.name.startswith(TABLE_PREFIX) and _JSON_LABEL in table.symbols
    )


def model_kind(machine: Machine) -> str | None:
    """Return the kind and format version of a trained model, as in `morphology 1`."""
    table = _own_table(machine)
    return table.name.removeprefix(TABLE_PREFIX) if table and is_model_table(table) else None


def without_metadata(machine: Machine) -> Machine:
    """Return a model as a plain machine over bytes, and any other machine as it is."""
    tables = machine.input_symbols, machine.output_symbols
    inputs, outputs = (None if is_model_table(table) else table for table in tables)
    if not any(map(is_model_table, tables)):
        return machine
    return replace(machine, input_symbols=inputs, output_symbols=outputs)


def holds_fields(symbols: Mapping[int, str]) -> bool:
    """Return whether some symbols are those of a model's table, which has lost its name."""
    return len(symbols) == 257 and symbols.get(_JSON_LABEL, "").startswith("{")


def read_metadata(machine: Machine, kind: str, version: int) -> dict[str, Any] | None:
    """Return the fields of a model of one kind, or None for another machine.

    OpenFst's algorithms hand a symbol table on to their results. These differ in size, and so do
    not pass for the model.

    Raises:
        FormatError: the model has another version, or its fields are damaged.
    """
    table = _own_table(machine)
    if table is None or not (name := _NAME.fullmatch(table.name)) or name[1] != kind:
        return None
    if name[2] != str(version):
        raise FormatError(
            f"this fstgrammar reads version {version} of {kind} models, not {name[2][:20]!r}; "
            "upgrade it, or train the model again"
        )
    try:
        fields = json.loads(table.symbols[_JSON_LABEL])
        return dict(fields) if fields["size"] == _size(machine) else None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise damaged(kind) from None


def damaged(kind: str) -> FormatError:
    """Return the error for fields that are not as they were written."""
    return FormatError(f"the data in the {kind} model is damaged; train or copy it again")


def _own_table(machine: Machine) -> SymbolTable | None:
    """A projection keeps a model's size, but has its table on both sides."""
    return None if is_model_table(machine.output_symbols) else machine.input_symbols


def _size(machine: Machine) -> list[int]:
    return [machine.graph.num_states, machine.graph.num_arcs]
