"""XFST and lexc notation, with HFST's weights, compiled to machines over UTF-8 bytes."""

from fstgrammar.rules.notation.compiler import compile_files, regex

__all__ = ["compile_files", "regex"]
