"""Weighted finite-state grammars: compile them with Pynini, and apply them fast."""

from typing import TYPE_CHECKING

from fstgrammar._ipython import register_formatter as _register_formatter
from fstgrammar._lazy import lazy_attributes
from fstgrammar._version import __version__ as __version__
from fstgrammar.errors import (
    DivergenceError,
    FormatError,
    FstGrammarError,
    FstGrammarWarning,
    GrammarError,
    InputError,
    LimitError,
    MissingDependencyError,
    NegativeCycleError,
    OutputError,
    RejectedError,
)

if TYPE_CHECKING:
    from fstgrammar.build.scripts.script import export
    from fstgrammar.build.tracing import trace, trace_pair
    from fstgrammar.fst.algorithms import (
        Path,
        compose,
        determinize,
        equivalent,
        minimize,
        normalize,
        optimize,
        push,
        remove_epsilons,
        shortest_distance,
        shortest_paths,
        to_labels,
        to_semiring,
    )
    from fstgrammar.fst.formats.conversion import convert
    from fstgrammar.fst.formats.given_symbols import symbol_tables
    from fstgrammar.fst.formats.store import read_fst, save
    from fstgrammar.fst.inspection import diff, sample, words
    from fstgrammar.fst.inspection.notebook import draw
    from fstgrammar.runtime import Piece, Result, Results, Transducer, load
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".build.scripts.script": ["export"],
            ".build.tracing": ["trace", "trace_pair"],
            ".fst.algorithms": [
                "Path",
                "compose",
                "determinize",
                "equivalent",
                "minimize",
                "normalize",
                "optimize",
                "push",
                "remove_epsilons",
                "shortest_distance",
                "shortest_paths",
                "to_labels",
                "to_semiring",
            ],
            ".fst.inspection": ["diff", "sample", "words"],
            ".fst.inspection.notebook": ["draw"],
            ".fst.formats.conversion": ["convert"],
            ".fst.formats.given_symbols": ["symbol_tables"],
            ".fst.formats.store": ["read_fst", "save"],
            ".runtime": ["Piece", "Result", "Results", "Transducer", "load"],
        },
    )

_register_formatter()

__all__ = [
    "DivergenceError",
    "FormatError",
    "FstGrammarError",
    "FstGrammarWarning",
    "GrammarError",
    "InputError",
    "LimitError",
    "MissingDependencyError",
    "NegativeCycleError",
    "OutputError",
    "Path",
    "Piece",
    "RejectedError",
    "Result",
    "Results",
    "Transducer",
    "compose",
    "convert",
    "determinize",
    "diff",
    "draw",
    "equivalent",
    "export",
    "load",
    "minimize",
    "normalize",
    "optimize",
    "push",
    "read_fst",
    "remove_epsilons",
    "sample",
    "save",
    "shortest_distance",
    "shortest_paths",
    "symbol_tables",
    "to_labels",
    "to_semiring",
    "trace",
    "trace_pair",
    "words",
]
