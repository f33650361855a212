"""Treebanks: their brackets, the grammars read off them, and scores against them."""
