"""Forests of derivations, their values in any semiring, deductive systems, and EM."""

from fstgrammar._native.parsing import Weights
from fstgrammar.forest.deduction import GOAL, DeductiveSystem, Proof, Step
from fstgrammar.forest.em import Corpus, Iteration, Trained, normalized, train
from fstgrammar.forest.forest import Axiom, Derivation, Forest, as_weights, costs_of
from fstgrammar.forest.importance import Estimate, LazyAutomaton, Node, estimate
from fstgrammar.forest.semiring import Semiring
from fstgrammar.forest.semirings import (
    BEST_DERIVATION,
    BOOLEAN,
    COUNTING,
    DERIVATION_FOREST,
    INSIDE,
    LOG,
    TROPICAL,
    VITERBI,
    Expectation,
    expectation,
    nbest,
)

__all__ = [
    "BEST_DERIVATION",
    "BOOLEAN",
    "COUNTING",
    "DERIVATION_FOREST",
    "GOAL",
    "INSIDE",
    "LOG",
    "TROPICAL",
    "VITERBI",
    "Axiom",
    "Corpus",
    "DeductiveSystem",
    "Derivation",
    "Estimate",
    "Expectation",
    "Forest",
    "Iteration",
    "LazyAutomaton",
    "Node",
    "Proof",
    "Semiring",
    "Step",
    "Trained",
    "Weights",
    "as_weights",
    "costs_of",
    "estimate",
    "expectation",
    "nbest",
    "normalized",
    "train",
]
