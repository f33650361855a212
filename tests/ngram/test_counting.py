"""Counts of text and of lattices."""

import gzip
import math
from collections import Counter

import pynini
import pytest

import fstgrammar
from fstgrammar import DivergenceError, InputError, ngram
from tests.machines import machine, seeds
from tests.ngram.samples import assert_same, counted, sentences, small_text


def counts(*corpus, **options):
    return dict(ngram.count(*corpus, **options).items())


def test_counts_by_brute_force():
    for rng in seeds(20):
        texts, order = sentences(rng, 200, rng.choice([2, 400])), rng.randint(1, 9)
        assert counts(texts, order=order, threads=rng.randint(1, 3)) == counted(texts, order)


def test_characters_to_order_15():
    texts = ["  ab  é😀 ab ab ab ab ab ", "e\u0301<s>"]
    spelled = ["a b _ é 😀 _ a b _ a b _ a b _ a b _ a b".replace("_", "<space>"), "é < s >"]
    assert counts(texts, order=15, chars=True) == counted(spelled, 15)


def test_many_files_odd_spaces_and_reserved_tokens(tmp_path):
    (first := tmp_path / "a.gz").write_bytes(gzip.compress("<s> a\u00a0b </s> \r\n\r\n".encode()))
    (second := tmp_path / "b").write_text("\ta\u3000<unk>\v<UNK>\f<b>", encoding="utf-16")
    assert counts([first, second, "a\nb"]) == counted(["a b", "a <unk> <unk> <b>", "a b"], 3)


@pytest.mark.parametrize("line", ["a <s> b", "a </s> b", "</s> a", "<s> <epsilon>"])
def test_a_reserved_token_within_a_line_is_refused(line, tmp_path):
    (path := tmp_path / "text").write_text(f"a\n\n{line}\n<s>x <s>\n")
    with pytest.raises(InputError, match=r"text:3: .* are reserved"):
        ngram.count(path)


@pytest.mark.parametrize("shards", [None, 2])
def test_a_given_vocabulary_or_its_size(shards):
    texts, expected = ["c a b a", "b a d"], counted(["<unk> a b a", "b a <unk>"], 3)
    assert counts(texts, vocabulary=["b", "a", "z"], shards=shards) == expected
    assert counts(texts, vocabulary_size=2, shards=shards) == expected


def test_a_symbol_table_keeps_its_labels():
    fst = ngram.count(["a b c"], vocabulary=["<eps> 0", "b 7", "a 20", "<UNK> 9"]).to_fst()
    assert dict(fst.input_symbols()) == {0: "<epsilon>", 7: "b", 9: "<UNK>", 20: "a"}


@pytest.mark.parametrize("shards", [None, 3])
def test_cutoffs(shards):
    for rng in seeds(2):
        texts = sentences(rng)
        expected = {k: n for k, n in counted(texts, 4).items() if n >= (1, 2, 3, 3)[len(k) - 1]}
        assert counts(texts, order=4, cutoffs="1,2,3", shards=shards) == expected


@small_text
@pytest.mark.parametrize("shards", [None, 2])
def test_expected_counts_by_brute_force(shards):
    for rng in seeds(10):
        lattices, texts, weights = [], [], []
        for _ in range(3):
            arcs = [
                (s, "", rng.choice(["a", "b", " ", " ", ""]), rng.uniform(-1, 2), t)
                for s in range(6)
                for t in rng.choices(range(s + 1, 7), k=2)
            ]
            lattices.append(machine(arcs, {6: 0.5, 4: 1}))
            for _, text, weight in lattices[-1].paths().items():
                texts.append(text)
                weights.append(math.exp(-float(weight)))
        expected = counted([*texts, "a b"], 3, [*weights, 1])
        assert counts([*lattices, "a b"], shards=shards) == pytest.approx(expected, rel=1e-5)
        total = counts(lattices, normalize=True, shards=shards)["</s>",]
        assert total == pytest.approx(3)


def test_a_lattice_with_a_cycle(tmp_path):
    # The number of a's is geometric, with a mean of 1.
    loop = machine([(0, "a", "a", math.log(2), 0)], {0: math.log(2)})
    fstgrammar.save({"one": loop, "two": loop}, tmp_path / "l.far")
    found = counts(tmp_path / "l.far", chars=True, order=2)
    assert [found["a",], found["a", "a"], found["<s>", "</s>"]] == pytest.approx([2, 1, 1])
    with pytest.raises(DivergenceError):
        ngram.count([pynini.accep("a").star], chars=True)


def test_merging_counts_of_other_vocabularies():
    for rng in seeds(3):
        parts = [sentences(rng, 20, words) for words in (3, 9, 5)]
        some = [ngram.count(part) for part in parts]
        assert_same(ngram.merge(some), ngram.count([text for part in parts for text in part]), 0)
        expected = counted(parts[0], 3) + Counter(
            {k: n / 2 for k, n in counted(parts[1], 3).items()}
        )
        assert dict(ngram.merge(some[:2], [1, 0.5]).items()) == expected


@pytest.mark.parametrize("corpus", [[], ["", " \t"], ["<s> </s>"]])
def test_an_empty_corpus(corpus):
    with pytest.raises(InputError, match="the corpus is empty"):
        ngram.train(corpus, shards=2)
