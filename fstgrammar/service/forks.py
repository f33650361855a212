"""A forked process has its parent's objects, but none of its threads."""

from __future__ import annotations

import os
import weakref
from collections.abc import Callable


def after_fork(method: Callable[[], None]) -> None:
    """Call an object's method in each child, as long as something else holds the object."""
    held = weakref.WeakMethod(method)

    def call() -> None:
        if method := held():
            method()

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=call)
