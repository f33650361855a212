"""The parsers of Saers and Wu (2011), Figures 1 and 2, as deductive systems.

They work from the top: an item is a nonterminal and the spans that it has yet to derive. The
indicator function is a side condition, so the axioms are the rules alone.
"""

from __future__ import annotations

from collections.abc import Iterator

from fstgrammar.errors import GrammarError
from fstgrammar.forest import GOAL, Axiom, DeductiveSystem
from fstgrammar.forest.deduction import Edge
from fstgrammar.parsing.bitext.grammar import Bispan, SynchronousGrammar
from fstgrammar.parsing.bitext.linear import LinearForm, Move, linear_form
from fstgrammar.parsing.bitext.pairs import Pair, Sentence, pair_of


def litg_system(grammar: SynchronousGrammar, source: Sentence, target: Sentence) -> DeductiveSystem:
    """Return Figure 1. From B and `B -> [a/x A]`, in any of its four shapes, follows A.

    Raises:
        GrammarError: the grammar is no linear ITG, or has preterminals.
    """
    form, pair = linear_form(grammar), pair_of(source, target)
    if form.biterminals:
        raise GrammarError(f"{min(form.biterminals)} is a preterminal; use `plitg_system`")
    return _figure_one(form, pair)


def plitg_system(
    grammar: SynchronousGrammar, source: Sentence, target: Sentence
) -> DeductiveSystem:
    """Return Figure 2. From B, `B -> [X A]` in any of its four shapes, and `X -> a/x` follows A.

    Rules that have their own biterminals are used as in Figure 1.

    Raises:
        GrammarError: the grammar is no linear ITG.
    """
    form, pair = linear_form(grammar), pair_of(source, target)
    system = _figure_one(form, pair)

    @system.rule
    def expand(b: Bispan) -> Iterator[Edge]:
        for move in form.moves:
            if move.left == b.symbol and isinstance(move.emits, str):
                for biterminal, rule in form.biterminals[move.emits]:
                    if a := _rest(b, move, biterminal, pair):
                        yield a, b, Axiom(move.rule), Axiom(rule)

    return system


def _figure_one(form: LinearForm, pair: Pair) -> DeductiveSystem:
    system = DeductiveSystem()
    for symbol, rule in form.starts:
        whole = Bispan(symbol, 0, len(pair.source), 0, len(pair.target))
        system.axiom(whole, *[Axiom(rule)] * (rule >= 0))

    @system.rule
    def stop(a: Bispan) -> Iterator[Edge]:
        for symbol, rule in form.stops:
            if symbol == a.symbol and a.s == a.t and a.u == a.v:
                yield GOAL, a, Axiom(rule)

    @system.rule
    def emit(b: Bispan) -> Iterator[Edge]:
        for move in form.moves:
            if move.left == b.symbol and isinstance(move.emits, Pair):  # noqa: SIM102
                if a := _rest(b, move, move.emits, pair):
                    yield a, b, Axiom(move.rule)

    return system


def _rest(b: Bispan, move: Move, biterminal: Pair, pair: Pair) -> Bispan | None:
    """Return what is left of the spans, if the biterminal is at the ends that the move names."""
    source = _without(biterminal.source, pair.source, b.s, b.t, move.at_source_end)
    target = _without(biterminal.target, pair.target, b.u, b.v, move.at_target_end)
    return Bispan(move.next, *source, *target) if source and target else None


def _without(
    words: tuple[str, ...], sentence: tuple[str, ...], i: int, j: int, at_end: bool
) -> tuple[int, int] | None:
    k = j - len(words) if at_end else i + len(words)
    if i <= k <= j and words == (sentence[k:j] if at_end else sentence[i:k]):
        return (i, k) if at_end else (k, j)
    return None
