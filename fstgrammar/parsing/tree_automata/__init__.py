"""Weighted tree automata, their binarizations, and latent states."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.tree_automata.automata import (
        StringAutomaton,
        Transition,
        TreeAutomaton,
        UnrankedAutomaton,
    )
    from fstgrammar.parsing.tree_automata.binarization import binarize, unbinarize
    from fstgrammar.parsing.tree_automata.conversion import to_sorted, to_unranked
    from fstgrammar.parsing.tree_automata.latent import automaton_of, train_latent
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".automata": ["StringAutomaton", "Transition", "TreeAutomaton", "UnrankedAutomaton"],
            ".binarization": ["binarize", "unbinarize"],
            ".conversion": ["to_sorted", "to_unranked"],
            ".latent": ["automaton_of", "train_latent"],
        },
    )

__all__ = [
    "StringAutomaton",
    "Transition",
    "TreeAutomaton",
    "UnrankedAutomaton",
    "automaton_of",
    "binarize",
    "to_sorted",
    "to_unranked",
    "train_latent",
    "unbinarize",
]
