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
    from fstgrammar.parsing.hybrid.dependencies.induction import Induced, induce
    from fstgrammar.parsing.hybrid.dependencies.model import DependencyModel, load, save
    from fstgrammar.parsing.hybrid.dependencies.parser import DependencyParser, Parsed
    from fstgrammar.parsing.hybrid.dependencies.partitionings import Partitioning, partition
    from fstgrammar.parsing.hybrid.dependencies.scores import (
        AttachmentScores,
        evaluate,
        score_dependencies,
    )
    from fstgrammar.parsing.hybrid.dependencies.training import hybrid_tree, train_dependencies
    from fstgrammar.parsing.hybrid.grammar import HybridGrammar
    from fstgrammar.parsing.hybrid.hypergraphs import Edge, Hypergraph, Operation
    from fstgrammar.parsing.hybrid.lcfrs import StringParser
    from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree, Node, Terminal, Variable
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".bimorphisms": ["Bigraph", "Bimorphism", "Interpretation", "Link", "TreeRule"],
            ".grammar": ["HybridGrammar"],
            ".hypergraphs": ["Edge", "Hypergraph", "Operation"],
            ".dependencies.induction": ["Induced", "induce"],
            ".lcfrs": ["StringParser"],
            ".dependencies.model": ["DependencyModel", "load", "save"],
            ".dependencies.parser": ["DependencyParser", "Parsed"],
            ".dependencies.partitionings": ["Partitioning", "partition"],
            ".dependencies.scores": ["AttachmentScores", "evaluate", "score_dependencies"],
            ".terms": ["HybridRule", "HybridTree", "Node", "Terminal", "Variable"],
            ".dependencies.training": ["hybrid_tree", "train_dependencies"],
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
