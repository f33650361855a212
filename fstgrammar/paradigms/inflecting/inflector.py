"""Guesses a form from a lemma and any tags, by edits that are learned from all known forms.

One transducer reads a word from its start and another from its end, so each affix is written once
beside its stem. The form wins that the two find likeliest together.
"""

from __future__ import annotations

import base64
import random
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from fstgrammar._native import learning as kernels
from fstgrammar.errors import FormatError, InputError, LimitError
from fstgrammar.fst.metadata import damaged
from fstgrammar.paradigms.models.derivations import MAX_LETTERS
from fstgrammar.paradigms.models.model import KIND
from fstgrammar.paradigms.tables.table import Row, tidy
from fstgrammar.paradigms.tables.tags import cell_of
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.text.vowels import find_vowels

VERSION = 1
MAX_ROWS, QUICK_ROWS = 20_000, 2_000
"""Of more forms, it learns from a sample of this size."""
MAX_ALPHABET = 500
"""Rarer letters than these are only copied, since each is scored at every step."""
MAX_BEAM = 100
_DIRECTIONS = (1, -1)
_SYLLABLES = re.compile("[\uac00-\ud7a3]+")


def train_inflector(rows: Sequence[Row], quickly: bool = False) -> dict[str, Any]:
    """Return the plain data of an inflector."""
    usable = [row for row in rows if max(map(len, row)) <= MAX_LETTERS]
    size = min(len(usable), QUICK_ROWS if quickly else MAX_ROWS)
    sample = [(_cut(a), _cut(b), tags) for a, b, tags in random.Random(0).sample(usable, size)]
    counts = Counter("".join(form for _, form, _ in sample))
    letters = "".join(sorted(letter for letter, _ in counts.most_common(MAX_ALPHABET)))
    sample = [row for row in sample if set(row[1]).issubset(letters)]
    vowels = find_vowels({word for row in sample for word in row[:2]})
    weights = []
    for way in _DIRECTIONS:
        trainer = kernels.EditTrainer(
            _numbers(letters),
            _numbers(vowels),
            [_numbers(lemma[::way]) for lemma, _, _ in sample],
            [_tag_numbers(tags) for _, _, tags in sample],
            [_numbers(form[::way]) for _, form, _ in sample],
        )
        network = trainer.train(**_schedule(len(sample), quickly))
        weights.append(base64.b64encode(network).decode())
    return {
        "version": VERSION,
        "letters": letters,
        "vowels": vowels,
        "weights": weights,
        "rows": "\n".join(map("\t".join, rows)),
    }


def _schedule(size: int, quickly: bool) -> dict[str, Any]:
    """More forms need fewer passes and fewer invented stems, and can spare their rare features."""
    scarcity = 100 / max(size, 100)
    return {
        "passes": round((25 if quickly else 50) * scarcity**0.46),
        "rate": 0.04 * scarcity**0.15,
        "invented": 0.85 * scarcity**0.25,
        "least_count": 1 + size // 4000,
    }


def stored_rows(fields: Mapping[str, Any]) -> list[Row]:
    """Return the known forms, which are quicker to read here than from their paradigms."""
    try:
        if fields["version"] != VERSION:
            raise FormatError(
                f"this fstgrammar reads version {VERSION} of a model's inflector, not "
                f"{str(fields['version'])[:20]!r}; upgrade it, or train the model again"
            )
        rows = (line.split("\t") for line in fields["rows"].split("\n"))
        return [(lemma, form, tags) for lemma, form, tags in rows]
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise (error if isinstance(error, FormatError) else damaged(KIND)) from None


class Inflector:
    """Applies what `train_inflector` returned. One object is safe to share between threads."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        try:
            alphabet = _numbers(fields["letters"]), _numbers(fields["vowels"])
            self._transducers = {
                way: kernels.EditTransducer(*alphabet, base64.b64decode(network))
                for way, network in zip(_DIRECTIONS, fields["weights"], strict=True)
            }
        except (KeyError, TypeError, ValueError, FormatError, InputError):
            raise damaged(KIND) from None

    def guess(self, lemma: str, tags: str, nbest: int = 1) -> list[tuple[str, float]]:
        """Return from one to `nbest` forms with their costs, best first.

        Raises:
            LimitError: the lemma is too long.
        """
        if len(lemma) > MAX_LETTERS:
            raise LimitError(f"{lemma[:60]!r} is too long to inflect; the most is {MAX_LETTERS}")
        word, cell = _numbers(_cut(lemma)), _tag_numbers(tags)
        found: dict[tuple[int, ...], dict[int, float]] = {}
        least = dict.fromkeys(self._transducers, 0.0)
        for way, transducer in self._transducers.items():
            guesses = transducer.guess(word[::way], cell, min(2 * nbest - 1, MAX_BEAM))
            least[way] = guesses[0][1] if guesses else 0.0
            for form, cost in guesses:
                found.setdefault(tuple(form[::way]), {}).setdefault(way, cost)
        # A form that one transducer did not find is taken to cost at least as much as its best.
        hopes = sorted((sum((least | costs).values()), form) for form, costs in found.items())
        ranked: list[tuple[float, str]] = []
        for hope, letters in hopes or [(0.0, tuple(word))]:
            if len(ranked) >= nbest and hope >= sorted(ranked)[nbest - 1][0]:
                break
            check_deadline()
            costs = found.get(letters, {})
            total = sum(
                costs[way] if way in costs else transducer.cost(word[::way], cell, letters[::way])
                for way, transducer in self._transducers.items()
            )
            ranked.append((total, tidy("".join(map(chr, letters))) or lemma))
        best: dict[str, float] = {}
        for cost, text in sorted(ranked):
            # A cost of 0 is a known form's.
            best.setdefault(text, max(round(cost / len(_DIRECTIONS), 4), 1e-4))
        return list(best.items())[:nbest]


def _cut(word: str) -> str:
    """Part Korean syllables into their letters, which is where affixes join."""
    return _SYLLABLES.sub(lambda found: unicodedata.normalize("NFD", found[0]), word)


def _numbers(text: str) -> list[int]:
    return list(map(ord, text))


@lru_cache(maxsize=1 << 14)
def _tag_numbers(tags: str) -> list[int]:
    return [zlib.crc32(tag.encode()) for tag in cell_of(tags)]
