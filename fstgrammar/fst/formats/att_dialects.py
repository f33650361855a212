"""The AT&T text of foma, HFST and lttoolbox, whose symbols spell text: symbol machines."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Sequence
from typing import Literal

from fstgrammar._native import core
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, read_chunks
from fstgrammar.fst.formats import numbering
from fstgrammar.fst.formats.att_text import (
    ESCAPES,
    OPENFST_EPSILONS,
    PEERS_EPSILONS,
    Text,
    cut_chunks,
    escape,
    is_number,
    unescape,
)
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import FIRST_SYMBOL, names_of

Dialect = Literal["foma", "hfst", "lttoolbox"]

_EPSILON = "ε"  # Of lttoolbox.
_GREEK = re.compile("[\u0391-\u03b4\u03b6-\u03c9]")
_SIX_DECIMALS = re.compile(rb"[^\n]*\t-?\d+[.,]\d{6}\t?\n")
_PADDED_ARC = re.compile(rb"(?m)^\d+\t\d+\t[^\t\n]+\t[^\t\n]+(\t[^\t\n]+)?\t *$")
_PADDED_FINAL = re.compile(rb"(?m)^\d+(\t[^\t\n]*)?\t+ *$")


def read_att_symbols(
    path: StrPath, encoding: str | None = None, dialect: Dialect | None = None
) -> list[Machine]:
    """Return the symbol machines of a text. Its dialect is found out unless it is given.

    Raises:
        InputError: a line is malformed; the error has its number.
    """
    tabs_only = None if dialect is None else dialect != "hfst"
    text = cut_chunks(read_chunks(path), path, encoding, tabs_only=tabs_only)
    return symbol_machines(text, dialect)


def symbol_machines(text: Text, dialect: Dialect | None) -> list[Machine]:
    """Return the machines of a text. The sections of lttoolbox are alternatives, and so one."""
    fields = [field.text for field in text.fields]
    is_lttoolbox = dialect == "lttoolbox" or (dialect is None and _is_padded(text))
    if text.doubtful_start and (dialect or is_lttoolbox or _has_special(fields)):
        text = text.from_zero()
    elif text.doubtful_start:
        text.warn(
            text.doubtful_start,
            "this line's state is taken for the start, as by OpenFst; for state 0, read the file "
            "with `fstc convert --from foma`",
        )
    epsilons: tuple[str, ...] = PEERS_EPSILONS
    if set(fields).isdisjoint(epsilons):
        epsilons = (*OPENFST_EPSILONS, _EPSILON) if is_lttoolbox else OPENFST_EPSILONS
        if not (dialect or is_lttoolbox) and _EPSILON in fields and not _GREEK.search(str(fields)):
            text.warn(
                text.fields[fields.index(_EPSILON)].line,
                f"{_EPSILON} is taken for a letter; if it is the empty string, read the file with "
                "`fstc convert --from lttoolbox`",
            )
    graphs = text.graphs
    if is_lttoolbox and len(graphs) > 1:
        graphs = [core.side_by_side(graphs)]
    names = ["", *("" if field in epsilons else unescape(field) for field in fields)]
    return [_with_own_alphabet(graph, names) for graph in graphs]


def is_spelled(text: Text) -> bool:
    """Return whether a text has a mark of one of these tools, or only letters and tags."""
    fields = [field.text for field in text.fields]
    return _spell(fields) or (not is_openfst(text) and _is_padded(text))


def is_openfst(text: Text) -> bool:
    """Return whether a text has OpenFst's epsilon or only numbers, and no mark of these tools."""
    fields = [field.text for field in text.fields]
    if _has_special(fields):
        return False
    only_numbers = bool(fields) and all(map(is_number, fields))
    has_epsilon = any(epsilon in fields for epsilon in OPENFST_EPSILONS)
    return has_epsilon or (only_numbers and not _SIX_DECIMALS.match(text.data))


def dialect_bytes(machines: Sequence[Machine], dialect: Dialect) -> bytes:
    """Return symbol machines as text. What `hfst` gives, foma reads too if no symbol has a space.

    Raises:
        InputError: the tool could not read it.
    """
    if dialect == "foma" and len(machines) > 1:
        raise InputError(
            f"foma reads one machine from a text, not {len(machines)}; choose one with --key"
        )
    return b"--\n".join(_lines(machine, dialect) for machine in machines)


def _lines(machine: Machine, dialect: Dialect) -> bytes:
    names, used = names_of(machine), numbering.used_names(machine)
    is_open = numbering.has_wildcards(used)
    # A wildcard matches what the text does not name, so such symbols get an arc that leads nowhere.
    unused = [name for name in names[FIRST_SYMBOL:] if is_open and name not in used]
    kept = used.union(unused)
    is_raw = dialect == "foma" or (dialect == "lttoolbox" and _EPSILON not in used)
    _check(kept, dialect, is_raw)
    epsilon = _EPSILON if dialect == "lttoolbox" and is_raw else PEERS_EPSILONS[0]
    fields = {name: name if is_raw else escape(name) for name in kept} | {names[0]: epsilon}
    fields = {name: field.encode("utf-8", "replace").decode() for name, field in fields.items()}
    pairs = [(label, fields[name]) for label, name in enumerate(names) if name in fields]
    graph = core.starting_at_zero(machine.graph)
    bits, is_padded = 0 if dialect == "foma" else 32, dialect == "lttoolbox"
    text = core.write_att(graph, pairs, pairs, bits, is_openfst=False, is_padded=is_padded)
    if not text.startswith((b"0\t", b"0\n")):
        return b""  # Nothing leaves the start.
    extra = [fields[name] for name in unused]
    # An epsilon marks the dialect of a text that would pass for another.
    named = [fields[name] for name in kept]
    is_clear = _spell(named) and kept.isdisjoint([_EPSILON, *OPENFST_EPSILONS])
    if kept and epsilon != _EPSILON and not is_clear and f"\t{epsilon}".encode() not in text:
        extra.append(epsilon)
    end = "\t0\t" * is_padded
    return text + "".join(f"0\t{graph.num_states}\t{f}\t{f}{end}\n" for f in extra).encode()


def _check(names: set[str], dialect: Dialect, is_raw: bool) -> None:
    if dialect == "lttoolbox" and numbering.has_wildcards(names):
        raise InputError("lttoolbox has no symbol for any other character, which this machine uses")
    for name in sorted(names):
        if "\0" in name or name in PEERS_EPSILONS or (is_raw and re.search("[\t\n\r]", name)):
            raise InputError(
                f"the text of {dialect} cannot hold the symbol {name[:60]!r}; write a binary file"
            )
    if any(re.search("[\n\r]", name) for name in names):
        _warn("a symbol has a line end, which only fstgrammar reads from AT&T text; write .hfst")
    if dialect == "lttoolbox" and not is_raw:
        _warn(f"{_EPSILON} is a letter of this machine, so compile the text with `lt-comp -H`")


def _warn(message: str) -> None:
    warnings.warn(message, FstGrammarWarning, stacklevel=3)


def _with_own_alphabet(graph: core.Graph, names: Sequence[str]) -> Machine:
    used = {0, *graph.labels(False), *graph.labels(True)}
    labels = numbering.Labels()
    pairs = [(i, labels.of(names[i])) for i in sorted(used, key=names.__getitem__)]
    return labels.machine(core.renumber_labels(graph, pairs, pairs))


def _has_special(fields: Collection[str]) -> bool:
    return any(re.fullmatch("@.+@", f) and f not in ESCAPES.values() for f in fields)


def _spell(fields: Collection[str]) -> bool:
    if _has_special(fields):
        return True
    if any(epsilon in fields for epsilon in OPENFST_EPSILONS) or all(map(is_number, fields)):
        return False
    # Only foma and lttoolbox leave white space in a symbol as it is.
    is_raw = any(character in field for field in fields for character in " \t\n")
    return is_raw or all(len(field) == 1 or field[0] in "+<[^" for field in fields)


def _is_padded(text: Text) -> bool:
    """lt-print ends each arc with a tab. A spreadsheet would pad the final states too."""
    last = text.data[text.data.rfind(b"\n", 0, -1) + 1 :]
    return bool(_PADDED_ARC.match(text.data)) and not _PADDED_FINAL.match(last)
