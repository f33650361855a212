"""The files that machines are kept in."""
