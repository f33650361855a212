"""Linear ITGs, plain or preterminalized, and their beam parser (Saers and Wu 2011)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fstgrammar._native.parsing import Skeleton
from fstgrammar.errors import GrammarError, check_count
from fstgrammar.forest import GOAL, Forest, Weights
from fstgrammar.parsing.bitext.cascade import MAX_LENGTH, Biparser
from fstgrammar.parsing.bitext.grammar import Bispan, SynchronousGrammar, SynchronousRule
from fstgrammar.parsing.bitext.pairs import Pair, Sentence, pair_of
from fstgrammar.parsing.grammar import Word
from fstgrammar.parsing.parser import MAX_WORK


class Move(NamedTuple):
    """A rule `left -> [a/x next]` in one of its four shapes, with a biterminal or a preterminal."""

    rule: int
    left: str
    next: str
    emits: Pair | str
    at_source_end: bool
    at_target_end: bool


class LinearForm(NamedTuple):
    """The rules of a linear ITG by their kind. A rule is its number."""

    starts: list[tuple[str, int]]
    """`S -> A`; or the start symbol and -1, if that has rules of the other kinds."""
    stops: list[tuple[str, int]]
    """`A -> ε/ε`."""
    moves: list[Move]
    biterminals: dict[str, list[tuple[Pair, int]]]
    """`X -> a/x`, for each preterminal."""


def linear_form(grammar: SynchronousGrammar) -> LinearForm:
    """Sort the rules of a linear ITG. A preterminal is a symbol whose rules give only words.

    Raises:
        GrammarError: a rule is of no kind that the form has.
    """
    rules = grammar.rules
    phrasal = {grammar.start} | {rule.left for rule in rules if rule.children}
    preterminals = {rule.left for rule in rules if rule.source or rule.target} - phrasal
    is_recursive = any(grammar.start in rule.children for rule in rules)
    form = LinearForm([], [], [], defaultdict(list))
    for number, rule in enumerate(rules):
        words, inner = _words(rule), [child for child in rule.children if child not in preterminals]
        if rule.left in preterminals:
            form.biterminals[rule.left].append((words, number))
        elif not rule.source and not rule.target:
            form.stops.append((rule.left, number))
        elif len(inner) == 1 and (move := _move(number, rule, inner[0])):
            form.moves.append(move)
        elif rule.left == grammar.start and [*rule.source] == inner[:1] and rule.target == (0,):
            if is_recursive:
                raise GrammarError(f"in a linear ITG with {rule}, no rule may give {rule.left}")
            form.starts.append((inner[0], number))
        else:
            raise GrammarError(
                f"{rule} is no rule of a linear ITG, which has S -> A, A -> ε/ε, and A -> [X B], "
                "[B X], <X B> or <B X>, where X is words or a preterminal; parse it with no beam"
            )
    if any(left == grammar.start for left in [*dict(form.stops), *(m.left for m in form.moves)]):
        form.starts.append((grammar.start, -1))
    return form


def _words(rule: SynchronousRule) -> Pair:
    sides = (rule.source, rule.target)
    return Pair(*(tuple(s.text for s in side if isinstance(s, Word)) for side in sides))


def _move(number: int, rule: SynchronousRule, inner: str) -> Move | None:
    child, words = rule.children.index(inner), _words(rule)
    others = [other for other in rule.children if other != inner]
    is_outermost = inner in (rule.source[0], rule.source[-1])
    if len(others) + any(words) != 1 or not is_outermost:
        return None
    if child not in (rule.target[0], rule.target[-1]):
        return None
    ends = rule.source[0] == inner, rule.target[0] == child
    return Move(number, rule.left, inner, others[0] if others else words, *ends)


class LinearBiparser(Biparser):
    """Parses with a linear ITG in time that grows with the beam times the number of words.

    Args:
        beam: of the items with equally many words left, how many are kept; None for all. A narrow
            beam may lose every parse if some words cannot pair with ε.

    Raises:
        GrammarError: the grammar is no linear ITG, or a biterminal is not one or two single words.
    """

    def __init__(
        self,
        grammar: SynchronousGrammar,
        beam: int | None = None,
        *,
        max_length: int = MAX_LENGTH,
        max_work: int = MAX_WORK,
    ) -> None:
        super().__init__(grammar, max_length=max_length, max_work=max_work)
        check_count("beam", max_work if beam is None else beam, 1)
        self._max_work = min(max_work, 1 << 62)
        self._beam = min(beam or max_work, self._max_work)
        form = linear_form(grammar)
        self._preterminals = set(form.biterminals)
        self._tables: dict[Hashable, int] = {}
        self._entries: dict[Pair, dict[int, int]] = defaultdict(dict)
        tables_of = {
            name: sorted({self._file(name, *entry) for entry in entries})
            for name, entries in form.biterminals.items()
        }
        numbers: dict[str, int] = defaultdict(lambda: len(numbers))
        moves = set()
        for rule, left, inner, emits, at_source_end, at_target_end in form.moves:
            symbols, ends = (numbers[left], numbers[inner]), (at_source_end, at_target_end)
            if isinstance(emits, str):
                moves |= {(*symbols, table, rule, *ends) for table in tables_of[emits]}
            else:
                moves.add((*symbols, self._file((symbols, ends), emits, rule), -1, *ends))
        starts, stops = ([(numbers[a], r) for a, r in some] for some in (form.starts, form.stops))
        self._skeleton = Skeleton(len(numbers), starts, sorted(moves), stops)
        self._symbols = list(numbers)
        self._table_count = 1 + max((move[2] for move in moves), default=-1)

    def forest(self, source: Sentence, target: Sentence, weights: Weights | None = None) -> Forest:
        """Return the derivations that the beam keeps under `weights`, by default the grammar's.

        Raises:
            LimitError: the pair is past `max_length` or `max_work`.
        """
        pair, weights = pair_of(source, target, self.max_length), weights or self.grammar.weights
        sources, targets = ([*zip(side), ()] for side in pair)
        tables = np.full((len(self._tables), len(sources), len(targets)), -1, np.int32)
        for i, a in enumerate(sources):
            for j, x in enumerate(targets):
                for table, rule in self._entries.get(Pair(a, x), {}).items():
                    tables[table, i, j] = rule
        graph, items = self._skeleton.parse(
            tables[: self._table_count], np.zeros(0), weights, self._beam, self._max_work
        )

        def name_of(n: int) -> Hashable:
            symbol, *spans = items[5 * n : 5 * n + 5].tolist()
            return Bispan(self._symbols[symbol], *spans) if n else GOAL

        return Forest(graph, weights, name_of)

    def _order(self, rule: SynchronousRule) -> Sequence[int]:
        children = rule.children
        return sorted(range(len(children)), key=lambda k: children[k] not in self._preterminals)

    def _file(self, kind: Hashable, words: Pair, rule: int) -> int:
        """Put a rule in the first table of its kind that has no other for these words."""
        if max(map(len, words)) != 1:
            raise GrammarError(
                f"the beam parser needs one word on a side or on both, unlike in "
                f"{self.grammar.rules[rule]}; parse it with no beam"
            )
        entries, copy = self._entries[words], 0
        while (table := self._tables.setdefault((kind, copy), len(self._tables))) in entries:
            copy += 1
        entries[table] = rule
        return table
