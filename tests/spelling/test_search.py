"""The kernels of correction, against the general search and brute force."""

import math
import random
from itertools import product
from pathlib import Path

import pytest

from fstgrammar import Transducer, ngram
from fstgrammar._native.spelling import ChannelTables, edge_regrets
from fstgrammar.rules import regex
from fstgrammar.runtime.results import Result
from fstgrammar.spelling import Corrector, load, train
from tests.spelling.samples import OCR, random_pairs

TESTS = Path(__file__).parents[1]
MANY_LETTERS = "".join(map(chr, range(0x410, 0x450))) + "abcé語"


def words_of(rng, letters, count):
    return ["".join(rng.choices(letters, k=rng.randint(1, 7))) for _ in range(count)]


def assert_same_as_the_general_search(corrector, words):
    tables = ChannelTables.of(*(machine.graph for machine in corrector.machines))
    general = Transducer(*corrector.machines, guided=True)
    for nbest in (1, 5):
        found = tables.candidates(tuple(words), nbest, 99, math.inf, 10**7, 1, Result)
        assert found == general.batch(words, nbest=nbest)
    assert corrector.correct_words(words, threads=2) == general.batch(words)


@pytest.mark.filterwarnings("ignore::fstgrammar.FstGrammarWarning")
@pytest.mark.parametrize(
    ("letters", "pairs"), [("abé", 0), ("abé", 40), ("aA' 語", 25), (MANY_LETTERS, 0)]
)
def test_random_models(letters, pairs):
    rng = random.Random(pairs)
    counts = {word: rng.randint(1, 1000) for word in words_of(rng, letters, 200)}
    wrong = [pair for pair in random_pairs(rng, pairs, letters) if all(map(str.strip, pair))]
    words = [word.strip() or "a" for word in (*words_of(rng, letters + "☃", 60), *counts)][:100]
    words += [rng.choice(letters) + word[1:] + "a" for word in counts][:40]
    assert_same_as_the_general_search(Corrector(train(wrong, lexicon=counts)), words)


@pytest.mark.parametrize(
    "lexicon", [lambda: regex("[{ha} | {hah}::1 | a::2]+"), lambda: TESTS / "samples/animals.dic"]
)
def test_lexicons_with_cycles_and_compounds(lexicon):
    words = [*words_of(random.Random(1), "hacdogst", 100), "catdgo", "hahhaxha"]
    assert_same_as_the_general_search(Corrector(train(lexicon=lexicon())), words)


def test_a_model_of_the_first_release_has_the_kernel_or_is_left_to_the_general_search():
    corrector = load(TESTS / "released/0.1/spelling.far")
    words = ["teh", "cta", "tirne", "x"]
    general = Transducer(*corrector.machines, guided=True)
    assert corrector.suggest_all(words, 3) == general.batch(words, nbest=3)


def test_a_model_that_makes_unknown_words_has_another_shape():
    assert ChannelTables.of(*(machine.graph for machine in Corrector(train(OCR)).machines)) is None


def test_a_word_that_takes_the_kernel_too_long_is_left_to_the_general_search():
    corrector = Corrector(train(lexicon=regex("[{ha}::1 | {haha}::1.5]+")))
    tables = ChannelTables.of(*(machine.graph for machine in corrector.machines))
    assert tables.best(("hahxha",), 3, 1) == [None]
    assert corrector.correct_words(["ha" * 90 + "xa"]) == ["ha" * 91]


@pytest.mark.filterwarnings("ignore:the text is too small")
@pytest.mark.parametrize("is_native", [True, False])
def test_the_lattice_of_a_sentence_against_all_its_paths(is_native):
    rng = random.Random(2)
    model = ngram.train([" ".join(rng.choices("abcd", k=6)) for _ in range(30)], order=3)
    spans = [(0, 1), (0, 1), (0, 2), (1, 2), (1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (3, 4)]
    edges = [(*span, rng.random(), rng.choices("abcd", k=rng.randint(0, 2))) for span in spans]
    best = [math.inf] * len(edges)
    for taken in product([False, True], repeat=len(edges)):
        path = [edge for edge, is_taken in zip(edges, taken, strict=True) if is_taken]
        if [0, *(edge[1] for edge in path)] == [*(edge[0] for edge in path), 4]:
            sentence = " ".join(word for edge in path for word in edge[3])
            cost = sum(edge[2] for edge in path) + 2 * model.score(sentence, end=False)
            best = [min(b, cost) if t else b for b, t in zip(best, taken, strict=True)]
    *columns, words = zip(*edges, strict=True)
    tokens = [[*map(model.number, some)] for some in words]
    scorer = model.trie.scorer if is_native else model.step
    found = edge_regrets(scorer, model.start(), 2, 100, 2**-30, *columns, tokens)
    assert found == pytest.approx([cost - min(best) for cost in best], abs=1e-5)
