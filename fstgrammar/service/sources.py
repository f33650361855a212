"""What the files around a model tell of it: its tests, and the order of its tags.

They are a help and no need, so one that cannot be read is passed over.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from fstgrammar.build.case_lines import CaseLine, case_lines
from fstgrammar.build.incremental.cache import files_read
from fstgrammar.build.kinds import source_suffix
from fstgrammar.build.project import Project, find_project, read_project
from fstgrammar.errors import FstGrammarError
from fstgrammar.files.text import read_lines
from fstgrammar.paradigms.applying.lexical import tags_in

_NOTATIONS = (".lexc", ".xfst", ".foma")
_TESTS = ".fsttest"


def tag_order(model: Path) -> list[str]:
    """Return the tags of a target's sources, or of a source beside a model that has its name."""
    files = [model.with_suffix(suffix) for suffix in _NOTATIONS]
    if home := _home(model):
        project, target = home
        files = [
            file for name in project.with_needs([target]) for file in files_read(project, name)
        ]
    tags = []
    for suffix in _NOTATIONS:
        for file in (file for file in files if source_suffix(file) == suffix):
            with suppress(FstGrammarError):
                tags += tags_in("\n".join(read_lines(file)))
    return tags


def cases_of(model: Path) -> Iterator[CaseLine]:
    """Yield the cases about a model: those of its project, or else of the files beside it."""
    home = _home(model)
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


def _home(model: Path) -> tuple[Project, str] | None:
    """Return the project that builds a file, and the target."""
    with suppress(FstGrammarError, OSError):
        if (folder := find_project(model.parent)) is not None:
            project = read_project(folder)
            for name in project.targets:
                if project.output(name).resolve() == model.resolve():
                    return project, name
    return None
