"""Sets of characters and strings, and the boundaries that a context may name."""

from __future__ import annotations

import sys
import unicodedata
from collections import defaultdict
from functools import cache
from itertools import groupby

import pynini

from fstgrammar.errors import GrammarError
from fstgrammar.fst.algorithms import compose, optimize
from fstgrammar.fst.automata import one_of
from fstgrammar.fst.bridge import FstLike, as_fst, to_pynini
from fstgrammar.fst.characters import EVERY_CHARACTER, character_graph
from fstgrammar.fst.labels import TEXT_END, TEXT_START
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.doubts import doubt_choices
from fstgrammar.rules.lexicons import lexicon


def any_of(*choices: FstLike) -> pynini.Fst:
    """Return the union of some strings and machines. Brackets and backslashes are plain text."""
    doubt_choices(choices)
    strings = lexicon([choice for choice in choices if isinstance(choice, str)])
    machines = [as_fst(choice) for choice in choices if not isinstance(choice, str)]
    return optimize(pynini.union(strings, *machines)) if machines else strings


def any_char() -> pynini.Fst:
    """Return an acceptor of any one Unicode character."""
    return character_set(EVERY_CHARACTER).copy()


def none_of(*excluded: FstLike) -> pynini.Fst:
    """Return an acceptor of any one character but the given characters and classes."""
    for text in (x for x in excluded if isinstance(x, str) and len(x) != 1):
        raise GrammarError(f"none_of takes single characters; write none_of(*{text!r})")
    characters = compose(any_char(), any_of(*excluded)).project("input")
    unweighted = optimize(pynini.arcmap(characters, map_type="rmweight"))
    return optimize(pynini.difference(any_char(), unweighted))


def char_range(first: str, last: str) -> pynini.Fst:
    """Return an acceptor of one character from `first` to `last`, in the order of code points."""
    if len(first) != 1 or len(last) != 1 or first > last:
        raise GrammarError(f"a range needs two characters in order, not {first!r} and {last!r}")
    return character_set((2 << ord(last)) - (1 << ord(first))).copy()


def category(*names: str) -> pynini.Fst:
    """Return an acceptor of one character of some Unicode categories, such as "L" or "Nd"."""
    characters = 0
    for name in names:
        matches = [bits for known, bits in _categories().items() if name in (known, known[0])]
        if not matches:
            known = ", ".join(sorted(_categories()))
            raise GrammarError(f"{name!r} is not one of {known}, or the first letter of one")
        characters |= sum(matches)
    return character_set(characters).copy()


def text_start() -> pynini.Fst:
    """Return the start of the text, for a left context. It is Pynini's `[BOS]`."""
    return to_pynini(Machine(one_of([TEXT_START])))


def text_end() -> pynini.Fst:
    """Return the end of the text, for a right context. It is Pynini's `[EOS]`."""
    return to_pynini(Machine(one_of([TEXT_END])))


def word_boundary() -> pynini.Fst:
    """Return what stands next to a word, for the far end of a context.

    That is the start or end of the text, or one space, control, punctuation mark or symbol.
    """
    return any_of(text_start(), text_end(), category("Z", "Cc", "P", "S"))


@cache
def _categories() -> dict[str, int]:
    sets: dict[str, int] = defaultdict(int)
    first = 0
    for name, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        size = len(list(run))
        sets[name] |= ((1 << size) - 1) << first
        first += size
    return dict(sets)


@cache
def character_set(characters: int) -> pynini.Fst:
    """Return the minimal acceptor of the UTF-8 forms of a set of bits. Callers must copy it."""
    return to_pynini(Machine(character_graph(characters)))
