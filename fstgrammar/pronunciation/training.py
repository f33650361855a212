"""Learns pronunciations: it aligns letters with phones, and trains a perceptron on that."""

from __future__ import annotations

import random
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fstgrammar._native import pronunciation as kernels
from fstgrammar.errors import FstGrammarWarning, InputError, LimitError, check_count
from fstgrammar.files.pronunciations import Entry
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.bridge import handed_over
from fstgrammar.fst.metadata import with_metadata
from fstgrammar.learning.alignment import Aligned, align
from fstgrammar.progress import tell
from fstgrammar.pronunciation.inventory import Inventory, spelled
from fstgrammar.pronunciation.lexicons import Lexicons, read_entries
from fstgrammar.pronunciation.machine import plain_machine
from fstgrammar.pronunciation.model import FORMAT_VERSION, KIND, Model, listing
from fstgrammar.text.vowels import find_vowels

if TYPE_CHECKING:
    import pynini

MAX_PHONES, LONGEST_PIECE = 60_000, 12

_FIRST_CODE = 0xF0000
"""For alignment, each phone is a character from here on, which no letter is."""
_RAREST = 1 / 3000
"""A letter may stand for a piece that it stands for this often. Rarer ones are misaligned."""
_MOST_RUNS, _WORDS_IN_ALL_RUNS = 3, 20_000
_MANY_WORDS = 30_000
"""So many need fewer passes."""
_PORTION = 5000


def train(
    lexicons: Lexicons, *, plain: bool | None = None, epochs: int | None = None, **table: Any
) -> pynini.Fst:
    """Return a model for `Pronouncer`, or for `fstgrammar.save`.

    Args:
        lexicons: files, or pairs of a word and its phones.
        plain: whether the outputs are plain text, and not phones separated by spaces. By default
            they are if most have no more spaces than their words.
        epochs: the number of passes over the words.
        table: what settles how a table is read, such as `columns` and `encoding`.

    Raises:
        InputError: a file cannot be read, or has no word that can be aligned with its phones.
    """
    entries = read_entries(lexicons, TableOptions(**table))
    model, aligned = learn(entries, plain, epochs)
    tell("compiling", 0)
    machine = plain_machine(entries, aligned, model)
    return handed_over(with_metadata(machine, KIND, FORMAT_VERSION, model.fields()))


def learn(
    entries: Sequence[Entry], plain: bool | None, epochs: int | None
) -> tuple[Model, list[list[tuple[int, int]]]]:
    """Return the model, and each word that it learned from as its letters and their pieces."""
    if epochs is not None:
        check_count("epochs", epochs, 1)
    if plain is None:
        plain = 2 * sum(e.phones.count(" ") > e.word.count(" ") for e in entries) < len(entries)
    outputs = [list(entry.phones) if plain else entry.phones.split() for entry in entries]
    phones = sorted({phone for some in outputs for phone in some})
    if len(phones) > MAX_PHONES:
        raise LimitError(f"there are over {MAX_PHONES:,} phones; if they are text, give --plain")
    codes = {phone: chr(_FIRST_CODE + number) for number, phone in enumerate(phones)}
    # A transliteration keeps its capitals, if it has any.
    folds_case = not plain or all(phone == phone.lower() for phone in phones)
    pairs = [
        (spelled(entry.word, folds_case), "".join(map(codes.__getitem__, some)))
        for entry, some in zip(entries, outputs, strict=True)
    ]
    tell("aligning", 0)
    aligned = _aligned(pairs)
    inventory, numbers = _inventory(aligned, phones, folds_case)
    units = [list(zip(*pair, strict=True)) for pair in aligned]
    usable = [[numbers[u] for u in some] for some in units if all(u in numbers for u in some)]
    weights = _weights(inventory, usable, epochs or (7 if len(usable) < _MANY_WORDS else 4))
    return Model(listing(entries), "" if plain else " ", inventory, weights), usable


def _aligned(pairs: Sequence[tuple[str, str]]) -> list[Aligned]:
    """A letter may stand for as many phones as all but the abbreviations need."""
    needs = sorted(-(-len(phones) // len(word)) for word, phones in pairs)
    longest = min(needs[len(needs) * 99 // 100] + 1, LONGEST_PIECE)
    if not (aligned := align(pairs, longest=longest)):
        raise InputError(
            "no word has letters enough for its phones; check the order of the columns"
        )
    if 20 * (lost := len(pairs) - len(aligned)) > len(pairs):
        message = f"{lost:,} words are too long, or have too many phones for their letters"
        warnings.warn(f"{message}; they are only listed", FstGrammarWarning, stacklevel=4)
    return aligned


def _inventory(
    aligned: Sequence[Aligned], phones: Sequence[str], folds_case: bool
) -> tuple[Inventory, dict[tuple[str, str], tuple[int, int]]]:
    """Return the inventory, and the numbers of each letter and piece that go together."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for (letter, piece), count in Counter(u for a in aligned for u in zip(*a, strict=True)).items():
        uses[letter][piece] = count
    letters, pieces, options = "".join(sorted(uses)), {"": 0}, []
    numbers: dict[tuple[str, str], tuple[int, int]] = {}
    for number, letter in enumerate(letters, 1):
        least = _RAREST * uses[letter].total()
        kept = [
            p for n, (p, count) in enumerate(uses[letter].most_common()) if count >= least or not n
        ]
        options.append([pieces.setdefault(piece, len(pieces)) for piece in kept])
        numbers |= {(letter, piece): (number, pieces[piece]) for piece in kept}
    inventory = Inventory(
        letters,
        phones,
        [[ord(code) - _FIRST_CODE for code in piece] for piece in pieces],
        options,
        find_vowels(pair.input for pair in aligned),
        [ord(code) - _FIRST_CODE for code in find_vowels(pair.output for pair in aligned)],
        folds_case,
    )
    return inventory, numbers


def _weights(
    inventory: Inventory, words: Sequence[Sequence[tuple[int, int]]], epochs: int
) -> bytes:
    """The weights of several runs are averaged, which helps small lexicons."""
    letters, pieces = ([[unit[side] for unit in word] for word in words] for side in (0, 1))
    trainer = kernels.Trainer(inventory.compiled(), letters, pieces)
    order, rng = list(range(len(words))), random.Random(0)
    runs = min(max(_WORDS_IN_ALL_RUNS // max(len(words), 1), 1), _MOST_RUNS)
    for done in range(runs * epochs):
        tell("training", done, runs * epochs)
        rng.shuffle(order)
        for start in range(0, len(order), _PORTION):  # In portions, so that Ctrl-C is heard.
            trainer.train(order[start : start + _PORTION])
        if (done + 1) % epochs == 0:
            trainer.keep(1 / runs)
    return trainer.weights()
