"""The ready projects, which a wheel holds in `examples/` and a checkout beside the package."""

from __future__ import annotations

from pathlib import Path

from fstgrammar.build.project import FILE_NAME
from fstgrammar.errors import InputError, suggestion

_PACKAGE = Path(__file__).parents[1]


def ready_projects() -> dict[str, Path]:
    """Return the folder of each, by its name."""
    home = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
    groups = (home / group for group in ("rules", "paradigms", "ngram"))
    folders = (file.parent for group in groups for file in group.glob(f"*/{FILE_NAME}"))
    return dict(sorted((folder.name, folder) for folder in folders))


def example_files(name: str) -> dict[str, bytes]:
    """Return the content of each source of one."""
    known = ready_projects()
    if (folder := known.get(name.rstrip("/").rpartition("/")[2])) is None:
        raise InputError(f"there is no example {name!r}{suggestion(name, known)}")
    return {file.name: file.read_bytes() for file in sorted(folder.iterdir()) if file.is_file()}
