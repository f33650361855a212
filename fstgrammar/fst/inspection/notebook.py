"""Pictures that display themselves in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from fstgrammar.errors import FstGrammarError, InputError, LimitError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.inspection import drawing
from fstgrammar.fst.labels import LabelKind
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.pushdown import is_pushdown

# Beyond these, a machine that is merely the value of a cell shows a summary.
MOST_STATES, MOST_EDGES = 40, 150
_MOST_BEFORE_FOLDING = 5_000  # States.
_LAYOUT_SECONDS = 10


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing of a machine. As the value of a notebook's cell, it shows itself."""

    dot: str
    """The source for Graphviz."""

    def save(self, path: StrPath) -> None:
        """Write a `.dot`, `.svg`, `.png` or `.pdf` file."""
        for format in drawing.PICTURE_FORMATS:
            if Path(path).suffix.lower() == f".{format}":
                return write_file(path, drawing.render(self.dot, format))
        raise InputError(f"name the picture .{', .'.join(drawing.PICTURE_FORMATS)}", path=path)

    def _repr_svg_(self) -> str:
        try:
            return drawing.render(self.dot, "svg").decode()
        except FstGrammarError as error:
            return _note([error.message])

    def __repr__(self) -> str:
        return "<Picture: show it in a notebook, or call .save('machine.svg')>"


def draw(
    fst: OpenFstObject | Machine,
    *,
    labels: LabelKind | None = None,
    max_states: int = drawing.DEFAULT_MAX_STATES,
    fold: bool = True,
) -> Picture:
    """Return a picture of a machine. The keywords and errors are those of `drawing.to_dot`."""
    return Picture(drawing.to_dot(fst, labels=labels, max_states=max_states, fold=fold))


def preview(
    machines: Sequence[OpenFstObject | Machine],
    labels: LabelKind | None = None,
    tags: Sequence[str] = (),
) -> str:
    """Return SVG: the picture of one small machine, or else a few lines about each."""
    try:
        given = [as_machine(machine) for machine in machines]
    except FstGrammarError as error:
        return _note([error.message])
    lines = [
        f"{'Pushdown transducer' if is_pushdown(m) else 'Machine'} of {m.graph.num_states:,} "
        f"states and {m.graph.num_arcs:,} arcs, in the {m.semiring} semiring"
        for m in given[:10]
    ]
    if len(given) > 1:
        return _note([f"A cascade of {len(given)} machines:", *lines])
    if is_pushdown(given[0]):
        return _note(lines)
    advice = "Too large to show at once; try fstgrammar.draw(fst, max_states=...)"
    try:
        if given[0].graph.num_states <= _MOST_BEFORE_FOLDING:
            source = drawing.to_dot(given[0], labels=labels, max_states=MOST_STATES, tags=tags)
            if source.count(" -> ") <= MOST_EDGES:
                return drawing.render(source, "svg", _LAYOUT_SECONDS).decode()
    except FstGrammarError as error:
        advice = advice if isinstance(error, LimitError) else error.message
    return _note([*lines, advice])


def _note(lines: Sequence[str]) -> str:
    rows = (f'<text x="4" y="{18 * i}">{escape(line)}</text>' for i, line in enumerate(lines, 1))
    size = f'width="{8 * max(map(len, lines)) + 8}" height="{18 * len(lines) + 8}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="monospace" font-size="13">'
        f'<rect {size} fill="white"/>{"".join(rows)}</svg>'
    )
