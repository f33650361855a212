"""Aligned hypergraph bimorphisms, hybrid grammars, and dependency parsing with them."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.hybrid.bimorphisms import (
        Bigraph,
        Bimorphism,
        Interpretation,
        Link,
        TreeRule,
    )
    from fstgrammar.parsing.hybrid.grammar import HybridGrammar
    from fstgrammar.parsing.hybrid.hypergraphs import Edge, Hypergraph, Operation
    from fstgrammar.parsing.hybrid.induction import Induced, induce
    from fstgrammar.parsing.hybrid.lcfrs import StringParser
    from fstgrammar.parsing.hybrid.model import DependencyModel, load, save
    from fstgrammar.parsing.hybrid.parser import DependencyParser, Parsed
    from fstgrammar.parsing.hybrid.partitionings import Partitioning, partition
    from fstgrammar.parsing.hybrid.scores import AttachmentScores, evaluate, score_dependencies
    from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree, Node, Terminal, Variable
    from fstgrammar.parsing.hybrid.training import hybrid_tree, train_dependencies
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".bimorphisms": ["Bigraph", "Bimorphism", "Interpretation", "Link", "TreeRule"],
            ".grammar": ["HybridGrammar"],
            ".hypergraphs": ["Edge", "Hypergraph", "Operation"],
            ".induction": ["Induced", "induce"],
            ".lcfrs": ["StringParser"],
            ".model": ["DependencyModel", "load", "save"],
            ".parser": ["DependencyParser", "Parsed"],
            ".partitionings": ["Partitioning", "partition"],
            ".scores": ["AttachmentScores", "evaluate", "score_dependencies"],
            ".terms": ["HybridRule", "HybridTree", "Node", "Terminal", "Variable"],
            ".training": ["hybrid_tree", "train_dependencies"],
        },
    )

__all__ = [
    "AttachmentScores",
    "Bigraph",
    "Bimorphism",
    "DependencyModel",
    "DependencyParser",
    "Edge",
    "HybridGrammar",
    "HybridRule",
    "HybridTree",
    "Hypergraph",
    "Induced",
    "Interpretation",
    "Link",
    "Node",
    "Operation",
    "Parsed",
    "Partitioning",
    "StringParser",
    "Terminal",
    "TreeRule",
    "Variable",
    "evaluate",
    "hybrid_tree",
    "induce",
    "load",
    "partition",
    "save",
    "score_dependencies",
    "train_dependencies",
]
