"""The one place that says whether a model knows a word of a text."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from fstgrammar.fst.machine import Machine
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.spelling.model import Description
from fstgrammar.text.capitals import rare_spellings, spellings
from fstgrammar.text.letters import Letters
from fstgrammar.text.prose import Scanner
from fstgrammar.text.runs import Runs

if TYPE_CHECKING:
    from fstgrammar.runtime.transducer import Transducer

_OPTIONAL = re.compile(
    "[\u00ad\u200b-\u200d\u2060"  # The soft hyphen, and signs of no width.
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7"  # Hebrew points.
    "\u0640\u064b-\u0652\u0670]"  # Arabic lengthening and short vowels.
    "|(?<=[\u0400-\u04ff])[\u0300\u0301]"  # Cyrillic stress.
)
_JOINING = "\u200c\u200d"
"""These change how the letters beside them look, so a correction keeps them."""
_AROUND_ACCEPTED = re.compile(r"['’][sS]$|[-‐‑–.]")


class Checker:
    """The words of a model, and some that are accepted besides.

    A Hunspell dictionary has its own rules for capitals, stops, hyphens and compounds. A word of
    another lexicon is also known with a capital, in capitals, and after an elided word (`l'`).
    Either is known in its compatibility forms, with optional marks and with a curly apostrophe.
    """

    def __init__(self, machines: Sequence[Machine], description: Description | None) -> None:
        self._machine, self._description = machines[-1], description
        self.dictionary = description.dictionary() if description else None
        """The Hunspell dictionary that the model was trained with, if any."""
        self.has_words = bool(
            description and (description.lexicon or description.chosen.method == "default")
        )
        """Whether the model has words at all. If not, it knows only those that are accepted."""
        self.has_lexicon = bool(description and description.lexicon)
        self._accepted: set[str] = set()
        self.accept(description.added_words() if description else ())

    def accept(self, words: Iterable[str]) -> None:
        """Know some more words from now on: as they are, with a capital and in capitals."""
        for word in words:
            word = unicodedata.normalize("NFC", word).replace("’", "'")
            self._accepted.update((word, word[:1].title() + word[1:], word.upper()))

    def knows(self, word: str) -> bool:
        """Return whether a word is right as it stands in a text."""
        check_deadline()
        if self._has(word):
            return True
        is_plain = word.isascii() or (word.isalpha() and unicodedata.is_normalized("NFKC", word))
        if (not is_plain or "\u0640" in word) and any(map(self._has, _plainer(word))):
            return True
        if any(self._has(word.replace(*pair)) for pair in self._ligatures if pair[0] in word):
            return True
        return bool(self._accepted) and self._is_accepted(word)

    def suggests(self, word: str) -> bool:
        """Return whether a word is known, and is not marked as one never to suggest."""
        if self.dictionary and word not in self._accepted:
            return self.dictionary.suggests(word)
        return self.knows(word)

    def lists(self, word: str) -> bool:
        """Return whether the model's machine of words has just this spelling."""
        return self.has_words and self._acceptor.batch([word])[0] is not None

    def costs(self, words: Iterable[str]) -> dict[str, float]:
        """Return the costs of those spellings that the model's machine of words has."""
        words = list(words)
        found = zip(words, self._acceptor.batch(words, nbest=1), strict=True)
        return {word: results[0].cost for word, results in found if results}

    def plain(self, word: str) -> str:
        """Return a word without the compatibility forms and optional marks that no word has."""
        word = unicodedata.normalize("NFC", word)
        if not self._alphabet:
            return word
        kept = (c if c in self._alphabet else unicodedata.normalize("NFKC", c) for c in word)
        return _OPTIONAL.sub(
            lambda mark: mark[0] * (mark[0] in self._alphabet + _JOINING), "".join(kept)
        )

    def elided(self, word: str) -> int:
        """Return the length of the elided word, such as `l'`, that a word begins with; or 0."""
        head, apostrophe, rest = word.replace("’", "'").partition("'")
        is_elided = rest and not self.dictionary and self._has_in_some_case(head + apostrophe)
        return len(head) + 1 if is_elided else 0

    def unknown(self, text: str) -> list[tuple[int, int]]:
        """Return where each unknown word of a text starts and ends."""
        return [(start, end) for start, end in self.spans(text) if not self.knows(text[start:end])]

    @cached_property
    def spans(self) -> Callable[[str], Iterable[tuple[int, int]]]:
        """Finds the words of a text that are checked: by WORDCHARS, or the lexicon's letters."""
        if self.dictionary:
            return Runs(self.dictionary.rules.word_characters).spans
        return self.prose.spans

    @cached_property
    def prose(self) -> Scanner:
        """Finds the words of a text that may be corrected."""
        about = self._description
        return Scanner(about.text.misread if about else "", self.letters, self.knows)

    @cached_property
    def letters(self) -> Letters:
        """The signs that the lexicon's words have, and how they change case."""
        if self.dictionary:
            return Letters(dotless=self.dictionary.rules.dotless)
        stored = self._description.signs() if self._description else None
        guessed = Letters.of_alphabet(Counter(self._alphabet))
        return stored or replace(guessed, dotless=guessed.dotless and None)

    @cached_property
    def _alphabet(self) -> str:
        about = self._description
        return str(about.lexicon.get("letters", "")) if about and about.lexicon else ""

    @cached_property
    def _ligatures(self) -> list[tuple[str, str]]:
        """The lexicon's own compatibility forms, each after its plain spelling."""
        forms = ((unicodedata.normalize("NFKC", c), c) for c in self._alphabet if c.isalpha())
        return [(plain, c) for plain, c in forms if plain != c and not self.dictionary]

    @cached_property
    def _acceptor(self) -> Transducer:
        from fstgrammar.runtime.transducer import Transducer

        return Transducer(self._machine, labels="byte")

    def _has(self, word: str) -> bool:
        if self.dictionary:
            return self.dictionary.knows(word)
        if self._has_in_some_case(word):
            return True
        return bool(size := self.elided(word)) and self._has(word[size:])

    def _has_in_some_case(self, word: str) -> bool:
        return bool(word) and any(map(self.lists, [*spellings(word, True), *rare_spellings(word)]))

    def _is_accepted(self, word: str) -> bool:
        """An accepted word may also have `'s` or a full stop, and be a part before a hyphen."""
        word = unicodedata.normalize("NFC", word).replace("’", "'")
        if word in self._accepted or word.rstrip(".") in self._accepted:
            return True
        pieces = [piece for piece in _AROUND_ACCEPTED.split(word) if piece]
        others = [piece for piece in pieces if piece not in self._accepted]
        return len(others) < len(pieces) and all(map(self._has, others))


def _plainer(word: str) -> Iterator[str]:
    """Yield the other ways in which a lexicon may have a word."""
    composed = unicodedata.normalize("NFC", word)
    plain = unicodedata.normalize("NFKC", word)
    bare = _OPTIONAL.sub("", plain)
    forms = (way for form in (composed, plain, bare) for way in (form, form.replace("’", "'")))
    yield from (form for form in dict.fromkeys(forms) if form and form != word)
