"""Labelled bracket scores, with the conventions that are usual for the Penn Treebank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from typing import NamedTuple

from fstgrammar.errors import InputError
from fstgrammar.parsing.grammar import Grammar
from fstgrammar.parsing.parser import Parser
from fstgrammar.parsing.treebanks.brackets import ROOT
from fstgrammar.parsing.trees import Tree
from fstgrammar.threads import thread_count

_PUNCTUATION = frozenset([",", ":", ".", "``", "''"])
_ROOTS, _SAME = (ROOT, "ROOT", "VROOT"), {"PRT": "ADVP"}


class BracketScores(NamedTuple):
    """Shares are percentages. A sentence with no parse has none of its brackets found."""

    sentences: int
    unparsed: int
    precision: float
    recall: float
    f1: float
    exact: float
    tagging: float


def evaluate(
    grammar: Grammar, trees: Iterable[Tree], *, max_length: int = 40, threads: int | None = None
) -> BracketScores:
    """Parse the words of each tree that has at most `max_length`, and score the best parses."""
    gold = [tree for tree in trees if len(tree.words()) <= max_length]
    parser = Parser(grammar, max_length=max_length)
    with ThreadPoolExecutor(thread_count(threads or 0)) as pool:
        found = list(pool.map(lambda tree: parser.best(tree.words()), gold))
    return score_trees(gold, [parse and parse.tree for parse in found])


def score_trees(gold: Sequence[Tree], parses: Sequence[Tree | None]) -> BracketScores:
    """Return the scores of parses against the right trees.

    Tags, an outer `TOP` and what the right tree tags as punctuation do not count; `PRT` is `ADVP`.
    """
    if not gold or len(gold) != len(parses):
        raise InputError(
            f"there are {len(gold):,} trees to score against, and {len(parses):,} parses"
        )
    shared = guessed = wanted = exact = tagged = words = 0
    for number, (right, parse) in enumerate(zip(gold, parses, strict=True), 1):
        tags = _tags(right)
        if parse and len(parse.words()) != len(tags):
            raise InputError(f"parse {number} has another number of words than its tree")
        place = list(accumulate((tag not in _PUNCTUATION for tag in tags), initial=0)).__getitem__
        expected, found = _brackets(right, place), _brackets(parse, place) if parse else Counter()
        shared += (expected & found).total()
        guessed, wanted = guessed + found.total(), wanted + expected.total()
        exact += parse is not None and expected == found
        pairs = zip(tags, _tags(parse) if parse else (), strict=False)
        tagged += sum(a == b and a not in _PUNCTUATION for a, b in pairs)
        words += place(len(tags))
    shares = [(shared, guessed), (shared, wanted), (2 * shared, guessed + wanted)]
    shares += [(exact, len(gold)), (tagged, words)]
    unparsed = sum(parse is None for parse in parses)
    return BracketScores(
        len(gold), unparsed, *(100 * part / max(whole, 1) for part, whole in shares)
    )


def _tags(tree: Tree) -> list[str]:
    labels, tags = [], []
    for part in tree.walk():
        if isinstance(part, Tree):
            labels.append(part.label)
        elif part is None:
            labels.pop()
        else:
            tags.append(labels[-1])
    return tags


def _brackets(tree: Tree, place: Callable[[int], int]) -> Counter[tuple[str, int, int]]:
    found: Counter[tuple[str, int, int]] = Counter()
    unclosed, words = [], 0
    for part in tree.walk():
        if isinstance(part, Tree):
            unclosed.append((part, place(words)))
        elif part is not None:
            words += 1
        else:
            node, start = unclosed.pop()
            is_tag = len(node.children) == 1 and isinstance(node.children[0], str)
            if start < place(words) and not is_tag and (unclosed or node.label not in _ROOTS):
                found[_SAME.get(node.label, node.label), start, place(words)] += 1
    return found
