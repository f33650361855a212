"""Collects the errors of a source, so that one run reports them all."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from fstgrammar.errors import FstGrammarError, GrammarError
from fstgrammar.rules.notation.core.places import Place, Repeats

_MOST_SHOWN = 50


class Faults:
    """The errors that have been found so far. One place has one error.

    With `keep_going`, a slip that foma lets pass is only warned of.
    """

    def __init__(self, keep_going: bool = False) -> None:
        self.keep_going = keep_going
        self._slips = Repeats("more slips are let pass")
        self._errors: dict[tuple[str, int, int], FstGrammarError] = {}

    def __bool__(self) -> bool:
        return bool(self._errors)

    def add(self, error: FstGrammarError) -> None:
        self._errors.setdefault((error.path or "", error.line or 0, error.column or 0), error)

    def slip(self, place: Place, message: str, reading: str) -> None:
        """Note something wrong that has a `reading`, with which the work can go on."""
        if self.keep_going:
            self._slips.warn(place, f"{message}{' ' if message.endswith('?') else '. '}{reading}")
        else:
            self.add(place.error(message))

    @contextmanager
    def noting(self) -> Iterator[None]:
        """A `GrammarError` ends this block, and is kept for later."""
        try:
            yield
        except GrammarError as error:
            self.add(error)

    def check(self) -> None:
        """Raise the first error, if there is any. Its message goes on with the others."""
        self._slips.close()
        files = [*dict.fromkeys(path for path, _, _ in self._errors)]
        places = sorted(self._errors, key=lambda place: (files.index(place[0]), place))
        if not places:
            return
        first, *others = (self._errors[place] for place in places)
        self._errors.clear()
        lines = [first.message, *map(str, others[: _MOST_SHOWN - 1])]
        if others:
            shown = f", of which the first {_MOST_SHOWN} are shown" * (len(places) > _MOST_SHOWN)
            lines.append(f"{len(places):,} errors in all{shown}")
        first.message = "\n".join(lines)
        raise first
