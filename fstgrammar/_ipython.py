"""Makes a running IPython draw each `pynini.Fst` our way. It imports neither of them."""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any


def register_formatter() -> None:
    """Take over from Pynini's own picture, which has an arc for every byte and no limit."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        shell.display_formatter.formatters["image/svg+xml"].for_type_by_name("_pynini", "Fst", _svg)


def _svg(fst: Any) -> str:
    picture: str = import_module("fstgrammar.fst.inspection.notebook").preview([fst])
    return picture
