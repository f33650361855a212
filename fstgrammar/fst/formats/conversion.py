"""From a file of machines to one in another format, kind of labels or semiring."""

from __future__ import annotations

import os
from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from typing import Literal, get_args

from fstgrammar.errors import InputError, suggestion
from fstgrammar.files.compression import write_compressed
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.fst.formats import att, att_dialects, store, writers
from fstgrammar.fst.formats.att_dialects import Dialect
from fstgrammar.fst.formats.att_text import Text, cut_chunks
from fstgrammar.fst.formats.given_symbols import symbol_tables
from fstgrammar.fst.formats.kinds import (
    SYMBOL_SUFFIXES,
    binary_kind,
    check_replaceable,
    keeps_symbols,
    read_head,
    suffix_of,
)
from fstgrammar.fst.labels import LABEL_KINDS, LabelKind
from fstgrammar.fst.machine import ARC_TYPES, Machine, Semiring
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.fst.symbolic.alphabet import is_symbolic

Format = Literal["fst", "att", "openfst", "foma", "hfst", "hfstol", "lttoolbox"]

_TEXT_SUFFIXES = (".att", ".txt")
_DIALECTS: dict[str | None, Dialect] = {name: name for name in get_args(Dialect)}
_BINARIES: dict[str | None, writers.Binary] = {name: name for name in get_args(writers.Binary)}


def convert(
    source: StrPath,
    output: StrPath,
    *,
    source_format: Format | None = None,
    output_format: Format | None = None,
    semiring: Semiring | None = None,
    labels: LabelKind | None = None,
    from_labels: LabelKind | None = None,
    separator: str | None = None,
    input_symbols: StrPath | None = None,
    output_symbols: StrPath | None = None,
    acceptor: bool = False,
    numbers: bool = False,
    key: str | None = None,
    encoding: str | None = None,
) -> None:
    """Write the machines of one file to another, as `fstc convert` does. It needs no Pynini.

    Args:
        source_format: the dialect of AT&T text, or "att" for any. A binary file is known by its
            content, and text by a name in `.att` or `.txt`.
        output_format: by default, what the name says. "foma" and "hfst" are that tool's text for a
            name in `.att` or `.txt` and for "-", and else its binary. "att" is OpenFst's text.
        semiring: the semiring to write.
        labels: the kind of labels to write.
        from_labels: the kind of labels that is read, where the file hides it.
        separator: what stands between symbols once they are text.
        input_symbols: the file of an OpenFst symbol table, for a source with none.
        output_symbols: the same for the output side.
        acceptor: the text has one label on each arc.
        numbers: labels in OpenFst's text are numbers.
        key: the one machine to convert, of a file with several.

    Raises:
        InputError: the source is malformed, or the output's format cannot hold it.
        LimitError: a machine would be too large there.
    """
    for given, known in (
        (source_format, get_args(Format)),
        (output_format, get_args(Format)),
        (semiring, tuple(ARC_TYPES)),
        (labels, LABEL_KINDS),
        (from_labels, LABEL_KINDS),
    ):
        if given is not None and given not in known:
            raise InputError(f"{given!r} is not known{suggestion(str(given), known)}")
    check_replaceable(output)
    name, chunks = display_name(source), read_chunks(source)
    head = read_head(chunks)
    is_text = not binary_kind(head) and is_text_source(source, source_format)
    target = output_format or _format_of(output)
    to_symbols = target not in ("fst", "att", "openfst")
    if to_symbols and (labels or numbers or semiring not in (None, "tropical")):
        raise InputError(
            "this format has symbols and tropical weights; --labels, --numbers and --semiring are "
            "for OpenFst's files and text",
            path=output,
        )
    is_plain = bool(input_symbols or output_symbols or acceptor)
    if is_text:
        dialect = _DIALECTS.get(source_format)
        tabs_only = None if source_format in (None, "att") else dialect in ("foma", "lttoolbox")
        text = cut_chunks(
            chain([head], chunks), source, encoding, acceptor=acceptor, tabs_only=tabs_only
        )
        if source_format == "openfst" or is_plain or (to_symbols and att_dialects.is_openfst(text)):
            is_spelled = False
        elif to_symbols:
            is_spelled = True
        else:
            is_spelled = not from_labels and separator is None and att_dialects.is_spelled(text)
        if dialect or is_spelled:
            found = att_dialects.symbol_machines(text, dialect)
        else:
            first, second = (
                att.read_symbols(path, encoding) if path else None
                for path in (input_symbols, output_symbols)
            )
            is_told = first or second or numbers or from_labels in ("byte", "codepoint")
            spelled = not is_told and _has_digit_symbols(text, from_labels)
            found = att.plain_machines(text, semiring or "tropical", (first, second), spelled)
        entries = store.chosen([("", machine) for machine in found], name, key, rename=True)
    elif acceptor:
        raise InputError("--acceptor is for AT&T text", path=name)
    else:
        with (
            symbol_tables(input_symbols=input_symbols, output_symbols=output_symbols)
            if is_plain
            else nullcontext()
        ):
            entries = store.read_begun(head, chunks, source, key)
    is_kept = not (is_text or output_format or labels or numbers or semiring)
    if target == "att" and is_kept and is_symbolic(entries[0][1]):
        target, to_symbols = "hfst", True
    machines = {}
    for own_key, machine in entries:
        refuse_pushdown(machine, name)
        if not to_symbols:
            machine = writers.as_plain(machine, name)
        machine = replace(machine, semiring=semiring or machine.semiring)
        if to_symbols and (lost := writers.beyond_symbols(machine)):
            writers.warn(output, f"it gets the arcs and their costs, but not {lost}")
        needs_bytes = to_symbols and (from_labels in ("byte", "codepoint") or separator is not None)
        if (labels or needs_bytes) and not is_symbolic(machine):
            from fstgrammar.fst.algorithms.label_conversion import with_labels

            machine = with_labels(machine, labels or "byte", from_labels, separator)
        machines[own_key] = machine
    _write(machines, output, target, numbers)


def is_text_source(source: StrPath, source_format: Format | None) -> bool:
    """Return whether a source is taken for AT&T text, unless its content is binary."""
    if source_format is None:
        return suffix_of(source) in _TEXT_SUFFIXES
    return source_format not in ("fst", "hfstol")


def _format_of(output: StrPath) -> str:
    if suffix_of(output) in _TEXT_SUFFIXES:
        return "att"
    return SYMBOL_SUFFIXES[suffix_of(output)] if keeps_symbols(output) else "fst"


def _has_digit_symbols(text: Text, told: LabelKind | None) -> bool:
    """Return whether a side of OpenFst's text that has only digits holds symbols, not labels."""
    sides = [side for side in att.columns(text) if side and att.are_numbers(text, side)]
    if told == "symbol" or len(sides) != 1:
        return told == "symbol"
    # Beside symbols, labels would have an epsilon or spell text, which has no control characters.
    are_symbols = 0 < min(int(text.fields[i].text) for i in sides[0]) < 32
    how = "symbols; for labels, give --numbers"
    if not are_symbols:
        how = "labels; for symbols, give --from-labels symbol"
    text.warn(min(sides[0].values()), f"one side has only digits, which are taken for {how}")
    return are_symbols


def _write(machines: dict[str, Machine], output: StrPath, target: str, numbers: bool) -> None:
    is_text = suffix_of(output) in _TEXT_SUFFIXES or os.fspath(output) == "-"
    if target in _DIALECTS and (is_text or target not in _BINARIES):
        writers.write_dialect(machines, output, _DIALECTS[target])
    elif target in _BINARIES:
        writers.write_binary(machines, output, _BINARIES[target])
    elif target == "fst":
        writers.write_openfst(machines, output)
    elif len(machines) == 1:
        write_compressed(output, [att.to_att(*machines.values(), numbers=numbers).encode()])
    else:
        raise InputError(
            "OpenFst's text holds one machine, so choose one with --key or give --to hfst; "
            + store.list_keys(list(machines.items())),
            path=output,
        )
