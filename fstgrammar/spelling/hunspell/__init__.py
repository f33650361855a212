"""Hunspell dictionaries: reading them, compiling them to an automaton, and their verdicts."""
