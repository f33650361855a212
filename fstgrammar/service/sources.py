"""Finds the tests of a model among the files around it.

They are a help and no need, so one that cannot be read is passed over.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fstgrammar.build.case_lines import CaseLine, case_lines
from fstgrammar.build.origins import target_of
from fstgrammar.errors import FstGrammarError

_TESTS = ".fsttest"


def cases_of(model: Path) -> Iterator[CaseLine]:
    """Yield the cases about a model: those of its project, or else of the files beside it."""
    home = target_of(model)
    files = files_in(home[0].folder) if home else model.parent.glob(f"*{_TESTS}")
    for file in sorted(file for file in files if file.suffix == _TESTS):
        stem = file.name.partition(".")[0]
        names = {os.path.relpath(model, file.parent), home[1] if home else model.stem}
        if stem in names or (home and len(home[0].targets) == 1):
            names.add("")
        with suppress(FstGrammarError):
            yield from (case for case in case_lines(file) if case.heading.name in names)


def files_in(folder: Path) -> Iterator[Path]:
    """Yield the files below a folder, but not hidden ones, Python's, or those of its packages."""
    for place, folders, names in os.walk(folder):
        is_environment = "pyvenv.cfg" in names and Path(place) != folder
        folders[:] = [n for n in folders if n[0] != "." and n != "__pycache__"] * (
            not is_environment
        )
        yield from (Path(place, name) for name in names if name[0] != ".")
