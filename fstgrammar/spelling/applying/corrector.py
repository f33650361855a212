"""Applies a spelling model to words and to running text."""

from __future__ import annotations

import copy
import heapq
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError, check_count
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import Keys, read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.runtime.results import Result
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK
from fstgrammar.spelling.applying.search import Search
from fstgrammar.spelling.applying.casing import spellings
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.applying.policy import is_fit
from fstgrammar.spelling.applying.results import Correction
from fstgrammar.spelling.model import TextPolicy, description_of
from fstgrammar.spelling.pairs import nfc
from fstgrammar.text.prose import Scanner
from fstgrammar.text.words import LONGEST_WORD

if TYPE_CHECKING:
    from fstgrammar.ngram import LanguageModel
    from fstgrammar.spelling.applying.context import Context

_DEPTH = 8
"""In running text, a word stays if none of this many outputs is fit to stand for it. An n-gram
model chooses among as many."""


def _context_of(lm: LanguageModel | StrPath, weight: float) -> Context:
    from fstgrammar.spelling.applying.context import (
        Context,  # It needs NumPy, which is slow to import.
    )

    return Context(lm, weight)


class Corrector:
    """A spelling corrector. One object is safe to share between threads.

    Args:
        machines: what `train` returned; or any transducer from wrong words to right ones.
        lm: an n-gram model, which chooses among the suggestions in running text.
        lm_weight: how much it counts against the corrector's own costs.
        max_work: the budget of the search for one word, as for `Transducer`.
    """

    def __init__(
        self,
        machines: Mapping[str, OpenFstObject | Machine] | OpenFstObject | Machine,
        *,
        lm: LanguageModel | StrPath | None = None,
        lm_weight: float = 1.0,
        max_work: int = DEFAULT_MAX_WORK,
    ) -> None:
        self._context = None if lm is None else _context_of(lm, lm_weight)
        given = machines.values() if isinstance(machines, Mapping) else [machines]
        self.machines = tuple(map(as_machine, given))
        if not self.machines:
            raise InputError("a corrector needs at least one machine")
        self.description = about = description_of(self.machines)
        self._policy = about.text if about else TextPolicy(False, False, True)
        self._scanner = Scanner(self._policy.misread)
        self._knows_words = bool(about and (about.lexicon or about.chosen.method == "default"))
        self._candidates = about.chosen.candidates if about and about.lexicon else None
        is_default = bool(about and about.chosen.method == "default")
        searched = self.machines[: -1 if self._candidates else None]
        self._search = Search(searched, is_default, max_work)

    def with_context(self, lm: LanguageModel | StrPath, lm_weight: float = 1.0) -> Corrector:
        """Return a corrector that shares this one's machines, and has that n-gram model."""
        other = copy.copy(self)
        other._context = _context_of(lm, lm_weight)
        return other

    def suggest(self, word: str, nbest: int = 1) -> list[Result]:
        """Return the best outputs for one word as it is, best first.

        A word with no output at all is its own suggestion, at an infinite cost.
        """
        return self.suggest_all([word], nbest)[0]

    def suggest_all(
        self, words: Iterable[str], nbest: int = 1, *, threads: int = 1
    ) -> list[list[Result]]:
        """Return the suggestions for each word. `threads=0` uses every core."""
        check_count("nbest", nbest, 1)
        words = _checked(words)
        keys = list(map(nfc, words)) if self.description else words
        distinct = [key for key in dict.fromkeys(keys) if 0 < len(key) <= LONGEST_WORD]
        found = dict(zip(distinct, self._outputs(distinct, nbest, threads), strict=True))
        return [
            _with_spelling(found.get(key) or [Result(word, math.inf)], key, word)
            for word, key in zip(words, keys, strict=True)
        ]

    def correct_words(self, words: Iterable[str], *, threads: int = 1) -> list[str]:
        """Return the best output for each word as it is."""
        return [found[0].output for found in self.suggest_all(words, threads=threads)]

    def correct(self, text: str) -> str:
        """Return running text with its words corrected, and all else as it was."""
        return self.correct_texts([text])[0]

    def correct_texts(self, texts: Iterable[str], *, threads: int = 1) -> list[str]:
        """Return each text corrected. That is faster than one by one, since words repeat."""
        texts = _checked(texts)
        found = self.corrections_of(texts, threads=threads)
        return [rewritten(text, some)[0].output for text, some in zip(texts, found, strict=True)]

    def corrections(self, text: str, nbest: int = 1) -> list[Correction]:
        """Return the words of running text that have a suggestion other than themselves."""
        return self.corrections_of([text], nbest)[0]

    def corrections_of(
        self, texts: Iterable[str], nbest: int = 1, *, threads: int = 1
    ) -> list[list[Correction]]:
        """Return the corrections of each text. `rewritten` applies them."""
        check_count("nbest", nbest, 1)
        texts = _checked(texts)
        spans = [list(self._scanner.spans(text)) for text in texts]
        words = {text[i:j]: None for text, some in zip(texts, spans, strict=True) for i, j in some}
        found = self._suggest_in_text(list(words), _DEPTH if self._context else nbest, threads)
        corrections = [
            [Correction(text[i:j], i, j, found[text[i:j]]) for i, j in some if text[i:j] in found]
            for text, some in zip(texts, spans, strict=True)
        ]
        if context := self._context:
            return [context.best(*pair, nbest) for pair in zip(texts, corrections, strict=True)]
        return corrections

    def knows(self, words: Iterable[str]) -> list[bool]:
        """Return whether each word, as it is, is in the lexicon or right in the default's pairs."""
        words = list(map(nfc, _checked(words)))
        if not self._knows_words:
            return [False] * len(words)
        return [*map(self.checker.knows if self.checker.dictionary else self.checker.lists, words)]

    @cached_property
    def checker(self) -> Checker:
        """What says whether a word of running text is known."""
        return Checker(self.machines, self.description)

    def _outputs(self, words: Sequence[str], nbest: int, threads: int) -> list[list[Result]]:
        found = self._search.results(words, self._candidates or nbest, threads)
        if not self._candidates:
            return found
        # Section 5.6: those of the tagger's best that are in the lexicon, or else all of them.
        known = iter(self.knows(result.output for results in found for result in results))
        return [([r for r in results if next(known)] or results)[:nbest] for results in found]

    def _suggest_in_text(
        self, words: Sequence[str], nbest: int, threads: int
    ) -> dict[str, tuple[Result, ...]]:
        """Return the suggestions for those words that have any but themselves."""
        ways = [(word, *way) for word in words for way in spellings(word, self._policy)]
        if self._policy.keeps_known:
            is_known = self.knows(key for _, key, _ in ways)
            known = {way[0] for way, flag in zip(ways, is_known, strict=True) if flag}
            ways = [way for way in ways if way[0] not in known]
        costs: dict[str, dict[str, float]] = {word: {} for word, _, _ in ways}
        # Outputs may be unfit, or the same but for case.
        for depth in [1, _DEPTH] if nbest == 1 else [2 * nbest + _DEPTH]:
            found, again = self.suggest_all([way[1] for way in ways], depth, threads=threads), []
            for way, results in zip(ways, found, strict=True):
                word = way[0]
                outputs = [(self._in_place(way, output), cost) for output, cost in results]
                fits = [output == word or is_fit(word, output) for output, _ in outputs]
                if not all(fits) and depth < _DEPTH:
                    again.append(way)
                elif any(fits[:_DEPTH]):
                    for (output, cost), fit in zip(outputs, fits, strict=True):
                        if fit and cost < costs[word].get(output, math.inf):
                            costs[word][output] = cost
            ways = again
        ranked = {
            word: sorted(map(Result._make, some.items()), key=_rank)[:nbest]
            for word, some in costs.items()
        }
        return {w: tuple(r) for w, r in ranked.items() if any(output != w for output, _ in r)}

    def _in_place(self, way: tuple[str, str, Callable[[str], str]], output: str) -> str:
        """Return an output as it would stand in the text.

        A digit or a sign may well be meant, so with a lexicon only a known word replaces it. An
        unknown one counts for the word itself, or a known word that is further off would win.
        """
        word, key, restore = way
        has_signs = any(c in self._policy.misread for c in word)
        has_lexicon = self.description and self.description.lexicon
        if output == key or (has_signs and has_lexicon and not self.knows([output])[0]):
            return word
        return restore(output)


def load(
    path: StrPath,
    key: Keys = None,
    *,
    lm: LanguageModel | StrPath | None = None,
    lm_weight: float = 1.0,
) -> Corrector:
    """Open a spelling model, or any transducer of words, without importing Pynini.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or is a lexicon or a model of another kind.
    """
    machines = dict(read_machines(path, key))
    try:
        corrector = Corrector(machines, lm=lm, lm_weight=lm_weight)
        if corrector.description is None:
            _check_corrects(corrector.machines)
    except FstGrammarError as error:
        error.path = error.path or display_name(path)
        raise
    return corrector


def _check_corrects(machines: Sequence[Machine]) -> None:
    """A lexicon is easily given in place of the model that it was meant for."""
    from fstgrammar.paradigms.applying.lexical import count_tags

    advice = "to correct to its words, give it to `fstc spell train` as --lexicon"
    if all((machine.graph.inputs == machine.graph.outputs).all() for machine in machines):
        raise InputError(f"this is an acceptor, which changes no word; {advice}")
    read, written = count_tags(machines)
    if bool(read) != bool(written):
        message = f"one side of the model has tags, as an analyzer's does; {advice}"
        warnings.warn(message, FstGrammarWarning, stacklevel=3)


def rewritten(text: str, corrections: Sequence[Correction], nbest: int = 1) -> list[Result]:
    """Return the best texts that some corrections make, each at the sum of its words' costs."""
    best: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0, ())]
    # A choice lists only the words that do not get their first suggestion.
    for index, correction in enumerate(corrections):
        grown = (
            (total + cost, (*choice, (index, rank)) if rank else choice)
            for total, choice in best
            for rank, (_, cost) in enumerate(correction.suggestions[:nbest])
        )
        best = heapq.nsmallest(nbest, grown)
    results = []
    for total, choice in best:
        pieces, last, ranks = [], 0, dict(choice)
        for index, (_, start, end, suggestions) in enumerate(corrections):
            pieces += [text[last:start], suggestions[ranks.get(index, 0)].output]
            last = end
        results.append(Result("".join(pieces) + text[last:], float(total)))
    return results


def _rank(result: Result) -> tuple[float, int, bytes]:
    """The order of a transducer's outputs."""
    return result.cost, len(code := result.output.encode()), code


def _with_spelling(results: list[Result], key: str, word: str) -> list[Result]:
    """A word that stays keeps its own way of writing accents."""
    return [Result(word, r.cost) if r.output == key else r for r in results]


def _checked(texts: Iterable[str]) -> list[str]:
    if isinstance(texts, str):
        raise InputError("this takes many texts, not a single str")
    if not isinstance(texts, Iterable):
        raise InputError(f"this takes many texts, not {type(texts).__name__}")
    texts = list(texts)
    for text in (text for text in texts if not isinstance(text, str)):
        raise InputError(f"the input must be a str, not {type(text).__name__}")
    check_text("".join(texts))
    return texts
