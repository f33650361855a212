"""`fstc convert`, and the dialects of AT&T text."""

import gzip
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pynini
import pytest

import fstgrammar
from fstgrammar import InputError, Transducer, load, save
from fstgrammar.fst.formats.att import read_att, to_att
from fstgrammar.fst.formats.att_dialects import read_att_symbols
from fstgrammar.fst.formats.store import read_machines
from tests.fst.formats.symbol_machines import (
    built,
    foma,
    from_text,
    pairs_in,
    paths,
    random_machine,
    run,
)
from tests.machines import machine, seeds, stock_outputs

DICTIONARY = """<dictionary><alphabet>abc</alphabet><sdefs><sdef n="n"/></sdefs>
<section id="main" type="standard">
  <e w="1.5"><p><l>a<b/>b</l><r>a<b/>b<s n="n"/></r></p></e>
  <e><p><l>cs</l><r>c</r></p></e>
</section>
<section id="other" type="inconditional"><e><p><l>.</l><r>.<s n="n"/></r></p></e></section>
</dictionary>"""
ENTRIES = {("a b", "a b<n>", 1.5), ("cs", "c", 0), (".", ".<n>", 0)}

pytestmark = pytest.mark.usefixtures("fstc")


def converted(fstc, text, options=""):
    Path("m.att").write_text(text)
    done = fstc(f"convert m.att -o m.fst {options}")
    assert done.status == 0, done.err
    return load("m.fst"), done.err


@pytest.mark.parametrize("symbol", ["=go home", " ", "\t", "\n"])
def test_white_space_as_foma_writes_it(fstc, symbol):
    quoted = '"' + symbol.replace("\n", "\\u000A") + '"'
    foma(f"regex {quoted}:x | y:{quoted} | {quoted} z;", "write att m.att")
    expected = {(symbol, "x", 0), ("y", symbol, 0), (f"{symbol}z", f"{symbol}z", 0)}
    assert pairs_in("m.att") == expected
    assert fstc("convert m.att -o m.fst") == (0, "", "")
    assert stock_outputs(pynini.Fst.read("m.fst"), symbol) == {"x": 0}


def test_a_space_that_may_separate_fields_is_pointed_out(fstc):
    transducer, warning = converted(fstc, "0\t1\ta\tb 0.5\n1\n")
    assert (transducer.best("a"), "m.att:1: the space" in warning) == (("b", 0.5), True)
    transducer, warning = converted(fstc, "0\t1\ta\tb 0.5\n1\n", "--from foma")
    assert (transducer.best("a"), warning) == (("b 0.5", 0), "")
    transducer, warning = converted(fstc, "0\t1\tgo home\tb  \n1  \n")
    assert (transducer("go home"), "the space in 'b  '" in warning) == ("b", True)


@pytest.mark.parametrize("options", ["", "-H"])
def test_lttoolbox_and_we_read_each_other(fstc, options):
    Path("m.dix").write_text(DICTIONARY)
    run("lt-comp lr m.dix m.bin")
    Path("m.att").write_bytes(run(f"lt-print {options} m.bin"))
    assert pairs_in("m.att") == ENTRIES
    assert fstc("convert m.att -o m.fst") == (0, "", "")
    assert load("m.fst").best("a b") == ("a b<n>", 1.5)
    assert fstc("convert m.att -o ours.att --to lttoolbox") == (0, "", "")
    assert pairs_in("ours.att") == ENTRIES
    run("lt-comp lr ours.att ours.bin")
    assert run("lt-proc -W ours.bin", "a b cs c.\n") == run("lt-proc -W m.bin", "a b cs c.\n")


def test_epsilon_is_a_letter_outside_lttoolbox(fstc):
    transducer, warning = converted(fstc, "0\t1\tε\tλ\n1\n")
    assert (transducer("ε"), warning) == ("λ", "")
    transducer, warning = converted(fstc, "0\t1\ta\tε\n1\n")
    assert (transducer("a"), "--from lttoolbox" in warning) == ("ε", True)
    assert converted(fstc, "0\t1\ta\tε\n1\n", "--from lttoolbox")[0]("a") == ""


@pytest.mark.parametrize(("read", "written"), [("ten", "10"), ("1", "0"), ("x", "50")])
def test_symbols_that_are_digits_come_back(fstc, read, written):
    table = pynini.SymbolTable()
    for symbol in ("<eps>", read, written):
        table.add_symbol(symbol)
    fst = machine([(0, 1, 2, 0, 1)], {1: 0}).set_input_symbols(table).set_output_symbols(table)
    assert converted(fstc, to_att(fst))[0](read) == Transducer(read_att("m.att"))(read) == written
    save(built([(0, read, written, 0, 1)], {1: 0}), "symbols.att")
    assert converted(fstc, Path("symbols.att").read_text())[0](read) == written


def test_digits_beside_symbols_are_guessed_aloud(fstc):
    for label, options, output in (
        ("10", "", "10"),
        ("10", "--numbers", "\n"),
        ("97", "", "a"),
        ("97", "--from-labels symbol", "97"),
    ):
        transducer, warning = converted(fstc, f"0\t1\tword\t{label}\n1\n", options)
        assert (transducer("word"), "only digits" in warning) == (output, not options)


def test_the_peers_start_at_state_zero(fstc):
    text = "1\t2\tb\t@0@\n0\t1\ta\ta\n2\n"
    assert converted(fstc, text)[0]("ab") == "a"
    transducer, warning = converted(fstc, text.replace("@0@", "c"))
    assert (transducer("b"), "the start" in warning) == ("c", True)


def test_one_text_serves_foma_and_hfst():
    for rng in seeds(6):
        arcs, finals = random_machine(rng, [0])
        save(built(arcs, finals), "m.att")
        foma("read att m.att", "write att back.att")
        again = run("hfst-fst2txt", run("hfst-txt2fst m.att")).decode()
        for text in (again, Path("back.att").read_text()):
            assert paths(*from_text(text)) == paths(arcs, finals)


def test_each_tool_gets_its_own_text(fstc):
    save(pynini.cross("é b", "x"), "m.fst")
    assert fstc("convert m.fst -o - --to att").out.startswith("0\t1\t195\t120\n")
    Path("m.hfst").write_bytes(run("hfst-txt2fst", fstc("convert m.fst -o - --to hfst").out))
    assert b"\tx\t" in run("hfst-lookup -q m.hfst", "é b\n")
    assert fstc("convert m.fst -o m.att --to foma") == (0, "", "")
    assert foma("read att m.att", "down é b").split()[-1] == "x"
    save(pynini.accep("\t"), "m.fst")
    assert "cannot hold the symbol '\\t'" in fstc("convert m.fst -o m.att --to foma").err


def test_several_machines_in_one_text(fstc):
    text = run("hfst-fst2txt", run("hfst-regexp2fst", "a:b\nb:c::2\n"))
    Path("m.att.gz").write_bytes(gzip.compress(text))
    assert len(read_att_symbols("m.att.gz")) == 2
    assert load("m.att.gz").best("a") == ("c", 2)
    for line in ("m.att.gz -o m.far", "m.far -o m.hfst", "m.hfst -o again.att.gz"):
        assert fstc(f"convert {line}") == (0, "", "")
    again = gzip.decompress(Path("again.att.gz").read_bytes())
    assert run("hfst-fst2txt", run("hfst-txt2fst", again)) == text
    for options in ("", "--to foma"):
        assert "--key" in fstc(f"convert m.far -o one.att {options}").err
        assert fstc(f"convert m.far -o one.att --key 1 {options}").status == 0


def test_through_every_format_without_pynini():
    Path("a.att").write_text("0\t0\t@_IDENTITY_SYMBOL_@\t@_IDENTITY_SYMBOL_@\n0\t0\t+Pl\ts\n0\n")
    names = ["a.att", "b.hfst", "c.hfstol", "d.foma", "e.att.gz", "f.fst", "g.att", "h.hfst"]
    code = (
        "import sys; sys.modules['pynini'] = sys.modules['pywrapfst'] = None; import fstgrammar\n"
        f"for pair in {list(pairwise(names))}: fstgrammar.convert(*pair)"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True)
    for name in set(names) - {"g.att"}:
        assert load(name)("é+Pl+") == "és+"
    assert stock_outputs(pynini.Fst.read("f.fst"), "é+Pl+") == {"és+": 0}


def test_to_overrides_the_name_and_standard_input_is_read(fstc):
    assert fstc("convert - --from foma --to hfstol -o m", stdin=b"0\t1\t1\t2\n1\n").status == 0
    assert run("hfst-optimized-lookup m", "1\n").split() == [b"1", b"2"]
    assert fstc("convert - --to fst -o m.hfst", stdin=Path("m").read_bytes()).status == 0
    assert stock_outputs(pynini.Fst.read("m.hfst"), "1") == {"2": 0}


def test_a_model_gives_its_arcs_with_a_warning(fstc):
    model = Path(__file__).parents[2] / "released" / "0.1" / "morphology.fst"
    assert "not the data of a morphology model" in fstc("convert -o m.hfst", str(model)).err
    assert load("m.hfst")("walked") == load(model)("walked")


def test_mistakes_are_named(fstc):
    Path("m.att").write_text("0\t1\t97\t98\n1\n")
    with pytest.raises(InputError, match="OpenFst's AT&T text"):
        read_machines("m.att")
    with pytest.raises(InputError, match="Did you mean 'hfstol'"):
        fstgrammar.convert("m.att", "m.bin", output_format="hfstl")
    assert "for OpenFst's files" in fstc("convert m.att -o m.hfst --labels byte").err
    assert fstc("convert m.fst -o m.hfst --acceptor").status == 2
    Path("m.att").write_text("0\t1\t\n\ta\n\n1\t2\ta\tb\tx\n")
    assert "m.att:4: expected a weight, not 'x'" in fstc("convert m.att -o m.fst --from foma").err
