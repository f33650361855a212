"""EM on pairs of sentences: for an aligner from nothing, or for the weights of a given grammar."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fstgrammar import forest as em
from fstgrammar.errors import (
    FstGrammarError,
    FstGrammarWarning,
    InputError,
    LimitError,
    check_count,
)
from fstgrammar.forest import Corpus, Forest, Iteration, Weights
from fstgrammar.forest.forest import Floats
from fstgrammar.parsing.bitext.aligner import Aligner, Vocabulary
from fstgrammar.parsing.bitext.beam_corpus import beam_corpus
from fstgrammar.parsing.bitext.bracketing import (
    KEY_BITS,
    Bracketing,
    cell_keys,
    spelling_costs,
    terminal,
)
from fstgrammar.parsing.bitext.cascade import MAX_LENGTH, Biparser
from fstgrammar.parsing.bitext.grammar import SynchronousGrammar
from fstgrammar.parsing.bitext.linear import LinearBiparser
from fstgrammar.parsing.bitext.pairs import Pair, Sentence, pair_of
from fstgrammar.threads import thread_count

Pairs = Iterable[tuple[Sentence, Sentence]]

_FIRST_SHAPES, _FIRST_STOP = np.array([0.45, 0.45, 0.02, 0.02]), 0.05
_FIRST_EMPTY, _DIAGONAL_PULL = 0.15, 4.0
# Counts added in each M-step. They keep every word able to pair with ε, so every beam has a parse.
_EMPTY_PRIOR, _PRIOR = 0.2, 1e-4
_LEAST_COUNT = 1e-3


def _warn(error: FstGrammarError) -> None:
    warnings.warn(f"pair {error.line} is left out: {error.message}", FstGrammarWarning, 4)


def train(
    pairs: Pairs,
    *,
    preterminalized: bool = True,
    iterations: int = 4,
    beam: int = 30,
    prefix: int = 4,
    max_length: int = MAX_LENGTH,
    threads: int | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
    on_skip: Callable[[FstGrammarError], None] = _warn,
) -> Aligner:
    """Learn a bracketing linear ITG. The cost that is reported never rises.

    Args:
        pairs: those with an empty side are passed over.
        prefix: words that share this many first letters are one terminal; 0 keeps words whole.
        on_skip: takes the error of each pair past `max_length`, whose `line` is its number from 1.

    Raises:
        InputError: no pair is left.
    """
    check_count("beam", beam, 1)
    check_count("prefix", prefix, 0)
    kept = [pair for pair in _short_pairs(pairs, max_length, on_skip).values() if all(pair)]
    if not kept:
        raise InputError("there is no pair of sentences to learn from")
    layout = Bracketing(preterminalized)
    sources, targets = (_vocabulary(side, prefix) for side in zip(*kept, strict=True))
    keys = [cell_keys(sources.numbers(s, prefix), targets.numbers(t, prefix)) for s, t in kept]
    biterminals = np.unique(np.concatenate(keys, axis=None))
    examples = [
        (np.searchsorted(biterminals, some).astype(np.int32), spelling_costs(pair))
        for some, pair in zip(keys, kept, strict=True)
    ]
    del keys

    rows, columns = np.divmod(biterminals, 1 << KEY_BITS)
    has_empty = (rows == 0) | (columns == 0)
    occurrences = np.take(sources.counts, rows) + np.take(targets.counts, columns)
    counts = _first_counts(examples, occurrences, has_empty)
    if preterminalized:
        first = np.concatenate([[1, _FIRST_STOP], _FIRST_SHAPES, counts])
    else:
        first = np.append([1, _FIRST_STOP], np.outer(_FIRST_SHAPES, counts / counts.sum()))
    prior = np.tile(np.where(has_empty, _EMPTY_PRIOR, _PRIOR) / layout.runs, layout.runs)
    learned = em.train(
        beam_corpus(examples, lambda x, weights: layout.forest(*x, weights, beam), threads=threads),
        first,
        layout.groups(len(biterminals)),
        iterations=iterations,
        fixed_counts=np.append(np.full(layout.first, _EMPTY_PRIOR), prior),
        report=report,
    ).probabilities

    runs = learned[layout.first :].reshape(layout.runs, -1)
    is_kept = has_empty | (runs.sum(0) * sum(sources.counts) > _LEAST_COUNT)
    probabilities = np.append(learned[: layout.first], runs[:, is_kept])
    aligner = Aligner(layout, prefix, sources, targets, biterminals[is_kept], probabilities)

    def linked_words(pair: Pair) -> list[tuple[str, str]]:
        links = aligner.align(*pair, beam=beam, max_length=max_length)
        return [(pair.source[i].lower(), pair.target[j].lower()) for i, j in links]

    with ThreadPoolExecutor(thread_count(threads or 0)) as pool:
        linked = Counter(words for some in pool.map(linked_words, kept) for words in some)
    return replace(aligner, linked=dict(linked))


def _short_pairs(
    pairs: Pairs, max_length: int, on_skip: Callable[[FstGrammarError], None]
) -> dict[int, Pair]:
    check_count("max_length", max_length, 0)
    found = {}
    for number, (source, target) in enumerate(pairs, 1):
        try:
            found[number] = pair_of(source, target, max_length)
        except LimitError as error:
            error.line = number
            on_skip(error)
    return found


def _vocabulary(sentences: Iterable[Sequence[str]], prefix: int) -> Vocabulary:
    counts = Counter(terminal(word, prefix) for sentence in sentences for word in sentence)
    terminals = ["", *sorted(counts.keys() - {""})]
    if "" in counts:
        raise InputError("a sentence has a word with no letters")
    return Vocabulary(terminals, [counts[text] for text in terminals])


def _first_counts(
    examples: Sequence[tuple[NDArray[np.int32], Floats]],
    occurrences: NDArray[np.int64],
    has_empty: NDArray[np.bool_],
) -> Floats:
    """Return how often words meet, with more weight near the diagonal and for like spellings."""
    counts = np.zeros(len(occurrences))
    for cells, spelling in examples:
        rows, columns = ((np.arange(size - 1) + 0.5) / (size - 1) for size in cells.shape)
        near = np.exp(-_DIAGONAL_PULL * abs(rows[:, None] - columns) - spelling[:-1, :-1] / 2)
        shares = (near / near.sum(0) + near / near.sum(1, keepdims=True)) / 2
        np.add.at(counts, cells, np.pad(shares, (0, 1), constant_values=_FIRST_EMPTY))
    counts[0] = 0  # ε/ε is the rule that stops, not a biterminal.
    # Frequent words meet everything, so weigh by Dice's coefficient.
    met = counts[~has_empty]
    weighed = met * met / occurrences[~has_empty]
    counts[~has_empty] = weighed * met.sum() / weighed.sum()
    return counts


def train_grammar(
    grammar: SynchronousGrammar,
    pairs: Pairs,
    *,
    iterations: int = 10,
    beam: int | None = None,
    max_length: int = MAX_LENGTH,
    threads: int | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
    on_skip: Callable[[FstGrammarError], None] = _warn,
) -> SynchronousGrammar:
    """Return a grammar with the probabilities that EM reaches from its own. The cost never rises.

    Args:
        pairs: those with two empty sides are passed over.
        beam: for a linear ITG. Without one, parsing is exact, by the cascade.
        on_skip: takes an error for each pair that is past a limit or has no parse at first. Its
            `line` is the pair's number, from 1.

    Raises:
        InputError: no pair has a parse.
    """
    kept = {n: pair for n, pair in _short_pairs(pairs, max_length, on_skip).items() if any(pair)}
    parser = (
        Biparser(grammar, max_length=max_length)
        if beam is None
        else LinearBiparser(grammar, beam, max_length=max_length)
    )
    parsed: set[int] = set()
    skipped: dict[int, FstGrammarError] = {}

    def parse(n: int, weights: Weights) -> Forest:
        # A pair that joined in later, as it might under a new beam, would raise the cost.
        if n not in skipped:
            try:
                found = parser.forest(*kept[n], weights)
                if found or n in parsed:
                    parsed.add(n)
                    return found
                skipped[n] = InputError(parser.why_not(*kept[n]), line=n)
            except LimitError as error:
                if n not in parsed:
                    skipped[n] = LimitError(error.message, line=n)
        return Forest.from_edges([], None, weights)

    if beam is None:
        corpus = Corpus(list(kept), parse, threads=threads)
    else:
        corpus = beam_corpus(list(kept), parse, threads=threads)
    weights, groups = [rule.weight for rule in grammar.rules], grammar.source.groups
    try:
        learned = em.train(corpus, weights, groups, iterations=iterations, report=report)
    except FstGrammarError as error:
        error.line = error.line and list(kept)[error.line - 1]
        raise
    finally:
        for n in sorted(skipped):
            on_skip(skipped[n])
    return grammar.reweighted(learned.probabilities)
