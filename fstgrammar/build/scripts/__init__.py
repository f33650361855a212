"""Runs users' Python grammars."""
