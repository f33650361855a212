import shutil
from xml.etree import ElementTree

import pynini
import pytest

from fstgrammar import LimitError, MissingDependencyError
from fstgrammar.fst.drawing import draw
from fstgrammar.rules import char_range, rule

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def test_parallel_arcs_are_folded():
    assert b'0 -> 1 [label="a\xe2\x80\x93z"]' in draw(char_range("a", "z"))
    picture = draw(rule("a", "b", weight=1.5)).decode()
    assert "[any but a]" in picture
    assert "a:b/1.5" in picture


@needs_graphviz
def test_any_label_survives_graphviz():
    svg = draw(pynini.cross('"\\\\<&', "\n é"), "svg")
    texts = {element.text for element in ElementTree.fromstring(svg).iter()}
    assert {'":\\n', "\\:␣", "<:\\xc3", "&:\\xa9"} <= texts
    assert draw(pynini.Fst(), "png").startswith(b"\x89PNG")


def test_limits(monkeypatch, tmp_path):
    with pytest.raises(LimitError, match="--max-states"):
        draw(pynini.accep("a" * 400))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(MissingDependencyError, match="install graphviz"):
        draw(pynini.accep("a"), "svg")
