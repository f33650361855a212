"""The spelling of the English plural."""

from fstgrammar import export
from fstgrammar.rules import any_of, cascade, rule

sibilant = any_of("s", "x", "z", "ch", "sh")

insert_e = rule("+", "e", left=sibilant, right="s")
drop_boundary = rule("+", "")

export(cascade(insert_e, drop_boundary))
