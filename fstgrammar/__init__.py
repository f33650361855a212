"""Weighted finite-state grammars: compile them with Pynini, and apply them fast."""
