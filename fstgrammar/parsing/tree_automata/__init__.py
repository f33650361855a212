"""Weighted tree automata, their binarizations, and latent states."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.tree_automata.automata import (
        StringAutomaton,
        Transition,
        TreeAutomaton,
    )
    from fstgrammar.parsing.tree_automata.binarization import binarize, unbinarize
    from fstgrammar.parsing.tree_automata.latent import automaton_of, train_latent
    from fstgrammar.parsing.tree_automata.unranked import UnrankedAutomaton, to_sorted, to_unranked
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".automata": ["StringAutomaton", "Transition", "TreeAutomaton"],
            ".binarization": ["binarize", "unbinarize"],
            ".unranked": ["UnrankedAutomaton", "to_sorted", "to_unranked"],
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
