"""Models of which stems a paradigm takes, and their compilation to one machine."""
