import re
import shutil
import sys
from types import SimpleNamespace
from unittest.mock import Mock
from xml.etree import ElementTree

import pynini
import pytest

import fstgrammar
from fstgrammar import LimitError, MissingDependencyError
from fstgrammar._ipython import register_formatter
from fstgrammar.fst.inspection.drawing import draw, to_dot
from fstgrammar.rules import any_char, any_of, char_range, lexicon, none_of, rule, word_boundary
from tests.machines import machine

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def test_parallel_arcs_are_folded():
    assert '0 -> 1 [label="[a–z]"]' in to_dot(char_range("a", "z"))
    picture = draw(rule("a", "b", weight=1.5)).decode()
    assert "[any but a]" in picture
    assert "a:b/1.5" in picture


@needs_graphviz
def test_any_label_survives_graphviz():
    svg = draw(pynini.cross('"\\\\<&', "\n é"), "svg", fold=False)
    texts = {element.text for element in ElementTree.fromstring(svg).iter()}
    assert {'":\\n', "\\:␣", "<:\\xc3", "&:\\xa9"} <= texts
    assert draw(pynini.Fst(), "png").startswith(b"\x89PNG")


def test_limits(monkeypatch, tmp_path):
    with pytest.raises(LimitError, match="--max-states"):
        draw(pynini.accep("a").closure(0, 400))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match="install graphviz"):
        draw(pynini.accep("a"), "svg")


def labels(fst):
    found = re.findall(r'-> \d+ \[label="(.*)"\]', to_dot(fst))
    return sorted(line for label in found for line in label.split("\\n"))


def test_bytes_are_characters_and_runs_are_strings():
    assert labels(pynini.accep("größer 日本", weight=2)) == ["größer␣日本"]
    assert labels(pynini.cross("aä", "日x")) == ["aä:日x"]
    assert labels(lexicon(["walk", "walked", "wäre"])) == ["alk", "ed", "w", "äre"]
    assert labels(char_range("α", "日")) == ["[α–日]"]
    assert labels(any_char()) == ["[any]"]
    assert labels(none_of(*"a日😀")) == ["[any but a 日 😀]"]
    assert labels(rule("ä", "日")) == ["[any but ä]", "ä:日"]
    assert labels(pynini.cross(any_of("ä", "ö"), "x").optimize()) == ["[ä ö]:x"]
    assert len(labels(pynini.accep("a" * 400))) == 10


def test_a_rule_over_large_classes_has_few_states():
    to_dot(rule("d", "t", right=word_boundary()), max_states=6)


def test_a_loop_that_never_ends_a_character_on_both_sides_shows_bytes():
    arcs = [(0, "a", 0xC3, 0, 1), (1, 0xC3, 0xA4, 0, 2), (2, 0xA4, 0xC3, 0, 1), (1, "", 0xA4, 0, 3)]
    assert "\\\\xc3:\\\\xa4" in labels(machine(arcs, {3: 0}))


@needs_graphviz
def test_notebooks_show_a_picture_or_a_summary(tmp_path):
    def shown(value):
        return "".join(ElementTree.fromstring(value._repr_svg_()).itertext())

    small, large = pynini.cross("ab", "é"), pynini.accep("a").closure(0, 99).optimize()
    assert "ab:é" in shown(fstgrammar.draw(small))
    assert "ab:é" in shown(fstgrammar.Transducer(small))
    assert "é:ab" in shown(fstgrammar.Transducer(small).inverse())
    assert "100 states" in shown(fstgrammar.Transducer(large))
    assert "cascade of 2" in shown(fstgrammar.Transducer(small, large))
    fstgrammar.draw(small).save(tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_running_ipython_gets_our_formatter(monkeypatch):
    svg = Mock()
    shell = SimpleNamespace(display_formatter=SimpleNamespace(formatters={"image/svg+xml": svg}))
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    register_formatter()
    module, name, show = svg.for_type_by_name.call_args.args
    assert (module, name) == (pynini.Fst.__module__, pynini.Fst.__name__)
    assert "<svg" in show(pynini.accep("a"))


@pytest.mark.parametrize("inverse", [False, True])
def test_a_tag_that_is_spelled_out_stays_on_one_arc(inverse):
    tags = ["+A", "+N", "+Sg", "+Pl", "+Neg"]
    fst = pynini.union("x", "yz") + pynini.cross(pynini.union(*tags), "") + pynini.union("q", "rs")
    fst = fst.optimize().invert() if inverse else fst.optimize()
    labels = re.findall(r'label="([^"]*\+[^"]*)"', to_dot(fst, tags=tags))
    assert {tag for label in labels for tag in re.findall(r"\+\w*", label)} == set(tags)


def test_a_loop_of_insertions_does_not_lengthen_a_tag():
    fst = pynini.union("+N", "+Nom", pynini.cross("", "b")).star.optimize()
    assert "bb" not in to_dot(fst, tags=["+N", "+Nom"])
