"""Checks what Python callers pass, so that a wrong type gets a message and not a traceback."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from fstgrammar.errors import InputError, suggestion


def check_type(name: str, value: object, kind: Any, wanted: str) -> None:
    """Raise `InputError` unless a value is of a kind, which `wanted` puts in words."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}")


def check_path(name: str, value: object) -> None:
    """Raise `InputError` unless a value can name a file."""
    check_type(name, value, str | os.PathLike, "a path")


def check_many(name: str, value: object) -> None:
    """Raise `InputError` unless a value is a collection or an iterator. A text is neither."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f"this takes many {name}, not a single {type(value).__name__}")


def check_keywords(keywords: Mapping[str, object], options: Any) -> None:
    """Raise `InputError` unless each keyword is a field of a dataclass."""
    known = [field.name for field in fields(options)]
    for name in (name for name in keywords if name not in known):
        raise InputError(f"there is no option {name!r}{suggestion(name, known)}")
