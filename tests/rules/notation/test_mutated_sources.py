"""Mistyped grammars compile, or end in one of our errors with a place."""

import warnings
from contextlib import suppress

import pytest

from fstgrammar import FstGrammarError, FstGrammarWarning, GrammarError
from fstgrammar.rules import compile_files
from fstgrammar.rules.notation.compiler import compile_machines
from fstgrammar.rules.notation.xfst import operators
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
COMMANDS = """\
list V a e
N = {ab} | [{c} "x"]:{d} | `[a b, a, 0] ./. _eq(a ? b, a, b) <> (∃x)(x ∈ a)₁ | c;
regex e "^[" f "^]" .o. a <-> b || _ c , d -> e;
compile-replace upper
sub defined N for e
write att > m.att
read att m.att
substitute label a:b for c
rotate
ignore net
save stack m
regex @"m" /// a;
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
    ("name", "original"),
    [("g.xfst", SCRIPT), ("g.foma", COMMANDS), ("g.lexc", LEXC)],
    ids=["xfst", "commands", "lexc"],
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
                compiled += compile_files(tmp_path / name, keep_going=rng.random() < 0.5).verify()
        except FstGrammarError as error:
            errors.append(error)
    assert all(error.line and error.column for error in errors)
    assert min(compiled, len(errors)) > 20


@pytest.mark.parametrize("operand", ["[a & b]", "0", "?", "?:?", "[a:b::1]*", "[.#.]"])
def test_every_operator_takes_odd_operands(tmp_path, operand):
    signs = [*(sign for sign in operators.INFIXES if sign != "→"), ".m>."]
    expressions = [f"X {sign} {other}" for sign in signs for other in ("X", "a")]
    expressions += [f"a {sign} X" for sign in signs] + ["$::1 X", "$?X", "`[X, a, b c]", "_lm(X)"]
    for name, (count, _) in operators.FUNCTIONS.items():
        expressions += {f"{name}({', '.join(['X'] + [x] * (count - 1))})" for x in "Xa"}
    commands = ["sigma net", "label net", "substring", "compile-replace lower", "close sigma"]
    commands += ["sub defined X for a", "substitute label ? for a:b", "write text > t\nrt t"]
    scripts = [f"regex {x};" for x in expressions] + [f"regex X;\n{x}" for x in commands]
    compiled = 0
    for script in scripts:
        (tmp_path / "g.xfst").write_text(f"define X {operand};\n{script}\n")
        with (
            warnings.catch_warnings(category=FstGrammarWarning, action="ignore"),
            suppress(GrammarError),
        ):
            compiled += bool(compile_machines(tmp_path / "g.xfst", "g", symbols=True))
    assert compiled > len(scripts) // 3
