"""Compiles the Thrax grammars that no project builds, and applies rules as Thrax does."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from fstgrammar.build import build_file
from fstgrammar.errors import FstGrammarError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.formats.store import read_fst
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.runtime import Transducer, load
from fstgrammar.testing.rule_tables import STACK_SIGN


class Grammars:
    """The grammars and rules of one run of tests. Each is compiled and loaded once."""

    def __init__(self, encoding: str | None, indir: StrPath | None) -> None:
        self._options = TableOptions(encoding)
        self._settings = Settings(indir=None if indir is None else Path(indir))
        self._scratch: TemporaryDirectory[str] | None = None
        self._archives: dict[Path, Path | FstGrammarError] = {}
        self._rules: dict[tuple[StrPath, str], Callable[[str], Transducer]] = {}

    def archive(self, grammar: Path) -> Path:
        """Return the compiled form of a grammar, which lasts until `close`."""
        if grammar not in self._archives:
            self._scratch = self._scratch or TemporaryDirectory(prefix="fstc-")
            archive = Path(self._scratch.name, f"{len(self._archives)}.far")
            try:
                build_file(grammar, archive, options=self._options, settings=self._settings)
                self._archives[grammar] = archive
            except FstGrammarError as error:
                self._archives[grammar] = error
        if isinstance(result := self._archives[grammar], FstGrammarError):
            raise result.with_traceback(None)
        return result

    def rule(self, archive: StrPath, rule: str, text: str) -> Transducer:
        """Return the machine of a rule. One with parentheses has a machine for each input."""
        if (archive, rule) not in self._rules:
            self._rules[archive, rule] = _opened(archive, STACK_SIGN.split(rule))
        return self._rules[archive, rule](text)

    def close(self) -> None:
        """Remove the archives."""
        if self._scratch:
            self._scratch.cleanup()


def _opened(archive: StrPath, keys: list[str]) -> Callable[[str], Transducer]:
    if len(keys) == 1:
        transducer = load(archive, keys, ties="openfst")
        return lambda _: transducer
    from fstgrammar.rules.notation.thrax.stacks import outputs_of

    outputs = outputs_of(*(read_fst(archive, key) for key in keys))
    return lambda text: Transducer(outputs(text), ties="openfst")
