"""What all models of words agree on."""

LONGEST_WORD = 200
"""A longer one is neither learned from nor corrected."""
EDGE = "\0"
"""Stands before and after a word. No text has it."""
