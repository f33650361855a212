"""What the service tells of each model: what it is, and examples to try on it."""
