"""The steps of a trace, and how a text goes through stages that are whole machines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.runtime import Results, Transducer

if TYPE_CHECKING:
    import pynini


class Rejection(Results):
    """No outputs, and some lines that say why."""

    def __init__(self, reasons: Iterable[str]) -> None:
        super().__init__()
        self.reasons = list(reasons)


class TraceStep(NamedTuple):
    """A rule, where it is written, and the strings after it: none if it rejects the text."""

    name: str
    path: str
    line: int | None
    outputs: Results

    @property
    def reasons(self) -> list[str]:
        """Where the text is rejected, and why; nothing if it is not."""
        return self.outputs.reasons if isinstance(self.outputs, Rejection) else []


class NamedMachine(NamedTuple):
    """A stage, and where it is written."""

    name: str
    path: str
    line: int | None
    machine: pynini.Fst | Machine


def through_machines(
    stages: Sequence[NamedMachine], text: str, limit: int, inverse: bool
) -> Iterator[TraceStep]:
    """Yield the strings after each stage, or with `inverse` before each from the last."""
    for count, stage in enumerate(stages[::-1] if inverse else stages, start=1):
        done = stages[-count:] if inverse else stages[:count]
        transducer = Transducer(*(as_machine(each.machine) for each in done))
        transducer = transducer.inverse() if inverse else transducer
        outputs = transducer.all(text, limit)
        if not outputs:
            outputs = Rejection([stop(text, transducer.rejection(text).position)])
        yield TraceStep(*stage[:3], outputs)


def until_rejected(steps: Iterable[TraceStep]) -> list[TraceStep]:
    """Return steps up to the first that leaves no string."""
    found = []
    for step in steps:
        found.append(step)
        if not step.outputs:
            break
    return found


def stop(text: str, position: int) -> str:
    """Return the sentence that says how much of a text could be read."""
    if position == len(text):
        return f"all of {text!r} is read, but no path stops there"
    return f"no path reads {text[position]!r} at position {position}, after {text[:position]!r}"


def missing(name: str | None, known: Iterable[str], source: StrPath) -> NoReturn:
    """Raise the error for a name that a source lacks."""
    cause = "the script has no single result" if name is None else f"nothing is called {name!r}"
    raise InputError(f"{cause}; choose with --name among: {', '.join(known)}", path=source)
