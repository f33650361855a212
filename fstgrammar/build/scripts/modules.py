"""Tells users' modules from installed ones, and imports the former from their source."""

from __future__ import annotations

import contextlib
import os
import site
import sysconfig
from collections.abc import Iterator
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType

_INSTALLED = tuple(
    f"{folder}{os.sep}"
    for folder in (
        *map(sysconfig.get_path, ("stdlib", "platstdlib")),
        *site.getsitepackages(),
        site.getusersitepackages(),
        Path(__file__).parents[2],
    )
)


def is_installed(path: str | Path) -> bool:
    """Return whether an absolute path is in Python, an installed package or fstgrammar."""
    return f"{path}{os.sep}".startswith(_INSTALLED)


@contextlib.contextmanager
def replaced(owner: object, name: str, value: object) -> Iterator[None]:
    """Within this block, an attribute has another value."""
    earlier = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, earlier)


def without_bytecode() -> contextlib.AbstractContextManager[None]:
    """Within this block, users' modules neither read nor write `.pyc` files.

    Python trusts one by the size of its source and the second it was saved, so it can miss an edit.
    """
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if is_installed(loader.path):
            return usual(loader, name)
        return loader.source_to_code(loader.get_data(loader.path), loader.path)

    return replaced(SourceFileLoader, "get_code", get_code)
