"""Thrax grammars: `parser` -> `evaluation`, which calls `functions` -> `compiler`."""
