"""Inputs that show what a model does: those of its tests, or else some drawn from it."""

from __future__ import annotations

import math
import re
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING, TypeVar

from fstgrammar._native.search import best_paths
from fstgrammar.build.case_lines import CaseLine
from fstgrammar.errors import FstGrammarError
from fstgrammar.fst.inspection.sampling import sample
from fstgrammar.fst.machine import PRECISION, Machine
from fstgrammar.fst.metadata import read_metadata, without_metadata
from fstgrammar.fst.pushdown import is_pushdown, parentheses
from fstgrammar.paradigms import Analyzer
from fstgrammar.pronunciation import model as g2p
from fstgrammar.runtime.deadlines import Deadline, check_deadline
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK
from fstgrammar.service.models import Served
from fstgrammar.service.sources import cases_of
from fstgrammar.spelling import Corrector
from fstgrammar.tagging.dictionary import Dictionary
from fstgrammar.tagging.model import stored_model

if TYPE_CHECKING:
    from fstgrammar.ngram import LanguageModel

MOST = 6
_LONGEST = 200
_SECONDS = 2
_DRAWS = 60
_MOST_ARCS = 3_000_000
_MOST_KEYS = 20
_LENGTHS = (10, 24, None)
"""Short strings read best, so longer ones are drawn only from a machine that has no others."""
# A random path through a normalizer is gibberish, so it is first asked what it makes of these.
_WRITTEN = ("$12.50", "2024-03-21", "3 kg", "10:30", "25%", "1,250", "twenty three")

_Item = TypeVar("_Item")


def examples_of(model: Served) -> dict[str, object]:
    """Return `examples` for the first operation, and those for the other direction and for keys."""
    with Deadline(time.monotonic() + 2 * _SECONDS):
        return _examples(model)


def _examples(model: Served) -> dict[str, object]:
    cases = [case for case in cases_of(model.path) if case.expected and case.relation != "excludes"]
    if model.analyzer:
        analyzer, tested = model.analyzer, _spread(cases)
        sides = (text for case in tested for text in (case.input, case.expected[0].output))
        words = _chosen(_words(analyzer, sides)) or _chosen(_forms(model, analyzer))
        return {"examples": words, "inverse_examples": _chosen(_lemmas(analyzer, words))}
    if model.operations != ["apply"]:
        return {"examples": _chosen(_tested(cases, None, False)) or _chosen(_drawn(model))}
    by_key, handed = {}, list[str]()
    for key in model.keys[:_MOST_KEYS]:
        by_key[key] = _of_machine(model, cases, key, handed)
        handed = by_key[key]["inverse_examples"]
    return {**_of_machine(model, cases, None), "examples_by_key": by_key}


def _chosen(texts: Iterable[str]) -> list[str]:
    """Take the first few that differ, or as many as are found in time."""
    found: dict[str, None] = {}
    with suppress(FstGrammarError), Deadline(time.monotonic() + _SECONDS):
        for text in texts:
            if text.strip() and len(text) <= _LONGEST and text.replace("\t", "").isprintable():
                found[text] = None
            if len(found) == MOST:
                break
    return list(found)


def _spread(items: Sequence[_Item]) -> Iterator[_Item]:
    """Yield a few from all over a list, and then all of it."""
    return chain(items[:: max(len(items) // MOST, 1)], items)


def _tested(cases: Sequence[CaseLine], key: str | None, inverse: bool) -> Iterator[str]:
    own = [case for case in cases if case.heading.key == key]
    yield from (c.input for c in _spread([c for c in own if c.heading.inverse == inverse]))
    others = [case for case in own if case.heading.inverse != inverse]
    yield from (case.expected[0].output for case in _spread(others))


def _pairs(machine: Machine, draws: int = _DRAWS) -> Iterator[tuple[str, str]]:
    """Yield random inputs with their outputs. Plain words that are changed come first."""

    def oddness(pair: tuple[str, str]) -> tuple[bool, bool, bool, float]:
        text = pair[0]
        rarity = -sum(math.log(uses[c]) if c.isalnum() else 0 for c in text) / (len(text) or 1)
        return text == pair[1], len(text) < 3, text != text.lower(), rarity

    for length in _LENGTHS if machine.graph.num_arcs <= _MOST_ARCS else ():
        check_deadline()
        with suppress(FstGrammarError):
            drawn = sample(_plain(machine), draws, side="pairs", max_length=length)
            uses = Counter(c for text, _ in drawn for c in text)
            yield from sorted(drawn, key=oddness)


def _plain(machine: Machine) -> Machine:
    """Without its parentheses a pushdown transducer accepts too much, so its draws are checked."""
    if not is_pushdown(machine):
        return without_metadata(machine)
    labels = [label for pair in parentheses(machine) for label in pair]
    return Machine(machine.graph.renumbered(labels, [0] * len(labels)))


def _changed(texts: Iterable[str], apply: Callable[[str], str | None]) -> Iterator[str]:
    """Yield the texts that have an output, each without the characters that play no part.

    A rule copies any text, so most of a random one is noise around the context that it needs.
    """

    def change(text: str) -> tuple[Counter[str], Counter[str]] | None:
        if (output := apply(text)) is None:
            return None
        return Counter(text) - Counter(output), Counter(output) - Counter(text)

    for text in texts:
        if (own := change(text)) is None:
            continue
        shorter = text
        for at in reversed(range(len(text))) if any(own) else ():
            if change(candidate := shorter[:at] + shorter[at + 1 :]) == own:
                shorter = candidate
        yield shorter


def _of_machine(
    model: Served, cases: Sequence[CaseLine], key: str | None, handed: Sequence[str] = ()
) -> dict[str, list[str]]:
    """`handed` are the outputs of the machine before it in an archive."""

    def apply(text: str) -> str | None:
        assert model.transducer is not None
        return model.transducer(key, False).batch([text])[0]

    first = model.machines[0 if key is None else model.keys.index(key)]
    inputs = (
        _chosen(_tested(cases, key, False))
        or _chosen(text for text in handed if apply(text) not in (None, text))
        or _chosen(_changed((text for text, _ in _pairs(first)), apply))
    )
    outputs = _chosen(_tested(cases, key, True)) or _chosen(apply(x) or "" for x in inputs)
    return {"examples": inputs, "inverse_examples": outputs}


def _words(analyzer: Analyzer, texts: Iterable[str]) -> Iterator[str]:
    """Yield the texts that have an analysis. A guesser has one even for an analysis."""
    return (text for text in texts if not set(text) & set("\t+<[") and analyzer.analyze(text))


def _forms(model: Served, analyzer: Analyzer) -> Iterator[str]:
    if not analyzer.is_trained:
        machine = model.machines[-1].inverted() if analyzer.generates else model.machines[0]
        pairs = islice(_pairs(machine, 4 * _DRAWS), 4 * _DRAWS)
        drawn = [*_words(analyzer, (word for word, _ in pairs))]
        # A pattern for numbers or for unknown stems also takes a word with more letters.
        listed = [w for w in drawn if w[1:].isalpha() and not analyzer.analyze(w[:2] + 3 * w[1:])]
        yield from listed or drawn
        return
    largest = analyzer.paradigms[: 4 * MOST]
    tables = (p.table(p.words[n]) for n in range(MOST) for p in largest if p.words[n:])
    for number, table in enumerate(tables):
        forms = [form for form, _ in table.forms if form != table.lemma] or [table.lemma]
        yield forms[7 * (number + 1) % len(forms)]


def _lemmas(analyzer: Analyzer, words: Iterable[str]) -> Iterator[str]:
    return (analysis.lemma for word in words for analysis in analyzer.analyze(word)[:1])


def _drawn(model: Served) -> Iterator[str]:
    if model.scorer:
        yield from _sentences(model.scorer)
    elif model.corrector:
        yield from _misspelt(model.corrector)
    elif model.pronouncer is not None:
        yield from _spread(_listed(model.machines[0]))
    elif model.tagger:
        yield from _of_treebank(stored_model(model.machines).dictionary)
    elif model.normalizer:
        drawn = _changed((text for text, _ in _pairs(model.machines[0])), model.normalizer)
        texts = chain(_WRITTEN, drawn)
        yield from (text for text in texts if model.normalizer(text) != text)


def _listed(machine: Machine) -> list[str]:
    fields = read_metadata(machine, g2p.KIND, g2p.FORMAT_VERSION) or {}
    return [line.partition("\t")[0] for line in g2p.stored_model(fields).listed.split("\n")]


def _sentences(scorer: LanguageModel) -> Iterator[str]:
    most = 60 if scorer.vocabulary.chars else 12
    for seed in range(_DRAWS):
        check_deadline()
        [text] = scorer.sample(seed=seed, max_tokens=most)
        is_whole = len(text if scorer.vocabulary.chars else text.split()) < most
        if (is_whole or seed >= _DRAWS - MOST) and "<unk>" not in text.lower():
            yield text


_SLIPS: tuple[Callable[[str, int], str], ...] = (
    lambda word, at: word[: at - 1] + word[at] + word[at - 1] + word[at + 1 :],
    lambda word, at: word[:at] + word[at + 1 :],
    lambda word, at: word[: at + 1] + word[at:],
)


def _cheapest(machine: Machine) -> Iterator[str]:
    """Yield the commonest words of a lexicon that has counts."""
    with suppress(FstGrammarError, ValueError):
        precision = PRECISION[machine.semiring]
        for _, output, _ in best_paths(machine.graph, 500, True, precision, DEFAULT_MAX_WORK):
            yield bytes(output).decode(errors="replace")


def _misspelt(corrector: Corrector) -> Iterator[str]:
    """Yield the model's words with a slip that it mends; or else any texts that it changes."""
    checker, lexicon = corrector.checker, corrector.machines[-1]
    common = [*_cheapest(lexicon)]
    long = (word for word in chain(common, (word for _, word in _pairs(lexicon))) if word[5:])
    words = (w for w in chain(long, common) if w[2:] and w.isalpha() and checker.knows(w))
    for number, drawn_word in enumerate(words if checker.has_words else ()):
        word = drawn_word.lower() if checker.knows(drawn_word.lower()) else drawn_word
        wrong = _SLIPS[number % len(_SLIPS)](word, len(word) // 2)
        if wrong != word and corrector.correct(wrong) == word:
            yield wrong
    texts = _changed((text for text, _ in _pairs(corrector.machines[0])), corrector.correct)
    yield from (text for text in texts if corrector.correct(text) != text)


def _of_treebank(dictionary: Dictionary) -> Iterator[str]:
    """Yield the words of the first sentence, each once; and then the commonest ambiguous words."""
    forms = dictionary.forms
    end = next((n for n, form in enumerate(forms[:30]) if form in (".", "!", "?", "。")), 10)
    yield re.sub(r" (?=[.,;:!?。](?: |$))", "", " ".join(forms[: end + 1]))
    counts: dict[int, list[int]] = defaultdict(list)
    for form, _, _, count in dictionary.entries:
        counts[form].append(count)
    doubt = {form: sum(some) - max(some) for form, some in counts.items() if some[1:]}
    yield from (forms[form] for form in sorted(doubt, key=lambda form: -doubt[form]))
