"""Applies a spelling model to words and to running text."""

from __future__ import annotations

import copy
import heapq
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError, check_count
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import Keys, read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import damaged
from fstgrammar.runtime.results import Result
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK
from fstgrammar.spelling.applying.candidates import Candidates
from fstgrammar.spelling.applying.checker import Checker
from fstgrammar.spelling.applying.policy import Caution
from fstgrammar.spelling.applying.results import Correction
from fstgrammar.spelling.applying.running_text import RunningText
from fstgrammar.spelling.applying.search import Search
from fstgrammar.spelling.applying.spaces import Spaces
from fstgrammar.spelling.model import KIND, TextPolicy, description_of
from fstgrammar.spelling.pairs import nfc
from fstgrammar.text.words import LONGEST_WORD

if TYPE_CHECKING:
    from fstgrammar.ngram import LanguageModel
    from fstgrammar.spelling.applying.context import Context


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
        caution: how sure it must be to change a word of running text. 0 changes the most.
        real_words: whether the n-gram model may replace a known word by a neighbour.
        max_work: the budget of the search for one word, as for `Transducer`.
    """

    def __init__(
        self,
        machines: Mapping[str, OpenFstObject | Machine] | OpenFstObject | Machine,
        *,
        lm: LanguageModel | StrPath | None = None,
        lm_weight: float = 1.0,
        caution: float = 1.0,
        real_words: bool = False,
        max_work: int = DEFAULT_MAX_WORK,
    ) -> None:
        context = None if lm is None else _context_of(lm, lm_weight)
        given = machines.values() if isinstance(machines, Mapping) else [machines]
        self.machines = tuple(map(as_machine, given))
        if not self.machines:
            raise InputError("a corrector needs at least one machine")
        self.description = about = description_of(self.machines)
        self._candidates = about.chosen.candidates if about and about.lexicon else None
        self._is_default = bool(about and about.chosen.method == "default")
        searched = self.machines[: -1 if self._candidates else None]
        self._search = Search(searched, self._is_default, max_work)
        self._set(context, caution, real_words)

    def with_context(
        self, lm: LanguageModel | StrPath, lm_weight: float = 1.0, *, real_words: bool = False
    ) -> Corrector:
        """Return a corrector that shares this one's machines, and has that n-gram model."""
        return self._copy(_context_of(lm, lm_weight), self._caution.level, real_words)

    def with_caution(self, caution: float) -> Corrector:
        """Return a corrector that shares this one's machines, and has another caution."""
        return self._copy(self._context, caution, self._real_words)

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
        return self._suggestions(_checked(words), nbest, threads)

    def correct_words(self, words: Iterable[str], *, threads: int = 1) -> list[str]:
        """Return the best output for each word as it is."""
        if self._candidates:
            return [found[0].output for found in self.suggest_all(words, threads=threads)]
        words = _checked(words)
        keys, distinct = self._keys(words)
        best = dict(zip(distinct, self._search.best(distinct, threads), strict=True))
        if keys is words:
            return list(map(best.get, words, words))
        pairs = zip(words, keys, strict=True)
        return [word if best.get(key, key) == key else best[key] for word, key in pairs]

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
        check_count("threads", threads, 0)
        lookup = partial(self._suggestions, threads=threads)
        candidates, spaces = self._parts
        finder = RunningText(
            self.checker, candidates, spaces, self._caution, self._context, self._real_words
        )
        return finder.corrections(_checked(texts), nbest, lookup)

    def knows(self, words: Iterable[str]) -> list[bool]:
        """Return whether each word, as it is, is in the lexicon or right in the default's pairs."""
        words = list(map(nfc, _checked(words)))
        if not self.checker.has_words:
            return [False] * len(words)
        return [*map(self.checker.knows if self.checker.dictionary else self.checker.lists, words)]

    @cached_property
    def checker(self) -> Checker:
        """What says whether a word of running text is known."""
        return Checker(self.machines, self.description)

    @cached_property
    def _parts(self) -> tuple[Candidates, Spaces | None]:
        about, spaces = self.description, None
        if self._is_default and about and about.lexicon:
            figures = self._number("offset", 0), self._number("scale", 1), self._number("least", 0)
            spaces = Spaces(self.checker, *figures)
        policy = about.text if about else TextPolicy(False, False, True)
        return Candidates(self.checker, policy, spaces), spaces

    def _number(self, name: str, default: float) -> float:
        """Return a figure of the lexicon."""
        lexicon = (self.description and self.description.lexicon) or {}
        if not isinstance(value := lexicon.get(name, default), int | float):
            raise damaged(KIND)
        return value

    def _set(self, context: Context | None, caution: float, real_words: bool) -> None:
        if real_words and not context:
            raise InputError("real words are changed only by their context, so this needs an --lm")
        if real_words and not self._is_default:
            raise InputError("--real-words needs a model of the default method")
        is_learned = not (
            self._is_default and self.description and self.description.text.keeps_known
        )
        self._caution = Caution(caution, is_learned, max(self._number("states", 1), 1))
        self._context, self._real_words = context, real_words

    def _copy(self, context: Context | None, caution: float, real_words: bool) -> Corrector:
        self._parts  # noqa: B018  Made once, for all copies.
        other = copy.copy(self)
        other._set(context, caution, real_words)
        return other

    def _keys(self, words: Sequence[str]) -> tuple[Sequence[str], list[str]]:
        """Return each word as the machines read it, and those of these that are searched."""
        is_read_so = not self.description or "".join(words).isascii()
        keys = words if is_read_so else list(map(nfc, words))
        return keys, [key for key in dict.fromkeys(keys) if 0 < len(key) <= LONGEST_WORD]

    def _suggestions(
        self, words: Sequence[str], nbest: int, threads: int, **limits: Any
    ) -> list[list[Result]]:
        keys, distinct = self._keys(words)
        outputs = self._search.results(distinct, self._candidates or nbest, threads, **limits)
        if self._candidates:
            # Section 5.6: those of the tagger's best that are in the lexicon, or else all of them.
            known = iter(self.knows(result.output for results in outputs for result in results))
            outputs = [
                ([r for r in rs if next(known)] or rs)[: None if limits else nbest]
                for rs in outputs
            ]
        found = dict(zip(distinct, outputs, strict=True))
        return [
            _with_spelling(found.get(key) or [Result(word, math.inf)], key, word)
            for word, key in zip(words, keys, strict=True)
        ]


def load(
    path: StrPath,
    key: Keys = None,
    *,
    lm: LanguageModel | StrPath | None = None,
    lm_weight: float = 1.0,
    caution: float = 1.0,
    real_words: bool = False,
) -> Corrector:
    """Open a spelling model, or any transducer of words, without importing Pynini.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or is a lexicon or a model of another kind.
    """
    machines = dict(read_machines(path, key))
    try:
        corrector = Corrector(
            machines, lm=lm, lm_weight=lm_weight, caution=caution, real_words=real_words
        )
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


def _with_spelling(results: list[Result], key: str, word: str) -> list[Result]:
    """A word that stays keeps its own way of writing accents."""
    if key == word:
        return results[:]
    return [Result(word, r.cost) if r.output == key else r for r in results]


def _checked(texts: Iterable[str]) -> list[str]:
    if isinstance(texts, str):
        raise InputError("this takes many texts, not a single str")
    if not isinstance(texts, Iterable):
        raise InputError(f"this takes many texts, not {type(texts).__name__}")
    texts = list(texts)
    try:
        joined = "".join(texts)
    except TypeError:
        other = next(text for text in texts if not isinstance(text, str))
        raise InputError(f"the input must be a str, not {type(other).__name__}") from None
    check_text(joined)
    return texts
