"""Machines over symbols, with the wildcards and flag diacritics of foma and HFST."""
