"""Turn sources into model files."""

from fstgrammar.build.sources import build_file

__all__ = ["build_file"]
