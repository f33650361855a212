"""Runs whole text normalizers beside NeMo, WeTextProcessing and wetext: outputs, then speed.

It needs those three packages. NeMo's grammars are built once, in the folder of results.
"""

import argparse
import logging
import string
from functools import cache
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pynini
from harness import OUT, data_file, medians, print_table, timed

import fstgrammar
from fstgrammar._native.core import Graph
from fstgrammar.files.text import read_lines
from fstgrammar.fst.bridge import to_pynini
from fstgrammar.fst.machine import Machine
from fstgrammar.normalization import Normalizer, pack

WETEXT = Path(distribution("WeTextProcessing").locate_file(""))


@cache
def nemo(name):
    """Return NeMo's own normalizer, such as "en-tn" or "de-itn", and its machines packed."""
    from nemo_text_processing.inverse_text_normalization import InverseNormalizer
    from nemo_text_processing.text_normalization import Normalizer as Forward

    language, _, kind = name.partition("-")
    options = {"lang": language, "cache_dir": str(OUT / "nemo" / name)}
    peer = Forward("cased", **options) if kind == "tn" else InverseNormalizer(**options)
    parts = peer.tagger, peer.verbalizer, getattr(peer, "post_processor", None)
    return peer.normalize, pack(*(part.fst for part in parts if part))


@cache
def wetextprocessing(name):
    """The same for the machines that come with WeTextProcessing, such as "en-tn"."""
    code, _, kind = name.partition("-")
    package = f"{kind}.{ {'en': 'english', 'zh': 'chinese'}[code] }"
    module = import_module(f"{package}.{'inverse_' * (kind == 'itn')}normalizer")
    peer = (module.Normalizer if kind == "tn" else module.InverseNormalizer)()
    files = (WETEXT / kind / f"{code}_{kind}_{part}.fst" for part in ("tagger", "verbalizer"))
    cases = sorted((WETEXT / package.replace(".", "/") / "test/data").glob("*.txt"))
    texts = [line.split("=>")[0].strip() for file in cases for line in read_lines(file)]
    return peer.normalize, pack(*files), texts


def agreement(title, peer, machines, texts):
    def theirs(text):
        """NeMo gives a rejected text back with its brackets escaped, or raises."""
        try:
            output = peer(text)
        except (pynini.FstOpError, ValueError, AssertionError, IndexError):
            return text
        return text if output == pynini.escape(text.strip()) != text else output

    ours = Normalizer(machines)
    wrong = [text for text in texts if ours(text) != theirs(text)]
    example = f"{wrong[0]!r}: {ours(wrong[0])!r}, not {theirs(wrong[0])!r}" if wrong else ""
    return title, f"{len(texts):,}", len(wrong), example


def agreements(sentences, more):
    for name in ("en-tn", "en-itn", "de-itn"):
        rows = read_lines(data_file(f"normalization/nemo-{name}.tsv.gz"))
        yield agreement(f"NeMo {name}", *nemo(name), [row.split("\t")[0] for row in rows])
    for name in ("en-tn", "en-itn", "zh-tn", "zh-itn"):
        yield agreement(f"WeTextProcessing {name}", *wetextprocessing(name))
    for name, path in more:
        yield agreement(f"NeMo {name}", *nemo(name), read_lines(path))
    yield agreement("NeMo, running text", *nemo("en-tn"), sentences)
    yield agreement("WeTextProcessing, running text", *wetextprocessing("en-tn")[:2], sentences)


def restricted(graph, characters):
    """Drop the arcs that no text of some bytes can take. The others keep their order."""
    kept = np.isin(graph.inputs, [0, *characters])
    columns = graph.sources, graph.inputs, graph.outputs, graph.weights, graph.targets
    part = Graph.from_arrays(graph.start, graph.finals, *(column[kept] for column in columns))
    return to_pynini(Machine(part.trimmed()))


def taggings(title, machines, corpus):
    """A text's lattice is the same in the part of the tagger for its characters, and is quicker."""
    tagger = next(iter(machines.values()))
    usual = frozenset(f"{string.ascii_letters} ,.".encode())
    part = cache(lambda others: restricted(tagger.graph, usual | others))
    expected = {}
    for text in sorted(corpus, key=lambda text: sorted({*text.encode()} - usual)):
        if part.cache_info().currsize > 20:
            part.cache_clear()
        lattice = pynini.escape(text) @ part(frozenset(text.encode()) - usual)
        expected[text] = pynini.shortestpath(lattice).string()
    expected = [expected[text] for text in corpus]
    found = (fstgrammar.Transducer(tagger, ties=x).batch(corpus) for x in ("openfst", "ordered"))
    return title, *(sum(a != b for a, b in zip(x, expected, strict=True)) for x in found)


def speeds(title, peers, machines, sentences, rounds):
    def ours(run):
        normalizer = Normalizer(machines)
        return timed(lambda: run(normalizer))[0]

    times = {name: timed(lambda p=peer: [*map(p, sentences)])[0] for name, peer in peers.items()}
    slowest = times[title]
    jobs = {
        "fstgrammar, a batch": lambda: ours(lambda normalizer: normalizer.batch(sentences)),
        "fstgrammar, one by one": lambda: ours(lambda normalizer: [*map(normalizer, sentences)]),
    }
    found = medians(jobs, rounds)
    for name, seconds in (times | found).items():
        yield title, name, f"{len(sentences) / seconds:,.0f}", f"{slowest / seconds:,.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="outputs, taggings or speed; by default all")
    parser.add_argument("--every", type=int, default=40, help="peers get every Nth sentence")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--nemo", nargs=2, action="append", default=[], help="another language, as es-tn TEXT"
    )
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    parts = given.parts or ["outputs", "taggings", "speed"]
    corpus = read_lines(data_file("ngram/state-of-the-union.txt.gz"))
    sentences = corpus[:: given.every]
    english = {"NeMo": nemo("en-tn"), "WeTextProcessing": wetextprocessing("en-tn")[:2]}
    if "outputs" in parts:
        header = "normalizer", "texts", "that differ", "example"
        print_table("Outputs against each project's own", header, agreements(sentences, given.nemo))
    if "taggings" in parts:
        rows = (taggings(title, machines, corpus) for title, (_, machines) in english.items())
        header = "tagger", 'ties="openfst"', "the default order"
        print_table(f"Of {len(corpus):,} taggings, those that differ from Pynini's", header, rows)
    if "speed" in parts:
        import wetext

        light = {"WeTextProcessing": {"wetext": wetext.Normalizer(lang="en").normalize}}
        rows = (
            row
            for name, (peer, machines) in english.items()
            for row in speeds(
                name, {name: peer, **light.get(name, {})}, machines, sentences, given.rounds
            )
        )
        header = "grammar", "run by", "sentences a second", "times the project's own"
        print_table(f"{len(sentences):,} sentences, on one thread", header, rows)


if __name__ == "__main__":
    main()
