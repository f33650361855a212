"""Compiles a context-free grammar to a finite-state or a pushdown transducer."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Literal

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, GrammarError, InputError, check_count, suggestion
from fstgrammar.forest import LOG, TROPICAL
from fstgrammar.fst.algorithms.operands import accepting_part, to_result
from fstgrammar.fst.algorithms.optimization import optimized
from fstgrammar.fst.arrays import assemble
from fstgrammar.fst.labels import Alphabet
from fstgrammar.fst.machine import ARC_TYPES, Machine, Semiring
from fstgrammar.fst.pushdown import FIRST_PARENTHESIS, parenthesis_table
from fstgrammar.parsing.grammar import Grammar
from fstgrammar.parsing.wfst.automata import finite_automaton, pushdown_automaton
from fstgrammar.parsing.wfst.labelling import in_bytes, in_symbols
from fstgrammar.parsing.wfst.productions import Productions, productions_of
from fstgrammar.parsing.wfst.unfolding import unfolded
from fstgrammar.rules.networks import MAX_ARCS, Pushdown

if TYPE_CHECKING:
    import pynini


def compile_grammar(
    grammar: Grammar,
    depth: int | None = None,
    *,
    labels: Literal["byte", "symbol"] = "byte",
    semiring: Semiring = "tropical",
    brackets: bool = False,
    pushdown: bool = False,
    max_arcs: int = MAX_ARCS,
) -> pynini.Fst | Pushdown:
    """Return a machine for the sentences of a grammar, at the cost of their best or of all parses.

    It is an exact `pynini.Fst` if the grammar has no self-embedding, and else an exact `Pushdown`.

    Args:
        depth: return a `pynini.Fst` in any case. It has the parses in which at most this many
            self-embeddings lie one inside the other.
        labels: bytes, with single spaces between words; or a symbol for each word.
        brackets: write each parse, as `Tree` prints it. All recursion then embeds in brackets.
        pushdown: return a `Pushdown` even where an FST exists, since that may be far larger.

    Raises:
        LimitError: the construction passed `max_arcs`.
        GrammarError: it takes a `Pushdown`, which has only bytes and the tropical semiring.
        NegativeCycleError, DivergenceError: a recursion that adds no word has no sum.
    """
    _check(grammar, depth, labels, semiring, pushdown)
    check_count("max_arcs", max_arcs, 1)
    is_log = semiring != "tropical"
    productions = productions_of(grammar, LOG if is_log else TROPICAL, brackets)
    if not productions.names:
        graph = assemble(-1, np.zeros(0), [[np.zeros(0, int)] * 5])
        return to_result(graph, Machine(graph, semiring))
    if pushdown or (productions.self_embedding and depth is None):
        if is_log or labels != "byte":
            cause = "a pushdown transducer has only bytes and the tropical semiring"
            if pushdown:
                raise InputError(cause)
            name = productions.names[productions.self_embedding[-1]]
            raise GrammarError(f"{name} embeds itself, and {cause}; give a depth, to get an FST")
        return _pushdown(productions, max_arcs)
    if depth is not None and productions.self_embedding:
        productions = unfolded(productions, depth, max_arcs)
    graph = finite_automaton(productions, is_log, max_arcs)
    if labels == "symbol":
        machine = in_symbols(graph, productions.tokens, semiring)
    else:
        machine = Machine(in_bytes(graph, productions.tokens, max_arcs), semiring)
    return to_result(optimized(accepting_part(machine)), machine)


def _check(grammar: Grammar, depth: int | None, labels: str, semiring: str, pushdown: bool) -> None:
    if not isinstance(grammar, Grammar):
        raise InputError(f"expected a Grammar, not {type(grammar).__name__}; see `read_grammar`")
    if labels not in (kinds := ("byte", "symbol")):
        raise InputError(f"labels cannot be {labels!r}{suggestion(str(labels), kinds)}")
    if semiring not in ARC_TYPES:
        raise InputError(f"there is no semiring {semiring!r}{suggestion(str(semiring), ARC_TYPES)}")
    if depth is not None:
        check_count("depth", depth, 0)
        if pushdown:
            raise InputError("a pushdown transducer has no bound on its depth, so give none")
    if grammar.has_unknown_words:
        warnings.warn(
            "the machine reads only the words that the grammar lists, not its unknown words",
            FstGrammarWarning,
            stacklevel=3,
        )


def _pushdown(productions: Productions, max_arcs: int) -> Pushdown:
    automaton, count = pushdown_automaton(productions)
    graph = _sorted(in_bytes(automaton, productions.tokens, max_arcs))
    pairs = [(FIRST_PARENTHESIS + 2 * n, FIRST_PARENTHESIS + 2 * n + 1) for n in range(count)]
    names = {0: "<eps>"} | {label: Alphabet().name(label) for label in graph.labels(False)}
    return Pushdown(graph, input_symbols=parenthesis_table(pairs, names))


def _sorted(graph: Graph) -> Graph:
    """Pynini composes only with arcs that are in the order of their labels."""
    columns = graph.sources, graph.inputs, graph.outputs, graph.weights, graph.targets
    order = np.argsort(graph.inputs, kind="stable")
    return assemble(graph.start, graph.finals, [[column[order] for column in columns]])
