"""Applies a model: scores, predictions, samples and rescored lattices."""
