"""Compiles a Thrax grammar, after those that it imports."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import pynini

from fstgrammar.errors import FstGrammarWarning, GrammarError, InputError, suggestion
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.formats.store import GENERATED_KEY, read_machines
from fstgrammar.fst.machine import Machine, SymbolTable
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.thrax.cache import Digests, Entry, file_digest
from fstgrammar.rules.notation.thrax.evaluation import Module, evaluate
from fstgrammar.rules.notation.thrax.parser import parse
from fstgrammar.rules.notation.thrax.root import Root

_MOST_IMPORT_DEPTH = 40


def thrax(
    path: StrPath,
    *,
    indir: StrPath | None = None,
    encoding: str | None = None,
    cache: StrPath | None = None,
) -> dict[str, pynini.Fst]:
    """Return the machines that a Thrax grammar exports, by name.

    A generated symbol such as `[noun]` has the label that Pynini gives it in this process.

    Args:
        path: the `.grm` file.
        indir: the folder that the paths in it start from. By default it is searched for.
        encoding: that of the grammars and their text files, if it is not UTF-8.
        cache: a folder that keeps the compiled imports for the next call.

    Raises:
        GrammarError: the grammar is wrong, or an assertion fails; the error shows every fault.
        InputError: a file cannot be read.
        LimitError: a machine is too large.
    """
    settings = Settings(
        indir=None if indir is None else Path(indir), cache=Path(cache) if cache else None
    )
    module = _Build(path, encoding, settings).main()
    fsts = {name: to_pynini(machine) for name, machine in module.exports.items()}
    if changes := [(label, _pynini_label(name)) for label, name in module.symbols.items()]:
        return {name: x.relabel_pairs(changes, changes).arcsort() for name, x in fsts.items()}
    return fsts


def _pynini_label(name: str) -> int:
    # A second name keeps Pynini from reading one of digits as a number.
    fst = pynini.accep(f"[{pynini.escape(name.replace(' ', '_'))} x]", token_type="byte")
    return int(next(iter(fst.arcs(fst.start()))).ilabel)


def compile_grammar(
    path: StrPath,
    exports: Sequence[str] = (),
    encoding: str | None = None,
    settings: Settings | None = None,
    *,
    archive: bool = True,
) -> dict[str, Machine]:
    """Return a grammar's exports, or those named. An `archive` also names its generated symbols.

    It raises as `thrax` does.
    """
    module = _Build(path, encoding, settings or Settings()).main()
    for name in (name for name in exports if name not in module.exports):
        advice = suggestion(name, module.exports)
        raise InputError(f"the grammar does not export {name!r}{advice}", path=path)
    machines = {name: module.exports[name] for name in exports or module.exports}
    if not machines:
        message = "the grammar exports no machine; write `export` before a definition"
        if not archive:
            raise GrammarError(message, path=path)
        if not module.grammar.functions:
            warnings.warn(f"{path}: {message}", FstGrammarWarning, stacklevel=2)
    empty = {name for name, machine in machines.items() if machine.graph.start < 0}
    for token, value, _ in module.grammar.statements:
        is_assertion = value.kind == "call" and value.text.startswith("Assert")
        if token and token.text in empty and not is_assertion:
            token.place.warn(f"{token.text!r} is empty, so it will reject every input")
    return _archive(machines, module.symbols if archive else {})


def _archive(machines: dict[str, Machine], symbols: dict[int, str]) -> dict[str, Machine]:
    """The names are the input symbols of a machine without states. No archive may be empty."""
    if symbols or not machines:
        table = SymbolTable("**Generated symbols", {0: "<epsilon>", **symbols})
        machines = {
            GENERATED_KEY: Machine(to_machine(pynini.Fst()).graph, "tropical", table)
        } | machines
    return dict(sorted(machines.items()))


def _filled(module: Module, archive: dict[str, Machine]) -> Module:
    module.exports = {key: machine for key, machine in archive.items() if key != GENERATED_KEY}
    if GENERATED_KEY in archive and (table := archive[GENERATED_KEY].input_symbols):
        module.symbols = {label: name for label, name in table.symbols.items() if label}
    return module


class _Build:
    """One run of the compiler. It compiles each grammar, and reads each archive, only once."""

    def __init__(self, path: StrPath, encoding: str | None, settings: Settings) -> None:
        self.encoding = encoding
        self._path, self._cache = path, settings.cache
        self._root = Root(path, settings.indir)
        self._found: dict[str, Path] = {}
        self._digest = cache(file_digest)
        self._archives = cache(lambda file: dict(read_machines(file)))
        self._modules: dict[Path, tuple[Module, Digests]] = {}
        self._open: dict[Path, Digests] = {}
        """The grammars that are being compiled, the innermost last, and what each has read."""

    def main(self) -> Module:
        self._open[Path(self._path).resolve()] = {}
        module = self._parsed(self._path)
        evaluate(module, self)
        return module

    def find(self, written: str, place: Place) -> Path:
        if written not in self._found:
            try:
                self._found[written] = self._root.find(written)
            except GrammarError as error:
                raise place.error(error.message) from None
        self._note({written: self._digest(self._found[written])})
        return self._found[written]

    def archive(self, written: str, place: Place) -> dict[str, Machine]:
        path = self.find(written, place)
        return (
            self._imported(path, place).exports if path.suffix == ".grm" else self._archives(path)
        )

    def _note(self, files: Digests) -> None:
        next(reversed(self._open.values())).update(files)

    def _parsed(self, path: StrPath) -> Module:
        module = Module(parse(Source.read(path, self.encoding)), {})
        self._root.narrow([written.text for written, _ in module.grammar.imports])
        for written, alias in module.grammar.imports:
            if not written.text.endswith(".grm"):
                raise written.place.error("only a .grm file can be imported")
            other = self._imported(self.find(written.text, written.place), written.place)
            if module.imports.setdefault(alias.text, other) is not other:
                raise alias.place.error(f"another grammar is imported as {alias.text!r} already")
        return module

    def _imported(self, path: Path, place: Place) -> Module:
        key = path.resolve()
        if key in self._open:
            circle = [*self._open][[*self._open].index(key) :]
            names = " -> ".join(file.name for file in [*circle, key])
            raise place.error(f"grammars cannot need each other in a circle: {names}")
        if len(self._open) > _MOST_IMPORT_DEPTH:
            raise place.error(f"imports nest more than {_MOST_IMPORT_DEPTH} deep")
        if key not in self._modules:
            files = self._open[key] = {}
            try:
                self._modules[key] = self._compiled(path, files), files
            finally:
                del self._open[key]
        module, files = self._modules[key]
        self._note(files)
        return module

    def _compiled(self, path: Path, files: Digests) -> Module:
        module = self._parsed(path)
        text = module.grammar.source.text
        entry = self._cache and Entry(self._cache, path, text, self.encoding)
        if entry and (stored := entry.read(self._is_current)):
            files.update(stored[1])
            return _filled(module, stored[0])
        try:
            evaluate(module, self)
        except GrammarError as error:
            # Thrax takes the archive as it is, so builds copy in those made in other folders.
            built = path.with_suffix(".far")
            if not built.is_file() or built.stat().st_mtime < path.stat().st_mtime:
                raise
            cause = str(error).partition("\n")[0]
            warnings.warn(f"{cause}; {built} is used as it is", FstGrammarWarning, stacklevel=2)
            files[str(built)] = "never current"
            return _filled(module, self._archives(built))
        if entry:
            entry.write(_archive(module.exports, module.symbols), files)
        return module

    def _is_current(self, files: Digests) -> bool:
        """A path that the grammar no longer reads must not decide where the root is."""
        root = copy.copy(self._root)
        if all(self._digest(root.find(written)) == digest for written, digest in files.items()):
            self._root = root
            return True
        return False
