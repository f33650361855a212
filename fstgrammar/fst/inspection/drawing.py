"""Pictures of machines, by Graphviz."""

from __future__ import annotations

import math
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from fstgrammar.errors import InputError, LimitError, MissingDependencyError, OutputError
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.inspection.folding import Edge, Folded, Units, folded
from fstgrammar.fst.labels import TEXT_END, TEXT_START, Alphabet, LabelKind, alphabets
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN, is_symbolic, names_of

PictureFormat = Literal["dot", "svg", "png", "pdf"]
PICTURE_FORMATS: tuple[PictureFormat, ...] = ("dot", "svg", "png", "pdf")
DEFAULT_MAX_STATES = 300

_LAYOUT_SECONDS = 60
_LINES_ON_AN_ARC = 8
_NAMES_ON_A_LINE = 8
_SPECIAL = {TEXT_START: "[BOS]", TEXT_END: "[EOS]"}
_WILDCARDS = {IDENTITY: "[other]", UNKNOWN: "[any other]"}
_ALL_UNITS = {"byte": [(1, 0xFF)], "codepoint": [(1, 0xD7FF), (0xE000, 0x10FFFF)], "symbol": []}


def draw(
    fst: OpenFstObject | Machine,
    format: PictureFormat = "dot",
    *,
    labels: LabelKind | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    fold: bool = True,
) -> bytes:
    """Return the content of a picture's file. See `to_dot` and `render`."""
    return render(to_dot(fst, labels=labels, max_states=max_states, fold=fold), format)


def to_dot(
    fst: OpenFstObject | Machine,
    *,
    labels: LabelKind | None = None,
    max_states: int = DEFAULT_MAX_STATES,
    fold: bool = True,
    tags: Sequence[str] = (),
) -> str:
    """Return Graphviz's source. All arcs between two states are one, with labels as ranges.

    With `fold`, the picture shows what the machine does to valid text: the bytes of a character
    are one label, and so is a run without branches. Otherwise it has every state and label.
    `tags` are symbols that the machine spells out, such as `+Pl`. Folding keeps each on one arc.

    Raises:
        LimitError: the picture would have more than `max_states` states.
    """
    machine = as_machine(fst)
    sides = alphabets([machine], labels)[0]
    if is_symbolic(machine):
        table = SymbolTable("", dict(enumerate(names_of(machine))) | _WILDCARDS)
        sides = Alphabet("symbol", table, " "), Alphabet("symbol", table, " ")
    try:
        shown = folded(machine, sides, as_text=fold, max_states=max_states, tags=tags)
    except LimitError:
        if machine.graph.num_states > max_states:
            raise
        # A small machine may have a loop on which its sides never end a character together.
        shown, fold = folded(machine, sides, as_text=False, max_states=max_states), False
    read, written = (Alphabet("codepoint") if fold and s.kind == "byte" else s for s in sides)
    return "\n".join(_dot_lines(shown, machine.graph.start, (read, written)))


def render(source: str, format: PictureFormat, seconds: int = _LAYOUT_SECONDS) -> bytes:
    """Lay out Graphviz's source.

    Raises:
        LimitError: that takes more than `seconds`.
        MissingDependencyError: the format needs Graphviz, which is not installed.
    """
    if format not in PICTURE_FORMATS:
        raise InputError(f"the format must be one of {', '.join(PICTURE_FORMATS)}, not {format!r}")
    if format == "dot":
        return source.encode()
    try:
        done = subprocess.run(
            ["dot", f"-T{format}"], input=source.encode(), capture_output=True, timeout=seconds
        )
    except FileNotFoundError:
        message = f"{format.upper()} needs Graphviz's `dot`; install graphviz, or write a .dot file"
        raise MissingDependencyError(message) from None
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz took over {seconds} s; write a .dot file") from None
    if done.returncode:
        raise OutputError(f"Graphviz failed: {' '.join(done.stderr.decode().split())}")
    return done.stdout


def _dot_lines(machine: Folded, start: int, sides: tuple[Alphabet, Alphabet]) -> Iterator[str]:
    yield "digraph {"
    yield "  rankdir=LR;"
    yield '  node [shape=circle, fontname="Helvetica"];'
    yield '  edge [fontname="Helvetica"];'
    if start >= 0:
        yield f"  start [shape=point];\n  start -> {start};"
    for state, final in machine.finals.items():
        accepts = f' [shape=doublecircle, label="{state}{_cost(final)}"]' * (final < math.inf)
        yield f"  {state}{accepts};"
    # Single arcs between two states share an arrow, and each run has its own.
    arrows: dict[tuple[int, int, int], list[str]] = defaultdict(list)
    for number, edge in enumerate(machine.edges, 1):
        arrows[edge.source, edge.target, number * edge.is_run].append(_label(edge, sides))
    for (source, target, _), lines in arrows.items():
        shown = _abridge(lines, _LINES_ON_AN_ARC)
        label = "\\n".join(
            line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in shown
        )
        yield f'  {source} -> {target} [label="{label}"];'
    yield "}\n"


def _label(edge: Edge, sides: tuple[Alphabet, Alphabet]) -> str:
    read = _set(sides[0], edge.choices) if edge.choices else _string(sides[0], edge.read)
    written = read if edge.written is None else _string(sides[1], edge.written)
    is_copy = edge.written is None or (read == written and not edge.choices)
    return read + f":{written}" * (not is_copy) + _cost(edge.weight)


def _string(alphabet: Alphabet, units: Units) -> str:
    return alphabet.separator.join(_name(alphabet, unit) for unit in units) or "ε"


def _set(alphabet: Alphabet, ranges: Sequence[tuple[int, int]]) -> str:
    everything = _ALL_UNITS[alphabet.kind]
    if everything and ranges[-1][1] <= everything[-1][1]:
        missing = [gap for whole in everything for gap in _gaps(ranges, *whole)]
        if _size(missing) < _size(ranges):
            return f"[any but {_list(alphabet, missing)}]" if missing else "[any]"
    return f"[{_list(alphabet, ranges)}]"


def _gaps(ranges: Sequence[tuple[int, int]], first: int, last: int) -> Iterator[tuple[int, int]]:
    for low, high in (*ranges, (last + 1, last + 1)):
        if first <= min(low - 1, last):
            yield first, min(low - 1, last)
        first = max(first, high + 1)


def _size(ranges: Sequence[tuple[int, int]]) -> int:
    return sum(high - low + 1 for low, high in ranges)


def _list(alphabet: Alphabet, ranges: Sequence[tuple[int, int]]) -> str:
    names = []
    for low, high in ranges:
        if high - low > 2 and alphabet.kind != "symbol":
            names.append(f"{_name(alphabet, low)}–{_name(alphabet, high)}")
        else:
            names += [_name(alphabet, unit) for unit in range(low, high + 1)]
    return " ".join(_abridge(names, _NAMES_ON_A_LINE))


def _name(alphabet: Alphabet, unit: int) -> str:
    if unit < 0:
        return f"\\x{-unit:02x}"
    if alphabet.kind != "symbol" and unit in _SPECIAL:
        return _SPECIAL[unit]
    name = alphabet.name(unit)
    return (name if name.isprintable() else ascii(name)[1:-1]).replace(" ", "␣")


def _abridge(items: list[str], most: int) -> list[str]:
    return items if len(items) <= most else [*items[: most - 1], f"(+{len(items) - most + 1})"]


def _cost(weight: float) -> str:
    return f"/{weight:.5g}" if weight else ""
