import shutil
import subprocess

import pynini
import pytest

from fstgrammar import InputError, Transducer
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.formats.att import read_att, read_symbols, to_att
from tests.machines import machine, random_arcs, seeds


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "m.att").write_text(text)
        return read_att(tmp_path / "m.att", **options)

    return read


@pytest.mark.parametrize("semiring", ["tropical", "log64"])
def test_text_keeps_every_weight_to_the_last_bit(read, semiring):
    for rng in seeds(30):
        arcs, finals = random_arcs(rng, [0, 1 / 3, -1e-7, 2e20])
        fst = machine(arcs, finals, semiring.replace("tropical", "standard"))
        fst.set_start(rng.randrange(fst.num_states()))
        copy = to_pynini(read(to_att(to_machine(fst)), semiring=semiring))
        assert pynini.equal(copy, fst, delta=0)


def test_we_read_what_pynini_prints(read):
    for rng in seeds(30):
        fst = machine(*random_arcs(rng, [0, 0.5, -2]))
        assert pynini.equal(to_pynini(read(fst.print())), fst)


@pytest.mark.skipif(not shutil.which("fstcompile"), reason="OpenFst's tools are not installed")
def test_fstcompile_reads_what_we_print():
    for rng in seeds(10):
        fst = machine(*random_arcs(rng, [0, 0.1, -2]))
        text = to_att(to_machine(fst)).encode()
        done = subprocess.run(
            ["fstcompile", "--keep_state_numbering"], input=text, capture_output=True
        )
        assert pynini.equal(pynini.Fst.read_from_string(done.stdout), fst, delta=0)


def test_symbols_are_gathered_or_taken_from_a_table(read, tmp_path):
    text = "7\t2000000000\tcat\tchat\t0.5\n2000000000\t3\t<eps>\t+Pl\n3\n"
    (tmp_path / "syms").write_text("<eps> 0\nchat 5\ncat 9\n+Pl 2\n")
    table = read_symbols(tmp_path / "syms")
    named = read(text, input_symbols=table, output_symbols=table)
    assert named.graph.labels(output=True) == [2, 5]
    for fst in (read(text), named, read(to_att(named))):
        assert Transducer(fst).best("cat") == ("chat +Pl", 0.5)


def test_spaces_as_foma_and_hfst_write_them(read):
    fst = read("0\t1\t \t@_SPACE_@\n1\t2\t1\t@0@\n2\n", spelled=True)
    assert Transducer(fst)(" 1") == Transducer(read(to_att(fst)))(" 1") == " "


def test_acceptors(read):
    assert Transducer(read("0 1 97\n1 2 98 3\n2\n")).best("ab") == ("ab", 3)
    assert Transducer(read("0 1 97 3\n1\n", acceptor=True)).best("a") == ("a", 3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("x 1 a b", "expected a number"),
        ("0 1 a b nan", "expected a weight"),
        ("0 1 a b 1 2", "6 fields"),
        ("0 99999999999 a b", "expected a number"),
        ("--", "second machine"),
    ],
)
def test_a_malformed_line_is_numbered(read, line, cause):
    with pytest.raises(InputError, match=f"m.att:2: .*{cause}"):
        read(f"0 1 a b\n{line}\n1\n")
