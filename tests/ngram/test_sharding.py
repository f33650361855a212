"""Shards give what one process gives."""

import random

import fsspec
import pynini
import pytest

from fstgrammar import InputError, ngram
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.sharding import stages
from fstgrammar.ngram.sharding.contexts import Contexts
from tests.machines import seeds
from tests.ngram.samples import (
    METHODS,
    assert_same,
    assert_sums_to_one,
    counted,
    little_memory,
    sentences,
    small_text,
)

pytestmark = small_text
PRUNINGS = [{}, {"theta": 0.0005}, {"prune": "seymore", "prune_to": 150}, {"cutoffs": "1,1,2"}]


@pytest.mark.parametrize("transfer", ["standard", "by-order"])
@pytest.mark.parametrize("method", METHODS)
def test_from_1_to_16_shards(method, transfer, tmp_path):
    # Each method with each transfer has a share of the numbers of shards.
    first = METHODS.index(method) + len(METHODS) * (transfer == "by-order")
    for shards, rng in list(enumerate(seeds(16)))[first :: 2 * len(METHODS)]:
        texts, shards = sentences(rng, 120, rng.choice([3, 12])), shards % 16 + 1
        options = {"order": rng.randint(3, 6), "smoothing": method, **PRUNINGS[rng.randrange(4)]}
        output = f"{tmp_path}/{rng.choice(['lm.fst', 'lm.arpa', 'shards/'])}"
        balance = rng.choice(["sample", "quantiles"])
        whole = ngram.train(texts, **options)
        report = ngram.train_file(
            texts, output, shards=shards, transfer=transfer, balance=balance, threads=1, **options
        )
        assert report.ngrams == sum(whole.sizes)
        assert shards == 1 or shards / 2 < len(report.shards) <= shards
        if output.endswith("/"):
            for file in ngram.Shards.open(output).files:
                assert pynini.Fst.read(str(file)).verify()
                assert_sums_to_one(shard := ngram.read(file))
                assert dict(shard.items()).items() <= dict(whole.items()).items()
            stages.join(output, output := tmp_path / "joined.fst")
        assert_same(ngram.read(output), whole)
        assert_sums_to_one(whole)


@little_memory
@pytest.mark.parametrize("name", ["lm.arpa", "lm.fst"])
@pytest.mark.parametrize("order", [1, 2, 15])
def test_characters_in_as_many_shards_as_memory_calls_for(order, name, tmp_path):
    for rng in seeds(1):
        texts, options = sentences(rng, 400), {"order": order, "chars": True}
        report = ngram.train_file(texts, tmp_path / name, memory=10**6, threads=1, **options)
        assert (len(report.shards) > 4) == (order == 15)
        assert_same(ngram.read(tmp_path / name), ngram.train(texts, **options))
        assert [path.name for path in tmp_path.iterdir()] == [name]


@little_memory
@pytest.mark.parametrize("method", METHODS)
def test_bare_shards(method, tmp_path, monkeypatch):
    for rng in seeds(8):
        size = rng.choice([80, 200, 900])
        monkeypatch.setattr(Budget, "windows", lambda *_, size=size: size)
        texts = sentences(rng, 220, rng.choice([1, 3, 12, 200]))
        texts = rng.choice([texts, texts, texts + texts[:1] * 200, [t[:2] for t in texts] * 2])
        options = {"order": rng.randint(2, 6), "smoothing": method}
        options |= rng.choice([{}, {"vocabulary_size": 5}, {"vocabulary": ["w1", "w0", "unseen"]}])
        output, whole = tmp_path / rng.choice(["lm.arpa", "lm.nglm"]), ngram.train(texts, **options)
        report = ngram.train_file(texts, output, memory="1K", threads=1, **options)
        assert sum(size.strictly_in_context for size in report.shards) == sum(whole.sizes)
        assert all(size.ngrams == size.strictly_in_context for size in report.shards)
        assert_same(found := ngram.read(output), whole)
        assert found.sizes == whole.sizes


def test_the_intervals_of_section_3_1():
    vocabulary = ngram.count(["the end"]).vocabulary
    contexts = Contexts.parse("0 : 1\n1 : 2\n2 : 1 2\n1 2 : 3\n", vocabulary)
    histories = ["", "<s>", "the", "<s> the", "end", "the end"]
    numbers = [[vocabulary.words.index(word) for word in text.split()] for text in histories]
    assert list(map(contexts.home, numbers)) == [0, 0, 1, 1, 2, 3]
    assert contexts.text(vocabulary).startswith("0 : 1\n1 : 2\n2 : 1 2\n1 2 : ")


@pytest.mark.parametrize(
    "text", ["1 : 2", "0 : 2\n1 : 3", "0 : 2\n2 : 1", "0 : 9\n9 : 10", "0 - 1"]
)
def test_bad_intervals(text):
    with pytest.raises(InputError, match=r"ctx:\d"):
        Contexts.parse(text, ngram.count(["the end"]).vocabulary, "ctx")


def test_a_completed_shard_has_what_section_3_2_asks_for(tmp_path):
    for rng in seeds(5):
        texts = sentences(rng, 30)
        counts, whole = ngram.count(texts, order=4), counted(texts, 4)
        intervals = stages.contexts(counts, 5)
        labels = dict(zip(counts.vocabulary.words, counts.vocabulary.labels.tolist(), strict=True))
        folder = stages.split(counts, intervals, tmp_path / "s")
        for line, file, size in zip(
            intervals.splitlines(), folder.files, folder.sizes, strict=True
        ):
            low, high = ([*map(int, side.split())][::-1] for side in line.split(":"))
            keys = {key: [labels[word] for word in key[-2::-1]] for key in whole}
            inside = {k for k, h in keys.items() if low <= h < high or h == low[: len(h)]}
            parts = {k[i:j] for k in inside for j in range(len(k) + 1) for i in range(j)}
            assert dict(ngram.read(file).items()) == {k: whole[k] for k in parts - {("<s>",)}}
            assert (size.ngrams, size.in_context) == (len(parts | {("<s>",)}), len(inside) + 1)


@pytest.mark.parametrize("algorithm", ["standard", "by-order"])
def test_the_stages_one_by_one(algorithm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for rng in seeds(2):
        parts, words = [sentences(rng, 40) for _ in range(3)], [f"w{n}" for n in range(8)]
        everything = [text for part in parts for text in part]
        intervals = stages.contexts(ngram.count(everything[::3], vocabulary=words), 6)
        for number, part in enumerate(parts):
            stages.split(ngram.count(part, order=5, vocabulary=words), intervals, f"part{number}")
        stages.merge(["part0", "part1", "part2"], "merged")
        stages.transfer("merged", "counts", algorithm)
        truth = counted(everything, 5)
        for name, is_right in (("merged", False), ("counts", True)):
            files = ngram.Shards.open(name).files
            assert (
                all(dict(ngram.read(f).items()).items() <= truth.items() for f in files) == is_right
            )
        trigrams = [count for key, count in truth.items() if len(key) == 3]
        assert stages.counts_of_counts("counts")[2] == [trigrams.count(n) for n in range(1, 7)]
        stages.make("counts", "model", "kneser-ney", algorithm)
        stages.prune("model", "pruned", size=200)
        stages.join("pruned", "lm.arpa")
        whole = ngram.train(everything, order=5, smoothing="kneser-ney", prune_to=200)
        assert_same(ngram.read("lm.arpa"), whole)
        stages.join("merged", "counts.fst")
        assert dict(ngram.read("counts.fst").items()) == truth


def test_a_foreign_model_survives_splitting(tmp_path):
    from tests.ngram.test_formats import ARPA

    (tmp_path / "lm.arpa").write_text(ARPA.replace("\ta b", "\ta b\t-0.7"))
    model = ngram.read(tmp_path / "lm.arpa")
    stages.split(model, "0 : 1\n1 : 2\n2 : 1 2\n1 2 : 3", tmp_path / "s")
    for name in ("again.arpa", "again.fst"):
        stages.join(tmp_path / "s", tmp_path / name)
        assert_same(ngram.read(tmp_path / name), model)


def test_an_fsspec_url_as_the_work_folder():
    texts, seen, files = sentences(random.Random(0)), [], fsspec.filesystem("memory")
    options = {"work_dir": "memory://work", "progress": lambda *_: seen.extend(files.find("/work"))}
    assert_same(ngram.train(texts, shards=3, **options), ngram.train(texts))
    assert seen
    assert not files.find("/work")


def test_shards_replace_only_shards(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="other files"):
        ngram.train_file(["a b"], f"{tmp_path}/", shards=2)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
