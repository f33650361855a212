"""Rewrite rules and lexicons."""
