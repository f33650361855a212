"""Symbol machines against foma, HFST and brute force, with their flags kept and removed."""

import math
import random
import re
import warnings

import numpy as np
import pytest

import fstgrammar
from fstgrammar import LimitError, NegativeCycleError, Transducer
from fstgrammar._native.core import Graph
from fstgrammar.build import build_file
from fstgrammar.fst.algorithms import budgets
from fstgrammar.fst.symbolic.alphabet import FLAG, symbol_machine
from fstgrammar.fst.symbolic.lowering import to_bytes
from fstgrammar.rules import rule
from tests.machines import TRIALS
from tests.rules.notation.peers import needs_peers, rows, run

# Without N before D, on which foma and HFST differ.
FLAGS = [f"@{f}@" for f in "P.F.x P.F.y R.F.x R.F D.F.x D.F C.F U.F.x U.F.y".split()]  # noqa: SIM905
FLAGS += ["@N.G.x@", "@U.G.x@", "@U.G.y@", "@R.G.y@"]


def lexicon_text(rng, uneven):
    def entry(number):
        following = rng.choice(["#", *(f"L{n}" for n in range(number + 1, 4))])
        if rng.random() < 0.15:
            return f"< {rng.choice(['?', '? a:b', 'b [? - a]'])} > {following};"
        flags = ["".join(rng.choices(FLAGS, k=rng.randint(0, 2)))] * 2
        if uneven and rng.random() < 0.3:
            flags[rng.randrange(2)] = rng.choice(["", *FLAGS])
        upper = "".join(rng.choices(["a", "b", "é", "+N"], k=rng.randint(1, 2)))
        lower = "".join(rng.choices("abé", k=rng.randint(1, 2)))
        shapes = [rng.choice(["{0}{1}", "{1}{0}"]) for _ in range(2)]
        return (
            f"{shapes[0].format(flags[0], upper)}:{shapes[1].format(flags[1], lower)} {following};"
        )

    parts = [f"Multichar_Symbols +N {' '.join(FLAGS)}"]
    for number in range(4):
        parts += [f"LEXICON {f'L{number}' if number else 'Root'}", *(entry(number) for _ in "1234")]
    return "\n".join(parts).replace("Root\n", "Root\nL1;\nL2;\nL3;\n") + "\n"


def built(source, output):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        build_file(source, output)
    return fstgrammar.load(output)


@needs_peers
@pytest.mark.parametrize("seed", range(12 * TRIALS))
def test_lexicons_agree_with_both_peers(seed, tmp_path):
    rng, uneven = random.Random(seed), seed % 2
    source, theirs = tmp_path / "x.lexc", tmp_path / "peer.foma"
    source.write_text(lexicon_text(rng, uneven))
    run(["foma", "-q", "-e", f"read lexc {source}", "-e", f"save stack {theirs}", "-s"])
    kept, removed = built(source, tmp_path / "x.hfst"), built(source, tmp_path / "x.fst")
    run(["hfst-invert", tmp_path / "x.hfst", "-o", tmp_path / "up.hfst"])
    letters = ["a", "a", "b", "b", "é", "+N", "日"]
    texts = sorted({"".join(rng.choices(letters, k=rng.randint(1, 4))) for _ in range(400)})
    lines, answered = "\n".join(texts) + "\n", 0
    for is_up, flookup, name in ((False, ["-i"], "x.hfst"), (True, [], "up.hfst")):
        by_foma = rows(run(["flookup", *flookup, theirs], lines))
        by_hfst = rows(run(["hfst-lookup", "-q", tmp_path / name], lines))
        for text in (text for text in texts if by_foma[text] == by_hfst[text]):
            found = [dict((t.inverse() if is_up else t).all(text)) for t in (kept, removed)]
            assert found[0] == by_foma[text], text
            # A byte machine cuts only its input into long symbols, and obeys both sides at once.
            if not (is_up and "+N" in text):
                assert found[1].items() <= found[0].items() if uneven else found[1] == found[0]
            answered += bool(found[0])
    assert answered > 5


SYMBOLS = ["a", "b", "ab", "é", "@N.F.y@", "@E.F.G@", "@P.G.x@", *FLAGS[:9]]
NAMES = ["", "", "?", *SYMBOLS]


def random_machine(rng):
    """Its cycles all read something, so that brute force ends."""
    arcs = []
    for _ in range(rng.randint(4, 16)):
        source, target = rng.randrange(5), rng.randrange(5)
        read, written = rng.choice([0, 3, 3, 4, 4, 5, 6]), rng.choice([0, 0, 3, 4, 5, 6])
        kind = rng.random()
        if kind < 0.3:
            read = written = rng.randrange(7, len(NAMES))
        elif kind < 0.4:
            read, written = rng.choice([(1, 1), (2, 3), (2, 0)])
        if target > source or 0 < read < 7:
            arcs.append((source, read, written, rng.randint(-2, 4) / 2, target))
    finals = np.array([rng.choice([0, 0.5, math.inf]) for _ in range(5)])
    columns = [np.array(column) for column in zip(*arcs or [(0, 3, 3, 0.0, 0)], strict=True)]
    return symbol_machine(Graph.from_arrays(0, finals, *columns), SYMBOLS), arcs


def after_flag(name, settings):
    operator, feature, value = [*name[1:-1].split("."), None][:3]
    now = settings.get(feature)
    matches = now == ("+", value) if value else now is not None
    if operator in "RDE":
        holds = {"R": matches, "D": not matches, "E": now == settings.get(value)}[operator]
        return settings if holds else None
    if operator == "U" and now is not None and (now[0] == "+") != (now[1] == value):
        return None
    return settings | {feature: {"C": None, "N": ("-", value)}.get(operator, ("+", value))}


def paths(machine, arcs, text):
    """The output and cost of each path."""
    knows_ab = any(read in (1, 2, 5) for _, read, *_ in arcs)
    tokens = re.findall("ab|." if knows_ab else ".", text)

    def walk(state, at, settings, output, cost):
        if at == len(tokens) and machine.graph.finals[state] < math.inf:
            yield output, cost + machine.graph.finals[state]
        token = tokens[at] if at < len(tokens) else None
        for _, read, written, weight, target in (arc for arc in arcs if arc[0] == state):
            piece = token if written == 1 else NAMES[written] * (written < 7)
            if FLAG.fullmatch(NAMES[read]):
                if (changed := after_flag(NAMES[read], settings)) is not None:
                    yield from walk(target, at, changed, output, cost + weight)
            elif read == 0:
                yield from walk(target, at, settings, output + piece, cost + weight)
            elif token and (token not in SYMBOLS if read < 3 else token == NAMES[read]):
                yield from walk(target, at + 1, settings, output + piece, cost + weight)

    return list(walk(0, 0, {}, "", 0)) if arcs else paths(machine, [(0, 3, 3, 0, 0)], text)


def ranked(found):
    best = {}
    for output, cost in sorted(found, key=lambda r: (r[1], len(r[0].encode()), r[0].encode())):
        best.setdefault(output, cost)
    return list(best.items())


TEXTS = ["", "a", "b", "ab", "ba", "é", "日", "aab", "aé", "b日", "aba", "bb", "aa"]


@pytest.mark.parametrize("seed", range(150 * TRIALS))
def test_weights_and_flags_against_brute_force(seed):
    machine, arcs = random_machine(random.Random(seed))
    copier = fstgrammar.rules.any_char().star
    # Behind a plain machine, the search builds lattices and does not walk.
    ways = [Transducer(machine), Transducer(copier, machine), Transducer(machine, copier)]
    summing = Transducer(machine, sum_paths=True)
    for text in TEXTS:
        expected = ranked(found := paths(machine, arcs, text))
        for transducer in ways:
            assert transducer.all(text) == expected, text
            assert transducer.nbest(text, 2) == expected[:2]
        sums = {o: -math.log(sum(math.exp(-c) for x, c in found if x == o)) for o, _ in expected}
        assert dict(summing.all(text)) == pytest.approx(sums)
        if expected:
            assert "".join(piece.output for piece in ways[0].align(text)) == expected[0][0]
    trimmed = symbol_machine(machine.graph.trimmed(), SYMBOLS)
    kept, removed = Transducer(trimmed), Transducer(to_bytes(trimmed), labels="byte")
    assert removed.batch(TEXTS, nbest=99) == kept.batch(TEXTS, nbest=99, threads=2)


@pytest.mark.parametrize("seed", range(60 * TRIALS))
def test_a_cascade_cuts_each_output_anew(seed):
    rng = random.Random(seed)
    first, second = random_machine(rng), random_machine(rng)
    copier = fstgrammar.rules.any_char().star
    for text in TEXTS[:8]:
        expected = ranked(
            (output, cost + more)
            for between, cost in ranked(paths(*first, text))
            for output, more in paths(*second, between)
        )
        for stages in ([first[0], second[0]], [first[0], copier, second[0]]):
            assert Transducer(*stages).all(text, 10**6) == expected


@pytest.mark.parametrize("seed", range(40 * TRIALS))
def test_words_and_samples_obey_the_flags(seed):
    machine = random_machine(random.Random(seed))[0]
    plain = to_bytes(machine)
    for side in ("input", "output"):
        assert fstgrammar.words(machine, 5, side=side) == fstgrammar.words(plain, 5, side=side)
    if plain.graph.start >= 0:
        accepts = Transducer(plain, labels="byte").accepts
        assert all(map(accepts, fstgrammar.sample(machine, 5, max_length=12)))


def script(tmp_path, text, suffix=".hfst"):
    (tmp_path / "g.xfst").write_text(text)
    return built(tmp_path / "g.xfst", tmp_path / f"g{suffix}")


@pytest.mark.parametrize("suffix", [".fst", ".hfst", ".hfstol", ".att", ".fomabin"])
def test_a_flag_on_the_lower_side_is_obeyed_in_analysis(suffix, tmp_path):
    source = tmp_path / "x.lexc"
    source.write_text("LEXICON Root\nun:un@P.A.x@ B;\nB;\nLEXICON B\ndo:do@R.A.x@ #;\n")
    analyzer = built(source, tmp_path / f"x{suffix}").inverse()
    assert analyzer.batch(["do", "undo"]) == [None, "undo"]


@pytest.mark.parametrize("suffix", [".fst", ".hfst", ".fomabin"])
def test_an_equality_flag_compares_two_features(suffix, tmp_path):
    text = 'regex ["@P.F.x@" a | "@P.F.y@" b] "@P.G.x@" "@E.F.G@" | "@P.F.x@" c "@E.F.x@";'
    assert script(tmp_path, text, suffix).batch(["a", "b", "c"]) == ["a", None, None]


def independent(count):
    prefixes = (f'("@P.F{n}.x@" {{p{n}-}})' for n in range(1, count + 1))
    suffixes = (f'("@R.F{n}.x@" {{-s{n}}})' for n in range(1, count + 1))
    return f"regex {' '.join(prefixes)} x {' '.join(suffixes)};"


def test_independent_flags_stay_small(fstc, tmp_path, monkeypatch):
    kept = script(tmp_path, independent(40))
    assert fstgrammar.load(tmp_path / "g.hfst").batch(["p3-p40-x-s40", "p3-x-s40"])[1] is None
    assert kept("p3-p40-x-s40") == "p3-p40-x-s40"
    assert int(re.search(r"\nstates +(\d+)", fstc("info g.hfst").out)[1]) < 500
    assert fstc("words g.hfst -n 2").out == "x\np1-x\n"
    assert all(map(kept.accepts, fstc("sample g.hfst").out.split()))
    monkeypatch.setattr(budgets, "MAX_ARCS", 100_000)
    with pytest.raises(LimitError, match=r"\.hfst keeps the flags"):
        build_file(tmp_path / "g.xfst", tmp_path / "g.fst")


def test_a_feature_is_forgotten_after_its_last_test(tmp_path, monkeypatch):
    monkeypatch.setattr(budgets, "MAX_ARCS", 10_000)
    steps = " ".join(f'["@P.F{n}.x@" a | b] ("@R.F{n}.x@" c)' for n in range(1, 60))
    plain = script(tmp_path, f"regex {steps};", ".fst")
    assert plain.batch(["ac" * 59, "bc" + "ac" * 58]) == ["ac" * 59, None]


def test_endless_outputs_and_negative_cycles(tmp_path):
    found = script(tmp_path, 'regex a ["@P.F.x@" 0:b]* | c [0:d::-1]* | e ["@R.F@" 0:d::-1]*;')
    assert (found.all("a", 3), found("e")) == ([("a", 0), ("ab", 0), ("abb", 0)], "e")
    assert found.all("a", 3).truncated
    with pytest.raises(NegativeCycleError, match="'d' costs -1"):
        found("c")


def test_rejection_alignment_and_long_lines(tmp_path):
    found = script(tmp_path, 'regex ["+N":s | ? - z | y:?]*;')
    assert found.rejection("é+Nz").position == 3
    assert found.align("é+N") == [("é", 0, 1), ("s", 1, 3)]
    assert [output for output, _ in found.all("y")] == ["?", "s", "y", "z", "+N"]
    assert found("é+N " * 50_000) == "és " * 50_000


def test_a_plain_rule_is_saved_with_wildcards(tmp_path):
    fstgrammar.save(rule("é", "e", right="t"), tmp_path / "r.hfst")
    assert fstgrammar.load(tmp_path / "r.hfst")("日été") == "日eté"
