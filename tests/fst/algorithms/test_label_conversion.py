import pynini
import pytest

from fstgrammar import LimitError, Transducer, to_labels
from fstgrammar.rules import lexicon, rule
from tests.machines import machine, random_arcs, seeds, texts_up_to

WIDE = {"a": "é", "b": "😀", "": ""}


@pytest.mark.parametrize("arc_type", ["standard", "log"])
def test_every_kind_maps_the_same_texts(arc_type):
    for rng in seeds(30):
        arcs, finals = random_arcs(rng, [0, 1, -0.5], epsilon_cycles=False)
        wide = [(s, WIDE[read], WIDE[written], w, t) for s, read, written, w, t in arcs]
        fst = machine(wide, finals, arc_type)
        expected = Transducer(fst)
        for kind in ("byte", "symbol", "codepoint", "symbol", "byte", "codepoint"):
            fst = to_labels(fst, kind)
            for text in texts_up_to(2, "é😀"):
                outputs = dict(Transducer(fst).all(text, 10**6))
                assert outputs == pytest.approx(dict(expected.all(text, 10**6)))


def test_pynini_reads_the_converted_labels():
    fst = lexicon({"año": "日本"})
    wide = pynini.accep("año", token_type="utf8") @ to_labels(fst, "codepoint")
    assert wide.string("utf8") == "日本"
    named = to_labels(fst, "symbol")
    lattice = pynini.accep("a ñ o", token_type=named.input_symbols()) @ named
    assert lattice.string(named.output_symbols()) == "日 本"


def test_code_points_that_look_like_bytes_are_marked():
    text = "é".encode().decode("latin-1")
    assert Transducer(to_labels(text, "codepoint"))(text) == text


def test_words_keep_their_separator():
    symbols = pynini.SymbolTable()
    for symbol in ("<eps>", "the", "cat"):
        symbols.add_symbol(symbol)
    words = pynini.accep("the cat", token_type=symbols)
    words.set_input_symbols(symbols).set_output_symbols(symbols)
    assert to_labels(words, "byte").string() == "the cat"
    assert to_labels(words, "byte", separator="").string() == "thecat"


def test_all_of_unicode_is_refused():
    with pytest.raises(LimitError, match="only bytes"):
        to_labels(rule("a", "b"), "codepoint")
