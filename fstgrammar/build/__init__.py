"""Turn sources into model files, one at a time or as the targets of a project."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.build.examples import ready_projects
    from fstgrammar.build.incremental.schedule import build_project
    from fstgrammar.build.outcome import BuildError, Outcome
    from fstgrammar.build.project import Project, read_project
    from fstgrammar.build.sources import build_file
    from fstgrammar.build.starter import init_project
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".examples": ["ready_projects"],
            ".outcome": ["BuildError", "Outcome"],
            ".project": ["Project", "read_project"],
            ".incremental.schedule": ["build_project"],
            ".sources": ["build_file"],
            ".starter": ["init_project"],
        },
    )

__all__ = [
    "BuildError",
    "Outcome",
    "Project",
    "build_file",
    "build_project",
    "init_project",
    "read_project",
    "ready_projects",
]
