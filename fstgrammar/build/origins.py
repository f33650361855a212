"""Finds where a compiled model came from, and what its sources say that it does not hold.

They are a help and no need, so a file that cannot be read is passed over.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from fstgrammar.build.incremental.cache import files_read
from fstgrammar.build.kinds import source_suffix
from fstgrammar.build.project import Project, find_project, read_project
from fstgrammar.errors import FstGrammarError
from fstgrammar.files.text import read_lines
from fstgrammar.paradigms.applying.lexical import tags_in

_NOTATIONS = (".lexc", ".xfst", ".foma")


def tag_order(model: Path) -> list[str]:
    """Return the tags of a target's sources, or of a source beside a model that has its name."""
    files = [model.with_suffix(suffix) for suffix in _NOTATIONS]
    if home := target_of(model):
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


def target_of(model: Path) -> tuple[Project, str] | None:
    """Return the project that builds a file, and the target."""
    with suppress(FstGrammarError, OSError):
        if (folder := find_project(model.parent)) is not None:
            project = read_project(folder)
            for name in project.targets:
                if project.output(name).resolve() == model.resolve():
                    return project, name
    return None
