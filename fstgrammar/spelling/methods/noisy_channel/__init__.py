"""The default method: a machine of errors, and one of words."""
