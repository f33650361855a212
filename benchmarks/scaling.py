"""Measures each main command on invented input of a usual size, and of ten times that.

Usage: scaling.py [PART OF A COMMAND'S NAME...]. Start-up is the time on a tiny input, and is part
of the other times. A model is applied as it was trained at the usual size.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import invented
from harness import in_child, measure, print_table

SCRIPT = """\
from fstgrammar import export
from fstgrammar.rules import lexicon

export(lexicon("lexicon.tsv"))
"""
TINY = 10


class Job(NamedTuple):
    size: int
    unit: str
    command: str
    """In it, a file is named after the function of `invented` that makes it."""


JOBS = {
    "build, Python": Job(30_000, "pairs", "build script.py -o lexicon.fst"),
    "build, XFST": Job(1000, "words", "build xfst.xfst -o xfst.fst"),
    "build, lexc": Job(20_000, "entries", "build lexc.lexc -o lexc.fst"),
    "apply": Job(200_000, "words", "apply ../usual/lexicon.fst --input words.txt"),
    "morph train": Job(300, "tables", "morph train tables.tsv -o morph.fst"),
    "morph analyze": Job(10_000, "words", "morph analyze ../usual/morph.fst --input forms.txt"),
    "spell train": Job(
        300, "pairs", "spell train pairs.tsv --lexicon counted_words.tsv -o spell.far"
    ),
    "spell correct": Job(
        5000, "words", "spell correct ../usual/spell.far --words --input typos.txt"
    ),
    "ngram train": Job(200_000, "words", "ngram train text.txt --threads 1 -o ngram.fst"),
    "ngram score": Job(400_000, "words", "ngram score ../usual/ngram.fst --input text.txt"),
    "cfg train": Job(
        500, "trees", "cfg train --trees trees.mrg --parent --unknown-words -o trees.pcfg"
    ),
    "cfg parse": Job(200, "sentences", "cfg parse ../usual/trees.pcfg --input sentences.txt"),
    "bitext train": Job(60, "pairs", "bitext train bitext.tsv --threads 1 -o aligner.json.gz"),
    "bitext align": Job(
        100, "pairs", "bitext align ../usual/aligner.json.gz bitext.tsv --threads 1"
    ),
    "deps train": Job(150, "sentences", "deps train conllu.conllu -o deps.model"),
    "deps parse": Job(200, "sentences", "deps parse ../usual/deps.model conllu.conllu"),
    "spectral train": Job(2000, "strings", "spectral train values.tsv --states 2 -o spectral.json"),
    "spectral score": Job(
        20_000, "strings", "spectral score ../usual/spectral.json --input strings.txt"
    ),
}


def write_inputs(job, size, folder):
    folder.mkdir(exist_ok=True)
    names = [name for name in job.command.partition(" -o ")[0].split() if "." in name]
    if "script.py" in names:
        (folder / "script.py").write_text(SCRIPT)
        names = ["lexicon.tsv"]
    for name in (name for name in names if "/" not in name):
        lines = getattr(invented, Path(name).stem)(size)
        (folder / name).write_text("\n".join([*lines, ""]))


def run(job, size, folder):
    in_child(write_inputs, job, size, folder)
    done = measure([sys.executable, "-m", "fstgrammar", *job.command.split()], cwd=folder)
    if done.status:
        sys.exit(f"This failed at size {size:,}: fstc {job.command}\n{done.errors[-1000:]}")
    return done


def row_of(name, root):
    job = JOBS[name]
    tiny = run(job, TINY, root / "tiny")
    usual, large = run(job, job.size, root / "usual"), run(job, 10 * job.size, root / "large")
    seconds = tiny.cpu_seconds, usual.cpu_seconds, large.cpu_seconds
    megabytes = usual.megabytes, large.megabytes
    return [
        name,
        f"{job.size:,} {job.unit}",
        *(f"{figure:.1f}" for figure in (*seconds, seconds[2] / seconds[1])),
        *(f"{figure:.0f}" for figure in megabytes),
        f"{megabytes[1] / megabytes[0]:.1f}",
    ]


def main(parts, root):
    names = [name for name in JOBS if not parts or any(part in name for part in parts)]
    header = ["command", "usual size", "start-up s", "CPU s", "at 10×", "ratio"]
    header += ["peak MB", "at 10×", "ratio"]
    rows = (row_of(name, root) for name in names)
    print_table("Each command at its usual size and at ten times that", header, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:], Path(scratch))
