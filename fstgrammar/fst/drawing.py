"""Pictures of machines, by Graphviz."""

from __future__ import annotations

import math
import subprocess
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal

from fstgrammar.errors import InputError, LimitError, MissingDependencyError, OutputError
from fstgrammar.fst.binary import OpenFstObject, as_machine
from fstgrammar.fst.labels import Alphabet, LabelKind, alphabets
from fstgrammar.fst.machine import Machine

PictureFormat = Literal["dot", "svg", "png", "pdf"]
PICTURE_FORMATS: tuple[PictureFormat, ...] = ("dot", "svg", "png", "pdf")
DEFAULT_MAX_STATES = 300

_LAYOUT_SECONDS = 60
_LINES_ON_AN_ARC = 8
_NAMES_ON_A_LINE = 8
_COPY = -1


def draw(
    fst: OpenFstObject | Machine,
    format: PictureFormat = "dot",
    *,
    labels: LabelKind | None = None,
    max_states: int = DEFAULT_MAX_STATES,
) -> bytes:
    """Return a picture. All arcs between two states are drawn as one, with labels as ranges.

    Raises:
        LimitError: the machine has more than `max_states` states, or the layout takes too long.
        MissingDependencyError: the format needs Graphviz, which is not installed.
    """
    machine = as_machine(fst)
    if format not in PICTURE_FORMATS:
        raise InputError(f"the format must be one of {', '.join(PICTURE_FORMATS)}, not {format!r}")
    if machine.graph.num_states > max_states:
        raise LimitError(
            f"{machine.graph.num_states:,} states would not make a readable picture; draw a part "
            f"of the grammar, or raise --max-states from {max_states}"
        )
    source = "\n".join(_dot_lines(machine, alphabets([machine], labels)[0])).encode()
    if format == "dot":
        return source
    try:
        done = subprocess.run(
            ["dot", f"-T{format}"], input=source, capture_output=True, timeout=_LAYOUT_SECONDS
        )
    except FileNotFoundError:
        message = f"{format.upper()} needs Graphviz's `dot`; install graphviz, or write a .dot file"
        raise MissingDependencyError(message) from None
    except subprocess.TimeoutExpired:
        raise LimitError(f"Graphviz took over {_LAYOUT_SECONDS} s; write a .dot file") from None
    if done.returncode:
        raise OutputError(f"Graphviz failed: {' '.join(done.stderr.decode().split())}")
    return done.stdout


def _dot_lines(machine: Machine, sides: tuple[Alphabet, Alphabet]) -> Iterator[str]:
    graph = machine.graph
    yield "digraph {"
    yield "  rankdir=LR;"
    yield '  node [shape=circle, fontname="Helvetica"];'
    yield '  edge [fontname="Helvetica"];'
    if graph.start >= 0:
        yield f"  start [shape=point];\n  start -> {graph.start};"
    for state, final in enumerate(graph.finals.tolist()):
        accepts = f' [shape=doublecircle, label="{state}{_cost(final)}"]' * (final < math.inf)
        yield f"  {state}{accepts};"
    # For each two states, the labels read for each output and weight.
    edges: dict[tuple[int, int], dict[tuple[int, float], list[int]]] = defaultdict(dict)
    columns = graph.sources, graph.targets, graph.inputs, graph.outputs, graph.weights
    for source, target, read, written, weight in zip(*(c.tolist() for c in columns), strict=True):
        copies = read == written and _name(sides[0], read) == _name(sides[1], written)
        edges[source, target].setdefault((_COPY if copies else written, weight), []).append(read)
    for (source, target), groups in edges.items():
        lines = [
            _names(sides[0], read, grouped=written != _COPY or weight != 0)
            + ("" if written == _COPY else f":{_name(sides[1], written)}")
            + _cost(weight)
            for (written, weight), read in groups.items()
        ]
        shown = _abridge(lines, _LINES_ON_AN_ARC)
        label = "\\n".join(
            line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in shown
        )
        yield f'  {source} -> {target} [label="{label}"];'
    yield "}\n"


def _names(alphabet: Alphabet, labels: Sequence[int], grouped: bool) -> str:
    distinct = sorted(set(labels))
    if alphabet.kind == "byte" and len(distinct) > 200 and distinct[0] and distinct[-1] <= 0xFF:
        missing = sorted(set(range(1, 256)).difference(distinct))
        return f"[any but {_names(alphabet, missing, False)}]" if missing else "[any]"
    names = []
    for _, pairs in groupby(enumerate(distinct), lambda pair: pair[1] and pair[1] - pair[0]):
        run = [_name(alphabet, label) for _, label in pairs]
        names += [f"{run[0]}–{run[-1]}"] if len(run) > 3 and alphabet.kind != "symbol" else run
    text = " ".join(_abridge(names, _NAMES_ON_A_LINE))
    return f"[{text}]" if grouped and len(distinct) > 1 else text


def _name(alphabet: Alphabet, label: int) -> str:
    name = alphabet.name(label) if label else "ε"
    return (name if name.isprintable() else ascii(name)[1:-1]).replace(" ", "␣")


def _abridge(items: list[str], most: int) -> list[str]:
    return items if len(items) <= most else [*items[: most - 1], f"(+{len(items) - most + 1})"]


def _cost(weight: float) -> str:
    return f"/{weight:.5g}" if weight else ""
