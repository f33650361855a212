"""The public names for AT&T text."""

from fstgrammar.fst.formats.att import read_att, read_symbols, to_att

__all__ = ["read_att", "read_symbols", "to_att"]
