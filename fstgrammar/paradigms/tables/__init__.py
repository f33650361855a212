"""Inflection tables, and the layouts in which people keep them."""
