"""From dependency trees to a model: induce rules, run EM on the reducts, smooth, weigh contexts."""

from __future__ import annotations

import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from fstgrammar._native.parsing import MAX_FAN_OUT
from fstgrammar.errors import FstGrammarWarning, InputError, check_count
from fstgrammar.files.conllu import Sentence
from fstgrammar.forest import Iteration
from fstgrammar.parsing.hybrid.dependencies.induction import (
    MAX_TREE_WORDS,
    Role,
    Supertag,
    induce,
    relative_frequencies,
)
from fstgrammar.parsing.hybrid.dependencies.model import DependencyModel
from fstgrammar.parsing.hybrid.dependencies.supertagger import train_supertagger
from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree


def hybrid_tree(sentence: Sentence) -> HybridTree:
    """Return a sentence's tags with its tree of relations. Raises `InputError` if it has none."""
    tags, relations = [w.tag for w in sentence.words], [w.relation for w in sentence.words]
    return HybridTree.from_heads(tags, sentence.heads(), relations)


def train_dependencies(
    sentences: Iterable[Sentence],
    *,
    partitionings: Sequence[str] = ("right-first",),
    fan_out: int = 1,
    iterations: int = 10,
    pseudocount: float = 10.0,
    report: Callable[[Iteration], None] = lambda _: None,
) -> DependencyModel:
    """Return a model that derives each tree. One past 250 words is left out, with a warning.

    Args:
        fan_out: the most spans that a nonterminal covers. Even 1 derives non-projective trees.
        iterations: of EM, at most. With 0, the rules keep the counts with which they were read off.
        pseudocount: the counts that a tag in one relation borrows from that tag in all relations.

    Raises:
        InputError: there are no trees, or a word has no head.
    """
    check_count("iterations", iterations, 0)
    check_count("fan_out", fan_out, 1)
    if fan_out > MAX_FAN_OUT:
        raise InputError(f"the parser takes a fan-out of at most {MAX_FAN_OUT}, not {fan_out}")
    if not 0 <= pseudocount < math.inf:
        raise InputError(f"pseudocount must be a finite number of 0 or more, not {pseudocount}")
    kept = list(filter(_is_usable, sentences))
    trees = list(map(hybrid_tree, kept))
    induced = induce(trees, partitionings=partitionings, fan_out=fan_out)
    counts: list[float] = [n / len(partitionings) for n in induced.counts.values()]
    if iterations:
        grammar = induced.grammar()
        corpus = grammar.corpus(trees)
        grammar, _ = grammar.trained(corpus, iterations=iterations, tolerance=1e-6, report=report)
        counts = corpus.expect(grammar.weights())[1].tolist()
    smoothed = induced.smoothed(counts, pseudocount)
    supertags = _supertags(smoothed, {tag for some in induced.supertags for tag in some})
    tagger = train_supertagger([sentence.words for sentence in kept], induced.supertags)
    return DependencyModel(relative_frequencies(smoothed), supertags, _priors(smoothed), tagger)


def _is_usable(sentence: Sentence) -> bool:
    if len(sentence.words) > MAX_TREE_WORDS:
        error = sentence.error(0, f"a tree of more than {MAX_TREE_WORDS} words is left out")
        warnings.warn(str(error), FstGrammarWarning, stacklevel=3)
    return 0 < len(sentence.words) <= MAX_TREE_WORDS


def _supertags(rules: Iterable[HybridRule], seen: set[Supertag]) -> dict[int, Supertag]:
    """Return the supertag of each rule for a word. Smoothing has added some of other valencies."""
    roles: set[tuple[str, Role]] = {(tag, role) for tag, role, _ in seen}
    possible = (Supertag(*role, valency) for role in roles for valency in ("", "L", "R", "LR"))
    by_rule = {supertag.rule(): supertag for supertag in possible}
    return {n: by_rule[rule] for n, rule in enumerate(rules) if not rule.children}


def _priors(counts: Mapping[HybridRule, float]) -> dict[str, float]:
    """Return the cost of each nonterminal's share of the places for a child, top down."""
    totals: dict[str, float] = defaultdict(float)
    for rule, count in counts.items():
        totals[rule.left] += 0
        for child in rule.children:
            totals[child] += count
    whole = sum(totals.values())
    return {name: round(math.log(whole / max(n, 1e-3)), 3) for name, n in totals.items()}
