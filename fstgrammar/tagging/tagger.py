"""Applies a trained tagger to words, to running text or to CoNLL-U."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, islice, pairwise
from operator import itemgetter
from typing import TYPE_CHECKING
from unicodedata import normalize

from fstgrammar._native import tagging as kernels
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.conllu import Sentence
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import TAGGER_KIND, damaged
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK
from fstgrammar.tagging.forms import forms_of, hints_of, small_key
from fstgrammar.tagging.model import Model, stored_model
from fstgrammar.tagging.results import Analysis, Word
from fstgrammar.tagging.splitting import Piece, Splitter
from fstgrammar.text.letters import Letters

if TYPE_CHECKING:
    from fstgrammar.paradigms import Analyzer

_MOST_REMEMBERED = 200_000
_AT_ONCE = 1000
_FORM = itemgetter(0)


class Tagger:
    """Chooses a lemma and tags for each word. One object is safe to share between threads.

    Args:
        machines: what `train` returned.
        max_work: the budget of its analyzer's search for one word, as for `Transducer`.
    """

    def __init__(
        self,
        machines: Mapping[str, OpenFstObject | Machine] | Model,
        *,
        max_work: int = DEFAULT_MAX_WORK,
    ) -> None:
        if not isinstance(machines, Mapping | Model):
            raise InputError(f"a Tagger takes what `train` returned, not {type(machines).__name__}")
        if not isinstance(model := machines, Model):
            model = stored_model([as_machine(model[key]) for key in sorted(model)])
        self._model, self._dictionary = model, model.dictionary
        self._analyzer = analyzer_of(model.analyzer, max_work)
        try:
            self._kernel = kernels.Tagger(model.dictionary.compiled(), model.weights)
        except (InputError, TypeError, ValueError, AttributeError):
            raise damaged(TAGGER_KIND) from None
        self._lock = threading.Lock()
        self._numbers: dict[str, int] = {}
        self._analyses: dict[int, Analysis] = {}

    def tag(self, words: Sequence[str]) -> list[Analysis]:
        """Return an analysis for each word of one sentence."""
        return self.batch([words])[0]

    def batch(self, sentences: Iterable[Sequence[str]]) -> list[list[Analysis]]:
        """Return what `tag` would for each sentence, but sooner."""
        sentences = list(sentences)
        if any(isinstance(words, str) for words in sentences):
            raise InputError("a sentence is a list of words; for running text, call `tag_text`")
        words = list(chain.from_iterable(sentences))
        ends = list(accumulate(map(len, sentences)))
        with self._lock:
            chosen, known = self._kernel.choose(self._look_up(words), ends), self._analyses
            new = {n: w for n, w in zip(chosen, words, strict=True) if n not in known}
            known.update(zip(new, self._analyses_of(new), strict=True))
            found = [known[number] for number in chosen]
        return [found[start:end] for start, end in pairwise([0, *ends])]

    def tag_text(self, text: str) -> list[list[Word]]:
        """Return the sentences of running text, cut into words as the treebank would cut them."""
        _check([text or " "])
        return self._words(self._splitter.sentences(text))

    def tag_tokens(
        self, tokens: Iterable[tuple[str, Sequence[str], bool]]
    ) -> tuple[str, list[Word]]:
        """Return the text of what `Sentence.tokens` gives, and its words with their places."""
        text, pieces = "", list[Piece]()
        for form, words, space_after in tokens:
            start, end = len(text), len(text) + len(form)
            pieces += (Piece(word, start, end, not n) for n, word in enumerate(words))
            text += form + " " * space_after
        return text.rstrip(), self._words([pieces])[0]

    def tag_conllu(self, sentences: Iterable[Sentence]) -> Iterator[str]:
        """Yield each sentence's text with new LEMMA, UPOS and FEATS, and XPOS if it has none."""
        sentences = iter(sentences)
        while some := list(islice(sentences, _AT_ONCE)):
            found = self.batch([list(map(_FORM, sentence.words)) for sentence in some])
            yield from map(Sentence.tagged_text, some, found)

    def candidates(self, word: str) -> list[Analysis]:
        """Return the analyses that a word may get in some context, the likeliest alone first."""
        with self._lock:
            (number,) = self._look_up([word])
            return list(self._analyses_of(dict.fromkeys(range(*self._kernel.span(number)), word)))

    def knows(self, word: str) -> bool:
        """Return whether the treebank has a word, with any capitals."""
        return self._is_known(word)

    def _words(self, sentences: Sequence[Sequence[Piece]]) -> list[list[Word]]:
        found = self.batch([[piece.word for piece in pieces] for pieces in sentences])
        return [
            [
                Word(*piece[:3], analysis, self._is_known(piece.word), token - 1)
                for piece, analysis, token in zip(
                    pieces, analyses, accumulate(p.starts_token for p in pieces), strict=True
                )
            ]
            for pieces, analyses in zip(sentences, found, strict=True)
        ]

    def _look_up(self, words: Sequence[str]) -> list[int]:
        numbers, dotless = self._numbers, self._dictionary.dotless
        if len(numbers) > _MOST_REMEMBERED:
            numbers.clear()
            self._analyses.clear()
            self._kernel.forget()
        _check(words)
        if new := [word for word in dict.fromkeys(words) if word not in numbers]:
            spelled = [normalize("NFC", word) for word in new]
            self._kernel.add(forms_of(spelled, hints_of(spelled, self._analyzer, dotless), dotless))
            numbers.update(zip(new, range(len(numbers), len(numbers) + len(new)), strict=True))
        return [numbers[word] for word in words]

    def _analyses_of(self, words: Mapping[int, str]) -> Iterator[Analysis]:
        """Yield the analyses of some candidates, which are given with their words."""
        capitals, tags, new = self._model.capitals, self._dictionary.tags, tuple.__new__
        for word, (small, n) in zip(words.values(), self._kernel.candidates([*words]), strict=True):
            lemma = capitals.spelled(normalize("NFC", word), small, tags[n][0]) if capitals else "_"
            yield new(Analysis, (lemma, *tags[n]))

    @cached_property
    def _is_known(self) -> Callable[[str], bool]:
        return knower(self._dictionary.forms, self._dictionary.dotless)

    @cached_property
    def _splitter(self) -> Splitter:
        return Splitter(Letters.of(self._dictionary.forms), self._is_known, self._model.splits)


def knower(forms: Sequence[str], dotless: bool) -> Callable[[str], bool]:
    """Return a function that tells whether a word is among some, with any capitals."""
    known = frozenset(small_key(form, dotless) for form in forms)
    return lambda word: small_key(normalize("NFC", word), dotless) in known


def analyzer_of(machines: Sequence[Machine], max_work: int = DEFAULT_MAX_WORK) -> Analyzer | None:
    """Return the analyzer of some machines, if there are any."""
    if not machines:
        return None
    from fstgrammar.paradigms.applying.analyzer import Analyzer

    return Analyzer(*machines, max_work=max_work)


def load(path: StrPath) -> Tagger:
    """Open the file of a tagger.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or holds no tagger.
    """
    try:
        return Tagger(dict(read_machines(path, symbols=True)))
    except FstGrammarError as error:
        error.path = display_name(path)
        raise


def _check(words: Sequence[str]) -> None:
    if not all(issubclass(kind, str) for kind in set(map(type, words))) or not all(words):
        wrong = next(word for word in words if not isinstance(word, str) or not word)
        raise InputError(f"a word or a text is a str that is not empty, not {wrong!r:.60}")
    check_text(" ".join(words))
