"""Inside-outside EM on plain text, alone or guided by a treebank (Jobst 2013)."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.forest import Corpus, Forest, Iteration, Weights, train
from fstgrammar.parsing.grammar import Grammar, Rule
from fstgrammar.parsing.lattice import Lattice
from fstgrammar.parsing.parser import MAX_LENGTH, Input, Parser
from fstgrammar.parsing.treebanks.induction import as_probabilities


def train_on_text(
    grammar: Grammar | None,
    sentences: Iterable[Input],
    *,
    tree_counts: Grammar | None = None,
    tree_weight: float = 1.0,
    held_out: Iterable[Input] | None = None,
    iterations: int = 20,
    restarts: int = 0,
    seed: int = 0,
    max_length: int = MAX_LENGTH,
    threads: int | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
) -> Grammar:
    """Return a grammar with the probabilities that EM finds for some sentences or lattices.

    Those that have no parse or are past a limit are left out, with a warning. The arguments that
    are not below are those of `forest.train` and `Parser`.

    Args:
        grammar: the rules, with the probabilities to begin from. It may be None given trees.
        tree_counts: a treebank's rules, from `count_rules`. They give the first probabilities, and
            each M-step adds them, `tree_weight` times, to the expected counts (section 6.2).
    """
    if not 0 < tree_weight < np.inf:
        raise InputError(f"the weight of the trees must be more than 0, not {tree_weight}")
    first, fixed = _beginning(grammar, tree_counts)
    parser = Parser(first, max_length=max_length)
    left_out: dict[int, str] = {}

    def parse(example: Input, weights: Weights) -> Forest:
        try:
            if forest := parser.forest(example):
                return forest
            unknown = parser.unknown_words(example)
            cause = f"has the unknown word {unknown[0]!r}" if unknown else "has no parse"
        except LimitError as error:
            cause = f"is too large: {error.message}"
        left_out[id(example)] = cause
        return Forest.from_edges([], 0, weights)

    corpus = _corpus(sentences, parse, threads)
    trained = train(
        corpus,
        [rule.weight for rule in first.rules],
        first.groups,
        iterations=iterations,
        fixed_counts=tree_weight * np.array(fixed),
        held_out=None if held_out is None else _corpus(held_out, parse, threads),
        restarts=restarts,
        seed=seed,
        report=report,
    )
    if lost := [n for n, example in enumerate(corpus.examples) if id(example) in left_out]:
        example = corpus.examples[lost[0]]
        shown = "a lattice" if isinstance(example, Lattice) else repr(" ".join(example)[:60])
        warnings.warn(
            f"{corpus.counts[lost].sum():,.0f} of {corpus.counts.sum():,.0f} sentences were left "
            f"out; the first, {shown}, {left_out[id(example)]}",
            FstGrammarWarning,
            2,
        )
    return first.reweighted(trained.probabilities)


def _corpus(
    given: Iterable[Input], parse: Callable[[Input, Weights], Forest], threads: int | None
) -> Corpus[Input]:
    """Each distinct sentence is parsed once."""
    if isinstance(given, str):
        raise InputError("give a list of sentences, not one text")
    listed = list(given)
    lattices: list[Input] = [x for x in listed if isinstance(x, Lattice)]
    counts = Counter(
        tuple(x.split() if isinstance(x, str) else x) for x in listed if not isinstance(x, Lattice)
    )
    if not listed:
        raise InputError("there are no sentences")
    times = [*counts.values()] + [1] * len(lattices)
    return Corpus([*counts, *lattices], parse, times, threads=threads)


def _beginning(grammar: Grammar | None, counts: Grammar | None) -> tuple[Grammar, list[float]]:
    """A rule that is in no tree keeps its probability as a count, so that the text may raise it."""
    if counts is None:
        if grammar is None:
            raise InputError("give a grammar to train, or trees to read one off")
        return as_probabilities(grammar), [0.0] * len(grammar.rules)
    if grammar is None:
        return as_probabilities(counts), [rule.weight for rule in counts.rules]
    if counts.start not in grammar.rules_of:
        raise InputError(f"the trees have the root {counts.start!r}, which the grammar lacks")
    known = {rule[:2]: rule.weight for rule in counts.rules}
    pairs = [(rule, known.pop(rule[:2], 0.0)) for rule in as_probabilities(grammar).rules]
    pairs += [(Rule(*sides, 0.0), count) for sides, count in known.items()]
    joined = replace(
        grammar,
        rules=tuple(rule._replace(weight=rule.weight + count) for rule, count in pairs),
        is_annotated=grammar.is_annotated or counts.is_annotated,
        has_unknown_words=grammar.has_unknown_words or counts.has_unknown_words,
    )
    return as_probabilities(joined), [count for _, count in pairs]
