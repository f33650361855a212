"""The tagger against UDPipe 1, both trained with their defaults on the same treebanks.

Both tag the words of `dev` as they are, on one thread. A model is opened anew for each round, so
no word has been looked up before.
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import FSTC, data_file, medians, peer_model, print_table, record, run_measured, timed
from ufal import udpipe

from fstgrammar import tagging
from fstgrammar.files.conllu import parse_conllu, read_conllu
from fstgrammar.files.text import read_utf8

TREEBANKS = {"Hungarian": "hu_szeged", "Turkish": "tr_imst"}
UDPIPE = """import sys; from ufal.udpipe import Model, Pipeline
model = Model.load(sys.argv[1])
print(Pipeline(model, "conllu", "", "none", "conllu").process(open(sys.argv[2]).read()))"""


def train_udpipe(treebank, model):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(read_utf8(treebank).decode())
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    stages = "none", "", "none"  # No tokenizer, the default tagger, and no parser.
    model.write_bytes(
        udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *stages)
    )


def tag_with_udpipe(model, file):
    loaded = udpipe.Model.load(str(model))
    pipeline = udpipe.Pipeline(loaded, "conllu", "", "none", "conllu")
    return timed(lambda: pipeline.process(file.read_text()))


def tag_with_ours(model, file):
    tagger, sentences = tagging.load(model), read_conllu(file, heads=False)
    return timed(lambda: "".join(tagger.tag_conllu(sentences)))


def accuracy(gold, tagged):
    pairs = [
        pair
        for first, second in zip(gold, parse_conllu(tagged), strict=True)
        for pair in zip(first.words, second.words, strict=True)
    ]
    return [
        f"{100 * sum(getattr(a, name) == getattr(b, name) for a, b in pairs) / len(pairs):.1f}"
        for name in ("lemma", "tag", "features")
    ]


def rows_of(language, folder, analyzer):
    train, dev = (
        data_file(f"tagging/{TREEBANKS[language]}.{s}.conllu.gz") for s in ("train", "dev")
    )
    gold, text = list(read_conllu(dev)), folder / "dev.conllu"
    text.write_bytes(read_utf8(dev))
    systems, training = {}, {}
    for name, flags in {"ours": [], "ours, --analyzer": ["--analyzer", analyzer]}.items():
        if None not in flags:
            model = folder / f"{language}{len(flags)}.far"
            training[name] = run_measured([*FSTC, "tag", "train", train, "-o", model, *flags])[0]
            systems[name] = tag_with_ours, model, [*FSTC, "tag", "apply", model, "--input", text]
    peer, training["UDPipe"] = peer_model(f"{language}.udpipe", partial(train_udpipe, train))
    systems["UDPipe"] = tag_with_udpipe, peer, [sys.executable, "-c", UDPIPE, peer, text]
    inside = medians({n: lambda s=s: s[0](s[1], text)[0] for n, s in systems.items()}, 5)
    whole = medians({n: lambda s=s: run_measured(s[2])[0] for n, s in systems.items()}, 5)
    words = sum(len(sentence.words) for sentence in gold)
    record(f"tag {words:,} words of {language}", whole["ours"], {"UDPipe": whole["UDPipe"]})
    for name, (tag, model, _) in systems.items():
        seconds = f"{training[name]:.0f}"
        speeds = f"{words / inside[name]:,.0f}", f"{whole[name]:.2f}"
        yield language, name, *accuracy(gold, tag(model, text)[1]), seconds, *speeds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--analyzer", help="an analyzer of Turkish, for one more row")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows = [*rows_of("Hungarian", folder, None), *rows_of("Turkish", folder, options.analyzer)]
    header = ["", "", "lemma", "UPOS", "features", "training, s", "words/s", "whole process, s"]
    print_table("Tagging dev", header, rows)


if __name__ == "__main__":
    main()
