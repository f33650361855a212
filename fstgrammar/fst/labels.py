"""How labels stand for text: as UTF-8 bytes, as code points, or by a symbol table."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, get_args

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, InputError, NegativeCycleError
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.fst.metadata import TABLE_PREFIX, is_model_table
from fstgrammar.fst.pushdown import refuse_pushdown
from fstgrammar.fst.symbolic.alphabet import TABLE_NAME

Names = Mapping[int, str] | Iterable[tuple[int, str]]
LabelKind = Literal["byte", "codepoint", "symbol"]
LABEL_KINDS: tuple[LabelKind, ...] = get_args(LabelKind)

# Tables with these names only say what kind the labels are. Early versions of Pynini began this.
MARKER_TABLES: dict[LabelKind, str] = {"byte": "**Byte symbols", "codepoint": "**UTF8 symbols"}

# Pynini numbers its bracketed symbols, such as [noun], from here, whatever the kind of labels.
FIRST_GENERATED_LABEL = 0xF0000
TEXT_START, TEXT_END = 0xF8FE, 0xF8FF  # Pynini's [BOS] and [EOS].


@dataclass(frozen=True)
class Alphabet:
    """What the labels on one side of a machine mean."""

    kind: LabelKind = "byte"
    table: SymbolTable | None = None
    separator: str = ""
    """What stands between two symbols in a text."""

    def name(self, label: int) -> str:
        """Return one label as a person would read it."""
        if self.table is not None and label in self.table.symbols:
            return self.table.symbols[label]
        if self.kind == "symbol" or label > 0x10FFFF or 0xD800 <= label <= 0xDFFF:
            return f"<{label}>"
        return f"\\x{label:02x}" if self.kind == "byte" and 0x80 <= label <= 0xFF else chr(label)

    def spell(self, labels: Iterable[int]) -> str:
        """Return the text of some labels. Epsilons are left out and stray bytes are escaped."""
        labels = [label for label in labels if label]
        if self.kind != "byte":
            return self.separator.join(map(self.name, labels))
        pieces = (bytes([x]) if x <= 0xFF else self.name(x).encode() for x in labels)
        return b"".join(pieces).decode("utf-8", "backslashreplace")


def alphabets(
    machines: Sequence[Machine], labels: LabelKind | None = None, separator: str | None = None
) -> list[tuple[Alphabet, Alphabet]]:
    """Return the input and output alphabet of each of some machines that work together.

    A side with a symbol table is read by it. The other sides are bytes, unless their labels cannot
    be: some are above 255, or some are above 127 and yet never form a UTF-8 sequence. `labels`
    overrides all this. Symbols are apart by a space, as in Pynini, unless a space is one of them.
    """
    for machine in machines:
        refuse_pushdown(machine)
    if labels is not None and labels not in LABEL_KINDS:
        raise InputError(f"labels must be one of {', '.join(LABEL_KINDS)}, not {labels!r}")
    if labels == "symbol" and not any(m.input_symbols or m.output_symbols for m in machines):
        raise InputError("the machine has no symbol table, so its labels cannot be symbols")
    unnamed = labels if labels in MARKER_TABLES else _kind_without_table(machines)

    def alphabet(table: SymbolTable | None) -> Alphabet:
        if table is None or labels in MARKER_TABLES or _is_marker(table):
            return Alphabet(unnamed)
        usual = "" if table.name == TABLE_NAME or " " in table.symbols.values() else " "
        return Alphabet("symbol", table, usual if separator is None else separator)

    return [(alphabet(m.input_symbols), alphabet(m.output_symbols)) for m in machines]


def _is_marker(table: SymbolTable) -> bool:
    return table.name in MARKER_TABLES.values() or table.name.startswith(TABLE_PREFIX)


def _kind_without_table(machines: Sequence[Machine]) -> LabelKind:
    sides = []
    for machine in machines:
        for output, table in ((False, machine.input_symbols), (True, machine.output_symbols)):
            if table is None:
                sides.append((machine.graph, output))
            if is_model_table(table):
                return "byte"
            for kind, name in MARKER_TABLES.items():
                if table is not None and table.name == name:
                    return kind
    used = {label for graph, output in sides for label in graph.labels(output)}
    used -= {TEXT_START, TEXT_END}
    highest = max((label for label in used if label < FIRST_GENERATED_LABEL), default=0)
    if highest < 0x80:
        return "byte"
    if highest <= 0xFF and any(graph.has_utf8_sequence(output) for graph, output in sides):
        return "byte"
    return "codepoint"


def warn_of_code_points(machine: Machine) -> None:
    """Warn if a machine that passes for bytes seems to rewrite code points below 256.

    A character's first byte never changes without a later one, unless to another first byte.
    """
    if machine.input_symbols or not (pairs := machine.graph.changed_high_labels()):
        return
    firsts = [pair for pair in pairs if max(pair) >= 0xC0]
    later = [pair for pair in pairs if any(0x80 <= label < 0xC0 for label in pair)]
    doubtful = firsts if not later else [] if firsts else [p for p in later if min(p) < 0x80]
    if doubtful:
        warnings.warn(
            f"the machine is read as bytes, but seems to rewrite the code point of "
            f"{chr(max(doubtful[0]))!r}; say which with labels='codepoint' or 'byte' (--labels)",
            FstGrammarWarning,
            stacklevel=3,
        )


def generated_names(given: Names | None, machines: Sequence[Machine]) -> dict[int, str]:
    """Return the names of generated symbols by their labels: those given, or the archive's."""
    if given is None:
        given = next((m.generated.symbols for m in machines if m.generated), {})
    try:
        pairs = dict(given).items()
        return {x: name + "" for x, name in pairs if FIRST_GENERATED_LABEL <= x < 2**31}
    except (TypeError, ValueError):
        raise InputError("generated must be a symbol table, or names by their labels") from None


def used_labels(graph: Graph) -> set[int]:
    """Return the labels on either side of a graph's arcs, without epsilon."""
    return {*graph.labels(output=False), *graph.labels(output=True)}


def check_text(text: str) -> None:
    """Raise `InputError` unless each character of `text` can be a label."""
    if (position := text.find("\0")) >= 0:
        raise InputError(f"the text has a NUL at position {position}; label 0 means no character")
    try:
        text.encode()
    except UnicodeEncodeError as error:
        raise InputError(
            f"the text is not valid Unicode at position {error.start}: {text[error.start]!r} is a "
            "lone surrogate, as left by bytes that are not UTF-8"
        ) from None


def spell_cycle(error: NegativeCycleError, sides: tuple[Alphabet, Alphabet]) -> NegativeCycleError:
    """Return a kernel's error with the cycle's labels as text."""
    spelling = sides[0].spell(error.input_labels), sides[1].spell(error.output_labels)
    return NegativeCycleError(error.input_labels, error.output_labels, error.cost, spelling)


@contextmanager
def cycles_spelled(machine: Machine) -> Iterator[None]:
    """Within this block, a `NegativeCycleError` shows its labels as `machine` reads them."""
    try:
        yield
    except NegativeCycleError as error:
        raise spell_cycle(error, alphabets([machine])[0]) from None
