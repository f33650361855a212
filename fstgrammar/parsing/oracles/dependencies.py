"""Arc-standard and arc-eager dependency parsing, as bilexical oracle automata (section 4).

A label is a kind and a head word, as in `A_tea`. Arc-eager parsing has the barred kind `Ā`, for a
word that is promised to a head on its left. Arc-standard parsing has the kind `R`, for a head that
has just taken a right dependent; without it, the tree of two equal words would not show their arc.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, get_args

from fstgrammar.errors import GrammarError, InputError, suggestion
from fstgrammar.parsing.grammar import Rule, Word
from fstgrammar.parsing.oracles.automata import OracleAutomaton, View
from fstgrammar.parsing.oracles.features import Feature
from fstgrammar.parsing.trees import Tree

Strategy = Literal["arc-standard", "arc-eager"]
TransitionOracle = Callable[[View], str | Mapping[str, float] | None]
"""Gives a transition, or the probabilities of several, or None to fail."""

_START, _PLAIN, _BARRED, _RIGHT = "S", "A_", "Ā_", "R_"
_TRANSITIONS = {
    "arc-standard": ("shift", "left-arc", "right-arc", "root"),
    "arc-eager": ("shift", "left-arc", "right-arc", "reduce", "root"),
}
_ESCAPES = str.maketrans({"%": "%25", "^": "%5E"})


def dependency_automaton(
    strategy: Strategy,
    words: Iterable[str],
    features: Iterable[Feature],
    oracle: TransitionOracle,
    lookahead: int = 1,
) -> OracleAutomaton:
    """Return the automaton of a transition-based parser.

    The transitions are `shift`, `left-arc`, `right-arc`, arc-eager's `reduce`, and `root`, which
    ends a parse. A word is shifted before any arc is made to it, in both strategies.
    """
    _check_strategy(strategy)

    def rules(view: View) -> list[Rule]:
        *values, below, top = view.values
        answer = oracle(View(tuple(values), view.lookahead))
        found = []
        for name, weight in ({answer: 1.0} if isinstance(answer, str) else answer or {}).items():
            if name not in (known := _TRANSITIONS[strategy]):
                raise GrammarError(
                    f"{strategy} has no transition {name!r}{suggestion(name, known)}"
                )
            if rule := _rule(strategy, name, below, top, view.lookahead[0]):
                found.append(rule._replace(weight=weight))
        return found

    return OracleAutomaton(_START, words, [*features, Feature(-2), Feature(-1)], rules, lookahead)


def _rule(
    strategy: Strategy, transition: str, below: str | None, top: str | None, word: str
) -> Rule | None:
    """Return the rule of a transition on the two top labels, or None if it is not allowed."""
    if transition == "shift":
        return Rule(_PLAIN + word.translate(_ESCAPES), (Word(word),))
    if top is None or top.startswith(_BARRED) != (transition == "reduce"):
        return None
    if transition == "root":
        return Rule(_START, (top,)) if below is None else None
    if below is None:
        return None
    if transition == "left-arc":
        return None if below.startswith(_BARRED) else Rule(_PLAIN + top[2:], (below, top))
    if transition == "reduce":
        return Rule(below, (below, top))
    if strategy == "arc-eager":
        return Rule(_BARRED + top[2:], (top,))
    return Rule(_RIGHT + below[2:], (below, top))


def tree_of(words: str | Sequence[str], heads: Sequence[int], strategy: Strategy) -> Tree:
    """Return the tree of a dependency structure, in which a word takes its left dependents first.

    Args:
        heads: each word's head, counted from 1, and 0 for the root.

    Raises:
        InputError: the heads are not a projective tree with one root.
    """
    _check_strategy(strategy)
    tokens = words.split() if isinstance(words, str) else words
    if len(heads) != len(tokens) or not all(0 <= head <= len(heads) for head in heads):
        raise InputError(f"each of the {len(tokens)} words needs a head from 0 to {len(tokens)}")
    last_dependent = {head: word for word, head in enumerate(heads, 1)}
    stack: list[Tree] = []
    places: list[int] = []

    def step(transition: str, word: str) -> None:
        labels = [None, None, *(tree.label for tree in stack[-2:])]
        rule = _rule(strategy, transition, labels[-2], labels[-1], word)
        assert rule is not None
        if transition == "shift":
            stack.append(Tree(rule.left, [word]))
        else:
            stack[-len(rule.right) :] = [Tree(rule.left, stack[-len(rule.right) :])]

    def is_complete(place: int, read: int) -> bool:
        return last_dependent.get(place, 0) <= read

    for place, word in enumerate(tokens, 1):
        step("shift", word)
        while places and heads[places[-1] - 1] == place:
            step("left-arc", word)
            places.pop()
        if strategy == "arc-eager" and places and heads[place - 1] == places[-1]:
            step("right-arc", word)
        places.append(place)
        while len(places) > 1 and heads[places[-1] - 1] == places[-2]:
            if not is_complete(places[-1], place):
                break
            if strategy == "arc-eager" and not stack[-1].label.startswith(_BARRED):
                break
            step("reduce" if strategy == "arc-eager" else "right-arc", word)
            places.pop()
    if len(places) != 1 or heads[places[0] - 1]:
        raise InputError("the heads are not a projective tree with one root")
    step("root", "")
    return stack[0]


def heads_of(tree: Tree) -> list[int]:
    """Return each word's head, from 1 and with 0 for the root, in a tree of either strategy."""
    heads: list[int] = []

    def word(_: str) -> int:
        heads.append(0)
        return len(heads)

    def node(parent: Tree, places: list[int]) -> int:
        if len(places) == 1:
            return places[0]
        last = parent.children[-1] if len(places) == 2 else None
        if not isinstance(last, Tree) or parent.label[:2] not in (_PLAIN, _BARRED, _RIGHT):
            raise InputError(f"the node {parent.label!r} is not of a dependency automaton")
        is_rightward = parent.label.startswith(_RIGHT) or last.label.startswith(_BARRED)
        head, dependent = places if is_rightward else places[::-1]
        heads[dependent - 1] = head
        return head

    tree.fold(node, word)
    return heads


def _check_strategy(strategy: str) -> None:
    if strategy not in (known := get_args(Strategy)):
        raise InputError(f"there is no strategy {strategy!r}{suggestion(strategy, known)}")
