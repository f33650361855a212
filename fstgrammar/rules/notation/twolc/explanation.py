"""Says which two-level rules forbid a pair of strings, and where."""

from __future__ import annotations

import heapq
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate, count
from typing import NamedTuple

from fstgrammar._native.rules import ClassAutomaton
from fstgrammar.errors import LimitError
from fstgrammar.fst.symbolic.rule_sets import EDGE, MARK, OTHER, Pair
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from fstgrammar.rules.notation.twolc.conflicts import Ban
from fstgrammar.rules.notation.twolc.spelling import spelled

_MOST_STEPS = 200_000


class Violation(NamedTuple):
    """A rule, the line where it is written, and the pairs `start:end` that it forbids."""

    rule: str
    path: str
    line: int
    start: int
    end: int
    cause: str


class Explanation(NamedTuple):
    """The way of pairing two strings that breaks the fewest rules.

    Attributes:
        pairs: lexical and surface symbols; zero is "".
        gap: why the alphabet cannot pair the rest of the strings, if it cannot.
    """

    pairs: list[Pair]
    violations: list[Violation]
    gap: str = ""

    @property
    def is_allowed(self) -> bool:
        """Whether the rules let the one string come out as the other."""
        return not (self.violations or self.gap)

    def lines(self) -> list[str]:
        """Return the pairs and each fault, one to a line."""
        faults = (f'{v.path}:{v.line}: "{v.rule}": {v.cause}' for v in self.violations)
        return [spelled(self.pairs), *faults, *[self.gap] * bool(self.gap)]


class _Step(NamedTuple):
    letter: int
    pair: Pair
    before: _Step | None


def explain(grammar: TwoLevelGrammar, lexical: str | None, surface: str | None) -> Explanation:
    """Return how the rules judge two strings. One that is None may be anything.

    A `0` in a string may stand for the zero of a pair.

    Raises:
        LimitError: there are too many ways to pair them.
    """
    rules = [automaton for _, automaton in grammar.rule_set().rules]
    texts = (lexical, surface)
    sides = [_Side(text, [pair[i] for pair in grammar.written], i) for i, text in enumerate(texts)]
    known = {symbol for pair in grammar.written for symbol in pair}
    order, seen = count(), set()
    # Rules broken, length, order; whether it is whole; edges read and the two positions; states.
    heap: list[tuple[int, int, int, bool, tuple[int, int, int], tuple[int, ...], _Step | None]]
    heap, furthest = [(0, 0, next(order), False, (0, 0, 0), (0,) * len(rules), None)], None
    while heap:
        _, length, _, is_whole, place, states, last = heapq.heappop(heap)
        if is_whole:
            return _judged(grammar, _path(last))
        if (place, states) in seen:
            continue
        seen.add((place, states))
        if len(seen) > _MOST_STEPS:
            raise LimitError("these strings can be paired in too many ways; try shorter ones")
        edges, i, j = place
        if furthest is None or i + j > sum(furthest[:2]):
            furthest = i, j, last
        if edges == 2 and sides[0].ends(i) and sides[1].ends(j):
            broken = sum(
                s < 0 or not rule.is_final(s) for rule, s in zip(rules, states, strict=True)
            )
            heapq.heappush(heap, (broken, length, next(order), True, place, states, last))
        for letter, pair, after in _moves(grammar.written, sides, known, place):
            moved = tuple(rule.next(s, letter) for rule, s in zip(rules, states, strict=True))
            step = _Step(letter, pair, last)
            heapq.heappush(
                heap, (moved.count(-1), length + 1, next(order), False, after, moved, step)
            )
    assert furthest is not None
    i, j, last = furthest
    gap = f"no pair of the alphabet goes on with {sides[0].rest(i)} and {sides[1].rest(j)}"
    return Explanation([step.pair for step in _path(last) if step.pair != EDGE], [], gap)


class _Side:
    """One of the two strings. The lexical one is cut by the longest symbol."""

    def __init__(self, text: str | None, symbols: Iterable[str], side: int) -> None:
        self.text, self.name = text, ("lexical", "surface")[side]
        longest_first = sorted(filter(None, symbols), key=len, reverse=True)
        self.token = re.compile("|".join([*map(re.escape, longest_first), ".", ""]), re.DOTALL)

    def at(self, position: int) -> str:
        match = self.token.match(self.text or "", position)
        return match[0] if match else ""

    def ends(self, position: int) -> bool:
        return self.text is None or position == len(self.text)

    def after(self, symbol: str, position: int) -> list[int]:
        """Return where the string can go on after a symbol."""
        if self.text is None or not symbol:
            return [position, *[position + 1] * (self.at(position) == "0")]
        if self.name == "lexical":
            return [position + len(symbol)] * (self.at(position) == symbol)
        return [position + len(symbol)] * self.text.startswith(symbol, position)

    def rest(self, position: int) -> str:
        if self.text is None or self.ends(position):
            return f"{'any' if self.text is None else 'no'} {self.name} symbol"
        return f"the {self.name} {self.at(position)!r} at position {position}"


def _moves(
    pairs: Sequence[Pair], sides: Sequence[_Side], known: set[str], place: tuple[int, int, int]
) -> Iterator[tuple[int, Pair, tuple[int, int, int]]]:
    edges, i, j = place
    unnamed = sides[0].at(i) or sides[1].at(j)
    for letter, pair in enumerate(pairs):
        if pair == EDGE and edges < 2:
            yield letter, pair, (edges + 1, i, j)
        if pair in (EDGE, MARK) or (pair == OTHER and (not unnamed or unnamed in known)):
            continue
        upper, lower = (unnamed, unnamed) if pair == OTHER else pair
        for x in sides[0].after(upper, i) if edges == 1 or not upper else ():
            yield from ((letter, (upper, lower), (edges, x, y)) for y in sides[1].after(lower, j))


def _path(last: _Step | None) -> list[_Step]:
    steps = []
    while last:
        steps.append(last)
        last = last.before
    return steps[::-1]


def _judged(grammar: TwoLevelGrammar, steps: Sequence[_Step]) -> Explanation:
    pairs = [step.pair for step in steps if step.pair != EDGE]
    pairs_before, violations = [0, *accumulate(int(step.pair != EDGE) for step in steps)], {}
    for bans in grammar.bans.values():
        ignored = {grammar.pairs.index(pair) for pair in grammar.ignored(bans)}
        seen = [n for n, step in enumerate(steps) if step.letter not in ignored]
        for ban in bans:
            for first, last in _spans(grammar, ban, [steps[n].letter for n in seen]):
                start = pairs_before[[*seen, len(steps)][first]]
                end = pairs_before[seen[last - 1] + 1] if last > first else start
                rule, cause = ban.cases[0].rule, _cause(ban, pairs, start, end)
                violations[start, end, rule.place.start] = Violation(
                    rule.name, rule.place.source.path, rule.place.line, start, end, cause
                )
    return Explanation(pairs, [violations[key] for key in sorted(violations)])


def _spans(grammar: TwoLevelGrammar, ban: Ban, letters: list[int]) -> Iterator[tuple[int, int]]:
    """Yield the stretches of a string that a ban forbids."""
    what, mark = grammar.automata[ban.what], grammar.pairs.index(MARK)
    for first in range(len(letters) + 1):
        state = 0
        for last in range(first, len(letters) + 1):
            around = [*letters[:first], mark, *letters[last:]]
            if what.is_final(state) and _accepts(grammar.automata[ban.where], around):
                yield first, last
            if last == len(letters) or (state := what.next(state, letters[last])) < 0:
                break


def _accepts(automaton: ClassAutomaton, letters: Iterable[int]) -> bool:
    state = reduce(automaton.next, letters, 0)
    return state >= 0 and automaton.is_final(state)


def _cause(ban: Ban, pairs: Sequence[Pair], start: int, end: int) -> str:
    found, pair = spelled(pairs[start:end]), ban.cases[0].pair
    place = f"in {spelled([EDGE, *pairs[:start], MARK, *pairs[end:], EDGE])}"
    if ban.arrow == "<=":
        wanted = spelled([pair]) if pair else "its centre"
        return f"{wanted} must stand {place}" + f", not {found}" * bool(found)
    if ban.arrow == "/<=":
        return f"{found} is forbidden {place}"
    others = dict.fromkeys(case.rule.name for case in ban.cases)
    joined = "".join(f', nor does "{name}"' for name in [*others][1:4])
    return f"it does not allow {found} {place}{joined}"
