"""From counts to a model, and from models to smaller or mixed ones."""
