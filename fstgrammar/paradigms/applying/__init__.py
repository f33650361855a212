"""Analyzes and inflects words, with a trained model or a compiled grammar."""
