"""The files that a script reads, and those that it saves and may read again."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from fstgrammar.errors import FormatError, InputError, LimitError
from fstgrammar.files.atomic import check_not_source, write_file
from fstgrammar.fst.formats import writers
from fstgrammar.fst.formats.kinds import is_machine_file, suffix_of
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import is_symbolic
from fstgrammar.fst.symbolic.lifting import from_symbols, lift, word_list
from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.fst.symbolic.packing import packed
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.core.values import Value
from fstgrammar.rules.notation.xfst import listings
from fstgrammar.rules.notation.xfst.syntax import Scope

MAX_SOURCED = 1000
_MAX_DEPTH = 50

Named = Sequence[tuple[str, Value]]


class _Saved(NamedTuple):
    kind: str
    path: Path
    machines: Named
    place: Place


class Files:
    """Finds, reads and keeps files. A kind is one of bin, att, pl, txt and stxt."""

    def __init__(self, scope: Scope, settings: Settings) -> None:
        self._scope, self.settings = scope, settings
        self.encoding: str | None = None
        self._saved: dict[str, _Saved] = {}
        self._texts: list[Path] = []
        self._open: list[Path] = []

    @property
    def symbols(self) -> Symbols:
        return self._scope.symbols

    def source(self, name: str, place: Place) -> Source:
        """Return the text of a file that is named at some place."""
        path = self._find(name, place)
        if is_machine_file(path):
            raise place.error(f"{name} is a compiled machine; read it with `load stack`")
        self._texts.append(path)
        return Source.read(path, self.encoding)

    @contextmanager
    def including(self, name: str, place: Place) -> Iterator[Source]:
        """Give the text of a file that may name further ones, but not itself."""
        path = self._find(name, place).resolve()
        if path in (*self._open, Path(place.source.path).resolve()):
            raise place.error(f"{name} is already being read, so this would never end")
        if len(self._texts) >= MAX_SOURCED or len(self._open) >= _MAX_DEPTH:
            message = f"over {MAX_SOURCED:,} files are sourced, or {_MAX_DEPTH} deep"
            raise place.error(message, LimitError)
        source = self.source(name, place)
        self._open.append(Path(place.source.path).resolve())
        try:
            yield source
        finally:
            self._open.pop()

    def machines(self, kind: str, name: str, place: Place) -> Named:
        """Return the machines of a file, of which there is at least one, with their names."""
        if saved := self._saved.get(os.path.normpath(name)):
            if saved.kind != kind:
                raise place.error(f"line {saved.place.line} writes {name} in another format")
            return saved.machines
        if kind == "txt":
            words = self.source(name, place).text.split("\n")
            return [("", Value(place, partial(word_list, words)))]
        if kind == "stxt":
            relation = listings.read_spaced_text(
                self.source(name, place), self.symbols, self._scope.is_foma
            )
            return [("", Value.of(relation, place))]
        if kind == "pl":
            networks = listings.read_prolog(self.source(name, place), self.symbols)
            return [("", Value.of(relation, place)) for relation in networks]
        return [
            (key, self._lifted(machine, place)) for key, machine in self._read(kind, name, place)
        ]

    def save(self, kind: str, name: str, machines: Named, place: Place) -> None:
        """Keep some machines under a file's name."""
        path = Path(place.source.path).parent / name
        self._saved[os.path.normpath(name)] = _Saved(kind, path, machines, place)

    def write(self, script: Source) -> None:
        """Write the files that have been saved."""
        for saved in self._saved.values():
            check_not_source(saved.path, [script.path, *self._texts])
        for kind, path, machines, place in self._saved.values():
            relations = [value.relation for _, value in machines]
            if kind in ("txt", "stxt", "pl"):
                text = listings.listing(kind, relations[-1], self.symbols, place)
                write_file(path, text.encode())
                continue
            names = (name or f"net{number}" for number, (name, _) in enumerate(machines, 1))
            named = {n: packed(x, self.symbols) for n, x in zip(names, relations, strict=True)}
            if kind == "att":
                writers.write_dialect(named, path, "hfst")
            else:
                suffix = suffix_of(path)
                binary: writers.Binary = "hfstol" if suffix == ".hfstol" else "foma"
                writers.write_binary(named, path, "hfst" if suffix == ".hfst" else binary)

    def _find(self, name: str, place: Place) -> Path:
        # foma looks in the working folder, where people usually keep the script too.
        beside = Path(place.source.path).parent / name
        path = next((x for x in (beside, Path(name)) if _is_file(x)), beside)
        if not _is_file(path):
            raise place.error(f"there is no file {str(path)!r}" if name else "a file must follow")
        if self.settings.output is not None:
            check_not_source(self.settings.output, [path])
        return path

    def _read(self, kind: str, name: str, place: Place) -> list[tuple[str, Machine]]:
        path = self._find(name, place)
        try:
            if kind == "bin":
                found = read_machines(path, symbols=True)
            else:
                from fstgrammar.fst.formats.att_dialects import read_att_symbols

                found = [("", machine) for machine in read_att_symbols(path, self.encoding)]
        except (FormatError, InputError) as error:
            raise place.error(f"the file cannot be read: {error}") from None
        if not found:
            raise place.error(f"{name} holds no machine")
        return found

    def _lifted(self, machine: Machine, place: Place) -> Value:
        # Its symbols are made known now, so that the script can name them without quotes.
        for name in machine.input_symbols.symbols.values() if machine.input_symbols else ():
            self.symbols.label(name)
        read = from_symbols if is_symbolic(machine) else lift
        return Value(place, partial(read, machine, self.symbols))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The name is too long, or its folder is closed.
        return False
