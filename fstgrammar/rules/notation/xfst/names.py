"""Names that have no definition. Each is one symbol, but may as well be a slip."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from fstgrammar.errors import suggestion
from fstgrammar.rules.notation.core.places import Place, Repeats
from fstgrammar.rules.notation.xfst.syntax import Scope

_FOMA_SIGNS = {"ε": "0", "Σ": "?", "∅": "\\?"}  # Letters to HFST, and to Greek.
_READING = "It is read as one symbol"


class BareNames:
    """Gives such names their labels, and doubts each the first time."""

    def __init__(self) -> None:
        self._signs: set[str] = set()
        self._warnings = Repeats("more names are not defined, so each is one symbol")

    def label(self, name: str, place: Place, scope: Scope, parameters: Iterable[str]) -> int:
        if name == "0":
            return 0
        if name in _FOMA_SIGNS and name not in self._signs:
            self._signs.add(name)
            place.warn(f"{name} is a plain symbol here; for {_meant_by_sign(name, place)}")
        if name in scope.symbols:
            return scope.symbols.label(name)
        if name in scope.functions:
            scope.faults.slip(place, f"{name} is a function, so arguments must follow it", _READING)
        elif space := next(filter(str.isspace, name), None):
            called = unicodedata.name(space, "control character").lower()
            message = f"{name!r} is one symbol, as in foma; the {called} is no blank"
            self._warnings.warn(place, message)
        elif any(not unicodedata.combining(c) for c in name[1:]):
            known = [*parameters, *scope.definitions, *scope.functions]
            if advice := suggestion(name, known, "", slip=True):
                scope.faults.slip(place, f"{name!r} is not defined{advice}", _READING)
                # While it stays unknown, each of its places is an error.
                return scope.symbols.label(name) if scope.faults.keep_going else 0
            shown = name if len(name) <= 50 else f"{name[:49]}…"
            self._warnings.warn(
                place,
                f'{shown!r} is not defined, so it is one symbol; write "{shown}" if that is meant, '
                f"or {{{shown}}} for its characters",
            )
        return scope.symbols.label(name)

    def close(self) -> None:
        """Say how many warnings were left out."""
        self._warnings.close()


def _meant_by_sign(sign: str, place: Place) -> str:
    before = place.source.text[max(place.start - 9, 0) : place.start].rstrip()
    after = place.source.text[place.end : place.end + 9].lstrip()
    is_side = before.endswith((">", ">)", "→", ":")) or after.startswith(("->", "(->", "→", ":"))
    if sign == "∅" and is_side:
        return "the empty string, write 0"
    return f"foma's, write {_FOMA_SIGNS[sign]}"
