"""What a user can choose about how a grammar is compiled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Settings:
    """The choices of `fstc build`, and of a project's target."""

    resolve: bool = False
    """Where the left arrows of two-level rules conflict, let the more specific rule win."""
    conflicts: bool = False
    """Report every conflict between two-level rules, the resolved ones too."""
    cache: Path | None = None
    """The file that keeps compiled two-level rules for the next build, or the folder that keeps
    compiled Thrax imports."""
    indir: str | Path | None = None
    """The folder that the paths in a Thrax grammar start from."""
    keep_going: bool = False
    """Where foma lets a slip pass, warn of it and read it as foma does."""
    write_files: bool = False
    """Write the files that a script saves. Otherwise only the script itself can read them."""
    export: Sequence[str] = ()
    """The definitions of a script that are the result, in place of the top of its stack."""
    output: Path | None = None
    """The file that the result will replace, which a script therefore may not read."""

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Settings:
        """Return the settings among the keys of a target."""
        return cls(**{field.name: keys[field.name] for field in fields(cls) if field.name in keys})
