"""XFST, lexc and two-level notation, compiled to machines over UTF-8 bytes."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.rules.notation.compiler import compile_files, regex
else:
    # A build of a table has settings too, and must not wait for NumPy.
    __getattr__, __dir__ = lazy_attributes(__name__, {".compiler": ["compile_files", "regex"]})

__all__ = ["compile_files", "regex"]
