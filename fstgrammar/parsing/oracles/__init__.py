"""Oracle automata, and the latent-variable grammars that equal them (Nederhof 2016)."""

from fstgrammar.parsing.oracles.automata import END, Computation, Oracle, OracleAutomaton, View
from fstgrammar.parsing.oracles.congruences import Congruence, Erased, erase
from fstgrammar.parsing.oracles.construction import latent_grammar, proper_grammar
from fstgrammar.parsing.oracles.dependencies import dependency_automaton, heads_of, tree_of
from fstgrammar.parsing.oracles.features import Feature
from fstgrammar.parsing.oracles.training import train_automaton

__all__ = [
    "END",
    "Computation",
    "Congruence",
    "Erased",
    "Feature",
    "Oracle",
    "OracleAutomaton",
    "View",
    "dependency_automaton",
    "erase",
    "heads_of",
    "latent_grammar",
    "proper_grammar",
    "train_automaton",
    "tree_of",
]
