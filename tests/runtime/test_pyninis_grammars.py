"""Machines as Pynini's users build them."""

import warnings
from pathlib import Path

import pynini
import pytest
import pywrapfst
from pynini.lib import byte

from fstgrammar import FormatError, FstGrammarWarning, Transducer, load, read_fst, save
from fstgrammar.rules import any_of, lexicon, rule


def test_a_byte_rule_whose_alphabet_has_the_edges():
    sigma = pynini.union(byte.BYTE, "[BOS]", "[EOS]").closure()
    assert Transducer(pynini.cdrewrite(pynini.cross("é", "e"), "", "", sigma))("café") == "cafe"


@pytest.mark.parametrize(("old", "new"), [("ß", "ss"), ("é", "è"), ("£", "GBP"), ("ss", "ß")])
def test_a_rule_over_code_points_below_256(old, new):
    def built():
        return pynini.cdrewrite(pynini.cross(old, new), "", "", byte.BYTE.star)

    with pynini.default_token_type("utf8"):
        wide = built()
    with pytest.warns(FstGrammarWarning, match="labels='codepoint'"):
        Transducer(wide)
    with warnings.catch_warnings(action="error"):
        assert Transducer(wide, labels="codepoint")(f"a{old}") == f"a{new}"
        assert Transducer(built())(f"a{old}") == f"a{new}"


def test_generated_symbols_go_by_their_names(fstc):
    machine = pynini.cross("aqua[case=gen]", "aquae") | pynini.cross("[x y]", "\\[")
    table = pynini.generated_symbols()
    named = Transducer(machine, generated=table)
    assert named("aqua[case=gen]") == "aquae"
    assert named.inverse()("aquae") == "aqua[case=gen]"
    assert named.rejection("aqua[case=dat]").position == 4
    table.write_text("names.txt")
    save(machine, "m.fst")
    assert fstc("apply m.fst aqua[case=gen] --generated names.txt").out == "aquae\n"
    save({"*StringFstSymbolTable": pynini.Fst().set_input_symbols(table), "m": machine}, "m.far")
    assert load("m.far")("aqua[case=gen]") == load("m.far", "m")("aqua[case=gen]") == "aquae"


@pytest.mark.parametrize("arc_type", ["standard", "log64"])
@pytest.mark.parametrize(
    "kind", ["string", "weighted_string", "acceptor", "unweighted_acceptor", "unweighted"]
)
def test_compact_machines(kind, arc_type, tmp_path):
    weight = 0 if kind == "string" or kind.startswith("un") else 1.5
    machine = pynini.accep("café", weight=weight)
    if "string" not in kind:
        machine |= pynini.cross("tea", "x" if kind == "unweighted" else "tea").closure()
    if arc_type == "log64":
        machine = pynini.arcmap(machine, map_type="to_log64")
    compact, path = pywrapfst.convert(machine, f"compact_{kind}"), tmp_path / "m.far"
    writer = pywrapfst.FarWriter.create(str(path), arc_type)
    writer["a"] = writer["b"] = compact
    del writer
    assert pynini.equal(read_fst(path, "b"), machine)
    content = compact.write_to_string()
    for size in range(len(content) - 1, 4, -3):
        Path(path).write_bytes(content[:size])
        with pytest.raises(FormatError):
            read_fst(path)


@pytest.mark.parametrize(
    ("build", "advice", "text", "output"),
    [
        (lambda: rule("a", "b", right="[EOS]"), r"use text_end\(\)", "a[EOS]a", "b[EOS]a"),
        (lambda: any_of("aeiou"), r"any_of\(\*'aeiou'\)", "aeiou", "aeiou"),
        (lambda: lexicon({"one": 1}), "for an output write '1'", "one", "one"),
    ],
)
def test_a_likely_slip_is_kept_with_a_warning(build, advice, text, output):
    with pytest.warns(FstGrammarWarning, match=advice) as caught:
        machine = build()
    assert caught[0].filename == __file__
    assert Transducer(machine)(text) == output
