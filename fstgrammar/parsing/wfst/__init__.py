"""The bridge between grammars and WFSTs: lattices, intersection, compilation and training."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.wfst.compilation import compile_grammar
    from fstgrammar.parsing.wfst.intersection import intersect
    from fstgrammar.parsing.wfst.lattices import lattice_of, read_lattices
    from fstgrammar.parsing.wfst.pairs import Pair, read_pairs
    from fstgrammar.parsing.wfst.training import TrainedWeights, train_weights
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".compilation": ["compile_grammar"],
            ".intersection": ["intersect"],
            ".lattices": ["lattice_of", "read_lattices"],
            ".pairs": ["Pair", "read_pairs"],
            ".training": ["TrainedWeights", "train_weights"],
        },
    )

__all__ = [
    "Pair",
    "TrainedWeights",
    "compile_grammar",
    "intersect",
    "lattice_of",
    "read_lattices",
    "read_pairs",
    "train_weights",
]
