"""Weighted transducers as Pynini objects and as arrays; their formats and algorithms."""
