"""We read the binary files of HFST and foma, and they read ours."""

import gzip
import struct
import subprocess
import sys
from pathlib import Path

import pynini
import pytest

from fstgrammar import FormatError, FstGrammarWarning, InputError, load, ngram, read_fst, save
from fstgrammar.fst.formats.kinds import file_kind, keeps_symbols
from fstgrammar.fst.formats.store import read_machines, read_one
from fstgrammar.fst.symbolic.alphabet import is_symbolic, names_of
from tests.fst.formats.symbol_machines import (
    EPSILON,
    IDENTITY,
    LETTERS,
    UNKNOWN,
    as_text,
    built,
    foma,
    from_text,
    pairs_in,
    paths,
    paths_of,
    random_machine,
    run,
)
from tests.machines import seeds, stock_outputs, texts_up_to

NAMES = ["m.hfst", "m.hfstol", "m.foma", "m.fomabin", "m.att", "m.att.gz", "m.hfst.xz"]
RELEASED = Path(__file__).parents[2] / "released" / "0.1"
WORDS = "".join(f"{word}\n" for word in texts_up_to(3, [*LETTERS, "z"])[1:])
A_TO_B = [(0, "a", "b", 0, 1)], {1: 0}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def answers(command):
    """Return a peer's lines for many words. A cost of zero may or may not be printed."""
    lines = run(command, WORDS).decode().splitlines()
    return {line.removesuffix("\t0.000000").removesuffix("\t0") for line in lines}


@pytest.mark.parametrize(
    ("options", "kind", "is_weighted"),
    [
        ("-t", "hfst", True),
        ("-l", "hfst", True),
        ("-F", "hfst", False),
        ("-w", "hfstol", True),
        ("-O", "hfstol", False),
        ("-w -b", "hfstol", True),
        ("-F -b", "foma", False),
    ],
)
def test_we_read_what_hfst_writes(options, kind, is_weighted):
    for rng in seeds(6):
        arcs, finals = random_machine(rng) if is_weighted else random_machine(rng, [0])
        Path("m").write_bytes(
            run(f"hfst-fst2fst {options}", run("hfst-txt2fst", as_text(arcs, finals)))
        )
        if options == "-l":  # HFST changes a machine on the way to this type.
            arcs, finals = from_text(run("hfst-fst2txt m").decode())
        assert file_kind("m") == kind
        assert paths_of(read_one("m", symbols=True)) == paths(arcs, finals)


@pytest.mark.parametrize("name", ["m.hfst", "m.hfstol"])
def test_hfst_reads_what_we_write(name):
    for rng in seeds(12):
        arcs, finals = random_machine(rng)
        start = rng.choice(arcs)[0]
        save(built(arcs, finals, start=start), name)
        text = run(f"hfst-fst2txt {name}").decode()
        assert paths(*from_text(text)) == paths(arcs, finals, start)


@pytest.mark.parametrize("program", ["hfst-optimized-lookup", "hfst-lookup -q", "hfst-proc"])
def test_lookup_answers_from_our_tables_as_from_its_own(program):
    for rng in seeds(5):
        arcs, finals = random_machine(rng, [1, 2.5])
        # Of a symbol that is only written, HFST's own tables forget that it is not unknown.
        arcs += [(0, letter, letter, 1, 7) for letter in LETTERS]
        finals[0] = finals.get(1, 1)
        theirs = run("hfst-fst2fst -w", run("hfst-txt2fst", as_text(arcs, finals)))
        Path("theirs.hfstol").write_bytes(theirs)
        save(built(arcs, finals), "ours.hfstol")
        ours, expected = (
            sorted(part for line in answers(f"{program} {name}") for part in line[:-1].split("/"))
            for name in ("ours.hfstol", "theirs.hfstol")
        )
        assert ours == expected


def test_a_symbol_on_no_arc_is_not_matched_by_a_wildcard():
    for name in NAMES:
        save(built([(0, IDENTITY, IDENTITY, 0, 1), (0, UNKNOWN, "x", 0, 1)], {1: 0}, ["a"]), name)
        assert names_of(read_one(name, symbols=True))[3:] == ["a", "x"]
    Path("text.hfst").write_bytes(run("hfst-txt2fst m.att"))
    foma("read att m.att", "save stack text.foma")
    lookups = "hfst-lookup -q m.hfstol", "hfst-lookup -q m.hfst", "hfst-lookup -q text.hfst"
    for command in (*lookups, "flookup -i m.foma", "flookup -i text.foma"):
        assert b"+?" in run(command, "a\n")
        assert b"b\tx" in run(command, "b\n")


def test_the_index_is_packed_and_the_header_is_true():
    rng = next(seeds(1))
    letters = [chr(0x100 + n) for n in range(200)]
    arcs = [(s, x, x, 0, s + 1) for s in range(2000) for x in rng.sample(letters, 3)]
    save(built(arcs, {2000: 0}), "m.hfstol")
    data = Path("m.hfstol").read_bytes()
    *counts, weighted, _, _, _, cyclic, _, epsilons, loops, _ = struct.unpack_from(
        "<HH4I9I", data, 8 + data[5]
    )
    assert counts[2] < 1.2 * 4 * 2000
    assert (counts[4:], weighted, cyclic, epsilons, loops) == ([2001, 6000], 0, 0, 0, 0)
    save(built([(0, EPSILON, "a", 1, 0)], {0: 0}), "m.hfstol")
    data = Path("m.hfstol").read_bytes()
    assert struct.unpack_from("<9I", data, 28 + data[5]) == (1, 1, 0, 0, 1, 0, 1, 1, 0)


def test_foma_and_we_read_each_other():
    for rng in seeds(10):
        arcs, finals = random_machine(rng, [0])
        Path("m.att").write_text(as_text(arcs, finals))
        foma("read att m.att", "save stack theirs.bin")
        assert paths_of(read_one("theirs.bin", symbols=True)) == paths(arcs, finals)
        save(built(arcs, finals), "ours.foma")
        assert answers("flookup -i ours.foma") == answers("flookup -i theirs.bin")
        # Composing merges alphabets and trusts the properties.
        for name in ("ours.foma", "theirs.bin"):
            foma(f'regex [c -> a] .o. @"{name}";', f"save stack next-{name}")
        assert answers("flookup -i next-ours.foma") == answers("flookup -i next-theirs.bin")


def test_white_space_is_a_symbol_in_a_file_of_foma():
    foma('regex " ":"\\u000A" | "\t":"a b";', "save stack m.bin")
    assert pairs_in("m.bin") == {(" ", "\n", 0), ("\t", "a b", 0)}
    save(read_one("m.bin", symbols=True), "m.foma")
    assert run("flookup -i m.foma", "\t\n") == b"\t\ta b\n\n"
    assert pairs_in("m.foma") == pairs_in("m.bin")


def test_several_nets_are_the_cascade_of_flookup():
    foma("regex a -> b;", "regex b -> c;", "save stack m.bin")
    expected = run("flookup -i -x m.bin", "ab\n").decode().strip()
    Path("plain").write_bytes(gzip.decompress(Path("m.bin").read_bytes()))
    save(dict(read_machines("m.bin", symbols=True)), "m.foma")
    assert run("flookup -i -x m.foma", "ab\n").decode().strip() == expected
    assert [load(name)("ab") for name in ("m.bin", "plain", "m.foma")] == [expected] * 3


def test_keys_come_from_names_and_are_distinct():
    machine = run("hfst-regexp2fst", "a:b")
    named = [run(["hfst-name", "-n", name], machine) for name in ("z", '"a rule"', "z")]
    Path("m.hfst").write_bytes(b"".join(named))
    assert [key for key, _ in read_machines("m.hfst")] == ["z", "a rule", "z-3"]
    for name in ("m.hfst", "m.hfstol", "m.foma"):
        save({"z": pynini.cross("a", "b"), "y": pynini.cross("b", "c")}, name)
        assert (load(name)("a"), load(name, key="y")("b")) == ("c", "c")
        save({"z": pynini.cross("a", "b")}, name)
        assert load(name, key="z")("a") == load(name, key="m")("a") == "b"


@pytest.mark.parametrize("name", NAMES)
def test_a_file_comes_back_and_is_always_the_same(name):
    for rng in seeds(10):
        arcs, finals = random_machine(rng, [0] if "foma" in name else [0, 0.25])
        save(built(arcs, finals), name)
        save(built(arcs, finals), f"other-{name}")
        assert Path(name).read_bytes() == Path(f"other-{name}").read_bytes()
        assert paths_of(read_one(name, symbols=True)) == paths(arcs, finals)
    for fst, pairs in ((pynini.Fst(), set()), (pynini.accep(""), {("", "", 0)})):
        save(fst, name)
        assert pairs_in(name) == pairs
    assert keeps_symbols(name)


def test_plain_machines_are_lifted_and_symbol_machines_lowered():
    save(pynini.cross("é", "ab"), "m.hfstol")
    assert run("hfst-optimized-lookup m.hfstol", "é\n").decode().split() == ["é", "ab"]
    save(built([(0, "+Pl", "s", 0, 1)], {1: 0}), "m.fst")
    assert stock_outputs(pynini.Fst.read("m.fst"), "+Pl") == {"s": 0}


def test_hfst_gets_no_flag_that_it_lacks():
    flags = {"a": "@P.G.x@", "b": "@P.G.y@"}
    arcs = [(0, "@P.F.x@", "@P.F.x@", 0, 1), (4, "@E.F.G@", "@E.F.G@", 0, 5)]
    for state, (letter, flag) in enumerate(flags.items(), start=2):
        arcs += [(1, letter, letter, 0, state), (state, flag, flag, 0, 4)]
    save(built(arcs, {5: 0}), "m.hfstol")
    lines = run("hfst-optimized-lookup m.hfstol", "a\nb\n").decode().split()
    assert lines == ["a", "a", "b", "b", "+?"]


def test_foma_loses_weights_aloud_and_its_scripts_are_safe():
    with pytest.warns(FstGrammarWarning, match="no weights"):
        save(pynini.accep("a", weight=1), "m.foma")
    save(pynini.accep("b"), "m.foma")
    Path("script.foma").write_text("regex a;\n")
    with pytest.raises(InputError, match="script"):
        save(pynini.accep("a"), "script.foma")
    assert Path("script.foma").read_text() == "regex a;\n"


def test_what_only_openfst_holds_stays_in_its_format():
    names = ["morphology.fst", "pushdown.fst"]
    machines = [read_machines(RELEASED / name)[0][1] for name in names]
    ngram.train(["a b"], smoothing="witten-bell").save("lm.fst")
    for machine in (*machines, read_fst("lm.fst"), pynini.accep("a", arc_type="log")):
        with pytest.warns(FstGrammarWarning, match="the file is OpenFst's"):
            save(machine, "m.hfst")
        save(machine, "m.fst")
        assert Path("m.hfst").read_bytes() == Path("m.fst").read_bytes()
        assert not is_symbolic(read_machines("m.hfst", symbols=True)[0][1])
        with pytest.raises(InputError, match="fstc convert"):
            save(machine, "m.att")


@pytest.mark.parametrize("name", ["m.hfst", "m.hfstol", "m.foma"])
def test_a_file_cut_anywhere_is_refused(name):
    save(built(*A_TO_B), name)
    data = Path(name).read_bytes()
    data = gzip.decompress(data) if name == "m.foma" else data
    for size in range(len(data)):
        Path("cut").write_bytes(data[:size])
        with pytest.raises(FormatError, match="cut: "):
            read_machines("cut", symbols=True)


def test_arcs_that_are_not_pairs_of_symbols_are_refused():
    save(built([(0, "@_DEFAULT_SYMBOL_@", "a", 0, 1)], {1: 0}), "m.hfstol")
    with pytest.raises(FormatError, match="not a plain transducer"):
        read_machines("m.hfstol")


def test_a_symbol_in_a_legacy_code_page_is_named():
    save(built([(0, "é", "a", 0, 1)], {1: 0}), "m.hfstol")
    Path("m.hfstol").write_bytes(Path("m.hfstol").read_bytes().replace("é".encode(), b"\xe9"))
    with pytest.raises(FormatError, match="xe9' is not UTF-8"):
        load("m.hfstol")


def test_reading_needs_neither_pynini_nor_numpy():
    for name in NAMES:
        save(built(*A_TO_B), name)
    code = (
        "import sys; from fstgrammar.fst.formats.store import read_machines\n"
        f"for name in {NAMES}: read_machines(name, symbols=True)\n"
        "assert not {'pynini', 'numpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
