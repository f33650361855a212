"""What a user can choose about how a grammar is compiled."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    """The choices of `fstc build`, and of a project's target."""

    resolve: bool = False
    """Where the left arrows of two-level rules conflict, let the more specific rule win."""
    conflicts: bool = False
    """Report every conflict between two-level rules, the resolved ones too."""
    cache: Path | None = None
    """The file that keeps compiled two-level rules for the next build."""
