"""Corrects words and running text with a trained model."""
