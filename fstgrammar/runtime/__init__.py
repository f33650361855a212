"""Load a compiled model and apply it. Nothing here imports Pynini, NumPy or SciPy."""
