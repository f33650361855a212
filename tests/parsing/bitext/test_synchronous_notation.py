"""Synchronous grammars as text."""

from random import Random

import pytest

from fstgrammar.errors import FormatError, FstGrammarWarning, GrammarError
from fstgrammar.parsing import Word
from fstgrammar.parsing.bitext import (
    SynchronousGrammar,
    grammar_text,
    parse_grammar,
    read_grammar,
    write_grammar,
)
from tests.parsing.bitext.brute_force import random_grammar


def test_brackets_are_short_for_two_sides():
    short = parse_grammar("X -> [X X] | <X X>  # a comment\n | ⟨'a'/'x' X ''/'y'⟩ | [ε/ε]")
    long = "X->X:1 X:2 / X:1 X:2 | X:1 X:2 / X:2 X:1 | 'a' X / 'y' X 'x' | /"
    assert short == parse_grammar(long)
    assert short.rules[2][1:3] == ((Word("a"), "X"), (Word("y"), 0, Word("x")))


@pytest.mark.filterwarnings("ignore::fstgrammar.errors.FstGrammarWarning")
@pytest.mark.parametrize("seed", range(10))
def test_what_is_written_is_read_back(seed, tmp_path):
    odd = [("S", [Word(w)], [Word(w)], 1e-30) for w in ("'", '"', "'\"", "''", '""', "ε", "#", "/")]
    grammar = SynchronousGrammar([*random_grammar(Random(seed)).rules, *odd], "A")
    write_grammar(grammar, tmp_path / "g")
    assert read_grammar(tmp_path / "g") == grammar


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("X 'a'/'x'", 3, "expected ->"),
        ("X -> 'a' / 'x", 12, "never closed"),
        ("X -> 'a'", 6, "two sides"),
        ("X -> 'a b' / 'x'", 6, "one word"),
        ("X -> X X / X X", 8, "twice on one side"),
        ("X -> 'a' / x", 12, "one side only"),
        ("X -> [X X>", 6, "needs a ]"),
        ("X -> <X 'a'>", 9, "a pair such as"),
        ("X -> 'a'/'x' [-1]", 14, "no probability"),
        ("X -> 'a'/'x'/'y'", 13, "a second /"),
        ("X -> ‘a’/'x'", 6, "straight quotes"),
        ("X -> 'a'/'x' [0.5]", None, "give all rules one"),
    ],
)
def test_errors_have_a_place(line, column, message):
    with pytest.raises(GrammarError, match=message) as caught:
        parse_grammar(f"X -> ε/ε\n\n{line}", "g")
    assert (caught.value.path, caught.value.line, caught.value.column) == ("g", 3, column)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X -> 'a'/'x'\nX -> Y", "g:2: 'Y' has no rule"),
        ("X -> 'a'/'x'\nY -> X", "g:2: 'Y' cannot be reached"),
        ("X -> 'a'/'x' [0.5]", "g:1: .* sum to 0.5"),
        ("X -> 'a'/'x' | 'a'/'x'", "g:1: .* is given again"),
    ],
)
def test_doubts(text, message):
    with pytest.warns(FstGrammarWarning, match=message):
        parse_grammar(text, "g")


def test_what_cannot_be_a_grammar():
    with pytest.raises(FormatError, match="newer"):
        parse_grammar("# fstgrammar synchronous grammar 2\nX -> ε/ε")
    with pytest.raises(GrammarError, match="no rules"):
        parse_grammar("# nothing")
    with pytest.raises(GrammarError, match="each nonterminal"):
        SynchronousGrammar([("X", ["X", "X"], [0, 0], 1)])
    with pytest.raises(GrammarError, match="cannot be written"):
        grammar_text(SynchronousGrammar([("two words", [], [], 1)]))
