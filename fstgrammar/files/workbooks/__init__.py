"""Reads `.xlsx` workbooks as rows of text."""
