"""Mistyped grammars compile, or end in one of our errors with a place."""

import warnings

import pytest

from fstgrammar import FstGrammarError, FstGrammarWarning
from fstgrammar.rules import compile_files
from tests.machines import seeds
from tests.rules.notation.test_files import LEXC

SCRIPT = """\
define V [a | e | "+Pl"] ; # vowels
define F(X, Y) X:Y::1.5 | {ab}^{1,2} ;
regex [..] -> x || .#. _ V ,, \\V+ @-> %< ... %> // _ ~$[b c] .o. F(a, 0)* .P. [?/b].r ;
define R
regex "@U.F.x@" (R.i) .O. [a => b _ , _ c] ;
invert net
set flag-is-epsilon ON
"""
PIECES = [
    *'[](){}"%\\:;,._|&-~$*+^<>?!#@0 \n',
    "é",
    ".#.",
    "->",
    "::",
    "LEXICON ",
    "define ",
    "END",
]


@pytest.mark.parametrize(
    ("name", "original"), [("g.xfst", SCRIPT), ("g.lexc", LEXC)], ids=["xfst", "lexc"]
)
def test_no_other_exception(tmp_path, name, original):
    errors, compiled = [], 0
    for rng in seeds(200):
        text = original
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text))
            text = (
                text[:at] + rng.choice(["", *PIECES]) + text[at + rng.choice([0, 1, 1, 5, 500]) :]
            )
        (tmp_path / name).write_text(text)
        try:
            with warnings.catch_warnings(category=FstGrammarWarning, action="ignore"):
                compiled += compile_files(tmp_path / name).verify()
        except FstGrammarError as error:
            errors.append(error)
    assert all(error.line and error.column for error in errors)
    assert min(compiled, len(errors)) > 20
