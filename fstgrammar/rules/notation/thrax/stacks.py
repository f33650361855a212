"""Machines in which some labels are parentheses, on one stack or on several."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import pynini
import pywrapfst

from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.fst.bridge import as_fst

Pairs = Sequence[tuple[int, int]]
_MOST_WORK = 2_000_000


def _pairs_of(fst: pynini.Fst) -> Pairs:
    """Return the pairs of labels on a machine's arcs, which is how Thrax lists parentheses."""
    arcs = ((arc.ilabel, arc.olabel) for state in fst.states() for arc in fst.arcs(state))
    return [*dict.fromkeys(pair for pair in arcs if all(pair))]


def parentheses_of(fst: pynini.Fst) -> Pairs:
    """Return each opening label with its closing one."""
    pairs = _pairs_of(fst)
    if len({label for pair in pairs for label in pair}) < 2 * len(pairs):
        raise GrammarError("each label may be only one parenthesis, opening or closing")
    return pairs


def stacks_of(fst: pynini.Fst, parentheses: Pairs) -> dict[int, int]:
    """Return the stack of each opening parenthesis."""
    stacks = dict(_pairs_of(fst))
    if any(opening not in stacks for opening, _ in parentheses):
        raise GrammarError("each opening parenthesis must be assigned to a stack")
    return stacks


def compose(
    first: pynini.Fst, second: pynini.Fst, parentheses: Pairs, *, on_left: bool
) -> pynini.Fst:
    """Compose two machines, of which one has parentheses. They pass into the result."""
    known = pynini.PdtParentheses()
    for pair in parentheses:
        known.add_pair(*pair)
    first, second = first.copy().arcsort("olabel"), second.copy().arcsort("ilabel")
    return pynini.pdt_compose(first, second, known, left_pdt=on_left)


def outputs_of(
    rule: pynini.Fst, parentheses: pynini.Fst, assignments: pynini.Fst | None = None
) -> Callable[[str], pynini.Fst]:
    """Return a function from a text to the plain machine of what a rule does with it."""
    pairs = parentheses_of(parentheses)
    stacks = {} if assignments is None else stacks_of(assignments, pairs)
    return lambda text: _balanced(compose(as_fst(text), rule, pairs, on_left=False), pairs, stacks)


def _balanced(fst: pynini.Fst, parentheses: Pairs, stacks: Mapping[int, int]) -> pynini.Fst:
    """Return the paths whose parentheses balance, without them.

    A parenthesis may close only while all earlier stacks are empty.

    Raises:
        LimitError: there are too many, or a stack grows without end.
    """
    order = sorted({stacks.get(opening, 0) for opening, _ in parentheses})
    levels = {opening: order.index(stacks.get(opening, 0)) for opening, _ in parentheses}
    openers = {closing: opening for opening, closing in parentheses}
    result, work = pynini.Fst(), 0
    if fst.start() < 0:
        return result
    queue: list[tuple[int, tuple[tuple[int, ...], ...]]] = [(fst.start(), ((),) * len(order))]
    numbers = {queue[0]: result.add_state()}
    for source, (state, held) in enumerate(queue):
        if not any(held):
            result.set_final(source, fst.final(state))
        for arc in fst.arcs(state):
            label, after = arc.ilabel, [*held]
            if label in levels:
                after[levels[label]] += (label,)
            elif label in openers:
                level = levels[openers[label]]
                if any(held[:level]) or held[level][-1:] != (openers[label],):
                    continue
                after[level] = held[level][:-1]
            if (work := work + 1 + sum(map(len, after))) > _MOST_WORK:
                raise LimitError("the stacks grow too large; the rule may be left-recursive")
            if (target := (arc.nextstate, (*after,))) not in numbers:
                numbers[target] = result.add_state()
                queue.append(target)
            reads, writes = (0, 0) if label in levels or label in openers else (label, arc.olabel)
            result.add_arc(source, pywrapfst.Arc(reads, writes, arc.weight, numbers[target]))
    result.set_start(0)
    return pynini.connect(result)
