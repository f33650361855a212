"""Everything but compiling gives the same results where Pynini is not installed."""

import json
import subprocess
import sys
from pathlib import Path

import pynini

from fstgrammar import save
from fstgrammar.rules import lexicon, rule

SAMPLES = Path(__file__).parents[1] / "samples"
COMMANDS = [
    "words a.fst --side pairs",
    "sample rule.fst",
    "diff a.fst b.fst",
    "equivalent a.fst b.fst",
    "shortest-paths a.fst -n 2",
    "shortest-distance a.fst",
    "info a.fst",
    "draw a.fst",
    "convert a.fst --labels codepoint --semiring log -o log.fst",
    "shortest-paths log.fst --strings",
    "convert a.fst -o a.att",
    "convert a.att -o again.fst",
    "compose again.fst rule.fst -o composed.fst",
    *(f"{name} composed.fst -o {name}.fst" for name in ("optimize", "minimize", "determinize")),
    *(f"{name} composed.fst -o {name}.fst" for name in ("push", "normalize", "remove-epsilons")),
    "train-weights a.fst seen.tsv -o trained.fst",
    "ngram train SAMPLES/text.txt -o lm.fst",
    "ngram rescore lm.fst a.fst -o rescored.fst",
    "ngram count a.fst -o counts.fst",
    "morph train SAMPLES/verbs.tsv -o verbs.fst",
    "spell train SAMPLES/pairs.tsv --lexicon b.fst -o speller.far",
    "g2p train SAMPLES/pronunciations.txt -o g2p.fst",
    "cfg parse SAMPLES/commands.cfg --lattice a.fst",
    "build seen.tsv -o table.fst",
]
SCRIPT = """
import json, sys
sys.modules.update(pynini=None, pywrapfst=None)
from fstgrammar.cli import main
for command in json.loads(sys.argv[1]):
    try:
        main(command)
    except SystemExit as stop:
        print("status", stop.code, flush=True)
"""


def prepare(folder):
    folder.mkdir(exist_ok=True)
    save(lexicon([("the cat", "the caté", 1), ("a dog", "the dog", 2)]), folder / "a.fst")
    save(pynini.union("the", "cat", "dog"), folder / "b.fst")
    save(rule("t", "d"), folder / "rule.fst")
    (folder / "seen.tsv").write_text("a dog\tthe dog\n")


def test_commands_print_and_write_the_same(fstc, tmp_path):
    commands = [[w.replace("SAMPLES", str(SAMPLES)) for w in c.split()] for c in COMMANDS]
    prepare(tmp_path)
    prepare(bare := tmp_path / "bare")
    runs = [fstc("", *command) for command in commands]
    assert [run.err for run in runs[4:] if run.status] == []
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, json.dumps(commands)], cwd=bare, capture_output=True
    )
    assert "Pynini" not in done.stderr.decode()
    assert done.stdout.decode() == "".join(f"{run.out}status {run.status}\n" for run in runs)
    for file in bare.iterdir():
        assert file.read_bytes() == (tmp_path / file.name).read_bytes(), file.name
