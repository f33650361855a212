"""Grammars with latent states, learned by splitting, EM and merging on binarized trees."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError, check_count
from fstgrammar.forest import Corpus, Iteration, as_weights, costs_of, train
from fstgrammar.parsing.grammar import HIDDEN, NOTE, Grammar, Rule, Word
from fstgrammar.parsing.tree_automata.automata import State, Transition, TreeAutomaton
from fstgrammar.parsing.tree_automata.binarization import (
    CONS,
    FLIP,
    INNER_NULL,
    NULL,
    SNOC,
    Kind,
    check_kind,
)
from fstgrammar.parsing.tree_automata.latent_states import Refinement
from fstgrammar.parsing.tree_automata.treebank_runs import Runs, runs_of
from fstgrammar.parsing.treebanks.induction import as_probabilities, under_one_root
from fstgrammar.parsing.treebanks.unknown_words import classes_of, with_unknown_words
from fstgrammar.parsing.trees import Tree

MAX_STATES = 64
_MERGED_SHARE, _SMOOTHING, _WORD_SMOOTHING, _LEAST_COUNT = 0.3, 0.01, 0.1, 1e-2


def train_latent(
    trees: Iterable[Tree],
    states: int = 4,
    binarization: Kind = "left",
    *,
    markov: int = 1,
    unknown_words: bool = False,
    iterations: int = 30,
    seed: int = 0,
    threads: int | None = None,
    report: Callable[[Iteration], None] = lambda _: None,
) -> Grammar:
    """Return a grammar in which each label, and each list of children, has up to so many states.

    Each round, which is a `run` in the reports, splits the states in two, runs EM, and merges the
    three in ten of the pairs that help least. `automaton_of` reads the result as an automaton.

    Args:
        markov: how many children a list's state knows from the first.
        unknown_words: as for `train_on_trees`.
    """
    check_kind(binarization)
    for name, value, least in (
        ("states", states, 1),
        ("markov", markov, 0),
        ("iterations", iterations, 1),
    ):
        check_count(name, value, least)
    if states > MAX_STATES:
        raise InputError(f"{states} latent states are past the limit of {MAX_STATES}")
    runs = runs_of(under_one_root(trees, True), binarization, markov)
    symbols: dict[str, int] = {}
    sides = [
        [
            symbols.setdefault(s, len(symbols))
            for s in (left, *(() if isinstance(right, str) else right))
        ]
        for left, right in runs.rules
    ]
    counts = np.bincount(np.concatenate(runs.trees)[:, 0]).astype(np.float64)
    rules = Refinement.unsplit(np.array([[*some, -1, -1][:3] for some in sides]), counts)
    shares = np.array(
        [_WORD_SMOOTHING if isinstance(r, str) else _SMOOTHING for _, r in runs.rules]
    )
    random = np.random.default_rng(seed % 2**64)
    for number in range((states - 1).bit_length()):
        try:
            rules, twins = rules.split(states, random)
        except LimitError as error:
            # The size shows only after the earlier rounds, whose work is not thrown away.
            if not number:
                raise
            message = f"{error.message}. It stays at {rules.width} states"
            warnings.warn(message, FstGrammarWarning, stacklevel=2)
            break
        corpus = Corpus(runs.trees, rules.forest, threads=threads)
        trained = train(
            corpus,
            rules.counts,
            rules.groups,
            iterations=iterations,
            report=lambda step, run=number: report(step._replace(run=run)),  # type: ignore[misc]
        )
        weights = as_weights(costs_of(trained.probabilities))
        rules = replace(rules, counts=corpus.expect(weights)[1])
        losses = sum(
            rules.losses(t, corpus.forest(n, weights), twins) for n, t in enumerate(runs.trees)
        )
        if (twins >= 0).any():
            is_useless = losses <= np.quantile(np.asarray(losses)[twins >= 0], _MERGED_SHARE)
            rules = rules.merged(np.where(is_useless, twins, -1)).smoothed(shares, _LEAST_COUNT)
    return _grammar(rules, runs, list(symbols), unknown_words)


def _grammar(rules: Refinement, runs: Runs, symbols: list[str], unknown_words: bool) -> Grammar:
    """A word is shared among its tag's states as its token is, or else as the whole tag is."""
    names = [
        [f"{s}{NOTE}{k}" for k in range(size)] for s, size in zip(symbols, rules.sizes, strict=True)
    ]
    bases, sides, found = list(runs.rules), rules.sides.tolist(), []
    shares: dict[Any, Any] = defaultdict(lambda: np.zeros(rules.width))
    columns = rules.bases.tolist(), rules.states.tolist(), rules.counts.tolist()
    for base, states, count in zip(*columns, strict=True):
        if isinstance(bases[base][1], str):
            shares[bases[base]][states[0]] += count
        else:
            left, *right = (names[s][k] for s, k in zip(sides[base], states, strict=True) if s >= 0)
            found.append(Rule(left, tuple(right), count))
    numbers = {symbol: number for number, symbol in enumerate(symbols)}
    tagged = with_unknown_words(runs.tagged) if unknown_words else runs.tagged
    for (tag, word), count in tagged.items():
        options = (runs.tokens.get(word, word), *classes_of(word))
        known = (shares[tag, token] for token in options if (tag, token) in shares)
        uses = next(known, rules.totals[numbers[tag]])
        parts = zip(names[numbers[tag]], (count * uses / uses.sum()).tolist(), strict=False)
        found += [Rule(name, (Word(word),), part) for name, part in parts if part]
    found.sort(key=lambda rule: (rule.left != names[0][0], rule.left, -rule.weight))
    return as_probabilities(Grammar(found, names[0][0], True, unknown_words, True).trimmed())


def automaton_of(grammar: Grammar) -> TreeAutomaton:
    """Return the automaton of binarized trees that a grammar from `train_latent` is.

    `to_unranked` makes it one of the trees themselves. It knows words, but not their classes.
    """
    transitions: dict[Transition, float] = defaultdict(float)
    is_right = not any(rule.left.startswith(2 * HIDDEN) for rule in grammar.rules) and any(
        len(rule.right) == 2 and _sort(rule.right[0]) != "T" for rule in grammar.rules
    )
    end = HIDDEN, "end"
    transitions[Transition(end, NULL, ())] = 1.0
    for left, right, weight in grammar.rules:
        label, shape = left[:1] + left[1:].partition(NOTE)[0], "".join(map(_sort, (left, *right)))
        if shape == "TW" and isinstance(right[0], Word):
            word, hedge = (left, "word"), (HIDDEN + left, "list")
            transitions[Transition(left, label, (hedge,))] = 1.0
            step = (SNOC, (end, word)) if is_right else (CONS, (word, end))
            transitions[Transition(hedge, *step)] = 1.0
            transitions[Transition(word, right[0].text, (end,))] += weight
        elif shape in (symbols := {"TH": label, **_LIST_SYMBOLS}):
            transitions[Transition(left, symbols[shape], right)] += weight
        else:
            raise InputError(f"{Rule(left, right)} is not a rule of a binarized tree")
    states: list[State] = [q for key in transitions for q in (key.state, *key.children)]
    sorts = {q: _sort(q) if isinstance(q, str) else "T" if "word" in q[1:] else "H" for q in states}  # type: ignore[index]
    return TreeAutomaton({grammar.start: 1.0}, dict(transitions), sorts=sorts)


_LIST_SYMBOLS = {"HTH": CONS, "HHT": SNOC, "IIT": SNOC, "HIT": FLIP, "H": NULL, "I": INNER_NULL}


def _sort(symbol: str | Word) -> str:
    """A word, a tree, a list (hedge), or a list within a FLIP."""
    if isinstance(symbol, Word):
        return "W"
    return "I" if symbol.startswith(2 * HIDDEN) else "H" if symbol.startswith(HIDDEN) else "T"
