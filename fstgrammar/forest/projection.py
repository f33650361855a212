"""Sums out distinctions among items, such as latent states (Matsuzaki and others 2005)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fstgrammar.forest.em import normalized
from fstgrammar.forest.forest import Derivation, Forest, costs_of


def likeliest_projections(forest: Forest, classes: NDArray[np.int64]) -> Iterator[Derivation]:
    """Yield derivations over classes of items, ranked by each edge's posterior given its head.

    Edges between the same classes count as one, and the axioms of the likeliest stand for it. The
    cost is that of all the forest's derivations that keep to those edges. Each edge has one or two
    tails.
    """
    if not forest:
        return
    graph, sums, heads = forest.graph, forest.sums(), forest.heads()
    firsts, sizes = graph.first_tails[:-1], np.diff(graph.first_tails)
    costs = np.concatenate([sums.costs(), forest.costs[::-1]])
    shares = np.exp(costs[heads] - np.add.reduceat(costs[graph.tails], firsts))
    flows = sums.add_counts(np.zeros(graph.rule_count), 1.0)[heads] * shares
    names = np.unique(classes, return_inverse=True)[1]
    tails = np.where(graph.tails >= 0, names[graph.tails.clip(0)], graph.tails)
    keys = names[heads]
    for column in (firsts, firsts + sizes - 1):
        keys = np.unique(keys * (len(names) + 1) + tails[column].clip(-1) + 1, return_inverse=True)[
            1
        ]
    order = np.argsort(flows, kind="stable")
    chosen = np.empty(keys.max() + 1, np.int64)
    chosen[keys[order]] = order

    # Each edge that is left gains an axiom, after the old ones, which costs what it is worth.
    old = len(forest.costs)
    rows = np.stack(
        [
            ~(old + np.arange(len(chosen))),
            tails[firsts[chosen]],
            tails[(firsts + sizes - 1)[chosen]],
        ],
        1,
    )
    shares = normalized(np.bincount(keys, flows), names[heads[chosen]])
    worth = costs_of(shares.clip(1e-300, 1 - 1e-9))
    coarse = Forest.from_arrays(
        names[heads[chosen]],
        np.append(0, np.cumsum(sizes[chosen] + 1)),
        rows[np.arange(3) <= sizes[chosen, None]],
        int(names[-1]),
        np.zeros(old),
        worth,
    )
    for _, axioms in coarse.derivations():
        is_used = np.isin(keys, [axiom - old for axiom in axioms if axiom >= old])
        fine = Forest.from_arrays(
            heads[is_used],
            np.append(0, np.cumsum(sizes[is_used])),
            graph.tails[np.repeat(is_used, sizes)],
            len(forest) - 1,
            forest.weights,
            graph.constants.costs,
        )
        if fine:
            yield Derivation(fine.sums().cost, tuple(axiom for axiom in axioms if axiom < old))
