import io
import math
import random
import shutil
import sys
from collections import defaultdict
from itertools import islice, product
from pathlib import Path

import pynini
import pytest

import fstgrammar
from fstgrammar import (
    DivergenceError,
    FormatError,
    FstGrammarWarning,
    InputError,
    LimitError,
    NegativeCycleError,
    spelling,
)
from fstgrammar.cli import main
from fstgrammar.forest import COUNTING, LOG, TROPICAL
from fstgrammar.parsing import Arc, Grammar, Lattice, Parser, grammar_text, parse_grammar
from fstgrammar.parsing.wfst import compile_grammar, intersect, lattice_of, read_lattices
from tests.parsing.wfst.grammars import WORDS, parser, random_grammar, sentences, text, total

SEMIRINGS = {"tropical": TROPICAL, "log": LOG}
ENGLISH = parse_grammar("""
S -> NP VP [0.7] | 'are' NP A [0.3]
NP -> 'you' [0.4] | 'i' [0.2] | 'the' N [0.4]
N -> 'cat' [0.4] | 'car' [0.3] | 'home' [0.2] | 'hood' [0.1]
VP -> 'sat' [0.3] | 'saw' NP [0.5] | 'are' A [0.2]
A -> 'home' [0.3] | 'good' [0.3] | 'gone' [0.4]
""")


def acceptor(arcs, finals, semiring="tropical", start=0):
    fst = pynini.Fst("standard" if semiring == "tropical" else "log")
    fst.add_states(1 + max([*finals, *(max(arc[0], arc[2]) for arc in arcs)]))
    fst.set_start(start)
    for source, label, target, cost in arcs:
        fst.add_arc(
            source, pynini.Arc(label, label, pynini.Weight(fst.weight_type(), cost), target)
        )
    for state, cost in finals.items():
        fst.set_final(state, cost)
    return fst


def with_words(fst, words):
    table = pynini.SymbolTable()
    for word in ["<eps>", *words]:
        table.add_symbol(word)
    return fst.set_input_symbols(table)


def paths(arcs, finals, state, most):
    """The labels and cost of each path with at most so many labels."""
    if state in finals:
        yield (), finals[state]
    for source, label, target, cost in arcs:
        if source == state and (most or not label):
            for labels, more in paths(arcs, finals, target, most - bool(label)):
                yield (label,) * bool(label) + labels, cost + more


def costs_by_sentence(lattice, most):
    found = defaultdict(list)
    for words, cost in paths(lattice.arcs, lattice.finals, 0, most):
        found[words].append(cost)
    return found


@pytest.mark.parametrize("semiring", SEMIRINGS)
@pytest.mark.parametrize("seed", range(20))
def test_text_keeps_the_cost_of_each_sentence(seed, semiring):
    rng = random.Random(seed)
    arcs = [
        (i, rng.choice([0, 32, 32, 97, 98, 0x3B1]), rng.randint(i + 1, 6), rng.uniform(-1, 2))
        for i in range(6)
        for _ in range(2)
    ]
    finals, expected = {3: 0.5, 6: -0.25}, defaultdict(list)
    for labels, cost in paths(arcs, finals, 0, 9):
        expected[tuple("".join(map(chr, labels)).split())].append(cost)
    fst = acceptor(arcs, finals, semiring)
    for kind in ("codepoint", "byte", "symbol"):
        found = costs_by_sentence(lattice_of(fstgrammar.to_labels(fst, kind)), 9)
        assert {words: total(costs, semiring) for words, costs in found.items()} == pytest.approx(
            {words: total(costs, semiring) for words, costs in expected.items()}, abs=1e-4
        )


@pytest.mark.parametrize("seed", range(40))
def test_an_intersection_has_each_parse_of_each_path(seed):
    rng, grammar = random.Random(seed), random_grammar(seed)
    # Odd seeds have cycles, but none of epsilons.
    steps = [(i, j) for i in range(4) for j in range(4) if i < j or seed % 2]
    arcs = [
        (i, rng.randint(int(i >= j), 2), j, rng.uniform(-0.5, 2))
        for i, j in rng.choices(steps, k=8)
    ]
    finals, start = {2: 0.5, 3: 0.0}, seed % 4 // 2
    fst = with_words(acceptor(arcs, finals, "log", start), WORDS)
    both, parses, ways = intersect(grammar, fst), parser(grammar), defaultdict(list)
    for labels, cost in paths(arcs, finals, start, 3):
        ways[tuple(WORDS[label - 1] for label in labels)].append(cost)
    ours = Parser(both)
    for words in sentences(3):
        costs = [a + b for a in ways[words] for _, b in parses(words)]
        assert ours.value(words, LOG) == pytest.approx(total(costs, "log"), abs=1e-4)
        trees = {text(tree) for tree, _ in parses(words) if costs}
        assert {str(parse.tree) for parse in ours.parses(words)} == trees
    assert len(both.forest().graph.first_tails) - 1 == len(both.rules)


def test_an_intersection_names_its_states_and_can_be_written():
    both = intersect(ENGLISH, "the cat sat")
    assert sorted(map(str, both.rules)) == [
        "NP^0-2 -> 'the' N^1-2",
        "N^1-2 -> 'cat'",
        "S -> NP^0-2 VP^2-3",
        "VP^2-3 -> 'sat'",
    ]
    with pytest.warns(FstGrammarWarning, match="sum to"):
        assert parse_grammar(grammar_text(both)) == both
    assert intersect(ENGLISH, "cat the").rules == ()


def test_an_intersection_tells_what_it_cannot_keep():
    with pytest.raises(InputError, match="no probability can hold"):
        intersect(ENGLISH, pynini.accep("you sat", weight=900))
    with pytest.warns(FstGrammarWarning, match="'A.B'"):
        intersect(parse_grammar("A^B -> 'x'"), "x")


def test_cycles_of_epsilons_and_spaces_are_summed_in_the_machines_semiring():
    half = math.log(2)
    arcs = [(0, 0, 0, half), (0, 97, 1, 0), (1, 32, 1, half)]
    for semiring, expected in (("log", -math.log(4)), ("tropical", 0)):
        costs = costs_by_sentence(lattice_of(acceptor(arcs, {1: 0}, semiring)), 2)
        assert total(costs["a",], semiring) == pytest.approx(expected, abs=1e-5)
    arcs = [(0, 0, 0, -1), (0, 97, 1, 0)]
    for semiring, error in (("log", DivergenceError), ("tropical", NegativeCycleError)):
        with pytest.raises(error, match="no word"):
            lattice_of(acceptor(arcs, {1: 0}, semiring))


def test_the_vocabulary_bounds_endless_words():
    anything = pynini.union(*"abcdefghijklmnopqrstuvwxyz ").star.optimize()
    assert {arc.word for arc in lattice_of(anything, ENGLISH).arcs} == ENGLISH.words
    best = Parser(ENGLISH).best(lattice_of(anything, ENGLISH))
    assert str(best.tree) == "(S (NP you) (VP sat))"
    with pytest.raises(LimitError, match="too many words"):
        lattice_of(pynini.accep("a").star)


def test_unknown_words_can_be_named_or_parsed():
    lattice = lattice_of(
        pynini.accep("the dog sat") | pynini.accep("the ca sat", weight=1), ENGLISH
    )
    assert Parser(ENGLISH).best(lattice) is None
    assert Parser(ENGLISH).unknown_words(lattice) == ["dog"]
    guessing = Grammar(parse_grammar("S -> 'the' '<unk>'").rules, has_unknown_words=True)
    assert str(Parser(guessing).best(lattice_of("the dog", guessing)).tree) == "(S the dog)"
    assert str(Parser(intersect(guessing, "the dog")).best("the dog").tree) == "(S the dog)"


def test_sentence_marks_are_no_words_unless_the_grammar_has_them():
    fst = with_words(acceptor([(0, 1, 1, 0), (1, 2, 2, 0)], {2: 0}), ["<s>", "x"])
    assert [arc.word for arc in lattice_of(fst).arcs] == ["x"]
    assert len(lattice_of(fst, parse_grammar("S -> '<s>' 'x'")).arcs) == 2


def test_a_model_of_characters_spells_words():
    arcs = [(0, 1, 1, 0), (1, 1, 2, 0), (2, 2, 3, 0), (3, 1, 4, 0)]
    assert lattice_of(with_words(acceptor(arcs, {4: 0}), ["a", "<space>"])) == Lattice.of("aa a")


def test_what_is_no_lattice():
    assert lattice_of(pynini.Fst(), ENGLISH) == Lattice([], {})
    with pytest.raises(InputError, match="pushdown"):
        lattice_of(compile_grammar(ENGLISH, pushdown=True))
    with pytest.raises(InputError, match="not int"):
        lattice_of(3)


def check_against_brute_force(lattice, options):
    """`options` has the cost of each sentence that the lattice spells."""
    parses = parser(ENGLISH)
    expected = sorted(
        (cost + more, text(tree)) for words, cost in options.items() for tree, more in parses(words)
    )
    found = {}
    for tree, cost in islice(Parser(ENGLISH).parses(lattice_of(lattice, ENGLISH)), 5000):
        found.setdefault(str(tree), cost)
    assert len(expected) > 1
    assert found == pytest.approx({tree: cost for cost, tree in expected}, abs=1e-3)
    return expected[0][1]


def test_a_lattice_from_the_speller():
    pairs = [("teh", "the"), ("cst", "cat"), ("hoem", "home")]
    machines = spelling.train(pairs, lexicon=[*sorted(ENGLISH.words), "set", "cut"])
    typed, corrector = ["teh", "cas", "sat"], spelling.Corrector(machines)
    words = [fstgrammar.compose(word, *machines.values()) for word in typed]
    lattice = fstgrammar.optimize((words[0] + " " + words[1] + " " + words[2]).project("output"))
    options = {
        tuple(result.output for result in choice): sum(result.cost for result in choice)
        for choice in product(*(corrector.suggest(word, 100) for word in typed))
    }
    assert check_against_brute_force(lattice, options).startswith("(S (NP the (N ca")


def test_a_lattice_from_the_t9_decoder(tmp_path):
    project = Path(__file__).parents[3] / "ngram/t9"
    shutil.copytree(project, tmp_path / "t9", ignore=shutil.ignore_patterns("build"))
    settings = tmp_path / "t9/fstc.toml"
    settings.write_text(settings.read_text().replace("order = 5", "order = 2"))
    with pytest.raises(SystemExit, match="0"):
        main(["build", "-C", str(tmp_path / "t9")])
    decoder, keys = tmp_path / "t9/build/decoder.fst", "273096804663"
    options = {tuple(out.split()): cost for out, cost in fstgrammar.load(decoder).all(keys, 10**6)}
    options = {words: cost for words, cost in options.items() if ENGLISH.words.issuperset(words)}
    lattice = fstgrammar.compose(keys, fstgrammar.read_fst(decoder))
    assert check_against_brute_force(lattice, options).startswith("(S are (NP you) (A ")
    assert Parser(ENGLISH).value(lattice_of(lattice), COUNTING) == len(["good", "gone", "home"])


def test_files_of_each_format(tmp_path):
    fstgrammar.save({"1": pynini.accep("you sat"), "2": pynini.accep("i")}, tmp_path / "two.far")
    assert list(read_lattices(tmp_path / "two.far")) == [Lattice.of("you sat"), Lattice.of("i")]
    expected = Lattice([Arc(0, "you", 1, 2.0), Arc(1, "sat", 2, 1.0)], {2: 0.0})
    for content in (
        "0 1 you 2\n1 2 sat 1\n2\n",
        "0 1 you 2.0\n1 2 sat 1e0\n2\n",
        "0 1 968 you 2\n1 2 728 sat 1\n2\n",
    ):
        (tmp_path / "words.att").write_text(content)
        assert list(read_lattices(tmp_path / "words.att", ENGLISH)) == [expected]


@pytest.mark.parametrize(
    "content", [b"0 1 you\n1\n", pynini.accep("you").write_to_string()], ids=len
)
def test_standard_input_in_either_format(content, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
    assert list(read_lattices("-")) == [Lattice.of("you")]


def test_errors_name_the_file(tmp_path):
    (tmp_path / "bad.att").write_text("0 1 you\nx 2 sat\n")
    (tmp_path / "bad.fst").write_text("nonsense")
    (tmp_path / "empty.att").write_text("")
    fstgrammar.save({"a": pynini.accep("a"), "b": pynini.accep("b").star}, tmp_path / "two.far")
    for name, error, message in (
        ("bad.att", InputError, "bad.att:2: "),
        ("bad.fst", FormatError, "bad.fst: not an OpenFst file"),
        ("empty.att", InputError, "empty.att: .*empty"),
        ("missing.att", InputError, "missing.att: "),
        ("two.far", LimitError, "two.far: in 'b': "),
    ):
        with pytest.raises(error, match=message):
            list(read_lattices(tmp_path / name))
