import json
import math
import random

import numpy as np
import pynini
import pytest

from fstgrammar.errors import FormatError, InputError, LimitError
from fstgrammar.fst.formats import store
from fstgrammar.spectral import (
    MatrixGrammar,
    WeightedAutomaton,
    load,
    minimize,
    save,
    to_automaton,
    to_grammar,
    to_machine,
)
from tests.spectral.series import random_grammar, strings, sum_of_paths


def random_automaton(seed):
    chance, states = random.Random(seed), "pqrst"
    weights = [-2, -1, 1, 2]
    arcs = [tuple(map(chance.choice, (states, "ab", states, weights))) for _ in range(9)]
    initial, final = ({chance.choice(states): chance.choice(weights) for _ in "12"} for _ in "12")
    return WeightedAutomaton(initial, arcs, final)


@pytest.mark.parametrize("seed", range(15))
def test_conversions_and_minimization_keep_the_sum_over_paths(seed):
    automaton, texts = random_automaton(seed), strings(4)
    expected = pytest.approx([sum_of_paths(automaton, text) for text in texts], abs=1e-9)
    grammar = to_grammar(automaton)
    smallest = minimize(grammar)
    assert grammar.values(texts).tolist() == expected
    assert [grammar.initial @ grammar.matrix(text) @ grammar.final for text in texts] == expected
    assert [sum_of_paths(to_automaton(grammar), text) for text in texts] == expected
    assert smallest.values(texts).tolist() == expected
    assert to_grammar(minimize(automaton)).values(texts).tolist() == expected
    hankel = [grammar.values(f"{prefix} {suffix}" for suffix in texts) for prefix in texts]
    assert smallest.states == np.linalg.matrix_rank(hankel)


def test_a_small_weight_is_not_rounding():
    chain = WeightedAutomaton({0: 1}, [(0, "a", 0, 1), (0, "a", 1, 1e-14)], {0: 1, 1: 1e14})
    assert minimize(chain) is chain


def test_a_long_string_keeps_its_value():
    (number,), (power,) = MatrixGrammar.of({"a": [[0.5]]}, [1], [3]).scaled_values(["a " * 2000])
    assert math.log2(number) + power == pytest.approx(math.log2(3) - 2000)


def test_tokens_are_normalized_and_an_unknown_one_gives_0():
    grammar = MatrixGrammar.of({"e\u0301": [[2]]}, [1], [1])
    assert grammar.values(["é e\u0301", "é x", ""]).tolist() == [4, 0, 1]
    assert grammar.unknown_tokens("é x x") == ["x"]


def test_bad_grammars():
    for matrices in [{"a": [[1, 2]]}, {"a": [[math.nan]]}, {"a b": [[1]]}, {"a": [["x"]]}]:
        with pytest.raises(InputError):
            MatrixGrammar.of(matrices, [1], [1])
    with pytest.raises(LimitError, match="past the limit"):
        to_grammar(WeightedAutomaton({}, [(n, "a", n + 1, 1) for n in range(5000)], {}))


def test_pynini_sums_an_export_to_the_same_values(tmp_path):
    grammar = random_grammar(3, ["a", "<eps>"], stochastic=True)
    store.save(to_machine(grammar), tmp_path / "model.fst")
    fst = pynini.Fst.read(str(tmp_path / "model.fst"))
    for text in strings(3, grammar.tokens):
        paths = pynini.accep(text, arc_type="log", token_type=fst.input_symbols()) @ fst
        cost = float(pynini.shortestdistance(paths, reverse=True)[paths.start()])
        assert math.exp(-cost) == pytest.approx(grammar.value(text), rel=1e-4)


def test_a_negative_weight_cannot_be_exported():
    with pytest.raises(InputError, match="1 negative weight, such as -2 in the matrix of 'b'"):
        to_machine(MatrixGrammar.of({"a": [[1]], "b": [[-2]]}, [1], [1]))


def test_a_file_keeps_every_digit_and_shows_damage(tmp_path):
    grammar, path = random_grammar(2), tmp_path / "model.json"
    save(grammar, path)
    assert (load(path).matrices == grammar.matrices).all()
    text = path.read_text()
    changes = [{"final": [1, 2]}, {"final": [1]}, {"matrices": 3}, {"initial": None}]
    for damaged in [text[:-9], *(json.dumps(json.loads(text) | change) for change in changes)]:
        path.write_text(damaged)
        with pytest.raises(FormatError, match="truncated or damaged"):
            load(path)
    for other, message in [
        (text.replace('"version": 1', '"version": 2'), "has format version 2"),
        ("", "not a"),
    ]:
        path.write_text(other)
        with pytest.raises(FormatError, match=message):
            load(path)
