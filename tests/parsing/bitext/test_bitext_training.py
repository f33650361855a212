"""EM on bitext, the aligner and its file."""

import gzip
import json
from itertools import pairwise, product
from random import Random

import numpy as np
import pytest
from nltk.translate import AlignedSent, Alignment, IBMModel1, alignment_error_rate

from fstgrammar import forest
from fstgrammar.errors import FormatError, FstGrammarWarning, InputError
from fstgrammar.parsing import Word, bitext
from fstgrammar.parsing.bitext.beam_corpus import beam_corpus
from fstgrammar.parsing.bitext.bracketing import Bracketing
from tests.parsing.bitext.brute_force import BRACKETING, derivations, random_linear_grammar


def cipher(count, seed=0):
    """Pairs in which letter k of one alphabet is letter k of another, and the first is last."""
    random = Random(seed)
    rows = [random.sample(range(12), random.randint(3, 7)) for _ in range(count)]
    return [([chr(97 + k) for k in r], [chr(945 + k) for k in r[1:] + r[:1]]) for r in rows]


def never_rises(history):
    return all(b.cost <= a.cost + 1e-9 * abs(a.cost) for a, b in pairwise(history))


@pytest.fixture(scope="module")
def aligner():
    return bitext.train(cipher(60))


@pytest.mark.parametrize("beam", [None, 1000])
def test_one_iteration_gives_the_expected_counts_of_brute_force(beam):
    grammar = random_linear_grammar(Random(1), True)
    groups = grammar.source.groups
    grammar = grammar.reweighted(forest.normalized([r.weight for r in grammar.rules], groups))
    wanted = {pair: some for pair, some in derivations(grammar, 2).items() if any(pair)}
    counts = np.zeros(len(groups))
    for some in wanted.values():
        total = sum(weight for weight, *_ in some)
        for weight, rules, _ in some:
            np.add.at(counts, rules, weight / total)
    trained = bitext.train_grammar(grammar, wanted, iterations=1, beam=beam)
    assert np.allclose([rule.weight for rule in trained.rules], forest.normalized(counts, groups))


def test_the_cost_never_rises_where_a_fresh_beam_would_raise_it():
    random, grammar = Random(0), bitext.parse_grammar(BRACKETING)
    parser, first = bitext.LinearBiparser(grammar, 2), [rule.weight for rule in grammar.rules]
    pairs = [(random.choices("ab", k=7), random.choices("xy", k=5)) for _ in range(5)]

    def parse(pair, weights):
        return parser.forest(*pair, weights)

    kept, reparsed, fresh = (
        forest.train(corpus, first, grammar.source.groups, iterations=15).history
        for corpus in (
            beam_corpus(pairs, parse),
            beam_corpus(pairs, parse, keep_bytes=0),
            forest.Corpus(pairs, parse, keep_bytes=0),
        )
    )
    assert never_rises(kept)
    assert kept == reparsed
    assert not never_rises(fresh)


@pytest.mark.parametrize("preterminalized", [False, True])
def test_the_numbered_rules_are_those_of_a_bracketing_grammar(preterminalized):
    layout, random = Bracketing(preterminalized), Random(0)
    cells = list(product([[Word("a")], [Word("b")], []], [[Word("x")], [Word("y")], []]))[:-1]
    shapes = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
    rules = [("S", ["A"], [0]), ("A", [], [])]
    if preterminalized:
        rules += [("A", ["X", "A"][::i], [0, 1][:: i * j]) for i, j in shapes]
        rules += [("X", a, x) for a, x in cells]
    else:
        rules += [("A", [*a, "A"][::i], [*x, 0][::j]) for i, j in shapes for a, x in cells]
    grammar = bitext.SynchronousGrammar((*rule, random.random()) for rule in rules)
    numbers = (np.arange(9, dtype=np.int32) % 8).reshape(3, 3)
    ours = layout.forest(numbers, np.zeros(0), grammar.weights, 1000)
    figure = bitext.plitg_system(grammar, "a b", "x y").prove().forest(grammar.weights)
    assert np.allclose(ours.expected_counts(), figure.expected_counts())
    assert layout.groups(8).tolist() == grammar.source.groups


@pytest.mark.parametrize("preterminalized", [False, True])
def test_a_cipher_is_learned(preterminalized):
    history = []
    model = bitext.train(cipher(60), preterminalized=preterminalized, report=history.append)
    assert never_rises(history)
    assert {e[:2] for e in model.lexicon()[:12]} == {(chr(97 + k), chr(945 + k)) for k in range(12)}
    assert model.align("a b c d", "β γ δ α") == [(0, 3), (1, 0), (2, 1), (3, 2)]


def test_unseen_words_and_empty_sides(aligner):
    links = aligner.align("a Copenhagen b Zürich", "Zurich β Copenhague α")
    assert links == [(0, 3), (1, 2), (2, 1), (3, 0)]
    assert aligner.align("a b ? c", "β 中 γ α") == [(0, 3), (1, 0), (2, 1), (3, 2)]
    assert aligner.align("", "") == aligner.align("a", "") == aligner.align("", "α") == []


def test_a_model_is_the_same_on_any_number_of_cores_and_after_loading(aligner, tmp_path):
    bitext.save(aligner, tmp_path / "a")
    bitext.save(bitext.train(cipher(60), threads=1), tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    loaded = bitext.load(tmp_path / "a")
    assert loaded.lexicon() == aligner.lexicon()
    assert (loaded.posteriors("a b q", "β α") == aligner.posteriors("a b q", "β α")).all()


def test_damaged_and_newer_models(aligner, tmp_path):
    bitext.save(aligner, path := tmp_path / "model")
    content = path.read_bytes()
    record = json.loads(gzip.decompress(content))
    for damaged in (content[:-20], content[:500] + b"\0\1" + content[502:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            bitext.load(path)
    for key, value in product(record, [None, -1, "x", [[1]], [[1 << 70, 0]], [[0, 99]]]):
        path.write_text(json.dumps(record | {key: value}))
        with pytest.raises(FormatError):
            bitext.load(path)
    path.write_text(json.dumps(record | {"version": 2}))
    with pytest.raises(FormatError, match="newer"):
        bitext.load(path)


def test_long_pairs_are_left_out_with_a_warning():
    with pytest.warns(FstGrammarWarning, match="pair 2 is left out: the source sentence has 101"):
        assert bitext.train([("a", "x"), ("b " * 101, "y")]).lexicon()[0][:2] == ("a", "x")
    with pytest.raises(InputError, match="no pair"):
        bitext.train([("a", "")])


def test_the_error_rate_is_that_of_nltk():
    random, cells = Random(0), list(product(range(4), repeat=2))
    for _ in range(20):
        found, sure, possible = (frozenset(random.sample(cells, 5)) for _ in range(3))
        ours = bitext.score_alignments([found], [bitext.Gold(None, sure, possible)]).error_rate
        assert ours == pytest.approx(alignment_error_rate(Alignment(sure), found, sure | possible))


def test_real_text_is_aligned_better_than_by_ibm_model_1(data):
    pairs = bitext.read_pairs(data / "bitext/en-es.train.tsv.gz")[-80:]
    gold = bitext.read_gold(data / "bitext/en-es.dev.tsv.gz")[:50]
    history = []
    model = bitext.train(pairs, iterations=2, report=history.append)
    ours = bitext.score_alignments([model.align(*one.pair, beam=20) for one in gold], gold)
    train, dev = (
        [AlignedSent(*([word.lower() for word in side] for side in pair)) for pair in some]
        for some in (pairs, [one.pair for one in gold])
    )
    IBMModel1(train, 3).align_all(dev)
    theirs = bitext.score_alignments(
        [[k for k in one.alignment if None not in k] for one in dev], gold
    )
    assert never_rises(history)
    assert ours.error_rate < theirs.error_rate - 0.2
