"""What a user can choose about how a grammar is compiled."""

from __future__ import annotations

from collections.abc import Mapping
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
    """The file that keeps compiled two-level rules for the next build."""

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Settings:
        """Return the settings among the keys of a target."""
        return cls(**{field.name: keys[field.name] for field in fields(cls) if field.name in keys})
