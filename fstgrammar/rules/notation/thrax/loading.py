"""The built-in functions that read files."""

from __future__ import annotations

import re

import pynini

from fstgrammar.errors import GrammarError, InputError, suggestion
from fstgrammar.files.text import read_lines
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.rules.notation.thrax.calls import Call
from fstgrammar.rules.notation.thrax.operations import cost_of, opened
from fstgrammar.rules.notation.thrax.strings import MOST_LABEL, Symbols, numbered, token_type

_COMMENT = re.compile(r"(?<!\\)#")


def load_fst(call: Call) -> pynini.Fst:
    """`LoadFst['path']`."""
    return _tropical(read_one(call.path(0)))


def load_fst_from_far(call: Call) -> pynini.Fst:
    """`LoadFstFromFar['path', 'name']`. As in Thrax, generated symbols keep their labels."""
    path, key = call.text(0), call.text(1)
    machines = call.files.archive(path, call.places[0])
    if key not in machines:
        raise call.places[1].error(f"{path} has no machine {key!r}{suggestion(key, machines, '')}")
    return _tropical(machines[key])


def _tropical(machine: Machine) -> pynini.Fst:
    if machine.semiring != "tropical":
        raise GrammarError(f"this machine has {machine.semiring} weights, not tropical ones")
    return opened(without_metadata(machine))


def symbol_table(call: Call) -> Symbols:
    """`SymbolTable['path']`. A label may have several names, and a name's first label counts."""
    path, labels = call.path(0), dict[str, int]()
    for number, line in enumerate(read_lines(path, call.files.encoding), 1):
        if not (fields := re.findall(r"[^ \t]+", line)):
            continue
        if len(fields) != 2 or not re.fullmatch(r"[0-9]{1,10}", fields[1]):
            raise InputError("expected a symbol and its number", path=path, line=number)
        if int(fields[1]) > MOST_LABEL:
            raise InputError(f"a label is at most {MOST_LABEL}", path=path, line=number)
        labels.setdefault(fields[0], int(fields[1]))
    return Symbols(call.text(0), labels)


def string_file(call: Call) -> pynini.Fst:
    """`StringFile['path', input mode, output mode]`: lines of input, output and weight."""
    path, modes, rows = call.path(0), (call.mode(1), call.mode(2)), list[list[str]]()
    for number, line in enumerate(read_lines(path, call.files.encoding), 1):
        if comment := _COMMENT.search(line):
            line = line[: comment.start()].rstrip(" \t")
        if not line or line.count("\t") == len(line) > 1:
            continue
        cells = line.replace("\\#", "#").split("\t")
        while len(cells) > 2 and not cells[-1]:  # A spreadsheet fills its rows with tabs.
            cells.pop()
        try:
            if len(cells) > 3:
                raise GrammarError(
                    f"expected an input, an output and a weight, not {len(cells)} cells"
                )
            sides = zip((cells * 2)[:2], modes, strict=True)
            row = [numbered(text, mode, call.generated, is_cell=True) for text, mode in sides]
            rows.append(row + [str(cost_of(cell)) for cell in cells[2:]])
        except GrammarError as error:
            raise InputError(error.message, path=path, line=number) from None
    reads, writes = map(token_type, modes)
    return pynini.string_map(rows, input_token_type=reads, output_token_type=writes)
