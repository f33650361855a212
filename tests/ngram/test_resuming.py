"""A run that is stopped, finds its files or its inputs changed, and ends with the right model."""

import os
import random
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pynini
import pytest

from fstgrammar import FstGrammarWarning, OutputError, ngram
from fstgrammar.fst.formats.given_symbols import symbol_tables
from fstgrammar.ngram.counting.budget import Budget
from fstgrammar.ngram.sharding import stages, work
from fstgrammar.ngram.sharding.store import LostFileError, Store
from tests.ngram.samples import assert_same, little_memory, sentences, small_text

pytestmark = [small_text, little_memory]
COMPLETED = {"order": 3, "shards": 2, "threads": 1}
BARE = {"order": 3, "memory": "1K", "threads": 1}
# Each run has the kinds of file that those before it lack, and the stages that they start from.
RUNS = {
    "arpa": ("lm.arpa", COMPLETED, "size read data vocabulary balance contexts count unigrams "
             "merge merge-sizes histogram histograms shared smooth total join-request join"),
    "pruned": ("lm.fst", COMPLETED | {"cutoffs": "1,1,2", "prune_to": 60}, "transfer-request "
               "transfer-answer transfer cut-off-request cut-off-answer cut-off "
               "prune-request prune-answer threshold-1 threshold-2 threshold prune prune-sizes "
               "states join-request join-answer word-states join"),
    "folder": ("lm/", COMPLETED | {"transfer": "by-order"},
               "transfer-2-request transfer-2-answer transfer-2 export"),
    "nglm": ("lm.nglm", COMPLETED, "first-words ranges deal sort"),
    "bare": ("lm.arpa", BARE, "read vocabulary bounds scatter tally tallies sums estimate"),
    "bare nglm": ("lm.nglm", BARE, "tally estimate first-words ranges deal sort"),
}  # fmt: skip


@pytest.fixture(autouse=True)
def corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := Path("text")).write_text("\n".join(sentences(random.Random(0), 220, 6)))
    return path


def stopped(job, stage, done=0):
    """Return the work folder of a job that got as far as a stage."""

    def stop(*now):
        if now[:2] == (stage, done):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        job(progress=stop)
    (folder,) = Path().glob("*fstc-work-*")
    return folder


def training(output="lm.arpa", **options):
    return lambda **more: ngram.train_file(Path("text"), output, **(options | more))


def tasks_run(job, **options):
    """Return the stages in which a job had work left."""
    left = set()
    job(progress=lambda stage, done, total: done != total and left.add(stage), **options)
    return left - {"read", "write"}


@contextmanager
def saying(pattern):
    """Expect one warning, beside those of so small a text and limit."""
    with pytest.warns(FstGrammarWarning) as said:
        yield
    (message,) = (
        str(w.message) for w in said if not re.search("too (small|little)", str(w.message))
    )
    assert re.search(pattern, message)


def content(path):
    files = sorted(Path(path).iterdir()) if Path(path).is_dir() else [Path(path)]
    return [file.read_bytes() for file in files]


def zero(file):
    data = bytearray(file.read_bytes())
    for start in range(0, len(data), 64):  # No part is left whole, and the offsets may be.
        data[start : start + 16] = bytes(len(data[start : start + 16]))
    file.write_bytes(data)


class AtOnce(ThreadPoolExecutor):
    """Used-up files are gone before the next read, as they may be."""

    def submit(self, remove, name):
        remove(name)


def snapshots(job, monkeypatch):
    """Return copies of the work folder for each kind of file: from when it is last read."""
    copies, last, reading = {}, {}, Store.read_many

    def read_many(store, stage, task, parts=None):
        files = {file: file.read_bytes() for file in Path(store.root).glob("*/*[0-9]")}
        copies[stage], last[stage] = files, Path(store.path(stage, task))
        return reading(store, stage, task, parts)

    with monkeypatch.context() as patch:
        patch.setattr(Store, "read_many", read_many)
        patch.setattr(work, "ThreadPoolExecutor", AtOnce)
        job()
    return {stage: (copies[stage], last[stage]) for stage in copies}


def restore(files):
    for file, data in files.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(data)


@pytest.mark.parametrize("run", RUNS)
def test_each_kind_of_work_file_is_damaged_in_turn(run, corpus, monkeypatch):
    output, options, kinds = RUNS[run]
    found = snapshots(job := training(output, **options), monkeypatch)
    right = content(output)
    if output.endswith("/"):
        stages.join(output, "joined.fst")
    plain = {name: options[name] for name in ("order", "cutoffs", "prune_to") if name in options}
    model = ngram.read("joined.fst" if output.endswith("/") else output)
    assert_same(model, ngram.train(corpus, **plain))
    assert set(found) <= {kind for *_, some in RUNS.values() for kind in some.split()}
    for number, kind in enumerate(kinds.split()):
        files, victim = found[kind]
        restore(files)
        zero(victim)
        with saying(f"/{kind}/.: this work file was damaged and has been made again$"):
            job()
        assert content(output) == right, kind
        if number % 2:
            restore(files)
            victim.unlink()
            job()
            assert content(output) == right, kind
        assert not list(Path().glob(".fstc-work-*"))


@pytest.mark.filterwarnings("ignore:.*work file was damaged")
def test_the_stages_of_a_folder_are_made_again_too(corpus, monkeypatch):
    ngram.train_file(corpus, "lm/", **COMPLETED)
    found = snapshots(job := lambda: stages.join("lm", "lm.nglm", threads=1), monkeypatch)
    for files, victim in (found[kind] for kind in ("vocabulary", "load", "sort")):
        restore(files)
        zero(victim)
        job()
        assert_same(ngram.read("lm.nglm"), ngram.train(corpus))


def test_no_change_to_a_file_goes_unseen(tmp_path):
    store, parts = Store(f"{tmp_path}/work"), [[np.arange(3)], [], [np.zeros(2), np.ones(1)]]
    for task in range(2):
        store.write("stage", task, parts)
    whole = (file := Path(store.path("stage", 0))).read_bytes()
    flipped = [whole[:n] + bytes([whole[n] ^ 1]) + whole[n + 1 :] for n in range(len(whole))]
    cut, other = [whole[:n] for n in range(len(whole))], Path(store.path("stage", 1)).read_bytes()
    for data in [*flipped, *cut, bytes(len(whole)), whole * 2 + b"!", other]:
        file.write_bytes(data)
        with pytest.raises(LostFileError):
            list(store.read_many("stage", 0, [0, 1, -1]))


def test_a_file_is_synced_before_it_has_its_name(tmp_path, monkeypatch):
    store, seen = Store(f"{tmp_path}/work"), []
    monkeypatch.setattr(os, "fsync", lambda _: seen.append(store.tasks("stage")))
    store.write("stage", 0, [[]])
    assert seen == [set(), {0}]


@pytest.mark.parametrize("options", [COMPLETED, BARE])
def test_many_damaged_files_get_one_warning(options, corpus):
    options = options | {"smoothing": "witten-bell"}
    folder = stopped(job := training(**options), "write", 1)
    # With the choices of sizes whole, the rest is made again piece by piece. Marks go too.
    for file in folder.glob("*/*"):
        if file.parent.name not in ("size", "bounds", "contexts"):
            zero(file)
    with saying(r"damaged and has been made again, as were \d+ more$"):
        job()
    assert_same(ngram.read("lm.arpa"), ngram.train(corpus, smoothing="witten-bell"))


def test_only_the_damaged_part_is_made_again():
    folder = stopped(job := training(**COMPLETED), "join-request")
    zero(folder / "smooth" / "1")
    seen = []
    with saying("smooth/1: this work file was damaged"):
        job(progress=lambda *now: seen.append(now))
    assert {now for now in seen if now[0] in ("merge", "smooth") and now[1] < 2} == {
        ("smooth", 1, 2)
    }


@pytest.mark.filterwarnings("ignore:.*work file was damaged")
@pytest.mark.parametrize("kind", ["vocabulary", "estimate"])
def test_a_pipe_gets_the_model_once(kind, corpus, capfdbinary):
    (job := training("-", format="arpa", work_dir=".", **BARE))()
    right = capfdbinary.readouterr().out
    folder = stopped(job, "write", 1)
    capfdbinary.readouterr()
    zero(folder / kind / "0")
    job()
    assert capfdbinary.readouterr().out == right


@pytest.mark.filterwarnings("ignore:.*work file was damaged")
def test_a_corpus_that_cannot_be_read_twice(corpus):
    def damage(stage, done, total):
        if (stage, done) == ("count", 0):
            zero(next(Path().glob(".fstc-work-*/read/0")))

    with pytest.raises(OutputError, match="cannot be read twice"):
        ngram.train_file(iter(["a b"]), "lm.arpa", progress=damage, **COMPLETED)
    with pytest.raises(OutputError, match="though it was made again; the storage is failing"):
        ngram.train_file(corpus, "lm.arpa", progress=damage, **COMPLETED)


def test_a_renumbered_vocabulary_gives_the_new_labels():
    def number(step):
        rows = ["<eps> 0", *(f"w{n} {step * (n + 1)}" for n in range(6))]
        Path("words.txt").write_text("\n".join(rows))

    number(1)
    old = stopped(job := training("lm.fst", vocabulary="words.txt", **COMPLETED), "join")
    number(10)
    with saying(f"stale work .* MB; .*{old.name}"):
        job()
    assert ngram.read("lm.fst").vocabulary.labels[2:8].tolist() == [10, 20, 30, 40, 50, 60]


@pytest.mark.filterwarnings("ignore:stale work")
def test_other_symbols_for_lattices_give_the_new_words():
    pynini.accep("[1][2]").write("lattice.fst")

    def job(words, **options):
        Path("words.txt").write_text(f"<eps> 0\n{words[0]} 1\n{words[1]} 2\n")
        with symbol_tables("words.txt"):
            ngram.train_file(Path("lattice.fst"), "lm.arpa", **COMPLETED, **options)

    stopped(partial(job, "ab"), "smooth")
    job("cd")
    assert_same(ngram.read("lm.arpa"), ngram.train(["c d"]))


@pytest.mark.filterwarnings("ignore:stale work")
def test_a_corpus_that_changed_but_kept_its_size_and_time(corpus):
    stopped(job := training(**COMPLETED), "smooth")
    status = corpus.stat()
    corpus.write_text(corpus.read_text().replace("w1", "w9"))
    os.utime(corpus, ns=(status.st_atime_ns, status.st_mtime_ns))
    job()
    assert_same(ngram.read("lm.arpa"), ngram.train(corpus))


@pytest.mark.parametrize(("output", "stage"), [("lm.arpa", "estimate"), ("lm.fst", "smooth")])
def test_another_limit_keeps_the_work_that_fits_it(output, stage, corpus, monkeypatch):
    corpus.write_text("\n".join(sentences(random.Random(0), 2000, 30)))
    monkeypatch.setattr(Budget, "holds", lambda *_: False)
    job, right = training(output, threads=1), ngram.train(corpus)
    for before, after, is_kept in (("1M", "9M", True), ("9M", "1M", False)):
        stopped(partial(job, memory=before), stage)
        left = tasks_run(job, memory=after)
        assert stage in left
        assert bool(left & {"tally", "merge"}) != is_kept
        assert_same(ngram.read(output), right)
        assert not list(Path().glob(".fstc-work-*"))


def test_a_run_that_fits_in_memory_deletes_its_earlier_try():
    stopped(training(**BARE), "tally")
    assert not training(order=3)().shards
    assert not list(Path().glob(".fstc-work-*"))


@pytest.mark.parametrize("options", [COMPLETED, {}])
def test_work_of_release_0_1_is_reported_and_not_trusted(options, corpus):
    # It has no checksums, and its name has the version of its files.
    (old := Path(".fstc-work-0123456789abcdef/merge")).mkdir(parents=True)
    (old / "0").write_bytes(bytes(300_000) + b"fstcwrk\x01")
    with saying("stale work .* takes 0.3 MB; .*0123456789abcdef$"):
        training(**options)()
    assert_same(ngram.read("lm.arpa"), ngram.train(corpus))
    assert (old / "0").exists()


def test_a_running_job_is_not_stale_and_keeps_its_folder(corpus):
    def meanwhile(stage, done, total):
        if (stage, done) == ("smooth", 0):
            training("other.arpa", **COMPLETED)()
            with pytest.raises(OutputError, match="running already"):
                training(**COMPLETED)()

    training(**COMPLETED)(progress=meanwhile)
    assert content("lm.arpa") == content("other.arpa")
