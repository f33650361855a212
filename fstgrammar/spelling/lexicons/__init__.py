"""Reads the right words: from a list, a list with counts, or a machine."""
