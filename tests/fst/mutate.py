"""Loads and applies seeded mutations of our own files. test_mutations.py runs it under sanitizers.

Usage: mutate.py KERNELS COUNT FILE...
"""

import importlib.util
import random
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

NUMBERS = [0, 1, 2, -1, -2, 255, 256, 0xD800, 0x110000, 2**31 - 1, -(2**31), 0x7F7FFFFF, 0x7F800000]


def use_kernels(folder):
    for name in ("core", "search", "ngram"):
        qualified = f"fstgrammar._native.{name}"
        spec = importlib.util.spec_from_file_location(qualified, next(folder.glob(f"{name}.*so")))
        sys.modules[qualified] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[qualified])


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        at, kind = rng.randrange(len(data)), rng.random()
        if kind < 0.5:
            data[at] ^= 1 << rng.randrange(8)
        elif kind < 0.9:
            size = rng.choice([4, 8])
            data[at : at + size] = rng.choice(NUMBERS).to_bytes(size, "little", signed=True)
        else:
            data[at : at + rng.randrange(40)] = rng.randbytes(rng.randrange(1, 20))
    return data


def exercise_ngrams(path):
    from fstgrammar import FstGrammarError, ngram

    try:
        model = ngram.load(path)
        model.score_all(["a b é x", "", "<s> a </s> b"])
        for name in ("again.arpa", "again.fst"):
            model.save(path.with_name(name), threads=1)
    except FstGrammarError as error:
        return type(error).__name__
    return "applied"


def exercise_formats(path):
    import fstgrammar
    from fstgrammar.fst.formats.store import read_machines

    try:
        machines = dict(read_machines(path, symbols=True))
        for suffix in (".hfst", ".hfstol", ".att", ".fomabin"):
            fstgrammar.save(machines, again := path.with_name(f"again{suffix}"))
            read_machines(again, symbols=True)
    except fstgrammar.FstGrammarError as error:
        return type(error).__name__
    return exercise(path)


def exercise(path):
    import fstgrammar

    try:
        transducer = fstgrammar.load(path, max_work=20_000, guided=len(path.read_bytes()) % 2)
        can_align = b"pushdown" not in path.read_bytes()
        for side in (transducer, transducer.inverse()):
            for text in ("", "a", "abé", "a b"):
                if side.accepts(text) and can_align:
                    side.align(text)
                side.rejection(text)
            side.batch(["z" * 300, "ab", "b", "a b"], nbest=3, threads=2)
            side.write_lines(b"a\nab\n", len, layout="all", n=4)
    except fstgrammar.FstGrammarError as error:
        return type(error).__name__
    return "applied"


if __name__ == "__main__":
    use_kernels(Path(sys.argv[1]))
    warnings.simplefilter("ignore")
    originals = [Path(name) for name in sys.argv[3:]]
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(sys.argv[2])):
            original = originals[seed % len(originals)]
            path = Path(folder, "mutant" + original.suffix)
            path.write_bytes(mutate(original.read_bytes(), random.Random(seed)))
            exercises = {"ngram": exercise_ngrams, "flags": exercise_formats}
            outcomes[exercises.get(original.stem, exercise)(path)] += 1
    print(outcomes["applied"], outcomes["FormatError"], dict(outcomes))
