"""Grammars read off a treebank, by relative frequency (Jobst 2013, section 4.3)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fstgrammar.errors import InputError, check_count
from fstgrammar.forest import normalized
from fstgrammar.parsing.grammar import HIDDEN, NOTE, Grammar, Rule, Symbol, Word
from fstgrammar.parsing.treebanks.brackets import ROOT
from fstgrammar.parsing.treebanks.unknown_words import with_unknown_words
from fstgrammar.parsing.trees import Tree

Sides = tuple[str, tuple[Symbol, ...]]


def train_on_trees(
    trees: Iterable[Tree],
    *,
    parent: bool = False,
    markov: int | None = None,
    unknown_words: bool = False,
) -> Grammar:
    """Return the grammar under which some trees are likeliest.

    Args:
        parent: note its parent's label on each node, as in `NP^S`.
        markov: choose a node's children one by one, each from its label and so many before.
        unknown_words: learn from rare words how to tag others by their shape and ending. A rare
            word may then take tags that it was not seen with, and any word any parent.
    """
    return as_probabilities(
        count_rules(trees, parent=parent, markov=markov, unknown_words=unknown_words)
    )


def as_probabilities(grammar: Grammar) -> Grammar:
    """Return a grammar in which the weights of each nonterminal's rules sum to 1."""
    return grammar.reweighted(normalized([rule.weight for rule in grammar.rules], grammar.groups))


def count_rules(
    trees: Iterable[Tree],
    *,
    parent: bool = False,
    markov: int | None = None,
    unknown_words: bool = False,
) -> Grammar:
    """Do as `train_on_trees`, but leave the counts as the weights."""
    if markov is not None:
        check_count("markov", markov, 0)
    rooted = under_one_root(trees, is_annotated := parent or markov is not None)
    counts: dict[Sides, float] = defaultdict(float)
    for rule, times in Counter(rule for tree in rooted for rule in _rules(tree, parent)).items():
        for sides in _chain(rule, markov):
            counts[sides] += times
    if unknown_words:
        counts = _smoothed(counts)
    by_left: dict[str, list[Rule]] = defaultdict(list)
    for (left, right), count in sorted(counts.items(), key=lambda pair: -pair[1]):
        by_left[left].append(Rule(left, right, count))
    start = rooted[0].label
    rules = [rule for left in dict.fromkeys([start, *by_left]) for rule in by_left[left]]
    return replace(Grammar(rules, start, is_annotated), has_unknown_words=unknown_words)


def under_one_root(trees: Iterable[Tree], is_annotated: bool) -> list[Tree]:
    """Return trees that all have the same label at the root, and none that looks annotated."""
    if not (listed := list(trees)):
        raise InputError("there are no trees to train on")
    for label in {n.label for tree in listed for n in tree.subtrees()} if is_annotated else ():
        if label.startswith(HIDDEN) or NOTE in label[1:]:
            raise InputError(f"the label {label!r} has a mark of annotation, ^ or /; rename it")
    if len({tree.label for tree in listed}) == 1:
        return listed
    return [tree if tree.label == ROOT else Tree(ROOT, [tree]) for tree in listed]


def _rules(tree: Tree, parent: bool) -> Iterator[Sides]:
    rest = [(tree, tree.label)]
    while rest:
        node, name = rest.pop()
        note = (NOTE + node.label) * parent
        right = [c.label + note if isinstance(c, Tree) else Word(c) for c in node.children]
        yield name, tuple(right)
        rest += [(c, c.label + note) for c in node.children if isinstance(c, Tree)]


def _chain(rule: Sides, markov: int | None) -> Iterator[Sides]:
    """Yield a rule in binary pieces, each of which knows the last few children."""
    name, right = left, _ = rule
    for i in range(len(right) - 1 if markov is not None else 0):
        assert markov is not None
        history = right[max(0, i + 1 - markov) : i + 1]
        rest = f"{HIDDEN}{name}<{'/'.join(map(_short, history))}>"
        yield left, (right[i], rest)
        left = rest
    yield left, right if markov is None else right[-1:]


def _short(symbol: Symbol) -> str:
    return str(symbol) if isinstance(symbol, Word) else _label(symbol)


def _label(name: str) -> str:
    return name[:1] + name[1:].partition(NOTE)[0]


def _is_lexical(left: str, right: Sequence[Symbol]) -> bool:
    return len(right) == 1 and isinstance(right[0], Word) and not left.startswith(HIDDEN)


def _smoothed(counts: dict[Sides, float]) -> dict[Sides, float]:
    """Each annotated tag backs off to a hidden symbol with all its label's words (Witten-Bell)."""
    tagged: dict[tuple[str, str], float] = defaultdict(float)
    variants: dict[str, Counter[str]] = defaultdict(Counter)
    result: dict[Sides, float] = {}
    for (left, right), count in counts.items():
        if _is_lexical(left, right):
            assert isinstance(right[0], Word)
            tagged[_label(left), right[0].text] += count
            variants[_label(left)][left] += 1
    pools = {tag: tag if [*some] == [tag] else HIDDEN + tag for tag, some in variants.items()}
    for (left, right), count in counts.items():
        if not _is_lexical(left, right) or pools[_label(left)] != left:
            result[left, right] = count
    for tag, some in variants.items():
        result |= {(name, (pools[tag],)): size for name, size in some.items() if name != pools[tag]}
    for (tag, word), count in with_unknown_words(tagged).items():
        result[pools[tag], (Word(word),)] = count
    return result
