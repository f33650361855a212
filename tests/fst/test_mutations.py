"""The loader and the search on damaged files, under AddressSanitizer and UBSan."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pynini
import pytest
import pywrapfst

import fstgrammar
from fstgrammar import ngram
from fstgrammar.rules import network, ref
from tests.fuzzing.subjects import FILES
from tests.machines import TRIALS, machine

MUTATIONS = 1000 * TRIALS
ARCS = [
    (0, "a", "b", 0.5, 0),
    (0, "b", "", -1, 1),
    (0, "a", "a", 0.5, 1),
    (1, "", "a", 2, 2),
    (2, "", "", 1, 0),
    (1, 0xC3, 0xC3, 0, 3),
    (3, 0xA9, 0xA9, 0, 0),
]


def library(name):
    command = ["g++", f"-print-file-name={name}"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def write_samples(folder):
    symbols = pynini.SymbolTable()
    for label, symbol in ((0, "<eps>"), (97, "a"), (98, "b"), (0xC3, "+Pl"), (0xA9, "é")):
        symbols.add_symbol(symbol, label)
    for arc_type in ("standard", "log", "log64"):
        fst = machine(ARCS, {0: 0, 1: 1}, arc_type)
        fstgrammar.save(fst, folder / f"{arc_type}.fst")
        fstgrammar.save({"1": fst, "2": fst}, folder / f"{arc_type}.far")
        pywrapfst.convert(fst, "const").write(folder / f"{arc_type}-const.fst")
        fst.set_input_symbols(symbols).set_output_symbols(symbols)
        fstgrammar.save(fst, folder / f"{arc_type}-symbols.fst")
    nested = network("S", S=(pynini.cross("a", "b") + ref("S") + "b").star | "a")
    fstgrammar.save(nested, folder / "pushdown.fst")
    model = ngram.train(["a b é", "b a a b"], smoothing="witten-bell")
    for name in ("ngram.fst", "ngram.arpa"):
        model.save(folder / name)
    (text := folder / "flags.att").write_text(FILES["flags.att"])
    fstgrammar.convert(text, packed := folder / "flags.fomabin")
    packed.write_bytes(gzip.decompress(packed.read_bytes()))
    fstgrammar.convert(text, folder / "flags.hfstol")
    text.write_text(FILES["flags.att"] + "--\n0 1 a b 0.5\n0 0 é @0@\n1 2\n")
    fstgrammar.convert(text, folder / "flags.hfst")
    fstgrammar.convert(text, folder / "flags.weighted", output_format="hfstol")
    return sorted(folder.iterdir())


def test_mutated_files_never_crash(tmp_path):
    kernels = os.environ.get("FSTGRAMMAR_SANITIZED")
    if not kernels:
        pytest.skip("`make test` builds the kernels with sanitizers, and sets FSTGRAMMAR_SANITIZED")
    environment = {
        **os.environ,
        # Python is not instrumented: the runtime must load first, and see C++ exceptions.
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so')}",
        "ASAN_OPTIONS": "detect_leaks=0:max_allocation_size_mb=64",
        "PYTHONMALLOC": "malloc",
    }
    script = Path(__file__).with_name("mutate.py")
    command = [sys.executable, script, kernels, str(MUTATIONS), *write_samples(tmp_path)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    applied, refused = map(int, done.stdout.split()[:2])
    assert min(applied, refused) > MUTATIONS / 20
