"""Small operations on graphs over any labels, from which rules are put together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from fstgrammar._native import algorithms as kernels
from fstgrammar._native.core import Graph
from fstgrammar._native.rules import avoid
from fstgrammar.errors import LimitError
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.optimization import optimized_graph
from fstgrammar.fst.machine import Machine, Semiring

_QUICK_ARCS = 500_000


def one_of(labels: Iterable[int]) -> Graph:
    """Return an acceptor of any one of some labels."""
    return one_pair([(label, label) for label in labels])


def one_pair(pairs: Sequence[tuple[int, int]]) -> Graph:
    """Return a transducer of any one of some pairs of labels."""
    return _fan(tuple(sorted(pairs)), target=1)


def any_string(labels: Iterable[int]) -> Graph:
    """Return an acceptor of every string of some labels."""
    return mapping([(label, label) for label in labels])


def mapping(pairs: Sequence[tuple[int, int]]) -> Graph:
    """Return a one-state transducer that maps label to label."""
    return _fan(tuple(sorted(pairs)), target=0)


def sequence(*parts: Graph) -> Graph:
    """Return the concatenation of graphs."""
    return kernels.concatenation(parts, len(parts))


def renamed(graph: Graph, labels: Mapping[int, int]) -> Graph:
    """Return a graph with some labels replaced, on both sides."""
    return graph.renumbered([*labels], [*labels.values()])


def language(graph: Graph) -> Graph:
    """Return the inputs of a graph as an acceptor without weights or epsilons."""
    finals, inputs = np.where(graph.finals < np.inf, 0.0, np.inf), graph.inputs
    weights = np.where(graph.weights < np.inf, 0.0, np.inf)
    acceptor = Graph.from_arrays(
        graph.start, finals, graph.sources, inputs, inputs, weights, graph.targets
    )
    return without_epsilons(kernels.accepting_part(acceptor, log=False))


def chained(first: Graph, second: Graph) -> Graph:
    """Return the composition of two graphs, which for acceptors is their intersection."""
    try:
        return kernels.compose(first, second, False, budgets.MAX_ARCS)
    except LimitError:
        raise too_large() from None


def is_empty(graph: Graph) -> bool:
    """Return whether a graph has no accepting path."""
    return graph.trimmed().start < 0


def optimized(graph: Graph, semiring: Semiring = "tropical") -> Graph:
    """Return an equivalent graph that is as a rule smaller."""
    return optimized_graph(Machine(graph, semiring))


def too_large(advice: str = "") -> LimitError:
    """Return the error for a step of compiling that passed its budget."""
    return LimitError(f"it needs more than {budgets.MAX_ARCS:,} arcs{advice}")


def avoiding(graph: Graph, patterns: Iterable[Graph], semiring: Semiring = "tropical") -> Graph:
    """Return the paths whose input has no stretch that matches a pattern. None may match "".

    Raises:
        LimitError: the result would have more than `MAX_ARCS` arcs.
    """
    patterns = list(patterns)
    # Watching for all patterns at once is fastest. Where their combinations are too many, it pays
    # to take them one by one, and minimize in between.
    if len(patterns) > 1:
        with suppress(LimitError):
            budget = min(_QUICK_ARCS + 20 * graph.num_arcs, budgets.MAX_ARCS)
            return avoid(graph, language(kernels.union_of(patterns)), budget)
    try:
        for number, pattern in enumerate(patterns):
            graph = optimized(graph, semiring) if number else graph
            graph = avoid(graph, language(pattern), budgets.MAX_ARCS)
    except LimitError:
        raise too_large(
            ", as when a pattern must be remembered over many characters; shorten the pattern, "
            "or split the rule"
        ) from None
    return graph


@lru_cache(maxsize=256)
def _fan(pairs: tuple[tuple[int, int], ...], target: int) -> Graph:
    inputs, outputs = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    zeros = np.zeros(len(pairs), dtype=np.int64)
    finals = np.array([np.inf] * target + [0.0])
    return Graph.from_arrays(0, finals, zeros, inputs, outputs, zeros * 0.0, zeros + target)
