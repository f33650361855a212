"""Finds the folder that the paths in a grammar start from: Thrax's `--indir`."""

from __future__ import annotations

import filecmp
import os
from collections.abc import Sequence
from pathlib import Path

from fstgrammar.errors import GrammarError, InputError, suggestion
from fstgrammar.files.streams import StrPath


class Root:
    """The folders that may be the root. Each path that is found rules out those that lack it.

    Without `indir` they are the grammar's folder, those above it, and the current one.
    """

    def __init__(self, grammar: StrPath, indir: StrPath | None) -> None:
        self._is_given = indir is not None
        home = Path(os.path.abspath(grammar)).parent  # noqa: PTH100
        if indir is None:
            self.folders = [*dict.fromkeys([home, *home.parents, Path.cwd()])]
        elif Path(indir).is_dir():
            self.folders = [Path(indir)]
        else:
            raise InputError("there is no such folder for the grammar's paths", path=indir)
        self._usual = home if home == Path.cwd() else None

    def narrow(self, paths: Sequence[str]) -> None:
        """Keep the folders that have all of some paths, if any does."""
        having = [x for x in self.folders if all(_file(x / written) for written in paths)]
        self.folders = having or self.folders

    def find(self, written: str) -> Path:
        """Return the file at a path. For an archive that is missing, it is that of its grammar.

        Raises:
            GrammarError: there is none, or two folders have different ones.
        """
        found = {folder: file for folder in self.folders if (file := _file(folder / written))}
        if self._usual in found:  # Thrax itself would look there.
            found = {self._usual: found[self._usual]}
        if not found:
            raise GrammarError(self._missing(written))
        first, *others = found.values()
        for other in (other for other in others if not _is_same(first, other)):
            raise GrammarError(
                f"this may be {self._shown(first)} or {self._shown(other)}; "
                "name the folder that paths start from with --indir"
            )
        self.folders = [*found]
        return self._shown(first)

    def _shown(self, path: Path) -> Path:
        is_below = not self._is_given and path.is_relative_to(Path.cwd())
        return path.relative_to(Path.cwd()) if is_below else path

    def _missing(self, written: str) -> str:
        wanted = self.folders[0] / written
        beside = [x.name for x in wanted.parent.glob("*")] if os.path.isdir(wanted.parent) else []  # noqa: PTH112
        advice = "" if self._is_given else "; --indir names the folder that paths start from"
        where = f"{self.folders[0]}{' or above it' * (len(self.folders) > 1)}"
        advice = suggestion(wanted.name, beside, advice, slip=True)
        return f"there is no {written} in {where}{advice}"


def _file(path: Path) -> Path | None:
    choices = [path, path.with_suffix(".grm")] if path.suffix == ".far" else [path]
    return next(filter(os.path.isfile, choices), None)


def _is_same(first: Path, second: Path) -> bool:
    try:
        return filecmp.cmp(first, second, shallow=False)
    except OSError:
        return False
