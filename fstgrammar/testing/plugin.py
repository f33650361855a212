"""Lets pytest collect `.fsttest` files. It loads nothing more until it meets one."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pytest

SUFFIX = ".fsttest"


def pytest_collect_file(parent: pytest.Collector, file_path: Path) -> pytest.Collector | None:
    """Return the cases of a test file, and nothing for any other file."""
    if file_path.suffix != SUFFIX or file_path.name.startswith("."):
        return None
    from fstgrammar.testing.items import CaseFile

    return CaseFile.from_parent(parent, path=file_path)
