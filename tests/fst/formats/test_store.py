import gzip
import shutil
import struct
import subprocess

import pynini
import pytest
import pywrapfst

import fstgrammar
from fstgrammar import FormatError, FstGrammarWarning, InputError
from tests.machines import machine, random_arcs, seeds

ARC_TYPES = ["standard", "log", "log64"]


@pytest.mark.parametrize("arc_type", ARC_TYPES)
def test_pynini_reads_what_we_write_and_we_read_what_it_writes(tmp_path, arc_type):
    path = tmp_path / "m.fst"
    for rng in seeds(20):
        fst = machine(*random_arcs(rng, [0, 0.1, -3, 1e-50]), arc_type)
        if rng.random() < 0.5:
            fst.set_output_symbols(pynini.SymbolTable("out"))
            for label, symbol in ((0, "<eps>"), (97, "é"), (98, "b c")):
                fst.mutable_output_symbols().add_symbol(symbol, label)
        fstgrammar.save(fst, path)
        stock = pynini.Fst.read(path)
        assert stock.verify()  # This also checks the properties that the header claims.
        assert pynini.equal(stock, fst, delta=0)
        assert stock.print() == fst.print()
        for fst_type in ("vector", "const"):
            pywrapfst.convert(fst, fst_type).write(path)
            assert pynini.equal(fstgrammar.read_fst(path), fst, delta=0)


@pytest.mark.skipif(not shutil.which("fstconvert"), reason="OpenFst's tools are not installed")
@pytest.mark.parametrize("arc_type", ARC_TYPES)
def test_aligned_const_files(tmp_path, arc_type):
    machine([(0, "a", "b", 1.5, 1)], {1: 2}, arc_type).write(tmp_path / "v.fst")
    command = ["fstconvert", "--fst_type=const", "--fst_align", "v.fst", "c.fst"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert fstgrammar.load(tmp_path / "c.fst").best("a") == ("b", 3.5)


@pytest.mark.parametrize("far_type", ["sttable", "stlist"])
def test_an_archive_by_key_and_as_a_cascade(tmp_path, far_type):
    path = tmp_path / "m.far"
    with pynini.Far(path, "w", far_type=far_type) as archive:
        archive["one"], archive["two"] = pynini.cross("a", "b"), pynini.cross("b", "a")
    assert fstgrammar.load(path).batch(["a", "b"]) == ["a", None]
    assert fstgrammar.load(path, "two")("b") == "a"
    assert fstgrammar.load(path, ["two", "one"])("b") == "b"
    with pytest.raises(InputError, match="no machine has the key 'three'; it holds 'one', 'two'"):
        fstgrammar.load(path, "three")
    with pytest.raises(InputError, match="--key"):
        fstgrammar.read_fst(path)


def test_pynini_reads_our_archives_and_folders(tmp_path):
    machines = {"é": pynini.cross("a", "b"), "b": pynini.cross("b", "c")}
    with pytest.warns(FstGrammarWarning, match="it runs b, é"):
        fstgrammar.save(machines, tmp_path / "m.far")
    fstgrammar.save(machines, tmp_path / "folder")
    archive = pynini.Far(tmp_path / "m.far")
    assert [key for key, _ in archive] == ["b", "é"]
    for key, fst in machines.items():
        assert archive[key] == fst == pynini.Fst.read(tmp_path / "folder" / f"{key}.fst")
    with pytest.raises(InputError, match="one machine, not 2"):
        fstgrammar.save(machines, tmp_path / "m.fst")
    with pytest.raises(InputError, match="name of a file"):
        fstgrammar.save({"../up": machines["b"]}, tmp_path / "folder")


def test_a_compressed_model(tmp_path):
    (tmp_path / "m.gz").write_bytes(gzip.compress(pynini.cross("a", "b").write_to_string()))
    assert fstgrammar.load(tmp_path / "m.gz")("a") == "b"


@pytest.mark.parametrize("name", ["m.fst", "m.far"])
def test_every_truncation_is_refused_in_one_line(tmp_path, name):
    path = tmp_path / name
    fstgrammar.save(pynini.cross("ab", "c"), path)
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        with pytest.raises(FormatError, match=rf"\A.*{name}: .*\Z"):
            fstgrammar.load(path)


@pytest.mark.parametrize(
    ("offset", "value", "cause"),
    [
        (42, struct.pack("<q", 2**32), "start state 4294967296"),
        (50, struct.pack("<q", 2**60), f"promises {2**60} states"),
        (50, struct.pack("<q", -7), "promises -7 states"),
        (70, struct.pack("<q", 2**40), f"promises {2**40} arcs"),
        (78, struct.pack("<i", -1), "negative label"),
        (86, struct.pack("<f", float("nan")), "NaN"),
        (90, struct.pack("<i", 2), "state 2, which does not exist"),
        (106, b"x", "1 stray bytes"),
        (8, b"ngram_", "fstconvert"),
    ],
)
def test_false_counts_and_indices_are_named(tmp_path, offset, value, cause):
    data = bytearray(pynini.accep("a").write_to_string())
    data[offset : offset + len(value)] = value
    (tmp_path / "m.fst").write_bytes(data)
    with pytest.raises(FormatError, match=cause):
        fstgrammar.load(tmp_path / "m.fst")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"HFST\0\x16\0\0version\x003.3\0type\0SFST\0", "hfst-fst2fst"),
        (gzip.compress(b"##foma-net 2.0##\n##props##\n"), "foma 1.0"),
        (b"0\t1\ta\tb\n", "fstc convert"),
        (b"\x89PNG", "not an OpenFst file"),
    ],
    ids=["empty", "hfst", "foma", "att", "png"],
)
def test_foreign_files_are_recognized(tmp_path, content, cause):
    (tmp_path / "m.fst").write_bytes(content)
    with pytest.raises(FormatError, match=cause):
        fstgrammar.load(tmp_path / "m.fst")
