"""Prints results that must be the same, to the last bit, with every compiler and processor.

Usage: python -m tests.portability.transcript. `.ci/cross` and `.ci/clang` compare what it prints.
It needs no Pynini.
"""

import hashlib
import io
import random
import re
import shlex
import shutil
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from fstgrammar import FstGrammarError, Transducer
from fstgrammar._native import algorithms, rules
from fstgrammar._native.core import Graph, write_states
from fstgrammar._native.search import best_paths
from fstgrammar.cli import main
from tests.machines import plain_machine, random_arcs, texts_up_to

TESTS = Path(__file__).resolve().parents[1]
# Few weights make many ties, and sums of these are rounded.
WEIGHTS = [0, 0, 0.1, 0.2, 0.3, 0.7, 1]
TRAINING = [
    "ngram train SAMPLES/text.txt --smoothing witten-bell -o out.arpa",
    "ngram train SAMPLES/text.txt --smoothing witten-bell -o out.fst",
    "spell train SAMPLES/pairs.tsv --method perceptron -o out.far",
    "cfg train --trees SAMPLES/train.mrg --parent --markov 1 -o out.pcfg",
]


def show(title, function, *arguments):
    try:
        result = function(*arguments)
    except FstGrammarError as error:
        result = error
    if isinstance(result, Graph):
        result = result.num_arcs, digest(write_states(result, b"", True))
    print(title, ascii(result))


def digest(content):
    return hashlib.sha256(content).hexdigest()[:16]


def wide_arcs(rng):
    """So many arcs to a state that standard libraries sort equal ones differently."""
    arcs = [
        (source, rng.choice("ab"), rng.choice("abc"), 2 + rng.choice(WEIGHTS), rng.randrange(4))
        for source in range(4)
        for _ in range(40)
    ]
    return arcs, {rng.randrange(4): 0}


def search(seed):
    rng = random.Random(seed)
    arc_type = rng.choice(["standard", "standard", "log", "log64"])
    parts = [
        wide_arcs(rng) if seed % 4 == 0 else random_arcs(rng, WEIGHTS)
        for _ in range(rng.randint(1, 2))
    ]
    machines = [plain_machine(*part, arc_type) for part in parts]
    transducer = Transducer(*machines, guided=rng.random() < 0.5, max_work=200_000)
    for text in texts_up_to(3):
        for n in (1, 5):
            show(f"search {seed} {text!r} {n}", transducer.nbest, text, n)
        show(f"align {seed} {text!r}", transducer.align, text)


def transform(seed):
    rng = random.Random(seed)
    graph, other = (
        plain_machine(*(wide_arcs(rng) if seed % 8 == 0 else random_arcs(rng, WEIGHTS))).graph
        for _ in range(2)
    )
    budget = algorithms.Budget(300, 100_000)

    def minimized(log):
        part = algorithms.remove_epsilons(algorithms.accepting_part(graph, log), budget)
        return algorithms.merge_states(algorithms.determinize(part, algorithms.Letter.PAIR, budget))

    for log in (False, True):
        show(f"minimize {seed} {log}", minimized, log)
    show(f"paths {seed}", best_paths, graph, 8, seed % 2 == 0, 2**-23, 100_000)
    show(f"compose {seed}", algorithms.compose, graph, other, False, 100_000)
    words = ["".join(rng.choices("abé€", k=rng.randrange(4))) for _ in range(200)]
    show(f"lexicon {seed}", rules.build_lexicon, words, words[::-1], rng.choices(WEIGHTS, k=200))


def fstc(command):
    words = [word.replace("SAMPLES", str(TESTS / "samples")) for word in shlex.split(command)]
    output, errors = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            main(words)
        except SystemExit as stop:
            status = stop.code
    if status:
        sys.exit(f"fstc {command}: {errors.getvalue()}")
    return output.buffer.getvalue()


def run_commands():
    applying = (TESTS / "released/answers.txt").read_text("utf-8").split("\n\n")[0]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for release in sorted(TESTS.glob("released/[0-9]*")):
            shutil.copytree(release, folder, dirs_exist_ok=True)
        applying = re.sub(r"(?m)^\[\S+\] ", "", applying)
        for command in (line.split(" ->")[0] for line in applying.splitlines() if " ->" in line):
            show(command, fstc, command)
        for command in TRAINING:
            fstc(command)
            print(command, digest(Path(command.split()[-1]).read_bytes()))


if __name__ == "__main__":
    for number in range(400):
        search(number)
        transform(number)
    run_commands()
