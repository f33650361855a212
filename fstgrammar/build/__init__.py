"""Turn sources into model files."""
