"""With ties="openfst", the best output is the string that Pynini gives."""

import gzip
import random
from functools import reduce

import pynini
import pytest
from pynini.lib import rewrite

from fstgrammar import InputError, NegativeCycleError, Transducer, load, save

WEIGHTS = [[0], [0, 0, 0, 1], [0, 0.5, 1], [0, 0.1, 0.2, 0.3, 1000], [0, 0, 1, -1], [1e-4, 0, 3000]]


def random_machine(rng, writes):
    """Its weights are differences of potentials, plus some, so that no cycle is negative."""
    size, weights, shape = rng.randint(1, 7), rng.choice(WEIGHTS), rng.random()
    potentials = [rng.choice([0, 1, 2]) * (min(weights) < 0) for _ in range(size)]
    fst = pynini.Fst()
    fst.add_states(size)
    fst.set_start(0)
    for source in range(size):
        if rng.random() < 0.5:
            fst.set_final(source, abs(rng.choice([*weights, 1])))
        for _ in range(rng.choice([1, 2, 4, 6, 40 * (shape > 0.9)])):
            read, target = rng.choice(b"\0aab"), rng.randrange(size)
            if target <= source and (shape < 0.15 or (shape < 0.5 and not read)):
                continue
            weight = abs(rng.choice(weights)) + potentials[target] - potentials[source]
            for _ in range(rng.choice([0, 0, 1, 2])):  # A run of epsilons, which others may join.
                between = fst.add_state() if rng.random() < 0.9 or shape < 0.5 else target
                if between != target:
                    fst.add_arc(between, pynini.Arc(0, rng.choice(writes), 0, target))
                target = between
            fst.add_arc(source, pynini.Arc(read, rng.choice(writes), weight, target))
    if rng.random() < 0.5:
        fst.properties(pynini.ACYCLIC, True)
    return fst.arcsort("ilabel") if rng.random() < 0.3 else fst


def best(text, *machines):
    lattice = reduce(pynini.compose, machines, pynini.escape(text))
    return pynini.shortestpath(lattice).string() if lattice.num_states() else None


@pytest.mark.parametrize("stages", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_random_machines_full_of_ties(seed, stages):
    rng, differing = random.Random(seed), 0
    for _ in range(150 // stages):
        machines = [random_machine(rng, b"\0ab" if n else b"\0xyzw") for n in range(stages)][::-1]
        texts = ["".join(rng.choices("aab", k=rng.randint(0, 7))) for _ in range(8)]
        found = Transducer(*machines, ties="openfst").batch(texts)
        assert found == [best(text, *machines) for text in texts]
        differing += found != Transducer(*machines).batch(texts)
    assert differing


@pytest.mark.parametrize("seed", range(5))
def test_the_choice_of_top_rewrite(seed):
    rng, differing = random.Random(seed), 0
    for _ in range(150):
        machine = random_machine(rng, b"\0\0xyz")
        texts = ["".join(rng.choices("aab", k=rng.randint(0, 7))) for _ in range(8)]
        ours = Transducer(machine, ties="top_rewrite")
        for text, found in zip(texts, ours.batch(texts), strict=True):
            usual = best(text, machine)
            assert found == (usual if usual is None else rewrite.top_rewrite(text, machine))
            assert found is None or found == "".join(piece.output for piece in ours.align(text))
            differing += found != usual
    assert differing


def test_the_other_outputs_and_the_alignment_go_with_the_best():
    rng = random.Random(0)
    for _ in range(100):
        machine = random_machine(rng, b"\0xyz").invert()
        ours, usual = Transducer(machine, ties="openfst").inverse(), Transducer(machine).inverse()
        if (expected := best("aab", machine.copy().invert())) is None:
            assert ours.nbest("aab", 3) == []
            continue
        first, *rest = (output for output, _ in ours.nbest("aab", 3))
        assert first == expected == "".join(piece.output for piece in ours.align("aab"))
        assert rest == [x for x, _ in usual.nbest("aab", 3) if x != first][:2]


def test_a_negative_cycle_is_an_error_as_ever():
    loop = pynini.closure(pynini.cross("", "xy") + pynini.accep("", weight=-1))
    with pytest.raises(NegativeCycleError):
        Transducer("a" + loop, ties="openfst")("a")


def test_the_command_and_its_refusals(fstc):
    machine = pynini.union(
        pynini.cross("a", "x"), pynini.cross("a", "yy"), pynini.cross("a", "zzz")
    )
    save(machine, "m.fst")
    assert fstc("apply m.fst a").out == "x\n" != f"{best('a', machine)}\n"
    assert fstc("apply m.fst a --ties openfst").out == f"{best('a', machine)}\n"
    assert "summed paths" in fstc("apply m.fst a --ties openfst --sum-paths").err
    with pytest.raises(InputError, match="ties must be"):
        load("m.fst", ties="pynini")


def test_a_published_tagger(normalizers, data):
    path = normalizers / "en_tn_tagger.fst"
    text = gzip.decompress((data / "ngram/state-of-the-union.txt.gz").read_bytes()).decode()
    lines, machine = text.splitlines()[::200], pynini.Fst.read(str(path))
    assert load(path, ties="openfst").batch(lines) == [best(line, machine) for line in lines]
