"""Builds only the targets of a project that are out of date, each in its own process."""
