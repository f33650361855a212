"""Matrix-space models (Asaadi and Rudolph 2016), and spectral learning of them."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.spectral.automata import WeightedAutomaton, to_automaton, to_grammar
    from fstgrammar.spectral.export import to_machine
    from fstgrammar.spectral.grammar import MatrixGrammar
    from fstgrammar.spectral.learning import Fit, train
    from fstgrammar.spectral.minimization import minimize
    from fstgrammar.spectral.samples import read_values
    from fstgrammar.spectral.store import load, save
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".automata": ["WeightedAutomaton", "to_automaton", "to_grammar"],
            ".export": ["to_machine"],
            ".grammar": ["MatrixGrammar"],
            ".learning": ["Fit", "train"],
            ".minimization": ["minimize"],
            ".samples": ["read_values"],
            ".store": ["load", "save"],
        },
    )

__all__ = [
    "Fit",
    "MatrixGrammar",
    "WeightedAutomaton",
    "load",
    "minimize",
    "read_values",
    "save",
    "to_automaton",
    "to_grammar",
    "to_machine",
    "train",
]
