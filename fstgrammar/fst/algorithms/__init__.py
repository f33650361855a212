"""Weighted algorithms that give an exact answer or a typed error, whatever the weights.

Each takes `pynini.Fst` or `str` in the tropical, log or log64 semiring, leaves its arguments
unchanged, and keeps their symbol tables. docs/algorithms.md has the limits and tolerances.
"""

from fstgrammar.fst.algorithms.best_paths import Path, shortest_paths
from fstgrammar.fst.algorithms.composition import compose
from fstgrammar.fst.algorithms.conversion import to_semiring
from fstgrammar.fst.algorithms.determinization import determinize
from fstgrammar.fst.algorithms.distance import shortest_distance
from fstgrammar.fst.algorithms.epsilon_removal import remove_epsilons
from fstgrammar.fst.algorithms.equivalence import Difference, equivalent, find_difference
from fstgrammar.fst.algorithms.label_conversion import to_labels
from fstgrammar.fst.algorithms.minimization import minimize
from fstgrammar.fst.algorithms.optimization import optimize
from fstgrammar.fst.algorithms.pushing import normalize, push

__all__ = [
    "Difference",
    "Path",
    "compose",
    "determinize",
    "equivalent",
    "find_difference",
    "minimize",
    "normalize",
    "optimize",
    "push",
    "remove_epsilons",
    "shortest_distance",
    "shortest_paths",
    "to_labels",
    "to_semiring",
]
