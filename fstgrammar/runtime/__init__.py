"""Load a compiled model and apply it. Nothing here imports Pynini, NumPy or SciPy."""

from fstgrammar.runtime.loading import load
from fstgrammar.runtime.results import Piece, Result, Results
from fstgrammar.runtime.transducer import Transducer

__all__ = ["Piece", "Result", "Results", "Transducer", "load"]
